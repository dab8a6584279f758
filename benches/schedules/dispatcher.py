"""Plan a factory by earliest due date, as a planner without a solver would."""

from typing import NamedTuple


class Offer(NamedTuple):
    """Where and when an order's next step could run."""

    end: int
    start: int
    ready: int  # the start if there were no set-up: order, material and machine are all free
    machine: int
    order: int


def work_through(closed, earliest, work):
    """The start and end of work that pauses in the closed periods."""
    start, end = earliest, earliest + work
    for shuts, opens in closed:
        if shuts <= start < opens:
            start, end = opens, opens + work
        elif start < shuts < end:
            end += opens - shuts
    return start, end


class Floor:
    """A plan that grows by one step at a time."""

    def __init__(self, factory):
        self.factory = factory
        self.plan = [[] for _ in factory.orders]
        self.last = {}  # by machine, the end and family of its last step
        self.taken = [0] * len(factory.deliveries)

    def supplied(self, order):
        short = self.taken[order.material] + order.amount
        for moment, amount in self.factory.deliveries[order.material]:
            short -= amount
            if short <= 0:
                return moment
        raise ValueError("too little material is delivered")

    def offer(self, index):
        """The order's next step, on the machine that would finish it first."""
        order, done = self.factory.orders[index], self.plan[index]
        released, offers = done[-1][1] if done else self.supplied(order), []
        for machine, work in order.steps[len(done)].items():
            closed = self.factory.closed[machine]
            free, family = self.last.get(machine, (0, order.family))
            set_up = free + self.factory.setups[family][order.family]
            start, end = work_through(closed, max(released, set_up), work)
            ready, _ = work_through(closed, max(released, free), 0)
            offers.append(Offer(end, start, ready, machine, index))
        return min(offers)

    def accept(self, offer):
        order = self.factory.orders[offer.order]
        if not self.plan[offer.order]:
            self.taken[order.material] += order.amount
        self.plan[offer.order].append((offer.start, offer.end, offer.machine))
        self.last[offer.machine] = offer.end, order.family


def without_delay(offers):
    """No machine stands idle while a step waits for it."""
    now = min(offer.ready for offer in offers)
    return [offer for offer in offers if offer.ready == now]


def soonest_start(offers):
    """The same, but counting set-ups, which keeps a family together."""
    now = min(offer.start for offer in offers)
    return [offer for offer in offers if offer.start == now]


def active(offers):
    """Giffler and Thompson's rule: a machine may wait for an urgent step that is nearly ready."""
    first = min(offers)
    return [o for o in offers if o.machine == first.machine and o.start < first.end]


def dispatch(factory, shortlist):
    floor, orders = Floor(factory), factory.orders
    while waiting := [i for i, done in enumerate(floor.plan) if len(done) < len(orders[i].steps)]:
        offers = shortlist([floor.offer(index) for index in waiting])
        floor.accept(min(offers, key=lambda offer: orders[offer.order].due))
    return floor.plan


def plans(factory):
    """One for each usual way to say which steps compete, so that the peer is the best of them."""
    return [dispatch(factory, shortlist) for shortlist in (without_delay, soonest_start, active)]
