"""What the pictures share: colours, axes, legends and literal text."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from matplotlib.lines import Line2D

from .._core import Solution
from .._errors import NoSolutionError
from .._result import Result

if TYPE_CHECKING:
    from collections.abc import Sequence

    from matplotlib.axes import Axes

# These stay apart for readers who are colour-blind.
BLUE, GREEN, ORANGE, RED, PURPLE = "#0072b2", "#009e73", "#e69f00", "#d55e00", "#aa4499"
GREY, PALE_BLUE = "#888888", "#dcecf7"

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
"""For any text that holds a user's name."""
LONGEST_NAME = 28


def axes_or_new(ax: Axes | None, width: float, height: float) -> Axes:
    if ax is not None:
        return ax
    # Only here, as pyplot picks a backend, which a program with its own figure may not want.
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(width, height), layout="constrained")[1]


def require_solution(needs: str, solution: object) -> None:
    if solution is None:
        raise NoSolutionError("there is no solution to draw")
    if not isinstance(solution, (Solution, Result)):
        raise TypeError(f"{needs}, then a Solution or a Result, not {solution!r}")


def size_in_points(ax: Axes) -> tuple[float, float]:
    box = ax.get_window_extent()
    return box.width * 72 / ax.figure.dpi, box.height * 72 / ax.figure.dpi


def key(label: str, **style: Any) -> Line2D:
    return Line2D([], [], label=label, **style)


def legend_above(ax: Axes, keys: Sequence[Any]) -> None:
    if keys:
        place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": min(len(keys), 8)}
        legend = ax.legend(handles=keys, frameon=False, fontsize=9, columnspacing=1.2, **place)
        for text in legend.get_texts():
            text.set(**LITERAL)


def legend_below(ax: Axes, keys: Sequence[Line2D]) -> None:
    if keys:
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": len(keys)}
        ax.legend(handles=keys, frameon=False, fontsize=9, columnspacing=1.2, **place)
