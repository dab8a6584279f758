"""Converts between real time and a model's."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta, timezone
from typing import Any, Literal

from . import _core
from ._core import Calendar
from ._foreign import is_foreign_array, is_labelled, relabelled, to_lists
from ._week import open_periods

_MICROSECOND = timedelta(microseconds=1)
_NANOSECONDS = 1000
# A calendar cannot be closed for ever, and times this far apart still fit a datetime.
_CENTURY = timedelta(days=36_500)

Hours = Mapping[str, Iterable[Sequence[time]]]


class Clock:
    """Converts between real time and a model's, which counts steps from an origin.

    If the origin has a time zone, ticks count elapsed time, and a value without one is local there.
    """

    __module__ = "arcwise"

    def __init__(self, origin: date, step: timedelta) -> None:
        first, rest = _split(origin)
        if not isinstance(first, datetime):
            raise TypeError(f"a clock's origin must be a datetime or a date, not {origin!r}")
        length, finer = _split(step)
        if not isinstance(length, timedelta):
            raise TypeError(f"a clock's step must be a timedelta, not {step!r}")
        if rest or finer:
            raise ValueError("a clock's origin and step must be whole microseconds")
        if length <= timedelta(0):
            raise ValueError(f"a clock's step must be positive, not {step!r}")
        self._origin, self._step = first, length
        self._zone = None if first.utcoffset() is None else first.tzinfo

    def ticks(self, value: Any, *, rounding: Literal["up", "down"] | None = None) -> Any:
        """Give the tick of a `datetime` or `date`, or the length in ticks of a `timedelta`.

        Lists, tuples, arrays and the values of dicts are converted item by item, and so are the
        keys of a dict from times to numbers. A value between two ticks raises `ValueError`, unless
        `rounding` is `"up"` or `"down"`.
        """
        if rounding not in (None, "up", "down"):
            raise ValueError(f"rounding must be 'up', 'down' or None, not {rounding!r}")
        if is_foreign_array(value):
            ticks = self.ticks(to_lists(value), rounding=rounding)
            return relabelled(value, ticks) if is_labelled(value) else ticks
        if isinstance(value, Mapping):
            return self._ticks_of_dict(value, rounding)
        if isinstance(value, (list, tuple)):
            ticks = [self.ticks(item, rounding=rounding) for item in value]
            return ticks if isinstance(value, list) else tuple(ticks)
        span, nanoseconds = _split(value)
        if span is None:
            raise TypeError(f"ticks needs a datetime, a date or a timedelta, not {value!r}")
        if isinstance(span, datetime):
            span = self._absolute(span) - self._absolute(self._origin)
        nanoseconds += span // _MICROSECOND * _NANOSECONDS
        whole, rest = divmod(nanoseconds, self._step // _MICROSECOND * _NANOSECONDS)
        if rest and rounding is None:
            raise ValueError(
                f"{value} lies between ticks {whole} and {whole + 1} of {self._step} each; pass "
                'rounding="up" or "down"'
            )
        return whole + (rest > 0 and rounding == "up")

    def time(self, ticks: int) -> datetime:
        """Give the `datetime` of a tick, in the origin's time zone."""
        count = _core.as_integer(ticks)
        if count is None:
            raise TypeError(f"time needs a whole number of ticks, not {ticks!r}")
        try:
            moment = self._absolute(self._origin) + count * self._step
            return moment if self._zone is None else moment.astimezone(self._zone)
        except OverflowError:
            raise ValueError(f"tick {count} lies beyond the years of a datetime") from None

    def calendar(
        self, week: Hours, *, until: date | timedelta | int, holidays: Iterable[date] = ()
    ) -> Calendar:
        """Give the calendar that is open in these local hours, from the origin up to `until`.

        Args:
            week: For `"mon"` to `"sun"`, periods such as `[(time(8), time(16))]`. One whose end is
                not after its start runs past midnight. A day that is left out has none.
            until: A time, a length of time or a tick. For a century after it, and a century before
                the origin, the calendar is closed.
            holidays: Days on which no period starts.
        """
        last = _core.as_integer(until)
        last = self.ticks(until, rounding="down") if last is None else last
        if last < 0:
            raise ValueError(f"until, {until}, is before the clock's origin, {self._origin}")
        days = self._origin.date(), self.time(last).date()
        free = set(map(self._day, to_lists(holidays) if is_foreign_array(holidays) else holidays))
        far = _CENTURY // self._step + 1
        closed, since = [], -far
        for opens, closes in open_periods(week, *days, free):
            # A tick is open only if all of it is.
            start = max(self.ticks(opens, rounding="up"), 0)
            end = min(self.ticks(closes, rounding="down"), last)
            if start < end:
                closed.append((min(since, start), start))
                since = max(since, end)
        return Calendar([*closed, (since, last + far)])

    def _ticks_of_dict(self, entries: Mapping[Any, Any], rounding: Any) -> dict[Any, Any]:
        def is_number(entry: object) -> bool:
            return isinstance(entry, _core.Expr) or _core.as_integer(entry) is not None

        if not all(is_number(entry) and _is_time(key) for key, entry in entries.items()):
            return {key: self.ticks(entry, rounding=rounding) for key, entry in entries.items()}
        ticks = {self.ticks(key, rounding=rounding): entry for key, entry in entries.items()}
        if len(ticks) < len(entries):
            raise ValueError("two of the dict's keys fall on the same tick")
        return ticks

    def _absolute(self, moment: datetime) -> datetime:
        """Python subtracts two times of one zone by the clock on the wall, so these are in UTC."""
        is_aware = moment.utcoffset() is not None
        if self._zone is None:
            if is_aware:
                raise ValueError(f"{moment} has a time zone, but the clock's origin has none")
            return moment
        if not is_aware:
            # A zone of pytz knows its offset only this way.
            localize = getattr(self._zone, "localize", None)
            moment = localize(moment) if localize else moment.replace(tzinfo=self._zone)
        return moment.astimezone(timezone.utc)

    def _day(self, holiday: object) -> date:
        moment, _ = _split(holiday)
        if not isinstance(moment, datetime):
            raise TypeError(f"a holiday must be a date, not {holiday!r}")
        return moment.date()

    def __repr__(self) -> str:
        return f"Clock({self._origin!r}, {self._step!r})"


def require_clock(call: str, clock: object) -> None:
    if clock is not None and not isinstance(clock, Clock):
        raise TypeError(f"{call}'s clock must be an aw.Clock, not {clock!r}")


def _is_time(value: object) -> bool:
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    return isinstance(value, (date, timedelta)) or kind in ("m", "M")


def _split(value: Any) -> tuple[datetime | timedelta | None, int]:
    """Give a time of any library as the standard one's, and the nanoseconds that this lacks."""
    if not _is_time(value):
        return None, 0
    if value != value:
        raise ValueError(f"{value!r} is a missing time")
    if hasattr(value, "dtype"):
        kind = value.dtype.char
        if kind == "m" and value.dtype.str.endswith(("[Y]", "[M]", "8")):
            raise ValueError(f"{value!r} has no fixed length")
        coarse = value.astype(f"{kind}8[us]")
        if isinstance(plain := coarse.item(), int):
            raise ValueError(f"{value!r} lies beyond the years of a datetime")
        is_fine = value.dtype.str.endswith(("[ns]", "[ps]", "[fs]", "[as]"))
        return plain, int((value - coarse).astype("m8[ns]").astype("i8")) if is_fine else 0
    if isinstance(value, timedelta):
        length = timedelta(value.days, value.seconds, value.microseconds)
        return length, getattr(value, "nanoseconds", 0)
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.timetz()), getattr(value, "nanosecond", 0)
    return datetime.combine(value, time()), 0
