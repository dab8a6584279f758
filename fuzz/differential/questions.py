"""Puts a series of questions to a session, and checks each against CP-SAT's list of all solutions.

A question is a list: who is asked, the call, the truths assumed, and the items that it is about.
The call `add` makes its truths constraints from then on.
"""

from collections import Counter
from dataclasses import replace

from compare import MOST_SOLUTIONS, run_peer
from plan_meaning import PlanMeaning, in_parts
from plans import source
from workers import figures, split

import arcwise as aw

DRAWS = 300
OPENING = """session, limit = model.session(), {}
def possible(asked, items, **options):
    left = asked.possible(items, **options)
    return [left[it] if isinstance(it, aw.Expr) else [it] * left.consistent for it in items]"""
CALLS = {
    "add": "model.add({assume})",
    "solve": "{asked}.solve(assume={assume}, **limit)",
    "explain": "{asked}.explain(assume={assume}, **limit)",
    "count": "{asked}.count(on={items} or None, assume={assume}, **limit)",
    "possible": "possible({asked}, {items}, assume={assume}, **limit)",
    "bounds": "{asked}.bounds(*{items}, assume={assume}, **limit)",
    "sample": f"{{asked}}.sample({DRAWS}, on={{items}} or None, assume={{assume}}, **limit)",
    "diverse": "model.diverse(4, on={items} or None, assume={assume}, **limit)",
}


def draw_questions(draft):
    rng, questions = draft.rng, []
    truths = [draft.truth() for _ in range(6)]  # few, so that the session meets them again
    variables = [("var", at) for at in range(len(draft.plan.domains))]
    numbers = [it[0] for it in rng.choices(draft.numbers, k=4)]
    total = [it for it in numbers if it[0] not in ("vehicle", "position")] + truths[:1]
    for call in rng.choices([*CALLS], [2, 3, 1, 4, 3, 3, 2, 1], k=rng.randint(6, 14)):
        assumed, items = rng.sample(truths, rng.choice([0, 1, 1, 2])), []
        if call == "add":
            assumed = [("any_of", [draft.truth(), draft.comparison()])]
        elif call == "bounds":
            items = [rng.choice([("whole", rng.choice(numbers)), *draft.plan.objectives])]
        elif call == "possible":
            items = draft.some(numbers + truths[:2] + variables[:3])
        elif call in ("count", "sample", "diverse") and draft.chance(0.6):
            items = draft.some(rng.choice([variables, variables, total]))[:3]
        questions.append([rng.choice(["session"] * 4 + ["model"]), call, assumed, items])
    return questions


def line(question):
    asked, call, assumed, items = question
    return CALLS[call].format(asked=asked, assume=source(assumed), items=source(items))


def _list_solutions(plan, seconds):
    """Give each one's levels and terms' values by its decisions, and whether those are all."""
    meaning = PlanMeaning(plan)
    terms = {repr(it): it for *_, assumed, items in plan.questions for it in assumed + items}
    pairs = [part for term in terms.values() for part in meaning.partial(term)]
    columns = [*map(meaning.named, [*meaning.decisions, *meaning.levels, *pairs])]
    rows, is_whole = run_peer(meaning.model, columns, seconds, lists_all=True)
    first, second = len(meaning.decisions), len(columns) - len(pairs)
    solutions = {}
    for row in rows:
        values = zip(terms, row[second::2], row[second + 1 :: 2], strict=True)
        solutions[row[:first]] = {
            term: it if is_defined else None for term, it, is_defined in values
        }
        solutions[row[:first]]["levels"] = list(row[first:second])
    return solutions, is_whole and len(rows) <= MOST_SOLUTIONS


def confined(plan, rng, seconds):
    """Narrow the variables to the values of a few solutions, until all can be listed."""
    for _ in range(4):
        solutions, is_whole = _list_solutions(replace(plan, questions=[]), seconds / 4)
        if is_whole or not solutions:
            break
        kept, domains = rng.choices([*solutions], k=3), []
        for at, domain in enumerate(plan.domains):
            values = {it[at] for it in kept} | {0 if domain is bool else rng.choice(domain)}
            if domain is bool or rng.random() < 0.4:
                domains.append(domain)
            else:
                domains.append(sorted(values) if len(domain) > 4 else [kept[0][at]])
        plan = replace(plan, domains=domains)
    return plan


def _is_even(drawn, classes):
    """Whether each class came up as often as it should, within seven standard deviations."""
    mean = DRAWS / len(classes)
    return mean < 20 or all(abs(drawn[it] - mean) < 7 * mean**0.5 for it in classes)


def _is_right(plan, names, call, keys, answer, left):
    def class_of(decisions):
        return tuple(left[decisions][it] for it in keys) if keys else decisions

    classes = set(map(class_of, left))
    columns = [{it[key] for it in left.values()} - {None} for key in keys]
    if call == "count":
        return answer == len(classes)
    if call == "explain":
        return (answer is None) == bool(left)
    if call == "possible":
        return [*map(set, answer)] == columns
    if call == "bounds":
        ends = [min(columns[0]), max(columns[0])] if columns[0] else None
        return (answer and [*map(in_parts, answer)]) == ends
    if call == "solve":
        if not (answer and left):
            return not left and answer.status is aw.Status.INFEASIBLE
        best = min(it["levels"] for it in left.values())
        stated = (in_parts(answer.penalty), figures(plan, answer.objective))
        own = left.get(plan.decisions(names, answer), {}).get("levels")
        return own == best and stated == split(plan, best)
    drawn = [plan.decisions(names, it) for it in answer]
    if not all(it in left for it in drawn):
        return False
    times = Counter(map(class_of, drawn))
    if call == "diverse":
        return len(drawn) == len(times) == min(4, len(classes))
    return not left or (len(drawn) == DRAWS and _is_even(times, classes))


def interview(plan, seconds):
    solutions, is_whole = _list_solutions(plan, seconds)
    if not is_whole:
        return "peer unfinished"
    outcome, names = "same answers" if solutions else "same infeasible", plan.build()
    exec(OPENING, names)
    names["limit"]["time_limit"] = seconds
    for question in plan.questions:
        _, call, assumed, items = question
        truths = [*map(repr, assumed)]
        left = {key: it for key, it in solutions.items() if all(map(it.get, truths))}
        try:
            answer = eval(line(question), names)
        except aw.LimitReached:
            outcome = "unfinished"
            continue
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # a panic is no `Exception`
            return f"WRONG: {call}: {type(error).__name__}: {error}"
        if call == "add":
            solutions = left
        elif call == "solve" and answer.stats.seconds > 0.9 * seconds:
            outcome = "unfinished"
        elif not _is_right(plan, names, call, [*map(repr, items)], answer, left):
            return f"WRONG: {call}"
    return outcome
