"""Find the shortest ruler on which no two pairs of marks are the same distance apart."""

import sys
from itertools import combinations

import arcwise as aw


def build(n: int) -> tuple[aw.Model, aw.Array]:
    model = aw.Model()
    marks = model.int_vars(n, 0, n * n, name="mark")
    model.add(marks[0] == 0, marks[:-1] < marks[1:])
    distance = {(i, j): marks[j] - marks[i] for i, j in combinations(range(n), 2)}
    model.add(aw.all_different(distance.values()))
    # Implied: k different gaps add up to at least 1 + 2 + ... + k.
    model.add(d >= (j - i) * (j - i + 1) // 2 for (i, j), d in distance.items())
    if n > 2:
        # Of a ruler and its mirror image, keep one.
        model.add(distance[0, 1] < distance[n - 2, n - 1])
    model.minimize(marks[-1])
    return model, marks


def main(n: int = 8) -> None:
    model, marks = build(n)
    result = model.solve(on_solution=lambda solution: print(solution[marks]))
    print(f"{result.status.name}: length {result.objective}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
