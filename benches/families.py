"""Solve generated models of twelve kinds, each too large to prove in seconds, and print objectives.

They check that a change to the search helps beyond the public libraries. Every model is minimised,
so a gain counts as a negative cost, and every one has a solution by construction.
"""

import argparse
import itertools
import math
import random

import arcwise as aw


def grouping(rng, tables=15, seats=8, acquaintances=900):
    """Seat guests at full tables, friends together and foes apart."""
    model, guests = aw.Model(), tables * seats
    table = model.int_vars(guests, 0, tables - 1, name="table")
    model.add(aw.cardinality(table, dict.fromkeys(range(tables), seats)))
    pairs = rng.sample(list(itertools.combinations(range(guests), 2)), acquaintances)
    affinities = [rng.randint(1, 20) * rng.choice([1, 1, 1, -1]) for _ in pairs]
    return model.minimize(-aw.dot(affinities, [table[a] == table[b] for a, b in pairs]))


def packing(rng, machines=25, services=60, replicas=5, resources=3):
    """Place processes cheaply on machines with several resources, and replicas apart."""
    model, processes = aw.Model(), services * replicas
    host = model.int_vars(processes, 0, machines - 1, name="host")
    model.add(aw.all_different(host[p : p + replicas]) for p in range(0, processes, replicas))
    # Capacities are cut to fit one placement, with 5% to spare.
    planted = [m for _ in range(services) for m in rng.sample(range(machines), replicas)]
    for _ in range(resources):
        needs, used = [rng.randint(1, 100) for _ in planted], [0] * machines
        for machine, need in zip(planted, needs, strict=True):
            used[machine] += need
        model.add(aw.bin_packing(host, needs, [(0, load * 21 // 20) for load in used]))
    costs = [[rng.randint(1, 100) for _ in range(machines)] for _ in planted]
    return model.minimize(aw.sum(map(aw.element, costs, host)))


def sequencing(rng, cars=200, kinds=24):
    """Order cars so that each option's station is overloaded as little as possible."""
    model = aw.Model()
    kind = model.int_vars(cars, 0, kinds - 1, name="kind")
    orders = [car % kinds for car in range(cars)]
    model.add(aw.cardinality(kind, {k: orders.count(k) for k in range(kinds)}))
    overloads = []
    for most, width in [(1, 2), (2, 3), (1, 3), (2, 5), (1, 5), (1, 4), (3, 5)]:
        # Each station is booked to about its capacity, so some overload is unavoidable.
        fitted = rng.sample(range(kinds), round(kinds * most / width))
        has_option = [car.is_in(fitted) for car in kind]
        windows = (has_option[at : at + width] for at in range(cars - width + 1))
        overloads += [aw.max([0, aw.sum(window) - most]) for window in windows]
    return model.minimize(aw.sum(overloads))


def covering(rng, sites=600, clients=2000, reach=8):
    """Buy sites within a budget, and leave as little demand as possible out of reach."""
    model = aw.Model()
    bought = model.bool_vars(sites, name="bought")
    prices = [rng.randint(50, 150) for _ in range(sites)]
    model.add(aw.dot(prices, bought) <= sum(prices) // 10)
    missed = [~aw.any_of(bought[rng.sample(range(sites), reach)]) for _ in range(clients)]
    return model.minimize(aw.dot([rng.randint(1, 50) for _ in missed], missed))


def placement(rng, depots=30, clients=150):
    """Open depots of limited capacity, and serve each client from one of them."""
    model = aw.Model()
    is_open = model.bool_vars(depots, name="open")
    serves = model.bool_vars((depots, clients), name="serves")
    demands = [rng.randint(5, 35) for _ in range(clients)]
    homes = [(rng.random(), rng.random()) for _ in demands]
    model.add(aw.sum(client) == 1 for client in serves.T)
    costs = []
    for opened, served in zip(is_open, serves, strict=True):
        site = rng.random(), rng.random()
        capacity = round(rng.uniform(1.5, 4.5) * sum(demands) / depots)
        model.add(aw.dot(demands, served) <= capacity * opened, served <= opened)
        trips = [round(10 * d * math.dist(site, h)) for d, h in zip(demands, homes, strict=True)]
        rent = round(rng.uniform(90, 110) * math.sqrt(capacity))
        costs += [rent * opened, aw.dot(trips, served)]
    return model.minimize(aw.sum(costs))


def frequencies(rng, masts=250, channels=16):
    """Give close masts different channels, and keep the interference among the others low."""
    model = aw.Model()
    channel = model.int_vars(masts, 0, channels - 1, name="channel")
    sites = [(rng.random(), rng.random()) for _ in range(masts)]
    planted = [rng.randrange(channels) for _ in sites]
    interference = []
    for a, b in itertools.combinations(range(masts), 2):
        distance = math.dist(sites[a], sites[b])
        if distance < 0.08 and planted[a] != planted[b]:
            model.add(channel[a] != channel[b])
        if distance < 0.16:
            interference.append(rng.randint(1, 30) * (abs(channel[a] - channel[b]) < 2))
    return model.minimize(aw.sum(interference))


def auction(rng, lots=400, bids=2000):
    """Accept the most valuable bids on bundles, and sell no lot twice."""
    model = aw.Model()
    accepted = model.bool_vars(bids, name="accepted")
    worth = [rng.randint(10, 100) for _ in range(lots)]
    wanted_by, offers = [[] for _ in worth], []
    for bid in accepted:
        bundle = rng.sample(range(lots), rng.randint(4, 10))
        offers.append(round(rng.uniform(0.8, 1.3) * sum(worth[lot] for lot in bundle)))
        for lot in bundle:
            wanted_by[lot].append(bid)
    model.add(aw.sum(rivals) <= 1 for rivals in wanted_by)
    return model.minimize(-aw.dot(offers, accepted))


def balancing(rng, workers=20, jobs=300):
    """Share out jobs, whose lengths depend on the worker, so that the last one ends early."""
    model = aw.Model()
    worker = model.int_vars(jobs, 0, workers - 1, name="worker")
    sizes = [rng.randint(100, 1000) for _ in range(jobs)]
    loads = [
        aw.dot([size + rng.randint(0, 200) for size in sizes], worker == w) for w in range(workers)
    ]
    return model.minimize(aw.max(loads))


def flow(rng, orders=50, machines=10):
    """Pass orders down a line of machines, with the least tardiness in all."""
    model, horizon = aw.Model(), 100 * orders * machines
    jobs = [
        [model.task((0, horizon), rng.randint(1, 99)) for _ in range(machines)]
        for _ in range(orders)
    ]
    model.add(a.before(b) for job in jobs for a, b in itertools.pairwise(job))
    model.add(aw.no_overlap(queue) for queue in zip(*jobs, strict=True))
    delays = [job[-1].end - rng.randint(16 * orders, 52 * orders) for job in jobs]
    return model.minimize(aw.sum(aw.max([0, delay]) for delay in delays))


def bins(rng, items=500, capacity=150):
    """Put items into as few bins as will hold them."""
    model, sizes = aw.Model(), [rng.randint(20, 100) for _ in range(items)]
    loads = model.int_vars(items // 2, 0, capacity, name="load")
    model.add(aw.bin_packing(model.int_vars(items, 0, len(loads) - 1), sizes, loads))
    return model.minimize(aw.sum(load > 0 for load in loads))


def strip(rng, pieces=150, width=200):
    """Cut rectangles from the shortest length of a roll."""
    model, sides = aw.Model(), [(rng.randint(5, 60), rng.randint(5, 60)) for _ in range(pieces)]
    across = [model.task((0, width - side), side) for side, _ in sides]
    along = [model.task((0, 60 * pieces), side) for _, side in sides]
    model.add(aw.no_overlap_2d(across, along))
    return model.minimize(aw.makespan(along))


def dispersion(rng, candidates=300, chosen=40):
    """Choose those that differ most from each other."""
    model = aw.Model()
    is_chosen = model.bool_vars(candidates, name="chosen")
    model.add(aw.sum(is_chosen) == chosen)
    pairs = itertools.combinations(is_chosen, 2)
    return model.minimize(-aw.sum(rng.randint(0, 100) * (a & b) for a, b in pairs))


FAMILIES = {
    build.__name__: build
    for build in (
        grouping, packing, sequencing, covering, placement, frequencies, auction, balancing,
        flow, bins, strip, dispersion,
    )
}  # fmt: skip


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(FAMILIES)}; by default all")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each model")
    parser.add_argument("--seed", type=int, default=0, help="the solver's seed")
    parser.add_argument("--instance", type=int, default=0, help="the generators' seed")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--without", action="append", default=[], help="a worker to leave out")
    args = parser.parse_args()
    if unknown := [name for name in args.names if name not in FAMILIES]:
        parser.error(f"no family {unknown[0]!r}; choose from {', '.join(FAMILIES)}")
    print("| Family | Variables | Objective | Bound | Status |\n|---|---|---|---|---|")
    for name in args.names or FAMILIES:
        model = FAMILIES[name](random.Random(args.instance))
        options = {"seed": args.seed, "threads": args.threads, "params": {"_without": args.without}}
        result = model.solve(time_limit=args.limit, progress=False, **options)
        cells = name, len(model.variables), result.objective, result.bound, result.status.name
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
