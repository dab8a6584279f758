//! Chooses the column to round, and leads the search to a solution that is whole.

use std::cmp::Reverse;

use super::program::Column;
use super::pseudo_costs::{INTEGRAL, PseudoCosts, ROUNDS_UP};
use crate::kernel::{Atom, Domains, Var};
use crate::lp::simplex::Simplex;

/// A wider column's values would be refuted one at a time. So it comes last on the way to a whole
/// solution, or not at all if it is the compiler's own, which the model's variables settle.
const WIDE: i64 = 1 << 10;

/// A rounding, until what its two branches did to the bound is known.
struct Trial {
    column: usize,
    /// The branch that rounds down, and by how much it does.
    down: Atom,
    fraction: f64,
    objective: f64,
    level: usize,
    is_first_known: bool,
}

pub struct Rounding {
    pseudo_costs: PseudoCosts,
    trials: Vec<Trial>,
    /// Once the relaxation's solution is whole: the decisions left that lead there, the next last,
    /// and the level at which that is due.
    route: Vec<Atom>,
    route_level: usize,
}

impl Rounding {
    pub fn new(columns: usize) -> Self {
        let pseudo_costs = PseudoCosts::new(columns);
        Self { pseudo_costs, trials: Vec::new(), route: Vec::new(), route_level: 0 }
    }

    /// The first node after a decision, or after its refutation, shows what that was worth.
    pub fn observe(&mut self, objective: f64, domains: &Domains) {
        while self.trials.pop_if(|trial| trial.level > domains.level()).is_some() {}
        let Some(trial) = self.trials.last_mut() else { return };
        let is_refuted = trial.level == domains.level();
        let is_new = is_refuted || !std::mem::replace(&mut trial.is_first_known, true);
        if is_new && !domains.is_open(trial.down) {
            let is_up = domains.is_false(trial.down);
            self.pseudo_costs.note(
                trial.column,
                trial.fraction,
                is_up,
                objective - trial.objective,
            );
        }
        self.trials.pop_if(|_| is_refuted);
    }

    /// Whether the search is still heading for a whole solution, so that solving again is no use.
    pub fn is_on_route(&mut self, domains: &Domains) -> bool {
        while self.route.pop_if(|&mut atom| domains.is_true(atom)).is_some() {}
        let is_open = self.route.last().is_some_and(|&atom| domains.is_open(atom));
        if !is_open || domains.level() != self.route_level {
            self.route.clear();
        }
        !self.route.is_empty()
    }

    fn follow_route(&mut self) -> Option<Atom> {
        self.route_level += 1;
        self.route.pop()
    }

    /// Rounds the fractional column that promises the most either way, 0/1 columns first. If there
    /// is none, heads for the relaxation's solution.
    pub fn pick(
        &mut self,
        columns: &[Column],
        bounds: &[(i64, i64)],
        simplex: &Simplex,
        first_auxiliary: Var,
        domains: &Domains,
    ) -> Option<Atom> {
        if self.is_on_route(domains) {
            return self.follow_route();
        }
        let (mut best, mut best_score, mut whole) = (None, (false, 0.0), Vec::new());
        for (column, &(lo, hi)) in bounds.iter().enumerate().filter(|(_, it)| it.0 < it.1) {
            let value = simplex.value(column).clamp(lo as f64, hi as f64);
            let fraction = value - value.floor();
            if fraction.min(1.0 - fraction) < INTEGRAL {
                let value = value.round() as i64;
                let is_own =
                    matches!(columns[column], Column::Value(var) if var >= first_auxiliary);
                let rank = (hi - lo <= WIDE, hi - lo == 1, value > lo);
                whole.extend((rank.0 || !is_own).then_some((rank, Reverse(column), value)));
                continue;
            }
            let score = (hi - lo == 1, self.pseudo_costs.promise(column, fraction));
            if score > best_score {
                (best, best_score) = (Some((column, value.floor() as i64, fraction)), score);
            }
        }
        let Some((column, below, fraction)) = best else {
            whole.sort_unstable();
            let sides = |(_, Reverse(at), value): (_, Reverse<usize>, i64)| {
                [columns[at].at_most(value), columns[at].at_least(value)]
            };
            self.route =
                whole.into_iter().flat_map(sides).filter(|&it| domains.is_open(it)).collect();
            self.route_level = domains.level();
            return self.follow_route();
        };
        let down = Some(columns[column].at_most(below)).filter(|&down| domains.is_open(down))?;
        let (objective, level) = (simplex.objective(), domains.level());
        self.trials.push(Trial { column, down, fraction, objective, level, is_first_known: false });
        Some(if fraction > ROUNDS_UP { !down } else { down })
    }
}
