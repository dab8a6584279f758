"""Time a solver's import."""

import subprocess
import sys

from harness.spec import Outcome


def time_statement(statement):
    """In a bare interpreter: the harness has loaded standard modules that a solver may need."""
    script = f"from time import perf_counter as now; t = now(); {statement}; print(now() - t)"
    return Outcome(seconds=float(subprocess.check_output([sys.executable, "-c", script])))


def arcwise(_):
    return time_statement("import arcwise")


def cpsat(_):
    return time_statement("from ortools.sat.python import cp_model")
