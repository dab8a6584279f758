"""Random shops and projects, each stated on a `Draft`."""

from itertools import pairwise

from shrinking import Bag

MOST_MODES = 5


class _Site:
    """The tasks of one schedule. Each feature is rare, so that specialists often suit it."""

    def __init__(self, draft, horizon):
        self.draft, self.horizon, self.tasks = draft, horizon, []
        self.origin = draft.rng.choice([0] * 8 + [-4, 1000])
        self.has_calendars, self.has_options = draft.has_feature(0.4), draft.has_feature(0.3)
        self.calendars = [self._closed() for _ in range(MOST_MODES)]

    def moment(self):
        return self.origin + self.draft.rng.randint(0, self.horizon * 2 // 3)

    def _closed(self):
        rng = self.draft.rng
        starts = [self.moment() for _ in range(rng.randint(0, 3) * self.has_calendars)]
        return [[it, it + rng.randint(1, 3)] for it in starts]

    def _work(self):
        draft = self.draft
        if draft.is_odd():
            return 0 if draft.chance(0.5) else draft.variable(draft.rng.randint(0, 2), 3)
        return draft.by_size((1, 3), (1, 6), (1, 9))

    def task(self, modes, work=None):
        """With one mode, that only names the calendar."""
        draft, rng = self.draft, self.draft.rng
        lo, hi = self.origin, self.origin + self.horizon
        start = draft.variable(lo + rng.choice([0, 0, 0, 0, 2]), hi)
        present, pauses = True, not draft.chance(0.25)
        if self.has_options and draft.chance(0.5):
            present = draft.flag()
            draft.costs.append(draft.priced(("not_", present), 2, 12))
        if len(modes) == 1:
            closed = self.calendars[modes[0]]
            task = draft.thing("plain_task", start, work or self._work(), present, closed, pauses)
        else:
            works = [[it, self._work()] for it in modes]
            calendars = [[it, self.calendars[it]] for it in modes]
            task = draft.thing("task_with_modes", start, works, present, calendars, pauses)
            draft.truths.append(("==", draft.number(("mode", task), 0, max(modes)), modes[0]))
            if draft.has_feature(0.3):
                prices = [draft.amount(rng.randint(0, 4)) for _ in range(MOST_MODES)]
                draft.costs.append(("pick", prices, ("mode", task)))
        draft.number(("end", task), lo + 1, hi)
        draft.number(("duration", task), 1, 4)
        self.tasks.append(task)
        return task

    def link(self, a, b, lag):
        """`lag` is the most that may pass between them, if anything."""
        draft = self.draft
        draft.add(("before", a, b, draft.rng.randint(-2, 2) if draft.is_odd() else 0))
        if lag is not None:
            draft.add(("<=", ("start", b), ("sum", [("end", a), lag])))

    def stock(self):
        draft, rng = self.draft, self.draft.rng
        events = Bag([[self.moment(), rng.randint(1, 5), True]])
        for task in draft.some(self.tasks, 2):
            size = draft.variable(-1, 2) if draft.is_odd() else rng.randint(1, 3)
            taken = -size if isinstance(size, int) else ("dot", [-1], [size])
            both = [[("start", task), taken], [("end", task), size]]
            events += ([*it, ("present", task)] for it in rng.choice([both, both[:1], both[1:]]))
        low, high = rng.choice([(0, None), (0, None), (0, 9), (None, 7), (-2, 8)])
        draft.add(("reservoir", events, low, high, rng.randint(2, 5)))

    def hold(self, groups):
        """Each group keeps a fixture from its first task to its last."""
        draft = self.draft
        spans = Bag(("span", Bag(it)) for it in groups)
        draft.number(("start", spans[0]), self.origin, self.origin + self.horizon // 2)
        draft.number(("duration", spans[0]), 2, self.horizon)
        if draft.chance(0.4):
            draft.costs += (draft.priced(("duration", it), 0, 2) for it in spans)
        elif draft.chance(0.5):
            draft.add(("no_overlap", Bag(spans[:2]), draft.chance(0.3)))
        else:
            draft.add(("resource", Bag([it, 1] for it in spans), 2))

    def aim(self, lasts):
        draft, rng = self.draft, self.draft.rng
        longest = ("makespan", Bag(rng.choice([lasts, self.tasks])))
        draft.number(longest, self.origin + self.horizon // 3, self.origin + self.horizon)
        if not draft.has_feature(0.55):
            return draft.costs.insert(0, ("whole", longest))
        style = rng.randrange(4)
        for task in lasts:
            late = ("sum", [("end", task), -self.moment()])
            cost = [("end", task), ("max", [late, 0]), (">", late, 0), ("abs", late)][style]
            draft.costs.append(draft.priced(cost, 1, 3))
        return None


def _machine(draft, queue, has_setups):
    rng = draft.rng
    if not has_setups:
        return draft.add(("no_overlap", Bag(queue), draft.is_odd()))
    pairs, kinds = Bag([it, rng.randrange(3)] for it in queue), range(3)
    table = [
        [rng.choice([0, 1, 1, 2, 5]) * (a != b or draft.is_odd()) for b in kinds] for a in kinds
    ]
    draft.add(("setups", pairs, table) if draft.chance(0.8) else ("no_overlap", Bag(queue), False))
    draft.number(("changeovers", pairs, table), 0, 2 * len(queue))
    if draft.chance(0.4):
        least = -3 if draft.is_odd() else 0
        prices = [[draft.amount(rng.randint(least, 4)) for _ in kinds] for _ in kinds]
        draft.costs.append(("changeovers", pairs, prices))
    return None


def shop(draft):
    rng, count = draft.rng, draft.how_many((2, 4), (5, 9), (18, 30))
    machines = range(draft.by_size((1, 2), (1, 3), (4, 5)))
    is_flow, is_flexible, has_setups = (
        draft.chance(0.3),
        draft.chance(0.35),
        draft.has_feature(0.45),
    )
    steps = rng.randint(1, len(machines)) if is_flexible else len(machines)
    site = _Site(draft, count * draft.by_size((2, 4), (4, 6), (5, 7)))
    lag, is_blocking = rng.choice([None] * 4 + [0, 2]), draft.chance(0.08)
    queues, jobs = [[] for _ in machines], []
    for _ in range(max(2, count // steps)):
        job = []
        for machine in machines[:steps] if is_flow else rng.sample(machines, steps):
            modes = sorted({machine, *(draft.some(machines) if is_flexible else [])})
            work = draft.variable(rng.randint(1, 4), 12) if is_blocking else None
            job.append(task := site.task(modes, work))
            for mode in modes:
                queues[mode].append(("on", task, mode) if len(modes) > 1 else task)
        for a, b in pairwise(job):
            site.link(a, b, 0 if is_blocking else lag)
        jobs.append(job)
    for queue in filter(None, queues):
        _machine(draft, queue, has_setups)
    if draft.has_feature(0.15):
        site.stock()
    if draft.has_feature(0.2):
        site.hold(jobs)
    site.aim([job[-1] for job in jobs])


def project(draft):
    rng, count = draft.rng, draft.how_many((2, 4), (5, 9), (11, 18))
    site = _Site(draft, count * draft.by_size((2, 4), (4, 5), (5, 6)))
    has_modes, has_lags = draft.has_feature(0.4), draft.chance(0.4)
    modes = [[0, 1] if has_modes and draft.chance(0.6) else [0] for _ in range(count)]
    tasks = [site.task(it) for it in modes]
    for a, b in {tuple(sorted(rng.sample(range(count), 2))) for _ in range(rng.randrange(count))}:
        site.link(tasks[a], tasks[b], rng.randint(0, 9) if has_lags and draft.chance(0.5) else None)
    for _ in range(rng.randint(1, 2)):
        uses = Bag(
            [
                ("on", task, mode) if len(own) > 1 else task,
                draft.variable(0, 3) if draft.is_odd() else rng.randint(0, 4),
            ]
            for task, own in zip(tasks, modes, strict=True)
            for mode in own
        )
        capacity = rng.randint(4, 7)
        if draft.has_feature(0.3):
            steps = {site.origin + rng.randint(-1, 1): capacity}
            steps |= {site.moment(): rng.randint(0, 7) for _ in range(rng.randint(0, 3))}
            steps[max(steps) + rng.randint(1, 3)] = capacity
            draft.add(("changing_resource", uses, [[*it] for it in steps.items()]))
            continue
        if draft.is_odd():
            capacity = draft.variable(2, capacity)
            draft.costs.append(draft.priced(capacity, 0, 3))
        draft.add(("resource", uses, capacity))
    if draft.has_feature(0.2):
        _machine(draft, draft.some(tasks, 2)[:5], draft.chance(0.5))
    if draft.has_feature(0.35):
        site.stock()
    if draft.has_feature(0.2):
        site.hold([tasks[::2], tasks[1::2]])
    site.aim(tasks)
