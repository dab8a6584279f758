"""Decimals are exact: against `Fraction` arithmetic, in results, in files, and in their errors."""

import io
import itertools
import json
import math
import operator
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import arcwise as aw
from arcwise import lab
from commands import answer
from support import ENGINES, all_values

RELATIONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]


def exact(number):
    return Fraction(str(number)) if isinstance(number, float) else Fraction(number)


class Draw:
    """Pairs of an expression and its meaning, a function of the variables' exact values."""

    def __init__(self, seed):
        self.rng, self.model = random.Random(seed), aw.Model()
        prices = list({exact(it): it for it in [self.constant() for _ in range(3)]}.values())
        self.variables = [*self.model.int_vars(2, -1, 2, "x"), self.model.var(prices, "price")]
        self.domains = [range(-1, 3), range(-1, 3), prices]

    def constant(self):
        n = self.rng.randint(-12, 12)
        return self.rng.choice([n, n / 10, n / 4, Decimal(n) / 20, Fraction(n, 3), Fraction(n, 7)])

    def operand(self, depth):
        if self.rng.random() < 0.4:
            constant = self.constant()
            return constant, lambda _: exact(constant)
        return self.number(depth)

    def number(self, depth):
        rng = self.rng
        if depth == 0:
            at = rng.randrange(3)
            return +self.variables[at], lambda values: exact(values[at])
        (a, f), (b, g) = self.number(depth - 1), self.operand(depth - 1)
        c, d = self.constant() or 3, self.constant()
        (test, holds), x = self.condition(depth - 1), self.variables[0]
        return rng.choice(
            [
                lambda: (a + b, lambda v: f(v) + g(v)),
                lambda: (b - a, lambda v: g(v) - f(v)),
                lambda: (b * a, lambda v: g(v) * f(v)),
                lambda: (a / c, lambda v: f(v) / exact(c)),
                lambda: (abs(-a), lambda v: abs(f(v))),
                lambda: (a**2, lambda v: f(v) ** 2),
                lambda: (aw.sum([a, c, b]), lambda v: f(v) + exact(c) + g(v)),
                lambda: (aw.dot([c, a], [a, b]), lambda v: (exact(c) + g(v)) * f(v)),
                lambda: (aw.min([a, b, c]), lambda v: min(f(v), g(v), exact(c))),
                lambda: (aw.max([b, a]), lambda v: max(f(v), g(v))),
                lambda: (aw.if_then_else(test, a, b), lambda v: f(v) if holds(v) else g(v)),
                lambda: (+aw.if_then_else(test, c, d), lambda v: exact(c if holds(v) else d)),
                lambda: (
                    +aw.element([c, b], x, default=d),
                    lambda v: {0: exact(c), 1: g(v)}.get(v[0], exact(d)),
                ),
            ]
        )()

    def condition(self, depth):
        (a, f), (b, g) = self.number(depth), self.operand(depth)
        relation = self.rng.choice(RELATIONS)
        return relation(a, b), lambda values: relation(f(values), g(values))


def reads_as(found, expected):
    """Exactly, unless its type cannot hold it."""
    if isinstance(found, Decimal):
        return found == Decimal(expected.numerator) / expected.denominator
    return found == (float(expected) if isinstance(found, float) else expected)


@pytest.mark.parametrize("seed", range(150))
def test_random_models_agree_with_fractions(seed, tmp_path):
    draw = Draw(seed)
    model, variables = draw.model, tuple(draw.variables)
    (rule, holds), (objective, value) = draw.condition(2), draw.number(2)
    wishes = [(*draw.condition(1), abs(draw.constant())) for _ in range(seed % 3)]
    model.add(rule).minimize(objective)
    for wish, _, weight in wishes:
        model.prefer(wish, weight=weight)
    expected = [values for values in itertools.product(*draw.domains) if holds(values)]
    assert {it[variables] for it in model.solutions()} == set(expected)
    assert all(reads_as(it[objective], value(it[variables])) for it in model.solutions())

    def costs(values):
        return sum(exact(weight) for _, met, weight in wishes if not met(values)), value(values)

    model.save(tmp_path / "model.json")
    for twin in (model, aw.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model))):
        result = twin.solve(algorithm=ENGINES[seed % 4])
        assert repr(twin) == repr(model) and bool(result) == bool(expected)
        if expected:
            penalty, least = min(map(costs, expected))
            assert costs(result[tuple(twin.variables)]) == (penalty, least)
            assert reads_as(result.objective, least) and reads_as(result.penalty, Fraction(penalty))


def test_no_comparison_has_a_tolerance(model):
    x, y = model.int_vars(2, 0, 3)
    assert model.copy().add(0.1 * x + 0.2 * y <= 0.3).count() == 6
    assert model.copy().add(0.1 * x + 0.2 * y == 0.1 + 0.2).count() == 2
    assert all_values(model.add(1998 + x == 19.99 * 100, y == 0), x) == [1]


def test_a_value_reads_back_as_the_last_type_that_took_part(model):
    x = model.int_var(3, 3)
    solution, price = model.solve().solution, Decimal("19.99")
    for expression, expected in [
        (2.0 * x, 6),
        (price * x, Decimal("59.97")),
        (Decimal(2) * x, Decimal(6)),
        (price * x / 2, Decimal("29.985")),
        (x / 4, Fraction(3, 4)),
        (x / 3, Fraction(1)),
        (x / 4 + price, Fraction(2074, 100)),
        (x / 4 + 0.1, 0.85),
        (0.1 * x, 0.3),
        (aw.max([x, 0.5]), 3.0),
        (aw.if_then_else(x > 0, x, price), Decimal("3.00")),
        (10**15 * (10**6 * x + 0.5), 3.0000005e21),
    ]:
        assert repr(solution[expression]) == repr(expected)


@pytest.mark.parametrize("places", [0, 2, 6, 9, 15])
def test_floats_are_rounded_as_round_does(places):
    model, rng = aw.Model(decimals=places), random.Random(places)
    x = model.int_var(1, 1)
    solution = model.solve().solution
    for number in [2.5, 3.5, -1.005, 2.675, *(rng.uniform(1, 9) for _ in range(200))]:
        assert solution[number * x] == solution[aw.dot([-number], [-x])] == round(number, places)


def test_the_places_stay_with_the_model(tmp_path):
    model = aw.Model(decimals=2)
    model.int_var(1, 1, "x")
    model.save(tmp_path / "model.json")
    for twin in (model.copy(), aw.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model))):
        twin.prefer(twin["x"] > 1, weight=2 / 3).minimize(twin["x"] + 1 / 3)
        assert (twin.solve().objective, twin.solve().penalty) == (1.33, 0.67)


def test_symbolic_numbers_stay_symbolic_and_gain_arithmetic(model):
    size, i = model.var([1 / 3, 0.5, 2.0]), model.int_var(0, 1)
    price, wide = aw.element([19.99, 5], i), model.int_var(0, 10**9)
    solution = model.add(size < 0.4, price * 2 > 20, wide == 0).solve()
    assert solution[size, price, 3 * size, size + price] == (1 / 3, 19.99, 0.999999, 20.323333)
    assert solution[size == 1 / 3] and not solution[price == wide]


def test_other_constraints_compare_values_and_not_their_integers(model):
    x, y = model.int_vars(2, 0, 4)
    for rule, meaning in [
        (aw.all_different([x / 2, y, 0.5]), lambda a, b: len({a / 2, b, 0.5}) == 3),
        (aw.all_equal([x / 2, y]), lambda a, b: a / 2 == b),
        ((x / 2).is_in([0.5, 2, 0.3]), lambda a, _: a in (1, 4)),
        ((x / 2).is_in(range(2)), lambda a, _: a in (0, 2)),
        (aw.table([x / 2, y], np.array([[1, 2]])), lambda a, b: (a, b) == (2, 2)),
        (aw.count([x / 2, y], 1) == 1, lambda a, b: [a / 2, b].count(1) == 1),
        (aw.element({0.5: 3}, x / 2) == y, lambda a, b: (a, b) == (1, 3)),
        (aw.predicate(lambda a, b: a > b, x / 2, y), lambda a, b: a / 2 > b),
        (aw.sliding_sum([x / 2, y], 2, least=1.25, most=2), lambda a, b: 1.25 <= a / 2 + b <= 2),
        (aw.runs([x / 2, y], [1], least=2), lambda a, b: (a == 2) == (b == 1)),
    ]:
        expected = [pair for pair in itertools.product(range(5), repeat=2) if meaning(*pair)]
        assert all_values(model, (x, y), assume=rule) == expected, rule


def test_numpy_and_pandas(model):
    row = model.int_vars(2, 1, 1)
    solution = model.solve().solution
    for prices in (np.array([19.99, 0.01], np.float32), pd.Series([19.99, 0.01])):
        assert solution[aw.dot(prices, row)] == solution[aw.sum(prices * row)] == 20.0
    assert solution[row / 4] == [Fraction(1, 4)] * 2


@pytest.mark.parametrize(
    "source",
    [
        "0.1*x + 0.2*y <= 0.3",
        "x / 4 - 2*y / 3 + 1",
        "x <= 2.5",
        "max([x, 0.25, 1.5*y])",
        "if_then_else(x == 1, 0.5*y, 2)",
        "element([0.5, 2], x) + y",
        "(0.5*x).is_in([0.5, 1])",
    ],
)
def test_they_print_as_written(model, source):
    names = {**vars(aw), "x": model.int_var(0, 3, "x"), "y": model.int_var(0, 3, "y")}
    assert repr(eval(source, names)) == source


def priced():
    model = aw.Model()
    x = model.int_var(1, 5, "x")
    model.prefer(x > 5, weight=2).prefer(x > 6, weight=0.1).prefer(x > 7, weight=Fraction(1, 5))
    return model.maximize(Decimal("19.99") * x, x / 3)


def test_every_figure_of_a_solve():
    seen, log = [], io.StringIO()
    with ThreadPoolExecutor(1) as pool:
        results = [priced().solve(on_progress=seen.append, log=log), priced().solve(executor=pool)]
    results.append(lab.dual(priced()).model.solve())
    for figures in (*results, seen[-1]):
        assert (
            repr(figures.objective) == repr(figures.bound) == "(Decimal('99.95'), Fraction(5, 3))"
        )
        assert figures.penalty == figures.penalty_bound == 2.3
    assert [it.weight for it in results[0].violated] == [2, 0.1, 0.2]
    assert " 5/3 " in log.getvalue()


def test_the_command_line_gives_the_numbers(tmp_path):
    priced().save(path := tmp_path / "model.json")
    found = json.loads(answer("arcwise", "solve", path, "--json"))
    assert (found["objective"], found["penalty"]) == ([99.95, 5 / 3], 2.3)
    assert "o 2.3 99.95 1.66" in answer("arcwise", "solve", path)


def test_the_search_is_that_of_the_model_scaled_by_hand():
    rng, counters = random.Random(1), []
    cents = [[rng.randint(100, 9999) for _ in range(4)] for _ in range(12)]
    for prices in (cents, [[it / 100 for it in row] for row in cents]):
        model = aw.Model()
        grades = model.int_vars(12, 0, 3)
        model.add(aw.sum(grades) == 20, *(grades[1:] != grades[:-1]))
        stats = model.minimize(aw.sum(map(aw.element, prices, grades))).solve().stats
        counters.append((stats.nodes, stats.failures, stats.propagations))
    assert counters[0] == counters[1] and counters[0][0] > 12


def test_a_file_has_the_oldest_version_that_holds_it(model, tmp_path):
    def version(saved):
        saved.save(path := tmp_path / "model.json")
        assert str(aw.load(path)).count("\n") == str(saved).count("\n")
        return json.loads(path.read_text())["version"]

    x, size = model.int_var(0, 3), model.var([0.5, 1.5])
    assert version(model.add(2.0 * x <= 3, size == 0.5, size != x).prefer(x == 1, weight=2.0)) == 1
    assert (
        version(model.copy().add(x <= 2.5)) == version(model.copy().prefer(x > 0, weight=0.5)) == 2
    )
    model.vars([Decimal("1.50")], [Decimal("2E+3"), (Fraction(1, 3), "a")], name="odd")
    assert version(model) == 2
    loaded = aw.load(tmp_path / "model.json")
    found = [repr(it[loaded["odd"]]) for it in loaded.solutions(on=list(loaded["odd"].values()))]
    assert found == [
        "{Decimal('1.50'): Decimal('2E+3')}",
        "{Decimal('1.50'): (Fraction(1, 3), 'a')}",
    ]


def test_the_sample_with_decimals(tmp_path):
    """This file must load, with these answers, for good."""
    sample = Path(__file__).parent / "samples" / "version-2-decimals.json"
    model = aw.load(sample)
    result = model.solve()
    assert repr(result.objective) == "(Decimal('39.80'), Fraction(2, 3))"
    assert (result.penalty, result[model["x"] * (1 / 3)]) == (0.25, 0.666)
    model.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == sample.read_bytes()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version":2', '"version":1', "needs format version 2"),
        ('"version":2', '"version":2,"decimals":19', "from 0 to 18"),
        ('{"decimal":100}', '{"decimal":0}', "at least 1"),
        ('"type":{"float":10}', '"type":{"float":20}', "the same type"),
        ('"type":"int"', '"type":{"float":2}', "only an expression, an alias or a weight"),
    ],
)
def test_damaged_files(old, new, cause, tmp_path):
    priced().save(path := tmp_path / "model.json")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(aw.ParseError, match=cause):
        aw.load(path)


@pytest.mark.parametrize(
    ("source", "error", "message"),
    [
        ("math.nan * x", aw.ModelError, "nan cannot be part of a model"),
        ("x <= math.inf", aw.ModelError, "give a finite number"),
        ("x + Decimal('Infinity')", aw.ModelError, "give a finite number"),
        ("aw.element([math.inf, 1], x) + 1", aw.ModelError, "give a finite number"),
        ("1e-9 * x", aw.ModelError, r"1e-09 would round to zero at 6 places.*decimals="),
        ("model.prefer(x > 1, weight=1e-9)", aw.ModelError, "decimals="),
        ("model.prefer(x > 1, weight=-0.5)", aw.ModelError, "cannot be negative"),
        ("model.prefer(x > 1, weight=Fraction(1, 2**61))", aw.ModelError, "with the weight 1/"),
        ("Decimal('1e-30') * x", aw.ModelError, "too many digits.*fewer places"),
        ("x / 10**10 + wide / (10**10 + 1)", aw.ModelError, "with wide / 10000000001.*fewer"),
        ("model.minimize(0.123456 * wide)", aw.ModelError, r"0.123456\*wide.*1/15625.*fewer"),
        ("aw.max([wide, 0.000001])", aw.ModelError, r"in max\(\[wide, 0.000001\]\).*fewer places"),
        ("x / 0", aw.ModelError, "x / 0 divides by zero"),
        ("2 / x", TypeError, "only by a constant"),
        ("model.int_var(0, 2.5)", TypeError, "must be an integer, not the fraction 2.5"),
        ("model.task(x / 2, 1)", TypeError, "an integer is needed here, but x / 2 may be a fr"),
        ("model.task(x, Decimal('1.5'))", TypeError, "duration must be an integer.*fraction"),
        ("aw.element([1, 2], 0.5 * x)", TypeError, "an integer is needed"),
        ("(x / 2) // 2", TypeError, "an integer is needed"),
        ("model.var([0.5, 'a']) + 1", TypeError, "is symbolic"),
        ("aw.Model(decimals=19)", ValueError, "from 0 to 18"),
        ("aw.Model(decimals='2')", TypeError, "decimals must be an integer"),
    ],
)
def test_errors_name_the_term_and_change_nothing(model, source, error, message):
    x, wide = model.int_var(0, 3, "x"), model.int_var(0, 10**15, "wide")
    model.prefer(x > 3, weight=2)
    names = {"aw": aw, "math": math, "Decimal": Decimal, "Fraction": Fraction}
    with pytest.raises(error, match=message):
        eval(source, {**names, "model": model, "x": x, "wide": wide})
    assert repr(model.solve().penalty) == "2"


@pytest.mark.parametrize("number", [math.inf, math.nan, 1e-9, Decimal("NaN"), Decimal("1e-30")])
def test_a_refused_number_is_still_the_type_error_of_release_1(model, number):
    x = model.int_var(0, 3)
    for build in (lambda: number * x, lambda: x <= number, lambda: aw.dot([number], [x])):
        with pytest.raises(TypeError) as caught:
            build()
        assert isinstance(caught.value, aw.ModelError)
