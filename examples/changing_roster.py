"""One roster through a week: made, kept as JSON, edited by hand, and changed as things go wrong."""

import json
from decimal import Decimal
from itertools import pairwise

import arcwise as aw

# Each nurse's hourly wage.
WAGES = {"Ann": Decimal("24.50"), "Bo": Decimal("21.75"), "Cy": Decimal("19.99")}
WAGES |= {"Di": Decimal("22.10"), "Ed": Decimal("20.40"), "Flo": Decimal("23.25")}
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
SHIFTS = ["off", "day", "night"]
# Hours in a shift, and at most in a week.
SHIFT, CONTRACT = Decimal("7.5"), Decimal("37.5")


def build(day_cover=2):
    """Give the model and its variables."""
    model = aw.Model()
    shift = model.vars((WAGES, DAYS), SHIFTS, name="shift")
    for day in DAYS:
        staff = [shift[nurse, day] for nurse in WAGES]
        model.add(aw.count(staff, "day") >= day_cover, aw.count(staff, "night") >= 1, name="cover")
    for nurse in WAGES:
        week = [shift[nurse, day] for day in DAYS]
        model.add(hours(shift, nurse) <= CONTRACT, name="contract")
        model.add(((a == "night").implies(b != "day") for a, b in pairwise(week)), name="rest")
    return model, shift


def hours(shift, nurse):
    return SHIFT * aw.sum(shift[nurse, day] != "off" for day in DAYS)


def wages(shift):
    return aw.sum(wage * hours(shift, nurse) for nurse, wage in WAGES.items())


def show(plan):
    print("     ", *(f"{day:5}" for day in DAYS))
    for nurse in WAGES:
        print(f"{nurse:5}", *(f"{plan[f'shift[{nurse},{day}]']:5}" for day in DAYS))


def main() -> None:
    model, shift = build()
    cheapest = model.minimize(wages(shift)).solve()
    kept = json.dumps(cheapest.solution.to_dict())
    print(f"The cheapest week costs {cheapest.objective:.2f}.")

    # Days later, with the model built again.
    plan, (model, shift) = json.loads(kept), build()
    show(plan)
    print("\nBy hand, Cy is given Sunday off and Saturday night.")
    print(model.check(plan | {"shift[Cy,Sat]": "night", "shift[Cy,Sun]": "off"}))

    sick = next(nurse for nurse in WAGES if plan[f"shift[{nurse},Wed]"] != "off")
    model.add(shift[sick, "Wed"] == "off", name="sick")
    mended = model.minimize(model.changes(plan)).solve(hint=plan)
    print(f"\n{sick} is sick on Wednesday. The fewest changes are {mended.objective}:")
    for name, value in mended.solution.to_dict().items():
        if value != plan[name]:
            print(f"    {name}: {plan[name]} -> {value}")

    model, shift = build(day_cover=4)
    print("\nThe ward now needs four nurses by day.")
    print(model.explain(grouped=True))
    print(model.relax("cover", by="amount").relaxed)


if __name__ == "__main__":
    main()
