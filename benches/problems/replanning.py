"""A month's roster for a ward, with named rules: a sick nurse, too little staff, and a check.

Each instance is stated with a Boolean for each nurse, day and shift, or with one symbolic variable
for each nurse and day. CP-SAT always gets the Booleans. Building the model is not timed.
"""

import random
import time
from dataclasses import dataclass, field

from harness.solvers import cpsat_outcome
from harness.spec import Outcome

from problems.ward import EARLY, LATE, NIGHT, SHIFTS, cells, cpsat_model, holds, stated

NAMES = ["early", "late", "night", "off"]
OFF = NAMES.index("off")


@dataclass
class Month:
    nurses: int
    days: int
    is_symbolic: bool
    rules: list  # (name, (cells, lo, hi))
    plan: dict = field(default_factory=dict)  # by nurse and day, a shift or OFF


def month(nurses, cover, is_symbolic, days=28):
    staff, rules = range(nurses), []
    for n in staff:
        rules += [("one shift", (cells([n], [d]), 0, 1)) for d in range(days)]
        for before, after in [(LATE, EARLY), (NIGHT, EARLY), (NIGHT, LATE)]:
            pairs = ([(n, d, before), (n, d + 1, after)] for d in range(days - 1))
            rules += [("rest", (pair, 0, 1)) for pair in pairs]
        rules += [("days in a row", (cells([n], range(d, d + 6)), 0, 5)) for d in range(days - 5)]
        rules.append(("nights", (cells([n], range(days), [NIGHT]), 0, days // 4)))
        rules.append(("contract", (cells([n], range(days)), days // 2, days * 9 // 14)))
    for d in range(days):
        rules += [("cover", (cells(staff, [d], [s]), cover[s], nurses)) for s in SHIFTS]
    return Month(nurses, days, is_symbolic, rules)


def understaffed(nurses, is_symbolic):
    """The contracts give 18 shifts in 28 days, and the cover needs just over that."""
    needed = nurses * 18 // 28 + 1
    return month(
        nurses, [needed - needed // 3 - needed // 4, needed // 3, needed // 4], is_symbolic
    )


def with_sick_nurse(nurses, is_symbolic, seed):
    """CP-SAT makes the plan, with no shift to spare. Then a nurse is away for five days."""
    rng, cover = random.Random(seed), [nurses // 4, nurses // 5, nurses // 7]
    ward = month(nurses, cover, is_symbolic)
    exact = [(listed, lo, lo if name == "cover" else hi) for name, (listed, lo, hi) in ward.rules]
    model, works = cpsat_model(ward, exact)
    values = cpsat_outcome(model, works.values(), random_seed=seed, linearization_level=0).solution
    worked = {(n, d): s for (n, d, s), value in zip(works, values, strict=True) if value}
    ward.plan = {(n, d): worked.get((n, d), OFF) for n in range(nurses) for d in range(ward.days)}
    nurse, first = rng.choice([key for key in worked if key[1] < ward.days - 5])
    ward.rules += [("sick", (cells([nurse], [d]), 0, 0)) for d in range(first, first + 5)]
    return ward


def arcwise_model(ward):
    """Give the model, the truth of each cell, and the plan by name."""
    import arcwise as aw

    model, staff, days = aw.Model(), range(ward.nurses), range(ward.days)
    if ward.is_symbolic:
        shift = model.vars((staff, days), NAMES, name="shift")
        works = {(n, d, s): shift[n, d] == NAMES[s] for n, d, s in cells(staff, days)}
        plan = {f"shift[{n},{d}]": NAMES[s] for (n, d), s in ward.plan.items()}
    else:
        works = model.bool_vars((staff, days, SHIFTS), name="works")
        plan = {f"works[{n},{d},{s}]": it == s for (n, d), it in ward.plan.items() for s in SHIFTS}
    for name, rule in ward.rules:
        if not (ward.is_symbolic and name == "one shift"):
            model.add(stated(rule, works, aw.sum), name=name)
    return model, works, plan


def timed(call):
    start = time.perf_counter()
    return call(), time.perf_counter() - start


def arcwise_changes(ward):
    model, works, plan = arcwise_model(ward)
    result, seconds = timed(lambda: model.minimize(model.changes(plan)).solve(hint=plan))
    return Outcome(result.objective, list(result[works].values()), seconds)


def cpsat_changes(ward):
    model, works = cpsat_model(ward, [rule for _, rule in ward.rules])
    differences = []
    for (n, d), was in ward.plan.items():
        for s in SHIFTS:
            model.add_hint(works[n, d, s], s == was)
            if s == was:
                differences.append(1 - works[n, d, s])
            elif was == OFF or not ward.is_symbolic:
                differences.append(works[n, d, s])
    model.minimize(sum(differences))
    outcome, seconds = timed(lambda: cpsat_outcome(model, works.values(), linearization_level=2))
    return Outcome(outcome.answer, outcome.solution, seconds)


def check_changes(ward, outcome):
    worked = dict(zip(cells(range(ward.nurses), range(ward.days)), outcome.solution, strict=True))
    return all(holds(rule, worked) for _, rule in ward.rules)


def arcwise_conflict(ward):
    model, *_ = arcwise_model(ward)
    conflict, seconds = timed(lambda: model.explain(grouped=True))
    return Outcome(False, conflict.names if conflict.minimal else [], seconds)


def cpsat_refutation(ward):
    model, _ = cpsat_model(ward, [rule for _, rule in ward.rules])
    outcome, seconds = timed(lambda: cpsat_outcome(model, [], linearization_level=2))
    return Outcome(outcome.answer, seconds=seconds)


def check_conflict(_, outcome):
    """Either rule can hold alone, and the counts of shifts show that both cannot."""
    return outcome.solution in (None, ["contract", "cover"])


def arcwise_check(ward):
    model, _, plan = arcwise_model(ward)
    broken, seconds = timed(lambda: model.check(plan))
    return Outcome(all(it.name == "sick" for it in broken) and bool(broken), seconds=seconds)


def arcwise_build(ward):
    return Outcome(True, seconds=timed(lambda: arcwise_model(ward))[1])


def arcwise_chain(length):
    """Steps that each follow the last, and a deadline that is one too early."""
    import arcwise as aw

    model = aw.Model()
    times = model.int_vars(length, 0, 10 * length)
    model.add(times[1:] >= times[:-1] + 1, times[-1] <= length - 2)
    conflict, seconds = timed(model.explain)
    return Outcome(conflict.minimal and len(conflict.constraints) == length, seconds=seconds)
