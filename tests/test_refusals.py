"""A refusal says which constraint or variable it is about."""

import re
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import arcwise as aw


def add_culprit(model, constraint):
    """Gives a pattern for how a message should end."""
    model.add(constraint, name="culprit")
    line = sys._getframe().f_lineno - 1
    return re.escape(f"at {__file__}:{line}, is culprit: {constraint}") + "$"


def test_too_many_variables(model):
    x, y, z = model.int_vars(3, 0, 3)
    ending = add_culprit(model.add(x < y), x + y == z)
    with pytest.raises(aw.ModelError, match=f"constraint 1 is on 3 variables.*{ending}"):
        model.propagate("path")


@pytest.mark.parametrize("algorithm", [None, "ac3"])
def test_too_many_values(model, algorithm):
    x, y, z = model.int_vars(3, 0, 10**6)
    ending = add_culprit(model.add(z >= 0), (x * y + z * z) % 1009 == x % 7)
    with pytest.raises(aw.ModelError, match=f"every supported value.*{ending}"):
        model.propagate(algorithm=algorithm)


def test_a_constraint_from_a_file(tmp_path):
    (path := tmp_path / "a.cnf").write_text("p cnf 3 2\n1 2 0\n1 2 3 0\n")
    with pytest.raises(aw.ModelError, match=r"Constraint 1, at .*a\.cnf:3, is "):
        aw.load(path).propagate("path")


@pytest.mark.parametrize(
    "call",
    [
        "model.propagate('search', algorithm='ac3')",
        "model.propagate('singleton', algorithm='ac3')",
        "model.solve(arc_consistency='ac3')",
        "model.solve(arc_consistency='ac3', threads=2)",
        "model.solve(arc_consistency='ac3', executor=pool)",
        "model.count(arc_consistency='ac3')",
        "list(model.solutions(arc_consistency='ac3'))",
        "model.explain(arc_consistency='ac3', algorithm='mac')",
    ],
)
def test_too_many_pairs_in_one_of_two_parts(model, call):
    a, b, c = model.int_vars(3, 0, 3)
    x, y = model.int_vars(2, 0, 10**6)
    ending = add_culprit(model.add(a < b, b < c), x * x != y)
    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(aw.ModelError, match=f"^constraint 2 has too many pairs.*{ending}"):
            eval(call, {"model": model, "pool": pool})


def test_too_many_pairs_in_an_assumption(model):
    x, y = model.int_vars(2, 0, 10**6)
    with pytest.raises(aw.ModelError, match=r"^a constraint that this call adds has too many"):
        model.add(x > 0).solve(arc_consistency="ac3", assume=x * x != y)


def test_variables_are_named(model):
    x, y, z = model.int_vars(3, 0, 3, name="ring")
    with pytest.raises(aw.ModelError, match=r"near variable ring\[\d\];"):
        model.add(x != y, y != z, z != x).solve(algorithm="tree")
    model.int_var(0, 10**9, name="wide")
    with pytest.raises(aw.ModelError, match="variable wide with its"):
        model.count(algorithm="bt")
