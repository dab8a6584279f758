"""Projects: the shortest within a budget over modes, and the least crew that meets a deadline."""

from typing import NamedTuple

from libraries.checking import insist

import arcwise as aw

from .checks import greatest_use

CAPACITIES = (20, 20)


class Mode(NamedTuple):
    duration: int
    demands: list
    price: int


class Project(NamedTuple):
    activities: list  # each a list of modes, from the slow and cheap to the quick and dear
    links: list  # (a, b): b starts once a has ended
    budget: int
    deadline: int  # for the first modes


def random_modes(rng):
    work, price = rng.randint(6, 24), rng.randint(2, 9)
    demands = [rng.randint(1, 4) for _ in CAPACITIES]
    return [
        Mode(work // pace, [pace * d - rng.randrange(pace) for d in demands], pace * price)
        for pace in (1, 2, 3)
    ]


def generate(rng, size):
    activities = [random_modes(rng) for _ in range(size)]
    links, ends = [], []
    for b, modes in enumerate(activities):
        earlier = rng.sample(range(max(0, b - 30), b), min(b, rng.randint(0, 2)))
        links += [(a, b) for a in earlier]
        ends.append(max((ends[a] for a in earlier), default=0) + modes[0].duration)
    budget = sum(modes[0].price for modes in activities) * 3 // 2
    return Project(activities, links, budget, max(ends) * 13 // 10)


def multi_mode(project):
    model, activities = aw.Model(), project.activities
    window = 0, sum(modes[0].duration for modes in activities)
    tasks = [model.task(window, dict(enumerate(m.duration for m in modes))) for modes in activities]
    model.add(tasks[a].before(tasks[b]) for a, b in project.links)
    choices = [
        (task.on(index), mode)
        for task, modes in zip(tasks, activities, strict=True)
        for index, mode in enumerate(modes)
    ]
    for resource, capacity in enumerate(CAPACITIES):
        demands = [mode.demands[resource] for _, mode in choices]
        model.add(aw.cumulative([task for task, _ in choices], demands, capacity))
    model.add(aw.sum(mode.price * task.present for task, mode in choices) <= project.budget)
    return model.minimize(aw.makespan(tasks)), tasks


def least_capacity(project):
    """Each activity takes its first mode, and only the first resource counts."""
    model, modes = aw.Model(), [modes[0] for modes in project.activities]
    tasks = [model.task((0, project.deadline - mode.duration), mode.duration) for mode in modes]
    demands = [mode.demands[0] for mode in modes]
    crew = model.int_var(0, sum(demands))
    model.add(tasks[a].before(tasks[b]) for a, b in project.links)
    return model.add(aw.cumulative(tasks, demands, crew)).minimize(crew), [tasks, crew]


def check_times(project, plan, taken):
    for (start, end, _), mode in zip(plan, taken, strict=True):
        insist(start >= 0 and end - start == mode.duration, "an activity has the wrong times")
    insist(all(plan[a][1] <= plan[b][0] for a, b in project.links), "a link is broken")
    return max(end for _, end, _ in plan)


def check_multi_mode(project, plan):
    taken = [modes[slot[2]] for modes, slot in zip(project.activities, plan, strict=True)]
    insist(sum(mode.price for mode in taken) <= project.budget, "the budget is exceeded")
    for resource, capacity in enumerate(CAPACITIES):
        use = greatest_use(plan, [mode.demands[resource] for mode in taken])
        insist(use <= capacity, "a capacity is exceeded")
    return check_times(project, plan, taken)


def check_capacity(project, answer):
    plan, crew = answer
    taken = [modes[0] for modes in project.activities]
    insist(check_times(project, plan, taken) <= project.deadline, "the deadline is missed")
    insist(greatest_use(plan, [mode.demands[0] for mode in taken]) <= crew, "the crew is too small")
    return crew
