"""Solves a plan with each of Arcwise's workers alone, and checks all that they report."""

import io
import re
from collections import Counter, defaultdict
from functools import cache

from compare import ENGINES, run_peer
from plan_meaning import PlanMeaning, in_parts

import arcwise as aw

ACTIVITY = defaultdict(Counter)  # by worker: in how many runs it did what, as the log tells
_ROW = re.compile(r"^(\S.*?) +[\d.]+ +[\d.]+% +(\d+) +(\d+) +(\d+)(.*)$", re.MULTILINE)


@cache
def worker_names():
    try:
        aw.Model().solve(params={"_without": ["?"]})
    except ValueError as error:
        names = re.findall("'([^']+)'", str(error))[:-1]
    return names[names.index("compilation") + 1 :]


def engines(seed):
    """The options of each way to solve.

    Learning joins a worker that cannot finish a search. It often finishes before the other has had
    a turn, so for most seeds a weaker search takes its place.
    """
    workers = worker_names()
    specialists = workers[workers.index("dispatch") :]
    partner = ["failure rate"] * (seed % 3 > 0)
    early = {"_head_start": 0, "_shortest_slice": [1 << 9, 1 << 12][seed % 2]}
    options = ENGINES | {"no head start": {"params": early}}
    for name in workers:
        kept = [name, "recognition", "dispatch"] if name in specialists else [name]
        kept += partner * (workers.index(name) > workers.index("stated order"))
        without = [it for it in workers if it not in kept]
        options[name] = {"params": {"_without": without, **early}}
    del options["recognition"], options["annotated learning"]  # neither can act alone here
    return options


def best_by_peer(plan, seconds):
    """Give the best decisions found, if any, and whether CP-SAT claims that none are better."""
    meaning, best = PlanMeaning(plan), None
    levels = [meaning.named(it) for it in meaning.levels] or [0]
    columns = [*map(meaning.named, meaning.decisions)]
    for level in levels:
        meaning.model.minimize(level)
        found, is_proved = run_peer(meaning.model, [level, *columns], seconds, lists_all=False)
        best = found[-1][1:] if found else best
        if not (found and is_proved):
            break
        meaning.model.add(level == found[-1][0])
    return best, is_proved


def figures(plan, stated):
    """Give an objective or a bound as the last of `PlanMeaning.levels`."""
    amounts = stated if isinstance(stated, tuple) else () if stated is None else (stated,)
    return [plan.sign * in_parts(it) for it in amounts]


def split(plan, levels):
    """Give the whole penalty, and the objectives."""
    cut = len(levels) - len(plan.objectives)
    return sum(levels[:cut]), list(levels[cut:])


def _note(log):
    """Give the workers that ran."""
    rows = _ROW.findall(log)
    for worker, *counts, summary in rows:
        done = [*map(int, counts), "turned down" in summary]
        names = ("ran", "found", "bounded", "misread")
        ACTIVITY[worker].update(name for name, it in zip(names, done, strict=True) if it)
    return {row[0] for row in rows}


class Trial:
    """A claim is wrong if a solution refutes it, whoever found that. The evaluator checks each."""

    def __init__(self, plan, seconds, seed):
        self.plan, self.seconds, self.seed = plan, seconds, seed
        self.names, self.known = plan.build(), {}
        self.idle = set()  # workers that had no turn even in a long search by all
        decisions, self.is_proved = best_by_peer(plan, seconds)
        self.peers = None if decisions is None else self._levels(decisions)

    def _levels(self, decisions):
        if decisions not in self.known:
            meaning = PlanMeaning(self.plan, decisions)
            self.known[decisions] = meaning.levels if meaning.is_valid else None
        return self.known[decisions]

    def _run(self, engine):
        """Give the result, the levels of its solution, and all reports."""
        reports, log = [], io.StringIO()
        limit = self.seconds / (10 if engine in worker_names() else 3)
        watching = {"on_progress": reports.append, "log": log}
        options = {"time_limit": limit, "seed": self.seed, **watching, **engines(self.seed)[engine]}
        result = self.names["model"].solve(**options)
        active = _note(log.getvalue())
        if engine == "no head start" and result.stats.seconds > self.seconds / 20:
            self.idle = set(worker_names()) - active
        levels = self._levels(self.plan.decisions(self.names, result)) if result else None
        return result, levels, [*reports, result]

    def _fault(self, result, levels, reports, best):
        if result and levels is None:
            return "not a solution"
        if result and split(self.plan, levels) != (
            in_parts(result.penalty),
            figures(self.plan, result.objective),
        ):
            return "not its solution's objective or penalty"
        if best is None:
            return None
        if result.status is aw.Status.INFEASIBLE:
            return "infeasible"
        if result.status is aw.Status.OPTIMAL and levels != best:
            return "not the optimum"
        penalty, objectives = split(self.plan, best)
        for report in reports:
            if in_parts(report.penalty_bound or 0) > penalty:
                return "the penalty's bound is past a solution"
            is_comparable = self.is_proved or in_parts(report.penalty or 0) == penalty
            if is_comparable and figures(self.plan, report.bound) > objectives:
                return "a bound is past a solution"
        return None

    def outcome(self, chosen):
        """Give it, and the engine at fault if there is one."""
        runs = {}
        for engine in (it for it in chosen if it not in self.idle):
            try:
                runs[engine] = self._run(engine)
            except KeyboardInterrupt:
                raise
            except BaseException as error:  # a panic is no `Exception`
                return f"WRONG: {type(error).__name__}: {error}", engine
        best = min((it for it in self.known.values() if it is not None), default=None)
        for engine, run in runs.items():
            if fault := self._fault(*run, best):
                return f"WRONG: {fault}", engine
        if not self.is_proved:
            return "peer unfinished, nothing refuted", None
        if self.peers != best:
            return "peer wrong", None
        ends = {aw.Status.OPTIMAL, aw.Status.INFEASIBLE}
        if best == [] or any(result.status in ends for result, _, _ in runs.values()):
            return (
                f"same {'infeasible' if best is None else 'optimum' if best else 'feasible'}",
                None,
            )
        return "unfinished", None
