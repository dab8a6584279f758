//! A linear relaxation of the model, which bounds the objective and guides the branching.
//!
//! `builder` lists the rows of the `program`, and those that are found violated go to the simplex.
//! Whatever that concludes is checked in integers by a `certificate` before a domain changes.
//! `separation` and `bursts` list further rows, and `estimate` stands in while the root is unsolved.
//! `diving` only looks for solutions.

pub mod builder;
mod bursts;
mod certificate;
mod cliques;
mod covers;
pub mod diving;
mod estimate;
mod gomory;
mod mixed_rounding;
pub mod point;
mod probing;
pub mod program;
mod pseudo_costs;
mod rounding;
mod separation;
mod strengthening;
#[cfg(test)]
mod tests;
mod zero_half;

use crate::base::Stopped;
use crate::kernel::{Atom, Context, Domains, Fact, Halt, Kernel, Var, View};
use crate::lp::simplex::{FEASIBLE, Simplex, Verdict, keep};
use certificate::{Bounds, Certificate};
use estimate::Estimate;
pub use program::Program;
use program::{Column, perturbed_simplex};
use pseudo_costs::INTEGRAL;
pub use pseudo_costs::PseudoCosts;
use rounding::Rounding;
use strengthening::Strengthening;

const MOST_ROWS: usize = 1 << 14;
/// So many are added at a time, or half as many as there are.
const ROWS_PER_ROUND: usize = 200;
/// The work for one node. What is unfinished goes on at the next.
const WORK_PER_NODE: u64 = 1 << 20;
/// The terms of all cuts together.
const ROOM_FOR_CUTS: usize = 1 << 18;
/// Up to this many covers are sought for each weighted row.
const COVERS_PER_ROW: usize = 20;
/// The root is solved before anything is decided, unless that takes more visits than this.
const MOST_ROOT_VISITS: usize = 256;
/// After so many, the gradient method has as much work at each.
const VISITS_BEFORE_ESTIMATE: usize = 2;
const VIOLATED: f64 = 1e-4;

pub enum Finding {
    Unfinished,
    Solved,
    Nothing,
    /// Atoms that are true at this node, and never all in a solution.
    Nogood(Vec<Atom>),
}

pub struct Relaxation {
    program: Program,
    objective: View,
    simplex: Simplex,
    /// The costs were divided by this.
    cost_scale: f64,
    /// For each of the simplex's rows: the program's, and what it was divided by.
    active: Vec<(usize, f64)>,
    is_active: Vec<bool>,
    bounds: Vec<(i64, i64)>,
    root_bounds: Vec<(i64, i64)>,
    /// The rows from here on are cuts.
    stated_rows: usize,
    room_for_cuts: usize,
    covers_left: usize,
    strengthening: Strengthening,
    estimate: Estimate,
    rng: fastrand::Rng,
    certificate: Certificate,
    rounding: Rounding,
    /// The most that the objective could be when it was last solved.
    cutoff: i64,
    is_solved: bool,
    is_unfinished: bool,
    has_probed: bool,
    root_visits: usize,
    /// The objective's bound before the relaxation first raised it, and its own bound at the root.
    pub first_bound: Option<i64>,
    pub root_bound: Option<f64>,
    /// The bounds that columns rest on at the root, each with the price of leaving it by one.
    pub leanings: Vec<(Atom, f64)>,
}

impl Relaxation {
    pub fn new(program: Program, objective: View, has_cuts: bool, domains: &Domains) -> Self {
        let mut rng = fastrand::Rng::with_seed(0);
        let root_bounds =
            Vec::from_iter(program.columns.iter().map(|column| column.bounds(domains)));
        let (simplex, cost_scale) = perturbed_simplex(&program.costs, &root_bounds, &mut rng);
        let count = program.columns.len();
        Self {
            simplex,
            is_active: vec![false; program.rows.len()],
            root_bounds,
            stated_rows: program.rows.len(),
            room_for_cuts: if has_cuts { ROOM_FOR_CUTS } else { 0 },
            covers_left: COVERS_PER_ROW
                * program.rows.iter().filter(|row| row.scale() > 1.0).count(),
            strengthening: Strengthening::new(),
            estimate: Estimate::default(),
            rng,
            program,
            objective,
            cost_scale,
            active: Vec::new(),
            bounds: vec![(0, 0); count],
            certificate: Certificate::default(),
            rounding: Rounding::new(count),
            cutoff: 0,
            is_solved: false,
            is_unfinished: false,
            has_probed: false,
            root_visits: 0,
            first_bound: None,
            root_bound: None,
            leanings: Vec::new(),
        }
    }

    pub fn has_tours(&self) -> bool {
        !self.program.tours.is_empty()
    }

    fn bound(&self) -> f64 {
        self.simplex.objective() * self.cost_scale + self.program.constant as f64
    }

    /// Solves the relaxation at this node, and narrows the domains by it.
    /// Says whether the kernel must propagate and ask again, before anything is decided.
    pub fn tighten(&mut self, kernel: &mut Kernel) -> Result<bool, Halt> {
        let (changes, cx) = (kernel.cx.change_count(), &mut kernel.cx);
        if self.rounding.is_on_route(cx) {
            return Ok(false);
        }
        self.first_bound.get_or_insert(cx.min(self.objective));
        self.root_visits += usize::from(cx.level() == 0 && self.is_unfinished);
        let has_new_cutoff =
            std::mem::replace(&mut self.cutoff, cx.max(self.objective)) != self.cutoff;
        if !(self.follow_bounds(cx)? || has_new_cutoff || !self.is_solved || cx.level() == 0) {
            return Ok(false);
        }
        let cutoff = (self.cutoff as f64 - self.program.constant as f64 + 0.05) / self.cost_scale;
        let started = cx.budget.work();
        let verdict = self.solve(cutoff, started + WORK_PER_NODE, cx)?;
        self.strengthening.note_work(cx.budget.work() - started);
        self.is_solved = verdict == Verdict::Optimal;
        self.is_unfinished = verdict == Verdict::Unfinished;
        if !self.is_unfinished {
            self.rounding.observe(self.simplex.objective(), cx);
        }
        for sign in if verdict == Verdict::Infeasible { &[1.0, -1.0][..] } else { &[1.0] } {
            self.certify(verdict, *sign, cx)?;
            let bounds = Bounds { here: &self.bounds, root: &self.root_bounds };
            self.certificate.enforce(&self.program, bounds, self.objective, cx)?;
        }
        if self.is_solved || self.root_bound.is_some() {
            self.estimate = Estimate::default();
        } else if cx.level() == 0 && self.root_visits >= VISITS_BEFORE_ESTIMATE {
            let (stated, until) =
                ((&self.program, self.stated_rows), cx.budget.work() + WORK_PER_NODE);
            self.estimate.advance(stated, &self.root_bounds, self.objective, until, cx)?;
        }
        let has_changed = cx.change_count() != changes;
        if cx.level() == 0 && self.is_solved {
            self.note_leanings();
            self.strengthen_root(kernel)?;
        }
        // The root is worth finishing before any decision is made.
        let may_return = kernel.cx.level() == 0 && self.root_visits <= MOST_ROOT_VISITS;
        Ok(has_changed || (self.is_unfinished && may_return))
    }

    fn strengthen_root(&mut self, kernel: &mut Kernel) -> Result<(), Halt> {
        let is_first = self.root_bound.is_none();
        let (bound, is_in_burst) = (self.bound(), self.strengthening.burst.is_some());
        kernel.propagate()?;
        if is_first || std::mem::take(&mut self.has_probed) {
            self.root_bound = Some(bound);
        }
        if !is_in_burst {
            self.purge_cuts();
            self.has_probed = self.probe(kernel)?;
        }
        if self.has_probed {
            (self.is_solved, self.is_unfinished) = (false, true);
            return Ok(());
        }
        Ok(self.strengthen(&mut kernel.cx)?)
    }

    fn note_leanings(&mut self) {
        self.leanings.clear();
        for (at, (column, &(lo, hi))) in self.program.columns.iter().zip(&self.bounds).enumerate() {
            let (value, price) = (self.simplex.value(at), self.simplex.reduced_cost(at).abs());
            if lo < hi && value < lo as f64 + INTEGRAL {
                self.leanings.push((column.at_most(lo), price));
            } else if lo < hi && value > hi as f64 - INTEGRAL {
                self.leanings.push((column.at_least(hi), price));
            }
        }
    }

    /// Works until that count on whether the relaxation has a solution at this node.
    pub fn check(&mut self, until: u64, cx: &mut Context) -> Result<Finding, Stopped> {
        self.follow_bounds(cx)?;
        let verdict = self.solve(f64::INFINITY, until, cx)?;
        for sign in [1.0, -1.0].into_iter().filter(|_| verdict == Verdict::Infeasible) {
            self.certify(verdict, sign, cx)?;
            let bounds = Bounds { here: &self.bounds, root: &self.root_bounds };
            if let Some(nogood) = self.certificate.nogood(&self.program, bounds) {
                return Ok(Finding::Nogood(nogood));
            }
        }
        Ok(match verdict {
            Verdict::Unfinished => Finding::Unfinished,
            Verdict::Optimal => Finding::Solved,
            _ => Finding::Nothing,
        })
    }

    /// The solution, rounded.
    pub fn values(&self) -> impl Iterator<Item = (Var, i64)> {
        self.program.columns.iter().enumerate().filter_map(|(number, column)| {
            match (*column, self.simplex.value(number).round() as i64) {
                (Column::Value(var), value) => Some((var, value)),
                (Column::Truth(atom), 1) => match atom.fact() {
                    Fact::Equal(var, value) => Some((var, value)),
                    _ => None,
                },
                _ => None,
            }
        })
    }

    /// Says whether the last solution may have ceased to be the best.
    fn follow_bounds(&mut self, cx: &mut Context) -> Result<bool, Stopped> {
        cx.budget.spend(self.bounds.len() / 2)?;
        let (columns, mut is_outdated) = (self.program.columns.iter(), false);
        for (number, (column, known)) in columns.zip(&mut self.bounds).enumerate() {
            let (lo, hi) = column.bounds(cx);
            if (lo, hi) != *known {
                let value = self.simplex.value(number);
                is_outdated |= lo < known.0 || known.1 < hi;
                is_outdated |= value < lo as f64 - INTEGRAL || hi as f64 + INTEGRAL < value;
                *known = (lo, hi);
                self.simplex.set_bounds(number, lo as f64, hi as f64);
            }
        }
        if cx.level() == 0 {
            self.root_bounds.clone_from(&self.bounds);
        }
        Ok(is_outdated)
    }

    fn solve(&mut self, cutoff: f64, until: u64, cx: &mut Context) -> Result<Verdict, Stopped> {
        loop {
            let verdict = self.simplex.solve(cutoff, until, &mut cx.budget)?;
            if verdict == Verdict::Optimal && cx.budget.work() > until {
                return Ok(Verdict::Unfinished);
            } else if verdict != Verdict::Optimal
                || !(self.add_violated_rows(cx)
                    || (self.add_cuts(cx) && self.add_violated_rows(cx)))
            {
                return Ok(verdict);
            }
        }
    }

    /// Whether it is still at work on the root, where it already gives the best bound.
    pub fn is_leading(&self, domains: &Domains) -> bool {
        let bound = domains.min(self.objective);
        let own = self.bound().max(self.estimate.bound.unwrap_or(f64::MIN));
        self.root_bound.is_none() && Some(bound) > self.first_bound && own > bound as f64 - 1.0
    }

    /// The ray of an infeasible verdict may hold with either sign.
    fn certify(&mut self, verdict: Verdict, sign: f64, cx: &mut Context) -> Result<(), Stopped> {
        let has_costs = verdict != Verdict::Infeasible;
        let factor = if has_costs { self.cost_scale } else { sign };
        let unscaled = |(at, raw): (usize, f64)| {
            let (row, scale) = self.active[at];
            (raw.abs() > 1e-13).then_some((row, raw * factor / scale))
        };
        let multipliers: Vec<_> = if has_costs {
            self.simplex.duals().enumerate().filter_map(unscaled).collect()
        } else {
            self.simplex.ray().filter_map(unscaled).collect()
        };
        let work = self.certificate.combine(&self.program, &multipliers, has_costs);
        cx.budget.spend(work + self.bounds.len())
    }

    /// Says whether it added any.
    fn add_violated_rows(&mut self, cx: &mut Context) -> bool {
        let mut violated = Vec::new();
        for (number, row) in self.program.rows.iter().enumerate().filter(|it| !self.is_active[it.0])
        {
            cx.budget.charge(1 + row.terms.len() / 2);
            let excess = row.excess(|at| self.simplex.value(at));
            if excess > VIOLATED && excess > 2.0 * FEASIBLE * row.scale() {
                violated.push((excess * excess / row.squared_length(), number));
            }
        }
        violated.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        violated.truncate(ROWS_PER_ROUND.max(self.active.len() / 2));
        if violated.is_empty() {
            return false;
        }
        let is_tight = self.simplex.tight_rows();
        let (count, tight) =
            (is_tight.len(), is_tight.iter().filter(|&&is_tight| is_tight).count());
        if count > 2 * tight + 32 || count + violated.len() > MOST_ROWS {
            cx.budget.charge(4 * count + self.bounds.len());
            self.active.iter().zip(&is_tight).for_each(|(&(row, _), &it)| self.is_active[row] = it);
            keep(&mut self.active, &is_tight);
            self.simplex.drop_loose_rows();
        }
        violated.truncate(MOST_ROWS - self.active.len());
        for &(_, number) in &violated {
            let row = &self.program.rows[number];
            cx.budget.charge(4 * row.terms.len());
            row.enter(&mut self.simplex);
            self.active.push((number, row.scale()));
            self.is_active[number] = true;
        }
        !violated.is_empty()
    }

    pub fn pick(&mut self, first_auxiliary: Var, domains: &Domains) -> Option<Atom> {
        self.rounding.pick(
            &self.program.columns,
            &self.bounds,
            &self.simplex,
            first_auxiliary,
            domains,
        )
    }
}
