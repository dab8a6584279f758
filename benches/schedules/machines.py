"""Orders of one step on parallel machines: which to accept, and how to change over least."""

from itertools import pairwise
from typing import NamedTuple

from libraries.checking import insist

import arcwise as aw

from .checks import insist_apart

MACHINES, FAMILIES = range(4), range(15)


class Order(NamedTuple):
    durations: dict  # by machine
    family: int
    release: int
    deadline: int
    profit: int


class Book(NamedTuple):
    orders: list
    costs: list  # of a change, by family, then family
    horizon: int  # leaves room for every order, but not on a few machines


def generate(rng, size):
    orders = []
    for _ in range(size):
        work, release = rng.randint(10, 50), rng.randint(0, 5 * size)
        durations = {machine: work + rng.randint(0, 10) for machine in MACHINES}
        deadline = release + work + rng.randint(10, 120)
        orders.append(Order(durations, rng.choice(FAMILIES), release, deadline, rng.randint(5, 99)))
    costs = [[rng.randint(5, 60) * (a != b) for b in FAMILIES] for a in FAMILIES]
    # Whichever machine is free first can take the next order and still end by this.
    longest = [max(order.durations.values()) for order in orders]
    return Book(orders, costs, sum(longest) // len(MACHINES) + max(longest))


def acceptance(book):
    """The cost is the profit that is turned away."""
    model, tasks, lost = aw.Model(), [], []
    for order in book.orders:
        task = model.task((order.release, order.deadline), order.durations, optional=True)
        model.add(task.present.implies(task.end <= order.deadline))
        tasks.append(task)
        lost.append(order.profit * ~task.present)
    model.add(aw.no_overlap(task.on(machine) for task in tasks) for machine in MACHINES)
    return model.minimize(aw.sum(lost)), tasks


def changeovers(book):
    """Every order is made within the horizon, whatever its own dates."""
    model, families = aw.Model(), [order.family for order in book.orders]
    tasks = [model.task((0, book.horizon), order.durations) for order in book.orders]
    queues = [[task.on(machine) for task in tasks] for machine in MACHINES]
    model.add((task.end <= book.horizon for task in tasks), map(aw.no_overlap, queues))
    costs = [aw.changeovers(queue, book.costs, kinds=families) for queue in queues]
    return model.minimize(aw.sum(costs)), tasks


def checked_sequences(book, plan):
    """For each machine, its (start, end, family) in order."""
    sequences = {machine: [] for machine in MACHINES}
    for order, slot in zip(book.orders, plan, strict=True):
        if slot is not None:
            start, end, machine = slot
            insist(end - start == order.durations[machine], "an order has the wrong length")
            sequences[machine].append((start, end, order.family))
    for slots in sequences.values():
        insist_apart(slots)
    return [sorted(slots) for slots in sequences.values()]


def check_acceptance(book, plan):
    checked_sequences(book, plan)
    pairs = list(zip(book.orders, plan, strict=True))
    on_time = (order.release <= s[0] and s[1] <= order.deadline for order, s in pairs if s)
    insist(all(on_time), "an order is outside its dates")
    return sum(order.profit for order, slot in pairs if slot is None)


def check_changeovers(book, plan):
    insist(all(slot and slot[1] <= book.horizon for slot in plan), "an order is not made in time")
    sequences = checked_sequences(book, plan)
    return sum(book.costs[a[2]][b[2]] for slots in sequences for a, b in pairwise(slots))
