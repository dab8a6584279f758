"""A beginner's likeliest mistakes each get a message that says what to do."""

import math

import pytest

import arcwise as aw

MISTAKES = {
    "model.add(0 <= x <= 5)": "(a <= x) & (x <= b)",
    "model.add(x == 1 or y == 2)": "a | b for `or`",
    "model.add(x == 1 | y == 2)": "each comparison needs parentheses",
    "model.add(max(x, y) <= 3)": "aw.max",
    "model.add(x in [1, 2])": "x.is_in(values)",
    "model.add(x / y == 1)": "use //",
    "model.add(2 / row == 1)": "use //",
    "model.task(x, 0.5)": "scale it to a smaller unit",
    "model.add([5, 6, 7][x] == 6)": "aw.element(the_list, index)",
    "model.add(math.sqrt(x) == 2)": "aw.predicate",
    "model.add(aw.all_different(x, y))": "aw.all_different([x, y])",
    "model.add(aw.all_different({'a': x}))": "pass .values()",
    "model.add(aw.max(x, y) <= 3)": "aw.max([x, y])",
    "model.add(lambda a: a > 1)": "aw.predicate(function, x, y)",
    "model.add(x > 1, 'big')": "name=",
    "model.add(x + y)": "compare it with something",
    "model.int_var('x', 0, 9)": "model.int_var(0, 9, name='x')",
    "model.int_var(0, math.inf)": "give a finite number",
    "model.NewIntVar(0, 9, 'x')": "model.int_var(0, 9, name='x')",
    "model.minimize(row)": "aw.sum(items)",
    "model.solve(timeout=5)": "time_limit",
    "model.solve()['x']": "solution[model[name]]",
    "model.solve().value(x)": "result[x]",
    "x.value()": "model.solve()[x]",
    "(x > 1).only_enforce_if(y > 1)": "condition.implies(constraint)",
    "int(x)": "model.solve()[x]",
    "model.add(x > 9).solve()[x]": "model.explain()",
    "model.solve(node_limit=0)[x]": "allow it more",
}


@pytest.mark.parametrize(("mistake", "advice"), MISTAKES.items())
def test_the_message_says_what_to_do(model, mistake, advice):
    x, y = row = model.int_vars(2, 0, 9)
    with pytest.raises((TypeError, ValueError, AttributeError, aw.Error)) as caught:
        eval(mistake, {"aw": aw, "math": math, "model": model, "row": row, "x": x, "y": y})
    assert advice in str(caught.value)


def test_a_status_equals_its_name(model):
    status = model.solve().status
    assert status == "FEASIBLE" and "FEASIBLE" == status and not status != "FEASIBLE"
    assert status in {"OPTIMAL", "FEASIBLE"} and "FEASIBLE" in {status}
    assert status != "OPTIMAL" and status != aw.Status.OPTIMAL and status not in (None, 1, "")
    assert (status.value, str(status)) == ("feasible", "Status.FEASIBLE")
    assert aw.Status("feasible") is status is aw.Status.FEASIBLE
    with pytest.warns(UserWarning, match="write 'FEASIBLE'") as warned:
        assert status != "feasible"
    assert warned[0].filename == __file__
