"""Takes measurements one at a time, each in a fresh process, and compares their answers."""

import contextlib
import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from harness import solvers

WORKER = Path(__file__).resolve().parent.parent / "worker.py"
SLOW_SECONDS = 5  # noise is small beside a run this long, so it is not repeated


@dataclass
class Measurement:
    status: str  # "done", "timeout", "skipped" or "failed"
    seconds: float | None = None  # after a timeout, a lower bound
    times: list[float] = field(default_factory=list)
    answers: list[int | bool | None] = field(default_factory=list)
    counters: dict[str, int] = field(default_factory=dict)
    memory: int = 0  # growth of the peak resident size, in bytes
    error: str = ""


def peak_bytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def measure(row, names, repeat, limit):
    """Each solver's fastest of up to `repeat` runs.

    The solvers take turns, so that a slow spell of the machine falls on all of them.
    """
    runs = {name: [] for name in names if solvers.installed(name)}
    for _ in range(repeat):
        for name, so_far in runs.items():
            if not so_far or (so_far[-1].status == "done" and so_far[-1].seconds <= SLOW_SECONDS):
                so_far.append(_run_once(row, name, limit))
    return {name: _best(runs[name]) if name in runs else Measurement("skipped") for name in names}


def _best(runs):
    return runs[-1] if runs[-1].status == "failed" else min(runs, key=lambda run: run.seconds)


def faults(measurements):
    """A line for each solver that failed, and for each instance on which answers differ."""
    for solver, run in measurements.items():
        if run.status == "failed":
            yield f"{solver} failed: {run.error}"
    done = {solver: run.answers for solver, run in measurements.items() if run.status == "done"}
    for index, answers in enumerate(zip(*done.values(), strict=True)):
        given = {s: a for s, a in zip(done, answers, strict=True) if a is not None}
        if len(set(given.values())) > 1:
            yield f"answers differ on instance {index}: {given}"


def _run_once(row, solver, limit):
    with tempfile.TemporaryDirectory() as folder:
        result, log = Path(folder, "result.json"), Path(folder, "log")
        command = [sys.executable, WORKER, row.name, solver, str(limit), result]
        code = _execute(command, log)
        if code == -signal.SIGALRM:
            return Measurement("timeout", limit)
        if code != 0:
            lines = log.read_text(errors="replace").strip().splitlines()
            return Measurement("failed", error=lines[-1] if lines else f"exit code {code}")
        fields = json.loads(result.read_text())
    return Measurement("done", sum(fields["times"]), **fields)


def _execute(command, log):
    environment = os.environ | {
        "PYTHONHASHSEED": "0",
        "TMPDIR": str(log.parent),  # a worker that times out cannot tidy up
    }
    with log.open("w") as output:
        worker = subprocess.Popen(
            command, stdout=output, stderr=output, env=environment, start_new_session=True
        )
    try:
        return worker.wait()
    finally:
        # The worker's group holds any solver that it started and that would outlive it.
        with contextlib.suppress(ProcessLookupError):
            os.killpg(worker.pid, signal.SIGKILL)
