//! The jobs of one line in order, with the row after each, so that a change is priced from where it
//! begins. Once the machines are all ahead or behind by the same, an unchanged stretch only moves
//! as a whole, and is skipped.

use super::flow::{Flow, Outlay, Row};
use crate::structure::schedule::{NO_LAG, NONE, Project};

/// An estimate asks after this many jobs whether it can still succeed.
const JOBS_PER_LOOK: usize = 4;

/// Part of a new order: a stretch of the present one, or a route.
#[derive(Clone, Copy)]
pub enum Piece {
    Kept(usize, usize),
    New(u32),
}

/// A line's first few jobs, and what is to follow them.
#[derive(Clone, Copy)]
pub struct Edit {
    pub line: usize,
    pub first: usize,
    pub pieces: [Piece; 4],
}

/// The first edit is of another line, which a job leaves.
pub type Move = (Option<Edit>, Edit);

/// The totals of the jobs before a position.
#[derive(Clone, Copy, Default)]
struct Mark {
    cost: f64,
    slope: f64,
    is_late: bool,
    /// The first position from here on whose job is anchored, or else the end.
    anchor: usize,
}

#[derive(Clone, Default)]
pub struct Line {
    pub order: Vec<u32>,
    width: usize,
    times: Vec<i64>,
    kinds: Vec<[u32; 2]>,
    marks: Vec<Mark>,
}

/// What pricing needs.
pub struct Pricer {
    pub flow: Flow,
    /// Whether no cost has a ceiling, without which slopes say nothing.
    pub is_convex: bool,
    /// A milestone costs a line its full weight only past its target, and this share before.
    pub targets: Vec<i64>,
    pub slack_share: f64,
    pub row: Row,
    /// Since it was last paid for.
    pub work: usize,
}

impl Pricer {
    /// What a line is charged for the milestones at these times, plus a delay.
    fn burden(&self, times: &[i64], delay: i64) -> f64 {
        let mut outlay = Outlay::default();
        for ((milestone, &time), &target) in
            self.flow.milestones.iter().zip(times).zip(&self.targets)
        {
            milestone.charge(time + delay, self.flow.price, &mut outlay);
            let slack = target.saturating_sub((time + delay).max(milestone.floor)).max(0);
            outlay.cost += (1.0 - self.slack_share) * milestone.weight * slack as f64;
        }
        outlay.cost
    }

    #[inline]
    fn place(&mut self, project: &Project, route: u32) -> Outlay {
        self.work += 2 + self.flow.routes[route as usize].visits.len() / 2;
        self.flow.place(project, route, &mut self.row)
    }
}

impl Line {
    pub fn new(width: usize) -> Self {
        let (times, kinds) = (vec![NO_LAG; width], vec![[NONE; 2]; width]);
        Self { order: Vec::new(), width, times, kinds, marks: vec![Mark::default()] }
    }

    fn times(&self, position: usize) -> &[i64] {
        &self.times[position * self.width..][..self.width]
    }

    /// The milestones come first.
    pub fn last_times(&self) -> &[i64] {
        self.times(self.order.len())
    }

    /// That of its jobs, and whether one of them is late.
    pub fn cost(&self) -> (f64, bool) {
        let Mark { cost, is_late, .. } = self.marks[self.order.len()];
        (cost, is_late)
    }

    /// What the search minimises.
    pub fn energy(&self, pricer: &Pricer) -> f64 {
        self.cost().0 + pricer.burden(self.last_times(), 0)
    }

    pub fn load(&self, position: usize, delay: i64, Pricer { flow, row, .. }: &mut Pricer) {
        row.times.clear();
        row.times.extend(self.times(position).iter().map(|time| time + delay));
        if flow.has_changeovers {
            self.kinds[position * self.width..][..self.width].clone_into(&mut row.kinds);
        }
    }

    /// About the energy of the first few jobs and then these pieces, and seldom more. It may give
    /// up with infinity once that is past the limit.
    pub fn estimate(
        &self,
        project: &Project,
        (first, pieces): (usize, &[Piece]),
        limit: f64,
        pricer: &mut Pricer,
    ) -> f64 {
        self.load(first, 0, pricer);
        let (mut cost, count) = (self.marks[first].cost, self.order.len());
        for (number, &piece) in pieces.iter().enumerate() {
            let (mut at, end) = match piece {
                Piece::Kept(start, end) => (start, end),
                Piece::New(route) => {
                    cost += pricer.place(project, route).cost;
                    continue;
                }
            };
            let (is_tail, start) = (number + 1 == pieces.len() && end == count, at);
            while at < end {
                cost += pricer.place(project, self.order[at]).cost;
                at += 1;
                if !pricer.is_convex {
                    continue;
                }
                let (now, then, here) = (&pricer.row.times, self.times(at), self.marks[at]);
                let mut delays = now.iter().zip(then).map(|(now, then)| now - then);
                let (delay, to) = (delays.clone().next_back().unwrap_or(0), here.anchor.min(end));
                let shifted =
                    |to: usize, delay: i64| delay as f64 * (self.marks[to].slope - here.slope);
                if to > at && delays.clone().all(|it| it == delay) {
                    cost += self.marks[to].cost - here.cost + shifted(to, delay);
                    self.load(to, delay, pricer);
                    at = to;
                } else if is_tail && (at - start) % JOBS_PER_LOOK == 1 {
                    let least = delays.by_ref().min().unwrap_or(0);
                    let rest = self.marks[count].cost - here.cost + shifted(to, least);
                    let burden =
                        pricer.burden(self.last_times(), if to == count { least } else { 0 });
                    if cost + rest + burden > limit {
                        return f64::INFINITY;
                    }
                }
            }
        }
        cost + pricer.burden(&pricer.row.times, 0)
    }

    /// Becomes the first few jobs of another line, and then these pieces of it.
    pub fn assemble(
        &mut self,
        project: &Project,
        other: &Self,
        (first, pieces): (usize, &[Piece]),
        pricer: &mut Pricer,
    ) {
        let cells = (first + 1) * other.width;
        self.width = other.width;
        other.order[..first].clone_into(&mut self.order);
        other.times[..cells].clone_into(&mut self.times);
        other.marks[..=first].clone_into(&mut self.marks);
        if pricer.flow.has_changeovers {
            other.kinds[..cells].clone_into(&mut self.kinds);
        }
        for piece in pieces {
            match *piece {
                Piece::Kept(start, end) => self.order.extend(&other.order[start..end]),
                Piece::New(route) => self.order.push(route),
            }
        }
        other.load(first, 0, pricer);
        let (count, mut total) = (self.order.len(), self.marks[first]);
        for at in first..count {
            let outlay = pricer.place(project, self.order[at]);
            self.marks[at].anchor = if outlay.is_anchored { at } else { count + 1 };
            (total.cost, total.slope) = (total.cost + outlay.cost, total.slope + outlay.slope);
            total.is_late |= outlay.is_late;
            self.marks.push(total);
            self.times.extend(&pricer.row.times);
            self.kinds.extend(&pricer.row.kinds);
        }
        let mut anchor = count;
        for (at, mark) in self.marks.iter_mut().enumerate().rev() {
            anchor = if mark.anchor == at { at } else { anchor };
            mark.anchor = anchor;
        }
        pricer.work += 8 + cells / 16 + 2 * count - first;
    }
}
