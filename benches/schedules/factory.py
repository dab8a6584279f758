"""A factory with modes, set-ups, shifts and material, at the least weighted tardiness.

Times are in minutes. A plan lists, for each order, the (start, end, machine) of each step.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from libraries.checking import insist

import arcwise as aw

from .checks import insist_in_order

STEPS, MACHINES, FAMILIES, MATERIALS, DELIVERIES = 5, 12, 6, 3, 4
DAY = 24 * 60


class Order(NamedTuple):
    steps: list  # each a dict from machine to work
    family: int
    material: int
    amount: int  # taken when the first step starts
    due: int
    weight: int


class Factory(NamedTuple):
    orders: list
    setups: list  # by family, then family
    closed: list  # for each machine, its closed periods in order
    deliveries: list  # for each material, (time, amount) in order
    horizon: int


def closed_periods(rng, days):
    """One long shift or two, with a break, on five days in seven."""
    opens, length = rng.choice((0, 60, 120)), rng.choice((600, 960, 960))
    pause = opens + rng.choice((210, 240, 270))
    hours = [(opens, pause), (pause + 30, opens + length)]
    shifts = [(d * DAY + a, d * DAY + b) for d in range(days) if d % 7 < 5 for a, b in hours]
    edges = [(0, 0), *shifts, (days * DAY, None)]
    return [(end, start) for (_, end), (start, _) in pairwise(edges) if end < start]


def random_order(rng, latest_due):
    works = [rng.randint(20, 100) for _ in range(STEPS)]
    steps = [
        {machine: round(work * rng.uniform(1, 1.5)) for machine in rng.sample(range(MACHINES), 2)}
        for work in works
    ]
    family, material = rng.randrange(FAMILIES), rng.randrange(MATERIALS)
    due = sum(works) + rng.randint(0, latest_due)
    return Order(steps, family, material, rng.randint(1, 9), due, rng.choice((1, 1, 2, 2, 4)))


def generate(rng, size):
    # The work takes about 90 minutes of the calendar for each order, so about half are late.
    orders = [random_order(rng, 60 * size) for _ in range(size)]
    setups = [[rng.randint(10, 45) * (a != b) for b in range(FAMILIES)] for a in range(FAMILIES)]
    days = 10 + size // 3
    deliveries = []
    for material in range(MATERIALS):
        lot = sum(order.amount for order in orders if order.material == material) // DELIVERIES + 1
        later = sorted(rng.randint(1, 40 * size) for _ in range(DELIVERIES - 1))
        deliveries.append([(moment, lot) for moment in (0, *later)])
    closed = [closed_periods(rng, days) for _ in range(MACHINES)]
    return Factory(orders, setups, closed, deliveries, days * DAY)


def build(factory):
    model, window = aw.Model(), (0, factory.horizon)
    calendars = {machine: aw.Calendar(closed) for machine, closed in enumerate(factory.closed)}
    plan, queues, lateness = [], defaultdict(list), []
    events = [list(deliveries) for deliveries in factory.deliveries]
    for order in factory.orders:
        tasks = [model.task(window, modes, calendar=calendars) for modes in order.steps]
        model.add(a.before(b) for a, b in pairwise(tasks))
        for task in tasks:
            for machine in task.modes:
                queues[machine].append((task.on(machine), order.family))
        events[order.material].append((tasks[0].start, -order.amount))
        lateness.append(order.weight * aw.max([0, tasks[-1].end - order.due]))
        plan.append(tasks)
    for queue in queues.values():
        tasks, families = zip(*queue, strict=True)
        model.add(aw.no_overlap(tasks, setups=factory.setups, kinds=families))
    model.add(aw.reservoir(stock) for stock in events)
    return model.minimize(aw.sum(lateness)), plan


def check(factory, plan):
    shut = [{t for period in closed for t in range(*period)} for closed in factory.closed]
    queues, stocks, cost = defaultdict(list), [list(d) for d in factory.deliveries], 0
    for order, slots in zip(factory.orders, plan, strict=True):
        insist_in_order(slots)
        for modes, (start, end, machine) in zip(order.steps, slots, strict=True):
            insist(machine in modes, "a step is on the wrong machine")
            worked = [t for t in range(start, end) if t not in shut[machine]]
            insist(len(worked) == modes[machine], "a step gets the wrong amount of work")
            insist((worked[0], worked[-1]) == (start, end - 1), "a step starts or ends in a pause")
            queues[machine].append((start, end, order.family))
        stocks[order.material].append((slots[0][0], -order.amount))
        cost += order.weight * max(0, slots[-1][1] - order.due)
    for queue in queues.values():
        for (_, end, old), (start, _, new) in pairwise(sorted(queue)):
            insist(end + factory.setups[old][new] <= start, "no time for a set-up")
    for stock in stocks:
        for now, _ in stock:
            insist(sum(change for t, change in stock if t <= now) >= 0, "material runs out")
    return cost
