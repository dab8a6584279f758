"""Pictures of models, searches, schedules and routes. Each takes `ax=` and returns the axes."""

try:
    import matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError(
        "arcwise.plot needs matplotlib: pip install matplotlib. Arcwise is not on PyPI, so "
        'pip install "arcwise[plot]" works only where Arcwise is installed already',
        name="matplotlib",
    ) from error

from ._gantt import gantt
from ._graph import constraint_graph
from ._progress import progress
from ._routes import routes
from ._tree import search_tree

__all__ = ["constraint_graph", "gantt", "progress", "routes", "search_tree"]
