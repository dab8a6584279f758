"""`aw.load`: files as people save them, and the model that comes of one."""

import gzip
import lzma
import os
import pickle
import re

import pytest

import arcwise as aw
from commands import OPTIMISE, SATISFY, write
from support import all_values, ctrl_c_after

SAVED = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16, big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "latin-1": lambda text: text.encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}
PACKED = {
    "gz": gzip.compress,
    "xz": lzma.compress,
    "lzma": lambda data: lzma.compress(data, lzma.FORMAT_ALONE),
}
FLATZINC = """var 1..3: X_INTRODUCED_0_;
var {2, 5}: X_INTRODUCED_1_;
var bool: flag :: output_var;
array [1..4] of var int: grid :: output_array([1..2, 1..2]) =
    [X_INTRODUCED_0_, 9, X_INTRODUCED_1_, X_INTRODUCED_0_];
constraint int_lt_reif(X_INTRODUCED_0_, X_INTRODUCED_1_, flag);
solve maximize X_INTRODUCED_0_;
"""
XCSP3 = """<instance format="XCSP3" type="CSP">
  <variables>
    <array id="q" size="[2][2]"> 0..3 </array>
    <array id="gappy" size="[3]">
      <domain for="gappy[0]"> 1 </domain> <domain for="gappy[2]"> 4 </domain>
    </array>
    <var id="wall" type="symbolic"> red green </var>
    <var id="door" type="symbolic"> blue green </var>
  </variables>
  <constraints>
    <allDifferent> q[][] </allDifferent>
    <intension> ne(wall,red) </intension>
  </constraints>
</instance>
"""


@pytest.fixture
def load(tmp_path):
    return lambda name, content: aw.load(write(tmp_path, name, content))


@pytest.mark.parametrize("extension", SATISFY)
@pytest.mark.parametrize("way", SAVED)
def test_ways_of_saving(load, extension, way):
    text = SATISFY[extension].format(comment="Müller's café")
    assert load(f"A.{extension.upper()}", SAVED[way](text)).count() == 3


@pytest.mark.parametrize("way", SAVED)
def test_lines_are_counted_however_they_were_saved(load, way):
    with pytest.raises(aw.ParseError, match=r'a\.cnf:3: .* found "é"'):
        load("a.cnf", SAVED[way]("c é\np cnf 1 1\né 0\n"))


@pytest.mark.parametrize("extension", SATISFY)
@pytest.mark.parametrize("packing", PACKED)
def test_compression(load, extension, packing):
    data = SATISFY[extension].encode("utf-16")
    packed = PACKED[packing](data)
    assert load(f"a.b.{extension}.{packing.upper()}", packed).count() == 3
    assert load(f"unpacked.{extension}.{packing}", data).count() == 3
    with pytest.raises(aw.ParseError, match="damaged or cut short"):
        load(f"short.{extension}.{packing}", packed[:-20])


@pytest.mark.parametrize("packing", ["gz", "xz"])
def test_streams_joined_end_to_end(load, packing):
    packed = PACKED[packing](b"p cnf 2 1\n") + PACKED[packing](b"1 2 0\n")
    assert load(f"a.cnf.{packing}", packed).count() == 3


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.txt", "p cnf 0 0", "does not tell the format"),
        ("cnf", "p cnf 0 0", "does not tell the format"),
        ("a.mzn", "solve satisfy;", "arcwise solve"),
        ("a.cnf.bz2", b"BZh", "unpack"),
        ("a.cnf", b"PK\x03\x04", "zip file"),
        ("a.fzn", " \n", "the file is empty"),
        ("a.cnf", "", "the file is empty"),
        ("a.cnf", "p cnf 0 0".encode("utf-16")[:-1], "UTF-16"),
    ],
)
def test_files_that_cannot_be_taken(load, name, content, message):
    with pytest.raises(aw.ParseError, match=f"{name}: .*{message}") as caught:
        load(name, content)
    assert isinstance(caught.value, ValueError) and isinstance(caught.value, aw.Error)
    assert pickle.loads(pickle.dumps(caught.value)).args == caught.value.args


@pytest.mark.skipif(os.name != "posix", reason="needs sparse files")
def test_a_huge_file_is_refused_unread(tmp_path):
    path = write(tmp_path, "a.cnf", "")
    os.truncate(path, 2**31 + 1)
    with pytest.raises(aw.ParseError, match="longer than the limit"):
        aw.load(path)
    path.unlink()


def test_what_the_system_refuses(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        aw.load(tmp_path / "missing.fzn")
    assert caught.value.filename == str(tmp_path / "missing.fzn")
    with pytest.raises(OSError, match=re.escape(tmp_path.name)):
        aw.load(tmp_path)
    with pytest.raises(TypeError):
        aw.load(3)


def test_flatzinc_names_and_kinds(load):
    model = load("a.fzn", FLATZINC)
    grid, flag = model["grid"], model["flag"]
    assert grid.shape == (2, 2) and grid[0, 0] is grid[1, 1] is model["grid[0,0]"]
    result = model.add(flag).solve()
    assert (result.status, result.objective) == (aw.Status.OPTIMAL, 3)
    assert result[grid] == [[3, 9], [5, 3]] and result[flag] is True
    assert result.solution.to_dict() == {"grid[0,0]": 3, "grid[1,0]": 5, "flag": True}
    assert pickle.loads(pickle.dumps(result.solution))[grid] == result[grid]


def test_xcsp3_arrays_holes_and_symbols(load):
    model = load("a.xml", XCSP3)
    names = "q[0,0] q[0,1] q[1,0] q[1,1] gappy[0] gappy[2] wall door".split()
    assert [variable.name for variable in model.variables] == names
    assert model.solve()[model["gappy"]] == [1, None, 4]
    assert list(model.propagate()[model["door"]]) in (["blue", "green"], ["green", "blue"])
    fence = model.var(["white", "blue"])
    model.add(model["door"] != model["wall"], fence != model["door"], aw.increasing(model["q"]))
    assert all_values(model, (model["wall"], model["door"], fence)) == [("green", "blue", "white")]
    with pytest.warns(UserWarning, match="typo"):
        model.add(model["wall"] != "gren")


def test_a_no_break_space_does_not_join_two_symbols(load):
    with pytest.raises(aw.ParseError, match=r"a\.xml:7: .* a space that is not ASCII"):
        load("a.xml", XCSP3.replace("red green", "red\xa0green"))


@pytest.mark.parametrize("extension", OPTIMISE)
def test_extending_and_copying(load, extension):
    model = load(f"a.{extension}", OPTIMISE[extension])
    first, second = model.variables[:2]
    twin = model.copy().add(second == 0)
    assert (model.solve().objective, twin.solve().objective) == (3, 4)
    with pytest.raises(aw.ModelError, match="already has an objective"):
        model.maximize(first)
    bonus = model.int_var(0, 5)
    model.add(aw.predicate(lambda a, b: b < 3 * a, first, bonus))
    assert model.maximize(bonus, replace=True).solve(hint={bonus: 1}).objective == 2
    assert twin.clear_objective().count() == 1
    with pytest.raises(aw.ModelError, match="another model"):
        load(f"a.{extension}", OPTIMISE[extension]).add(first == 1)


def test_printing_gives_the_files_lines(load):
    model = load("a.xml", XCSP3)
    model.add(model["q"][0, 0] == 1, name="mine")
    head, different, symbolic, mine = str(model.copy()).splitlines()
    assert head == "<Model: 8 variables, 3 constraints>"
    assert re.fullmatch(r"  all_different\(\[q\[0,0\], .*\]\)  # .*a\.xml:11", different)
    assert re.fullmatch(r"  wall != 'red'  # .*a\.xml:12", symbolic)
    assert re.fullmatch(r"  mine: q\[0,0\] == 1  # .*test_load\.py:\d+", mine)
    assert repr(load("a.wcnf", OPTIMISE["wcnf"])).endswith("minimize 4*x[0] + 3*x[1]>")
    assert str(load("a.cnf", "p cnf 1 60\n" + "1 0\n" * 60)).endswith("... and 10 more")


def test_warnings_are_passed_on(load):
    with pytest.warns(UserWarning, match=r"a\.fzn:2: .*magic") as caught:
        load("a.fzn", "var 1..2: x;\nsolve :: magic satisfy;")
    assert caught[0].filename == __file__


def test_ctrl_c_stops_a_long_load(tmp_path):
    path = write(tmp_path, "a.cnf.gz", gzip.compress(b"c" * 2**20) * 2000)
    with ctrl_c_after(0.02) as caught:
        aw.load(path)
    assert caught.value.result.status is aw.Status.UNKNOWN


def test_a_variable_that_minizinc_left_free_does_not_repeat_solutions(tmp_path):
    path = tmp_path / "half.fzn"
    path.write_text(
        "var 1..3: x :: output_var;\nvar bool: b :: var_is_introduced;\n"
        "constraint int_le_imp(x, 2, b);\nsolve satisfy;\n"
    )
    model = aw.load(path)
    assert (model.count(), model.count(on=model.variables)) == (3, 5)
    model.bool_var()
    assert model.copy().count() == len(list(model.solutions())) == 6
