"""The README and the manual: their code runs, their links resolve and nothing is left out.

A page's Python blocks run in turn as one program, in an empty folder. A comment after a `print` is
what it must print; a `text title="Output"` block gives the whole output of the block before it.
"""

import importlib
import inspect
import json
import lzma
import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest

from commands import SATISFY, SCRIPTS, write

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]

FENCE = re.compile(r"^ *(`{3,}|~{3,})([^\n]*)\n(.*?)^ *\1 *$", re.DOTALL | re.MULTILINE)
OUTPUT = 'text title="Output"'
SAMPLES = {OUTPUT, "text", "json", "toml", "xml"}
END_OF_BLOCK = "--- end of block ---"
SIGNATURE = re.compile(r"`(?:(\w+)\.)?(\w+)\(([^`]*=[^`]*)\)`")

RUN = re.compile(r"(arcwise|fzn-arcwise|minizinc|python -m arcwise|export MZN_SOLVER_PATH)\b")
# Commands that install, build or measure.
NOT_RUN = re.compile(
    r"""(python3?\ -m\ )?(pip\ install|venv)\ | (source|\.)\ \S+/activate$ | apt(-get)?\ install\ |
    (make|cargo|maturin|mkdocs|mkdir)\b | python\ benches/""",
    re.VERBOSE,
)
SAMPLE_FILES = {
    "formula.cnf": SATISFY["cnf"],
    "instance.xml.lzma": lzma.compress(SATISFY["xml"].encode(), lzma.FORMAT_ALONE),
    "model.mzn": "int: n;\nvar 1..n: x;\nconstraint x * x = n;\n",
    "data.dzn": "n = 9;\n",
}


class Block(NamedTuple):
    label: str
    code: str
    line: int


def blocks_of(page):
    text = page.read_text("utf-8")
    return [
        Block(found[2].strip(), textwrap.dedent(found[3]), text.count("\n", 0, found.start()) + 1)
        for found in FENCE.finditer(text)
    ]


def prose_of(page):
    return FENCE.sub("", page.read_text("utf-8"))


def commands_of(block):
    lines = block.code.replace("\\\n", " ").splitlines()
    parts = (part for line in lines for part in re.sub(r"(^|\s)#.*", "", line).split("&&"))
    return [part.strip() for part in parts if part.strip()]


def runnable_commands(page):
    shell = (block for block in blocks_of(page) if block.label == "sh")
    return [command for block in shell for command in commands_of(block) if RUN.match(command)]


def unchecked_lines(page):
    """The lines at which blocks start that no test runs, and that have no excuse."""

    def is_accounted_for(block):
        if block.label == "sh":
            return all(RUN.match(line) or NOT_RUN.match(line) for line in commands_of(block))
        return block.label == "python" or block.label in SAMPLES

    return [block.line for block in blocks_of(page) if not is_accounted_for(block)]


def anchors_of(page):
    """Headings as GitHub names them, and the objects of the reference."""
    prose = prose_of(page)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    slugs = {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}
    return slugs | set(re.findall(r"^::: (\S+)", prose, re.MULTILINE))


def links_of(page):
    prose = re.sub(r"`[^`]*`", "", prose_of(page))
    return [link for link in re.findall(r"\]\(([^)\s]+)", prose) if "://" not in link]


def broken_links(page):
    def resolves(link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors_of(target))

    return [link for link in links_of(page) if not resolves(link)]


def run_in(folder, *command):
    """The output of a command that must succeed without a remark. `folder` is also its home."""
    paths = [str(ROOT / "examples"), *filter(None, [os.environ.get("PYTHONPATH")])]
    env = {
        **os.environ,
        "HOME": str(folder),
        "XDG_CACHE_HOME": str(folder / ".cache"),
        "MPLBACKEND": "agg",
        "PATH": os.pathsep.join([str(SCRIPTS), *os.get_exec_path()]),
        "PYTHONPATH": os.pathsep.join(paths),
        "PYTHONUTF8": "1",
    }
    run = subprocess.run(
        command, cwd=folder, env=env, capture_output=True, encoding="utf-8", timeout=120
    )
    assert (run.returncode, run.stderr) == (0, ""), run.stderr
    return run.stdout


def check_python(page, folder):
    sources, promises = [], []
    for block in blocks_of(page):
        if block.label == "python":
            sources.append(f"{block.code}print({END_OF_BLOCK!r})\n")
            promises.append((block.line, re.findall(r"print\(.*\) +# (.*)", block.code)))
        elif block.label == OUTPUT:
            promises[-1] = (block.line, block.code.splitlines())
    write(folder, "example.py", "".join(sources))
    # Were it run as a script, each worker process that a page starts would run the page again.
    start = "with open('example.py') as page: exec(compile(page.read(), page.name, 'exec'))"
    printed = run_in(folder, sys.executable, "-Werror", "-c", start)
    *outputs, rest = printed.split(f"{END_OF_BLOCK}\n")
    assert not rest
    for (line, promised), output in zip(promises, outputs, strict=True):
        assert output.splitlines() == promised, f"{page.name}:{line}"


def for_pages(condition=None):
    pages = list(filter(condition, PAGES))
    return pytest.mark.parametrize("page", pages, ids=lambda it: it.relative_to(ROOT).as_posix())


@for_pages(lambda page: any(block.label == "python" for block in blocks_of(page)))
def test_python_blocks(page, tmp_path):
    check_python(page, tmp_path)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@for_pages(runnable_commands)
def test_shell_blocks(page, tmp_path):
    commands = runnable_commands(page)
    if not shutil.which("minizinc") and any(".mzn" in command for command in commands):
        pytest.skip("needs MiniZinc")
    for name, content in SAMPLE_FILES.items():
        write(tmp_path, name, content)
    assert run_in(tmp_path, "sh", "-ec", "\n".join(commands))


@for_pages()
def test_no_block_escapes(page):
    assert unchecked_lines(page) == [], "label it `python`, `sh` or as a sample; see RUN, NOT_RUN"
    assert not re.search("```|~~~", prose_of(page)), "a fence is open, or within a quotation"
    for block in blocks_of(page):
        if block.label == "json":
            json.loads(block.code)


@for_pages()
def test_links(page):
    assert broken_links(page) == []


def test_every_page_is_listed():
    pages = {page.relative_to(DOCS).as_posix() for page in PAGES[1:]}
    assert set(re.findall(r"\S+\.md", (ROOT / "mkdocs.yml").read_text("utf-8"))) == pages
    topics = {f"docs/{page}" for page in pages - {"index.md"} if "/" not in page}
    assert topics - set(links_of(ROOT / "README.md")) == set()


@pytest.mark.parametrize("module", ["arcwise", "arcwise.lab", "arcwise.plot"])
def test_reference_is_complete(module):
    shown = {anchor for page in DOCS.glob("reference/*.md") for anchor in anchors_of(page)}
    assert {f"{module}.{name}" for name in importlib.import_module(module).__all__} - shown == set()


def test_signatures_show_which_arguments_need_a_keyword():
    modules = [importlib.import_module(f"arcwise{name}") for name in ("", ".lab", ".plot")]
    owners = {"model": [modules[0].Model], "a": [modules[0].Task], "aw": modules[:1], "": modules}
    checked = set()
    for page in PAGES:
        for prefix, name, listed in SIGNATURE.findall(page.read_text("utf-8")):
            for owner in (it for it in owners.get(prefix, ()) if hasattr(it, name)):
                actual = inspect.signature(getattr(owner, name)).parameters
                shown = re.findall(r"(\w+)=([^,]*)", listed.split("*")[0])
                # A call that passes some other value is an example, not a signature.
                defaults = [
                    it for it, value in shown if it in actual and is_default(actual[it], value)
                ]
                assert all(actual[it].kind is not actual[it].KEYWORD_ONLY for it in defaults), (
                    page,
                    name,
                )
                checked.add(name)
    assert {"before", "task", "propagate", "random_sat"} <= checked


def is_default(parameter, text):
    return repr(parameter.default) == text.replace('"', "'")


@pytest.mark.parametrize(
    "text",
    [
        "```py\nx\n```",
        "```\nx\n```",
        "  ~~~python3\n  x\n  ~~~",
        "```sh\nmake && python solve.py\n```",
    ],
)
def test_an_escaping_block_is_noticed(text, tmp_path):
    assert unchecked_lines(write(tmp_path, "page.md", text)) == [1]


@pytest.mark.parametrize(
    "text",
    [
        "```python\nprint(1)  # 2\n```",
        "```python\nprint(1)\n```",
        "```python\n1 / 0\n```",
        f"```python\nprint(1)\n```\n```{OUTPUT}\n2\n```",
    ],
)
def test_a_wrong_block_is_noticed(text, tmp_path):
    with pytest.raises(AssertionError):
        check_python(write(tmp_path, "page.md", text), tmp_path)


def test_a_broken_link_is_noticed(tmp_path):
    page = write(tmp_path, "page.md", "# A `b`\n[](#a-b) [](page.md#c) [`d`](gone.md) `x[0](y)`")
    assert broken_links(page) == ["page.md#c", "gone.md"]
