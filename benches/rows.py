"""The benchmark's rows: which instances, which solvers, and how fast Arcwise is to be.

In the default- rows Arcwise gets no option at all, while each peer gets the propagators, search
and parameters that were the fastest of those tried for it.
"""

import itertools

from harness.spec import Growth, Row, Target
from problems import (
    compat,
    golomb,
    graded,
    grid,
    horizon,
    inequalities,
    jobshop,
    jobshop_tasks,
    linear,
    local,
    nonogram,
    prices,
    project,
    quasigroup,
    queens,
    queens_lambdas,
    random_binary,
    replanning,
    roster,
    startup,
    sudoku,
    textbook,
    ward,
)


def mac_row(name, problem, instances):
    """The same model and search tree as Gecode's, so the ratio is the cost of a node."""
    solvers = {"arcwise": problem.arcwise_mac, "gecode": problem.gecode}
    targets = Target(1, ["gecode"]), Target(3, ["gecode"])
    return Row(f"mac-{name}", instances, solvers, getattr(problem, "check", None), *targets)


def learn_row(name, problem, instances):
    solvers = {"arcwise": problem.arcwise_learn, "pumpkin": problem.pumpkin, "cpsat": problem.cpsat}
    targets = Target(2, ["pumpkin"]), Target(2, ["cpsat"])
    return Row(f"learn-{name}", instances, solvers, problem.check, *targets)


def default_row(name, problem, instances):
    names = ("arcwise", "cpsat", "choco", "constraint")
    solvers = {solver: getattr(problem, solver) for solver in names if hasattr(problem, solver)}
    targets = Target(3, ["cpsat", "choco"]), Target(10, ["cpsat", "choco"])
    return Row(f"default-{name}", instances, solvers, getattr(problem, "check", None), *targets)


def global_row(name, problem, instances):
    """Both sides state the problem with their global constraints."""
    solvers = {"arcwise": problem.arcwise, "cpsat": problem.cpsat}
    targets = Target(1, ["cpsat"]), Target(3, ["cpsat"])
    return Row(f"default-{name}", instances, solvers, problem.check, *targets)


def conflict_row(name, faults):
    solvers = {"arcwise": ward.arcwise_conflict, "cpmpy": ward.cpmpy_conflict}
    targets = Target(5, ["cpmpy"]), Target(20, ["cpmpy"])

    def instances():
        return [ward.impossible(fault, seed) for fault in faults for seed in range(2)]

    return Row(name, instances, solvers, ward.check_conflict, *targets)


def rate_row(name, *size):
    def instances():
        return [random_binary.generate(*size, seed) for seed in range(3)]

    return Row(f"rate-{name}", instances, textbook.solvers(name), floor=Target(50, ["constraint"]))


def compat_row(name, program, instances, check, floor, aim=None):
    """One python-constraint program, run on that package and on `arcwise.compat.constraint`."""
    targets = [factor and Target(factor, ["constraint"]) for factor in (floor, aim)]
    return Row(f"compat-{name}", instances, compat.solvers(program), check, *targets)


def space_row(style, form):
    program = compat.space(style, form)
    return compat_row(f"space-{style}-{form}", program, compat.kernels, compat.check_space, 2)


def tree_row(size):
    return Row(f"tree-{size}", lambda: [size], {"arcwise": textbook.tree})


def local_queens_row(n, floor=None, **peers):
    solvers = {"arcwise": local.arcwise_queens, **peers}
    target = floor and Target(floor, list(peers))
    return Row(f"local-queens-{n}", lambda: [n], solvers, local.check_queens, target)


def graded_row(kind, *size):
    return global_row(
        f"graded-{kind}", graded, lambda: [graded.generate(kind, *size, seed) for seed in range(3)]
    )


def linear_row(name, generate, *size):
    solvers = {"arcwise": linear.arcwise, "cpsat": linear.cpsat}
    return Row(f"default-{name}", lambda: [generate(*size, seed) for seed in range(3)], solvers)


def horizon_row(name, length, unit=1):
    return Row(
        f"horizon-{name}",
        lambda: [horizon.generate(length, unit, seed=0)],
        {"arcwise": horizon.arcwise},
        horizon.check,
    )


def horizon_growth(name, unit):
    """From a horizon of 10^3 to one of 10^12, with each duration multiplied by `unit`."""
    small, large = horizon_row(f"{name}-1e3", 10**3), horizon_row(f"{name}-1e12", 10**12, unit)
    return Growth(f"horizon-{name}", small, large, time=2, memory=1.25)


def build_row(size):
    return Row(
        f"build-{size}",
        lambda: [inequalities.generate(size, seed=0)],
        {"arcwise": inequalities.arcwise_build},
    )


def job_shops():
    return [jobshop.generate(10, 10, seed) for seed in range(5)]


def quasigroups():
    return [quasigroup.generate(28, holes, seed) for holes in (10, 11) for seed in range(3)]


def binary_networks():
    densities = (0.2, 0.3, 0.4) * 3
    return [random_binary.generate(30, 15, density, seed) for seed, density in enumerate(densities)]


# The instances below were chosen by CP-SAT's times alone. Seeds run consecutively, and one is left
# out only if CP-SAT did not finish it in 3 s (5 s for a job shop). That bias favours CP-SAT.


def small_task_shops():
    return [jobshop.generate(10, 10, seed) for seed in range(10)]


def large_task_shops():
    return [jobshop.generate(15, 10, seed) for seed in range(10) if seed not in (1, 2, 4, 5, 8)]


def projects(tasks, tight, left_out):
    """One of each of PSPLIB's pairs of resource factor and strength. Most of those take no search,
    so three more of each `tight` pair follow. The seed picks the network's complexity.
    """
    pairs = itertools.product((0.25, 0.5, 0.75, 1), (0.2, 0.5, 0.7, 1))
    cases = [*enumerate(pairs), *itertools.product((16, 17, 18), tight)]
    return [
        project.generate(tasks, (1.5, 1.8, 2.1)[seed % 3], *pair, seed)
        for seed, pair in cases
        if (*pair, seed) not in left_out
    ]


def small_projects():
    return projects(30, tight=[(0.75, 0.2), (1, 0.2)], left_out=[(1, 0.2, 18)])


def large_projects():
    left_out = [(0.75, 0.2, 8), (1, 0.2, 12), (1, 0.5, 13), (1, 0.5, 16)]
    return projects(60, tight=[(0.5, 0.2), (0.75, 0.5), (1, 0.5)], left_out=left_out)


def rosters():
    sizes = [(15, 14), (15, 28), (20, 21), (30, 14), (30, 28)]
    return [roster.generate(nurses, days, seed) for nurses, days in sizes for seed in range(2)]


def rosters_with_wishes():
    return [roster.generate(nurses, 14, seed, wishes=2) for nurses in (15, 20) for seed in range(3)]


def rosters_with_weighted_wishes():
    """Of three seeds each with 20 or 30 nurses and 14 or 28 days, those that CP-SAT finishes."""
    return [roster.with_weighted_wishes(*size) for size in [(20, 14, 200, 0), (30, 28, 200, 1)]]


def wishful_wards():
    sizes = [(15, 14, 200), (20, 14, 300), (20, 28, 300), (30, 28, 500), (35, 28, 800)]
    return [ward.wishful(*size, seed) for size in sizes for seed in range(2)]


def nonograms():
    kinds = [(25, 0.4), (30, 0.45), (35, 0.5), (40, 0.5)]
    return [
        nonogram.generate(size, density, seed)
        for (size, density), seed in itertools.product(kinds, range(3))
        if (size, seed) not in [(30, 1), (30, 2), (40, 2)]
    ]


def sick_wards():
    kinds = itertools.product([(20, 0), (30, 1), (35, 2)], [False, True])
    return [replanning.with_sick_nurse(nurses, kind, seed) for (nurses, seed), kind in kinds]


def understaffed_wards():
    return [replanning.understaffed(*it) for it in itertools.product([20, 30, 35], [False, True])]


def plan_row(name, instances, solvers, check, floor, aim):
    peers = list(solvers)[1:]
    return Row(f"plan-{name}", instances, solvers, check, Target(floor, peers), Target(aim, peers))


def chain_row(length):
    return Row(f"plan-chain-{length}", lambda: [length], {"arcwise": replanning.arcwise_chain})


MILLION_QUEENS = local_queens_row(1_000_000, 1, cpsat=local.cpsat_builds_queens)

ROWS = [
    mac_row("queens-12", queens, lambda: [12]),
    mac_row("golomb-10", golomb, lambda: [10]),
    learn_row("jobshop-10x10", jobshop, job_shops),
    learn_row("quasigroup-28", grid, quasigroups),
    default_row("queens-12", queens, lambda: [12]),
    default_row("golomb-10", golomb, lambda: [10]),
    default_row("sudoku", grid, sudoku.load),
    default_row("random-binary", random_binary, binary_networks),
    global_row("jobshop-10x10", jobshop_tasks, small_task_shops),
    global_row("jobshop-15x10", jobshop_tasks, large_task_shops),
    global_row("project-30", project, small_projects),
    global_row("project-60", project, large_projects),
    global_row("roster", roster, rosters),
    global_row("roster-wishes", roster, rosters_with_wishes),
    global_row("roster-weighted", roster, rosters_with_weighted_wishes),
    global_row("ward-wishes", ward, wishful_wards),
    conflict_row("ward-conflict", ["contract", "rest", "seniors"]),
    conflict_row("ward-headcount", ["day"]),
    plan_row(
        "prices",
        lambda: [prices.generate(40, seed) for seed in range(5)],
        {"arcwise": prices.arcwise, "scaled": prices.scaled},
        None,
        0.9,
        1,
    ),
    plan_row(
        "changes",
        sick_wards,
        {"arcwise": replanning.arcwise_changes, "cpsat": replanning.cpsat_changes},
        replanning.check_changes,
        1,
        3,
    ),
    plan_row(
        "conflict",
        understaffed_wards,
        {"arcwise": replanning.arcwise_conflict, "cpsat": replanning.cpsat_refutation},
        replanning.check_conflict,
        1,
        3,
    ),
    plan_row(
        "check",
        sick_wards,
        {"arcwise": replanning.arcwise_check, "building": replanning.arcwise_build},
        None,
        1,
        10,
    ),
    graded_row("sum", 60, 4, 90),
    graded_row("product", 16, 6, 24),
    graded_row("min", 30, 8, 100),
    global_row("nonogram", nonogram, nonograms),
    linear_row("knapsack-200", linear.knapsack, 200, 1),
    linear_row("knapsack-50x5", linear.knapsack, 50, 5),
    linear_row("assignment-8x48", linear.staffing, 8, 48),
    linear_row("tour-50", linear.tour, 50),
    rate_row("bt", 15, 10, 0.4),
    rate_row("fc", 25, 10, 0.4),
    local_queens_row(200, 100, constraint=local.constraint_queens),
    MILLION_QUEENS,
    Row(
        "local-colouring",
        lambda: [local.graph(100_000, 8, 5, seed=0)],
        {"arcwise": local.arcwise_colouring, "cpsat": local.cpsat_colouring},
        local.check_colouring,
    ),
    Row(
        "local-3-sat",
        lambda: [local.formula(100_000, 350_000, seed=0)],
        {"arcwise": local.arcwise_formula, "cpsat": local.cpsat_formula},
        local.check_formula,
    ),
    Row(
        "default-queens-100000",
        lambda: [100_000],
        {"arcwise": lambda n: local.arcwise_queens(n, "auto")},
        local.check_queens,
    ),
    Row(
        "threads-queens-14",
        lambda: [14],
        {"arcwise": queens.arcwise_on_two, "alone": queens.arcwise},
        floor=Target(1.7, ["alone"]),
        aim=Target(1.95, ["alone"]),
    ),
    Row(
        "default-queens-lambdas-10",
        lambda: [queens_lambdas.generate(10)],
        {"arcwise": queens_lambdas.arcwise, "constraint": queens_lambdas.constraint},
        queens_lambdas.check,
        floor=Target(30, ["constraint"]),
        aim=Target(100, ["constraint"]),
    ),
    compat_row("queens-10", compat.queens, lambda: [10], queens_lambdas.check, 20, 100),
    compat_row("sudoku", compat.sudoku, sudoku.load, grid.check, 20, 100),
    *itertools.starmap(space_row, itertools.product(("strings", "lambdas"), compat.FORMS)),
    Row(
        "inequalities",
        lambda: [inequalities.generate(100_000, seed=0)],
        {"arcwise": inequalities.arcwise, "cpsat": inequalities.cpsat_build},
        inequalities.check,
        floor=Target(1, ["cpsat"]),
        aim=Target(3, ["cpsat"]),
    ),
    Row(
        "import",
        lambda: [None],
        {"arcwise": startup.arcwise, "cpsat": startup.cpsat},
        floor=Target(10, ["cpsat"]),
        aim=Target(50, ["cpsat"]),
    ),
]

GROWTHS = [
    Growth("build-scaling", build_row(100_000), build_row(1_000_000), time=15, memory=11),
    Growth("tree-scaling", tree_row(100_000), tree_row(1_000_000), time=15, memory=11),
    Growth("local-scaling", local_queens_row(100_000), MILLION_QUEENS, time=25, memory=11),
    Growth("plan-chain-scaling", chain_row(2_000), chain_row(20_000), time=15, memory=11),
    horizon_growth("slack", unit=1),
    horizon_growth("scaled", unit=10**9),
]


def find(name):
    rows = ROWS + [row for growth in GROWTHS for row in (growth.small, growth.large)]
    return {row.name: row for row in rows}[name]
