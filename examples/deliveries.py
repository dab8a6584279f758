"""Share a morning's deliveries among a mixed fleet, with loads, time windows and side rules.

A delivery with a fee may go by courier instead. Give a file's name to get a map.
"""

import math
import sys
from typing import NamedTuple

import arcwise as aw


class Stop(NamedTuple):
    position: tuple[int, int]  # in km
    crates: int
    window: tuple[int, int]  # in minutes after 8:00
    courier_fee: int | None = None


STOPS = {
    "bakery": Stop((3, 8), 4, (0, 40)),
    "cafe": Stop((9, 11), 2, (30, 90), courier_fee=25),
    "clinic": Stop((14, 5), 3, (60, 120)),
    "farm": Stop((27, 19), 2, (0, 180), courier_fee=30),
    "hotel": Stop((-6, 12), 7, (0, 60)),
    "library": Stop((-9, 3), 3, (60, 180), courier_fee=25),
    "market": Stop((5, -9), 8, (0, 45)),
    "pharmacy": Stop((11, -4), 1, (0, 180)),
}
POSITIONS = {"depot": (0, 0)} | {name: stop.position for name, stop in STOPS.items()}
# What each carries in crates, and costs if it is used at all.
VEHICLES = {"van": (18, 20), "cold van": (14, 30)}
SHIFT_MINUTES, SERVICE_MINUTES = 180, 10


def km(a: str, b: str) -> int:
    return round(math.dist(POSITIONS[a], POSITIONS[b]))


def build():
    """Return the model, its routes, and their times."""
    model = aw.Model()
    fees = {name: stop.courier_fee for name, stop in STOPS.items() if stop.courier_fee}
    fleet = model.routes(STOPS, VEHICLES, start="depot", optional=fees, name="fleet")

    crates = {name: stop.crates for name, stop in STOPS.items()}
    model.add((fleet.load(crates, it) <= room for it, (room, _) in VEHICLES.items()), name="room")

    opens = {name: stop.window[0] for name, stop in STOPS.items()}
    begin = fleet.times(lambda a, b: 2 * km(a, b), service=SERVICE_MINUTES, opens=opens)
    model.add((begin[name] <= stop.window[1] for name, stop in STOPS.items()), name="window")
    model.add((begin.back(vehicle) <= SHIFT_MINUTES for vehicle in VEHICLES), name="shift")

    # The pharmacy hands over vaccines for the clinic.
    model.add(fleet.before("pharmacy", "clinic"), fleet.vehicle("clinic") == "cold van")

    hire = aw.sum(cost * fleet.used(vehicle) for vehicle, (_, cost) in VEHICLES.items())
    courier = aw.sum(fee * ~fleet.visits(name) for name, fee in fees.items())
    return model.minimize(fleet.total(km) + hire + courier), fleet, begin


def main() -> None:
    model, fleet, begin = build()
    result = model.solve()
    times = result[begin]
    for vehicle, stops in result[fleet].items():
        calls = (f"{stop} {8 + times[stop] // 60}:{times[stop] % 60:02}" for stop in stops)
        print(f"{vehicle}:", " > ".join(calls))
    print("courier:", ", ".join(stop for stop in STOPS if not result[fleet.visits(stop)]))
    print(f"{result.status.name}: cost {result.objective}")
    if len(sys.argv) > 1:
        from arcwise import plot

        plot.routes(fleet, result, POSITIONS).figure.savefig(sys.argv[1])


if __name__ == "__main__":
    main()
