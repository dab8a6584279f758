"""For `scaling.py`: an easy, satisfiable use of each global constraint, stated in size linear in n.

Each function makes its variables on a model, and gives the constraints.
"""

import arcwise as aw

MODELS = {}  # by name: the function, and an n at ten times which it takes about a second


def at_size(n):
    return lambda function: MODELS.setdefault(function.__name__, (function, n))[0]


def _tasks(model, n, rng, **options):
    return [model.task((0, 20 * n), rng.randint(1, 9), **options) for _ in range(n)]


def _table(rng, kinds):
    return [[rng.randint(1, 5) * (a != b) for b in range(kinds)] for a in range(kinds)]


@at_size(30_000)
def all_different(model, n, rng):
    return aw.all_different(model.int_vars(n, 0, n - 1))


@at_size(2_000)
def all_different_windows(model, n, rng):
    return aw.all_different([model.int_var(it, it + 20) for it in rng.sample(range(n), n)])


@at_size(30_000)
def all_equal(model, n, rng):
    return aw.all_equal(model.int_vars(n, 0, 9))


@at_size(30_000)
def increasing(model, n, rng):
    return aw.increasing(model.int_vars(n, 0, 2 * n), strict=True)


@at_size(20_000)
def lex_less(model, n, rng):
    return aw.lex_less(model.int_vars(n, 0, 9), model.int_vars(n, 0, 9))


@at_size(9_000)
def value_precede(model, n, rng):
    items = model.int_vars(n, 0, 4)
    return aw.value_precede(items, range(5)), items[n - 1] == 4


@at_size(20_000)
def count(model, n, rng):
    return aw.count(model.int_vars(n, 0, 9), 3) == n // 3


@at_size(4_000)
def cardinality(model, n, rng):
    return aw.cardinality(model.int_vars(n, 0, 9), dict.fromkeys(range(10), (n // 20, n // 5)))


@at_size(9_000)
def n_values(model, n, rng):
    return aw.n_values(model.int_vars(n, 0, n)) == n // 2


@at_size(9_000)
def bin_packing(model, n, rng):
    sizes = [rng.randint(1, 9) for _ in range(n)]
    return aw.bin_packing(model.int_vars(n, 0, n // 10 - 1), sizes, [(0, 80)] * (n // 10))


@at_size(200)
def inverse(model, n, rng):
    return aw.inverse(model.int_vars(n, 0, n - 1), model.int_vars(n, 0, n - 1))


@at_size(80_000)
def circuit(model, n, rng):
    return aw.circuit(model.int_vars(n, 0, n - 1))


@at_size(500)
def subcircuit(model, n, rng):
    successors = model.int_vars(n, 0, n - 1)
    return aw.subcircuit(successors), [successors[it] != it for it in range(0, n, 2)]


@at_size(40_000)
def table(model, n, rng):
    rows = [[rng.randrange(100) for _ in range(5)] for _ in range(n)]
    return aw.table(model.int_vars(5, 0, 99), rows)


@at_size(20_000)
def element(model, n, rng):
    return aw.element(model.int_vars(n, 0, 9), model.int_var(0, n - 1)) == 7


@at_size(1_000)
def regular(model, n, rng):
    steps = [(state, value, (state + value) % 5) for state in range(5) for value in range(3)]
    return aw.regular(model.int_vars(n, 0, 2), steps, 0, [3])


@at_size(600)
def runs(model, n, rng):
    days = model.int_vars(n, 0, 2)
    return aw.runs(days, [1, 2], least=2, most=5), aw.runs(days, [0], most=3)


@at_size(1_000)
def avoid(model, n, rng):
    return aw.avoid(model.int_vars(n, 0, 2), [[0, 0, 0], [2, 1], [1, aw.ANY, 1]])


@at_size(10_000)
def sliding_sum(model, n, rng):
    return aw.sliding_sum(model.int_vars(n, 0, 1), 7, least=3, most=5)


@at_size(9_000)
def no_overlap(model, n, rng):
    return aw.no_overlap(_tasks(model, n, rng))


@at_size(10_000)
def setups(model, n, rng):
    kinds = rng.choices(range(8), k=n)
    return aw.no_overlap(_tasks(model, n, rng), setups=_table(rng, 8), kinds=kinds)


@at_size(9_000)
def changeovers(model, n, rng):
    tasks, kinds = _tasks(model, n, rng), rng.choices(range(8), k=n)
    return aw.no_overlap(tasks), aw.changeovers(tasks, _table(rng, 8), kinds=kinds) <= 4 * n


@at_size(10_000)
def cumulative(model, n, rng):
    return aw.cumulative(_tasks(model, n, rng), rng.choices(range(1, 5), k=n), 10)


@at_size(5_000)
def changing_capacity(model, n, rng):
    capacity = {time: rng.randint(4, 10) for time in range(0, 20 * n, 50)}
    return aw.cumulative(_tasks(model, n, rng), rng.choices(range(1, 5), k=n), capacity)


@at_size(100)
def reservoir(model, n, rng):
    tasks = _tasks(model, n, rng)
    events = [event for it in tasks for event in ((it.start, -3), (it.end, 3))]
    return aw.reservoir(events, high=30, initial=10)


@at_size(7_000)
def calendars(model, n, rng):
    nights = aw.Calendar([(day + 16, day + 24) for day in range(0, 20 * n, 24)])
    return aw.no_overlap(_tasks(model, n, rng, calendar=nights))


@at_size(2_000)
def modes(model, n, rng):
    choices = ({it: rng.randint(1, 9) for it in rng.sample(range(10), 3)} for _ in range(n))
    tasks = [model.task((0, 20 * n), it) for it in choices]
    return [aw.no_overlap(it.on(mode) for it in tasks if mode in it.modes) for mode in range(10)]


@at_size(40)
def span(model, n, rng):
    tasks = _tasks(model, n, rng)
    return aw.no_overlap(aw.span(tasks[at : at + 4]) for at in range(0, n, 4))


@at_size(4_000)
def no_overlap_2d(model, n, rng):
    across = [model.task((0, 90), rng.randint(1, 9)) for _ in range(n)]
    return aw.no_overlap_2d(across, _tasks(model, n, rng))


@at_size(2_000)
def routes(model, n, rng):
    """A table of legs would grow as the square, so there is none."""
    fleet, sizes = model.routes(range(n), 10, start=n), rng.choices(range(1, 10), k=n)
    return [fleet.load(sizes, van) <= 7 * n // 10 for van in range(10)]
