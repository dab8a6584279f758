"""What routes mean, apart from Arcwise. Each stop has a vehicle, or -1, and a position."""

from itertools import permutations
from types import SimpleNamespace

from meaning import Meaning


class RouteMeaning(Meaning):
    """A subclass gives `decide(values)` and `require(truth)`."""

    def routes(self, count, starts, ends, optional):
        stops, vans = range(count), range(len(starts))
        vehicles, positions = [], []
        for stop in stops:
            vehicles.append(self.decide(range(-(stop in optional), len(vans))))
            positions.append(self.decide(stops))
        rides = [[self.equal(vehicles[stop], van) for stop in stops] for van in vans]
        earlier, is_next = {}, {}
        for a, b in permutations(stops, 2):
            shared = self.all([self.equal(vehicles[a], vehicles[b]), self.at_most(0, vehicles[a])])
            self.require(self.at_most(shared, self.compare("!=", positions[a], positions[b])))
            earlier[a, b] = self.all([shared, self.less(positions[a], positions[b])])
            is_next[a, b] = self.all(
                [shared, self.equal(self.sum([positions[a], 1]), positions[b])]
            )
        for b in stops:
            self.require(self.equal(positions[b], self.sum(earlier[a, b] for a in stops if a != b)))
        is_first = [self.equal(it, 0) for it in positions]
        is_last = [self.negate(self.any(earlier[a, b] for b in stops if a != b)) for a in stops]
        return SimpleNamespace(
            stops=stops,
            vans=vans,
            starts=starts,
            ends=ends,
            rides=rides,
            vehicles=vehicles,
            positions=positions,
            is_next=is_next,
            up_to=earlier | {(it, it): 1 for it in stops},
            firsts=[[self.all(it) for it in zip(row, is_first, strict=True)] for row in rides],
            lasts=[[self.all(it) for it in zip(row, is_last, strict=True)] for row in rides],
        )

    def visits(self, fleet, stop):
        return self.at_most(0, fleet.vehicles[stop])

    def used(self, fleet, van):
        return self.any(fleet.rides[van])

    def vehicle(self, fleet, stop):
        self._needs.append(self.visits(fleet, stop))
        return fleet.vehicles[stop]

    def position(self, fleet, stop):
        self._needs.append(self.visits(fleet, stop))
        return fleet.positions[stop]

    def precedes(self, fleet, a, b):
        return fleet.up_to[a, b] if a != b else 0

    def _leg_to(self, fleet, legs, stop):
        inner = [(legs[it][stop], fleet.is_next[it, stop]) for it in fleet.stops if it != stop]
        first = [(legs[fleet.starts[van]][stop], fleet.firsts[van][stop]) for van in fleet.vans]
        return self.dot(*zip(*inner, *first, strict=True))

    def _leg_home(self, fleet, legs, van):
        lengths = [legs[stop][fleet.ends[van]] if fleet.ends else 0 for stop in fleet.stops]
        return self.dot(lengths, fleet.lasts[van])

    def total(self, fleet, legs, van):
        inward = [self._leg_to(fleet, legs, stop) for stop in fleet.stops]
        if van is None:
            return self.sum([*inward, *(self._leg_home(fleet, legs, it) for it in fleet.vans)])
        own = map(self.multiply, fleet.rides[van], inward)
        return self.sum([*own, self._leg_home(fleet, legs, van)])

    def load(self, fleet, amounts, van):
        return self.dot(amounts, fleet.rides[van])

    def _running(self, fleet, amounts):
        """For each stop, the sum along its list as far as itself."""
        return [
            self.sum(self.multiply(fleet.up_to[a, b], amounts[a]) for a in fleet.stops)
            for b in fleet.stops
        ]

    def peak(self, fleet, changes, van):
        sums = self._running(fleet, changes)
        return self.greatest([0, *map(self.multiply, fleet.rides[van], sums)])

    def times(self, fleet, travel, service, opens, leave):
        """Service begins after an unbroken run from the depot, or from the last wait."""
        stays = [*service, *[0] * (len(travel) - len(service))]
        legs = [[it + stay for it in row] for row, stay in zip(travel, stays, strict=True)]
        spent = self._running(fleet, [self._leg_to(fleet, legs, stop) for stop in fleet.stops])
        begins = []
        for b in fleet.stops:
            left = self.dot([*leave, 1], [*(row[b] for row in fleet.rides), spent[b]])
            waits = [self.dot([1, 1, -1], [opens[a], spent[b], spent[a]]) for a in fleet.stops]
            runs = [self.choose(fleet.up_to[a, b], waits[a], opens[b]) for a in fleet.stops]
            begins.append(
                self.choose(self.visits(fleet, b), self.greatest([left, *runs]), opens[b])
            )
        backs = []
        for van in fleet.vans:
            done = (self.sum(it) for it in zip(begins, service, strict=True))
            last = map(self.multiply, fleet.lasts[van], done)
            home = self.sum([*last, self._leg_home(fleet, travel, van)])
            backs.append(self.choose(self.used(fleet, van), home, leave[van]))
        return SimpleNamespace(begins=begins, backs=backs)

    def begin(self, times, stop):
        return times.begins[stop]

    def back(self, times, van):
        return times.backs[van]
