"""DIMACS CNF and weighted CNF."""

import gzip
import random
import re
from itertools import product

import pytest

import arcwise as aw
from commands import answer, clause_lines, write


def holds(clause, values):
    return any(values[abs(literal) - 1] == (literal > 0) for literal in clause)


def draw_clauses(rng, count):
    literals = [*range(-6, 0), *range(1, 7)]
    return [rng.choices(literals, k=rng.randint(1, 4)) for _ in range(count)]


@pytest.mark.parametrize("seed", range(10))
def test_random_files_against_brute_force(tmp_path, seed):
    rng = random.Random(seed)
    hard, soft = draw_clauses(rng, 6), [[], [6], *draw_clauses(rng, 8)]
    weights = [rng.randint(0, 9) for _ in soft]
    solutions = [v for v in product([False, True], repeat=6) if all(holds(c, v) for c in hard)]
    plain = aw.load(write(tmp_path, "a.cnf", "p cnf 6 6\n" + clause_lines(hard)))
    assert sorted(tuple(solution[plain["x"]]) for solution in plain.solutions()) == solutions

    weighted = list(zip(soft, weights, strict=True))
    costs = [sum(weight for c, weight in weighted if not holds(c, v)) for v in solutions]
    lines = "".join(clause_lines([clause], weight) for clause, weight in weighted)
    for text in (clause_lines(hard, "h"), "p wcnf 6 16 100\n" + clause_lines(hard, 100)):
        model = aw.load(write(tmp_path, "a.wcnf", text + lines))
        assert model.solve().objective == min(costs, default=None)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("p cnf 3 1\n1\n-2\nc between\n0", 6),
        ("p cnf 2 2\n1 0 -2 0\n%\n0\n\n", 1),
        ("comment\n\n  p  cnf\t2  1 \n\t+1 2 0 c after\n", 3),
        ("p cnf 2 1\n1 -1 1 0\n", 4),
        ("p cnf 2 1\n0\n", 0),
        ("p cnf 0 0\n", 1),
    ],
)
def test_layouts(tmp_path, text, count):
    assert aw.load(write(tmp_path, "a.dimacs", text)).count() == count


@pytest.mark.parametrize(
    ("name", "text", "cost"),
    [
        ("a.wcnf", "p wcnf 1 2\n5 1 0\n7 -1 0\n", 5),
        ("a.cnf", "p wcnf 1 2 7\n9 1 0\n6 -1 0\n", 6),
        ("a.wcnf", f"p wcnf 1 2 {2**64}\n{2**64} 1 0\n{2**60} -1 0\n", 2**60),
        ("a.wcnf", "c no clauses\n", 0),
        ("a.wcnf", "", 0),
        ("a.wcnf", " \r\n", 0),
        ("a.wcnf.gz", gzip.compress(b"", mtime=0), 0),
        ("a.wcnf", "p cnf 1 1\n1 0\n", None),
    ],
)
def test_weights(tmp_path, name, text, cost):
    result = aw.load(write(tmp_path, name, text)).solve()
    assert result and result.objective == cost


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.cnf", "c only\n1 2 0\n", "2: expected the header"),
        ("a.cnf", "p\n", "1: the header lacks `cnf` or `wcnf`"),
        ("a.cnf", "p edge 3 2\n", '1: .* found "edge"'),
        ("a.cnf", "p cnf 3\n1 0\n", "1: the header lacks the number of clauses"),
        ("a.cnf", "p cnf -3 1\n", "1: expected the number of variables"),
        ("a.cnf", "p cnf 3 1 1\n1 0\n", "1: expected the end of the header"),
        ("a.cnf", "p cnf 99999999999 0\n", "1: .* more than the limit"),
        ("a.cnf", "p cnf 2 1\n1 -3 0\n", "2: variable 3 is beyond the header's 2"),
        ("a.cnf", "p cnf 2 1\n1 1.5 0\n", '2: expected a literal.* found "1.5"'),
        ("a.cnf", "p cnf 2 2\n1 0\n\n2\n1\n", "4: this clause lacks its closing 0"),
        ("a.cnf", "p cnf 2 2\n1 0\n\n", "2: the header declares 2 clauses, but .* after 1"),
        ("a.cnf", "p cnf 2 1\n1 0\n2 0\n", "3: expected no more clauses"),
        ("a.cnf", "p cnf 2 1\n1 0\n%\n2 0\n", "4: expected nothing after"),
        ("a.wcnf", "-1 2 0\n", "1: expected a clause's weight"),
        ("a.wcnf", f"h {-(2**63)} 0\n", "1: .* more than the limit"),
        ("a.wcnf", f"{2**60} 1 0\n1 -1 0\n", "2: .* weights add up"),
    ],
)
def test_refusals(tmp_path, name, text, message):
    with pytest.raises(aw.ParseError, match=f"{name}:{message}"):
        aw.load(write(tmp_path, name, text))


def test_the_sat_competitions_answer(tmp_path):
    literals = [variable * (-1) ** variable for variable in range(1, 101)]
    text = "p cnf 100 100\n" + clause_lines([literal] for literal in literals)
    status, *lines = answer("arcwise", "solve", write(tmp_path, "a.cnf", text)).splitlines()
    assert status == "s SATISFIABLE"
    assert all(line.startswith("v ") and len(line) <= 80 for line in lines)
    assert [int(word) for line in lines for word in line.split()[1:]] == [*literals, 0]
    refuted = write(tmp_path, "b.cnf", "p cnf 1 2\n1 0\n-1 0\n")
    assert answer("arcwise", "solve", refuted) == "s UNSATISFIABLE\n"


def test_the_maxsat_evaluations_answer(tmp_path):
    path = write(tmp_path, "a.wcnf", "h 1 2 0\n4 -1 0\n3 -2 0\n1 3 0\n")
    assert re.fullmatch(r"(o \d\n)*o 3\ns OPTIMUM FOUND\nv 011\n", answer("arcwise", "solve", path))
    empty = write(tmp_path, "b.wcnf", "")
    assert answer("arcwise", "solve", empty) == "o 0\ns OPTIMUM FOUND\nv \n"
