"""Generators of routing problems. Each takes a random.Random and a number of stops."""

import math
from dataclasses import replace

from .problem import Problem, Van

SIDE, SERVICE, SHIFT = 1000, 50, 8000


def scatter(rng, size, depots=((500, 500),)):
    """Half the stops lie in towns and half anywhere. There are no vans or rules yet."""
    towns = [(rng.uniform(100, 900), rng.uniform(100, 900)) for _ in range(6)]
    points = [(rng.uniform(0, SIDE), rng.uniform(0, SIDE)) for _ in range(size // 2)]
    for x, y in rng.choices(towns, k=size - len(points)):
        points.append((rng.gauss(x, 40), rng.gauss(y, 40)))
    rng.shuffle(points)
    places = [*depots, *points]
    distance = [[round(math.dist(a, b)) for b in places] for a in places]
    return Problem(distance, range(len(depots), len(places)), vans=[])


def random_loads(rng, problem):
    return [0] * problem.stops.start + [rng.randint(1, 20) for _ in problem.stops]


def capacitated(rng, size):
    problem = scatter(rng, size)
    loads = random_loads(rng, problem)
    return replace(problem, loads=loads, vans=[Van(150)] * (sum(loads) // 125 + 2))


def side_rule(rng, size):
    """The capacitated problem of the same seed. A route has about 14 stops, so this is loose."""
    problem = capacitated(rng, size)
    return replace(problem, watched=rng.sample(problem.stops, 4), position_allowance=36)


def pickup_delivery(rng, size):
    problem = scatter(rng, size - size % 2)
    distance, places = problem.distance, len(problem.distance)
    pairs = list(zip(problem.stops[::2], problem.stops[1::2], strict=True))
    loads, opens, closes = [0] * places, [0] * places, [SHIFT] * places
    for a, b in pairs:
        loads[a] = rng.randint(5, 30)
        loads[b] = -loads[a]
        # The windows lie round a trip that one van can make for this pair alone.
        ride = SERVICE + distance[a][b] + rng.randint(0, 800)
        pickup = rng.randint(distance[0][a], SHIFT - ride - SERVICE - distance[b][0])
        for stop, moment in (a, pickup), (b, pickup + ride):
            opens[stop] = max(0, moment - rng.randint(200, 700))
            closes[stop] = min(SHIFT, moment + rng.randint(200, 700))
    timing = {"service": SERVICE, "opens": opens, "closes": closes, "shift": SHIFT}
    return replace(problem, vans=[Van(70)] * (size // 8 + 3), loads=loads, pairs=pairs, **timing)


def mixed_fleet(rng, size):
    problem = scatter(rng, size)
    loads = random_loads(rng, problem)
    # No type can carry everything, so a good plan mixes them.
    types = Van(60, hire=600, rate=2), Van(130, hire=1800, rate=3), Van(250, hire=4000, rate=4)
    vans = [van for van in types for _ in range(sum(loads) * 6 // (10 * van.room) + 1)]
    return replace(problem, loads=loads, vans=vans)


def prizes(rng, size):
    """The shifts are too short to serve every stop."""
    problem = scatter(rng, size)
    worth = {stop: rng.randint(20, 300) for stop in problem.stops}
    vans = [Van()] * (size // 50 + 1)
    return replace(problem, vans=vans, prizes=worth, service=SERVICE, shift=2500)


def depots_skills(rng, size):
    problem = scatter(rng, size, depots=[(250, 250), (750, 300), (500, 800)])
    loads = random_loads(rng, problem)
    vans = [Van(150, depot) for depot in range(3) for _ in range(sum(loads) // 350 + 2)]
    # Each of three skills is held by a third of the vans, and a third of the stops need one.
    needy = rng.sample(problem.stops, size // 3)
    qualified = {stop: list(range(rng.randrange(3), len(vans), 3)) for stop in needy}
    return replace(problem, loads=loads, vans=vans, qualified=qualified)


def soft_lateness(rng, size):
    problem = capacitated(rng, size)
    opens = [0, *(rng.randint(0, 2500) for _ in problem.stops)]
    closes = [moment + rng.randint(200, 600) for moment in opens]
    return replace(problem, service=SERVICE, opens=opens, closes=closes, late_cost=2)


def longest_route(rng, size):
    return replace(scatter(rng, size), vans=[Van()] * (size // 30 + 2), only_longest=True)


def spread(rng, size):
    """An unused van counts as a route of no length."""
    return replace(capacitated(rng, size), spread_cost=5)
