"""The labels of routes: stops, vehicles and depots, and the solver's numbers for them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from . import _core
from ._errors import ModelError
from ._foreign import plain_numbers
from ._labels import Labels
from ._lookup import is_container, listed, plainly, require_label
from ._markers import ANY
from ._pairs import read_pairs


class Fleet:
    """Places are numbered with the stops first, then where vehicles end, then the rest."""

    def __init__(self, stops: Any, vehicles: Any, start: Any, end: Any) -> None:
        self.stops = Labels(listed(stops, "the stops"), "stop")
        self.is_numbered = not hasattr(vehicles, "__iter__") or not getattr(vehicles, "ndim", 1)
        self.vehicles = Labels(_vehicles(vehicles, self.is_numbered), "vehicle")
        self.starts = self._depots(start, "start")
        if any(depot is ANY for depot in self.starts):
            raise ModelError("a vehicle cannot start at aw.ANY; give a place with legs of 0")
        ends = zip(self.starts, self._depots(end, "end"), strict=True)
        self.ends = [first if last is None else last for first, last in ends]
        reached = dict.fromkeys([*self.stops.all, *(it for it in self.ends if it is not ANY)])
        places = Labels(list({**reached, **dict.fromkeys(self.starts + self.ends)}), "place")
        self._places, self._reached = places.all, len(reached)
        self.first_places = [places.numbers[depot] for depot in self.starts]
        self.last_places = [places.numbers[depot] for depot in self.ends]

    def _depots(self, given: Any, role: str) -> list[Any]:
        if hasattr(given, "keys"):
            depots = self.by_vehicle(plainly(given, role))
            for vehicle in self.vehicles.all:
                if vehicle not in given.keys():
                    raise ModelError(f"{role} has no place for the vehicle {vehicle!r}")
        else:
            depots = [given] * len(self.vehicles.all)
        for depot in depots:
            require_label(depot, f"{role}, unless it is a dict by vehicle,")
            if depot in self.stops.numbers and (depot is not None or role == "start"):
                raise ModelError(
                    f"the {role} {depot!r} is among the stops; leave depots out of those"
                )
        return depots

    def by_vehicle(self, entries: Any, missing: object = None) -> list[Any]:
        found = [missing] * len(self.vehicles.all)
        for vehicle, entry in entries.items():
            found[self.vehicles.number(vehicle)] = entry
        return found

    def optional(self, given: Any) -> list[bool]:
        """Give a flag for each stop."""
        if not hasattr(given, "__iter__") and _core.as_integer(given) in (0, 1):
            if type(given) is not int:
                return [bool(given)] * len(self.stops.all)
        stops = listed(given, "the optional stops")
        # As labels, True and False would find the stops 1 and 0.
        if bool in map(type, plain_numbers(stops)) and bool not in map(type, self.stops.all):
            raise TypeError("optional takes the stops themselves, not a flag for each")
        chosen = set(map(self.stops.number, stops))
        return [at in chosen for at in range(len(self.stops.all))]

    def table(self, table: Any, what: str, decimals: int | None) -> _core.Matrix:
        """No leg leaves an end or joins two depots, and none to `ANY` costs anything."""
        stops, starts = len(self.stops.all), set(self.first_places)
        depots = (stops if at in starts else 0 for at in range(stops, len(self._places)))
        widths = [*[self._reached] * stops, *depots]
        return read_pairs(table, self._places, widths, what, decimals=decimals)

    def lists(self, given: Any) -> list[list[int]]:
        """Read each vehicle's stops, in the form that a solution gives them."""
        if hasattr(given, "keys"):
            given = self.by_vehicle(plainly(given, "the routes"), ())
        elif not is_container(given):
            raise TypeError(f"routes take a list of stops for each vehicle, not {given!r}")
        elif len(given) != len(self.vehicles.all):
            raise ModelError(
                f"{len(given)} routes were given for {len(self.vehicles.all)} vehicles"
            )
        routes = [listed(route, "the stops of a vehicle") for route in given]
        Labels([stop for route in routes for stop in route], "stop")
        return [list(map(self.stops.number, route)) for route in routes]

    def to_values(self) -> tuple[Any, ...]:
        """Give the labels in a form that a file can hold."""
        vehicles = len(self.vehicles.all) if self.is_numbered else self.vehicles.all
        ends = tuple(() if end is ANY else (end,) for end in self.ends)
        return self.stops.all, vehicles, tuple(self.starts), ends

    @classmethod
    def of_values(cls, values: tuple[Any, ...]) -> Fleet:
        stops, vehicles, starts, ends = values
        labels = range(vehicles) if isinstance(vehicles, int) else vehicles
        start = dict(zip(labels, starts, strict=True))
        end = {vehicle: it[0] if it else ANY for vehicle, it in zip(labels, ends, strict=True)}
        return cls(stops, vehicles, start, end)


def _vehicles(given: Any, is_numbered: bool) -> Sequence[Any]:
    if not is_numbered:
        labels: Sequence[Any] = listed(given, "the vehicles")
    elif (count := _core.as_integer(given)) is None:
        raise TypeError(f"vehicles must be a number or an iterable of labels, not {given!r}")
    elif count > _core.MAX_VARIABLES:
        raise ModelError(f"a model holds at most {_core.MAX_VARIABLES} variables")
    else:
        labels = range(count)
    if not labels:
        raise ModelError(f"routes need at least one vehicle, not {given!r}")
    if not is_numbered and None in labels:
        raise ModelError("a vehicle cannot be labelled None, which stands for all of them")
    return labels
