"""Counts far beyond listing are exact, and samples are uniform."""

import math
import random
from collections import Counter
from itertools import combinations, pairwise

import pytest

import arcwise as aw
import queens
from commands import answer, write


def fibonacci(n):
    a, b = 0, 1
    for _ in range(n):
        a, b = b, a + b
    return a


@pytest.mark.parametrize("threads", [1, 2])
def test_a_long_chain_of_clauses(model, threads):
    x = model.bool_vars(5000)
    model.add(a | b for a, b in pairwise(x))
    assert model.count(threads=threads) == fibonacci(5002)
    assert model.count(on=x[::2], threads=threads) == 2**2500


def test_the_command_line_counts_by_components(tmp_path):
    clauses = "".join(f"{at} {at + 1} 0\n" for at in range(1, 200))
    path = write(tmp_path, "chain.cnf", f"p cnf 200 199\n{clauses}")
    assert answer("arcwise", "solve", path, "--count") == f"{fibonacci(202)}\n"


def test_colourings_of_a_cycle(model):
    x = model.int_vars(101, 0, 4)
    assert model.add(a != b for a, b in pairwise([*x, x[0]])).count() == 4**101 - 4


def test_a_budget(model):
    rng, x, ways = random.Random(0), model.int_vars(40, 0, 2), Counter({0: 1})
    prices = [rng.randint(1, 20) for _ in x]
    for price in prices:
        ways = sum(
            (Counter({it + k * price: n for it, n in ways.items()}) for k in range(3)), Counter()
        )
    assert model.count(assume=aw.dot(prices, x) == 300) == ways[300]
    assert model.count(assume=aw.dot(prices, x) <= 300) == sum(ways[it] for it in range(301))


@pytest.mark.parametrize(
    ("size", "values", "rule", "expected"),
    [
        (13, 13, aw.all_different, math.factorial(13)),
        (30, 30, aw.increasing, math.comb(59, 30)),
        (40, 3, lambda x: aw.count(x, 1) == 15, math.comb(40, 15) * 2**25),
        (30, 3, lambda x: aw.cardinality(x, {0: 10, 1: 10}), math.comb(30, 10) * math.comb(20, 10)),
        (90, 2, lambda x: aw.avoid(x, [[1, 1]]), fibonacci(92)),
        (30, 9, lambda x: aw.max(x) == 7, 8**30 - 7**30),
        (25, 4, lambda x: aw.n_values(x) == 2, 6 * (2**25 - 2)),
        (2, 10**15, lambda x: (x[0] < 5) | (x[1] != 7), 10**30 - 10**15 + 5),
    ],
)
def test_globals_and_wide_domains(model, size, values, rule, expected):
    assert model.add(rule(model.int_vars(size, 0, values - 1))).count(time_limit=60) == expected


def test_random_clauses_count_as_listing_does():
    """Near the threshold many components have no solution, and the nogoods cross between them."""
    for seed in range(150):
        rng, model = random.Random(seed), aw.Model()
        x = model.bool_vars(36)
        for _ in range(rng.randint(70, 130)):
            first = rng.randrange(6) * 6
            near = [*x[first : first + 6], rng.choice(x[:3])]
            model.add(aw.any_of(it if rng.randint(0, 1) else ~it for it in rng.sample(near, 3)))
        session, on = model.session(), rng.choice([None, x[::2]])
        for _ in range(3):
            assume = [it == rng.randint(0, 1) for it in rng.sample(list(x), rng.randint(2, 4))]
            assert session.count(on=on, assume=assume) == model.count(
                on=on, assume=assume, algorithm="mac"
            ), seed


def chi_square_excess(drawn, outcomes):
    """By how many standard deviations the statistic exceeds what uniform draws would give."""
    tally, expected = Counter(drawn), len(drawn) / len(outcomes)
    assert set(tally) <= set(outcomes)
    statistic = sum((tally[it] - expected) ** 2 / expected for it in outcomes)
    return (statistic - len(outcomes) + 1) / math.sqrt(2 * len(outcomes) - 2)


def lopsided():
    """One value of the first variable has most of the solutions."""
    model = aw.Model()
    gate, extras, size = model.bool_var(), model.bool_vars(4), model.var([1, 2, 3, 8, 1000])
    model.add(it.implies(gate) for it in extras)
    model.add(aw.dot([3, 2, 2, 1], extras) + size % 7 <= 7)
    return model, (gate, *extras, size)


@pytest.mark.parametrize("options", [{}, {"algorithm": "mac"}])
def test_samples_are_uniform(options):
    model, items = lopsided()
    for on in [None, items[:3], (items[0], aw.sum(items[1:5]))]:
        shown = items if on is None else on
        outcomes = [it[shown] for it in model.solutions(on=on)]
        drawn = [
            it[shown] for at in range(10) for it in model.sample(2000, on=on, seed=at, **options)
        ]
        assert abs(chi_square_excess(drawn, outcomes)) < 3.5
    # Neighbours in the list are independent.
    pairs = list(zip(drawn[::2], drawn[1::2], strict=True))
    assert abs(chi_square_excess(pairs, [(a, b) for a in outcomes for b in outcomes])) < 3.5


def test_a_random_search_is_not_uniform():
    model, items = lopsided()
    orders = {"var_order": "random", "value_order": "random", "algorithm": "mac"}
    drawn = [model.solve(seed=seed, **orders)[items] for seed in range(2000)]
    assert chi_square_excess(drawn, [it[items] for it in model.solutions()]) > 10


def test_samples_are_uniform_beyond_any_word(model):
    x = model.bool_vars(300)
    model.add(a | b for a, b in pairwise(x))
    share = fibonacci(151) * fibonacci(150) / fibonacci(302)
    drawn = sum(not it[x[150]] for it in model.sample(4000))
    assert abs(drawn - 4000 * share) < 3.5 * math.sqrt(4000 * share * (1 - share))


def test_samples_repeat_by_seed():
    model, _ = queens.build(8)
    session = model.session()
    assert model.sample(20, seed=4) == model.sample(20, seed=4) != model.sample(20, seed=5)
    assert session.sample(20, seed=4) == session.sample(20, seed=4)
    assert model.sample(0) == queens.build(3)[0].sample(5) == []


def test_a_limit_gives_no_false_count(model):
    x = model.int_vars(60, 0, 5)
    model.add(a != b for a, b in random.Random(0).sample(list(combinations(x, 2)), 200))
    with pytest.raises(aw.LimitReached, match="there may be more"):
        model.count(node_limit=20_000)
