"""No name, path or argument that the commands print can steer a terminal or break a line."""

import json
import os
import shutil
import sys
import unicodedata
from xml.etree import ElementTree

import pytest

import arcwise as aw
from commands import finish, start, write

EXPLICIT_DIRECTIONS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}
STEERING = "\u061c\u200e\u200f" + "".join(
    character
    for character in map(chr, range(1, sys.maxunicode + 1))
    if unicodedata.category(character) in ("Cc", "Zl", "Zp")
    or unicodedata.bidirectional(character) in EXPLICIT_DIRECTIONS
)
NAME = f"é{STEERING}\\n"
ESCAPED = "é" + "".join(f"\\u{ord(character):04x}" for character in STEERING) + "\\n"
# XCSP3 takes no space and no ASCII sign in a name.
XML_NAME = "é" + "".join(it for it in STEERING if not it.isascii() and not it.isspace())


def run(*arguments, program="arcwise"):
    """The exit code, and the lines of the output and of the errors."""
    code, out, err = finish(start(program, *arguments, encoding="utf-8"))
    assert set(out + err) & set(STEERING) == {"\n"}
    return code, out.splitlines(), err.splitlines()


def xcsp3(variables, rest=""):
    return f'<instance format="XCSP3"><variables>{variables}</variables>{rest}</instance>'


@pytest.mark.parametrize("name", [NAME, "a\u202eb"], ids=["all", "otherwise plain"])
def test_a_saved_models_names_and_symbols_can_be_read_back(tmp_path, name):
    model = aw.Model()
    model.var([name], name=name)
    model.save(path := tmp_path / "model.json")
    _, [_, line], _ = run("solve", path)
    assert list(map(json.loads, line.removeprefix("v ").split("="))) == [name, name]
    _, [line], _ = run("solve", path, "--json")
    assert json.loads(line)["solution"] == {name: name}


def test_xcsp3s_names_and_symbols_can_be_read_back(tmp_path):
    variable = f'<var id="x{XML_NAME}" type="symbolic"> {XML_NAME} </var>'
    _, [_, *lines], _ = run("solve", write(tmp_path, "a.xml", xcsp3(variable)))
    solution = ElementTree.fromstring("".join(line.removeprefix("v ") for line in lines))
    assert [part.text for part in solution] == [f" x{XML_NAME} ", f" {XML_NAME} "]


def test_a_conflict(tmp_path):
    model = aw.Model()
    model.add(model.int_var(0, 1, name=NAME) > 1, name=NAME)
    model.save(path := tmp_path / "model.json")
    _, [_, _, member], _ = run("solve", path, "--explain")
    assert member.startswith("c ") and member.count("é") == 2
    _, _, [_, member] = run("solve", path, "--explain", "--count")
    assert member.startswith("arcwise: ") and member.count("é") == 2
    _, [line], _ = run("solve", path, "--explain", "--json")
    assert json.loads(line)["conflict"]["constraints"][0]["name"] == NAME


@pytest.mark.parametrize(
    ("rest", "code"),
    [
        ("<constraints><a\x9b\u202e/></constraints>", 2),
        ("<annotations><a\x9b\u202e/></annotations>", 0),
    ],
    ids=["error", "warning"],
)
def test_a_message_that_quotes_the_file(tmp_path, rest, code):
    found, _, [line] = run("solve", write(tmp_path, "a.xml", xcsp3('<var id="x">0</var>', rest)))
    assert found == code and "<a\\u009b\\u202e>" in line


@pytest.mark.skipif(os.name != "posix", reason="needs any character in a file's name")
def test_a_path():
    code, _, [line] = run("solve", f"{NAME}.cnf")
    assert code == 2 and line.startswith(f"arcwise: error: {ESCAPED}.cnf: ")
    code, _, [line] = run("solve", f"{NAME}.mzn")
    assert code == 2 and line.endswith("\\u2069\\n.mzn: no such file")


@pytest.mark.skipif(not shutil.which("minizinc"), reason="needs MiniZinc")
def test_minizincs_message_beside_json(tmp_path):
    model = write(tmp_path, "a.mzn", 'constraint assert(false, "a\x9b\u202eb");')
    code, _, [line] = run("solve", model, "--json")
    assert code == 2 and line.endswith("a\\x9b\\u202eb")


@pytest.mark.parametrize("program", ["arcwise", "fzn-arcwise"])
def test_an_argument(program):
    code, _, [line, advice] = run(f"--{NAME}", program=program)
    assert code == 2 and ESCAPED in line and advice == f"See `{program} --help`."
