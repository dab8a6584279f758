"""Names are printed as text, whatever they hold, and come back as they were given."""

import pickle
from concurrent.futures import Executor

import pytest

import arcwise as aw
from arcwise import lab

NAME = "a\x1b[2J\r\n\x9b\u2028\u202e\ud800é"
SHOWN = r"a\x1b[2J\r\n\x9b\u2028\u202e\ud800é"


class Symbol:
    def __repr__(self):
        return NAME


def rule(value):
    return value > 0


rule.__name__ = NAME


@pytest.fixture
def scene(model):
    x, row = model.int_var(0, 3, name=NAME), model.int_vars(2, 0, 3, name=NAME)
    keyed = model.int_vars([NAME, (1, NAME)], 0, 3, name="keyed")
    symbolic, task = model.var([Symbol()], name="symbolic"), model.task((0, 3), 1, name=NAME)
    model.add(x > 0, name=NAME).prefer(x == 0, name=NAME).minimize(x)
    return {"aw": aw, "lab": lab, "NAME": NAME, "Symbol": Symbol, "rule": rule, **locals()}


def assert_is_text(text):
    assert SHOWN in text
    assert all(line.isprintable() for line in text.split("\n")), ascii(text)


@pytest.mark.parametrize(
    "source",
    [
        "x + 1",
        "row",
        "keyed[NAME]",
        "keyed[1, NAME]",
        "aw.Array([Symbol()])",
        "aw.Array([Symbol()] * 200)",
        "aw.predicate(rule, keyed[NAME] * 0 + 1)",
        "task",
        "aw.no_overlap([task])",
        "model",
        "model.solve()",
        "model.solve().solution",
        "model.solve().violated",
        "model.solve().violated[0]",
        "model.solve(algorithm='gsat', assume=x > 3, node_limit=9).nearest",
        "model.explain(assume=x == 0).constraints[0]",
        "model.propagate()",
        "model.propagate()[symbolic]",
        "model.add(row[0] < x, x < row[1]).propagate('path').removed_pairs",
        "lab.compare({NAME: model}, 'mac')",
    ],
)
def test_what_is_printed(scene, source):
    shown = eval(source, scene)
    assert_is_text(str(shown))
    assert_is_text(repr(shown))


def test_a_path_and_its_source_line(model, tmp_path):
    path = tmp_path / "a\x1b\u202e.py"
    try:
        path.write_text("model.add(x > 5, name='big')  # \x1b[2J\n", "utf-8")
    except OSError:
        pytest.skip("this file system takes no such name")
    exec(compile(path.read_bytes(), path, "exec"), {"model": model, "x": model.int_var(0, 3)})
    conflict = model.explain()
    assert conflict.constraints[0].location == f"{path}:1"
    for text in (str(model), str(conflict), repr(conflict.constraints[0])):
        assert r"a\x1b\u202e.py:1" in text and text.replace("\n", "").isprintable()
    assert r"# \x1b[2J" in str(conflict)


@pytest.mark.parametrize(
    "source",
    [
        "bool(x)",
        "x + Symbol()",
        "aw.Model().add(x > 1)",
        "model.solve()[1 // (x - 1)]",
        "(model.bool_var(NAME), model.solve().solution.to_dict())",
        "model.add(aw.sum(row) == x, name=NAME).propagate('path')",
        "x == Symbol()",
    ],
)
def test_errors_and_warnings(scene, source):
    with pytest.raises((TypeError, aw.Error, UserWarning)) as caught:
        eval(source, scene)
    assert_is_text(str(caught.value))


def test_a_fault_in_a_file(tmp_path):
    path = tmp_path / "a\u202e.cnf"
    path.write_text("p cnf 1 1\n\x1b[2J 0\n")
    with pytest.raises(aw.ParseError, match=r"a\\u.?202e") as caught:
        aw.load(path)
    assert str(caught.value).isprintable()


def test_the_failure_of_an_executor(model):
    class Failing(Executor):
        def submit(self, *arguments):
            raise RuntimeError(NAME)

    model.int_var(0, 3)
    with pytest.raises(aw.LimitReached) as caught:
        model.count(executor=Failing())
    assert_is_text(str(caught.value))
    with pytest.warns(UserWarning) as warned:
        model.solve(executor=Failing())
    assert_is_text(str(warned[0].message))


def test_names_are_kept(model, tmp_path):
    model.int_var(0, 0, name=NAME)
    model.bool_vars((1, 1), name=NAME + "s")
    model.bool_vars([NAME, (1, NAME)], name="\udc80")
    model.task((0, 3), 1, name=NAME)
    names = [NAME, f"{NAME}s[0,0]", f"\udc80[{NAME}]", f"\udc80[1,{NAME}]", f"{NAME}.start"]
    model.save(tmp_path / "model.json")
    for twin in (model, pickle.loads(pickle.dumps(model)), aw.load(tmp_path / "model.json")):
        assert [variable.name for variable in twin.variables] == names
        assert [twin[name].name for name in names] == names
        assert list(twin.solve().solution.to_dict()) == names


def test_names_that_differ_only_in_a_surrogate(model):
    model.int_var(1, 1, name="\ud800")
    model.int_var(2, 2, name="\ud801")
    assert model.solve().solution.to_dict() == {chr(0xD800): 1, chr(0xD801): 2}
