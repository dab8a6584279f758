"""The Gantt chart."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from matplotlib import colormaps, dates
from matplotlib.colors import is_color_like, to_rgb
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from .._clock import Clock, require_clock
from .._core import Solution, Task
from .._result import Result
from .._text import plain
from . import _canvas
from ._bars import Bar, Bars
from ._canvas import LITERAL, LONGEST_NAME

if TYPE_CHECKING:
    from collections.abc import Callable

    from matplotlib.axes import Axes

_FONT_SIZE = 8
_LETTER_WIDTH = 0.58 * _FONT_SIZE
_PALETTE = [colormaps["Set3"](at) for at in (4, 5, 6, 3, 2, 0, 11, 7, 9, 10, 8, 1)]
_MOST_KEYS = len(_PALETTE)
_OUTLINE: dict[str, Any] = {"edgecolor": "#333333", "linewidth": 0.6}
_PAUSE: dict[str, Any] = {
    "facecolor": "white",
    "edgecolor": "#999999",
    "hatch": "////",
    "linewidth": 0,
}
_SETUP: dict[str, Any] = {"facecolor": "#444444", "linewidth": 0}


def gantt(
    tasks: Iterable[Task] | Mapping[Any, Task | Iterable[Task]],
    solution: Solution | Result,
    *,
    label: Callable[[Task], object] | None = None,
    colour: Callable[[Task], object] | Mapping[Task, object] | str | None = None,
    clock: Clock | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw when tasks run: a row for each, or for each entry of a dict, such as a machine's tasks.

    Absent tasks are left out, and tasks that overlap within a row are stacked. Bars show their
    task's name, or what `label` gives for the task, and those with the same text share a colour.
    Pauses are hatched, and a dark line ahead of a bar is its set-up time in the last `no_overlap`
    with `setups` that was given the task.

    `colour` is a function of a task, or a dict by task. If all its values are colours they are
    used, and otherwise each value gets one. With a `clock` the axis shows real time.
    """
    _canvas.require_solution("gantt needs tasks", solution)
    require_clock("gantt", clock)
    reader = Bars(solution)
    rows = [(name, reader.of(row)) for name, row in _rows(tasks)]
    lanes = [1 + max((bar.lane for bar in bars), default=0) for _, bars in rows]
    ax = _canvas.axes_or_new(ax, 10, min(14, 1.3 + 0.4 * sum(lanes)))
    first = min([0, *(bar.start for _, bars in rows for bar in bars)])
    last = max([first + 1, *(bar.end for _, bars in rows for bar in bars)])
    earliest = min((bar.start for _, bars in rows for bar in bars), default=0)
    # Times such as dates lie far from zero.
    first = earliest if earliest > last - earliest else first
    last = max(last, first + 1)
    width, height = _canvas.size_in_points(ax)
    has_room = height > _FONT_SIZE * sum(lanes)

    drawn = [bar for _, bars in rows for bar in bars]
    texts = {bar.task: plain(label(bar.task) if label else bar.task.name or "") for bar in drawn}
    colours, keys = _colours(texts, colour)
    place = _placer(clock)
    top, middles = 0, []
    for (name, bars), count in zip(rows, lanes, strict=True):
        for bar in bars:
            text, (start, end) = texts[bar.task], bar.longest_stretch()
            letters = int((end - start) / (last - first) * width / _LETTER_WIDTH)
            is_shown = has_room and text != name and letters >= min(len(text), 3)
            text = plain(text, letters) if is_shown else ""
            _draw(ax, bar, place, top + bar.lane, colours[bar.task], text)
        if top and max(lanes) > 1:
            ax.axhline(top - 0.5, color="#cccccc", linewidth=0.8)
        middles.append(top + (count - 1) / 2)
        top += count

    every = 1 + int(_FONT_SIZE * 1.3 * len(rows) / height)
    names = [plain(name, LONGEST_NAME) for name, _ in rows]
    ax.set_yticks(middles[::every], names[::every], **LITERAL)
    margin = (last - first) / 100
    ax.set(xlim=(place(first - margin), place(last + margin)), ylim=(max(top, 1) - 0.4, -0.6))
    _mark_times(ax, clock)
    keys += [Patch(label="pause", **_PAUSE)] if any(bar.pauses for bar in drawn) else []
    keys += [Patch(label="set-up", **_SETUP)] if any(bar.setup for bar in drawn) else []
    _canvas.legend_above(ax, keys)
    ax.grid(axis="x", alpha=0.4)
    ax.set_axisbelow(True)
    return ax


def _rows(tasks: Any) -> list[tuple[str, list[Task]]]:
    if isinstance(tasks, Mapping):
        return [(_row_name(key), _listed(row)) for key, row in tasks.items()]
    return [(task.name or f"task {at}", [task]) for at, task in enumerate(_listed(tasks))]


def _row_name(key: object) -> str:
    return ", ".join(map(plain, key)) if isinstance(key, tuple) else plain(key)


def _listed(tasks: Any) -> list[Task]:
    listed = list(tasks) if isinstance(tasks, Iterable) else [tasks]
    for task in listed:
        if not isinstance(task, Task):
            raise TypeError(f"gantt needs tasks, or a dict of rows of tasks, not {task!r}")
    return listed


def _colours(texts: dict[Task, str], colour: Any) -> tuple[dict[Task, Any], list[Patch]]:
    """Give each task's colour, and the legend's entries for them."""
    groups: dict[Task, Any] = texts
    if isinstance(colour, Mapping):
        groups = {task: colour.get(task) for task in texts}
    elif callable(colour):
        groups = {task: colour(task) for task in texts}
    elif isinstance(colour, str) and is_color_like(colour):
        groups = dict.fromkeys(texts, colour)
    elif colour is not None:
        raise TypeError(f"colour must be a function of a task, a dict or a colour, not {colour!r}")
    given = [group for group in groups.values() if group is not None]
    if colour is not None and given and all(map(_is_colour, given)):
        return {task: group or _canvas.PALE_BLUE for task, group in groups.items()}, []
    distinct = dict.fromkeys(groups.values())
    palette = {group: _PALETTE[at % len(_PALETTE)] for at, group in enumerate(distinct)}
    listed = palette if colour is not None and len(palette) <= _MOST_KEYS else {}
    keys = [
        Patch(label=plain(group, LONGEST_NAME), facecolor=face, **_OUTLINE)
        for group, face in listed.items()
        if group is not None
    ]
    return {task: palette[group] for task, group in groups.items()}, keys


def _is_colour(value: object) -> bool:
    """Matplotlib would also take the names of groups such as "1", "b" or "C2"."""
    return (not isinstance(value, str) or len(value) > 2) and is_color_like(value)


def _placer(clock: Clock | None) -> Callable[[float], float]:
    """Give a function from ticks to the axis."""
    if clock is None:
        return lambda tick: tick
    origin, days = dates.date2num(clock.time(0)), clock._step.total_seconds() / 86_400
    return lambda tick: float(origin + tick * days)


def _mark_times(ax: Axes, clock: Clock | None) -> None:
    if clock is None:
        ax.set_xlabel("time")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        return
    zone = clock.time(0).tzinfo
    ax.xaxis_date(zone)
    locator = dates.AutoDateLocator(tz=zone)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=zone))


def _draw(
    ax: Axes, bar: Bar, place: Callable[[float], float], y: int, colour: Any, text: str
) -> None:
    def box(start: int, end: int, height: float, **style: Any) -> None:
        ax.barh(y, place(end) - place(start), left=place(start), height=height, **style)

    if bar.setup:
        box(bar.start - bar.setup, bar.start, 0.2, **_SETUP)
    if bar.start == bar.end:
        ax.plot(place(bar.start), y, marker="D", color=colour, markeredgecolor="#333333", zorder=3)
        return
    box(bar.start, bar.end, 0.75, color=colour, **_OUTLINE)
    for pause in bar.pauses:
        box(*pause, 0.68, **_PAUSE)
    if text:
        ink = "black" if sum(to_rgb(colour)) > 1.2 else "white"
        style = {"ha": "center", "va": "center", "size": _FONT_SIZE, "color": ink, **LITERAL}
        ax.text(place(sum(bar.longest_stretch()) / 2), y, text, **style)
