"""Fill a partial grid so that each unit holds every value once: the models of Sudoku and of
quasigroup completion.
"""

import itertools
from dataclasses import dataclass

from harness.solvers import arcwise_outcome, choco_outcome, cpsat_outcome
from harness.spec import Outcome


@dataclass
class Grid:
    order: int
    cells: list[int | None]  # row by row: a value below `order`, or None for a hole
    units: list[list[int]]

    def bounds(self):
        return [(0, self.order - 1) if cell is None else (cell, cell) for cell in self.cells]

    def candidates(self):
        """For each hole, the values that no given of its units has taken."""
        holes = {i: set(range(self.order)) for i, cell in enumerate(self.cells) if cell is None}
        for unit in self.units:
            taken = {self.cells[i] for i in unit}
            for i in holes.keys() & unit:
                holes[i] -= taken
        return {i: sorted(values) for i, values in holes.items()}

    def choices(self):
        """Groups of (hole, value) pairs; a solution takes exactly one pair from each group."""
        candidates = self.candidates()
        groups = [[(i, value) for value in values] for i, values in candidates.items()]
        for unit in self.units:
            places = {}
            for i in unit:
                for value in candidates.get(i, ()):
                    places.setdefault(value, []).append((i, value))
            groups += places.values()
        return groups

    def filled(self, pairs):
        values = dict(pairs)
        return [values.get(i, cell) for i, cell in enumerate(self.cells)]


def rows_and_columns(order):
    rows = [list(range(row * order, (row + 1) * order)) for row in range(order)]
    return rows + [list(column) for column in zip(*rows, strict=True)]


def check(grid, outcome):
    values = outcome.solution
    kept = all(cell in (None, value) for cell, value in zip(grid.cells, values, strict=True))
    every_value = list(range(grid.order))
    return kept and all(sorted(values[i] for i in unit) == every_value for unit in grid.units)


def arcwise_model(grid):
    import arcwise as aw

    model = aw.Model()
    cells = [model.int_var(lo, hi) for lo, hi in grid.bounds()]
    model.add(aw.all_different([cells[i] for i in unit]) for unit in grid.units)
    return model, cells


def arcwise(grid, **options):
    model, cells = arcwise_model(grid)
    return arcwise_outcome(model.solve(**options), cells)


def arcwise_learn(grid):
    return arcwise(grid, algorithm="learn")


def cpsat(grid):
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    cells = [model.new_int_var(lo, hi, "") for lo, hi in grid.bounds()]
    for unit in grid.units:
        model.add_all_different([cells[i] for i in unit])
    return cpsat_outcome(model, cells)


def choco(grid):
    import pychoco

    model = pychoco.Model()
    cells = [model.intvar(lo, hi) for lo, hi in grid.bounds()]
    for unit in grid.units:
        model.all_different([cells[i] for i in unit], "AC").post()
    return choco_outcome(model.get_solver(), cells)


def pumpkin(grid):
    """As clauses: its all-different is pairwise, and many times slower here."""
    from pumpkin_solver import Model, SatisfactionResult, constraints

    model = Model()
    tag = model.new_constraint_tag()
    groups = grid.choices()
    taken = {pair: model.new_boolean_variable() for pair in sorted(set().union(*groups))}
    for group in groups:
        literals = [taken[pair] for pair in group]
        model.add_constraint(constraints.Clause(literals, tag))
        for a, b in itertools.combinations(literals, 2):
            model.add_constraint(constraints.Clause([a.negate(), b.negate()], tag))
    match model.satisfy():
        case SatisfactionResult.Satisfiable(found):
            return Outcome(True, grid.filled(p for p, b in taken.items() if found.bool_value(b)))
    return Outcome(False)


def constraint(grid):
    from constraint import AllDifferentConstraint, Problem

    problem = Problem()
    candidates = grid.candidates()
    for i, cell in enumerate(grid.cells):
        problem.addVariable(i, candidates.get(i, [cell]))
    for unit in grid.units:
        problem.addConstraint(AllDifferentConstraint(), [i for i in unit if i in candidates])
    solution = problem.getSolution()
    if solution is None:
        return Outcome(False)
    return Outcome(True, [solution[i] for i in range(len(grid.cells))])
