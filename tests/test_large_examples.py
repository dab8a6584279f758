"""The large examples give plans that keep their rules, and cost what they say."""

import re
from collections import Counter

import pytest

from large import course_timetable, hospital_roster

NODES = 30_000


@pytest.mark.parametrize(("nurses", "weeks"), [(8, 2), (40, 4)])
def test_hospital_roster(nurses, weeks):
    ward = hospital_roster.generate(nurses, weeks)
    model, shifts = hospital_roster.build(ward)
    result = model.solve(node_limit=NODES)
    rows, cost = result[shifts], 0
    for nurse, row in zip(ward.nurses, rows, strict=True):
        text = "".join("." if shift == "off" else shift[0].upper() for shift in row)
        assert not re.search(r"\.\w\.|[^N]N[^N]|NNNN|L[ED]|N[EDL]|N\.\w", text)
        assert max(map(len, text.split("."))) <= nurse.longest_stint
        assert text.count("N") <= nurse.most_nights and {text[day] for day in nurse.leave} == {"."}
        hours = [hospital_roster.HOURS[shift] for shift in row]
        assert nurse.hours[0] <= sum(hours) <= nurse.hours[1]
        assert max(sum(hours[day : day + 7]) for day in ward.days) <= 48
        cost += sum(weight for day, shift, weight in nurse.wishes if row[day] != shift)
        cost += sum(10 for day in ward.days[5::7] if text[day : day + 2].count(".") == 1)
    for (day, shift), needed in ward.cover.items():
        spare = sum(row[day] == shift for row in rows) - needed
        cost += max(-100 * spare, 5 * spare)
    assert result.objective == cost


@pytest.mark.parametrize("courses", [12, 100])
def test_course_timetable(courses):
    faculty = course_timetable.generate(courses)
    model, meets = course_timetable.build(faculty)
    result = model.solve(node_limit=NODES)
    held = [[period for period, it in enumerate(week) if it] for week in result[meets]]

    def days_of(numbers):
        periods = Counter(period for number in numbers for period in held[number])
        assert max(periods.values()) == 1
        return ["".join(str(periods[8 * day + hour]) for hour in range(8)) for day in range(5)]

    cost = 0
    for number, course in enumerate(faculty.courses):
        assert len(held[number]) == course.lectures
        assert not set(held[number]) & set(faculty.away[course.teacher])
        taught = [at for at, it in enumerate(faculty.courses) if it.teacher == course.teacher]
        assert not any("111" in day for day in days_of(taught))
        cost += sum(5 * max(day.count("1") - 1, 0) + int(day[-1]) for day in days_of([number]))
    for day in (day for programme in faculty.programmes for day in days_of(programme)):
        assert "1111" not in day and "10001" not in day
        cost += 2 * day.split("0").count("1")
    for period in range(40):
        sizes = [it.students for it, at in zip(faculty.courses, held, strict=True) if period in at]
        rooms = sorted(faculty.rooms)
        assert all(size <= rooms.pop() for size in sorted(sizes, reverse=True))
    assert result.objective == cost
