"""Solve a hard Sudoku, and show that its solution is the only one."""

import arcwise as aw

PUZZLE = """
8........
..36.....
.7..9.2..
.5...7...
....457..
...1...3.
..1....68
..85...1.
.9....4..
"""


def build(puzzle: str) -> tuple[aw.Model, aw.Array]:
    model = aw.Model()
    grid = model.int_vars((9, 9), 1, 9, name="cell")
    model.add(aw.all_different(row) for row in grid)
    model.add(aw.all_different(column) for column in grid.T)
    model.add(aw.all_different(grid[r : r + 3, c : c + 3]) for r in (0, 3, 6) for c in (0, 3, 6))
    clues = zip(grid.flat, "".join(puzzle.split()), strict=True)
    model.add(cell == int(clue) for cell, clue in clues if clue != ".")
    return model, grid


def main() -> None:
    model, grid = build(PUZZLE)
    for row in model.solve()[grid]:
        print(*row)
    print("Solutions:", model.count())


if __name__ == "__main__":
    main()
