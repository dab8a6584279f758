"""The objective and its bound over time."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.ticker import MaxNLocator

from .._result import Result
from . import _canvas
from ._canvas import BLUE, ORANGE

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def progress(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw the best objective and the bound during a solve. They meet once it is optimal.

    Of several objectives it shows the first; with only soft constraints, the penalty.
    """
    if not isinstance(result, Result):
        raise TypeError(f"progress needs the Result of a solve, not {type(result).__name__}")
    samples = result._history
    if result and not samples:
        raise ValueError("progress needs a solve with an objective or soft constraints")
    ax = _canvas.axes_or_new(ax, 7, 4)
    best = [(seconds, value) for seconds, value, _ in samples if value is not None]
    bounds = [(seconds, bound) for seconds, _, bound in samples if bound is not None]
    if best:
        found = [at for at in range(len(best)) if at == 0 or best[at][1] != best[at - 1][1]]
        style = {"marker": "o", "markersize": 4, "markevery": found, "color": BLUE, "zorder": 3}
        ax.step(*_until(result, best), where="post", label="best found", **style)
    if bounds:
        ax.step(*_until(result, bounds), where="post", label="bound", color=ORANGE, ls="dashed")
    if samples:
        ax.legend()

    name = "first objective" if isinstance(result.objective, tuple) else "objective"
    if result and result.objective is None:
        name = "penalty"
    is_whole = all(isinstance(value, int) for _, value in best + bounds)
    outcome = f", {name} {format(best[-1][1], ',' if is_whole else '')}" if best else ""
    ax.set(title=result.status.name + outcome, xlabel="seconds", ylabel=name)
    ax.set_xlim(left=0)
    if is_whole:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.grid(alpha=0.3)
    return ax


def _until(result: Result, points: list[tuple[float, float]]) -> tuple[list[float], list[float]]:
    """The times and the values, with the last value held to the end of the solve."""
    times, values = zip(*points, strict=True)
    return [*times, result.stats.seconds], list(map(float, [*values, values[-1]]))
