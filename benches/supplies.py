"""Solve generated plans of supply, production and staffing beside HiGHS, and print the costs.

Both get the same rows. HiGHS takes the amounts as continuous, which is easier for it.
"""

import argparse
import math
import random

import highspy

import arcwise as aw


class Arcwise:
    def __init__(self):
        self.model = aw.Model()
        self.add, self.sum, self.switch = self.model.add, aw.sum, self.model.bool_var

    def count(self, most):
        return self.model.int_var(0, most)

    amount = count

    def solve(self, cost, limit, seed):
        result = self.model.minimize(cost).solve(time_limit=limit, seed=seed, progress=False)
        return result.objective, result.bound


class Highs:
    def __init__(self):
        self.model = highspy.Highs()
        self.model.silent()
        self.add, self.sum = self.model.addConstr, self.model.qsum
        self.switch = self.model.addBinary

    def count(self, most):
        return self.model.addIntegral(0, most)

    def amount(self, most):
        return self.model.addVariable(0, most)

    def solve(self, cost, limit, seed):
        options = {"time_limit": limit, "threads": 1, "random_seed": seed, "mip_rel_gap": 0.0}
        for name, value in options.items():
            self.model.setOptionValue(name, value)
        self.model.minimize(cost)
        info = self.model.getInfo()
        return info.objective_function_value, info.mip_dual_bound or info.objective_function_value


def _distances(rng, sources, clients):
    homes = [(rng.random(), rng.random()) for _ in range(clients)]
    sites = [(rng.random(), rng.random()) for _ in range(sources)]
    return [[math.dist(site, home) for home in homes] for site in sites]


def transport(solver, rng, plants=100, clients=300, charge=(0, 0)):
    """Ship what each client needs from plants that have little to spare."""
    needs, costs, shipped = [rng.randint(10, 100) for _ in range(clients)], [], []
    for distances in _distances(rng, plants, clients):
        shipped.append([solver.amount(need) for need in needs])
        solver.add(solver.sum(shipped[-1]) <= round(1.05 * sum(needs) / plants))
        for load, distance, need in zip(shipped[-1], distances, needs, strict=True):
            costs.append(round(3 + 20 * distance) * load)
            if price := rng.randint(*charge):
                is_used = solver.switch()
                solver.add(load <= need * is_used)
                costs.append(price * is_used)
    for need, loads in zip(needs, zip(*shipped, strict=True), strict=True):
        solver.add(solver.sum(loads) == need)
    return costs


def lanes(solver, rng):
    """The same, with a charge for each lane that is used."""
    return transport(solver, rng, plants=30, clients=60, charge=(100, 400))


def depots(solver, rng, sites=100, clients=400):
    """Open depots of limited capacity, and serve each client from one of them."""
    needs, costs, served = [rng.randint(5, 35) for _ in range(clients)], [], []
    for distances in _distances(rng, sites, clients):
        room, is_open = round(rng.uniform(2.5, 7.5) * sum(needs) / sites), solver.switch()
        served.append([solver.switch() for _ in needs])
        loads = [need * it for need, it in zip(needs, served[-1], strict=True)]
        solver.add(solver.sum(loads) <= room * is_open)
        costs.append(round(rng.uniform(90, 110) * math.sqrt(room)) * is_open)
        costs += (round(30 * far) * load for far, load in zip(distances, loads, strict=True))
    for choices in zip(*served, strict=True):
        solver.add(solver.sum(choices) == 1)
    return costs


def lots(solver, rng, products=30, weeks=24):
    """Make products in lots, on a line that loses time to each set-up."""
    needs = [[rng.randint(0, 180) for _ in range(weeks)] for _ in range(products)]
    hours, costs, loads = 140 * products, [], [[] for _ in range(weeks)]
    for sales in needs:
        holding, set_up, loss = rng.randint(1, 5), rng.randint(200, 1000), rng.randint(10, 50)
        stock = rng.randint(0, 180)
        for week, sold in enumerate(sales):
            most = sum(sales[week:])
            made, is_made, left = solver.amount(most), solver.switch(), solver.amount(sum(sales))
            solver.add(made + stock - left == sold)
            solver.add(made <= most * is_made)
            loads[week].append(made + loss * is_made)
            costs.append(holding * left + set_up * is_made)
            stock = left
    for load in loads:
        solver.add(solver.sum(load) <= hours)
    return costs


def power(solver, rng, units=60, hours=36):
    """Run generators that cost something to start, stay on for a while, and ramp slowly."""
    costs, outputs, total = [], [], 0
    for _ in range(units):
        least, fuel, stay = rng.randint(20, 100), rng.randint(10, 30), rng.randint(2, 6)
        most, idling, start = least * rng.randint(2, 4), rng.randint(99, 600), rng.randint(99, 2000)
        on, starts = ([solver.switch() for _ in range(hours)] for _ in range(2))
        output = [solver.amount(most) for _ in on]
        for hour in range(hours):
            solver.add(output[hour] <= most * on[hour])
            solver.add(output[hour] >= least * on[hour])
            solver.add(starts[hour] >= on[hour] - (on[hour - 1] if hour else 0))
            solver.add(solver.sum(starts[max(0, hour - stay + 1) : hour + 1]) <= on[hour])
            for sign in (1, -1) if hour else ():
                solver.add(sign * (output[hour] - output[hour - 1]) <= least + 10)
            costs.append(fuel * output[hour] + idling * on[hour] + start * starts[hour])
        outputs.append(output)
        total += most
    for hour, output in enumerate(zip(*outputs, strict=True)):
        share = 0.5 - 0.25 * math.cos(hour * math.pi / 12) + rng.uniform(-0.04, 0.04)
        solver.add(solver.sum(output) == round(share * total))
    return costs


def staffing(solver, rng, quarters=7 * 96):
    """Hire for shifts of three lengths, the longer with a break, to cover a week's calls."""
    costs, present = [], [[] for _ in range(quarters)]
    for start in range(0, quarters, 2):
        for length, pause in [(16, ()), (24, (12, 13)), (32, (16, 17))]:
            hired = solver.count(30)
            costs.append((10 * length + rng.randint(20, 50)) * hired)
            for quarter in set(range(length)).difference(pause):
                present[(start + quarter) % quarters].append(hired)
    for quarter, staff in enumerate(present):
        need = 22 - 15 * math.cos(quarter * math.pi / 48) + rng.uniform(-3, 3)
        solver.add(solver.sum(staff) >= round(need))
    return costs


FAMILIES = {it.__name__: it for it in (transport, lanes, depots, lots, power, staffing)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=FAMILIES, default=FAMILIES)
    parser.add_argument("--limit", type=float, default=10.0, help="seconds for each solve")
    parser.add_argument("--seed", type=int, default=0, help="of the generators and the solvers")
    args = parser.parse_args()
    print("| Family | Arcwise | HiGHS | The better bound |\n|---|---|---|---|")
    for name in args.only:
        results = []
        for solver in (Arcwise(), Highs()):
            costs = FAMILIES[name](solver, random.Random(args.seed))
            results.append(solver.solve(solver.sum(costs), args.limit, args.seed))
        objectives, bounds = zip(*results, strict=True)
        figures = [*objectives, max(it for it in bounds if it is not None)]
        cells = ("none" if it is None else f"{it:,.0f}" for it in figures)
        print("|", " | ".join([name, *cells]), "|", flush=True)


if __name__ == "__main__":
    main()
