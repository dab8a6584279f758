"""Check a list of stops for each van, and work out its cost, without either solver."""

from itertools import accumulate, pairwise

from libraries.checking import insist


def lateness(problem, depot, route):
    now, here, late = 0, depot, 0
    for stop in route:
        now += problem.distance[here][stop]
        if problem.closes:
            now = max(now, problem.opens[stop])
            late += max(0, now - problem.closes[stop])
        now, here = now + problem.service, stop
    back = now + problem.distance[here][depot]
    insist(not problem.shift or back <= problem.shift, "a van is back too late")
    insist(problem.late_cost or not late, "a window is missed")
    return late


def check_stops(problem, routes):
    """Returns the stops that are left out."""
    where = {stop: (van, i) for van, route in enumerate(routes) for i, stop in enumerate(route)}
    insist(len(where) == sum(map(len, routes)), "a stop is served twice")
    insist(where.keys() <= set(problem.stops), "a route holds something that is no stop")
    skipped = set(problem.stops) - where.keys()
    insist(skipped <= problem.prizes.keys(), "a stop is left out")
    for a, b in problem.pairs:
        insist(where[a][0] == where[b][0] and where[a] < where[b], "a pair is split or reversed")
    for stop, vans in problem.qualified.items():
        insist(where[stop][0] in vans, "a van lacks a skill")
    positions = sum(where[stop][1] for stop in problem.watched)
    insist(positions <= problem.position_allowance, "the side rule is broken")
    return skipped


def check(problem, routes):
    cost = sum(problem.prizes[stop] for stop in check_stops(problem, routes))
    lengths = []
    for van, route in zip(problem.vans, routes, strict=True):
        if problem.loads:
            aboard = accumulate(problem.loads[stop] for stop in route)
            insist(max(aboard, default=0) <= van.room, "a van is overloaded")
        legs = pairwise([van.depot, *route, van.depot])
        lengths.append(sum(problem.distance[a][b] for a, b in legs))
        cost += van.rate * lengths[-1] + van.hire * bool(route)
        cost += problem.late_cost * lateness(problem, van.depot, route)
    if problem.only_longest:
        return max(lengths)
    return cost + problem.spread_cost * (max(lengths) - min(lengths))
