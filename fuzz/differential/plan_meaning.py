"""What a plan means, apart from Arcwise: as a CP-SAT model, or as the value of some decisions."""

from decimal import Decimal
from fractions import Fraction
from itertools import groupby, permutations
from typing import NamedTuple

from meaning import NUMBERS
from route_meaning import RouteMeaning

UNIT = 1200  # an amount is held as so many parts of 1


def in_parts(amount):
    """Floats are meant to have six places."""
    exact = Fraction(f"{amount:.6f}" if isinstance(amount, float) else amount) * UNIT
    return round(exact) if abs(exact - round(exact)) < 0.001 else exact


class Task(NamedTuple):
    start: object
    duration: object
    present: object
    mode: object = None


def _periods(closed):
    """The maximal closed periods, in order."""
    moments = sorted({moment for start, end in closed or () for moment in range(start, end)})
    runs = ([*run] for _, run in groupby(enumerate(moments), lambda it: it[1] - it[0]))
    return [(run[0][1], run[-1][1] + 1) for run in runs]


class PlanMeaning(RouteMeaning):
    """Without `decisions` it leaves them to CP-SAT. All of `levels` are to be made small."""

    numbers = NUMBERS | {"whole", "sum", "/", "pick", "vehicle", "position"}

    def __init__(self, plan, decisions=None):
        super().__init__()
        self._given = None if decisions is None else iter(decisions)
        self.decisions, self.things, self.is_valid = [], [], True
        self.values = [self.decide(range(2) if it is bool else it) for it in plan.domains]
        for thing in plan.things:
            self.things.append(self.read(thing))
        for constraint in plan.constraints:
            self.require(self.read(constraint))
        broken = {}
        for truth, weight, priority in self.read(plan.wishes):
            broken.setdefault(-priority, []).append(self.dot([weight], [self.negate(truth)]))
        self.levels = [self.sum(broken[it]) for it in sorted(broken)]
        self.levels += (self.dot([plan.sign], [it]) for it in self.read(plan.objectives))

    def decide(self, values):
        value = self.within(values) if self._given is None else next(self._given)
        self.is_valid &= self._given is None or value in values
        self.decisions.append(value)
        return value

    def require(self, truth):
        if self._given is None:
            self.model.add(self.named(truth) == 1)
        else:
            self.is_valid &= truth == 1

    def read(self, term):
        if isinstance(term, (Decimal, Fraction, float)):
            return in_parts(term)
        return super().read(term)

    def _apply(self, operation, arguments):
        if operation == "/":
            return self.dot([UNIT // arguments[1]], [self.read(arguments[0])])
        return super()._apply(operation, arguments)

    def thing(self, position):
        return self.things[position]

    def whole(self, number):
        return self.dot([UNIT], [number])

    def pick(self, entries, index):
        return self.element(entries, index)

    def _length(self, start, work, counts, closed, pauses):
        """The duration of some work. The calendar binds it only if it `counts`."""
        end, works = self.sum([start, work]), self.all([counts, self.less(0, work)])
        for first, past in _periods(closed):
            meets = self.all([works, self.less(start, past), self.less(first, end)])
            self.require(self.implies(meets, self.less(start, first) if pauses else 0))
            end = self.dot([1, (past - first) * pauses], [end, meets])
        return self.dot([1, -1], [end, start]) if closed else work

    def plain_task(self, start, work, present, closed, pauses):
        return Task(start, self._length(start, work, present, closed, pauses), present)

    def task_with_modes(self, start, works, present, calendars, pauses):
        mode, duration = self.decide(sorted(dict(works))), 0
        for key, work in works:
            is_taken = self.equal(mode, key)
            counts = self.all([present, is_taken])
            length = self._length(start, work, counts, dict(calendars).get(key), pauses)
            duration = self.choose(is_taken, length, duration)
        return Task(start, duration, present, mode)

    def start(self, task):
        return task.start

    def duration(self, task):
        return task.duration

    def end(self, task):
        return self.sum(task[:2])

    def present(self, task):
        return task.present

    def mode(self, task):
        return task.mode

    def on(self, task, mode):
        return task._replace(present=self.all([task.present, self.equal(task.mode, mode)]))

    def span(self, tasks):
        is_any, last = self.any(it.present for it in tasks), self.makespan(tasks)
        first = self.least([self.choose(it.present, it.start, last) for it in tasks])
        return Task(first, self.dot([1, -1], [last, first]), is_any)

    def _neighbours(self, pairs):
        """For each two tasks: whether the second is next, the two, and their kinds."""
        tasks, kinds = zip(*pairs, strict=True)
        times, ahead = [[it.start, self.end(it)] for it in tasks], [[] for _ in tasks]
        for a, b in permutations(range(len(tasks)), 2):
            is_earlier = self.lex_less(times[a], times[b], strict=a > b)
            ahead[b].append(self.all([tasks[a].present, is_earlier]))
        ranks = [self.sum(it) for it in ahead]
        for a, b in permutations(range(len(tasks)), 2):
            is_next = self.equal(self.sum([ranks[a], 1]), ranks[b])
            is_next = self.all([tasks[a].present, tasks[b].present, is_next])
            yield is_next, tasks[a], tasks[b], kinds[a], kinds[b]

    def setups(self, pairs, table):
        return self.all(
            self.implies(is_next, self._ends_by(a, b.start, table[row][column]))
            for is_next, a, b, row, column in self._neighbours(pairs)
        )

    def changeovers(self, pairs, table):
        return self.sum(self.dot([table[a][b]], [it]) for it, _, _, a, b in self._neighbours(pairs))

    def resource(self, pairs, capacity):
        return self.cumulative(*zip(*pairs, strict=True), capacity)

    def changing_resource(self, pairs, steps):
        tasks, demands = zip(*pairs, strict=True)

        def fits(time):
            capacity = 0
            for since, level in sorted(steps):
                capacity = self.choose(self.at_most(since, time), level, capacity)
            return self.at_most(self._height(tasks, demands, time), capacity)

        return self.all(map(fits, [it[0] for it in (*tasks, *steps)]))

    def _is_between(self, value, least, most):
        return self.increasing([it for it in (least, value, most) if it is not None], False)

    def reservoir(self, events, low, high, initial):
        levels = [initial]
        for moment, _, _ in events:
            counted = (self.all([it[2], self.at_most(it[0], moment)]) for it in events)
            changes = (
                self.choose(truth, it[1], 0) for truth, it in zip(counted, events, strict=True)
            )
            levels.append(self.sum([initial, *changes]))
        return self.all(self._is_between(it, low, high) for it in levels)

    def runs(self, items, values, least, most, open_ends):
        inside, wrong = [0, *(self.is_in(it, values) for it in items), 0], []
        for first in range(1, len(items) + 1):
            for last in range(first, len(items) + 1):
                length, is_open = last - first + 1, open_ends and (first == 1 or last == len(items))
                if (length < least and not is_open) or (most is not None and length > most):
                    edges = map(self.negate, [inside[first - 1], inside[last + 1]])
                    wrong.append(self.all([*edges, *inside[first : last + 1]]))
        return self.negate(self.any(wrong))

    def avoid(self, items, patterns):
        occurrences = (
            self.all(self.is_in(items[first + at], it) for at, it in enumerate(pattern) if it)
            for pattern in patterns
            for first in range(len(items) - len(pattern) + 1)
        )
        return self.negate(self.any(occurrences))

    def sliding_sum(self, items, width, least, most):
        totals = (self.sum(items[at : at + width]) for at in range(len(items) - width + 1))
        return self.all(self._is_between(it, least, most) for it in totals)
