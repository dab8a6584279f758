"""Place n queens on an n by n board so that none attacks another."""

import sys

import arcwise as aw


def build(n: int) -> tuple[aw.Model, aw.Array]:
    model = aw.Model()
    queens = model.int_vars(n, 0, n - 1, name="q")
    model.add(
        aw.all_different(queens),
        aw.all_different(q + row for row, q in enumerate(queens)),
        aw.all_different(q - row for row, q in enumerate(queens)),
    )
    return model, queens


def main(n: int = 8) -> None:
    model, queens = build(n)
    if result := model.solve():
        for column in result[queens]:
            print(" ".join("Q" if square == column else "." for square in range(n)))
    print(f"{model.count():,} solutions")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
