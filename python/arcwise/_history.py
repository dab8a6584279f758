"""A short record of the objective and the bound during a solve."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, TypeAlias

    # Seconds, the first objective or failing that the penalty, and its bound.
    Sample: TypeAlias = tuple[float, Any, Any]

MOST_SAMPLES = 512


class History:
    """Keeps every change at first, then every second one, and so on, and always the latest."""

    __slots__ = ("_changes", "_has_stages", "_kept", "_latest", "_stride", "wants_each")

    def __init__(self, *, has_preferences: bool) -> None:
        self._has_stages = has_preferences
        self._kept: list[Sample] = []
        self._latest: Sample = (0.0, None, None)
        self._changes, self._stride = 0, 1
        # A flood of solutions is left to the solver's periodic reports, which cost next to nothing.
        self.wants_each = True

    def note(self, seconds: float, objectives: Sequence[Any], bounds: Sequence[Any]) -> None:
        self._has_stages |= len(objectives) > 1
        self._add((seconds, objectives[0] if objectives else None, bounds[0] if bounds else None))

    def note_report(self, seconds: float, objective: Any, bound: Any) -> None:
        # A search in stages reports on the stage in hand, which may be another objective's.
        if not self._has_stages:
            self._add((seconds, self._latest[1] if self.wants_each else objective, bound))

    def _add(self, sample: Sample) -> None:
        if sample[1:] == self._latest[1:]:
            return
        self._latest = sample
        if self._changes % self._stride == 0:
            self._kept.append(sample)
            if len(self._kept) == MOST_SAMPLES:
                del self._kept[1::2]
                self._stride *= 2
                self.wants_each = self._has_stages
        self._changes += 1

    def samples(self) -> tuple[Sample, ...]:
        if self._kept and self._kept[-1] is not self._latest:
            return (*self._kept, self._latest)
        return tuple(self._kept)
