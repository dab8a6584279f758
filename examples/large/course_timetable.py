"""Timetable a week of lectures for 100 courses, with compact days for the students."""

import random
from dataclasses import dataclass

import arcwise as aw

DAYS, HOURS = 5, 8
PERIODS = range(DAYS * HOURS)
# Costs: a lecture with none beside it in its programme, a course twice in a day, the last hour.
LONE, TWICE, LATE = 2, 5, 1


@dataclass
class Course:
    lectures: int
    teacher: int
    students: int


@dataclass
class Faculty:
    courses: list[Course]
    programmes: list[list[int]]
    """The courses that one group of students takes."""
    away: list[list[int]]
    """By teacher, the periods in which they cannot teach."""
    rooms: list[int]
    """The seats of each."""


def generate(courses=100, seed=1):
    rng, teachers = random.Random(seed), courses // 2
    listed = [
        Course(rng.randint(2, 4), number % teachers, rng.choice([20, 20, 40, 40, 80, 150]))
        for number in range(courses)
    ]
    # Each programme has four courses of its own, and takes one from the next.
    programmes = [
        [*range(first, first + 4), (first + rng.randint(4, 7)) % courses]
        for first in range(0, courses - 3, 4)
    ]
    away = [rng.sample(PERIODS, HOURS) for _ in range(teachers)]
    rooms = [[150, 40, 80, 20, 40][number % 5] for number in range(courses // 10 + 2)]
    return Faculty(listed, programmes, away, rooms)


def build(faculty):
    """Return the model, and whether each course meets in each period."""
    model, costs, courses = aw.Model(), [], faculty.courses
    meets = model.bool_vars((len(courses), len(PERIODS)), name="meets")

    def busy(numbers):
        return [aw.sum(meets[number, period] for number in numbers) for period in PERIODS]

    def by_day(week):
        return [week[first : first + HOURS] for first in PERIODS[::HOURS]]

    for course, week in zip(courses, meets, strict=True):
        model.add(aw.sum(week) == course.lectures)
        for day in by_day(week):
            costs += [TWICE * aw.max([aw.sum(day) - 1, 0]), LATE * day[-1]]
    for teacher, away in enumerate(faculty.away):
        week = busy([number for number, it in enumerate(courses) if it.teacher == teacher])
        model.add(week[period] <= (period not in away) for period in PERIODS)
        model.add(aw.runs(day, [1], most=2) for day in by_day(week))
    for programme in faculty.programmes:
        week = busy(programme)
        model.add(lectures <= 1 for lectures in week)
        for day in by_day(week):
            # A break in any four hours, and no wait of three between two lectures.
            model.add(aw.sliding_sum(day, 4, most=3), aw.avoid(day, [[1, 0, 0, 0, 1]]))
            edged = [0, *day, 0]
            costs += [LONE * (day[at] > edged[at] + edged[at + 2]) for at in range(HOURS)]
    # Rooms can be given out if, for each size, no more lectures need it than there are rooms.
    for size in sorted({course.students for course in courses}):
        week = busy([number for number, it in enumerate(courses) if it.students >= size])
        model.add(lectures <= sum(seats >= size for seats in faculty.rooms) for lectures in week)
    return model.minimize(aw.sum(costs)), meets


def main() -> None:
    faculty = generate()
    model, meets = build(faculty)
    result = model.solve(time_limit=10)
    held = result[meets]
    print("The courses of the first programme:")
    for hour in range(HOURS):
        periods = PERIODS[hour::HOURS]
        found = (next((it for it in faculty.programmes[0] if held[it][at]), ".") for at in periods)
        print(f"{9 + hour:2}:00", *(f"{course:>3}" for course in found))
    print(f"{result.status.name}: cost {result.objective}")


if __name__ == "__main__":
    main()
