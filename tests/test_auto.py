"""Problems that only one part of `auto` can finish within a limit on nodes."""

import itertools
import random

import pytest

import arcwise as aw
import golomb


def test_an_assignment_is_proved_by_its_relaxation(model):
    rng, size = random.Random(0), 25
    # Every assignment pays each row's and each column's price once, and only one pays no more.
    rows, columns = ([rng.randrange(500) for _ in range(size)] for _ in range(2))
    best = rng.sample(range(size), size)
    costs = [
        [rows[i] + columns[j] + (j != best[i]) * rng.randint(1, 50) for j in range(size)]
        for i in range(size)
    ]
    jobs = model.int_vars(size, 0, size - 1)
    model.add(aw.all_different(jobs))
    model.minimize(aw.sum(aw.element(row, job) for row, job in zip(costs, jobs, strict=True)))
    result = model.solve(node_limit=50_000)
    assert (result.status, result[jobs]) == (aw.Status.OPTIMAL, best)


def test_a_knapsack_agrees_with_dynamic_programming(model):
    rng, room = random.Random(1), 2500
    weights = [rng.randint(1, 100) for _ in range(100)]
    profits = [weight + rng.randint(1, 60) for weight in weights]
    most = [0] * (room + 1)
    for weight, profit in zip(weights, profits, strict=True):
        for left in range(room, weight - 1, -1):
            most[left] = max(most[left], most[left - weight] + profit)
    taken = model.bool_vars(100)
    model.add(aw.dot(weights, taken) <= room).maximize(aw.dot(profits, taken))
    result = model.solve(node_limit=200_000)
    assert (result.status, result.objective) == (aw.Status.OPTIMAL, most[room])


@pytest.mark.parametrize("seed", range(3))
def test_lot_sizing_agrees_with_dynamic_programming(model, seed):
    rng, total, optimum, leftovers = random.Random(seed), 0, 0, []
    for _ in range(3):
        demands = [rng.randint(10, 50) for _ in range(14)]
        setups = [rng.randint(100, 400) for _ in demands]
        stock, least = 0, [0]
        for now, (demand, setup) in enumerate(zip(demands, setups, strict=True)):
            made, left = model.int_vars(2, 0, sum(demands))
            model.add(stock + made == demand + left)
            total, stock = total + setup * (made > 0) + 2 * left, left
            held = [
                sum(2 * (t - s) * demands[t] for t in range(s, now + 1)) for s in range(now + 1)
            ]
            least.append(min(map(sum, zip(least, setups, held, strict=False))))
        optimum += least[-1]
        leftovers.append(stock)
    # The best plan leaves nothing over. This only keeps the products from being solved apart.
    model.add(aw.sum(leftovers) <= 5)
    result = model.minimize(total).solve(node_limit=1_000_000)
    assert (result.status, result.objective) == (aw.Status.OPTIMAL, optimum)


def test_many_separate_penalties_are_proved_by_their_cores(model):
    broken = []
    for _ in range(60):
        a, b, c = model.int_vars(3, 0, 1)
        broken += [a == b, b == c, a == c]
    result = model.minimize(aw.sum(broken)).solve(node_limit=200_000)
    assert (result.status, result.objective) == (aw.Status.OPTIMAL, 60)


def test_too_few_colours_for_a_clique(model):
    colours = model.int_vars(20, 0, 18)
    model.add(a != b for a, b in itertools.combinations(colours, 2))
    assert model.count(node_limit=10) == 0


def test_interchangeable_colours_are_all_counted_and_a_hint_is_followed(model):
    colours = model.int_vars(3, 0, 2)
    model.add(a != b for a, b in itertools.combinations(colours, 2))
    assert model.count() == 6
    assert model.solve(hint={colours[0]: 2, colours[1]: 1})[colours] == [2, 1, 0]


def test_variables_that_presolve_removes_keep_their_values(model):
    x, y, is_high = model.int_var(0, 9), model.int_var(5, 20), model.bool_var()
    model.add(y == 12 - x, is_high == (x >= 7))
    found = sorted(solution[[x, y, is_high]] for solution in model.solutions())
    assert found == [[value, 12 - value, value == 7] for value in range(8)]
    assert model.solve(hint={y: 6})[x] == 6


def test_a_run_repeats_exactly():
    def run():
        model, marks = golomb.build(12)
        result = model.solve(node_limit=100_000)
        return result[marks], result.bound, result.stats.failures, result.stats.propagations

    assert run() == run()


def test_rows_with_huge_weights_do_not_stall_the_relaxation(model):
    flags = model.bool_vars(700)
    for flag in flags:
        total = aw.sum(model.int_vars(3, 0, 10**7))
        model.add(total >= 2, total <= 10**7 * flag + 1)
    result = model.minimize(aw.sum(flags)).solve(node_limit=100_000)
    assert (result.status, result.objective) == (aw.Status.OPTIMAL, 700)
