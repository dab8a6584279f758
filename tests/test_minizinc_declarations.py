"""MiniZinc's rule on predicates without a body, applied to the text of its library and ours.

From 2.8.1 on, such a predicate may take only FlatZinc's types, or every model that includes it is
refused. Older versions have the same declarations but not the rule, so any version serves here.
"""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import arcwise as aw

pytestmark = pytest.mark.skipif(not shutil.which("minizinc"), reason="needs MiniZinc")

LIBRARY = Path(aw.__file__).with_name("_mznlib")
COMMENT_OR_STRING = re.compile(r'%.*|/\*[\s\S]*?\*/|"(?:\\.|[^"\\])*"')
INCLUDE = re.compile(r'^\s*include\s+"([^"]+)"', re.MULTILINE)
# The name, the parameters, any annotations, and `=` before a body or else `;`.
PREDICATE = re.compile(r"\bpredicate\s+(\w+)\s*\(([^()]*)\)([^=;]*)([=;])")
BEYOND_FLATZINC = re.compile(r"\[[^]]*,|\bopt\b|\$")


@pytest.fixture(scope="module")
def standard():
    folders = json.loads(subprocess.check_output(["minizinc", "--config-dirs"]))
    return Path(folders["mznStdlibDir"], "std")


def included(folders):
    """The texts that `globals.mzn` brings in, where a file hides its namesakes in later folders."""
    names = ["stdlib.mzn", "solver_redefinitions.mzn", "globals.mzn"]
    for name in names:
        path = next(folder / name for folder in folders if (folder / name).exists())
        # MiniZinc adds these even to a file that is hidden.
        for file in [path, *(folder / f"{name}.deprecated.mzn" for folder in folders)]:
            if file.exists():
                text = file.read_text("utf-8")
                names += [it for it in dict.fromkeys(INCLUDE.findall(text)) if it not in names]
                yield COMMENT_OR_STRING.sub(" ", text)


def lacking_a_body(folders):
    """Overloads are told apart by their types, since each needs a body of its own."""
    declared, defined = set(), set()
    for text in included(folders):
        for name, parameters, _, end in PREDICATE.findall(text):
            types = re.sub(r"::?\s*\w+", "", parameters)
            if BEYOND_FLATZINC.search(types):
                signature = name, re.sub(r"\s", "", types).rstrip(",")
                (defined if end == "=" else declared).add(signature)
    return {name for name, _ in declared - defined}


def test_what_flatzinc_cannot_declare_has_a_body(standard):
    # Those that the standard library leaves without one are built into the compiler.
    assert lacking_a_body([LIBRARY, standard]) - lacking_a_body([standard]) == set()


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("fzn_regular_set.mzn", "fzn_regular"),
        ("redefinitions-2.5.2.mzn", "array_var_float_element2d_nonshifted"),
    ],
)
def test_a_lost_body_is_noticed(standard, tmp_path, file, name):
    text = (LIBRARY / file).read_text("utf-8")
    (tmp_path / file).write_text(text.replace(f"predicate {name}(", "predicate other("), "utf-8")
    assert lacking_a_body([tmp_path, LIBRARY, standard]) - lacking_a_body([standard]) == {name}
