"""A routing problem for OR-Tools' routing library.

Every table is registered as a matrix or a vector, so that its search never calls back into Python.
"""

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

UNLIMITED = 10**7


def can_state(problem):
    """Its local search has no filter for a sum of positions, or for the shortest route."""
    return not (problem.watched or problem.spread_cost)


def add_costs(problem, routing):
    tables = {
        rate: routing.RegisterTransitMatrix(
            [[rate * leg for leg in row] for row in problem.distance]
        )
        for rate in {van.rate for van in problem.vans}
    }
    for index, van in enumerate(problem.vans):
        routing.SetArcCostEvaluatorOfVehicle(tables[van.rate], index)
        routing.SetFixedCostOfVehicle(van.hire, index)
    if problem.only_longest:
        # As in its manual, the legs keep their small costs: they are what the guidance penalises.
        routing.AddDimension(tables[1], 0, UNLIMITED, True, "length")
        routing.GetDimensionOrDie("length").SetGlobalSpanCostCoefficient(100)


def add_times(problem, routing, index_of):
    table = [
        [leg + problem.service * (place in problem.stops) for leg in row]
        for place, row in enumerate(problem.distance)
    ]
    latest = problem.shift or UNLIMITED
    waiting = latest if problem.opens else 0
    routing.AddDimension(routing.RegisterTransitMatrix(table), waiting, latest, True, "time")
    times = routing.GetDimensionOrDie("time")
    for stop in problem.stops if problem.closes else ():
        index, closes = index_of(stop), problem.closes[stop]
        times.CumulVar(index).SetMin(problem.opens[stop])
        if problem.late_cost:
            times.SetCumulVarSoftUpperBound(index, closes, problem.late_cost)
        else:
            times.CumulVar(index).SetMax(closes)
    for pair in problem.pairs:
        a, b = map(index_of, pair)
        routing.AddPickupAndDelivery(a, b)
        routing.solver().Add(routing.VehicleVar(a) == routing.VehicleVar(b))
        routing.solver().Add(times.CumulVar(a) <= times.CumulVar(b))


def parameters(problem, limit):
    first = routing_enums_pb2.FirstSolutionStrategy
    options = pywrapcp.DefaultRoutingSearchParameters()
    # Extending a path is quickest, but runs into dead ends with pairs, windows or skills.
    is_tied = problem.pairs or problem.closes or problem.qualified or problem.prizes
    options.first_solution_strategy = (
        first.PARALLEL_CHEAPEST_INSERTION if is_tied else first.PATH_CHEAPEST_ARC
    )
    metaheuristics = routing_enums_pb2.LocalSearchMetaheuristic
    options.local_search_metaheuristic = metaheuristics.GUIDED_LOCAL_SEARCH
    options.time_limit.FromMilliseconds(round(1000 * limit))
    return options


def guided_local_search(problem, limit):
    """A list of stops for each van, or None."""
    depots = [van.depot for van in problem.vans]
    manager = pywrapcp.RoutingIndexManager(len(problem.distance), len(depots), depots, depots)
    routing, index_of = pywrapcp.RoutingModel(manager), manager.NodeToIndex
    add_costs(problem, routing)
    if problem.loads:
        loads = routing.RegisterUnaryTransitVector(problem.loads)
        rooms = [van.room for van in problem.vans]
        routing.AddDimensionWithVehicleCapacity(loads, 0, rooms, True, "load")
    if problem.shift or problem.closes:
        add_times(problem, routing, index_of)
    for stop, prize in problem.prizes.items():
        routing.AddDisjunction([index_of(stop)], prize)
    for stop, vans in problem.qualified.items():
        routing.VehicleVar(index_of(stop)).SetValues(vans)
    solution = routing.SolveWithParameters(parameters(problem, limit))
    if solution is None:
        return None

    def route(index):
        while not routing.IsEnd(index := solution.Value(routing.NextVar(index))):
            yield manager.IndexToNode(index)

    return [list(route(routing.Start(van))) for van in range(len(depots))]
