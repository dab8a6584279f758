"""Runs models against algorithms."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Any

from .._arguments import native_model
from .._core import ALGORITHMS, check_options
from .._errors import Interrupted
from .._model import Model
from ._bar import Bar
from ._comparison import Comparison, Row

_Algorithm = str | Mapping[str, Any]


def compare(
    models: Model | Iterable[Model] | Mapping[Any, Model],
    algorithms: str | Iterable[_Algorithm] | Mapping[Any, _Algorithm],
    *,
    progress: bool | None = None,
    **options: Any,
) -> Comparison:
    """Solve each model with each algorithm, and give a table with a row for each run.

    Ctrl-C raises `Interrupted`, whose `.result` is the table of the finished runs.

    Args:
        models: A dict by label, or any iterable, whose models are then numbered from 0.
        algorithms: Each is a name, or a dict of options for `solve`. A dict of them gives labels.
        progress: Forces the bar on or off. By default it shows on a terminal and in a notebook.
        options: For every `solve`, unless the algorithm has its own. A limit is for each run.
    """
    if progress not in (None, True, False):
        raise TypeError(f"progress must be True, False or None, not {progress!r}")
    if "algorithm" in options:
        raise ValueError("compare has no option 'algorithm'; name it among the algorithms")
    runs = list(product(_labelled_models(models), _labelled_settings(algorithms, options)))
    bar = Bar(len(runs), progress)
    rows: list[Row] = []
    try:
        for (label, model), (algorithm, settings) in runs:
            bar.show(len(rows), f"{label}: {algorithm}")
            result = model.solve(**settings)
            figures = {name: getattr(result, name) for name in ("objective", "bound", "penalty")}
            names = {"model": label, "algorithm": algorithm, "status": result.status.name}
            rows.append(names | figures | vars(result.stats))
    except KeyboardInterrupt:
        raise Interrupted(Comparison(rows)) from None
    finally:
        bar.finish(len(rows))
    return Comparison(rows)


def _labelled_models(models: Any) -> list[tuple[Any, Model]]:
    if isinstance(models, Model):
        models = [models]
    labelled = list(models.items() if isinstance(models, Mapping) else enumerate(models))
    for _, model in labelled:
        native_model("compare", model)
    return labelled


def _labelled_settings(algorithms: Any, shared: dict[str, Any]) -> list[tuple[Any, dict[str, Any]]]:
    """Check them all first, so that a slip in the last does not cost the runs before it."""
    if isinstance(algorithms, Mapping):
        labelled = [(label, _settings(entry)) for label, entry in algorithms.items()]
    else:
        entries = map(_settings, [algorithms] if isinstance(algorithms, str) else algorithms)
        labelled = [(_label(settings), settings) for settings in entries]
    shared = {"progress": False, **_settings(shared)}
    return [(label, shared | settings) for label, settings in labelled]


def _settings(entry: object) -> dict[str, Any]:
    if not isinstance(entry, (str, Mapping)):
        raise TypeError(f"an algorithm is a name or a dict of options for solve, not {entry!r}")
    settings: dict[str, Any] = {"algorithm": entry} if isinstance(entry, str) else dict(entry)
    check_options("solve", settings)
    if (name := settings.get("algorithm", "auto")) not in ALGORITHMS:
        raise ValueError(f"algorithm must be one of {', '.join(ALGORITHMS)}, not {name!r}")
    # The first run would use up a generator.
    if isinstance(settings.get("assume"), Iterator):
        settings["assume"] = list(settings["assume"])
    return settings


def _label(settings: dict[str, Any]) -> str:
    others = (f"{name}={value}" for name, value in settings.items() if name != "algorithm")
    return " ".join([settings.get("algorithm", "auto"), *others])
