"""The forms of a table of pairs."""

from collections import Counter, defaultdict
from types import MappingProxyType

import numpy as np
import pandas as pd
import pytest

import arcwise as aw

ROWS = [[0, 1, 2, 4], [8, 0, 16, 32], [64, 128, 0, 256], [512, 1024, 2048, 0]]
PAIRS = {(a, b): cell for a, row in enumerate(ROWS) for b, cell in enumerate(row) if a != b}
NESTED = {a: {b: cell for b, cell in enumerate(row) if a != b} for a, row in enumerate(ROWS)}
FRAME = pd.DataFrame(ROWS)

FORMS = {
    "lists": ROWS,
    "tuples": tuple(map(tuple, ROWS)),
    "dicts": NESTED,
    "dict of lists": dict(enumerate(ROWS)),
    "list of arrays": list(np.array(ROWS)),
    "list of Series": [FRAME.loc[at][::-1] for at in range(4)],
    "other mappings": MappingProxyType({a: Counter(row) for a, row in NESTED.items()}),
    "pairs": PAIRS,
    "pairs with a default": defaultdict(int, PAIRS),
    "Series by pairs": pd.Series(PAIRS),
    "array": np.array(ROWS),
    "array of small integers": np.array(ROWS, dtype=np.uint16),
    "array by columns": np.asfortranarray(ROWS),
    "array of whole floats": np.array(ROWS) + np.diag([np.inf] * 4),
    "array of objects": np.array(ROWS, dtype=object),
    "masked array": np.ma.masked_equal(ROWS, 0),
    "frame": FRAME.iloc[::-1, [2, 0, 3, 1]],
    "frame with gaps": pd.Series(PAIRS).unstack(),
    "frame of nullable integers": pd.Series(PAIRS, dtype="Int64").unstack(),
    "function": lambda a, b: ROWS[a][b],
}


def tour_lengths(table):
    model = aw.Model()
    fleet = model.routes([3, 1, 2], 1, start=0)
    total = fleet.total(table)
    return {tuple(it[fleet][0]): it[total] for it in model.solutions()}


@pytest.mark.parametrize("form", FORMS)
def test_each_form(model, form):
    lengths = tour_lengths(FORMS[form])
    assert len(lengths) == 6
    for (a, b, c), length in lengths.items():
        assert length == ROWS[0][a] + ROWS[a][b] + ROWS[b][c] + ROWS[c][0]
    if form != "array of whole floats":
        tasks = [model.task(at, 1) for at in range(4)]
        assert model.solve()[aw.changeovers(tasks, FORMS[form], kinds=[2, 2, 0, 3])] == 64 + 4


@pytest.mark.parametrize(
    "table",
    [
        [row[:3] if at == 1 else row for at, row in enumerate(ROWS)],
        [[None if cell == 32 else cell for cell in row] for row in ROWS],
        {pair: cell for pair, cell in PAIRS.items() if cell != 32},
        {**NESTED, 1: {0: 8, 2: 16}},
        {a: row for a, row in NESTED.items() if a != 1},
        np.where(np.array(ROWS) == 32, np.nan, ROWS),
        np.array(ROWS)[:, :3],
        FRAME.drop(columns=3),
        FRAME.drop(index=1),
        lambda a, b: None if (a, b) == (1, 3) else 1,
    ],
)
def test_a_missing_entry_is_named(table):
    with pytest.raises(aw.ModelError, match=r"the entry of legs for \(1, 3\) is missing"):
        tour_lengths(table)


def test_a_negative_label_does_not_count_from_the_end(model):
    for table in (ROWS, np.array(ROWS)):
        with pytest.raises(aw.ModelError, match=r"\(1, -1\) is missing"):
            model.routes([1], 1, start=-1).total(table)


def test_only_legs_that_can_be_driven_are_read_and_each_once(model):
    calls = []
    fleet = model.routes("ab", 3, start={0: "s", 1: "t", 2: "t"}, end={0: "e", 1: None, 2: aw.ANY})
    fleet.total(lambda a, b: calls.append(a + b) or 1)
    assert sorted(calls) == ["ab", "ae", "at", "ba", "be", "bt", "sa", "sb", "ta", "tb"]


def test_labels_that_are_tuples(model):
    fleet = model.routes([(0, 1)], 1, start=(0, 0))
    by_pair = {((0, 0), (0, 1)): 3, ((0, 1), (0, 0)): 4}
    nested = {a: {b: km} for (a, b), km in by_pair.items()}
    assert model.solve()[fleet.total(by_pair), fleet.total(nested)] == (7, 7)


def test_entries_beyond_32_bits():
    assert tour_lengths(np.array(ROWS) << 40) == {k: v << 40 for k, v in tour_lengths(ROWS).items()}


@pytest.mark.parametrize(
    ("table", "error", "message"),
    [
        (5, TypeError, "legs must be nested lists or dicts"),
        ([1, 2, 3, 4], TypeError, "legs needs a row of entries for 3, not 4"),
        ([["far"] * 4] * 4, TypeError, r"legs for \(3, 1\) must be"),
        (np.full((4, 4), 2**63, dtype=np.uint64), aw.ModelError, r"\(3, 1\): \d+ passes"),
        (np.ones((4, 4), dtype="m8[s]"), aw.ModelError, "Clock.ticks"),
        (FRAME.rename(index={0: 1}), aw.ModelError, "legs has the label 1 twice"),
        (lambda a, b: 1 // 0, ZeroDivisionError, "zero"),
    ],
)
def test_refusals(table, error, message):
    with pytest.raises(error, match=message):
        tour_lengths(table)
