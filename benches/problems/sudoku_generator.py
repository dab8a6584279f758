"""Writes sudokus.txt: the hardest of many random minimal Sudokus. It takes half a minute.

Run `python benches/problems/sudoku_generator.py`. A Sudoku is solved here as an exact cover, in
which bit `9 * cell + digit` of an integer stands for placing that digit in that cell.
"""

import functools
import operator
import random
from pathlib import Path

SEED, DRAWN, KEPT = 0, 1000, 50


def _needs():
    """For each cell, and each digit of each row, column and box: the placements that fill it."""
    needs = {}
    for placement in range(729):
        cell, digit = divmod(placement, 9)
        row, column = divmod(cell, 9)
        box = (row // 3, column // 3)
        for key in (cell, ("row", row, digit), ("column", column, digit), (box, digit)):
            needs[key] = needs.get(key, 0) | 1 << placement
    return list(needs.values())


NEEDS = _needs()
RIVALS = [
    functools.reduce(operator.or_, (need for need in NEEDS if need >> placement & 1))
    for placement in range(729)
]


class Search:
    """Backtracking on the need with the fewest placements left, counting its guesses."""

    def __init__(self, rng=None):
        self.rng = rng
        self.guesses = 0

    def solutions(self, clues, banned=0):
        free, placed = (1 << 729) - 1 & ~banned, 0
        for clue in clues:
            free &= ~RIVALS[clue]
            placed |= 1 << clue
        return self._extend(free, placed, NEEDS)

    def _extend(self, free, placed, needs):
        before = None
        while placed != before:
            before = placed
            needs = [need for need in needs if not need & placed]
            for need in needs:
                options = need & free
                if not options and not need & placed:
                    return
                if options.bit_count() == 1:
                    free &= ~RIVALS[options.bit_length() - 1]
                    placed |= options
        if not needs:
            yield _members(placed)
            return
        choices = _members(min((need & free for need in needs), key=int.bit_count))
        if self.rng:
            self.rng.shuffle(choices)
        for choice in choices:
            self.guesses += 1
            yield from self._extend(free & ~RIVALS[choice], placed | 1 << choice, needs)


def _members(bits):
    members = []
    while bits:
        members.append(bits.bit_length() - 1)
        bits ^= 1 << members[-1]
    return members


def minimal_puzzle(rng):
    """Drop each clue of a random full grid in turn, unless that lets in a second solution."""
    clues = next(Search(rng).solutions([]))
    for clue in rng.sample(clues, len(clues)):
        others = [other for other in clues if other != clue]
        if next(Search().solutions(others, banned=1 << clue), None) is None:
            clues = others
    return clues


def hardness(clues):
    """The guesses needed to find the solution and to prove that it is the only one."""
    search = Search()
    (_,) = search.solutions(clues)
    return search.guesses


def as_text(clues):
    digits = dict(divmod(clue, 9) for clue in clues)
    return "".join(str(digits[cell] + 1) if cell in digits else "." for cell in range(81))


if __name__ == "__main__":
    rng = random.Random(SEED)
    puzzles = sorted((minimal_puzzle(rng) for _ in range(DRAWN)), key=hardness)[-KEPT:]
    Path(__file__).with_name("sudokus.txt").write_text("".join(f"{as_text(p)}\n" for p in puzzles))
    print(f"kept {KEPT} puzzles of {hardness(puzzles[0])} to {hardness(puzzles[-1])} guesses")
