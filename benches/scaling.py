"""How time and memory grow when an easy model of one global constraint grows tenfold.

    python benches/scaling.py [--only REGEX]
    python benches/scaling.py --one NAME SIZE [--log]     # one measurement, as for a profiler

Each measurement has a process of its own. Time is CPU time from before the model is built to its
first solution, and memory is the peak above the interpreter's. The exit code is 1 after a miss.
"""

import argparse
import json
import random
import re
import signal
import subprocess
import sys
import time

from easy_models import MODELS
from harness.measure import peak_bytes

import arcwise as aw

LIMIT_SECONDS = 10
MOST_GROWTH = {"time": 15, "memory": 12}


def measure_here(name, size, log):
    # With no handler the timer ends the process, even in the middle of native code.
    signal.setitimer(signal.ITIMER_PROF, LIMIT_SECONDS)
    before, started, model = peak_bytes(), time.process_time(), aw.Model()
    model.add(MODELS[name][0](model, size, random.Random(0)))
    built = time.process_time()
    if not (result := model.solve(log=log)):
        sys.exit(f"no solution: {result.status.name}")
    spent, megabytes = time.process_time() - started, (peak_bytes() - before) / 2**20
    return {"time": spent, "building": built - started, "memory": megabytes}


def measure(name, size):
    """Give the figures, or why there are none."""
    command = [sys.executable, __file__, "--one", name, str(size)]
    child = subprocess.run(command, capture_output=True, text=True)
    if child.returncode == -signal.SIGPROF:
        return f"over {LIMIT_SECONDS} s at {size:,}"
    if child.returncode:
        return (child.stderr.splitlines() or [f"exit code {child.returncode}"])[-1]
    return json.loads(child.stdout)


def compare(name):
    """Give its row of the table, and what it misses."""
    size = MODELS[name][1]
    small, large = measure(name, size), measure(name, 10 * size)
    if failures := [it for it in (small, large) if isinstance(it, str)]:
        return f"{name:22}{size:8,}", failures[:1]
    growth = {it: large[it] / max(small[it], 1e-3) for it in MOST_GROWTH}
    row = (
        f"{name:22}{size:8,}{small['time']:8.3f}{large['time']:8.3f}{growth['time']:7.1f}"
        f"{large['building']:10.3f}{small['memory']:8.1f}{large['memory']:8.1f}"
        f"{growth['memory']:7.1f}"
    )
    return row, [it for it, most in MOST_GROWTH.items() if growth[it] > most]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", type=re.compile, default="", metavar="REGEX")
    parser.add_argument("--one", nargs=2, metavar=("NAME", "SIZE"))
    parser.add_argument("--log", action="store_true", help="with --one")
    arguments = parser.parse_args()
    if arguments.one:
        print(json.dumps(measure_here(arguments.one[0], int(arguments.one[1]), arguments.log)))
        return False
    print(f"{'':29}n  s at n  at 10n  ratio  building MB at n  at 10n  ratio")
    has_missed = False
    for name in filter(arguments.only.search, MODELS):
        row, misses = compare(name)
        print(row + (f"  MISSES: {', '.join(misses)}" if misses else ""), flush=True)
        has_missed |= bool(misses)
    return has_missed


if __name__ == "__main__":
    sys.exit(main())
