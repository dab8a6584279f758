"""The textbook searches: exact counts, how they rank, and their agreement with brute force."""

import random
from collections import Counter
from itertools import combinations, pairwise, product

import pytest

import arcwise as aw
from random_models import NODE_LIMIT, VALUE_ORDERS, VAR_ORDERS, RandomModel
from support import ENGINES, LOCAL_SEARCHES, ctrl_c_after, pigeonhole
from terms import or_else

TEXTBOOK = [name for name in aw.ALGORITHMS if name not in ENGINES + LOCAL_SEARCHES]
ON_ANY_MODEL = [name for name in TEXTBOOK if name != "tree"]


def queens(n):
    model = aw.Model()
    q = model.int_vars(n, 0, n - 1, name="q")
    return model.add(
        (q[i] != q[j]) & (abs(q[i] - q[j]) != j - i) for i, j in combinations(range(n), 2)
    )


def search_all(model, algorithm, **options):
    solutions = model.solutions(algorithm=algorithm, **options)
    return [solution[tuple(model.variables)] for solution in solutions], solutions.stats


def tight_network(rng, size=9, values=3):
    """Random tables on two variables, and now and then on three."""
    model, tables = aw.Model(), []
    x = model.int_vars(size, 0, values - 1)
    for _ in range(rng.randint(size, 2 * size)):
        scope = rng.sample(range(size), rng.choice([2, 2, 2, 3]))
        rows = [row for row in product(range(values), repeat=len(scope)) if rng.random() < 0.27]
        model.add(aw.table([x[at] for at in scope], rows, forbidden=True))
        tables.append((scope, set(rows)))
    expected = [()]
    for last in range(size):
        due = [(scope, rows) for scope, rows in tables if max(scope) == last]
        longer = ((*past, value) for past in expected for value in range(values))
        expected = [t for t in longer if all(tuple(t[at] for at in s) not in r for s, r in due)]
    return model, x, expected


@pytest.mark.parametrize(
    ("name", "checks"),
    {"bt": 46_752, "bj": 41_862, "cbj": 41_128, "fc": 13_024, "bm": 12_308}.items(),
)
def test_checks_on_eight_queens(name, checks):
    solutions, stats = search_all(queens(8), name)
    assert (len(solutions), stats.checks) == (92, checks)


def test_generate_and_test_tries_every_assignment():
    assert search_all(queens(4), "gt")[1].nodes == 4 + 4**2 + 4**3 + 4**4


def test_nodes_and_checks_rank_as_the_theory_says():
    strict = Counter()
    fewer_nodes = [*pairwise(["gt", "bt", "bj", "cbj"]), *pairwise(["bj", "fc", "fc-cbj"])]
    fewer_nodes += [*pairwise(["bt", "graph-bj", "cbj", "vscbj"]), ("fc-cbj", "cffc")]
    fewer_nodes += [*pairwise(["fc", "pla", "gac", "gac-cbj", "cfgac"])]
    for seed in range(80):
        model, _, expected = tight_network(random.Random(seed))
        stats = {}
        for name in {name for pair in fewer_nodes for name in pair} | {"bm"}:
            solutions, stats[name] = search_all(model, name)
            assert solutions == expected, (seed, name)
        for weak, strong in fewer_nodes:
            strict[weak, strong] += stats[weak].nodes > stats[strong].nodes
            # Filtered reasons are other reasons, and only as a rule better ones.
            if strong not in ("vscbj", "cffc", "cfgac"):
                assert stats[weak].nodes >= stats[strong].nodes, (seed, weak, strong)
        assert stats["bm"].nodes == stats["bt"].nodes and stats["bm"].checks <= stats["bt"].checks
    assert all(strict[pair] for pair in fewer_nodes), strict


def any_options(rng, name, variables, solving):
    def var_order():
        orders = [order for order in VAR_ORDERS if order != "activity"]
        return rng.choice([*orders, lambda variable, values: -len(values)])

    def value_order():
        return rng.choice([*VALUE_ORDERS, lambda variable, values: values[len(values) // 2]])

    options = {"seed": rng.randint(0, 99), "value_order": value_order()}
    if name not in ("tree", "cutset"):
        items = rng.choices(variables, k=2)
        options["var_order"] = var_order()
        options["search"] = aw.Branch(items, var_order=var_order(), value_order=value_order())
    if solving:
        options["params"] = {"bounding": "bisect"}
    return {"algorithm": name, **{key: it for key, it in options.items() if rng.randint(0, 1)}}


@pytest.mark.parametrize("name", ON_ANY_MODEL)
def test_many_dead_ends_under_any_order(name):
    for seed in range(40):
        rng = random.Random(seed)
        model, x, expected = tight_network(rng, size=6 if name == "gt" else 9)
        options = any_options(rng, name, model.variables, solving=False)
        assert sorted(found[x.flat] for found in model.solutions(**options)) == expected, options
        on = rng.sample(range(len(x)), 3)
        projected = {tuple(found[at] for at in on) for found in expected}
        assert model.count(on=[x[at] for at in on], **options) == len(projected), options
        weights = [rng.choice([0, 0, -3, 1, 4]) for _ in x]
        costs = (sum(map(int.__mul__, weights, found)) for found in expected)
        model.minimize(aw.sum(w * item for w, item in zip(weights, x, strict=True) if w))
        options = any_options(rng, name, model.variables, solving=True)
        assert model.solve(**options).objective == min(costs, default=None), options


@pytest.mark.parametrize("batch", range(4))
def test_every_kind_of_constraint(batch):
    for seed in range(30 * batch, 30 * (batch + 1)):
        case = RandomModel(rng := random.Random(seed))
        case.post(rng.randint(1, 5), depth=3)
        model, expected, variables = case.model, case.brute_force(), tuple(case.model.variables)
        shown, objective = or_else(case.number(1), None), or_else(case.number(2), None)
        scores = [score for score in map(objective.value, expected) if score is not None]
        model.maximize(objective.expr)
        hint = {x: rng.choice(domain) for x, domain in zip(variables, case.domains, strict=True)}
        for name in ON_ANY_MODEL:
            options = any_options(rng, name, variables, solving=False)
            found = Counter(solution[variables] for solution in model.solutions(**options))
            assert found == Counter(expected), (seed, options)
            assert model.count(on=[shown.expr], **options) == len(set(map(shown.value, expected)))
            options = any_options(rng, name, variables, solving=True)
            result = model.solve(hint=rng.choice([hint, None]), node_limit=NODE_LIMIT, **options)
            assert result.status is (aw.Status.OPTIMAL if scores else aw.Status.INFEASIBLE)
            assert result.objective == max(scores, default=None), (seed, options)


@pytest.mark.parametrize("parents_first", [True, False])
def test_a_tree_needs_no_backtracking(parents_first):
    for seed in range(100):
        rng, model = random.Random(seed), aw.Model()
        x, placed, tables = list(model.int_vars(8, 0, 2)), 1, []
        if not parents_first:
            rng.shuffle(x)
        while placed < len(x):
            scope = [rng.choice(x[:placed]), *x[placed : placed + rng.randint(1, 3)]]
            placed += len(scope) - 1
            for _ in range(rng.randint(0, 2)):
                rows = [row for row in product(range(3), repeat=len(scope)) if rng.random() < 0.6]
                tables.append(aw.table(scope, rows))
        model.add(rng.sample(tables, len(tables)))
        solutions, stats = search_all(model, "tree")
        assert sorted(solutions) == search_all(model, "bt")[0] and stats.failures == 0
        assert model.solve(algorithm="tree").stats.nodes == (len(x) if solutions else 0)


def test_a_cycle_is_refused_by_tree_and_cut_by_cutset(model):
    x = model.int_vars(41, 0, 1)
    model.add(a != b for a, b in pairwise([*x, x[0]]))
    with pytest.raises(aw.ModelError, match=r"cycle.*'cutset'"):
        model.solve(algorithm="tree")
    result = model.solve(algorithm="cutset")
    assert (result.status, result.stats.nodes) == (aw.Status.INFEASIBLE, 2)


def test_dynamic_backtracking_keeps_the_work_in_between(model):
    first, *between, last = model.int_vars(12, 0, 1)
    model.add(a != b for a, b in pairwise(between)).add(first > last)
    dynamic, jumping = (model.solve(algorithm=name).stats.nodes for name in ("dbt", "cbj"))
    assert (dynamic, jumping) == (1 + 15 + 2 + 1 + 1, 2 * (1 + 15) + 2 + 1)


def test_limited_discrepancies_come_in_increasing_number(model):
    model.int_vars(5, 0, 1)
    ones = [sum(found) for found in search_all(model, "lds")[0]]
    assert ones == sorted(ones) and len(ones) == 32


def test_bisection_needs_fewer_solutions(model):
    model.maximize(model.int_var(0, 1000))
    step, bisect = (
        model.solve(algorithm="bt", params={"bounding": it}) for it in ("step", "bisect")
    )
    assert (step.objective, step.stats.solutions) == (1000, 1001)
    assert bisect.objective == 1000 and bisect.stats.solutions <= 11


@pytest.mark.parametrize("name", ["bt", "cffc", "gac", "dbt", "cutset"])
def test_soft_constraints_and_conflicts(model, name):
    x = model.int_vars(3, 0, 1)
    model.prefer(aw.all_different(x), weight=5).prefer(a != b for a, b in combinations(x, 2))
    assert (
        model.solve(algorithm=name, var_order=None, value_order=lambda _, it: it[-1]).penalty == 6
    )
    model.add(x[0] < x[1], x[1] < x[2], x[0] != x[2])
    assert len(model.explain(algorithm=name).constraints) == 2


@pytest.mark.parametrize("name", ON_ANY_MODEL)
def test_limits(name):
    endless = pigeonhole(14)
    result = endless.solve(algorithm=name, node_limit=50)
    assert (result.status, result.stats.nodes) == (aw.Status.UNKNOWN, 50)
    with ctrl_c_after(0.02):
        endless.count(algorithm=name)


def test_what_does_not_apply_is_refused(model):
    x = model.int_var(0, 3)
    strays = {"threads": 2, "arc_consistency": "ac3", "var_order": "activity"}
    for option, value in strays.items():
        with pytest.raises(ValueError, match=r"does not apply to algorithm 'fc'.*time_limit"):
            model.solve(algorithm="fc", **{option: value})
    with pytest.raises(ValueError, match="search does not apply"):
        model.solve(algorithm="tree", search=aw.Branch(x))
    with pytest.raises(ValueError, match="it takes 'bounding'"):
        model.solve(algorithm="fc", params={"restarts": "luby"})
    model.int_var(0, 10**12)
    with pytest.raises(aw.ModelError, match="lists every value"):
        model.solve(algorithm="bt")
