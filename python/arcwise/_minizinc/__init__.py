"""The parts of the command line that involve MiniZinc."""

from __future__ import annotations

import sys

from .._errors import Error
from .._text import plain
from . import config

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def run(work: dict[str, Any]) -> int:
    """Do what the native command line handed back, and give the exit code."""
    try:
        if work["action"] == "install":
            print(f"Wrote {plain(config.install())}")
            print("Run: minizinc --solver arcwise model.mzn data.dzn")
        elif work["action"] == "path":
            print(config.publish().parent)
        else:
            from .solve import solve

            return solve(work)
    except (Error, OSError) as error:
        print(f"arcwise: error: {plain(error)}", file=sys.stderr)
        return 2 if isinstance(error, Error) else 1
    return 0
