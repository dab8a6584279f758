"""Lays weekly hours out over dates."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_NUMBERS = {name: at for at, day in enumerate(_DAYS) for name in (day, day[:3])}
_DAY = timedelta(days=1)


def open_periods(
    week: Any, first: date, last: date, holidays: Container[date]
) -> list[tuple[datetime, datetime]]:
    """Give the local periods that reach those days, in order, with those that touch joined."""
    hours, periods = _by_weekday(week), []
    for offset in range(-1, (last - first).days + 1):
        day = first + offset * _DAY
        for opens, closes in () if day in holidays else hours[day.weekday()]:
            end = datetime.combine(day if closes > opens else day + _DAY, closes)
            periods.append((datetime.combine(day, opens), end))
    joined: list[tuple[datetime, datetime]] = []
    for start, end in sorted(periods):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


def _by_weekday(week: Any) -> list[list[tuple[time, time]]]:
    if not isinstance(week, Mapping):
        raise TypeError(f"a week must be a dict from days, such as 'mon', to hours, not {week!r}")
    hours: list[list[tuple[time, time]]] = [[] for _ in _DAYS]
    for day, periods in week.items():
        if not isinstance(day, str) or day.lower() not in _NUMBERS:
            raise ValueError(f"{day!r} is no day; write {', '.join(it[:3] for it in _DAYS)}")
        for period in periods if isinstance(periods, Iterable) else [periods]:
            ends = tuple(period) if isinstance(period, Iterable) else ()
            if len(ends) != 2 or not all(isinstance(it, time) and not it.tzinfo for it in ends):
                raise TypeError(
                    f"the hours of {day!r} must be a list of pairs of local times, such as "
                    f"[(time(8), time(16))], not {periods!r}"
                )
            hours[_NUMBERS[day.lower()]].append((ends[0], ends[1]))
    return hours
