"""Routes, and each expression over them, against every way to fill the lists."""

import copy
import json
import pickle
import random
from itertools import accumulate, pairwise, permutations, product

import numpy as np
import pandas as pd
import pytest

import arcwise as aw
from agreement import assert_condition, assert_number, assert_solutions, saved

STOPS = ["a", "b", "c"]
PLACES = [*STOPS, "north", "south"]
_rng = random.Random(1)
KM = {a: {b: _rng.randint(0, 9) for b in PLACES} for a in PLACES}
PROFIT = {a: {b: km - 4 for b, km in row.items()} for a, row in KM.items()}
CHANGES = {"a": 3, "b": -2, "c": 2}
SERVICE, OPENS = {"a": 1, "b": 0, "c": 2}, {"a": 7, "b": -3, "c": 12}

#: The arguments of `routes`, with each vehicle's start and end.
FLEETS = {
    "tour": ({"vehicles": 1, "start": "north"}, {0: ("north", "north")}),
    "mixed": (
        {
            "vehicles": ["van", "bike"],
            "start": {"van": "north", "bike": "south"},
            "end": {"van": "south", "bike": aw.ANY},
            "optional": ["b"],
        },
        {"van": ("north", "south"), "bike": ("south", None)},
    ),
}


def all_lists(stops, vehicles, optional=()):
    for owners in product([*vehicles, None], repeat=len(stops)):
        own = {
            it: [s for s, owner in zip(stops, owners, strict=True) if owner == it]
            for it in [*vehicles, None]
        }
        if set(own.pop(None)) <= set(optional):
            for orders in product(*map(permutations, own.values())):
                yield dict(zip(own, map(list, orders), strict=True))


class Case:
    """A fleet, with the meaning of its expressions on one solution's lists."""

    def __init__(self, name):
        arguments, self.depots = FLEETS[name]
        self.model = aw.Model()
        self.fleet = self.model.routes(STOPS, **arguments)
        self.rows = list(all_lists(STOPS, self.depots, arguments.get("optional", ())))
        if name == "tour":
            self.rows = [list(row.values()) for row in self.rows]

    def place(self, row, stop):
        found = ((it, row[it].index(stop)) for it in self.depots if stop in row[it])
        return next(found, (None, None))

    def total(self, row, vehicle, table):
        start, end = self.depots[vehicle]
        path = [start, *row[vehicle], end] if row[vehicle] else []
        return sum(table[a][b] for a, b in pairwise(path) if b)

    def times(self, row, leave):
        times = dict(OPENS)
        for vehicle, (here, end) in self.depots.items():
            now = leave[vehicle]
            for stop in row[vehicle]:
                times[stop] = max(now + KM[here][stop], OPENS[stop])
                now, here = times[stop] + SERVICE[stop], stop
            times[vehicle] = now + (KM[here][end] if end and row[vehicle] else 0)
        return times

    def condition(self, rule, holds, tmp_path):
        assert_condition(self.model, self.fleet, self.rows, rule, holds, tmp_path)

    def number(self, number, value, tmp_path):
        assert_number(self.model, self.fleet, self.rows, number, value, tmp_path)


@pytest.fixture(params=FLEETS)
def case(request):
    return Case(request.param)


@pytest.mark.parametrize(
    ("stops", "vehicles", "optional", "count"),
    [(3, 2, (), 24), (3, 1, (), 6), (2, 2, True, 11), (1, 1, (), 1), (0, 2, (), 1), (2, 1, [1], 3)],
)
def test_the_lists(model, tmp_path, stops, vehicles, optional, count):
    fleet = model.routes(range(stops), vehicles, start="depot", optional=optional)
    free = range(stops) if optional is True else optional
    rows = [list(row.values()) for row in all_lists(range(stops), range(vehicles), free)]
    assert len(rows) == count
    assert_solutions(model, fleet, rows, tmp_path)


def test_visits_and_used(case, tmp_path):
    last = case.fleet.vehicles[-1]
    case.condition(case.fleet.visits("b"), lambda it: case.place(it, "b") != (None, None), tmp_path)
    case.condition(case.fleet.used(last), lambda it: bool(it[last]), tmp_path)


def test_vehicle_and_position(case, tmp_path):
    fleet, last = case.fleet, case.fleet.vehicles[-1]
    case.condition(fleet.vehicle("b") == last, lambda it: "b" in it[last], tmp_path)
    case.condition(
        fleet.vehicle("a") != fleet.vehicle("b"),
        lambda it: case.place(it, "b")[0] not in (None, case.place(it, "a")[0]),
        tmp_path,
    )
    case.number(fleet.position("b"), lambda it: case.place(it, "b")[1], tmp_path)


def test_before(case, tmp_path):
    def holds(row):
        (first, at), (second, later) = case.place(row, "b"), case.place(row, "c")
        return first == second and at < later

    case.condition(case.fleet.before("b", "c"), holds, tmp_path)


def test_total(case, tmp_path):
    fleet, last = case.fleet, case.fleet.vehicles[-1]
    case.number(
        fleet.total(KM), lambda it: sum(case.total(it, v, KM) for v in case.depots), tmp_path
    )
    case.number(
        fleet.total(PROFIT, vehicle=last), lambda it: case.total(it, last, PROFIT), tmp_path
    )


def test_load_and_peak(case, tmp_path):
    fleet, last = case.fleet, case.fleet.vehicles[-1]

    def sums(row):
        return list(accumulate((CHANGES[stop] for stop in row[last]), initial=0))

    case.number(fleet.load(CHANGES, last), lambda it: sums(it)[-1], tmp_path)
    case.number(fleet.peak(CHANGES, last), lambda it: max(sums(it)), tmp_path)


def test_times(case, tmp_path):
    leave = {vehicle: 2 - 3 * at for at, vehicle in enumerate(case.depots)}
    begin = case.fleet.times(KM, service=SERVICE, opens=OPENS, leave=leave)
    case.number(begin["b"], lambda it: case.times(it, leave)["b"], tmp_path)
    for vehicle in case.depots:
        case.number(begin.back(vehicle), lambda it, v=vehicle: case.times(it, leave)[v], tmp_path)
    for solution in case.model.solutions():
        times = case.times(solution[case.fleet], leave)
        assert solution[begin] == {stop: times[stop] for stop in STOPS}


def test_vehicles_with_integer_labels_keep_their_arithmetic(model):
    fleet = model.routes("ab", [30, 10], start=0)
    result = model.add(fleet.vehicle("a") - fleet.vehicle("b") == 20).solve()
    assert result[fleet] == {30: ["a"], 10: ["b"]} and result[fleet.vehicle("b")] == 10


def test_a_stop_that_is_not_visited_has_no_vehicle(model):
    fleet = model.routes("a", 1, start=0, optional=True)
    with pytest.raises(aw.ModelError, match=r"routes.vehicle\('a'\) is undefined .* not visited"):
        model.solve(assume=~fleet.visits("a"))[fleet.vehicle("a")]


def test_routes_and_tasks_do_not_pass_for_constants(model):
    for whole in (model.routes("ab", 1, start=0), model.task((0, 3), 1)):
        with pytest.raises(TypeError, match="on needs variables or expressions"):
            model.count(on=[whole])


def test_how_they_print(model):
    fleet = model.routes(STOPS, ["van"], start="north", name="fleet")
    before, begin = str(model), fleet.times(KM)
    assert repr(fleet) == "<Routes 'fleet': 3 stops, 1 vehicle>"
    assert [repr(it) for it in (~fleet.visits("a"), fleet.used("van"), fleet.before("a", "b"))] == [
        "~fleet.visits('a')",
        "fleet.used('van')",
        "fleet.before('a', 'b')",
    ]
    assert repr(fleet.vehicle("a") == "van") == "fleet.vehicle('a') == 'van'"
    assert repr(2 * fleet.total(KM, vehicle="van")) == "2*fleet.total(<4x4 table>, vehicle='van')"
    assert repr(fleet.load(CHANGES, "van") <= 3) == "fleet.load([3, -2, 2], 'van') <= 3"
    assert repr(begin.back("van")) == "fleet.times(<4x4 table>).back('van')"
    assert repr(begin["a"]) == "fleet.times(<4x4 table>)['a']"
    assert str(model) == before


def test_a_table_and_a_measure_are_held_once(model, tmp_path):
    fleet = model.routes(STOPS, 3, start="north")
    model.add(fleet.load(dict(CHANGES), van) <= 4 for van in range(3))
    model.add(fleet.times(pd.DataFrame(KM).T)[stop] <= 50 for stop in STOPS)
    model.minimize(aw.sum(fleet.total(KM, vehicle=van) for van in range(3)))
    model.save(tmp_path / "model.json")
    text = json.loads((tmp_path / "model.json").read_text())
    kinds = [next(iter(it["is"])) for it in text["expressions"]]
    assert [it for it in kinds if "route" in it] == [
        "routes",
        "route_loads",
        "route_times",
        "route_totals",
    ]
    assert len(text["matrices"]) == 1 and text["version"] == 2


def test_named_routes_come_back_from_a_file(model, tmp_path):
    fleet = model.routes(STOPS, **FLEETS["mixed"][0], name="fleet")
    loaded = saved(model.add(fleet.visits("b")), tmp_path)
    twin = loaded["fleet"]
    assert model["fleet"] is fleet and (twin.stops, twin.vehicles) == (STOPS, ["van", "bike"])
    ours = model.minimize(fleet.total(KM), fleet.load(CHANGES, "van")).solve()
    theirs = loaded.minimize(twin.total(KM), twin.load(CHANGES, "van")).solve()
    assert (theirs.objective, theirs[twin]) == (ours.objective, ours[fleet])


def test_only_named_routes_need_labels_that_a_file_can_hold(model, tmp_path):
    model.routes([object(), object()], 1, start=object())
    assert saved(model, tmp_path).count() == 2
    model.routes([object()], 1, start=0, name="fleet")
    with pytest.raises(aw.ModelError, match=r"cannot save the constraint 'fleet' .* cannot hold"):
        model.save(tmp_path / "other.json")


def test_a_file_must_require_the_routes_that_it_measures(model, tmp_path):
    path = tmp_path / "model.json"
    model.minimize(model.routes(STOPS, 1, start="north").total(KM)).save(path)
    path.write_text(json.dumps({**json.loads(path.read_text()), "constraints": []}))
    with pytest.raises(
        aw.ParseError, match=r'expressions\[1\]: .* no constraint requires "routes"'
    ):
        aw.load(path)


def test_they_pickle(model):
    fleet = model.routes(STOPS, **FLEETS["mixed"][0], name="fleet")
    begin = fleet.times(KM)
    assert copy.deepcopy(fleet) is fleet
    twin, own, times = pickle.loads(pickle.dumps((model, fleet, begin)))
    assert twin["fleet"] is own
    result = twin.add(~own.used("bike")).minimize(times.back("van") + own.total(KM)).solve()
    assert result[own] == result[fleet] and result[begin] == result[times]
    assert result.objective == 2 * result[fleet.total(KM)]


def test_a_thousand_stops_from_numpy(model):
    points = np.random.default_rng(0).integers(0, 1000, 1001)
    km = abs(points[:, None] - points)
    fleet = model.routes(np.arange(1, 1001), 5, start=0)
    assert fleet.total(km) is not None and len(model.variables) == 1005
    assert repr(fleet.times(km.tolist(), opens=points)) == "routes.times(<1001x1001 table>)"
    assert len(fleet._tables) == 1


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"stops": "aba"}, aw.ModelError, "the stop 'a' is listed twice"),
        ({"stops": 3}, TypeError, "stops must be an iterable"),
        ({"stops": [[1, 2]]}, TypeError, r"hashable constant, not \[1, 2\]"),
        ({"start": "b"}, aw.ModelError, "the start 'b' is among the stops"),
        ({"end": {0: "north", 1: "c"}}, aw.ModelError, "the end 'c' is among the stops"),
        ({"start": {0: "north"}}, aw.ModelError, "start has no place for the vehicle 1"),
        ({"start": dict.fromkeys(range(3), "north")}, aw.ModelError, "there is no vehicle 2"),
        ({"start": ["north", "south"]}, TypeError, "unless it is a dict by vehicle"),
        ({"start": aw.ANY}, aw.ModelError, "cannot start at aw.ANY"),
        ({"vehicles": 0}, aw.ModelError, "at least one vehicle"),
        ({"vehicles": 10**12}, aw.ModelError, "at most"),
        ({"vehicles": 2.5}, TypeError, "a number or an iterable"),
        ({"vehicles": ["van", "van"]}, aw.ModelError, "the vehicle 'van' is listed twice"),
        ({"vehicles": [None]}, aw.ModelError, "labelled None"),
        ({"optional": ["z"]}, aw.ModelError, "there is no stop 'z'"),
        ({"optional": 1}, TypeError, "optional stops must be an iterable"),
        ({"stops": [0, 1], "optional": [True, False]}, TypeError, "not a flag for each"),
        ({"name": 3}, TypeError, "a name must be a string"),
    ],
)
def test_refused_routes_leave_the_model_as_it_was(model, arguments, error, message):
    with pytest.raises(error, match=message):
        model.routes(**{"stops": STOPS, "vehicles": 2, "start": "north", **arguments})
    assert str(model) == "<Model: 0 variables, 0 constraints>"


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda it: it.used("van"), aw.ModelError, r"no vehicle 'van'; the vehicles are \[0, 1\]"),
        (lambda it: it.load(CHANGES, 2), aw.ModelError, "there is no vehicle 2"),
        (lambda it: it.total(KM, vehicle=-1), aw.ModelError, "there is no vehicle -1"),
        (lambda it: it.times(KM).back(2), aw.ModelError, "there is no vehicle 2"),
        (lambda it: it.used(it.vehicle("a")), TypeError, "a vehicle must be a hashable constant"),
        (lambda it: it.visits("north"), aw.ModelError, "there is no stop 'north'"),
        (lambda it: it.times(KM)["z"], aw.ModelError, "there is no stop 'z'"),
        (lambda it: it.total({**KM, "b": {}}), aw.ModelError, r"legs for \('b', 'a'\) is missing"),
        (lambda it: it.times(PROFIT), aw.ModelError, r"travel for \(.*\) is negative"),
        (lambda it: it.total(lambda a, b: 2**59), aw.ModelError, "could pass"),
        (lambda it: it.load({"a": 1}, 0), aw.ModelError, "amounts for the stop 'b' is missing"),
        (lambda it: it.peak([1, 2, 3], 0), aw.ModelError, "changes for the stop 'a' is missing"),
        (lambda it: it.times(KM, service=CHANGES), aw.ModelError, "negative for the stop 'b'"),
        (lambda it: it.times(KM, opens=0.5), TypeError, "opens must be an integer"),
        (
            lambda it: it.times(KM, leave=[0, 0.5]),
            TypeError,
            "leave for the vehicle 1 must be an int",
        ),
        (lambda it: it.times(KM, leave=[0]), aw.ModelError, "leave for the vehicle 1 is missing"),
    ],
)
def test_refused_expressions(model, build, error, message):
    with pytest.raises(error, match=message):
        build(model.routes(STOPS, 2, start="north"))
