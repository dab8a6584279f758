"""Template design: print an order of cat-food cartons on as few sheets as possible.

A template lays out nine cartons on a sheet, in any mix of designs. More templates waste less card.
The problem and its data are from Barbara Smith's lecture notes on constraint programming.
"""

import arcwise as aw

SLOTS = 9
# In thousands of cartons.
ORDER = {
    "Liver": 250,
    "Rabbit": 255,
    "Tuna": 260,
    "Chicken Twin": 500,
    "Pilchard Twin": 500,
    "Chicken": 800,
    "Pilchard": 1100,
}


def build(templates: int) -> tuple[aw.Model, aw.Array, aw.Array]:
    """Return the model, each template's slots by design, and its run in thousands of sheets."""
    model = aw.Model()
    slots = model.int_vars((templates, len(ORDER)), 0, SLOTS, name="slots")
    runs = model.int_vars(templates, 1, max(ORDER.values()), name="run")
    sheets = aw.sum(runs)
    model.add(aw.sum(template) == SLOTS for template in slots)
    for design, quantity in zip(slots.T, ORDER.values(), strict=True):
        printed = aw.dot(runs, design)
        model.add(printed >= quantity)
        # Implied: one design's surplus is at most the whole surplus.
        model.add(printed - quantity <= SLOTS * sheets - sum(ORDER.values()))
    # Templates are interchangeable, so put them in order.
    model.add(runs[:-1] <= runs[1:])
    model.minimize(sheets)
    return model, slots, runs


def main() -> None:
    for templates in (1, 2, 3):
        model, slots, runs = build(templates)
        result = model.solve()
        print(f"{templates} template(s): {result.objective} thousand sheets")
        for layout, run in zip(result[slots], result[runs], strict=True):
            print(f"  {layout} x {run}")


if __name__ == "__main__":
    main()
