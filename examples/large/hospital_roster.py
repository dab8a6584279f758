"""Roster 40 nurses for four weeks, at the least cost in missing cover and unmet wishes."""

import random
from dataclasses import dataclass

import arcwise as aw

HOURS = {"off": 0, "early": 8, "day": 6, "late": 8, "night": 10}
WORK = ["early", "day", "late", "night"]
# The share of all nurses that each shift needs on a weekday. Weekends need fewer.
NEEDED = {"early": 0.22, "day": 0.14, "late": 0.18, "night": 0.12}
TOO_FEW, TOO_MANY, SPLIT_WEEKEND = 100, 5, 10
LONGEST_WEEK = 48
TOO_LITTLE_REST = [
    ["late", {"early", "day"}],
    ["night", {"early", "day", "late"}],
    ["night", "off", set(WORK)],
]


@dataclass
class Nurse:
    hours: tuple[int, int]
    """The fewest and the most over the whole plan."""
    longest_stint: int
    most_nights: int
    leave: list[int]
    wishes: list[tuple[int, str, int]]
    """A day, the shift wished for, and the weight of the wish."""


@dataclass
class Ward:
    days: range
    """From a Monday."""
    nurses: list[Nurse]
    cover: dict[tuple[int, str], int]


def generate(nurses=40, weeks=4, seed=1):
    rng, days = random.Random(seed), range(7 * weeks)

    def nurse():
        weekly = rng.choice([38, 38, 38, 28])
        return Nurse(
            hours=((weekly - 10) * weeks, weekly * weeks),
            longest_stint=rng.choice([4, 5, 5, 6]),
            most_nights=rng.choice([0, 2, 2, 3]) * weeks,
            leave=rng.sample(days, weeks // 2),
            wishes=[
                (day, rng.choice(["off", "off", *WORK]), rng.randint(1, 3))
                for day in rng.sample(days, 2 * weeks)
            ],
        )

    cover = {
        (day, shift): round(nurses * share * (1 if day % 7 < 5 else 0.7) * rng.uniform(0.85, 1.15))
        for day in days
        for shift, share in NEEDED.items()
    }
    return Ward(days, [nurse() for _ in range(nurses)], cover)


def build(ward):
    """Return the model, and the shifts by nurse and day."""
    model, costs = aw.Model(), []
    shifts = model.vars((len(ward.nurses), len(ward.days)), list(HOURS), name="shift")
    for nurse, row in zip(ward.nurses, shifts, strict=True):
        hours = [aw.element(HOURS, shift) for shift in row]
        model.add(
            aw.runs(row, WORK, least=2, most=nurse.longest_stint, open_ends=True),
            aw.runs(row, ["night"], least=2, most=3, open_ends=True),
            aw.avoid(row, TOO_LITTLE_REST),
            aw.sliding_sum(hours, 7, most=LONGEST_WEEK),
            aw.sum(hours) >= nurse.hours[0],
            aw.sum(hours) <= nurse.hours[1],
            aw.count(row, "night") <= nurse.most_nights,
            (row[day] == "off" for day in nurse.leave),
        )
        costs += [weight * (row[day] != shift) for day, shift, weight in nurse.wishes]
        for saturday in ward.days[5::7]:
            is_split = (row[saturday] == "off") ^ (row[saturday + 1] == "off")
            costs.append(SPLIT_WEEKEND * is_split)
    for (day, shift), needed in ward.cover.items():
        spare = aw.count(shifts[:, day], shift) - needed
        costs += [TOO_FEW * aw.max([-spare, 0]), TOO_MANY * aw.max([spare, 0])]
    return model.minimize(aw.sum(costs)), shifts


def main() -> None:
    ward = generate()
    model, shifts = build(ward)
    result = model.solve(time_limit=10)
    print("Nurse", *("MTWTFSS"[day % 7] for day in ward.days))
    for number, row in enumerate(result[shifts]):
        print(f"{number:5}", *("." if shift == "off" else shift[0].upper() for shift in row))
    print(f"{result.status.name}: cost {result.objective}")


if __name__ == "__main__":
    main()
