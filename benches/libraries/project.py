"""Projects whose activities share renewable resources, at the least makespan."""

from typing import NamedTuple

from checking import insist
from reading import Numbers, integer_rows

import arcwise as aw

CREDIT = "PSPLIB, of Kolisch and Sprecher; Debels and Vanhoucke"
ADDRESS = "https://github.com/ScheduleOpt/optalcp-benchmarks, in benchmarks/rcpsp/data"
# The last is only what Arcwise's first release found in a minute. The others are from OptalCP's
# benchmarks.
INSTANCES = {
    "j12016_1": (200, ["j12016_1.sm"]),
    "j12056_3": (242, ["j12056_3.sm"]),
    "j9013_2": (127, ["j9013_2.sm"]),
    "rg300_100": (577, ["RG300_100.rcp"]),
}


class Project(NamedTuple):
    durations: list
    demands: list  # by activity, then resource
    capacities: list
    links: list = ()  # (a, b): b starts once a has ended
    lags: list = ()  # (a, b, lag): b starts at least that long after a starts


def parse_psplib(text):
    _, rest = text.split("PRECEDENCE RELATIONS:")
    order, rest = rest.split("REQUESTS/DURATIONS:")
    requests, limits = map(integer_rows, rest.split("RESOURCEAVAILABILITIES:"))
    links = [(a - 1, b - 1) for a, _modes, _count, *later in integer_rows(order) for b in later]
    return Project([row[2] for row in requests], [row[3:] for row in requests], limits[0], links)


def parse_patterson(text):
    numbers = Numbers(text)
    count, resources = numbers.vector(2)
    project = Project([], [], numbers.vector(resources), [])
    for activity in range(count):
        project.durations.append(numbers.one())
        project.demands.append(numbers.vector(resources))
        project.links.extend((activity, later - 1) for later in numbers.vector(numbers.one()))
    return project


def parse(text):
    return parse_psplib(text) if text.startswith("*") else parse_patterson(text)


def build(project):
    model, reach = aw.Model(), list(project.durations)
    for a, _, lag in project.lags:
        reach[a] = max(reach[a], lag)
    window = (0, sum(reach))
    tasks = [model.task(window, duration) for duration in project.durations]
    model.add(tasks[a].before(tasks[b]) for a, b in project.links)
    model.add(tasks[a].start + lag <= tasks[b].start for a, b, lag in project.lags)
    for resource, capacity in enumerate(project.capacities):
        model.add(aw.cumulative(tasks, [row[resource] for row in project.demands], capacity))
    followed = {a for a, _ in project.links}
    last = [task for index, task in enumerate(tasks) if index not in followed]
    return model.minimize(aw.makespan(last)), [task.start for task in tasks]


def check(project, starts):
    ends = [start + duration for start, duration in zip(starts, project.durations, strict=True)]
    insist(min(starts) >= 0, "an activity starts before time 0")
    insist(all(ends[a] <= starts[b] for a, b in project.links), "a precedence is broken")
    insist(all(starts[b] - starts[a] >= lag for a, b, lag in project.lags), "a time lag is broken")
    # Use only rises when something starts.
    for now in set(starts):
        running = [row for i, row in enumerate(project.demands) if starts[i] <= now < ends[i]]
        for resource, capacity in enumerate(project.capacities):
            insist(sum(row[resource] for row in running) <= capacity, "a capacity is exceeded")
    return max(ends)
