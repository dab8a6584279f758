//! A temporal network of activities and machines' orders, in which circles of no length may occur.
//!
//! That is the alternative graph of Mascis and Pacciarelli (2002): a use may be held until another
//! activity starts, and a lag may be negative. Heads follow each change, and can be undone.

use std::collections::VecDeque;

use crate::base::Grouped;
use crate::structure::schedule::{Anchor, NO_LAG, NONE, Project, Resource};

/// A use of a machine.
#[derive(Clone, Copy)]
pub struct Operation {
    pub machine: u32,
    pub kind: u32,
    /// Where it begins and where it ends: an activity, and an offset from its start.
    pub ends: [(u32, i64); 2],
    /// The least time between the two.
    pub length: i64,
    /// Where its arcs from the last and to the next on its machine are kept.
    slots: [u32; 2],
}

pub struct Network {
    pub operations: Vec<Operation>,
    pub lines: Vec<Vec<u32>>,
    /// By activity, the arcs into it and out of it. An arc to itself is one that is not in use.
    arcs: [Vec<(u32, i64)>; 2],
    spans: [Grouped<()>; 2],
    /// The earliest starts, and the longest paths from there to the makespan, if that is the cost.
    pub heads: Vec<i64>,
    pub tails: Vec<i64>,
    floors: [Vec<i64>; 2],
    latest: Vec<i64>,
    /// The weighted sum of the heads.
    pub cost: i64,
    order: Vec<u32>,
    trail: Vec<(u32, i64)>,
    queue: VecDeque<u32>,
    pub work: usize,
}

impl Network {
    /// With empty machines. `None` unless each resource serves one at a time, and nothing pauses.
    pub fn new(project: &Project, modes: &[u32]) -> Option<Self> {
        let (count, mut operations) = (project.activities.len(), Vec::new());
        let mode = |at: usize| &project.modes[modes[at] as usize];
        let links = |at: usize| project.links_from(at as u32);
        for (at, activity) in (0..count).zip(0..) {
            (mode(at).calendar == NONE && !mode(at).has_bans).then_some(())?;
            for used in project.uses.get(modes[at] as usize) {
                let is_unary = matches!(
                    project.resources[used.resource as usize],
                    Resource::Machine { .. } | Resource::Pool { capacity: 1 }
                );
                let (last, lag) = match used.until.anchor {
                    Anchor::Start if is_unary => (activity, 0),
                    Anchor::Other(other) if is_unary => {
                        (other, project.length(links(at).find(|it| it.to == other)?, modes))
                    }
                    _ => return None,
                };
                let (ends, length) = (
                    [(activity, used.from.offset), (last, used.until.offset)],
                    lag + used.until.offset - used.from.offset,
                );
                operations.push(Operation {
                    machine: used.resource,
                    kind: used.kinds[0],
                    ends,
                    length,
                    slots: [0; 2],
                });
            }
        }
        let (mut arcs, mut spans): ([Vec<_>; 2], [Grouped<()>; 2]) = Default::default();
        for way in 0..2 {
            let fixed = (0..count).flat_map(links).map(|link| {
                (
                    [link.to, link.from][way] as usize,
                    (([link.from, link.to][way], project.length(link, modes)), NONE),
                )
            });
            let slots = operations
                .iter()
                .zip(0..)
                .map(|(it, number)| (it.ends[way].0 as usize, ((it.ends[way].0, 0), number)));
            let all = Grouped::new(count, fixed.chain(slots));
            (0..count).for_each(|at| spans[way].push(all.get(at).iter().map(drop)));
            for (&(arc, operation), slot) in all.items().iter().zip(0..) {
                operations
                    .get_mut(operation as usize)
                    .into_iter()
                    .for_each(|it| it.slots[way] = slot);
                arcs[way].push(arc);
            }
        }
        let sink = project.makespan().map(|it| it as usize);
        let floors = [
            (0..count).map(|at| mode(at).release).collect(),
            (0..count).map(|at| if Some(at) == sink { 0 } else { NO_LAG }).collect(),
        ];
        Some(Self {
            operations,
            lines: vec![Vec::new(); project.resources.len()],
            arcs,
            spans,
            heads: vec![0; count],
            tails: vec![NO_LAG; count],
            floors,
            latest: (0..count).map(|at| mode(at).latest).collect(),
            cost: 0,
            order: project.order.clone(),
            trail: Vec::new(),
            queue: VecDeque::new(),
            work: 0,
        })
    }

    /// From the start of the activity that ends one operation to that of the one that begins the next.
    #[inline]
    pub fn lag(project: &Project, first: &Operation, second: &Operation) -> i64 {
        first.ends[1].1 + project.setup(first.machine, first.kind, second.kind) - second.ends[0].1
    }

    /// Sets the arcs between the operations on either side of a place, without moving any head.
    pub fn join(&mut self, project: &Project, machine: u32, index: usize) {
        let at = |index: usize| {
            self.lines[machine as usize].get(index).map(|&it| self.operations[it as usize])
        };
        let pair = [at(index), at(index.wrapping_sub(1))];
        let lag = pair[1].zip(pair[0]).map(|(first, second)| Self::lag(project, &first, &second));
        for (way, own) in pair.into_iter().enumerate().filter_map(|(way, own)| Some((way, own?))) {
            let other = pair[1 - way].zip(lag).map(|(other, lag)| (other.ends[1 - way].0, lag));
            self.arcs[way][own.slots[way] as usize] = other.unwrap_or((own.ends[way].0, 0));
        }
    }

    /// Takes an operation off its machine.
    pub fn remove(&mut self, project: &Project, machine: u32, index: usize) {
        let gone = self.operations[self.lines[machine as usize].remove(index) as usize];
        (0..2).for_each(|way| self.arcs[way][gone.slots[way] as usize] = (gone.ends[way].0, 0));
        self.join(project, machine, index);
    }

    /// Works the heads or the tails out anew. False if they do not settle.
    pub fn settle<const WAY: usize>(&mut self, project: &Project) -> bool {
        self.order.sort_by_key(|&it| self.heads[it as usize]);
        let (values, arcs, spans) = (
            if WAY == 0 { &mut self.heads } else { &mut self.tails },
            &self.arcs[WAY],
            &self.spans[WAY],
        );
        values.copy_from_slice(&self.floors[WAY]);
        let count = self.order.len();
        let is_settled = (0..count + 1).any(|_| {
            let mut is_same = true;
            for at in (0..count)
                .map(|step| self.order[if WAY == 0 { step } else { count - 1 - step }] as usize)
            {
                let most = arcs[spans.span(at)]
                    .iter()
                    .fold(values[at], |most, &(other, lag)| most.max(values[other as usize] + lag));
                is_same &= std::mem::replace(&mut values[at], most) == most;
            }
            self.work += arcs.len() / 6;
            is_same
        });
        let costs =
            project.activities.iter().zip(&self.heads).map(|(activity, &head)| activity.cost(head));
        self.cost = costs.fold(0, i64::saturating_add);
        self.trail.clear();
        self.work += count / 2;
        is_settled
    }

    pub fn mark(&self) -> (usize, i64) {
        (self.trail.len(), self.cost)
    }

    pub fn undo_to(&mut self, (length, cost): (usize, i64)) {
        self.trail
            .drain(length..)
            .rev()
            .for_each(|(activity, head)| self.heads[activity as usize] = head);
        self.cost = cost;
    }

    /// Puts an operation on its machine. False if that closes a circle, misses a deadline, or takes
    /// the cost or a path beyond those limits; the caller then takes it off and undoes the heads.
    pub fn insert(
        &mut self,
        project: &Project,
        number: u32,
        index: usize,
        limits: (i64, i64),
    ) -> bool {
        let Operation { machine, ends, slots, .. } = self.operations[number as usize];
        self.lines[machine as usize].insert(index, number);
        self.arcs[1][slots[1] as usize] = (ends[1].0, 0);
        self.join(project, machine, index);
        self.follow(project, self.arcs[0][slots[0] as usize].0, limits) && {
            self.join(project, machine, index + 1);
            self.follow(project, ends[1].0, limits)
        }
    }

    /// Passes on what a new arc out of this activity asks.
    fn follow(&mut self, project: &Project, source: u32, (most_cost, longest): (i64, i64)) -> bool {
        self.queue.clear();
        self.queue.push_back(source);
        while let Some(activity) = self.queue.pop_front() {
            let head = self.heads[activity as usize];
            self.work += 1;
            for &(other, lag) in &self.arcs[1][self.spans[1].span(activity as usize)] {
                let (at, new) = (other as usize, head + lag);
                if new <= self.heads[at] {
                    continue;
                }
                let (old, weighted) =
                    (std::mem::replace(&mut self.heads[at], new), &project.activities[at]);
                self.trail.push((other, old));
                self.queue.push_back(other);
                if weighted.weight > 0 {
                    self.cost = self
                        .cost
                        .saturating_add(weighted.cost(new).saturating_sub(weighted.cost(old)));
                }
                if other == source
                    || new + self.tails[at] > longest
                    || new > self.latest[at]
                    || self.cost > most_cost
                {
                    return false;
                }
            }
        }
        true
    }
}
