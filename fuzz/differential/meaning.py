"""What each term means, in the operations of `algebra` and apart from Arcwise."""

from functools import partialmethod
from itertools import combinations, pairwise

from algebra import RELATIONS, Algebra

NUMBERS = {"var", "dot", "*", "//", "%", "**", "trunc_div", "trunc_mod", "count", "min", "max"}
NUMBERS |= {"n_values", "abs", "if_then_else", "element", "look_up", "makespan"}
METHODS = {"*": "multiply", "//": "floor_div", "%": "floor_mod", "**": "power", "min": "least"}
METHODS |= {"max": "greatest", "not_": "negate", "all_of": "all", "any_of": "any"}


class Meaning(Algebra):
    numbers = NUMBERS

    def __init__(self):
        super().__init__()
        self.values = []
        self._needs = []  # truths without which the nearest Boolean term is false

    def read(self, term):
        if isinstance(term, list):
            return [self.read(item) for item in term]
        if not isinstance(term, tuple):
            return term
        operation, *arguments = term
        if operation == "if_then_else":
            truth, (a, has_a), (b, has_b) = self.read(term[1]), *map(self.partial, term[2:])
            self._needs.append(self.choose(truth, has_a, has_b))
            return self.choose(truth, a, b)
        if operation in self.numbers:
            return self._apply(operation, arguments)
        truth, is_defined = self._guarded(lambda: self._apply(operation, arguments))
        return truth if is_defined == 1 else self.all([truth, is_defined])

    def partial(self, term):
        """Give its value, and whether that is defined."""
        return self._guarded(lambda: self.read(term))

    def _guarded(self, work):
        outer, self._needs = self._needs, []
        value, is_defined = work(), self.all(self._needs)
        self._needs = outer
        return value, is_defined

    def _apply(self, operation, arguments):
        if operation in RELATIONS:
            return self.compare(operation, *self.read(arguments))
        return getattr(self, METHODS.get(operation, operation))(*self.read(arguments))

    equal = partialmethod(Algebra.compare, "==")
    less = partialmethod(Algebra.compare, "<")
    at_most = partialmethod(Algebra.compare, "<=")
    least = partialmethod(Algebra.extreme, min)
    greatest = partialmethod(Algebra.extreme, max)

    def var(self, position):
        return self.values[position]

    def abs(self, a):
        return self.greatest([a, self.dot([-1], [a])])

    def trunc_div(self, a, b):
        self._needs.append(self.compare("!=", b, 0))
        quotient = self.divide(a, self.abs(b))
        return self.choose(self.less(b, 0), self.dot([-1], [quotient]), quotient)

    def floor_div(self, a, b):
        quotient = self.trunc_div(a, b)
        differ = self.compare("!=", self.less(a, 0), self.less(b, 0))
        is_inexact = self.compare("!=", a, self.multiply(quotient, b))
        return self.dot([1, -1], [quotient, self.all([differ, is_inexact])])

    def trunc_mod(self, a, b):
        return self.dot([1, -1], [a, self.multiply(self.trunc_div(a, b), b)])

    def floor_mod(self, a, b):
        return self.dot([1, -1], [a, self.multiply(self.floor_div(a, b), b)])

    def power(self, a, exponent):
        """For exponents of at most 3."""
        square = self.multiply(a, a)
        return self.element([1, a, square, self.multiply(square, a)], exponent)

    def look_up(self, keys, entries, index, default):
        if default is None:
            self._needs.append(self.is_in(index, keys))
        result = entries[0] if default is None else default
        for key, entry in zip(keys, entries, strict=True):
            result = self.choose(self.equal(index, key), entry, result)
        return result

    def element(self, entries, index):
        """The entries must be defined."""
        return self.look_up(range(len(entries)), entries, index, None)

    def count(self, items, value):
        return self.sum(self.equal(item, value) for item in items)

    def n_values(self, items):
        return self.sum(self.negate(self.is_in(it, items[:at])) for at, it in enumerate(items))

    def is_in(self, item, values):
        return self.any(self.equal(item, value) for value in values)

    def implies(self, a, b):
        return self.at_most(a, b)

    def all_different(self, items, excepted, _level=None):
        is_free = [self.is_in(item, excepted) for item in items]
        pairs = combinations(zip(items, is_free, strict=True), 2)
        return self.all(self.implies(self.equal(a, b), free) for (a, free), (b, _) in pairs)

    def all_equal(self, items):
        return self.all(self.equal(a, b) for a, b in pairwise(items))

    def increasing(self, items, strict):
        return self.all(self.compare("<" if strict else "<=", a, b) for a, b in pairwise(items))

    def lex_less(self, first, second, strict):
        truth = int(not strict)
        for a, b in zip(first[::-1], second[::-1], strict=True):
            truth = self.choose(self.equal(a, b), truth, self.less(a, b))
        return truth

    def table(self, items, rows, forbidden):
        cells = [[it for it in enumerate(row) if it[1] is not None] for row in rows]
        tests = {cell: self.equal(items[cell[0]], cell[1]) for cell in set().union(*cells)}
        is_listed = self.any(self.all(map(tests.get, row)) for row in cells)
        return self.negate(is_listed) if forbidden else is_listed

    def predicate(self, items, modulus, banned):
        return self.compare("!=", self.floor_mod(self.sum(items), modulus), banned)

    def _within(self, total, allowed):
        lo, hi = allowed if isinstance(allowed, list) else (allowed, allowed)
        return self.increasing([lo, total, hi], False)

    def cardinality(self, items, values, counts):
        pairs = zip(values, counts, strict=True)
        return self.all(self._within(self.count(items, value), it) for value, it in pairs)

    def bin_packing(self, bins, sizes, loads):
        totals = [self.dot(sizes, [self.equal(it, at) for it in bins]) for at in range(len(loads))]
        are_placed = (self._within(it, [0, len(loads) - 1]) for it in bins)
        return self.all([*are_placed, *map(self._within, totals, loads)])

    def value_precede(self, items, values):
        return self.all(
            self.implies(self.equal(item, later), self.is_in(earlier, items[:at]))
            for earlier, later in pairwise(values)
            for at, item in enumerate(items)
        )

    def inverse(self, a, b):
        return self.all([self.equal(self.element(b, j), i) for i, j in enumerate(a)])

    def _is_tour(self, successors, members):
        """Walk from the first member, and meet all."""
        nodes = range(len(successors))
        walk = [self.least([self.choose(members[node], node, nodes[-1]) for node in nodes])]
        for _ in nodes[1:]:
            walk.append(self.element(successors, walk[-1]))
        are_met = [self.implies(members[node], self.is_in(node, walk)) for node in nodes]
        return self.all([*are_met, *(self.is_in(node, successors) for node in nodes)])

    def circuit(self, successors):
        return self._is_tour(successors, [1] * len(successors))

    def subcircuit(self, successors):
        return self._is_tour(successors, [self.compare("!=", *it) for it in enumerate(successors)])

    def regular(self, items, transitions, accepting):
        reached = {0: 1}
        for item in items:
            ways = {}
            for state, value, to in transitions:
                is_taken = self.all([reached.get(state, 0), self.equal(item, value)])
                ways.setdefault(to, []).append(is_taken)
            reached = {state: self.any(truths) for state, truths in ways.items()}
        return self.any(reached.get(state, 0) for state in accepting)

    # A task is a start, a duration that is never negative, and a truth.

    def _ends_by(self, task, time, gap=0):
        return self.at_most(self.sum([task[0], task[1], gap]), time)

    def _runs(self, task):
        return self.all([task[2], self.less(0, task[1])])

    def _meet(self, a, b, counts):
        are_apart = self.any([self._ends_by(a, b[0]), self._ends_by(b, a[0])])
        return self.all([counts(a), counts(b), self.negate(are_apart)])

    def before(self, a, b, gap):
        return self.implies(self.all([a[2], b[2]]), self._ends_by(a, b[0], gap))

    def makespan(self, tasks):
        ends = [self.sum(task[:2]) for task in tasks]
        first = self.least(ends)
        latest = [self.choose(task[2], end, first) for task, end in zip(tasks, ends, strict=True)]
        return self.choose(self.any(task[2] for task in tasks), self.greatest(latest), 0)

    def no_overlap(self, tasks, strict):
        counts = (lambda task: task[2]) if strict else self._runs
        return self.negate(self.any(self._meet(a, b, counts) for a, b in combinations(tasks, 2)))

    def _height(self, tasks, demands, time):
        begun = (self.all([task[2], self.at_most(task[0], time)]) for task in tasks)
        running = map(self.less, (self._ends_by(task, time) for task in tasks), begun)
        return self.sum(map(self.multiply, running, demands))

    def cumulative(self, tasks, demands, capacity):
        return self.all(self.at_most(self._height(tasks, demands, it[0]), capacity) for it in tasks)

    def no_overlap_2d(self, xs, ys):
        return self.negate(
            self.any(
                self.all([self._meet(a, b, self._runs), self._meet(c, d, self._runs)])
                for (a, c), (b, d) in combinations(zip(xs, ys, strict=True), 2)
            )
        )


def evaluate(case, assignment):
    """Tell whether it is a solution, and give its objective."""
    meaning = Meaning()
    meaning.values = [int(value) for value in assignment]
    domains = ((0, 1) if domain is bool else domain for domain in case.domains)
    is_inside = all(value in it for value, it in zip(meaning.values, domains, strict=True))
    objective, is_defined = meaning.partial(case.objective)
    return is_inside and is_defined and all(map(meaning.read, case.constraints)), objective
