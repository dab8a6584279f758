"""Compares every worker, and sessions, with CP-SAT on schedules, routes, rosters and mixtures.

    python fuzz/differential/mixed.py --minutes 30 [--seed 0]

Each fault is shrunk and printed as a program, and the exit code is then 1. The last table says in
how many solves each worker ran, found a solution, raised a bound, or had a misreading turned down.
"""

import sys
import warnings
from dataclasses import replace

from drafting import Draft
from questions import OPENING, confined, draw_questions, interview, line
from rounds import run_rounds
from shapes import SHAPES, medley
from shrinking import shrink
from workers import ACTIVITY, Trial, engines, worker_names

KINDS = [*SHAPES, medley]
SIZES = [0, 1, 0, 2, 1, 0, 3, 0, 1, 2]  # most of size 0 are asked questions
PARTS = ["questions", "wishes", "constraints", "objectives"]


def _shrunk(plan, has_fault):
    plan = shrink(plan, PARTS, has_fault)
    return bare if has_fault(bare := plan.without_idle_things()) else plan


def _ask(plan, seconds):
    outcome = interview(plan, seconds)
    if outcome.startswith("WRONG"):
        plan = _shrunk(plan, lambda it: interview(it, seconds) == outcome)
        print(plan.program(), OPENING, sep="\n")
        print(*(f"print({line(it)})" for it in plan.questions), sep="\n")
    return outcome


def _solve(plan, seconds, seed):
    outcome, engine = Trial(plan, seconds, seed).outcome(engines(seed))
    if engine is None:
        return outcome
    plan = _shrunk(plan, lambda it: Trial(it, seconds, seed).outcome([engine])[0] == outcome)
    options = {"seed": seed, **engines(seed)[engine]}
    print(plan.program(), f"print(model.solve(on_progress=print, **{options}))", sep="\n")
    return f"{outcome} ({engine})"


def compare(kind, seed, seconds, size=None):
    draft = Draft(seed, SIZES[seed // len(KINDS) % len(SIZES)] if size is None else size)
    is_asked = draft.size == 0 and draft.chance(0.7)
    kind(draft)
    plan = draft.finish()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* was given False")
        if not is_asked:
            return _solve(plan, seconds, seed)
        plan = confined(plan, draft.rng, seconds)
        return _ask(replace(plan, questions=draw_questions(draft)), seconds)


if __name__ == "__main__":
    is_wrong = run_rounds(__doc__, KINDS, compare)
    columns = ("ran", "found", "bounded", "misread")
    print(f"\n{'worker':20}", *(f"{it:>8}" for it in columns))
    for worker in worker_names():
        print(f"{worker:20}", *(f"{ACTIVITY[worker][it]:8,}" for it in columns))
    sys.exit(is_wrong)
