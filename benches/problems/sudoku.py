"""Hard Sudokus, as written by sudoku_generator.py. Their models are in grid.py."""

from pathlib import Path

from problems.grid import Grid, rows_and_columns


def load():
    boxes = [
        [9 * (top + row) + left + column for row in range(3) for column in range(3)]
        for top in (0, 3, 6)
        for left in (0, 3, 6)
    ]
    units = rows_and_columns(9) + boxes
    lines = Path(__file__).with_name("sudokus.txt").read_text().split()
    return [Grid(9, [None if c == "." else int(c) - 1 for c in line], units) for line in lines]
