"""Runs Gecode on FlatZinc that a problem writes itself.

MiniZinc's flattening would turn `q[i] + i` into new variables and equalities, which is a different
and slower model. Written directly, each line is exactly one of Gecode's propagators.
"""

import os
import re
import subprocess
import tempfile
import time
from pathlib import Path

from harness.spec import Outcome

EXECUTABLE = "fzn-gecode"
SEPARATOR = "----------\n"
# On models this small, copying every node beats recomputing, which also makes -a-d moot.
OPTIONS = ["-p", "1", "-c-d", "1", "-s"]


def array(items):
    return f"[{', '.join(map(str, items))}]"


def search(lines, *flags):
    """Search to the end. The answer is the number of solutions; the solution is the last one."""
    with tempfile.TemporaryDirectory() as folder:
        model, output = Path(folder, "model.fzn"), Path(folder, "output")
        model.write_text("".join(f"{line};\n" for line in lines))
        subprocess.run([EXECUTABLE, *OPTIONS, "-o", output, *flags, model], check=True)
        text = output.read_text()
        printing = _printing_seconds(Path(folder, "replay"), text.count(SEPARATOR))
    if "==========" not in text:
        raise RuntimeError("Gecode did not finish its search")
    stats = dict(re.findall(r"%%%mzn-stat: (\w+)=(\S+)", text))
    printed = re.findall(r"\[([-\d, ]+)\]\);", text)
    return Outcome(
        answer=int(stats["solutions"]),
        solution=[int(value) for value in printed[-1].split(",")] if printed else None,
        seconds=float(stats["solveTime"]) - printing,
        counters={name: int(stats[name]) for name in ("nodes", "failures")},
    )


def _printing_seconds(path, solutions):
    """Gecode flushes a separator per solution even with nothing to print; time that, to deduct."""
    line = SEPARATOR.encode()
    with path.open("wb") as file:
        descriptor = file.fileno()
        start = time.perf_counter()
        for _ in range(solutions):
            os.write(descriptor, line)
        return time.perf_counter() - start
