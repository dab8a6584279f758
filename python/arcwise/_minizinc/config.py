"""Writes the solver configuration through which MiniZinc finds this installation.

It holds absolute paths, so it cannot come with the wheel, and the package's own folder may be
read-only.
"""

from __future__ import annotations

import json
import os
import shutil
import sys
import sysconfig
import tempfile
import zlib
from pathlib import Path

from .._core import ALGORITHMS, VERSION
from .._errors import Error

_LIBRARY = Path(__file__).resolve().parent.parent / "_mznlib"


def install() -> Path:
    """Write the configuration where MiniZinc looks for the user's own solvers."""
    if sys.platform == "win32":
        return write(Path(os.environ["APPDATA"], "MiniZinc", "solvers"))
    return write(Path.home() / ".minizinc" / "solvers")


def publish() -> Path:
    """Write the configuration to a lasting folder that no other installation uses."""
    installation = zlib.crc32(os.fsencode(_LIBRARY) + os.fsencode(sys.prefix))
    try:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute()
        return write(cache / "arcwise" / f"minizinc-{installation:08x}")
    except (OSError, RuntimeError):
        # There is no home, or it is read-only, as in many containers.
        return write(Path(tempfile.mkdtemp(prefix="arcwise-minizinc-")))


def write(folder: Path) -> Path:
    """Write `arcwise.msc` in one step, since a running MiniZinc may be reading it."""
    text = json.dumps(_configuration(), indent=2, ensure_ascii=False) + "\n"
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / f"arcwise.{os.getpid()}.tmp"
    draft.write_text(text, encoding="utf-8", errors="surrogateescape")
    return draft.replace(folder / "arcwise.msc")


def _configuration() -> dict[str, object]:
    algorithms = ":".join(["opt", *ALGORITHMS])
    return {
        "id": "org.arcwise.arcwise",
        "name": "Arcwise",
        "description": "A finite-domain constraint solver with nogood learning",
        "version": VERSION,
        "mznlib": str(_LIBRARY),
        "executable": _executable(),
        "tags": ["cp", "lcg", "int", "restart"],
        "stdFlags": ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t", "-v"],
        "extraFlags": [
            ["--algorithm", "The search algorithm", algorithms, "auto"],
            ["--memory-limit", "Megabytes that the solver may hold", "string", ""],
            ["--gap", "Stop at this relative gap", "float", "0.0"],
            ["--log", "Log the search on standard error", "bool", "false"],
        ],
        "supportsMzn": False,
        "supportsFzn": True,
        "needsSolns2Out": True,
    }


def _executable() -> str:
    """Find the `fzn-arcwise` of this installation, whose folder need not be on PATH."""
    folders = [
        str(Path(sys.argv[0]).resolve().parent),
        sysconfig.get_path("scripts"),
        sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user")),
        *os.get_exec_path(),
    ]
    found = shutil.which("fzn-arcwise", path=os.pathsep.join(folders))
    if found is None:
        raise Error("the command fzn-arcwise is missing; install Arcwise again with pip")
    return os.path.abspath(found)
