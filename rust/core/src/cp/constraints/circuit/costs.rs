//! Finds the circuits whose legs the objective adds up as look-ups, and bounds them by assignment.

use rustc_hash::FxHashMap;

use super::assignment::Assignment;
use crate::cp::compile::{Compiler, Costs, post_at_most};
use crate::cp::constraints::linear::Term;
use crate::cp::constraints::routes::lengths::Lengths;
use crate::kernel::{Atom, Var, View};
use crate::model::Matrix;

/// The index of a look-up, and its result for each value of that.
type LookUps<'a> = FxHashMap<Var, (Var, &'a [[i64; 2]])>;

/// The lengths of a tour's legs, less each node's cost of staying out; the sum of those costs;
/// and the objective's other terms. `None` unless most of its nodes have a cost.
fn split(
    tour: &[View],
    costs: &Costs,
    look_ups: &LookUps,
) -> Option<(Lengths, i64, Vec<Term<i64>>)> {
    let nodes: FxHashMap<Var, usize> = tour.iter().map(|it| it.var()).zip(0..).collect();
    let leg_of = |term: &Term<i64>| {
        let &(index, pairs) = look_ups.get(&term.signed.var())?;
        Some((*nodes.get(&index)?, pairs, term.signed.orient(term.weight)))
    };
    let (count, legs) = (tour.len(), Vec::from_iter(costs.terms.iter().filter_map(leg_of)));
    if count < 3 || 2 * legs.len() < count {
        return None;
    }
    let mut cells = vec![0i64; count * count];
    for (node, pairs, weight) in legs {
        for &[index, result] in pairs {
            if let Some(next) =
                usize::try_from(tour[node].of_var(index)).ok().filter(|&it| it < count)
            {
                let cell = &mut cells[next * count + node];
                *cell = cell.checked_add(weight.checked_mul(result)?)?;
            }
        }
    }
    let idle = |at: usize| cells[at % count * (count + 1)];
    let table = Matrix::new(count, (0..cells.len()).map(|at| cells[at].saturating_sub(idle(at))));
    let rest = costs.terms.iter().filter(|term| leg_of(term).is_none()).copied().collect();
    let all_idle =
        (0..count).try_fold(0i32, |sum, node| sum.checked_add(idle(node).try_into().ok()?));
    Some((Lengths::of_table(table.ok()?), all_idle?.into(), rest))
}

impl Compiler<'_> {
    /// `objective` is to be minimised, and equals the costs.
    pub fn bound_tours(&mut self, objective: View, costs: &Costs) {
        let Some(rows) = self.linear_rows.take_if(|rows| !rows.tours.is_empty()) else { return };
        let look_ups =
            rows.look_ups.iter().map(|([index, result], it)| (*result, (*index, &it[..])));
        let look_ups: LookUps = look_ups.collect();
        for tour in
            rows.tours.iter().filter(|tour| !self.fleets.has_bound(tour)).collect::<Vec<_>>()
        {
            self.kernel.cx.budget.charge(4 * (tour.len() + costs.terms.len()));
            let Some((lengths, idle, rest)) = split(tour, costs, &look_ups) else { continue };
            self.kernel.cx.budget.charge(4 * tour.len().pow(2));
            let legs = self.less(objective + -(costs.constant + idle), rest);
            if let Some(mut assignment) = Assignment::new(tour, lengths, legs) {
                // Backtracking has the linear relaxation, which this would only slow.
                assignment.serves_backtracking = false;
                self.post_paced(Atom::TRUE, assignment);
            }
        }
        self.linear_rows = Some(rows);
    }

    /// A view of `whole - Σ terms`.
    fn less(&mut self, whole: View, mut terms: Vec<Term<i64>>) -> View {
        if terms.is_empty() {
            return whole;
        }
        let (lo, hi) = terms.iter().fold(self.bounds(whole), |(lo, hi), term| {
            let (least, most) = self.bounds(term.signed.view());
            (lo - term.weight * most, hi - term.weight * least)
        });
        let rest = self.kernel.cx.new_var(lo, hi);
        terms.extend([rest.plus(), -whole.signed].map(|signed| Term { weight: 1, signed }));
        let mirrored = terms.iter().map(|term| Term { signed: -term.signed, ..*term }).collect();
        post_at_most(terms.into(), whole.offset, true, self.kernel);
        post_at_most(mirrored, -whole.offset, true, self.kernel);
        rest.view()
    }
}
