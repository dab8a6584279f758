"""Curriculum-based course timetables: give each lecture a period and a room."""

import re
from collections import namedtuple

from checking import insist

import arcwise as aw

CREDIT = "Di Gaspero, McCollum and Schaerf, for track 3 of the timetabling competition ITC-2007"
ADDRESS = "https://www.eeecs.qub.ac.uk/itc2007/curriculmcourse/course_curriculm_index.htm"
INSTANCES = {
    "comp01": (5, ["comp01.ctt"]),
    "comp05": (284, ["comp05.ctt"]),
    "comp21": (74, ["comp21.ctt"]),
}

MISSING_DAY_COST, LONE_LECTURE_COST = 5, 2
Problem = namedtuple("Problem", "days day_length courses capacities curricula unavailable")
Course = namedtuple("Course", "teacher lectures min_days students")


def parse(text):
    header, *blocks = re.split(r"^[A-Z_]+[:.]\s*$", text, flags=re.MULTILINE)
    sizes = dict(re.findall(r"(\w+): *(\d+)", header))
    courses, rooms, curricula, unavailable, _after_end = (
        [line.split() for line in block.splitlines() if line.strip()] for block in blocks
    )
    day_length = int(sizes["Periods_per_day"])
    return Problem(
        days=int(sizes["Days"]),
        day_length=day_length,
        courses={name: Course(teacher, *map(int, rest)) for name, teacher, *rest in courses},
        capacities=[int(capacity) for _name, capacity in rooms],
        curricula=[members for _name, _size, *members in curricula],
        unavailable={(name, int(day) * day_length + int(hour)) for name, day, hour in unavailable},
    )


def lone_lectures(problem, periods):
    """Whether each period of the week holds one of these lectures, with none just beside it."""
    for day in range(problem.days):
        hours = range(day * problem.day_length, (day + 1) * problem.day_length)
        is_held = {hour: aw.any_of(period == hour for period in periods) for hour in hours}
        for hour in hours:
            yield is_held[hour] & ~aw.any_of(is_held[h] for h in (hour - 1, hour + 1) if h in hours)


def build(problem):
    model, room_count = aw.Model(), len(problem.capacities)
    periods, rooms, courses_of, penalties = {}, {}, {}, []
    for name, course in problem.courses.items():
        week = range(problem.days * problem.day_length)
        allowed = [period for period in week if (name, period) not in problem.unavailable]
        periods[name] = model.vars(course.lectures, allowed)
        courses_of.setdefault(course.teacher, []).append(name)
    for name, course in problem.courses.items():
        rooms[name] = model.int_vars(course.lectures, 0, room_count - 1)
        unseated = [max(0, course.students - capacity) for capacity in problem.capacities]
        days_used = aw.n_values(periods[name] // problem.day_length)
        penalties += [aw.element(unseated, room) for room in rooms[name]]
        penalties.append(aw.n_values(rooms[name]) - 1)
        penalties.append(MISSING_DAY_COST * aw.max([0, course.min_days - days_used]))

    def periods_of(names):
        return [period for name in names for period in periods[name]]

    slots = [slot for name in periods for slot in room_count * periods[name] + rooms[name]]
    model.add(aw.all_different(slots))
    for names in [*courses_of.values(), *problem.curricula]:
        model.add(aw.all_different(periods_of(names)))
    for names in problem.curricula:
        alone = lone_lectures(problem, periods_of(names))
        penalties += [LONE_LECTURE_COST * is_alone for is_alone in alone]
    return model.minimize(aw.sum(penalties)), (periods, rooms)


def check(problem, answer):
    periods, rooms = answer
    booked_rooms, booked_teachers, total = set(), set(), 0
    for name, course in problem.courses.items():
        insist(len(periods[name]) == course.lectures, "a wrong number of lectures")
        for period, room in zip(periods[name], rooms[name], strict=True):
            insist(0 <= period < problem.days * problem.day_length, "no such period")
            insist(0 <= room < len(problem.capacities), "no such room")
            insist((name, period) not in problem.unavailable, "a lecture in a barred period")
            insist((period, room) not in booked_rooms, "a room is booked twice")
            insist((period, course.teacher) not in booked_teachers, "a teacher is booked twice")
            booked_rooms.add((period, room))
            booked_teachers.add((period, course.teacher))
            total += max(0, course.students - problem.capacities[room])
        days = {period // problem.day_length for period in periods[name]}
        total += MISSING_DAY_COST * max(0, course.min_days - len(days)) + len(set(rooms[name])) - 1
    for names in problem.curricula:
        times = [divmod(period, problem.day_length) for name in names for period in periods[name]]
        insist(len(set(times)) == len(times), "two lectures of a curriculum clash")
        for day, hour in times:
            if (day, hour - 1) not in times and (day, hour + 1) not in times:
                total += LONE_LECTURE_COST
    return total
