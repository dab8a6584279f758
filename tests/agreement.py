"""Holds an expression against its meaning on every assignment of a small model."""

import pickle
from collections import Counter

import arcwise as aw
from support import LOCAL_SEARCHES

# "tree" refuses constraints that form a cycle, and "cutset" is the same where they form none.
COMPLETE = [name for name in aw.ALGORITHMS if name not in (*LOCAL_SEARCHES, "tree")]


def saved(model, tmp_path):
    model.save(tmp_path / "model.json")
    loaded = aw.load(tmp_path / "model.json")
    assert str(loaded) == str(model)
    return loaded


def assert_solutions(model, items, expected, tmp_path):
    """`expected` is what `items` is worth in each solution."""
    wanted = Counter(map(repr, expected))
    for algorithm in COMPLETE:
        found = Counter(repr(it[items]) for it in model.solutions(algorithm=algorithm))
        assert found == wanted, algorithm
        assert model.count(algorithm=algorithm) == len(expected), algorithm
    twin = pickle.loads(pickle.dumps(model))
    assert Counter(repr(it[items]) for it in twin.solutions()) == wanted
    assert saved(model, tmp_path).count() == len(expected)


def assert_optima(model, objective, values, tmp_path):
    for aim, best in (("minimize", min), ("maximize", max)):
        aimed = getattr(model.copy(), aim)(objective)
        results = [aimed.solve(algorithm=algorithm) for algorithm in COMPLETE]
        for result in [*results, saved(aimed, tmp_path).solve()]:
            assert result.status is (aw.Status.OPTIMAL if values else aw.Status.INFEASIBLE)
            assert result.objective == best(values, default=None)


def assert_condition(model, items, rows, rule, holds, tmp_path):
    """`rows` are the model's solutions, and `holds` says of each whether it meets the rule."""
    for stated, truth in ((rule, True), (~rule, False)):
        expected = [row for row in rows if holds(row) == truth]
        assert_solutions(model.copy().add(stated), items, expected, tmp_path)


def assert_number(model, items, rows, number, value, tmp_path):
    """`value` gives `None` where the number is undefined."""
    values = sorted(it for it in map(value, rows) if it is not None)
    assert_optima(model, number, values, tmp_path)
    middle = values[len(values) // 2]

    def holds(row):
        return value(row) is not None and value(row) >= middle

    assert_condition(model, items, rows, number >= middle, holds, tmp_path)
    for each in set(values):
        assert model.count(assume=number == each) == values.count(each)
