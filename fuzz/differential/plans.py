"""A model with tasks, routes, rosters, decimals and wishes as plain data, and its Arcwise program.

Its terms are those of `cases` and more. A *thing* is a task, a fleet or its times, made once and
then named by its position. An *amount* is a term that may have decimals; `whole` makes one of an
integer, and sums and comparisons do not mix the two.
"""

from dataclasses import dataclass, field, replace

import cases

TEMPLATES = cases.TEMPLATES | {
    "thing": "t[{}]",
    "whole": "{}",
    "equal": "({} == {})",  # with no sum around it to hide a variable
    "sum": "aw.sum({})",
    "/": "(aw.sum([{}]) / {})",
    "pick": "aw.element({}, {})",
    "plain_task": "model.task({}, {}, present={}, calendar=calendar({}), pauses={})",
    "task_with_modes": "model.task({}, dict({}), present={}, calendar=calendars({}), pauses={})",
    **{name: f"{{}}.{name}" for name in "start end duration present mode".split()},
    **{name: f"{{}}.{name}({{}})" for name in "on visits used vehicle position back".split()},
    **{name: f"{{}}.{name}({{}}, {{}})" for name in "load peak".split()},
    **{name: f"aw.{name}({{}})" for name in "span makespan".split()},
    "before": "{}.before({}, gap={})",
    "no_overlap": "aw.no_overlap({}, strict={})",
    "setups": "sequence(aw.no_overlap, {}, setups={})",
    "changeovers": "sequence(aw.changeovers, {}, costs={})",
    "resource": "aw.cumulative(*zip(*{}), {})",
    "changing_resource": "aw.cumulative(*zip(*{}), dict({}))",
    "reservoir": "aw.reservoir(map(tuple, {}), low={}, high={}, initial={})",
    "routes": "routes({}, {}, {}, {})",
    "precedes": "{}.before({}, {})",
    "total": "{}.total({}, vehicle={})",
    "times": "{}.times({}, service={}, opens={}, leave={})",
    "begin": "{}[{}]",
    "runs": "aw.runs({}, {}, least={}, most={}, open_ends={})",
    "avoid": "aw.avoid({}, [[aw.ANY if v is None else set(v) for v in it] for it in {}])",
    "sliding_sum": "aw.sliding_sum({}, {}, least={}, most={})",
}
PRELUDE = """from decimal import Decimal
from fractions import Fraction
import arcwise as aw
model, t = aw.Model(), {}
def calendar(closed):
    return aw.Calendar(map(tuple, closed)) if closed else None
def calendars(pairs):
    return {mode: calendar(closed) for mode, closed in pairs if closed} or None
def sequence(function, pairs, **table):
    return function([it[0] for it in pairs], kinds=[it[1] for it in pairs], **table)
def routes(stops, starts, ends, optional):
    end = dict(enumerate(ends)) if ends else aw.ANY
    start = dict(enumerate(starts))
    return model.routes(range(stops), len(starts), start=start, end=end, optional=optional)
"""


def source(term):
    return cases.source(term, TEMPLATES)


@dataclass
class Plan:
    domains: list = field(default_factory=list)  # as in a `Case`
    things: list = field(default_factory=list)  # `None` for one that has been shrunk away
    constraints: list = field(default_factory=list)
    wishes: list = field(default_factory=list)  # each a truth, an amount and a priority
    objectives: list = field(default_factory=list)  # amounts, which count in turn
    sign: int = 1  # -1 to maximise
    questions: list = field(default_factory=list)  # see `questions`

    def program(self):
        lines = [cases.declaration(self.domains)]
        lines += (f"t[{at}] = {source(it)}" for at, it in enumerate(self.things) if it)
        lines += (f"model.add({source(it)})" for it in self.constraints)
        for wish in self.wishes:
            lines.append("model.prefer({}, weight={}, priority={})".format(*map(source, wish)))
        if self.objectives:
            verb = "minimize" if self.sign > 0 else "maximize"
            lines.append(f"model.{verb}(*{source(self.objectives)})")
        return PRELUDE + "\n".join(lines)

    def build(self):
        """Run the program, and give its names."""
        names = {}
        exec(self.program(), names)
        return names

    def without_idle_things(self):
        plan = self
        for at in reversed(range(len(self.things))):
            if repr(("thing", at)) not in repr(plan):
                plan = replace(plan, things=[*plan.things[:at], None, *plan.things[at + 1 :]])
        return plan

    def decisions(self, names, solution):
        """Give what a solution has chosen, in the order in which `PlanMeaning` asks for it."""
        values = list(solution[names["x"]])
        for at, made in names["t"].items():
            if self.things[at][0] == "task_with_modes":
                values.append(solution[made.mode])
            elif self.things[at][0] == "routes":
                lists = enumerate(solution[made])
                seats = {it: (van, at) for van, stops in lists for at, it in enumerate(stops)}
                values += (it for stop in made.stops for it in seats.get(stop, (-1, 0)))
        return tuple(map(int, values))
