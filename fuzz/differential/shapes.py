"""Random fleets, rosters, timetables, purchases and depots, each stated on a `Draft`."""

from itertools import combinations

from schedule_shapes import project, shop
from shrinking import Bag


def _timed(draft, routes, legs, stops, vans):
    rng, day = draft.rng, 12 + 7 * len(stops) // len(vans)
    service = [rng.randint(0, 2) for _ in stops]
    opens = [rng.choice([0, rng.randint(0, day // 2)]) for _ in stops]
    leave = [rng.randint(-2, 5) if draft.is_odd() else 0 for _ in vans]
    times, is_soft = draft.thing("times", routes, legs, service, opens, leave), draft.chance(0.3)
    for stop in draft.some(stops):
        begin = draft.number(("begin", times, stop), opens[stop], day)
        closes = opens[stop] + rng.randint(6, day)
        if is_soft:
            draft.costs.append(draft.priced(("max", [("sum", [begin, 6 - closes]), 0]), 1, 3))
        else:
            draft.add(("<=", begin, closes))
    backs = [draft.number(("back", times, van), 5, day + 9) for van in vans]
    if draft.chance(0.3):
        draft.costs.append(("whole", (rng.choice(["max", "sum"]), Bag(backs))))


def fleet(draft):
    rng, stops = draft.rng, range(draft.how_many((2, 4), (4, 6), (7, 11)))
    vans, places = range(rng.choice([1, 1, 2, 2, 3])), range(len(stops) + 2)
    depots = places[-2:] if draft.chance(0.3) else places[-1:]
    starts = rng.choices(depots, k=len(vans))
    ends = rng.choice([starts, starts, starts, None, rng.choices(depots, k=len(vans))])
    optional = draft.some(stops) if draft.has_feature(0.45) else []
    routes = draft.thing("routes", len(stops), starts, ends, optional)
    spots, noise = [(rng.randint(0, 5), rng.randint(0, 5)) for _ in places], rng.choice([0, 0, 6])
    legs = [[abs(a - c) + abs(b - d) + rng.randint(0, noise) for c, d in spots] for a, b in spots]
    draft.number(("total", routes, legs, None), 2 * len(stops), 7 * len(stops))
    for stop in stops:
        draft.number(("vehicle", routes, stop), 0, vans[-1])
        draft.number(("position", routes, stop), 0, stops[-1] // len(vans))
    draft.truths += (("precedes", routes, *rng.sample(stops, 2)) for _ in stops)
    draft.truths += (("visits", routes, stop) for stop in optional)
    draft.truths += (("used", routes, van) for van in vans)
    draft.costs += (draft.priced(("not_", ("visits", routes, it)), 2, 14) for it in optional)
    prices = [[draft.amount(it - 5 * draft.is_odd()) for it in row] for row in legs]
    for van in vans if draft.is_odd() else [None]:
        draft.costs.append(("total", routes, prices, van))
    sizes, changes = [rng.randint(0, 5) for _ in stops], [rng.randint(-4, 4) for _ in stops]
    weights, room = [*map(draft.amount, sizes)], sum(sizes) // len(vans) + rng.randint(2, 6)
    features = [draft.has_feature(it) for it in (0.7, 0.3, 0.2, 0.3)]
    for van in vans:
        draft.number(("load", routes, sizes, van), 0, room)
        peak = draft.number(("peak", routes, changes, van), 0, 6)
        driven = draft.number(("total", routes, legs, van), 0, 30)
        if features[0]:
            limit = ("whole", room + rng.randint(-2, 2) * draft.is_odd())
            draft.add(("<=", ("load", routes, weights, van), limit))
        if features[1]:
            draft.add(("<=", peak, max(sum(changes), 0) // len(vans) + 3))
        if features[2]:
            draft.add(("<=", driven, 14 + 5 * len(stops) // len(vans)))
        if features[3]:
            draft.costs.append(draft.priced(("used", routes, van), 4, 5))
    if draft.has_feature(0.6):
        _timed(draft, routes, legs, stops, vans)
    for _ in range(rng.randint(1, 2) * draft.has_feature(0.5)):
        a, b = rng.sample(stops, 2)
        share = ("==", ("vehicle", routes, a), ("vehicle", routes, b))
        skill = ("is_in", ("vehicle", routes, a), draft.some(vans))
        apart = [("not_", share)] * (len(vans) > 1)
        draft.add(rng.choice([("precedes", routes, a, b), share, skill, *apart]))


def _row_rule(draft, shifts):
    """Give a function from a row to a rule on it."""
    rng, values = draft.rng, draft.some(shifts)[: len(shifts) - 1]
    least, width, is_open = rng.randint(1, 3), rng.randint(2, 4), draft.chance(0.5)
    most, floor = rng.choice([None, least, least + 1, least + 2]), rng.choice([None, 1])
    cells = [None, values, *([it] for it in shifts), *([it] for it in shifts)]
    patterns = Bag([[rng.choice(shifts)], *rng.choices(cells[1:], k=1)] for _ in range(2))
    patterns[0] = patterns[0] + rng.choices(cells, k=rng.randint(0, 2))
    hours, allowed = [draft.amount(2 * it) for it in shifts], ("whole", 2 * width)
    return rng.choice(
        [
            lambda row: ("runs", row, values, least, most, is_open),
            lambda row: ("runs", row, [*shifts[1:]], least, most, is_open),
            lambda row: ("avoid", row, patterns),
            lambda row: ("sliding_sum", [(">", it, 0) for it in row], width, floor, width - 1),
            lambda row: ("sliding_sum", [("pick", hours, it) for it in row], width, None, allowed),
            lambda row: (">=", ("count", row, 0), len(row) // 4),
        ]
    )


def roster(draft):
    rng, shifts = draft.rng, range(draft.by_size((2, 3), (2, 3), (3, 4)))
    staff, days = draft.how_many((1, 2), (2, 4), (4, 6)), draft.by_size((3, 5), (4, 7), (7, 10))
    rows = [[draft.variable(0, shifts[-1]) for _ in range(days)] for _ in range(staff)]
    rules = [_row_rule(draft, shifts) for _ in range(rng.randint(1, 4))]
    for row in rows:
        for rule in rules:
            draft.add((_row_rule(draft, shifts) if draft.is_odd() else rule)(row))
        draft.number(("count", row, 0), 0, days)
    is_soft = draft.chance(0.75)
    for day in zip(*rows, strict=True):
        for shift in shifts[1:]:
            cover, wanted = ("count", [*day], shift), rng.randint(0, staff // len(shifts) + is_soft)
            if is_soft:
                short = ("dot", [1, -1], [wanted, cover])
                cost = ("abs", short) if draft.chance(0.3) else ("max", [short, 0])
                draft.costs.append(draft.priced(cost, 3, 9))
            elif wanted:
                draft.add((">=", cover, wanted))
    for _ in range(rng.choice([0, 2, staff * days // 2])):
        request = ("==", rng.choice(rng.choice(rows)), rng.choice(shifts))
        draft.costs.append(draft.priced(request, -3, 4))


def timetable(draft):
    rng, count = draft.rng, draft.how_many((2, 3), (4, 7), (8, 13))
    rooms = draft.by_size((2, 2), (2, 3), (2, 3))
    periods = -(-count // rooms) + rng.choice([0, 1, 2, 2])
    lessons = [(draft.variable(0, periods - 1), draft.variable(0, rooms - 1)) for _ in range(count)]
    draft.add(("all_different", Bag(("dot", [rooms, 1], [*it]) for it in lessons), [], "auto"))
    for _ in range(rng.randint(0, 3)):
        taught = Bag(it[0] for it in draft.some(lessons, 2)[: max(2, periods - 2)])
        draft.add(("all_different", taught, [], "auto"))
    for period, room in lessons:
        for choice, width in ((period, periods), (room, rooms)):
            if draft.chance(0.6):
                prices = [draft.amount(rng.randint(0, 6)) for _ in range(width)]
                draft.costs.append(("pick", prices, choice))
    for a, b in draft.some([*combinations(lessons, 2)])[:count]:
        near = ("<=", ("abs", ("dot", [1, -1], [a[0], b[0]])), 1)
        term = rng.choice([near, ("!=", a[1], b[1]), ("n_values", [a[1], b[1]]), ("<", a[0], b[0])])
        draft.costs.append(draft.priced(term, 1, 4))


def purchase(draft):
    rng, count, is_binary = draft.rng, draft.how_many((3, 8), (10, 18), (20, 36)), draft.chance(0.6)
    items = [draft.flag() if is_binary else draft.variable(0, 3) for _ in range(count)]
    draft.number(("sum", items), 1, count)
    is_cover = draft.chance(0.4)
    for _ in range(count if is_cover else rng.randint(1, 4)):
        if is_cover:
            draft.add((">=", ("sum", Bag(rng.sample(items, 3))), 1))
            continue
        chosen = draft.some(items, count // 2)
        sizes = [rng.randint(1, 30) for _ in chosen]
        total = ("dot", [*map(draft.amount, sizes)], chosen)
        draft.add((rng.choice(["<="] * 6 + ["=="]), total, draft.amount(sum(sizes) // 2)))
    draft.costs += (draft.priced(it, *((1, 9) if is_cover else (-30, -1))) for it in items)


def depots(draft):
    rng, sites = draft.rng, range(draft.by_size((2, 4), (4, 5), (5, 7)))
    count = draft.how_many((2, 3), (5, 8), (9, 14))
    clients = [draft.variable(0, sites[-1]) for _ in range(count)]
    sizes, wording = [rng.randint(1, 6) for _ in clients], rng.randrange(4)
    uses = [[("equal", it, site) for it in clients] for site in sites]
    opened = [draft.flag() if wording else ("any_of", Bag(it)) for it in uses]
    for is_open, users in zip(opened, uses, strict=True):
        room = rng.randint(sum(sizes) // len(sites) + 3, sum(sizes) + 3)
        if wording == 1:
            draft.add(("<=", ("dot", [*sizes, -room], [*users, is_open]), 0))
        elif draft.has_feature(0.4):
            draft.add(("<=", ("dot", sizes, users), room))
        for user in users * (wording == 2):
            draft.add(("implies", user, is_open))
        draft.costs.append(draft.priced(is_open, -9 * draft.is_odd(), 25))
    for client in clients:
        if wording == 3:
            draft.add(("equal", ("pick", opened, client), 1))
        draft.costs.append(("pick", [draft.amount(rng.randint(0, 15)) for _ in sites], client))
    if draft.has_feature(0.4):
        draft.add((rng.choice(["<=", "==", ">="]), ("sum", opened), len(sites) // 2))


SHAPES = [shop, project, fleet, roster, timetable, purchase, depots]


def medley(draft):
    """Two smaller shapes, with rules that tie each to the other."""
    draft.size = draft.size // 2
    for shape in draft.rng.choices(SHAPES, k=2):
        shape(draft)
    for _ in range(draft.rng.randint(0, 3)):
        draft.add(("implies", draft.truth(), draft.comparison()))
