"""The solver library gives the same solutions as MiniZinc's own decompositions."""

import itertools
import os
import re
import shutil
import subprocess
import sysconfig

import pytest

import arcwise as aw

if not shutil.which("minizinc"):
    pytest.skip("needs MiniZinc", allow_module_level=True)

BANNER = subprocess.check_output(["minizinc", "--version"], text=True)
VERSION = tuple(map(int, re.search(r"version (\d+)\.(\d+)", BANNER).groups()))
needs_2_10 = pytest.mark.skipif(VERSION < (2, 10), reason="needs MiniZinc 2.10")

# Each has an index set, which does not start at 1, and a domain.
VARIABLES = {
    "x": (range(-1, 2), range(-1, 3)),
    "y": (range(3, 5), range(3)),
    "z": (range(2), range(2, 5)),
    "p": (range(3), bool),
    "q": (range(2, 4), bool),
    "n": (None, range(3)),
    "m": (None, range(-1, 2)),
}
VARIABLE = re.compile(rf"\b[{''.join(VARIABLES)}]\b")
OPTIONAL = "array1d(3..4, [if q[i - 1] then y[i] else <> endif | i in 3..4])"
SIZES = "array1d(-1..1, [1, 2, 0])"
MDD = "array1d(y), 3, [1, 2, 2], 4, [1, 1, 2, 3], [{0}, %s, {1}, {0, 2}], [2, 3, 0, 0]"
RECTANGLES = "y, array1d(3..4, [0, n]), array1d(3..4, [2, %s]), array1d(3..4, [2, 1])"

# A constraint, and part of the name that it must reach the solver by.
CASES = [
    ("all_different(x)", "all_different"),
    ("alldifferent_except_0(x)", "except_0" if VERSION < (2, 10) else "except"),
    ("alldifferent_except(x, {-1, 2})", "except"),
    ("all_equal(x)", "all_equal"),
    *[
        (f"{order}({items})", "increasing")
        for order in ("increasing", "decreasing")
        for items in "xp"
    ],
    ("strictly_increasing(x)", "increasing"),
    ("strictly_decreasing(x)", "increasing"),
    *[
        (f"lex_{order}({items})", f"lex_{order}")
        for order in ("less", "lesseq")
        for items in ("x, y", "y, x", "y, z", "p, q", "q, p")
    ],
    ("value_precede(2, 0, x)", "value_precede"),
    ("value_precede_chain(array1d(4..6, [2, 0, 1]), x)", "value_precede_chain"),
    ("seq_precede_chain(x)", "seq_precede_chain"),
    *[
        (f"count_{relation}(y, m, n)", f"count_{relation}")
        for relation in ("eq", "neq", "leq", "lt", "geq", "gt")
    ],
    ("nvalue(n, x)", "nvalue"),
    ("global_cardinality(x, [2, 0], [n, 1])", "cardinality"),
    ("global_cardinality_closed(x, [2, 0], [n, 1])", "cardinality"),
    ("global_cardinality(x, [2, 0], [1, 0], [2, 1])", "cardinality"),
    ("global_cardinality_closed(x, [2, 0], [1, 0], [2, 1])", "cardinality"),
    (f"bin_packing(2, x, {SIZES})", "bin_packing"),
    (f"bin_packing_capa(array1d(0..1, [1, 3]), x, {SIZES})", "bin_packing"),
    (f"bin_packing_load(array1d(-1..0, [n, 2]), x, {SIZES})", "bin_packing"),
    ("inverse(y, z)", "inverse"),
    ("circuit(x)", "circuit"),
    ("subcircuit(x)", "subcircuit"),
    *[
        (f"{name}({starts}, array1d(3..4, [2, m]))", "disjunctive")
        for name in ("disjunctive", "disjunctive_strict")
        for starts in ("y", OPTIONAL)
    ],
    *[
        (f"cumulative({starts}, array1d(3..4, [2, 1]), array1d(3..4, [n, 1]), m + 1)", "cumulative")
        for starts in ("y", OPTIONAL)
    ],
    *[
        (f"{name}({RECTANGLES % width})", "diffn")
        for name in ("diffn", "diffn_nonstrict")
        for width in ("1", "m + 1", "m")
    ],
    ("table(array1d(y), [| 0, 1 | 2, 2 | 7, 0 |])", "table"),
    ("table(q, array2d(0..1, 2..3, [true, false, true, true]))", "table"),
    ("regular(x, 2, 2, [| 1, 2 | 1, 0 |], 1, {2})", "regular"),
    ("regular(x, 2, -1..0, array2d(1..2, -1..0, [1, 2, 1, 0]), 1, {2})", "regular"),
    ("regular_nfa(x, 2, 2, [| {1, 2}, {1} | {}, {2} |], 1, {2})", "nfa"),
    ("regular_nfa(x, 2, 0..1, array2d(1..2, 0..1, [{1, 2}, {1}, {}, {2}]), 1, {2})", "nfa"),
    (f"mdd({MDD % '1..2'})", "mdd"),
    (f"mdd_nondet({MDD % '0..1'})", "mdd"),
    ("max(x) = n", "maximum"),
    ("min(x) = n", "minimum"),
    ("pow(m + n, 3) = 8", "pow_fixed"),
    ("x[n] = m", "element"),
    ("p[m]", "element"),
    ("array2d(-1..0, 1..2, y ++ [1, 2])[m, n] = 1", "element2d"),
    ("array2d(-1..0, 1..2, q ++ [true, false])[m, n]", "element2d"),
]


# MiniZinc takes longer to start than to flatten, so one model holds several cases.
BATCHES = [CASES[first : first + 8] for first in range(0, len(CASES), 8)]


@pytest.fixture(scope="module")
def minizinc(tmp_path_factory):
    """Run MiniZinc on a model's text, with this solver."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    folder = tmp_path_factory.mktemp("minizinc")
    environment = {**os.environ, "PATH": path, "XDG_CACHE_HOME": str(folder)}

    def run(*command):
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
        if "without built-in Gecode, cannot parse regular expression" in done.stderr:
            pytest.skip("needs a MiniZinc that was built with Gecode")
        assert done.returncode == 0, done.stderr
        return done

    environment["MZN_SOLVER_PATH"] = run("arcwise", "minizinc", "--path").stdout.strip()

    def call(text, *flags):
        (folder / "model.mzn").write_text('include "globals.mzn";\n' + text)
        done = run("minizinc", "--solver", "arcwise", *flags, folder / "model.mzn")
        assert not re.search("deprecated|ignored", done.stderr)
        return done.stdout

    return call


def scope(constraint):
    return sorted(set(VARIABLE.findall(constraint)))


def domains(constraint):
    return [
        (0, 1) if values is bool else values
        for indices, values in map(VARIABLES.get, scope(constraint))
        for _ in indices or [0]
    ]


def statement(number, constraint, is_reified):
    """The case over variables of its own, which `case<number>` lists."""
    lines, lists = [], []
    for name in scope(constraint):
        indices, values = VARIABLES[name]
        kind = "var bool" if values is bool else f"var {values[0]}..{values[-1]}"
        shape = f"array[{indices[0]}..{indices[-1]}] of " if indices else ""
        lines.append(f"{shape}{kind}: {name};")
        lists.append(f"array1d({name})" if indices else f"[{name}]")
    if is_reified:
        lists.append(f"[bool2int({constraint})]")
    else:
        lines.append(f"constraint {constraint};")
    listed = " ++ ".join(lists)
    lines.append(f"array[1..{len(domains(constraint)) + is_reified}] of var int: case{number};")
    lines.append(f"constraint case{number} = {listed};")
    return VARIABLE.sub(rf"\g<0>{number}", "\n".join(lines))


def compare_with_decompositions(minizinc, flat, batch):
    def solutions(*flags, is_reified=False):
        parts = (statement(k, constraint, is_reified) for k, (constraint, _) in enumerate(batch))
        minizinc('include "nosets.mzn";' + "\n".join(parts), "-c", "-O-", "--fzn", flat, *flags)
        model = aw.load(flat)
        scopes = [model[f"case{number}"] for number in range(len(batch))]
        return [{tuple(found[items]) for found in model.solutions(on=items)} for items in scopes]

    expected, reified, plain = solutions("-G", "std"), solutions(is_reified=True), solutions()
    stated = " ".join(re.findall(r"^constraint (\w+)", flat.read_text(), re.MULTILINE))
    for number, (constraint, name) in enumerate(batch):
        assert name in stated, constraint
        assert plain[number] == expected[number] != set(), constraint
        assignments = itertools.product(*domains(constraint))
        truths = {(*values, values in expected[number]) for values in assignments}
        assert reified[number] == truths, constraint


@pytest.mark.parametrize("batch", BATCHES, ids=lambda batch: batch[0][1])
def test_globals_mean_what_their_decompositions_do(minizinc, tmp_path, batch):
    compare_with_decompositions(minizinc, tmp_path / "flat.fzn", batch)


def test_a_regular_expression(minizinc, tmp_path):
    batch = [('regular(x, "1* 2 1*")', "regular")]
    compare_with_decompositions(minizinc, tmp_path / "flat.fzn", batch)


@needs_2_10
def test_parameters_have_the_standard_names(minizinc):
    flags = ["--warn-non-authoritative-names", "-Werror", "-c", "-O-", "--output-fzn-to-stdout"]
    assert "solve" in minizinc("var 1..2: x;", *flags)


@needs_2_10
def test_globals_take_matrices_that_are_joined(minizinc, tmp_path):
    constraints = [
        "increasing(%s)",
        "strictly_increasing(%s)",
        "decreasing(%s)",
        "global_cardinality(%s, [1], [2])",
        "circuit(array1d(%s))",
        "subcircuit(array1d(%s))",
        "inverse(array1d(%s), [2, 3, 1])",
        "table(array1d(%s), [| 1, 2, 3 | 3, 1, 1 |])",
        "regular(array1d(%s), 1, 2, [| 1, 1 |], 1, {1})",
        "regular_nfa(array1d(%s), 1, 2, [| {1}, {1} |], 1, {1})",
        "disjunctive(array1d(%s), [1, 1, 1])",
        "cumulative([1, 1, 4], array1d(%s), [2, 2, 1], 4)",
        "bin_packing(2, array1d(%s), [1, 1, 1])",
        "bin_packing_load(array1d(%s), [1, 2, 3], [1, 2, 3])",
    ]
    declarations = """
        array[1..1, 1..1] of var 1..3: x; array[1..2, 1..1] of var 1..3: y;
        array[1..3] of var int: all; constraint all = [x[1, 1], y[1, 1], y[2, 1]];
    """

    def solutions(joined):
        parts = (
            re.sub(r"\b(x|y|all)\b", rf"\g<0>{k}", declarations + f"constraint {call};")
            for k, call in enumerate(it % joined for it in constraints)
        )
        minizinc("\n".join(parts), "-c", "-O-", "--fzn", flat := tmp_path / "flat.fzn")
        model = aw.load(flat)
        scopes = [model[f"all{k}"] for k in range(len(constraints))]
        return [{tuple(found[items]) for found in model.solutions(on=items)} for items in scopes]

    expected = solutions("array1d(x) ++ array1d(y)")
    assert all(expected) and solutions("x ++ y") == expected


def test_set_variables_become_booleans(minizinc):
    text = """
        array[0..1] of var set of 1..3: s; var 0..1: i;
        constraint card(s[i]) = 2 /\\ s[1 - i] = s[i] diff {1, 2} /\\ 1 in s[0];
        solve :: set_search(s, input_order, indomain_min, complete) satisfy;
        output ["\\(i) \\(card(s[1]))\\n"];
    """
    assert sorted(re.findall(r"\d \d", minizinc(text, "-a"))) == ["0 0", "0 1"]


def test_an_implication_repeats_no_solution(minizinc):
    text = "var 0..2: x; var 0..2: y; constraint x < y \\/ x + y = 1 \\/ x = 0;"
    assert minizinc(text, "-a", "--non-unique").count("----------") == 5
