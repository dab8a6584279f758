//! Depth-first branch and bound on a part.

use fastrand::Rng;

use super::part::Part;
use crate::base::{Budget, Stopped};
use crate::cp::relaxation::gomory;
use crate::cp::relaxation::program::perturbed_simplex;
use crate::cp::relaxation::pseudo_costs::{INTEGRAL, PseudoCosts, ROUNDS_UP};
use crate::lp::simplex::{Simplex, Verdict};

/// Of more rows than this, only the equations and those found violated go to the simplex.
const MOST_AT_ONCE: usize = 600;
const VIOLATED: f64 = 1e-5;
/// The rounds of cuts, and the columns tried in each.
const ROUNDS: u32 = 5;
const MOST_TRIED: usize = 40;
const LONGEST_CUT: usize = 200;
/// What perturbing the costs may have added to the bound.
const LEEWAY: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Rounds up the column that is nearest to it, but for this much chance.
    Dive(f64),
    PseudoCosts,
    /// The same, after rounds of Gomory's cuts.
    Cuts,
}

#[derive(Debug, PartialEq)]
pub enum Progress {
    /// Its cost, and a value for each column of the whole.
    Solution(i64, Vec<i64>),
    Finished,
    Paused,
}

/// The best point of a relaxation: its cost, and by column of the whole a value and a reduced cost.
#[derive(Clone)]
pub struct Vertex {
    pub bound: f64,
    pub(super) columns: Vec<(f64, f64)>,
}

struct Branch {
    column: usize,
    value: f64,
    is_up: bool,
    is_second: bool,
    /// The bound before it, and the length of the trail.
    bound: f64,
    mark: usize,
}

pub struct Search {
    part: Part,
    method: Method,
    simplex: Simplex,
    cost_scale: f64,
    /// The rows that the simplex has, and the others.
    active: Vec<usize>,
    waiting: Vec<usize>,
    rounds_left: u32,
    trail: Vec<(usize, (i64, i64))>,
    path: Vec<Branch>,
    /// Whether the last branch is yet to show what it is worth, and whether it is to be left.
    is_fresh: bool,
    is_closed: bool,
    pub failures: u64,
    /// Kept by a dive.
    pub root: Option<Vertex>,
}

impl Search {
    pub fn new(part: Part, method: Method, rng: &mut Rng) -> Self {
        let (mut simplex, cost_scale) = perturbed_simplex(&part.costs, &part.bounds, rng);
        for (at, &(lo, hi)) in part.bounds.iter().enumerate() {
            simplex.set_bounds(at, lo as f64, hi as f64);
        }
        let is_due =
            |&at: &usize| part.rows.len() <= MOST_AT_ONCE || part.rows[at].lo == part.rows[at].hi;
        let (active, waiting): (Vec<_>, _) = (0..part.rows.len()).partition(is_due);
        active.iter().for_each(|&at| part.rows[at].enter(&mut simplex));
        let rounds_left = if method == Method::Cuts { ROUNDS } else { 0 };
        Self {
            part,
            method,
            simplex,
            cost_scale,
            active,
            waiting,
            rounds_left,
            trail: Vec::new(),
            path: Vec::new(),
            is_fresh: false,
            is_closed: false,
            failures: 0,
            root: None,
        }
    }

    pub fn restart(&mut self, method: Method) {
        self.undo(0);
        self.path.clear();
        (self.method, self.is_closed, self.failures) = (method, false, 0);
    }

    /// Seeks a solution that costs at most the cut-off, until about that count of work.
    pub fn run(
        &mut self,
        cutoff: i64,
        until: u64,
        (pseudo_costs, rng): (&mut PseudoCosts, &mut Rng),
        budget: &mut Budget,
    ) -> Result<Progress, Stopped> {
        let limit = cutoff as f64 + LEEWAY;
        while budget.work() < until {
            if std::mem::take(&mut self.is_closed) && !self.backtrack() {
                return Ok(Progress::Finished);
            }
            let verdict = self.solve(limit, until, budget)?;
            if verdict == Verdict::Unfinished {
                break;
            }
            self.observe(pseudo_costs);
            if verdict != Verdict::Optimal {
                (self.is_closed, self.failures) = (true, self.failures + 1);
                continue;
            }
            if self.root.is_none() && matches!(self.method, Method::Dive(_)) {
                self.root = Some(self.vertex());
            }
            if self.add_cuts(budget)? {
                continue;
            }
            budget.spend(self.part.columns.len())?;
            self.fix_by_reduced_costs(limit);
            let Some(branch) = self.choose(pseudo_costs, rng) else {
                self.is_closed = true;
                return Ok(self.solution());
            };
            self.take(branch);
        }
        Ok(Progress::Paused)
    }

    fn bound(&self) -> f64 {
        self.simplex.objective() * self.cost_scale + self.part.constant as f64
    }

    fn solve(&mut self, limit: f64, until: u64, budget: &mut Budget) -> Result<Verdict, Stopped> {
        let Self { part: Part { rows, constant, .. }, simplex, active, waiting, .. } = self;
        loop {
            let verdict =
                simplex.solve((limit - *constant as f64) / self.cost_scale, until, budget)?;
            if verdict != Verdict::Optimal {
                return Ok(verdict);
            }
            let is_violated = |&mut at: &mut usize| {
                budget.charge(1 + rows[at].terms.len() / 2);
                rows[at].excess(|column| simplex.value(column)) > VIOLATED
            };
            let known = active.len();
            active.extend(waiting.extract_if(.., is_violated));
            if active.len() == known {
                return Ok(verdict);
            }
            active[known..].iter().for_each(|&at| rows[at].enter(simplex));
        }
    }

    fn observe(&mut self, pseudo_costs: &mut PseudoCosts) {
        let is_fresh = std::mem::take(&mut self.is_fresh);
        if let Some(it) = self.path.last().filter(|_| is_fresh) {
            let (column, fraction) = (self.part.columns[it.column], it.value - it.value.floor());
            pseudo_costs.note(column, fraction, it.is_up, self.bound() - it.bound);
        }
    }

    fn vertex(&self) -> Vertex {
        let mut columns = Vec::from_iter(self.part.rest.iter().map(|&it| (it as f64, f64::MAX)));
        for (at, &number) in self.part.columns.iter().enumerate() {
            columns[number] = (self.simplex.value(at), self.simplex.reduced_cost(at).abs());
        }
        Vertex { bound: self.bound(), columns }
    }

    /// Says whether it has added any.
    fn add_cuts(&mut self, budget: &mut Budget) -> Result<bool, Stopped> {
        if self.rounds_left == 0 {
            return Ok(false);
        }
        let Self { part: Part { rows, bounds, .. }, simplex, active, .. } = self;
        let row_of = |at: usize| (&rows[active[at]], rows[active[at]].scale());
        let mut cuts = gomory::cuts(simplex, row_of, bounds, MOST_TRIED, budget)?;
        cuts.retain(|cut| cut.terms.len() <= LONGEST_CUT && cut.fits(|at| bounds[at]));
        let has_cuts = !cuts.is_empty();
        self.rounds_left = if has_cuts { self.rounds_left - 1 } else { 0 };
        cuts.iter().for_each(|cut| cut.enter(simplex));
        active.extend(rows.len()..rows.len() + cuts.len());
        rows.extend(cuts);
        Ok(has_cuts)
    }

    fn fix_by_reduced_costs(&mut self, limit: f64) {
        let room = (limit - self.bound()) / self.cost_scale;
        for at in 0..self.part.columns.len() {
            let ((lo, hi), price) = (self.part.bounds[at], self.simplex.reduced_cost(at));
            if price.abs() * (hi - lo) as f64 > room {
                let reach = (room / price.abs()) as i64;
                self.narrow(at, if price > 0.0 { (lo, lo + reach) } else { (hi - reach, hi) });
            }
        }
    }

    /// A fractional column, two-valued if there is one.
    fn choose(&self, pseudo_costs: &PseudoCosts, rng: &mut Rng) -> Option<Branch> {
        let (mut best, mut best_score) = (None, (false, f64::MIN));
        for (at, &(lo, hi)) in self.part.bounds.iter().enumerate().filter(|(_, it)| it.0 < it.1) {
            let value = self.simplex.value(at).clamp(lo as f64, hi as f64);
            let fraction = value - value.floor();
            let merit = match self.method {
                _ if fraction.min(1.0 - fraction) < INTEGRAL => continue,
                Method::Dive(chance) => fraction + chance * rng.f64(),
                _ => pseudo_costs.promise(self.part.columns[at], fraction),
            };
            if (hi - lo == 1, merit) > best_score {
                (best, best_score) = (Some((at, value, fraction)), (hi - lo == 1, merit));
            }
        }
        let (column, value, fraction) = best?;
        let is_up = matches!(self.method, Method::Dive(_)) || fraction > ROUNDS_UP;
        Some(Branch {
            column,
            value,
            is_up,
            is_second: false,
            bound: self.bound(),
            mark: self.trail.len(),
        })
    }

    fn solution(&self) -> Progress {
        let Part { columns, bounds, costs, rest, constant, .. } = &self.part;
        let (mut values, mut cost) = (rest.clone(), *constant);
        for (at, &(lo, hi)) in bounds.iter().enumerate() {
            values[columns[at]] = (self.simplex.value(at).round() as i64).clamp(lo, hi);
            cost += costs[at] * values[columns[at]];
        }
        Progress::Solution(cost, values)
    }

    fn take(&mut self, branch: Branch) {
        let ((lo, hi), below) = (self.part.bounds[branch.column], branch.value.floor() as i64);
        self.narrow(branch.column, if branch.is_up { (below + 1, hi) } else { (lo, below) });
        self.path.push(branch);
        self.is_fresh = true;
    }

    /// False if no branch is left.
    fn backtrack(&mut self) -> bool {
        while self.path.pop_if(|branch| branch.is_second).is_some() {}
        let Some(first) = self.path.pop() else { return false };
        self.undo(first.mark);
        self.take(Branch { is_up: !first.is_up, is_second: true, ..first });
        true
    }

    fn narrow(&mut self, column: usize, (lo, hi): (i64, i64)) {
        self.trail.push((column, std::mem::replace(&mut self.part.bounds[column], (lo, hi))));
        self.simplex.set_bounds(column, lo as f64, hi as f64);
    }

    fn undo(&mut self, mark: usize) {
        for (column, (lo, hi)) in self.trail.drain(mark..).rev() {
            self.part.bounds[column] = (lo, hi);
            self.simplex.set_bounds(column, lo as f64, hi as f64);
        }
    }
}
