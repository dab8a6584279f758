"""`runs`, `avoid` and `sliding_sum`: against brute force, in files, and with bad arguments."""

import enum
import pickle
import random
import re
from itertools import groupby, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import arcwise as aw
from support import ENGINES, LOCAL_SEARCHES, all_values

SAMPLE = Path(__file__).parent / "samples" / "version-2.json"
SHIFTS = ["off", "day", "night"]


def runs(items, values, least=1, most=None, open_ends=False):
    groups = [(inside, len(list(run))) for inside, run in groupby(it in values for it in items)]
    return all(
        (length >= least or (open_ends and at in (0, len(groups) - 1)))
        and (most is None or length <= most)
        for at, (inside, length) in enumerate(groups)
        if inside
    )


def avoid(items, patterns):
    def matches(item, cell):
        return cell is aw.ANY or (item in cell if isinstance(cell, set | range) else item == cell)

    return not any(
        all(map(matches, items[first:], pattern))
        for pattern in patterns
        for first in range(len(items) - len(pattern) + 1)
    )


def sliding_sum(items, width, least=None, most=None):
    totals = [sum(items[first : first + width]) for first in range(len(items) - width + 1)]
    return all((least is None or least <= it) and (most is None or it <= most) for it in totals)


MEANINGS = {"runs": runs, "avoid": avoid, "sliding_sum": sliding_sum}


def draw_arguments(name, rng, values):
    def some():
        return set(rng.sample(values, rng.randint(0, len(values) // 2 + 1)))

    least = rng.randint(0, 3)
    most = rng.choice([None, least + rng.randint(0, 2)])
    if name == "runs":
        return [some()], {"least": least, "most": most, "open_ends": rng.random() < 0.5}
    if name == "sliding_sum":
        return [rng.randint(1, 4)], {"least": rng.choice([None, least]), "most": most}
    cells = [lambda: aw.ANY, some, lambda: rng.choice(values), lambda: rng.choice(values)]
    lengths = [rng.randint(1, 3) for _ in range(rng.randint(0, 3))]
    return [[[rng.choice(cells)() for _ in range(length)] for length in lengths]], {}


class Case:
    """A rule on variables, some repeated, on constants, and on quotients that may be undefined."""

    def __init__(self, name, seed):
        rng, self.model = random.Random(f"{name} {seed}"), aw.Model()
        values = rng.choice([[-1, 0, 1, 2], [0, 1, *range(5, 90, 7), 10**12], [*SHIFTS, (1, 2), 3]])
        is_numeric = name == "sliding_sum" or "off" not in values
        values = [-1, 0, 1, 2] if name == "sliding_sum" else values
        # The first variable only makes every symbol known to the model.
        self.model.add(self.model.var(values) == values[0])
        self.domains = [[values[0]], *(rng.sample(values, rng.randint(2, 4)) for _ in range(3))]
        self.variables = (self.model.variables[0], *map(self.model.var, self.domains[1:]))
        kinds = [lambda row, at=at: row[at] for at in (1, 2, 3, 1, 2, 3)]
        constant = rng.choice(values)
        kinds.append(lambda _: constant)
        if is_numeric and rng.random() < 0.3:
            kinds.append(lambda row: 2 // row[1])
        self.items = rng.choices(kinds, k=rng.choice([0, 1, 3, 4, 5, 6]))
        self.name, (self.arguments, self.options) = name, draw_arguments(name, rng, values)
        self.expr = self.apply(getattr(aw, name), self.variables)

    def apply(self, function, row):
        return function([item(row) for item in self.items], *self.arguments, **self.options)

    def rows(self, truth):
        def holds(row):
            try:
                return self.apply(MEANINGS[self.name], row)
            except ZeroDivisionError:
                return False

        return sorted(repr(row) for row in product(*self.domains) if holds(row) == truth)

    def found(self, model, **options):
        variables = tuple(model.variables[:4])
        return sorted(repr(solution[variables]) for solution in model.solutions(**options))


@pytest.mark.parametrize("name", MEANINGS)
def test_plain_negated_and_under_a_condition(name):
    sizes = []
    for case in (Case(name, seed) for seed in range(80)):
        holding, failing = case.rows(True), case.rows(False)
        sizes.append(min(len(holding), len(failing)))
        for algorithm in ENGINES:
            assert case.found(case.model.copy().add(case.expr), algorithm=algorithm) == holding
            assert case.found(case.model.copy().add(~case.expr), algorithm=algorithm) == failing
        switch = case.model.bool_var()
        implied = case.model.copy().add(switch.implies(case.expr))
        assert implied.count() == 2 * len(holding) + len(failing)
        case.model.add(switch == case.expr)
        assert case.model.count(assume=switch) == len(holding)
        assert case.model.count(assume=~switch) == len(failing)
    assert sum(size > 0 for size in sizes) > 15


def week():
    model = aw.Model()
    days = model.vars(5, SHIFTS, name="d")
    model.add(aw.runs(days, ["day", "night"], least=2, most=3), name="stints")
    model.add(aw.avoid(days, [["night", "day"], ["night", aw.ANY, "day"]]), name="rest")
    model.add(aw.sliding_sum([day == "night" for day in days], 3, least=1, most=2), name="nights")
    return model, days


WEEKS = sorted(
    list(row)
    for row in product(SHIFTS, repeat=5)
    if runs(row, {"day", "night"}, 2, 3)
    and avoid(row, [["night", "day"], ["night", aw.ANY, "day"]])
    and sliding_sum([day == "night" for day in row], 3, 1, 2)
)


@pytest.mark.parametrize("algorithm", [it for it in aw.ALGORITHMS if it not in LOCAL_SEARCHES])
def test_every_complete_algorithm(algorithm):
    model, days = week()
    assert all_values(model, days, algorithm=algorithm) == WEEKS != []


def test_local_search():
    model, days = week()
    assert model.solve(algorithm="tabu", node_limit=100_000)[days] in WEEKS


def test_explaining_and_preferring():
    model, days = week()
    model.add(days[1] == "night", name="first").add(days[3] == "day", name="second")
    assert sorted(it.name for it in model.explain().constraints) == ["first", "rest", "second"]
    model = aw.Model()
    x = model.bool_vars(4)
    model.add(aw.sum(x) == 3).prefer(aw.runs(x, [True], most=1), weight=5, name="short")
    model.prefer(aw.avoid(x, [[1, 0]]), weight=2).prefer(aw.sliding_sum(x, 2, least=1), weight=3)
    result = model.solve()
    assert (result.penalty, result[x]) == (5, [False, True, True, True])


def test_wide_domains(algorithm):
    model, high = aw.Model(), range(10**9, 10**15)
    x = model.int_vars(6, 0, 10**17)
    model.add(aw.runs(x, high, least=2, most=2), x[0] == 10**9, x[5] >= 10**9)
    model.add(aw.avoid(x, [[high, range(7)], [10**9, 10**9]]), aw.sliding_sum(x, 2, least=10))
    result = model.minimize(aw.sum(x)).solve(algorithm=algorithm)
    assert (result.status, result.objective) == (aw.Status.OPTIMAL, 4 * 10**9 + 12)


def test_limits_beyond_the_items_and_patterns_that_span_many(model):
    x = model.bool_vars(40)
    assert model.count(assume=aw.runs(x, [1], least=10**18)) == 1
    assert model.count(assume=aw.runs(x, [1], most=0)) == 1
    assert model.count(assume=aw.runs(x, [0, 1], most=10**18), on=x[:3]) == 8
    apart = aw.avoid(x, [[1, *[aw.ANY] * 30, 1]])
    assert model.count(assume=apart, on=[x[2], x[33]]) == 3
    assert model.count(assume=[~apart, aw.sum(x) == 2]) == 9


def test_the_limits_of_a_sliding_sum_may_be_expressions(model):
    x, most = model.int_vars(4, 0, 2), model.int_var(0, 2)
    model.add(aw.sliding_sum(x, 2, least=1, most=4 // most))
    rows = product(map(list, product(range(3), repeat=4)), [1, 2])
    expected = [(row, it) for row, it in rows if sliding_sum(row, 2, 1, 4 // it)]
    assert all_values(model, (x, most)) == expected


def test_numpy_pandas_and_other_collections(model):
    x = model.int_vars(4, 0, 2, name="x")
    for values in [np.array([1, 2]), pd.Series([2.0, 1.0]), range(1, 3), {1: 0, 2: 0}.keys()]:
        found = aw.runs(pd.Series(x.flat), values, least=np.int64(2), open_ends=np.True_)
        assert repr(found) == repr(aw.runs(x, [1, 2], least=2, open_ends=True))
    for patterns in [np.array([[0, 1], [2, 2]]), pd.DataFrame([[0, 1], [2, 2]])]:
        assert repr(aw.avoid(x, patterns)) == repr(aw.avoid(x, [[0, 1], [2, 2]]))
    assert repr(aw.avoid(x, [[np.array([0, 2]), (1, 2)]])).endswith("[[{0, 2}, {1, 2}]])")
    found = aw.sliding_sum(np.array(x.flat), np.int8(2), most=np.float64(3))
    assert repr(found) == repr(aw.sliding_sum(x, 2, most=3))
    letters = model.vars(3, ["D", "N"])
    assert repr(aw.avoid(letters, ["ND"])) == repr(aw.avoid(letters, [["N", "D"]]))


def test_printing(model):
    level = enum.IntEnum("Level", ["LOW", "HIGH"])
    names = {"x": model.int_vars(2, 0, 9, name="x"), "s": model.vars(2, SHIFTS, name="s")}
    for text in [
        "runs([x[0], x[1]], range(2, 8))",
        "runs([s[0], s[1]], ['day', 'night'], least=2, most=4, open_ends=True)",
        "avoid([x[0], x[1] + 1], [[1, ANY], [{2, 4}], [range(0, 5), set()]])",
        "~avoid([s[0], s[1]], [['night', {'off', 'day'}]])",
        "sliding_sum([x[0], x[1]], 2, least=1, most=x[0]) & (x[0] > 1)",
    ]:
        assert repr(eval(text, vars(aw) | names)) == text
    assert repr(aw.runs(model.vars(1, level), [2])).endswith("[<Level.HIGH: 2>])")


@pytest.mark.parametrize("name", MEANINGS)
def test_saving_and_pickling(name, tmp_path):
    for case in (Case(name, seed) for seed in range(25)):
        case.model.add(case.expr).save(tmp_path / "model.json")
        assert '"version":2,' in (tmp_path / "model.json").read_text()
        for twin in aw.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(case.model)):
            assert (case.found(twin), str(twin)) == (case.rows(True), str(case.model))


def test_the_sample_of_version_2(tmp_path):
    """This file must load, with these answers, for good."""
    model = aw.load(SAMPLE)
    assert all_values(model, model["d"]) == WEEKS
    assert "avoid([d[0], d[1], d[2], d[3], d[4]], [['night', 'day'], ['night', ANY," in str(model)
    model.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == SAMPLE.read_bytes()
    page = (Path(__file__).parents[1] / "docs" / "saving.md").read_text()
    words = re.findall(r'`\{?"?([a-z_]+)[`"]', page.split("## The format, version 2")[1])
    samples = "".join(path.read_text() for path in SAMPLE.parent.glob("version-2*.json"))
    assert len(words) > 8 and all(word in samples for word in words)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version":2', '"version":1', "needs format version 2, but the file has version 1"),
        ('"version":2', '"version":3', "version 3, which is newer"),
        ('{"runs":', '{"walks":', "unknown word `walks`.*upgrade Arcwise"),
        ('"least":2', '"least":-2', "a length is negative"),
        ('"least":2', '"least":9', "least is above most"),
        ('"least":2', '"least":null', "expected an integer"),
        ('"least":2,', "", "missing field `least`"),
        ('"least":2', '"least":2,"least":2', "duplicate field `least`"),
        ('"least":2', '"fewest":2', "unknown field `fewest`"),
        ('"patterns":[', '"patterns":[[],', "a pattern is empty"),
        ('"patterns":[', '"patterns":[[99],', "there is no set 99"),
    ],
)
def test_damage(tmp_path, old, new, cause):
    (tmp_path / "damaged.json").write_text(SAMPLE.read_text().replace(old, new, 1))
    with pytest.raises(aw.ParseError, match=cause):
        aw.load(tmp_path / "damaged.json")


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        ("runs(s, 'night')", TypeError, "runs's values must be a collection"),
        ("runs(x, 1)", TypeError, "runs's values needs an iterable"),
        ("runs(x, [ANY])", aw.ModelError, "has aw.ANY among its values"),
        ("runs(x, [1], least=3, most=2)", aw.ModelError, "least is above most"),
        ("runs(x, [1], most=-1)", aw.ModelError, "runs's most is negative"),
        ("runs(x, [1], least=x[0])", TypeError, "runs's least must be an integer"),
        ("runs(x, [x[0]])", TypeError, "a hashable constant"),
        ("avoid(s, ['night', 'day'])", TypeError, r"patterns\[0\] must be a sequence"),
        ("avoid(x, [1, 2])", TypeError, r"patterns\[0\] needs an iterable"),
        ("avoid(x, [[1], {1, 2}])", TypeError, r"patterns\[1\] must be a sequence"),
        ("avoid(x, [[1], []])", aw.ModelError, r"patterns\[1\] is empty"),
        ("avoid(x, [[x[0]]])", TypeError, "a hashable constant"),
        ("avoid(s, [['nihgt']])", UserWarning, "is it a typo"),
        ("sliding_sum(x, 0, most=1)", aw.ModelError, "width must be at least 1"),
        ("sliding_sum(x, 2, least=2, most=1)", aw.ModelError, "is above its most"),
        ("sliding_sum(x, 2, most='a')", TypeError, "sliding_sum's most must be"),
        ("sliding_sum(s, 2, most=1)", TypeError, "is symbolic"),
        ("sliding_sum([x[0]] * 20_000, 10_000, most=1)", aw.ModelError, "10001 windows"),
    ],
)
def test_bad_arguments(model, call, error, cause):
    with pytest.raises(error, match=cause):
        eval(call, vars(aw) | {"x": model.int_vars(3, 0, 2), "s": model.vars(3, SHIFTS)})
