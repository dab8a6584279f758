"""Routes, and what is measured along them."""

from __future__ import annotations

from collections.abc import Hashable
from types import CodeType
from typing import TYPE_CHECKING, Any

from . import _core
from ._core import Expr
from ._errors import ModelError
from ._fleet import Fleet
from ._functions import element
from ._text import listing, plain

if TYPE_CHECKING:
    from ._types import ByLabel, Pairs


class Routes:
    """An ordered list of stops for each vehicle. `Model.routes` makes one.

    Every expression here is a function of the lists alone. `solution[routes]` gives them: a list
    of lists for a number of vehicles, and a dict for labels.
    """

    __module__ = "arcwise"

    def __init__(self, fleet: Fleet, previous: list[Expr], name: str | None) -> None:
        self._fleet, self._previous, self._name = fleet, previous, name
        # By content, so that each is stored, evaluated and propagated once.
        self._measures: dict[tuple[Any, ...], Expr] = {}
        self._tables: dict[_core.Matrix, _core.Matrix] = {}

    @property
    def stops(self) -> list[Any]:
        """The stops, in the order given."""
        return list(self._fleet.stops.all)

    @property
    def vehicles(self) -> list[Any]:
        """The vehicles' labels, or their numbers from 0."""
        return list(self._fleet.vehicles.all)

    def visits(self, stop: Hashable) -> Expr:
        """Whether some vehicle visits the stop."""
        at = self._fleet.stops.number(stop)
        return _core.shown(self._previous[at] != at, self._text(f"visits({stop!r})"))

    def used(self, vehicle: Hashable) -> Expr:
        """Whether the vehicle has a stop."""
        at = len(self._fleet.stops.all) + self._fleet.vehicles.number(vehicle)
        return _core.shown(self._previous[at] != at, self._text(f"used({vehicle!r})"))

    def vehicle(self, stop: Hashable) -> Expr:
        """The vehicle that visits the stop; undefined if none does."""
        number, labels = self._of_stop("vehicle", stop), self._fleet.vehicles.all
        is_counted = (type(label) is int and label == at for at, label in enumerate(labels))
        if self._fleet.is_numbered or all(is_counted):
            return number
        return _core.shown(element(labels, number), self._text(f"vehicle({stop!r})"))

    def position(self, stop: Hashable) -> Expr:
        """The stop's index in its vehicle's list; undefined if it is not visited."""
        return self._of_stop("position", stop)

    def before(self, a: Hashable, b: Hashable) -> Expr:
        """Whether one vehicle visits both, `a` earlier."""
        together = self._of_stop("vehicle", a) == self._of_stop("vehicle", b)
        in_order = self.position(a) < self.position(b)
        return _core.shown(together & in_order, self._text(f"before({a!r}, {b!r})"))

    def total(self, legs: Pairs, *, vehicle: Hashable | None = None) -> Expr:
        """The sum of `legs[a][b]` over the legs driven, by that vehicle or by all."""
        fleet = self._fleet
        at = len(fleet.vehicles.all) if vehicle is None else fleet.vehicles.number(vehicle)
        table, *depots = self._legs(legs, "legs", _core.decimals_of(self._previous))
        call = f"total({table!r}{'' if vehicle is None else f', vehicle={vehicle!r}'})"
        return _core.entry(self._measure("totals", table, *depots), at, self._text(call))

    def load(self, amounts: ByLabel, vehicle: Hashable) -> Expr:
        """The sum of `amounts[stop]` over the vehicle's stops."""
        return self._of_vehicle("load", "amounts", amounts, vehicle)

    def peak(self, changes: ByLabel, vehicle: Hashable) -> Expr:
        """The greatest running sum of `changes[stop]` along the vehicle's list, and at least 0."""
        return self._of_vehicle("peak", "changes", changes, vehicle)

    def times(
        self, travel: Pairs, *, service: ByLabel = 0, opens: ByLabel = 0, leave: ByLabel = 0
    ) -> Times:
        """When service begins at each stop, and when each vehicle finishes.

        A vehicle leaves at `leave`, travels, waits until `opens`, and stays for `service`.
        `service` and `opens` are a number or by stop, and `leave` a number or by vehicle.
        """
        stops, vehicles = self._fleet.stops, self._fleet.vehicles
        stays = stops.integers_in(service, "service")
        for stop, stay in zip(stops.all, stays, strict=True):
            if stay < 0:
                raise ModelError(f"service is negative for the stop {stop!r}: {stay}")
        moments = stops.integers_in(opens, "opens"), vehicles.integers_in(leave, "leave")
        table, *depots = self._legs(travel, "travel", None)
        measure = self._measure("times", table, *depots, stays, *moments)
        return Times(self._fleet, measure, self._text(f"times({table!r})"))

    def _text(self, call: str) -> str:
        return plain(f"{self._name or 'routes'}.{call}")

    def _measure(self, name: str, *constants: Any, types: tuple[type, ...] = ()) -> Expr:
        """Equal numbers of other `types` may round or read back otherwise."""
        key = (name, *constants, types)
        if key not in self._measures:
            self._measures[key] = _core.constraint(f"route_{name}", self._previous, *constants)
        return self._measures[key]

    def _legs(self, given: Pairs, what: str, decimals: int | None) -> tuple[Any, ...]:
        fleet = self._fleet
        table = fleet.table(given, what, decimals)
        table = self._tables.setdefault(table, table)
        return table, tuple(fleet.first_places), tuple(fleet.last_places)

    def _of_stop(self, name: str, stop: Hashable) -> Expr:
        at = self._fleet.stops.number(stop)
        measure = self._measure(f"{name}s", len(self._fleet.vehicles.all))
        return _core.entry(measure, at, self._text(f"{name}({stop!r})"))

    def _of_vehicle(self, name: str, what: str, given: ByLabel, vehicle: Hashable) -> Expr:
        fleet = self._fleet
        at, amounts = fleet.vehicles.number(vehicle), fleet.stops.numbers_in(given, what)
        types = tuple(map(type, amounts))
        measure = self._measure(f"{name}s", len(fleet.vehicles.all), amounts, types=types)
        return _core.entry(measure, at, self._text(f"{name}({listing(amounts)}, {vehicle!r})"))

    def _value_in(self, solution: _core.Solution) -> list[list[Any]] | dict[Any, list[Any]]:
        stops, vehicles = self._fleet.stops.all, self._fleet.vehicles.all
        numbers = _core.route_lists(solution[self._previous], len(vehicles))
        if numbers is None:
            raise ModelError(f"these values of the variables of {self!r} do not make routes")
        lists = [[stops[at] for at in route] for route in numbers]
        return lists if self._fleet.is_numbered else dict(zip(vehicles, lists, strict=True))

    def _assigned(self, lists: object) -> list[tuple[Expr, int]]:
        """Give each variable's value, for an assignment that has these routes as a key."""
        values = _core.predecessors(len(self._fleet.stops.all), self._fleet.lists(lists))
        return list(zip(self._previous, values, strict=True))

    def __repr__(self) -> str:
        from ._statement import counted

        name = "" if self._name is None else f" {plain(repr(self._name))}"
        stops, vehicles = len(self._fleet.stops.all), len(self._fleet.vehicles.all)
        return f"<Routes{name}: {counted(stops, 'stop')}, {counted(vehicles, 'vehicle')}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Routes, (self._fleet, self._previous, self._name)

    def __copy__(self) -> Routes:
        return self

    def __deepcopy__(self, memo: object) -> Routes:
        return self


class Times:
    """What `Routes.times` gives. A solution reads it as a dict by stop."""

    # Without this, Python would iterate by calling `begin[0]`, `begin[1]` and so on.
    __iter__ = None

    def __init__(self, fleet: Fleet, measure: Expr, text: str) -> None:
        self._fleet, self._measure, self._text = fleet, measure, text

    def __getitem__(self, stop: Hashable) -> Expr:
        """When service begins at the stop, or when it opens if it is not visited."""
        at = self._fleet.stops.number(stop)
        return _core.entry(self._measure, at, plain(f"{self._text}[{stop!r}]"))

    def back(self, vehicle: Hashable) -> Expr:
        """When the vehicle finishes, or when it would leave if it is unused."""
        at = len(self._fleet.stops.all) + self._fleet.vehicles.number(vehicle)
        return _core.entry(self._measure, at, plain(f"{self._text}.back({vehicle!r})"))

    def _value_in(self, solution: _core.Solution) -> dict[Any, int]:
        return solution[{stop: self[stop] for stop in self._fleet.stops.all}]

    def __repr__(self) -> str:
        return self._text


def make_routes(
    model: _core.Model, fleet: Fleet, optional: Any, name: Any, caller: tuple[CodeType, int]
) -> Routes:
    stops, vehicles = fleet.stops.all, fleet.vehicles.all
    names: list[str | None] = [None] * (len(stops) + len(vehicles))
    if name is not None:
        names = [f"{name}.previous[{stop}]" for stop in stops]
        names += (f"{name}.last[{vehicle}]" for vehicle in vehicles)
    # Without a name nothing would lead to the labels, so a file need not be able to hold them.
    labels = None if name is None else fleet.to_values()
    previous = _core.routes(model, fleet.optional(optional), names, name, labels, caller)
    return Routes(fleet, previous, name)


def restored_routes(name: str, previous: list[Expr], labels: tuple[Any, ...]) -> Routes | None:
    """Labels have no bearing on a file's meaning, so those that make no sense are passed over."""
    try:
        fleet = Fleet.of_values(labels)
    except (TypeError, ValueError):
        return None
    fits = len(fleet.stops.all) + len(fleet.vehicles.all) == len(previous)
    return Routes(fleet, previous, name) if fits else None
