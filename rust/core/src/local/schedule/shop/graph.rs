//! The disjunctive graph of a timetable, or of a stretch of its list, with heads and tails.
//!
//! A topological order is kept, so that a move only has the nodes beyond it worked out again.

use std::ops::Range;

use crate::base::Grouped;
use crate::local::schedule::timetable::Timetable;
use crate::structure::schedule::{Mode, NO_LAG, NONE, Project};

pub const HEADS: usize = 0;
pub const TAILS: usize = 1;

/// What a node waits for, looking one way in time.
#[derive(Clone, Copy)]
pub struct Inbound {
    pub floor: i64,
    pub work: i64,
    /// Its first link and its neighbour on the machine, each with the gap between them.
    pub linked: u32,
    pub neighbour: u32,
    pub lag: i64,
    pub setup: i64,
    pub has_more: bool,
}

#[derive(Default)]
pub struct Direction {
    pub nodes: Vec<Inbound>,
    pub more: Grouped<(u32, i64)>,
    /// The longest path from that side to each node's far end. The last stands for no node.
    pub reach: Vec<i64>,
}

#[derive(Clone, Copy)]
pub struct Node {
    pub activity: u32,
    pub mode: u32,
    pub machine: u32,
    pub kind: u32,
    /// Its place on the machine.
    pub index: u32,
    /// Whether it only marks where the stretch ends on its machine.
    pub is_fixed: bool,
    pub is_flexible: bool,
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub directions: [Direction; 2],
    pub lines: Vec<Vec<u32>>,
    pub order: Vec<u32>,
    positions: Vec<u32>,
    /// The nodes from which a path leaves the graph.
    pub exits: Vec<u32>,
    pub makespan: i64,
    pub work: usize,
    marks: Vec<bool>,
    carried: Vec<u32>,
}

pub fn is_shop(project: &Project) -> bool {
    let is_simple = |(mode, number): (&Mode, usize)| {
        let is_idle = project.uses.get(number).is_empty();
        !mode.is_allowed
            || ((mode.machine != NONE || is_idle) && mode.calendar == NONE && !mode.has_bans)
    };
    project.makespan().is_some_and(|sink| project.after.get(sink as usize).is_empty())
        && project.backward.items().is_empty()
        && project.modes.iter().zip(0..).all(is_simple)
}

impl Direction {
    /// The longest path that does not come along the node's machine.
    #[inline(always)]
    pub fn by_links(&self, node: u32) -> i64 {
        let inbound = &self.nodes[node as usize];
        let first = inbound.floor.max(self.reach[inbound.linked as usize] + inbound.lag);
        match inbound.has_more {
            false => first,
            true => self
                .more
                .get(node as usize)
                .iter()
                .fold(first, |most, &(it, lag)| most.max(self.reach[it as usize] + lag)),
        }
    }

    #[inline(always)]
    fn work_out(&mut self, node: u32) {
        let Inbound { neighbour, setup, work, .. } = self.nodes[node as usize];
        self.reach[node as usize] =
            self.by_links(node).max(self.reach[neighbour as usize] + setup) + work;
    }

    /// With the gap to each.
    #[inline]
    pub fn sources(&self, node: u32) -> impl Iterator<Item = (u32, i64)> {
        let Inbound { linked, lag, neighbour, setup, has_more, .. } = self.nodes[node as usize];
        let more = if has_more { self.more.get(node as usize) } else { &[] };
        [(neighbour, setup), (linked, lag)].into_iter().chain(more.iter().copied())
    }
}

/// By activity, the longest path from its start to the makespan, and the next on its machine.
fn tails(project: &Project, timetable: &Timetable, sink: u32) -> Vec<i64> {
    let (mut tails, mut nexts) =
        (vec![NO_LAG; project.activities.len()], vec![NONE; project.resources.len()]);
    let mode = |activity: u32| &project.modes[timetable.modes[activity as usize] as usize];
    for &activity in timetable.list.iter().rev() {
        let links = project.after.get(activity as usize).iter();
        let linked =
            links.map(|link| project.length(link, &timetable.modes) + tails[link.to as usize]);
        let mut tail = linked.fold(if activity == sink { 0 } else { NO_LAG }, i64::max);
        let own = mode(activity);
        if let Some(next) = nexts
            .get_mut(own.machine as usize)
            .map(|next| std::mem::replace(next, activity))
            .filter(|&it| it != NONE)
        {
            tail = tail.max(
                own.work
                    + project.setup(own.machine, own.kind, mode(next).kind)
                    + tails[next as usize],
            );
        }
        tails[activity as usize] = tail;
    }
    tails
}

impl Graph {
    /// For a stretch of the list of a timetable whose times have been generated.
    pub fn new(project: &Project, timetable: &Timetable, stretch: Range<usize>) -> Self {
        let (Timetable { list, modes, starts, .. }, sink) =
            (timetable, project.makespan().expect("it is a shop"));
        let mode = |activity: u32| &project.modes[modes[activity as usize] as usize];
        let tails = tails(project, timetable, sink);
        let borders = |outside: &mut dyn Iterator<Item = &u32>| {
            let mut is_seen = vec![false; project.resources.len()];
            let is_first = |it: &u32| {
                is_seen
                    .get_mut(mode(*it).machine as usize)
                    .is_some_and(|seen| !std::mem::replace(seen, true))
            };
            Vec::from_iter(outside.copied().filter(is_first))
        };
        let (first, last) = (
            borders(&mut list[..stretch.start].iter().rev()),
            borders(&mut list[stretch.end..].iter()),
        );
        let inside =
            list[stretch].iter().copied().filter(|&it| it != sink || mode(it).machine != NONE);
        let members = first
            .iter()
            .map(|&it| (it, true))
            .chain(inside.map(|it| (it, false)))
            .chain(last.iter().map(|&it| (it, true)));

        let mut graph =
            Self { lines: vec![Vec::new(); project.resources.len()], ..Self::default() };
        let mut numbers = vec![NONE; project.activities.len()];
        for ((activity, is_fixed), number) in members.zip(0..) {
            let (own, mut links) = (
                mode(activity),
                [&project.before, &project.after]
                    .into_iter()
                    .flat_map(|it| it.get(activity as usize)),
            );
            let is_flexible = !is_fixed
                && project.activities[activity as usize].is_private
                && project.allowed_modes(activity).nth(1).is_some()
                && project
                    .allowed_modes(activity)
                    .all(|it| project.modes[it as usize].machine != NONE)
                && links
                    .all(|link| link.table == NONE && (link.is_from_end || link.to == activity));
            let line = graph.lines.get_mut(own.machine as usize);
            let index = line.map_or(0, |line| (line.len() as u32, line.push(number)).0);
            graph.nodes.push(Node {
                activity,
                mode: modes[activity as usize],
                machine: own.machine,
                kind: own.kind,
                index,
                is_fixed,
                is_flexible,
            });
            numbers[activity as usize] = if is_fixed { NONE } else { number };
        }
        let count = graph.nodes.len() as u32;
        for (&Node { activity, is_fixed, .. }, number) in graph.nodes.iter().zip(0..) {
            for (way, direction) in graph.directions.iter_mut().enumerate() {
                let (at, work, mut inner) = (activity as usize, mode(activity).work, Vec::new());
                let mut floor = match way {
                    HEADS if number < first.len() => starts[at],
                    HEADS if !is_fixed => mode(activity).release,
                    TAILS if is_fixed && number >= first.len() => tails[at] - work,
                    TAILS if activity == sink => -work,
                    _ => NO_LAG,
                };
                for link in
                    [&project.before, &project.after][way].get(at).iter().filter(|_| !is_fixed)
                {
                    let (other, lag) = (
                        [link.from, link.to][way],
                        project.length(link, modes) - mode(link.from).work,
                    );
                    match numbers[other as usize] {
                        NONE if way == HEADS => {
                            floor = floor.max(timetable.ends[other as usize] + lag)
                        }
                        NONE => floor = floor.max(tails[other as usize] + lag),
                        node => inner.push((node, lag)),
                    }
                }
                let (linked, lag) = inner.pop().unwrap_or((count, 0));
                direction.nodes.push(Inbound {
                    floor,
                    work,
                    linked,
                    neighbour: count,
                    lag,
                    setup: 0,
                    has_more: !inner.is_empty(),
                });
                direction.more.push(inner);
            }
        }
        graph.exits.extend(
            (0..count).filter(|&it| graph.directions[TAILS].nodes[it as usize].floor > NO_LAG / 2),
        );
        graph.directions.iter_mut().for_each(|it| it.reach = vec![NO_LAG; count as usize + 1]);
        (graph.order, graph.positions, graph.marks) =
            ((0..count).collect(), (0..count).collect(), vec![false; count as usize + 1]);
        for machine in 0..graph.lines.len() {
            (1..graph.lines[machine].len())
                .for_each(|index| graph.join(project, machine as u32, index));
        }
        graph.update(0, count as usize);
        graph.work += 2 * list.len() + 16 * count as usize;
        graph
    }

    /// The number that stands for no node.
    #[inline]
    pub fn none(&self) -> u32 {
        self.nodes.len() as u32
    }

    /// Between two nodes that follow each other on a machine, either of which may be none.
    #[inline]
    pub fn setup(&self, project: &Project, machine: u32, first: u32, second: u32) -> i64 {
        match (self.nodes.get(first as usize), self.nodes.get(second as usize)) {
            (Some(first), Some(second)) => project.setup(machine, first.kind, second.kind),
            _ => 0,
        }
    }

    /// Makes neighbours of the nodes on either side of a place on a machine.
    fn join(&mut self, project: &Project, machine: u32, index: usize) {
        let at =
            |index: usize| self.lines[machine as usize].get(index).copied().unwrap_or(self.none());
        let (first, second) = (at(index.wrapping_sub(1)), at(index));
        let setup = self.setup(project, machine, first, second);
        for (direction, (node, neighbour)) in
            self.directions.iter_mut().zip([(second, first), (first, second)])
        {
            direction
                .nodes
                .get_mut(node as usize)
                .into_iter()
                .for_each(|it| (it.neighbour, it.setup) = (neighbour, setup));
        }
    }

    /// Works out the heads from one position on, and the tails up to another.
    fn update(&mut self, first: usize, end: usize) {
        let [heads, tails] = &mut self.directions;
        self.order[first..].iter().for_each(|&node| heads.work_out(node));
        self.order[..end].iter().rev().for_each(|&node| tails.work_out(node));
        let lengths =
            self.exits.iter().map(|&it| heads.reach[it as usize] + tails.nodes[it as usize].floor);
        self.makespan = lengths.max().unwrap_or(NO_LAG);
        self.work += (self.order.len() - first + end + self.exits.len()) / 4;
    }

    /// Puts a node in this mode at a place on that mode's machine, counted without the node itself.
    fn relink(&mut self, project: &Project, node: u32, mode: u32, index: usize) {
        let (old, new) = (self.nodes[node as usize], &project.modes[mode as usize]);
        self.lines[old.machine as usize].remove(old.index as usize);
        self.join(project, old.machine, old.index as usize);
        self.lines[new.machine as usize].insert(index, node);
        self.nodes[node as usize] = Node { mode, machine: new.machine, kind: new.kind, ..old };
        self.directions.iter_mut().for_each(|it| it.nodes[node as usize].work = new.work);
        (index..index + 2).for_each(|index| self.join(project, new.machine, index));
        let (from, to) = (old.index as usize, index);
        let spans = match old.machine == new.machine {
            true => [(new.machine, from.min(to), from.max(to) + 1), (new.machine, 0, 0)],
            false => [(old.machine, from, usize::MAX), (new.machine, to, usize::MAX)],
        };
        for (machine, first, end) in spans {
            let line = self.lines[machine as usize].iter().enumerate().take(end).skip(first);
            line.for_each(|(index, &it)| self.nodes[it as usize].index = index as u32);
        }
    }

    /// Makes that move, unless it would close a circle.
    pub fn insert(&mut self, project: &Project, node: u32, mode: u32, index: usize) -> bool {
        let neighbours =
            |this: &Self| this.directions.each_ref().map(|it| it.nodes[node as usize].neighbour);
        let (old, were) = (self.nodes[node as usize], neighbours(self));
        self.relink(project, node, mode, index);
        let are = neighbours(self);
        if !(self.reorder::<HEADS>(node, are[HEADS]) && self.reorder::<TAILS>(node, are[TAILS])) {
            self.relink(project, node, old.mode, old.index as usize);
            return false;
        }
        let positions = |way: usize| {
            [node, were[way], are[way]].into_iter().filter_map(|it| self.positions.get(it as usize))
        };
        let (first, last) = (positions(TAILS).min(), positions(HEADS).max());
        self.update(first.map_or(0, |&it| it as usize), last.map_or(0, |&it| it as usize + 1));
        true
    }

    /// Moves a node past a new source of its own in the order, with all that depends on it that way.
    fn reorder<const WAY: usize>(&mut self, node: u32, source: u32) -> bool {
        let from = self.positions[node as usize] as usize;
        let to = self.positions.get(source as usize).map_or(from, |&it| it as usize);
        if to == from || (to > from) != (WAY == HEADS) {
            return true;
        }
        let (direction, steps) = (&self.directions[WAY], from.abs_diff(to));
        let position = |step: usize| if WAY == HEADS { from + step } else { from - step };
        self.carried.clear();
        for other in (0..=steps).map(|step| self.order[position(step)]) {
            if other == node || direction.sources(other).any(|it| self.marks[it.0 as usize]) {
                self.marks[other as usize] = true;
                self.carried.push(other);
            }
        }
        let is_acyclic = !self.marks[source as usize];
        if is_acyclic {
            let mut kept = 0;
            for step in 0..=steps {
                let other = self.order[position(step)];
                self.order[position(kept)] = other;
                kept += usize::from(!self.marks[other as usize]);
            }
            self.carried
                .iter()
                .zip(kept..)
                .for_each(|(&other, step)| self.order[position(step)] = other);
            (0..=steps)
                .map(position)
                .for_each(|at| self.positions[self.order[at] as usize] = at as u32);
        }
        self.carried.iter().for_each(|&other| self.marks[other as usize] = false);
        self.work += steps / 2;
        is_acyclic
    }
}
