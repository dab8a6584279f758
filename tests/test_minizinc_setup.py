"""Registering with MiniZinc, and `arcwise solve model.mzn`."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

import arcwise as aw
from commands import PATIENCE, SCRIPTS, answer, finish, refusal, start, write

MINIZINC = shutil.which("minizinc")
needs_minizinc = pytest.mark.skipif(MINIZINC is None, reason="needs MiniZinc")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="moves the home folder through HOME")

PAIR = """int: n;
enum Colour = {red, green};
var Colour: colour;
array [1..2] of var 1..n: x;
constraint x[1] < x[2] /\\ colour != red;
"""
ENDLESS = """array [1..21, 1..20] of var bool: sits;
constraint forall (h in 1..20, p, q in 1..21 where p < q) (not sits[p, h] \\/ not sits[q, h]);
var int: seated = sum (p in 1..21) (exists (sits[p, ..]));
solve maximize seated;
output ["\\(seated)"];
"""


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """An empty home, and a PATH without the console scripts."""
    home = tmp_path / "an é home"
    home.mkdir()
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setenv("PATH", os.path.dirname(MINIZINC or ""))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.delenv("MZN_SOLVER_PATH", raising=False)
    return home


@pytest.fixture
def files(tmp_path):
    return [write(tmp_path, "pair.mzn", PAIR), write(tmp_path, "pair.dzn", "n = 3;")]


def count_with_minizinc(files):
    command = [MINIZINC, "--solver", "arcwise", "--algorithm", "mac", "-a", *files]
    done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=PATIENCE)
    return done.stdout.count("----------")


def test_the_configuration_names_this_installation(home):
    folder = Path(answer("arcwise", "minizinc", "--path").rstrip("\n"))
    config = json.loads((folder / "arcwise.msc").read_text("utf-8"))
    assert folder.is_relative_to(home) and config["version"] == aw.__version__
    assert Path(config["executable"]).samefile(SCRIPTS / "fzn-arcwise")
    assert Path(config["mznlib"], "redefinitions.mzn").is_file()


def test_a_folder_is_found_without_a_usable_home(tmp_path):
    no_home = {"HOME": str(write(tmp_path, "file", ""))}
    folder = answer("arcwise", "minizinc", "--path", env=no_home).rstrip("\n")
    assert Path(folder, "arcwise.msc").is_file()
    code, _, err = finish(start("arcwise", "minizinc", "--install", env=no_home))
    assert code == 1 and err.startswith("arcwise: error: ")


@needs_minizinc
def test_minizinc_finds_the_solver_either_way(files, home, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("MZN_SOLVER_PATH", answer("arcwise", "minizinc", "--path").rstrip("\n"))
        assert count_with_minizinc(files) == 3
    assert str(home) in answer("arcwise", "minizinc", "--install")
    assert count_with_minizinc(files) == 3


@needs_minizinc
def test_solving_a_model_needs_no_installation(files, home):
    out = answer("arcwise", "solve", *files, "--all", "--seed=-1", "--time-limit=inf")
    assert out.count("colour = green;") == 3 and out.endswith("----------\n==========\n")
    assert answer("arcwise", "solve", *files, "--count", "--time-limit=60") == "3\n"
    listed = json.loads(answer("arcwise", "solve", *files, "--all", "--json"))
    assert sorted(solution["x"] for solution in listed["solutions"]) == [[1, 2], [1, 3], [2, 3]]
    assert not any(home.iterdir())


@needs_minizinc
@pytest.mark.parametrize(
    ("text", "count"), [('x; output ["\\(x)"];', 6), ("x :: add_to_output;", 3)]
)
def test_only_annotations_narrow_a_count(tmp_path, text, count):
    model = write(tmp_path, "shown.mzn", f"var 1..2: y; var 1..3: {text}")
    assert answer("arcwise", "solve", model, "--count") == f"{count}\n"


@needs_minizinc
def test_a_models_optimum_in_json(files, tmp_path):
    model = write(tmp_path, "best.mzn", PAIR + "solve maximize sum(x);")
    result = json.loads(answer("arcwise", "solve", model, files[1], "--json", "--stats"))
    assert (result["status"], result["objective"], result["bound"]) == ("OPTIMAL", 5, 5)
    assert result["solution"]["x"] == [2, 3] and result["stats"]["solutions"] >= 1


@needs_minizinc
@pytest.mark.parametrize("flags", [[], ["--json"], ["--count"]])
def test_a_faulty_model_is_refused(files, flags):
    code, _, err = finish(start("arcwise", "solve", files[0], *flags))
    assert code == 2 and "pair.mzn:1" in err


@needs_minizinc
def test_a_signal_reaches_the_solver(tmp_path):
    process = start(
        "arcwise", "solve", write(tmp_path, "endless.mzn", ENDLESS), "--all", "--time-limit=60"
    )
    assert os.read(process.stdout.fileno(), 1).isdigit()
    process.send_signal(signal.SIGTERM)
    code, out, _ = finish(process)
    assert code == 0 and out.endswith("----------\n")


@pytest.mark.parametrize("solutions", ["", "x = 1;\n----------\n"])
def test_unknown_never_follows_a_solution(files, tmp_path, solutions):
    script = f"#!/bin/sh\nprintf %s '{solutions}=====UNKNOWN=====\n'"
    write(tmp_path, "minizinc", script).chmod(0o755)
    out = answer("arcwise", "solve", *files, env={"PATH": str(tmp_path)})
    assert out == (solutions or "=====UNKNOWN=====\n")


def test_without_minizinc_it_says_how_to_get_it(files, tmp_path):
    assert "minizinc.org" in refusal("arcwise", "solve", *files, env={"PATH": str(tmp_path)})
