"""A few models of the comparison with CP-SAT, and that the comparison can see a fault."""

import importlib
import runpy
from pathlib import Path

import pytest

import arcwise as aw

TOOL = Path(__file__).resolve().parent.parent / "fuzz" / "differential"
pytestmark = pytest.mark.filterwarnings("ignore:add was given False")


@pytest.fixture
def hunt(monkeypatch):
    monkeypatch.syspath_prepend(TOOL)
    return runpy.run_path(str(TOOL / "hunt.py"))["hunt"]


def test_the_engines_agree_with_cp_sat(hunt):
    outcomes = {outcome for _, outcome in hunt(range(12), 1)}
    assert {"same optimum", "same count"} <= outcomes
    assert not any(outcome.startswith("WRONG") for outcome in outcomes)


def test_a_fault_is_found_and_shrunk(hunt, monkeypatch, capsys):
    monkeypatch.setattr(aw, "any_of", aw.all_of)
    tallies = (hunt([seed], 1) for seed in range(30))
    assert any(outcome.startswith("WRONG") for tally in tallies for _, outcome in tally)
    assert capsys.readouterr().out.count("model.add(") < 5


@pytest.fixture
def mixed(monkeypatch):
    monkeypatch.syspath_prepend(TOOL)
    return importlib.import_module("mixed")


def test_the_workers_and_sessions_agree_with_cp_sat(mixed):
    # The first seeds give small plans, on which questions are asked, and then larger ones.
    outcomes = {mixed.compare(kind, seed, 1) for seed, kind in enumerate(mixed.KINDS * 2)}
    assert {"same optimum", "same answers"} <= outcomes
    assert not any(outcome.startswith("WRONG") for outcome in outcomes)
    assert all(mixed.ACTIVITY[it]["found"] for it in ("annealing", "dispatch", "relaxation"))


def test_a_tour_whose_successors_have_two_values(mixed):
    # A subtour's cut then names one column twice.
    fleet = next(it for it in mixed.KINDS if it.__name__ == "fleet")
    assert mixed.compare(fleet, 104260, 1, size=1) == "same optimum"


def test_a_wrong_meaning_is_found_and_shrunk(mixed, monkeypatch, capsys):
    monkeypatch.setattr(aw, "avoid", lambda items, patterns: True)
    roster = next(it for it in mixed.KINDS if it.__name__ == "roster")
    assert any(mixed.compare(roster, seed, 1).startswith("WRONG") for seed in range(14))
    program = capsys.readouterr().out
    assert "aw.avoid(" in program
    assert program.count("model.add(") < 4


@pytest.mark.parametrize("script", ["everyday", "lookalikes"])
def test_each_kind_of_plan_has_the_same_optimum(monkeypatch, script):
    monkeypatch.syspath_prepend(TOOL)
    tool = runpy.run_path(str(TOOL / f"{script}.py"))
    outcomes = {tool["compare"](kind, seed, 1) for kind in tool["KINDS"] for seed in range(4)}
    assert "same optimal" in outcomes
    assert not any(outcome.startswith("WRONG") for outcome in outcomes)
