"""Staff rosters, with a variable for each person and day, and an automaton for each person."""

from collections import Counter, namedtuple
from itertools import groupby, pairwise

from checking import insist

import arcwise as aw

CREDIT = "Curtois and Qu"
ADDRESS = "https://www.schedulingbenchmarks.org/nrp/"
INSTANCES = {
    "Instance7": (1056, ["Instance7.txt"]),
    "Instance12": (4040, ["Instance12.txt"]),
    "Instance19": (3149, ["Instance19.txt"]),
}

OFF = None
Problem = namedtuple("Problem", "days lengths banned_after people requests demands")
Person = namedtuple(
    "Person", "days_off quotas max_minutes min_minutes max_work min_work min_rest max_weekends"
)
Request = namedtuple("Request", "person day shift weight is_for")
Demand = namedtuple("Demand", "day shift heads under_weight over_weight")


def parse(text):
    lines = [line.strip() for line in text.splitlines() if not line.startswith("#")]
    sections = {}
    for block in "\n".join(lines).split("SECTION_")[1:]:
        title, *records = filter(None, block.splitlines())
        sections[title] = [record.split(",") for record in records]
    days_off = {name: [int(day) for day in days] for name, *days in sections["DAYS_OFF"]}
    people = {}
    for name, quotas, *limits in sections["STAFF"]:
        pairs = (quota.split("=") for quota in quotas.split("|"))
        quotas = {shift: int(most) for shift, most in pairs}
        people[name] = Person(days_off.get(name, []), quotas, *map(int, limits))
    return Problem(
        days=int(sections["HORIZON"][0][0]),
        lengths={shift: int(minutes) for shift, minutes, _ in sections["SHIFTS"]},
        banned_after={shift: bans.split("|") for shift, _, bans in sections["SHIFTS"] if bans},
        people=people,
        requests=[
            Request(name, int(day), shift, int(weight), is_for)
            for title, is_for in [("SHIFT_ON_REQUESTS", True), ("SHIFT_OFF_REQUESTS", False)]
            for name, day, shift, weight in sections[title]
        ],
        demands=[Demand(int(row[0]), row[1], *map(int, row[2:])) for row in sections["COVER"]],
    )


def weekends(row):
    """Every plan starts on a Monday."""
    return [row[saturday : saturday + 2] for saturday in range(5, len(row), 7)]


def stretch_rules(person, shifts):
    """An automaton for the lengths of work and rest. The first and last stretch may be short."""
    arcs, states = [], []
    for is_first in (True, False):
        for worked in range(1, person.max_work + 1):
            states.append(state := ("work", worked, is_first))
            if worked < person.max_work:
                arcs += [(state, shift, ("work", worked + 1, is_first)) for shift in shifts]
            if is_first or worked >= person.min_work:
                arcs.append((state, OFF, ("rest", 1, False)))
        for rested in range(1, person.min_rest + 1):
            states.append(state := ("rest", rested, is_first))
            arcs.append((state, OFF, ("rest", min(rested + 1, person.min_rest), is_first)))
            if is_first or rested == person.min_rest:
                arcs += [(state, shift, ("work", 1, False)) for shift in shifts]
    arcs.append(("new", OFF, ("rest", 1, True)))
    arcs += [("new", shift, ("work", 1, True)) for shift in shifts]
    return arcs, "new", states


def build(problem):
    model, shifts = aw.Model(), list(problem.lengths)
    rows = {name: model.vars(problem.days, [OFF, *shifts]) for name in problem.people}
    bans = [(shift, ban) for shift, banned in problem.banned_after.items() for ban in banned]
    for name, person in problem.people.items():
        row = rows[name]
        on_duty = [cell != OFF for cell in row]
        minutes = aw.dot(problem.lengths.values(), [aw.count(row, shift) for shift in shifts])
        model.add(~on_duty[day] for day in person.days_off)
        model.add(aw.table(two_days, bans, forbidden=True) for two_days in pairwise(row))
        model.add(aw.regular(row, *stretch_rules(person, shifts)))
        model.add(aw.cardinality(row, {shift: (0, n) for shift, n in person.quotas.items()}))
        model.add(minutes >= person.min_minutes, minutes <= person.max_minutes)
        model.add(aw.sum(map(aw.any_of, weekends(on_duty))) <= person.max_weekends)
    penalties = []
    for name, day, shift, weight, is_for in problem.requests:
        cell = rows[name][day]
        penalties.append(weight * (cell != shift if is_for else cell == shift))
    for day, shift, heads, under_weight, over_weight in problem.demands:
        surplus = aw.count([row[day] for row in rows.values()], shift) - heads
        penalties += [under_weight * aw.max([0, -surplus]), over_weight * aw.max([0, surplus])]
    return model.minimize(aw.sum(penalties)), rows


def check_row(problem, person, row):
    worked = Counter(shift for shift in row if shift is not OFF)
    minutes = sum(problem.lengths[shift] * times for shift, times in worked.items())
    insist(person.min_minutes <= minutes <= person.max_minutes, "too few or too many minutes")
    insist(all(worked[s] <= most for s, most in person.quotas.items()), "a quota is exceeded")
    insist(all(row[day] is OFF for day in person.days_off), "work on a day off")
    for today, tomorrow in pairwise(row):
        insist(tomorrow not in problem.banned_after.get(today, []), "a banned succession")
    busy_weeks = {day // 7 for day, shift in enumerate(row) if day % 7 >= 5 and shift is not OFF}
    insist(len(busy_weeks) <= person.max_weekends, "too many weekends")
    for is_rest, stretch in groupby(range(problem.days), key=lambda day: row[day] is OFF):
        days = list(stretch)
        insist(is_rest or len(days) <= person.max_work, "too many days of work in a row")
        if days[0] > 0 and days[-1] < problem.days - 1:
            least = person.min_rest if is_rest else person.min_work
            insist(len(days) >= least, "too short a stretch of work or rest")


def check(problem, rows):
    for name, person in problem.people.items():
        check_row(problem, person, rows[name])
    staffed = Counter(duty for row in rows.values() for duty in enumerate(row))
    total = 0
    for request in problem.requests:
        is_worked = rows[request.person][request.day] == request.shift
        total += 0 if is_worked == request.is_for else request.weight
    for demand in problem.demands:
        lacking = demand.heads - staffed[demand.day, demand.shift]
        total += abs(lacking) * (demand.under_weight if lacking > 0 else demand.over_weight)
    return total
