"""Plan a week in a metal shop, from tables and dates to a chart.

Each step has a choice of machines, each machine its own shifts, and a change of material needs a
set-up. Cutting takes sheets from a stock that deliveries fill. Give a file's name to get the chart.
"""

import sys
from datetime import date, datetime, time, timedelta
from itertools import pairwise

import pandas as pd

import arcwise as aw

CLOCK = aw.Clock(datetime(2030, 1, 7, 6), timedelta(minutes=30))
END = datetime(2030, 1, 12, 6)

ORDERS = pd.DataFrame(
    [
        ("brackets", "steel", 40, datetime(2030, 1, 8, 12), 3),
        ("covers", "aluminium", 30, datetime(2030, 1, 8, 12), 1),
        ("ducts", "steel", 60, datetime(2030, 1, 10, 12), 2),
        ("frames", "steel", 50, datetime(2030, 1, 9, 10), 4),
        ("panels", "aluminium", 40, datetime(2030, 1, 9, 16), 2),
        ("trays", "aluminium", 20, datetime(2030, 1, 8, 9), 2),
    ],
    columns=["order", "material", "sheets", "due", "weight"],
).set_index("order")
# Each step's machines, with the minutes that a sheet takes on each.
STEPS = {"cut": {"laser": 6, "punch": 9}, "bend": {"brake": 7}, "finish": {"booth": 5, "bench": 12}}
SETUP_MINUTES = pd.DataFrame(
    [[0, 60], [90, 0]], index=["steel", "aluminium"], columns=["steel", "aluminium"]
)
STOCK = {"steel": 50, "aluminium": 60}
DELIVERIES = [("steel", datetime(2030, 1, 8, 10), 100), ("aluminium", datetime(2030, 1, 9, 7), 30)]

DAY_SHIFT = [(time(8), time(12)), (time(12, 30), time(16, 30))]
TWO_SHIFTS = [(time(6), time(22))]
HOURS = {
    "laser": TWO_SHIFTS,
    "punch": DAY_SHIFT,
    "brake": TWO_SHIFTS,
    "booth": DAY_SHIFT,
    "bench": DAY_SHIFT,
}
MAINTENANCE = {"booth": [date(2030, 1, 8)]}


def ticks(minutes: int) -> int:
    return CLOCK.ticks(timedelta(minutes=int(minutes)), rounding="up")


def calendar_of(machine: str) -> aw.Calendar:
    week = dict.fromkeys(["mon", "tue", "wed", "thu", "fri"], HOURS[machine])
    return CLOCK.calendar(week, until=END, holidays=MAINTENANCE.get(machine, ()))


def build() -> tuple[aw.Model, dict[tuple[str, str], aw.Task]]:
    """Return the model, and the task for each order and step."""
    model, horizon, tasks = aw.Model(), CLOCK.ticks(END), {}
    calendars = {machine: calendar_of(machine) for machine in HOURS}
    for order, sheets in ORDERS["sheets"].items():
        for step, speeds in STEPS.items():
            work = {machine: ticks(minutes * sheets) for machine, minutes in speeds.items()}
            name = f"{order} {step}"
            tasks[order, step] = model.task((0, horizon), work, calendar=calendars, name=name)
        model.add(tasks[order, a].before(tasks[order, b]) for a, b in pairwise(STEPS))

    for step, machines in STEPS.items():
        for machine in machines:
            queue = [tasks[order, step].on(machine) for order in ORDERS.index]
            setups = SETUP_MINUTES.map(ticks)
            model.add(aw.no_overlap(queue, setups=setups, kinds=ORDERS["material"]), name=machine)

    for material, orders in ORDERS.groupby("material"):
        used = [(tasks[order, "cut"].start, -sheets) for order, sheets in orders["sheets"].items()]
        added = [(CLOCK.ticks(at), sheets) for kind, at, sheets in DELIVERIES if kind == material]
        model.add(aw.reservoir(used + added, initial=STOCK[material]), name=material)

    ends, due = [tasks[order, "finish"].end for order in ORDERS.index], CLOCK.ticks(ORDERS["due"])
    model.add(end <= horizon for end in ends)
    late = [aw.max([0, end - tick]) for end, tick in zip(ends, due, strict=True)]
    return model.minimize(aw.dot(ORDERS["weight"], late)), tasks


def draw(tasks: dict[tuple[str, str], aw.Task], result: aw.Result, path: str) -> None:
    from arcwise import plot

    rows = {it: [task.on(it) for task in tasks.values() if it in task.modes] for it in HOURS}

    def order(task: aw.Task) -> str:
        return task.name.split()[0]

    plot.gantt(rows, result, label=order, colour=order, clock=CLOCK).figure.savefig(path)


def main() -> None:
    model, tasks = build()
    result = model.solve()
    plan = result.solution.to_frame(tasks.values(), clock=CLOCK)
    print(plan.sort_values(["mode", "start"]).to_string(index=False))
    print(f"{result.status.name}: {result.objective / 2} weighted hours late")
    if len(sys.argv) > 1:
        draw(tasks, result, sys.argv[1])


if __name__ == "__main__":
    main()
