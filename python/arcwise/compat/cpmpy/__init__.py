"""Arcwise as a CPMpy solver. After `register()`, `solver="arcwise"` selects it."""

try:
    import cpmpy  # noqa: F401
except ImportError as error:
    raise ImportError(
        "arcwise.compat.cpmpy needs CPMpy: pip install cpmpy. Arcwise is not on PyPI, so "
        'pip install "arcwise[cpmpy]" works only where Arcwise is installed already',
        name="cpmpy",
    ) from error

from ._lookup import register
from ._solver import CPM_arcwise

__all__ = ["CPM_arcwise", "register"]
