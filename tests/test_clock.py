"""Real times as ticks, weekly hours as calendars, and schedules as frames."""

import pickle
from datetime import date, datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import arcwise as aw

HOUR, MONDAY = timedelta(hours=1), datetime(2030, 1, 7)
CLOCK = aw.Clock(MONDAY, HOUR)
BERLIN = ZoneInfo("Europe/Berlin")
DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def open_ticks(calendar, ticks):
    return [it for it in ticks if not any(start <= it < end for start, end in calendar.closed)]


@pytest.mark.parametrize(
    ("value", "ticks"),
    [
        (datetime(2030, 1, 8, 3), 27),
        (date(2030, 1, 6), -24),
        (timedelta(days=-1, hours=2), -22),
        (pd.Timestamp("2030-01-08 03:00"), 27),
        (pd.Timedelta(hours=-5), -5),
        (np.datetime64("2030-01-08T03:00", "ns"), 27),
        (np.datetime64("2030-01-08"), 24),
        (np.timedelta64(2, "D"), 48),
        ([(MONDAY, 2 * HOUR)], [(0, 2)]),
        ({"saw": HOUR, MONDAY.date(): [MONDAY]}, {"saw": 1, MONDAY.date(): [0]}),
        ({MONDAY + HOUR: 5}, {1: 5}),
        (np.array([[1, 2]], dtype="m8[h]"), [[1, 2]]),
        (pd.date_range(MONDAY, periods=2, freq="D"), [0, 24]),
    ],
)
def test_ticks(value, ticks):
    assert repr(CLOCK.ticks(value)) == repr(ticks)


def test_pandas_keeps_its_labels():
    due = pd.Series([MONDAY, MONDAY + HOUR], index=["a", "b"])
    assert CLOCK.ticks(due).to_dict() == {"a": 0, "b": 1}
    frame = pd.DataFrame({"due": due, "work": due - MONDAY + HOUR})
    assert CLOCK.ticks(frame).to_dict() == {"due": {"a": 0, "b": 1}, "work": {"a": 1, "b": 2}}


@pytest.mark.parametrize(
    ("value", "down"),
    [
        (MONDAY - timedelta(minutes=1), -1),
        (pd.Timestamp(MONDAY) + pd.Timedelta(1, "ns"), 0),
        (pd.Timedelta(-1, "ns"), -1),
        (np.datetime64(MONDAY, "ns") - np.timedelta64(1, "ns"), -1),
    ],
)
def test_between_two_ticks(value, down):
    assert [CLOCK.ticks(value, rounding=it) for it in ("down", "up")] == [down, down + 1]
    with pytest.raises(ValueError, match=f"between ticks {down} and {down + 1}"):
        CLOCK.ticks([value])


def test_time():
    clock = pickle.loads(pickle.dumps(aw.Clock(np.datetime64("2030-01-07"), pd.Timedelta("90min"))))
    assert clock.time(np.int64(-3)) == datetime(2030, 1, 6, 19, 30)
    assert repr(clock) == f"Clock({MONDAY!r}, {1.5 * HOUR!r})"


@pytest.mark.parametrize(
    ("saturday", "length"), [(date(2030, 3, 30), 23), (date(2030, 10, 26), 25)]
)
def test_a_change_of_the_clocks(saturday, length):
    clock = aw.Clock(datetime.combine(saturday, time(), BERLIN), HOUR)
    monday = datetime.combine(saturday + timedelta(2), time(), BERLIN)
    for value in (monday, monday.date(), monday.astimezone(timezone.utc), pd.Timestamp(monday)):
        assert clock.ticks(value) == 24 + length
    assert [clock.ticks(clock.time(tick)) for tick in range(72)] == list(range(72))
    assert clock.time(24 + length).isoformat() == monday.isoformat()
    week = {day: [(time(22), time(6)), (time(12), time(13))] for day in DAYS}
    calendar = clock.calendar(week, until=72)
    local = [it for it in range(72) if clock.time(it).hour in (22, 23, *range(6), 12)]
    assert open_ticks(calendar, range(72)) == local


def test_weekly_hours():
    week = {
        "mon": [(time(8), time(9, 30)), (time(9, 30), time(11, 45))],
        "Tuesday": [(time(23), time(1))],
    }
    week |= {"sun": [(time(22), time(2))], "thu": [(time(0), time(0))]}
    calendar = CLOCK.calendar(week, until=date(2030, 1, 15), holidays=[pd.Timestamp("2030-01-13")])
    expected = [0, 1, 8, 9, 10, 47, 48, *range(72, 96), 176, 177, 178]
    assert open_ticks(calendar, range(-200, 400)) == expected


def test_no_work_is_done_after_the_calendar_ends(model):
    calendar = CLOCK.calendar({"mon": [(time(8), time(12))]}, until=timedelta(days=8))
    task = model.task((0, 1000), 3, calendar=calendar)
    ends = {it[task.start]: it[task.end] for it in model.add(task.end <= 1000).solutions()}
    assert ends == {8: 11, 9: 12, 10: 177, 11: 178, 176: 179, 177: 180}


def test_a_frame(model):
    tasks = [
        model.task(1, {7: 2}, name="a"),
        model.task(0, 1, present=False, name="absent"),
        model.task(24, 1),
    ]
    solution = model.solve().solution
    assert solution.to_frame(tasks).to_dict("list") == {
        "name": ["a", None],
        "start": [1, 24],
        "end": [3, 25],
        "mode": [7, None],
    }
    zoned = aw.Clock(MONDAY.replace(tzinfo=BERLIN), HOUR)
    dated = solution.to_frame(iter(tasks), clock=zoned)
    assert list(dated["end"]) == [zoned.time(3), zoned.time(25)]
    assert list(dated["start"].dt.hour) == [1, 0]
    assert list(solution.to_frame([], clock=CLOCK)) == ["name", "start", "end", "mode"]
    with pytest.raises(TypeError, match=r"clock must be an aw\.Clock"):
        solution.to_frame(tasks, clock=HOUR)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: aw.Clock("2030-01-07", HOUR), TypeError, "origin must be a datetime"),
        (lambda: aw.Clock(MONDAY, 60), TypeError, "step must be a timedelta"),
        (lambda: aw.Clock(MONDAY, -HOUR), ValueError, "step must be positive"),
        (lambda: aw.Clock(MONDAY, pd.Timedelta(1, "ns")), ValueError, "whole microseconds"),
        (lambda: CLOCK.ticks(3), TypeError, "not 3"),
        (lambda: CLOCK.ticks(pd.NaT), ValueError, "missing time"),
        (lambda: CLOCK.ticks(np.timedelta64(1, "M")), ValueError, "no fixed length"),
        (lambda: CLOCK.ticks(MONDAY.replace(tzinfo=BERLIN)), ValueError, "origin has none"),
        (lambda: CLOCK.ticks(HOUR, rounding="near"), ValueError, "rounding must be"),
        (lambda: CLOCK.time(0.5), TypeError, "whole number"),
        (lambda: CLOCK.time(10**12), ValueError, "beyond the years"),
        (lambda: CLOCK.calendar({"moon": []}, until=9), ValueError, "'moon' is no day"),
        (lambda: CLOCK.calendar({"mon": (time(8), time(9))}, until=9), TypeError, "list of pairs"),
        (lambda: CLOCK.calendar({"mon": [(8, 16)]}, until=9), TypeError, "hours of 'mon'"),
        (
            lambda: CLOCK.calendar({}, until=date(2030, 1, 1)),
            ValueError,
            "before the clock's origin",
        ),
        (lambda: CLOCK.calendar({}, until=9, holidays=["Easter"]), TypeError, "must be a date"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()
