"""A routing problem as an Arcwise model."""

import arcwise as aw


def build(problem):
    model, vans = aw.Model(), dict(enumerate(problem.vans))
    depots = {index: van.depot for index, van in vans.items()}
    fleet = model.routes(problem.stops, len(vans), start=depots, optional=list(problem.prizes))
    if problem.loads:
        carried = fleet.peak if problem.pairs else fleet.load
        model.add(carried(problem.loads, index) <= van.room for index, van in vans.items())
    model.add(fleet.before(pickup, delivery) for pickup, delivery in problem.pairs)
    model.add(fleet.vehicle(stop).is_in(able) for stop, able in problem.qualified.items())
    if problem.watched:
        model.add(aw.sum(map(fleet.position, problem.watched)) <= problem.position_allowance)
    costs = [*driving_costs(problem, fleet), *add_times(problem, model, fleet)]
    costs += [van.hire * fleet.used(index) for index, van in vans.items() if van.hire]
    costs += [prize * ~fleet.visits(stop) for stop, prize in problem.prizes.items()]
    return model.minimize(aw.sum(costs)), fleet


def driving_costs(problem, fleet):
    def lengths():
        return [fleet.total(problem.distance, vehicle=van) for van in fleet.vehicles]

    if problem.only_longest:
        return [aw.max(lengths())]
    if any(van.rate != 1 for van in problem.vans):
        costs = [aw.dot([van.rate for van in problem.vans], lengths())]
    else:
        costs = [fleet.total(problem.distance)]
    if problem.spread_cost:
        each = lengths()
        costs.append(problem.spread_cost * (aw.max(each) - aw.min(each)))
    return costs


def add_times(problem, model, fleet):
    """Adds the rules on times, and returns the costs of lateness."""
    if not (problem.shift or problem.closes):
        return []
    begin = fleet.times(problem.distance, service=problem.service, opens=problem.opens or 0)
    if problem.shift:
        model.add(begin.back(van) <= problem.shift for van in fleet.vehicles)
    if problem.late_cost:
        delays = (begin[stop] - problem.closes[stop] for stop in problem.stops)
        return [problem.late_cost * aw.max([0, delay]) for delay in delays]
    if problem.closes:
        model.add(begin[stop] <= problem.closes[stop] for stop in problem.stops)
    return []
