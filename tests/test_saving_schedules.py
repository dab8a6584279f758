"""The saved form of calendars, set-ups, stocks and routes."""

import random
import re
from pathlib import Path

import pytest

import arcwise as aw

SAMPLE = Path(__file__).parent / "samples" / "version-2-schedules.json"
TEXT = SAMPLE.read_text()


def load(text, tmp_path):
    (tmp_path / "changed.json").write_text(text)
    return aw.load(tmp_path / "changed.json")


def test_the_sample(tmp_path):
    """This file must load, with these answers, for good."""
    model = aw.load(SAMPLE)
    result = model.solve()
    assert (model.count(), result.objective) == (20, 12)
    assert result[model["fleet"]] == {"van": ["b"], "bike": ["a"]}
    model.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == SAMPLE.read_bytes()


def test_the_sample_has_every_documented_word():
    page = (Path(__file__).parents[1] / "docs" / "saving.md").read_text()
    section = page.split("### Schedules and routes")[1].split("\n## ")[0]
    words = set(re.findall(r'`\{?"?([a-z_]+)[`"]', section)) - {"no_overlap"}
    assert len(words) > 30 and not {word for word in words if f'"{word}"' not in TEXT}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version":2', '"version":1', r"matrices\[0\]: it needs format version 2"),
        ("[2,0]\n", "[2]\n", r":23: matrices\[0\]: a row has 1 values, but there are 2 rows"),
        ("[2,0]\n", "[2,null]\n", "expected an integer"),
        ("[2,0]\n", '[2,"9223372036854775807"]\n', "an entry of the table could pass"),
        ("[2,0]\n", "[-2,0]\n", "a set-up time is negative"),
        ('"table":0', '"table":2', "there is no matrix 2"),
        ('"kinds":[0,1]', '"kinds":[0,2]', "the table lacks a row"),
        ('"kinds":[0,1]', '"kinds":[0]', '"tasks" has 2 items but "kinds" has 1'),
        ('"closed":7', '"closed":8', "there is no set 8"),
        ('"vehicles":2', '"vehicles":5', "a vehicle has no end"),
        ('"vehicles":2', '"vehicles":1', "no constraint requires"),
        ('"amounts":[1,1]', '"amounts":[1]', "lengths do not match"),
        ('"position":1', '"position":2', "there is no such entry"),
        ('"of":"#12"', '"of":"$0"', "there is no such entry"),
    ],
)
def test_damage(tmp_path, old, new, cause):
    with pytest.raises(aw.ParseError, match=cause):
        load(TEXT.replace(old, new, 1), tmp_path)


@pytest.mark.parametrize("labels", ['["a"],', '["a","a"],', "7,", '["a","depot"],'])
def test_labels_that_make_no_sense_are_passed_over(tmp_path, labels):
    model = load(TEXT.replace('["a","b"],', labels), tmp_path)
    assert model.count() == 20
    with pytest.raises(KeyError):
        model["fleet"]


def test_a_file_with_one_wrong_number_is_refused_or_usable(tmp_path):
    rng, words, taken = random.Random(0), re.split(r"([][{}:,\n]+)", TEXT), 0
    numbers = [at for at, word in enumerate(words) if re.fullmatch(r'-?\d+|"[$#]\d+"', word)]
    for at in rng.sample(numbers, 200):
        wrong = rng.choice(["0", "1", "-1", "3", '"1152921504606846976"', '"$3"', '"#12"'])
        try:
            model = load("".join([*words[:at], wrong, *words[at + 1 :]]), tmp_path)
        except aw.ParseError:
            continue
        taken += 1
        assert str(model).startswith("<Model") and repr(model.solve(node_limit=20))
    assert 20 < taken < 180
