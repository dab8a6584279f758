"""One measurement for compare.py, in a process of its own: `worker.py ROW SOLVER LIMIT FILE`."""

import gc
import json
import signal
import sys
import time
from pathlib import Path

from harness import solvers
from harness.measure import peak_bytes
from rows import find


def run(row, solver, limit):
    solvers.preload(solver)
    instances = row.instances()
    gc.freeze()  # a solver is not to pay for collections that scan the instances
    bytes_before = peak_bytes()
    outcomes = []
    # With no handler the alarm ends the process, even in the middle of native code.
    signal.setitimer(signal.ITIMER_REAL, limit)
    for instance in instances:
        start = time.perf_counter()
        outcome = row.solvers[solver](instance)
        if outcome.seconds is None:
            outcome.seconds = time.perf_counter() - start
        outcomes.append(outcome)
    signal.setitimer(signal.ITIMER_REAL, 0)
    memory = peak_bytes() - bytes_before

    for index, (instance, outcome) in enumerate(zip(instances, outcomes, strict=True)):
        if outcome.solution is not None and not row.check(instance, outcome):
            sys.exit(f"wrong solution to instance {index}")
    return {
        "times": [outcome.seconds for outcome in outcomes],
        "answers": [outcome.answer for outcome in outcomes],
        "counters": {
            name: sum(outcome.counters[name] for outcome in outcomes)
            for name in outcomes[0].counters
        },
        "memory": memory,
    }


if __name__ == "__main__":
    name, solver, limit, path = sys.argv[1:]
    Path(path).write_text(json.dumps(run(find(name), solver, float(limit))))
