"""Quasigroup completions: Latin squares with balanced holes. Their models are in grid.py."""

import itertools
import random

from problems.grid import Grid, rows_and_columns


def generate(order, holes_per_line, seed):
    """Punch the same number of holes in every row and column, which makes completion hardest."""
    rng = random.Random(seed)
    square, pattern = latin_square(order, rng), latin_square(order, rng)
    cells = [None if p < holes_per_line else v for v, p in zip(square, pattern, strict=True)]
    return Grid(order, cells, rows_and_columns(order))


def latin_square(order, rng):
    """A random Latin square, row by row, after order^3 moves of Jacobson and Matthews's walk.

    The square is a cube of zeros and ones with a sum of one along every line. A move adds and
    subtracts one at alternate corners of a box; it may leave a -1, which the next move starts from.
    """
    span = range(order)
    pairs = list(itertools.product(span, repeat=2))
    # Where the ones are, along the lines in each of the three directions.
    values = {(r, c): [(r + c) % order] for r, c in pairs}
    columns = {(r, v): [(v - r) % order] for r, v in pairs}
    rows = {(c, v): [(v - c) % order] for c, v in pairs}

    def mark(change, r, c, v):
        change(values[r, c], v)
        change(columns[r, v], c)
        change(rows[c, v], r)

    negative, moves = None, 0
    while negative or moves < order**3:
        r, c, v = negative or [rng.randrange(order) for _ in range(3)]
        if v in values[r, c]:
            continue
        r2, c2, v2 = (rng.choice(line) for line in (rows[c, v], columns[r, v], values[r, c]))
        if not negative:
            mark(list.append, r, c, v)
        for corner in ((r, c2, v2), (r2, c, v2), (r2, c2, v)):
            mark(list.append, *corner)
        for corner in ((r2, c, v), (r, c2, v), (r, c, v2)):
            mark(list.remove, *corner)
        negative = None if v2 in values[r2, c2] else (r2, c2, v2)
        if not negative:
            mark(list.remove, r2, c2, v2)
        moves += 1
    return [values[pair][0] for pair in pairs]
