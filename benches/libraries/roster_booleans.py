"""The same rosters as Booleans and sums alone, after Curtois and Qu's integer program."""

import roster
from checking import insist

import arcwise as aw

CREDIT, ADDRESS, INSTANCES, parse = roster.CREDIT, roster.ADDRESS, roster.INSTANCES, roster.parse


def limit_stretches(model, person, on_duty):
    days, window = len(on_duty), person.max_work + 1
    model.add(aw.sum(on_duty[day : day + window]) < window for day in range(days - window + 1))

    def bordered(shorter_than):
        """Each span that is too short: its length, its days on duty, and those next to it."""
        for length in range(1, shorter_than):
            for start in range(1, days - length):
                end = start + length
                yield length, aw.sum(on_duty[start:end]), on_duty[start - 1] + on_duty[end]

    model.add(inside - beside <= n - 1 for n, inside, beside in bordered(person.min_work))
    model.add(beside - inside <= 1 for _, inside, beside in bordered(person.min_rest))


def add_contract(model, problem, person, row):
    on_duty = model.bool_vars(problem.days)
    for day, takes in enumerate(row):
        model.add(aw.sum(takes.values()) - on_duty[day] == 0)
        if day > 0:
            for shift, banned in problem.banned_after.items():
                model.add(row[day - 1][shift] + aw.sum(takes[ban] for ban in banned) <= 1)
    model.add(aw.sum([on_duty[day]]) == 0 for day in person.days_off)
    model.add(aw.sum(takes[s] for takes in row) <= most for s, most in person.quotas.items())
    minutes = aw.sum(problem.lengths[s] * taken for takes in row for s, taken in takes.items())
    model.add(minutes >= person.min_minutes, minutes <= person.max_minutes)
    limit_stretches(model, person, on_duty)
    weekends = roster.weekends(on_duty)
    is_busy = model.bool_vars(len(weekends))
    model.add(day - is_busy[week] <= 0 for week, days in enumerate(weekends) for day in days)
    model.add(aw.sum(is_busy) <= person.max_weekends)


def build(problem):
    model, shifts = aw.Model(), list(problem.lengths)
    rows = {name: [model.bool_vars(shifts) for _ in range(problem.days)] for name in problem.people}
    for name, person in problem.people.items():
        add_contract(model, problem, person, rows[name])
    penalties = []
    for name, day, shift, weight, is_for in problem.requests:
        taken = rows[name][day][shift]
        penalties.append(weight * (1 - taken if is_for else taken))
    for day, shift, heads, under_weight, over_weight in problem.demands:
        under = model.bool_var() if heads == 1 else model.int_var(0, heads)
        over = model.int_var(0, len(rows))
        model.add(aw.sum(row[day][shift] for row in rows.values()) + under - over == heads)
        penalties += [under_weight * under, over_weight * over]
    return model.minimize(aw.sum(penalties)), rows


def shift_of(takes):
    taken = [shift for shift, is_taken in takes.items() if is_taken]
    insist(len(taken) <= 1, "two shifts on one day")
    return taken[0] if taken else roster.OFF


def check(problem, rows):
    return roster.check(problem, {name: list(map(shift_of, row)) for name, row in rows.items()})
