"""Draws a random plan: what all shapes share, and the odd rules and conditions that join them."""

import random
from decimal import Decimal
from fractions import Fraction

from plans import Plan
from shrinking import Bag


class Draft:
    """`size` is 0 for a plan whose solutions can be listed, and up to 3 for harder ones."""

    def __init__(self, seed, size):
        self.rng = rng = random.Random(seed)
        self.plan, self.size, self.costs = Plan(), size, []
        self.numbers = []  # each a term, and the least and greatest value that it is likely to have
        self.truths, self.switches = [], []
        self.is_plain = self.chance(0.15 + 0.15 * size)  # as the specialists like it
        self.oddness = 0 if self.is_plain else rng.choice([0, 0.05, 0.1, 0.3])
        self.kinds_of_amount = rng.choice(
            [[int], [int], [Decimal], [int, Decimal, Fraction, float]]
        )

    def chance(self, probability):
        return self.rng.random() < probability

    def has_feature(self, probability):
        return not self.is_plain and self.chance(probability)

    def is_odd(self):
        return self.chance(self.oddness)

    def by_size(self, *ranges):
        return self.rng.randint(*ranges[min(self.size, 2)])

    def how_many(self, *ranges):
        return self.by_size(*ranges) * (2 if self.size == 3 else 1)

    def some(self, items, fewest=1):
        return self.rng.sample(list(items), self.rng.randint(min(fewest, len(items)), len(items)))

    def variable(self, lo, hi):
        values = range(lo, hi + 1)
        if self.is_odd() and hi > lo + 1:
            values = [it for it in values if it in (lo, hi) or self.chance(0.8)]
        self.plan.domains.append(values)
        return self.number(("var", len(self.plan.domains) - 1), lo, hi)

    def flag(self):
        self.plan.domains.append(bool)
        self.truths.append(("var", len(self.plan.domains) - 1))
        return self.truths[-1]

    def thing(self, *term):
        self.plan.things.append(term)
        return ("thing", len(self.plan.things) - 1)

    def number(self, term, lo, hi):
        self.numbers.append((term, lo, hi))
        return term

    def amount(self, near):
        """Give a constant from `near` to just short of the next integer."""
        kind = self.rng.choice(self.kinds_of_amount)
        if kind is int:
            return ("whole", near)
        if kind is Fraction:
            return near + Fraction(self.rng.randrange(3), 3)
        return kind(Decimal(100 * near + self.rng.choice([0, 1, 10, 25, 50, 99])) / 100)

    def priced(self, term, lo, hi):
        if self.is_odd() and Fraction in self.kinds_of_amount:
            return ("/", term, self.rng.choice([3, 4]))
        return ("dot", [self.amount(self.rng.randint(lo, hi))], [term])

    def comparison(self):
        """Give one that more often holds than not."""
        rng = self.rng
        (a, lo, hi), (b, low, high) = rng.choices(self.numbers, k=2)
        value, other, middle = rng.randint(lo, hi), rng.randint(low, high), (lo + hi) // 2
        weight, relation = rng.randint(1, 3), rng.choice(["<=", ">=", "<", "!="])
        mixed = ("dot", [self.amount(weight), self.amount(-1)], [a, b])
        return rng.choice(
            [
                ("<=", a, max(value, middle)),
                (">=", a, min(value, middle)),
                (rng.choice(["!=", "!=", "=="]), a, value),
                ("is_in", a, sorted({value, *self.some(range(lo, min(hi, lo + 9) + 1), 3)})),
                ("!=", ("%", a, rng.randint(2, 3)), rng.randint(0, 1)),
                (relation, a, ("sum", [b, value - other])),
                (relation, ("sum", [a, b]), value + other),
                (relation, mixed, self.amount(weight * value - other)),
                (relation, (rng.choice(["min", "max"]), [a, b]), rng.choice([value, other])),
                (">=", ("abs", ("dot", [1, -1], [a, b])), rng.randint(1, 2)),
            ]
        )

    def truth(self):
        term = self.rng.choice(self.truths) if self.truths and self.chance(0.5) else None
        term = term or self.comparison()
        return ("not_", term) if self.chance(0.25) else term

    def condition(self):
        if self.numbers and self.chance(0.5):
            return self.truth()
        if len(self.switches) < 2:
            self.switches.append(self.flag())
            self.costs.append(self.priced(self.switches[-1], -9, 1))
        return self.rng.choice(self.switches)

    def wish(self, term):
        priority = self.rng.choice([0, 0, 0, 1])
        self.plan.wishes.append([term, self.amount(self.rng.randint(0, 5)), priority])

    def add(self, term):
        """Require it, or now and then put it to another use."""
        self.truths.append(term)
        use = self.rng.randrange(7) if self.is_odd() else None
        if use == 0:
            return self.wish(term)
        if use == 1:
            return self.costs.append(self.priced(("not_", term), -2, 9))
        if use in (2, 3):
            term = ("implies", self.condition(), term)
        elif use == 4:
            term = ("==", self.condition(), term)
        elif use == 5:
            term = ("any_of", Bag([term, self.condition()]))
        elif use == 6:
            term = ("implies", term, self.condition())
        return self.plan.constraints.append(term)

    def finish(self):
        rng, plan = self.rng, self.plan
        for _ in range(rng.randint(1, 3) * self.has_feature(0.6)):
            either = ("any_of", Bag([self.truth(), self.truth()]))
            self.add(rng.choice([self.comparison(), either]))
        for _ in range(rng.choice([2, 6]) * self.has_feature(0.3)):
            self.wish(self.truth())
        if self.is_odd():
            self.costs.append(self.priced(self.truth(), -5, 5))
        cut = rng.randrange(len(self.costs)) if self.costs and self.has_feature(0.2) else 0
        levels = [self.costs[:cut], self.costs[cut:]] if self.chance(0.9) else []
        plan.objectives = [("sum", Bag(it)) for it in levels if it]
        if self.chance(0.15):
            plan.sign = -1
            if self.size or self.chance(0.5):
                plan.objectives = [("dot", [-1], [it]) for it in plan.objectives]
        return plan
