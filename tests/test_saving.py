"""A saved model comes back as it was, and a file that is not one is refused."""

import datetime
import enum
import itertools
import json
import math
import os
import random
import re
import stat
import threading
from collections import namedtuple
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import arcwise as aw
from commands import OPTIMISE, write
from round_trips import PROJECTED, SYMBOLIC, assert_alike, deep_model, random_model
from support import all_values, ctrl_c_after

SAMPLE = Path(__file__).parent / "samples" / "version-1.json"

Colour = enum.Enum("Colour", "RED GREEN")
Light = enum.Enum("Light", "RED AMBER")
Level = enum.IntEnum("Level", {"LOW": -1, "HIGH": 10})
Point = namedtuple("Point", "x y")


@pytest.fixture(scope="module")
def reload(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "model.json"

    def reload(model):
        """Save and load, and see that saving again changes nothing."""
        model.save(path)
        text, loaded = path.read_bytes(), aw.load(path)
        json.loads(text, parse_constant=pytest.fail, parse_float=pytest.fail)
        loaded.save(path)
        assert path.read_bytes() == text
        return loaded

    return reload


@settings(max_examples=120)
@given(st.integers(0, 2**32))
def test_random_models(reload, seed):
    case = random_model(random.Random(seed))
    try:
        loaded = reload(case.model)
    except aw.ModelError as error:
        assert "the predicate" in str(error)
        reject()
    assert_alike(loaded, case)


VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.integers(-(10**400), 10**400)
    | st.floats(allow_nan=False)
    | st.text(st.characters(exclude_categories=()))
    | st.binary()
    | st.dates(),
    lambda inner: st.lists(inner, max_size=3).map(tuple),
    max_leaves=5,
)


@given(st.lists(VALUES, max_size=5))
def test_any_values_and_keys(reload, values):
    values, model = list(dict.fromkeys(["first", *values])), aw.Model()
    model.var(values, name="x")
    model.int_vars(values, 0, 0, name="keyed")
    loaded = reload(model)
    assert repr(list(loaded.propagate()[loaded["x"]])) == repr(values)
    assert repr(list(loaded["keyed"])) == repr(values)


def test_odd_floats_and_strings(model, reload):
    values = [math.nan, math.inf, -math.inf, -0.0, 5e-324, "\ud83d\ude00", "\r\n\x1a\0"]
    model.add(model.var(values, name="\udc80") != math.inf, name="\ud800")
    loaded = reload(model)
    assert loaded.count() == 6
    assert loaded.add(loaded["\udc80"].is_in(values[::3])).count() == 3


def test_large_integers_survive_a_tool_that_has_only_floats(model, tmp_path):
    big, path = 2**60 - 1, tmp_path / "model.json"
    x, y = model.var([-big, big], name="x"), model.int_var(0, 1, name="y")
    model.add((2**63 - 1) * y + x >= 2**63 - 1, aw.table([x], [[big]])).prefer(y == 0, weight=big)
    model.save(path)
    rounded = json.loads(path.read_text(), parse_int=lambda digits: int(float(digits)))
    path.write_text(json.dumps(rounded, indent=2, sort_keys=True))
    result = aw.load(path).solve()
    assert result.solution.to_dict() == {"x": big, "y": 1} and result.penalty == big


def test_names(model, reload):
    model.int_vars((2, 3), 0, 1, name="grid")
    model.bool_vars((["ann", "bob"], 2), name="works")
    model.int_var(0, 2, name="twin"), model.int_var(0, 2, name="twin")
    model.int_vars(2, 0, 1), model.int_vars((0, 4), 0, 1, name="none")
    model.task((0, 3), 2, optional=True, name="job")
    loaded = reload(model)
    assert [x.name for x in loaded.variables] == [x.name for x in model.variables]
    assert loaded["grid"].shape == (2, 3) and loaded["none"].shape == (0, 4)
    assert loaded["grid"][1, 2] is loaded["grid[1,2]"] is loaded.variables[5]
    assert loaded["works"]["bob", 1] is loaded["works[bob,1]"]
    assert loaded.solve()[loaded["job.present"]] in (True, False)
    assert type(loaded.solve()[loaded["works"]["ann", 0]]) is bool
    assert loaded.bool_var().name == "v2"
    with pytest.raises(aw.ModelError, match="ambiguous"):
        loaded["twin"]
    with pytest.raises(aw.ModelError, match="another model"):
        loaded.add(model["v0"] == 1)
    with pytest.raises(aw.ModelError, match="another model"):
        loaded.solve()[model["v0"]]


def test_enums_come_back_as_names(model, reload):
    colour, level = model.var(Colour, name="colour"), model.var(Level, name="level")
    model.var(Light, name="light"), model.bool_vars(Colour, name="uses")
    loaded = reload(model.add((colour == Colour.RED) == (level > 0)))
    colour, level = loaded["colour"], loaded["level"]
    on = (colour, level, level * 2)
    assert all_values(loaded, on, on=on) == [("GREEN", "LOW", -2), ("RED", "HIGH", 20)]
    assert list(loaded["uses"]) == ["RED", "GREEN"]
    for high in ("HIGH", 10, Level.HIGH):
        assert loaded.copy().add(level == high).solve()[colour] == "RED"
    with pytest.warns(UserWarning, match="typo"):
        loaded.add(colour != "BLUE")


def test_foreign_scalars_become_plain(model, reload):
    model.var(np.array([3, 5]), name="n")
    model.var([np.float32(0.5), np.str_("a"), np.bool_(True), Point(np.int8(1), 2)], name="s")
    loaded = reload(model)
    domains = loaded.propagate()
    assert (
        repr([list(domains[loaded[name]]) for name in "ns"]) == "[[3, 5], [0.5, 'a', True, (1, 2)]]"
    )


def nested(depth):
    return (nested(depth - 1),) if depth else "core"


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda m: m.var([object(), 1], name="odd"), r"variable odd.*<object object"),
        (lambda m: m.var([datetime.datetime(2030, 1, 1)], name="odd"), r"odd.*datetime"),
        (lambda m: m.var([nested(33)], name="odd"), r"variable odd.*\(\(\("),
        (lambda m: m.bool_vars([frozenset()], name="odd"), r"odd.*frozenset"),
        (lambda m: m.var([Colour.RED, "RED"], name="odd"), r"odd.*Colour.RED.*'RED'"),
        (lambda m: m.bool_vars([Colour.RED, Light.RED], name="odd"), r"odd.*Colour.RED.*Light.RED"),
        (
            lambda m: m.add(aw.predicate(max, m.int_vars(3, 0, 99)), name="odd"),
            r"constraint 'odd' at .*test_saving.py:\d+: the predicate max",
        ),
        (lambda m: m.prefer(aw.predicate(max, m.int_vars(3, 0, 99))), r"soft.*predicate max"),
        (lambda m: m.minimize(aw.predicate(max, m.int_vars(3, 0, 99))), r"objective.*max"),
        (lambda m: m.int_vars((1,) * 65, 0, 1), "at most 64 axes"),
    ],
)
def test_what_cannot_be_saved_is_named(model, tmp_path, spoil, message):
    path = write(tmp_path, "model.json", "before")
    spoil(model)
    with pytest.raises(aw.ModelError, match=message):
        model.save(path)
    assert path.read_text() == "before" and os.listdir(tmp_path) == ["model.json"]


def test_what_the_model_no_longer_uses_is_no_obstacle(model, reload):
    x = model.int_vars(3, 0, 99)
    model.minimize(aw.predicate(max, x)).maximize(x[0], replace=True)
    assert reload(model).solve().objective == 99


@pytest.mark.parametrize(
    ("extension", "text"), [*OPTIMISE.items(), ("fzn", PROJECTED), ("xml", SYMBOLIC)]
)
def test_models_of_other_formats(reload, tmp_path, extension, text):
    model = aw.load(write(tmp_path, f"model.{extension}", text))
    model.add(model.bool_var(name="extra") | (model.variables[0] == model.variables[1]))
    loaded = reload(model)
    assert str(loaded) == str(model) and repr(loaded["x" if "x[" in str(model) else "extra"])
    assert loaded.solve().objective == model.solve().objective
    for each in (model, loaded):
        each.bool_var()
    assert loaded.count() == model.count() > 0


def test_size_is_linear(reload, tmp_path):
    model = deep_model(20_000)
    assert reload(model).count() == model.count() == 1
    model, rows = aw.Model(), [(a, a + 1) for a in range(1000)]
    x = model.int_vars(100, 0, 1000)
    model.add(aw.table(x[i : i + 2], rows) for i in range(99)).save(tmp_path / "tables.json")
    assert (tmp_path / "tables.json").stat().st_size < 30_000


@pytest.mark.parametrize(
    "name", ["m", "m.cnf", "m.mzn", "m.zip", "m.json.gz", "m.xz", "m.lzma", "é" * 120]
)
def test_any_file_name(model, tmp_path, name):
    model.int_var(1, 3)
    model.save(tmp_path / name)
    assert aw.load(tmp_path / name).count() == 3
    is_compressed = name.endswith((".gz", ".xz", ".lzma"))
    assert (tmp_path / name).read_bytes().startswith(b"{") != is_compressed


@pytest.mark.skipif(os.name != "posix", reason="it checks POSIX modes")
def test_permissions_and_links_are_kept(model, tmp_path):
    path, link = tmp_path / "model.json", tmp_path / "link.json"
    link.symlink_to(path.name)
    previous = os.umask(0o027)
    try:
        model.save(link)
        assert stat.S_IMODE(path.stat().st_mode) == 0o640
        path.chmod(0o664)
        model.bool_var()
        model.save(link)
    finally:
        os.umask(previous)
    assert link.is_symlink() and stat.S_IMODE(path.stat().st_mode) == 0o664
    assert aw.load(path).count() == 2


def test_a_pipe_is_not_replaced(model, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=model.save, args=[pipe])
    writer.start()
    assert aw.load(pipe).count() == 1 and pipe.is_fifo()
    writer.join()


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_save_leaves_all_as_it_was(model, tmp_path, monkeypatch, step, failure):
    def fail(*_):
        raise failure

    path = write(tmp_path, "model.json", "before")
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(type(failure)):
        model.save(path)
    assert path.read_text() == "before" and os.listdir(tmp_path) == ["model.json"]


def test_a_bad_path_is_named(model, tmp_path):
    with pytest.raises(FileNotFoundError, match=r"missing.model\.json"):
        model.save(tmp_path / "missing" / "model.json")
    with pytest.raises(IsADirectoryError):
        model.save(tmp_path)


def test_ctrl_c_while_loading(tmp_path):
    aw.Model().save(path := tmp_path / "model.json")
    constraints = ",".join(['{"require":1,"file":0,"line":1}'] * 3_000_000)
    text = path.read_text().replace('"files":[', '"files":[{"id":0,"path":"a"}')
    path.write_text(text.replace('"constraints":[', f'"constraints":[{constraints}'))
    with ctrl_c_after(0.1):
        aw.load(path)


def test_the_sample_of_version_1():
    """This file must load, with these answers, for good."""
    model = aw.load(SAMPLE)
    assert repr(model).endswith("31 soft constraints, maximize big then minimize level>")
    assert "  implies(v0, big > 576460752303423488)  # sample.py:15\n" in str(model)
    assert model.count() == 135 and model.count(on=model.variables) == 135 * 6
    assert repr(list(model.propagate("bounds")[model["odd"]])) == "[(1, ('b',))]"
    odd = [None, True, 0.5, -math.inf, math.nan, 2**53, 10**30, b"\0\xff", "a\ud800"]
    assert model.count(assume=~model["odd"].is_in(odd)) == 135
    result = model.solve()
    assert (result.penalty, result.objective) == (17, (2**60 - 1, -1))
    assert result[model["row"], model["x"], model["level"]] == ([2, 7, 1], [2, 0, 1], "LOW")
    assert result[model["shift"]] == {("ann", datetime.date(2030, 1, 31)): "night", "zoë": "off"}


def test_each_operation_of_version_1():
    model = aw.load(SAMPLE)
    for a, b, c in itertools.product(range(3), repeat=3):
        x = [a, b, c]
        loads = [sum(size for size, at in enumerate(x, 1) if at == each) for each in range(3)]
        holds = {
            "sum": 2 * a - b + 1 == c,
            "mul": a * b == c,
            "pow": a**b == c,
            "floor_div": b and (a - 2) // b == -c,
            "floor_mod": b and (a - 2) % b == c,
            "trunc_div": b and (2 - a) // b == c,
            "trunc_mod": b and (2 - a) % b == c,
            "abs": abs(a - b) >= c,
            "min": min(a, b) < c,
            "max": max(a, b) <= c,
            "element": a < 2 and [[0, 1, 2], [2, c, 0]][a][b],
            "count": [a, b].count(c) == 1,
            "n_values": len(set(x)) == 2,
            "is_in": a != 1,
            "logic": (a != b and b != 0) or c == 1,
            "all_different": len(set(x)) == 3,
            "table": a == 0 or (a, b) == (1, 2),
            "predicate": a + b != 1,
            "all_equal": a == b == c,
            "increasing": a <= b <= c,
            "lex_less": [a, b] < [c, a],
            "cardinality": 0 in x and x.count(2) == 1,
            "bin_packing": loads[0] <= 3 and 2 <= loads[1] <= 5 and not loads[2],
            "inverse": x == [2, 0, 1],
            "circuit": x in ([1, 2, 0], [2, 0, 1]),
            "subcircuit": len(set(x)) == 3,
            "regular": re.fullmatch("0*21*", f"{a}{b}{c}"),
            "no_overlap": a not in (b, b + 1),
            "cumulative": c not in (a, b, b + 1),
            "no_overlap_2d": a not in (b, b + 1) or a != c,
            "makespan": max(a + 1, b + 2, c + 1) == 3,
        }
        violated = model.solve(assume=model["x"] == x).violated
        assert [soft.name for soft in violated] == [name for name in holds if not holds[name]], x


def test_the_sample_has_every_documented_word():
    page = (Path(__file__).parents[1] / "docs" / "saving.md").read_text()
    section = page[page.index("| List | Record |") : page.index("## The format, version 2")]
    words = set(re.findall(r'`\{?"?([a-z_2]+)[`"]', section))
    words -= {"true", "false", "null", "inf"}
    assert len(words) > 80 and not {word for word in words if f'"{word}"' not in SAMPLE.read_text()}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version":1', '"version":2,"novelty":{}', "version 2, which is newer"),
        ('"version":1', '"version":"1"', "a whole number"),
        ('"arcwise-model"', '"other"', "not a saved model"),
        ('"objectives"', '"objective"', 'unknown key "objective"'),
        ('"shape":[3]}', '"shape":[30000000]}', "does not match its shape"),
        ('"count":3,', '"count":3,"count":3,', "duplicate field"),
        ('"domain":0', '"domain":99', "there is no set 99"),
        ('"type":"int"', '"type":"bool"', "its type has 2 values"),
        ('"day","night"', '1,{"float":"1.0"}', "listed twice"),
        ('"day"', "[" * 100_000 + "]" * 100_000, "nested over 32 deep"),
        ("[2030,1,31]", "[2030,2,29]", "no such date"),
        ('"id":"#3"', '"id":"#4"', "missing or out of place"),
        ('{"abs":"', '{"abs":"#9999","":"', "expressions"),
        ('{"circuit":[', '{"circuit":["#9999",', "no expression #9999"),
        ('{"circuit":[', '{"circuit":["$9999",', r"no variable \$9999"),
        ('{"circuit":[', '{"cycle":[', "unknown word `cycle`"),
        ('{"inverse":{"a":[', '{"inverse":{"a":[0,0,', '"a" has 5 items'),
        ('{"table":{"items":[', '{"table":{"items":[0,', "values in each row"),
        ('{"all_of":[', '{"all_of":[5,', "Boolean"),
        ('"weight":', '"weight":-', "cannot be negative"),
        ('"file":1', '"file":7', "no file 7"),
    ],
    ids=lambda text: text[:24],
)
def test_damage_is_located(tmp_path, old, new, cause):
    text = SAMPLE.read_text()
    line = text[: text.index(old)].count("\n") + 1
    with pytest.raises(aw.ParseError, match=rf"damaged\.json:{line}: .*{cause}"):
        aw.load(write(tmp_path, "damaged.json", text.replace(old, new, 1)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SAMPLE.read_text()[:3000], "cut short"),
        (SAMPLE.read_text() + "{}", "trailing"),
        ('{"name": "a package"}', "not a saved model"),
        ("[1, 2]", "not a saved model"),
        ('{"novelty": 1, "format": "arcwise-model", "version": 7}', "upgrade Arcwise"),
        ('{"format": "arcwise-model", "version": 1}', '"files" is missing'),
    ],
    ids=lambda text: text[:24],
)
def test_other_texts_are_refused(tmp_path, text, cause):
    with pytest.raises(aw.ParseError, match=cause):
        aw.load(write(tmp_path, "other.json", text))


@settings(max_examples=120)
@given(st.integers(0, 2**32))
def test_a_mutated_file_is_refused_or_usable(tmp_path_factory, seed):
    rng, path = random.Random(seed), tmp_path_factory.getbasetemp() / "mutated.json"
    words = re.split(r"([][{}:,\n]+)", SAMPLE.read_text())
    position = rng.randrange(0, len(words), 2)
    alike = [word for word in words[::2] if word[:2] == words[position][:2]]
    words[position] = rng.choice(rng.choice([alike, alike, words]))
    path.write_text("".join(words))
    try:
        model = aw.load(path)
    except aw.ParseError as error:
        assert re.match(r".*mutated\.json:\d+: \w", str(error))
    else:
        assert str(model).startswith("<Model") and repr(model.solve(node_limit=20))
