//! Seeded models of each structure, too large for brute force. Each is built around a solution, so
//! that a cost within reach is known.

use std::sync::Arc;

use fastrand::Rng;

use crate::model::{
    Element, ExprId, Global, IntSet, Keys, Model, Node, Objective, Relation, Runs, Sense,
};

pub struct Plan {
    pub model: Arc<Model>,
    /// That of the solution that it was built around.
    pub cost: i64,
}

#[derive(Default)]
pub struct Sketch {
    pub model: Model,
}

impl Sketch {
    pub fn push(&mut self, node: Node) -> ExprId {
        self.model.push(node).unwrap()
    }

    pub fn variables(&mut self, count: usize, values: usize) -> Vec<ExprId> {
        let new = |_| {
            let var = self.model.new_variable(IntSet::interval(0, values as i64 - 1)).unwrap();
            self.model.expr_of(var)
        };
        (0..count).map(new).collect()
    }

    pub fn compare(&mut self, expr: ExprId, relation: Relation, value: i64) -> ExprId {
        let constant = self.push(Node::Constant(value));
        self.push(Node::Compare(relation, [expr, constant]))
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = (i64, ExprId)>, constant: i64) -> ExprId {
        self.push(Node::Linear { terms: terms.into_iter().collect(), constant })
    }

    /// The total weight of the items that have this value.
    pub fn load(&mut self, items: impl IntoIterator<Item = (i64, ExprId)>, value: usize) -> ExprId {
        let test = |(weight, item)| (weight, self.compare(item, Relation::Eq, value as i64));
        let terms: Vec<_> = items.into_iter().map(test).collect();
        self.sum(terms, 0)
    }

    pub fn look_up(
        &mut self,
        entries: impl IntoIterator<Item = i64>,
        indices: &[ExprId],
        len: usize,
    ) -> ExprId {
        let entries = entries.into_iter().map(|it| self.push(Node::Constant(it))).collect();
        let keys = Keys::Grid(vec![len; indices.len()].into());
        self.push(Node::Element(
            Element { indices: indices.into(), keys, entries, default: None }.into(),
        ))
    }

    pub fn require(&mut self, node: Node) {
        let constraint = self.push(node);
        self.model.add(constraint).unwrap();
    }

    pub fn limit(&mut self, expr: ExprId, relation: Relation, value: i64) {
        let constraint = self.compare(expr, relation, value);
        self.model.add(constraint).unwrap();
    }

    pub fn distinct(&mut self, items: &[ExprId]) {
        self.require(Node::AllDifferent { items: items.into(), except: None, strength: None });
    }

    pub fn runs(&mut self, items: &[ExprId], values: IntSet, least: i64, most: i64) {
        let runs = Runs { values: values.into(), least, most: Some(most), open_ends: true };
        self.require(Node::Global(Global::Runs(runs).into(), items.into()));
    }

    pub fn minimise(mut self, terms: impl IntoIterator<Item = (i64, ExprId)>, cost: i64) -> Plan {
        let expr = self.sum(terms, 0);
        self.model.set_objectives([Objective { sense: Sense::Minimize, expr }]).unwrap();
        Plan { model: self.model.into(), cost }
    }
}

fn ones(items: impl IntoIterator<Item = ExprId>) -> impl Iterator<Item = (i64, ExprId)> {
    items.into_iter().map(|item| (1, item))
}

/// Rows with rules on runs and a total, and a cost for each place that is left open.
pub fn roster(rng: &mut Rng) -> Plan {
    roster_with(rng, false)
}

/// The same, where neighbours may also be kept apart by a rule that is no sum.
pub fn roster_with(rng: &mut Rng, keeps_apart: bool) -> Plan {
    let (mut sketch, days) = (Sketch::default(), 21);
    let (mut rows, mut needs) = (Vec::<Vec<ExprId>>::new(), vec![[0; 3]; days]);
    let mut last_shifts = Vec::new();
    for _ in 0..12 {
        let (row, mut shifts) = (sketch.variables(days, 3), vec![0; rng.usize(..3)]);
        while shifts.len() < days {
            shifts.extend(vec![rng.usize(1..3); rng.usize(3..=5)]);
            shifts.extend(vec![0; rng.usize(2..=3)]);
        }
        needs.iter_mut().zip(&shifts).for_each(|(need, &shift)| need[shift] += 1);
        sketch.runs(&row, IntSet::interval(1, 2), 3, 5);
        sketch.runs(&row, IntSet::interval(0, 0), 2, 3);
        let rests = sketch.load(ones(row.clone()), 0);
        sketch.limit(
            rests,
            Relation::Ge,
            shifts[..days].iter().filter(|&&it| it == 0).count() as i64,
        );
        for day in (0..days)
            .filter(|&day| keeps_apart && last_shifts.get(day).is_some_and(|&it| it != shifts[day]))
        {
            let differ =
                sketch.push(Node::Compare(Relation::Ne, [row[day], rows[rows.len() - 1][day]]));
            let rests = sketch.compare(row[day], Relation::Eq, 0);
            sketch.require(Node::Any([differ, rests].into()));
        }
        last_shifts = shifts;
        rows.push(row);
    }
    let shortfall = |(day, shift): (usize, usize)| {
        let present = sketch.load(ones(rows.iter().map(|row| row[day])), shift);
        let sides =
            [sketch.sum([(-1, present)], needs[day][shift]), sketch.push(Node::Constant(0))];
        sketch.push(Node::Max(sides.into()))
    };
    let costs: Vec<_> = (0..days).flat_map(|day| [(day, 1), (day, 2)]).map(shortfall).collect();
    sketch.minimise(ones(costs), 0)
}

/// A permutation of the places of a grid, with flows between hidden neighbours.
pub fn layout(rng: &mut Rng) -> Plan {
    let (mut sketch, side) = (Sketch::default(), 4usize);
    let (mut places, count) = (sketch.variables(side * side, side * side), side * side);
    sketch.distinct(&places);
    rng.shuffle(&mut places);
    let distance = |at: usize| {
        let (a, b) = (at / count, at % count);
        ((a / side).abs_diff(b / side) + (a % side).abs_diff(b % side)) as i64
    };
    let pairs = (0..count * count).filter(|&at| distance(at) == 1 && at / count < at % count);
    let flow = |at: usize| {
        (
            rng.i64(1..9),
            sketch.look_up(
                (0..count * count).map(distance),
                &[places[at / count], places[at % count]],
                count,
            ),
        )
    };
    let costs: Vec<_> = pairs.map(flow).collect();
    let cost = costs.iter().map(|it| it.0).sum();
    sketch.minimise(costs, cost)
}

/// Lectures take a period and a room, those of a group differ in period, and two pairs are free.
pub fn timetable(rng: &mut Rng) -> Plan {
    let (mut sketch, periods, rooms) = (Sketch::default(), 10, 5);
    let (when, place) = (
        sketch.variables(periods * rooms - 2, periods),
        sketch.variables(periods * rooms - 2, rooms),
    );
    let slots: Vec<_> = when
        .iter()
        .zip(&place)
        .map(|(&a, &b)| sketch.sum([(rooms as i64, a), (1, b)], 0))
        .collect();
    sketch.distinct(&slots);
    for _ in 0..20 {
        let mut group: Vec<usize> =
            (0..periods - 1).map(|period| period * rooms + rng.usize(..rooms)).collect();
        rng.shuffle(&mut group);
        sketch.distinct(&group[..5].iter().map(|&it| when[it]).collect::<Vec<_>>());
    }
    let mut costs = Vec::new();
    for (lecture, (&when, &place)) in when.iter().zip(&place).enumerate() {
        for (item, len, own) in [(when, periods, lecture / rooms), (place, rooms, lecture % rooms)]
        {
            costs.push(sketch.look_up(
                (0..len).map(|it| if it == own { 0 } else { rng.i64(0..4) }),
                &[item],
                len,
            ));
        }
    }
    sketch.minimise(ones(costs), 0)
}

/// Jobs on machines with no room to spare. A job costs the less, the more room it takes.
pub fn assignment(rng: &mut Rng) -> Plan {
    let (mut sketch, machines) = (Sketch::default(), 6);
    let jobs = sketch.variables(120, machines);
    let sizes: Vec<Vec<i64>> =
        jobs.iter().map(|_| (0..machines).map(|_| rng.i64(5..40)).collect()).collect();
    let (mut costs, mut cost) = (Vec::new(), 0);
    for (job, sizes) in sizes.iter().enumerate() {
        let price =
            |at: usize| 50 - sizes[at] + if at == job % machines { 0 } else { rng.i64(0..8) };
        costs.push(sketch.look_up((0..machines).map(price), &[jobs[job]], machines));
        cost += 50 - sizes[job % machines];
    }
    for machine in 0..machines {
        let load = sketch.load(sizes.iter().map(|it| it[machine]).zip(jobs.clone()), machine);
        sketch.limit(
            load,
            Relation::Le,
            sizes[machine..].iter().step_by(machines).map(|it| it[machine]).sum(),
        );
    }
    sketch.minimise(ones(costs), cost)
}

/// The fewest sets of six that cover all rows. Some of them are a partition.
pub fn cover(rng: &mut Rng, has_side_rule: bool) -> Plan {
    let (mut sketch, parts) = (Sketch::default(), 25);
    let mut sets = sketch.variables(16 * parts, 2);
    rng.shuffle(&mut sets);
    let mut rows: Vec<Vec<ExprId>> = (0..6 * parts).map(|row| vec![sets[row / 6]]).collect();
    for &set in &sets[parts..] {
        (0..6).for_each(|_| rows[rng.usize(..6 * parts)].push(set));
    }
    for row in rows {
        let total = sketch.sum(ones(row), 0);
        sketch.limit(total, Relation::Ge, 1);
    }
    if has_side_rule {
        let pairs: Vec<_> =
            sets[parts..].chunks_exact(2).map(|pair| sketch.push(Node::Min(pair.into()))).collect();
        let total = sketch.sum(ones(pairs), 0);
        sketch.limit(total, Relation::Le, 0);
    }
    sketch.minimise(ones(sets), parts as i64)
}

/// The greatest load, where the loads can be made equal.
pub fn balance(rng: &mut Rng) -> Plan {
    let (mut sketch, bins) = (Sketch::default(), 8);
    let items = sketch.variables(8 * bins, bins);
    let sizes: Vec<i64> =
        (0..4 * bins).map(|_| rng.i64(20..180)).flat_map(|it| [it, 200 - it]).collect();
    let loads =
        (0..bins).map(|bin| sketch.load(sizes.iter().copied().zip(items.clone()), bin)).collect();
    let greatest = sketch.push(Node::Max(loads));
    sketch.minimise([(1, greatest)], 800)
}

/// Wishes that two of these many variables differ, three for each, which a hidden colouring grants.
pub fn wishes(rng: &mut Rng, count: usize) -> Plan {
    let mut sketch = Sketch::default();
    let items = sketch.variables(count, 3);
    let pairs = std::iter::repeat_with(|| [(); 2].map(|()| rng.usize(..count)));
    let clash =
        |pair: [usize; 2]| sketch.push(Node::Compare(Relation::Eq, pair.map(|at| items[at])));
    let costs: Vec<_> = pairs.filter(|[a, b]| a % 3 != b % 3).take(3 * count).map(clash).collect();
    sketch.minimise(ones(costs), 0)
}

/// The ways to say how many colours are used, less one.
#[derive(Clone, Copy, Debug)]
pub enum Palette {
    Greatest,
    Ceiling,
    Named,
    Mirrored,
    Counted,
}

impl Palette {
    pub const ALL: [Self; 5] =
        [Self::Greatest, Self::Ceiling, Self::Named, Self::Mirrored, Self::Counted];
}

/// A graph with so many nodes, hidden colours and colours on offer.
pub fn colouring(rng: &mut Rng, [nodes, hidden, offered]: [usize; 3], palette: Palette) -> Plan {
    let mut sketch = Sketch::default();
    let colours = sketch.variables(nodes, offered);
    for (a, b) in (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))) {
        if a % hidden != b % hidden && rng.u32(..3) == 0 {
            sketch.require(Node::Compare(Relation::Ne, [colours[a], colours[b]]));
        }
    }
    let greatest = sketch.push(Node::Max(colours[..].into()));
    let cost = match palette {
        Palette::Greatest => greatest,
        Palette::Ceiling => {
            let ceiling = sketch.variables(1, offered)[0];
            colours
                .iter()
                .for_each(|&it| sketch.require(Node::Compare(Relation::Le, [it, ceiling])));
            ceiling
        }
        Palette::Named => {
            let name = sketch.variables(1, offered)[0];
            sketch.require(Node::Compare(Relation::Eq, [greatest, name]));
            name
        }
        Palette::Mirrored => {
            let mirrored = colours.iter().map(|&it| sketch.sum([(-1, it)], 5)).collect();
            let least = sketch.push(Node::Min(mirrored));
            sketch.sum([(-1, least)], 5)
        }
        Palette::Counted => {
            let count = sketch.push(Node::NValues(colours.into()));
            sketch.sum([(1, count)], -1)
        }
    };
    sketch.minimise([(3, cost)], 3 * (hidden as i64 - 1))
}

/// The ways to say that a client needs its site open.
#[derive(Clone, Copy, Debug)]
pub enum Opening {
    Capacity,
    EachUse,
    Selected,
    AnyUse,
    PositiveLoad,
}

impl Opening {
    pub const ALL: [Self; 5] =
        [Self::Capacity, Self::EachUse, Self::Selected, Self::AnyUse, Self::PositiveLoad];
}

/// Clients and sites on a line. Every fifth site lies amid twelve clients, and has room for them.
pub fn depots(rng: &mut Rng, opening: Opening) -> Plan {
    const RENT: i64 = 600;
    let (mut sketch, sites) = (Sketch::default(), 30);
    let clients = sketch.variables(12 * sites / 5, sites);
    let (mut costs, mut cost) = (Vec::new(), RENT * sites as i64 / 5);
    for (at, &client) in clients.iter().enumerate() {
        let hidden = 20 * (at as i64 / 12 * 5 + 2);
        let home = hidden + rng.i64(-30..=30);
        let trips = (0..sites as i64).map(|site| (20 * site - home).pow(2) / 20);
        costs.push((1, sketch.look_up(trips, &[client], sites)));
        cost += (hidden - home).pow(2) / 20;
    }
    let mut flags = Vec::new();
    for site in 0..sites {
        let test = |&client: &ExprId| sketch.compare(client, Relation::Eq, site as i64);
        let uses = Vec::from_iter(clients.iter().map(test));
        let load = sketch.sum(ones(uses.clone()), 0);
        let flag = match opening {
            Opening::AnyUse => sketch.push(Node::Any(uses[..].into())),
            Opening::PositiveLoad => sketch.compare(load, Relation::Gt, 0),
            _ => sketch.variables(1, 2)[0],
        };
        let bounded = match opening {
            Opening::Capacity => vec![(load, 14)],
            Opening::EachUse => uses.into_iter().map(|it| (it, 1)).collect(),
            _ => Vec::new(),
        };
        for (load, room) in bounded {
            let excess = sketch.sum([(1, load), (-room, flag)], 0);
            sketch.limit(excess, Relation::Le, 0);
        }
        flags.push(flag);
    }
    for &client in clients.iter().filter(|_| matches!(opening, Opening::Selected)) {
        let (keys, entries) = (Keys::Grid([sites].into()), flags[..].into());
        let element = Element { indices: [client].into(), keys, entries, default: None };
        let is_open = sketch.push(Node::Element(element.into()));
        sketch.limit(is_open, Relation::Eq, 1);
    }
    sketch.minimise(flags.into_iter().map(|flag| (RENT, flag)).chain(costs), cost)
}

/// Lots of ten products over twelve weeks, with costs to set up and to hold. The plant has
/// room for each product's own best plan (Wagner and Whitin, 1958), so the cost is the least.
pub fn lots(rng: &mut Rng) -> Plan {
    let (mut sketch, weeks) = (Sketch::default(), 12);
    let (mut costs, mut cost, mut loads) = (Vec::new(), 0, vec![(Vec::new(), 0); weeks]);
    for _ in 0..10 {
        let (needs, set_up) =
            (Vec::from_iter((0..weeks).map(|_| rng.i64(10..90))), rng.i64(100..400));
        // By week, the least cost from there on, and the week of the next lot.
        let mut best = vec![(0, weeks); weeks + 1];
        for week in (0..weeks).rev() {
            let held = |end| (week..end).map(|it| (it - week) as i64 * needs[it]).sum::<i64>();
            best[week] = (week + 1..=weeks)
                .map(|end| (set_up + held(end) + best[end].0, end))
                .min()
                .unwrap();
        }
        cost += best[0].0;
        for week in std::iter::successors(Some(0), |&it| Some(best[it].1).filter(|&it| it < weeks))
        {
            loads[week].1 += needs[week..best[week].1].iter().sum::<i64>();
        }
        let [made, stocks, flags] = [1000, 1000, 2].map(|values| sketch.variables(weeks, values));
        for week in 0..weeks {
            let before = week.checked_sub(1).map(|it| (1, stocks[it]));
            let sold =
                sketch.sum(before.into_iter().chain([(1, made[week]), (-1, stocks[week])]), 0);
            sketch.limit(sold, Relation::Eq, needs[week]);
            let excess = sketch.sum([(1, made[week]), (-999, flags[week])], 0);
            sketch.limit(excess, Relation::Le, 0);
            costs.extend([(1, stocks[week]), (set_up, flags[week])]);
            loads[week].0.push(made[week]);
        }
    }
    for (made, room) in loads {
        let load = sketch.sum(ones(made), 0);
        sketch.limit(load, Relation::Le, room + 600);
    }
    sketch.minimise(costs, cost)
}

/// A tree whose nodes may take any of as many labels, of which two would do.
pub fn labels(rng: &mut Rng, nodes: usize) -> Plan {
    let mut sketch = Sketch::default();
    let labels = sketch.variables(nodes, nodes);
    for node in 1..nodes {
        sketch.require(Node::Compare(Relation::Ne, [labels[rng.usize(..node)], labels[node]]));
    }
    let count = sketch.push(Node::NValues(labels.into()));
    sketch.minimise([(1, count)], 2)
}

/// A heavy clique is planted among light pairs, and only as many items may be taken. Taking more
/// gains ever more, and taking none costs nothing.
pub fn clique(rng: &mut Rng, is_limited: bool) -> Plan {
    let (mut sketch, count, size) = (Sketch::default(), 80, 12);
    let mut items = sketch.variables(count, 2);
    let taken = sketch.sum(items.iter().map(|&item| (1, item)), 0);
    if is_limited {
        sketch.limit(taken, Relation::Eq, size as i64);
    }
    rng.shuffle(&mut items);
    let term = |(a, b): (usize, usize)| {
        let weight = match () {
            _ if a < size => -900,
            _ if is_limited => -rng.i64(0..900),
            _ => rng.i64(0..900),
        };
        (weight, sketch.push(Node::All([items[a], items[b]].into())))
    };
    let terms = Vec::from_iter((0..count).flat_map(|a| (0..a).map(move |b| (a, b))).map(term));
    sketch.minimise(terms, -900 * (size * (size - 1) / 2) as i64)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Counting {
    /// The last bin used, with an order and conflicts among the items.
    Last,
    /// The loads of `bin_packing` that are not zero.
    Loads,
    /// A Boolean for each bin, in a sum of its own.
    Flags,
    /// In just enough bins, the greatest of those loads.
    Balance,
}

/// The items are cut from full bins, but for a little.
pub fn packing(rng: &mut Rng, counting: Counting) -> Plan {
    let (mut sketch, full, capacity) = (Sketch::default(), 20, 100);
    let cut = |_| {
        let (first, second) = (rng.i64(30..45), rng.i64(20..35));
        [first, second, capacity - 1 - first - second]
    };
    let sizes = Vec::from_iter((0..full).flat_map(cut));
    let bins = if counting == Counting::Balance { full } else { 2 * full };
    let (items, zero) = (sketch.variables(sizes.len(), bins), sketch.constant(0));
    let room = if counting == Counting::Balance { 2 * capacity } else { capacity };
    let (mut operands, mut costs) = (items.clone(), Vec::new());
    for bin in 0..bins {
        let (load, most) = (sketch.between(0, room), sketch.constant(room));
        operands.extend(if counting == Counting::Last { [zero, most] } else { [load; 2] });
        costs.push(match counting {
            Counting::Flags => {
                let (is_open, own) =
                    (sketch.between(0, 1), sizes.iter().copied().zip(items.clone()));
                let load = sketch.load(own, bin);
                let excess = sketch.sum([(1, load), (-capacity, is_open)], 0);
                sketch.limit(excess, Relation::Le, 0);
                is_open
            }
            Counting::Loads => sketch.compare(load, Relation::Gt, 0),
            Counting::Last | Counting::Balance => load,
        });
    }
    if counting != Counting::Flags {
        sketch.global(Global::BinPacking { sizes: sizes.into() }, operands);
    }
    let (greatest, cost) = match counting {
        Counting::Last => {
            for (at, &item) in items.iter().enumerate().skip(15).step_by(2) {
                sketch.require(Node::Compare(Relation::Le, [items[at - 15], item]));
                sketch.require(Node::Compare(Relation::Ne, [items[at - 4], item]));
            }
            (items, full as i64 - 1)
        }
        Counting::Balance => (costs, capacity - 1),
        _ => return sketch.minimise(costs.into_iter().map(|it| (1, it)), full as i64),
    };
    let greatest = sketch.push(Node::Max(greatest.into()));
    sketch.minimise([(1, greatest)], cost)
}
