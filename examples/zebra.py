"""The zebra puzzle: five houses in a row. Who drinks water, and who owns the zebra?"""

import arcwise as aw

PEOPLE = ["Englishman", "Spaniard", "Ukrainian", "Norwegian", "Japanese"]
COLOURS = ["red", "green", "ivory", "yellow", "blue"]
PETS = ["dog", "snails", "fox", "horse", "zebra"]
DRINKS = ["coffee", "tea", "milk", "orange juice", "water"]
SMOKES = ["Old Gold", "Kools", "Chesterfield", "Lucky Strike", "Parliament"]


def build():
    """Return the model, and for each attribute the number of the house that has it."""
    model = aw.Model()
    groups = [PEOPLE, COLOURS, PETS, DRINKS, SMOKES]
    house = model.int_vars([thing for group in groups for thing in group], 1, 5, name="house")
    model.add(aw.all_different(house[thing] for thing in group) for group in groups)
    model.add(
        house["Englishman"] == house["red"],
        house["Spaniard"] == house["dog"],
        house["coffee"] == house["green"],
        house["Ukrainian"] == house["tea"],
        house["green"] == house["ivory"] + 1,
        house["Old Gold"] == house["snails"],
        house["Kools"] == house["yellow"],
        house["milk"] == 3,
        house["Norwegian"] == 1,
        abs(house["Chesterfield"] - house["fox"]) == 1,
        abs(house["Kools"] - house["horse"]) == 1,
        house["Lucky Strike"] == house["orange juice"],
        house["Japanese"] == house["Parliament"],
        abs(house["Norwegian"] - house["blue"]) == 1,
    )
    return model, house


def main() -> None:
    model, house = build()
    for solution in model.solutions():
        resident = {solution[house[person]]: person for person in PEOPLE}
        print(f"The {resident[solution[house['water']]]} drinks water.")
        print(f"The {resident[solution[house['zebra']]]} owns the zebra.")


if __name__ == "__main__":
    main()
