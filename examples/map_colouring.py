"""Colour the map of Australia so that no two neighbours match."""

import arcwise as aw

REGIONS = ["WA", "NT", "SA", "Q", "NSW", "V", "T"]
BORDERS = [
    ("WA", "NT"),
    ("WA", "SA"),
    ("NT", "SA"),
    ("NT", "Q"),
    ("SA", "Q"),
    ("SA", "NSW"),
    ("SA", "V"),
    ("Q", "NSW"),
    ("NSW", "V"),
]


def build(colours: list[str]):
    model = aw.Model()
    colour = model.vars(REGIONS, colours, name="colour")
    model.add(colour[a] != colour[b] for a, b in BORDERS)
    return model, colour


def main() -> None:
    model, colour = build(["red", "green", "blue"])
    print(model.solve()[colour])
    print(model.count(), "colourings")


if __name__ == "__main__":
    main()
