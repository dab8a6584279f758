"""A map of routes."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

from matplotlib import colormaps

from .._errors import ModelError
from .._lookup import find, is_container, plainly
from .._markers import ANY
from .._routes import Routes
from .._text import plain
from . import _canvas
from ._canvas import BLUE, GREEN, GREY, LITERAL, LONGEST_NAME, ORANGE, PURPLE, RED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._core import Solution
    from .._result import Result

_PALETTE = [BLUE, ORANGE, GREEN, RED, PURPLE, *map(colormaps["tab20b"], range(0, 20, 4))]
_MOST_NAMED = 40

Point = tuple[float, float]


def routes(
    fleet: Routes, solution: Solution | Result, coordinates: Any, *, ax: Axes | None = None
) -> Axes:
    """Draw each vehicle's route in a colour, with an arrow on its first leg.

    `coordinates[place]` is the `(x, y)` of a stop or a depot; an array or a `DataFrame` has a row
    for each. Depots are squares, and stops that are not visited are hollow.
    """
    if not isinstance(fleet, Routes):
        raise TypeError(f"routes needs what model.routes gives, not {fleet!r}")
    _canvas.require_solution("routes needs a fleet", solution)
    labels, found = fleet._fleet, solution[fleet]
    lists = list(found.values() if isinstance(found, dict) else found)
    depots = [it for it in dict.fromkeys(labels.starts + labels.ends) if it is not ANY]
    points = _points(coordinates, [*depots, *fleet.stops])
    ax = _canvas.axes_or_new(ax, 7, 7)
    is_small = len(points) <= _MOST_NAMED
    dots = {"marker": "o", "markersize": 5 if is_small else 2.5}

    keys: list[Any] = []
    for vehicle, start, end, stops in zip(
        fleet.vehicles, labels.starts, labels.ends, lists, strict=True
    ):
        if stops:
            colour = _PALETTE[len(keys) % len(_PALETTE)]
            path = [points[place] for place in (start, *stops, end) if place is not ANY]
            ax.plot(*zip(*path, strict=True), color=colour, linewidth=1.2, **dots)
            _arrow(ax, path, colour)
            keys.append(_canvas.key(plain(vehicle, LONGEST_NAME), color=colour, **dots))
    keys = keys if 1 < len(keys) <= len(_PALETTE) else []

    visited = {stop for stops in lists for stop in stops}
    if left := [points[stop] for stop in fleet.stops if stop not in visited]:
        hollow = {"linestyle": "", "color": GREY, "markerfacecolor": "white", **dots}
        ax.plot(*zip(*left, strict=True), **hollow)
        keys.append(_canvas.key("not visited", **hollow))
    square = {"linestyle": "", "marker": "s", "markersize": 9, "color": "black"}
    ax.plot(*zip(*map(points.get, depots), strict=True), **square)
    for place, point in points.items() if is_small else ():
        style = {"xytext": (5, 5), "textcoords": "offset points", "size": 8, **LITERAL}
        ax.annotate(plain(place, LONGEST_NAME), point, **style)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08)
    _canvas.legend_above(ax, keys)
    return ax


def _points(coordinates: Any, places: list[Any]) -> dict[Any, Point]:
    if not is_container(coordinates):
        raise TypeError(f"coordinates must give (x, y) by place, not {coordinates!r}")
    table, points = plainly(coordinates, "coordinates"), {}
    for place in places:
        if (point := find(table, place)) is None:
            raise ModelError(f"coordinates has no point for {place!r}")
        try:
            x, y = map(float, point)
        except (TypeError, ValueError):
            raise TypeError(f"the point of {place!r} must be (x, y), not {point!r}") from None
        points[place] = x, y
    return points


def _arrow(ax: Axes, path: list[Point], colour: Any) -> None:
    for (x, y), (to_x, to_y) in pairwise(path):
        if (x, y) != (to_x, to_y):
            head = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "mutation_scale": 16}
            ax.annotate("", (x + 0.6 * (to_x - x), y + 0.6 * (to_y - y)), (x, y), arrowprops=head)
            return
