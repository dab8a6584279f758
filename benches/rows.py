"""The benchmark's rows: which instances, which solvers, and how fast Arcwise is to be.

In the default- rows Arcwise gets no option at all, while each peer gets the propagators, search
and parameters that were the fastest of those tried for it.
"""

from harness.spec import Growth, Row, Target
from problems import (
    golomb,
    grid,
    inequalities,
    jobshop,
    quasigroup,
    queens,
    random_binary,
    startup,
    sudoku,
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
    targets = Target(2, ["cpsat", "choco"]), Target(10, ["cpsat", "choco"])
    return Row(f"default-{name}", instances, solvers, getattr(problem, "check", None), *targets)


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


ROWS = [
    mac_row("queens-12", queens, lambda: [12]),
    mac_row("golomb-10", golomb, lambda: [10]),
    learn_row("jobshop-10x10", jobshop, job_shops),
    learn_row("quasigroup-28", grid, quasigroups),
    default_row("queens-12", queens, lambda: [12]),
    default_row("golomb-10", golomb, lambda: [10]),
    default_row("sudoku", grid, sudoku.load),
    default_row("random-binary", random_binary, binary_networks),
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

GROWTHS = [Growth("build-scaling", build_row(100_000), build_row(1_000_000), time=15, memory=11)]


def find(name):
    rows = ROWS + [row for growth in GROWTHS for row in (growth.small, growth.large)]
    return {row.name: row for row in rows}[name]
