//! The objective as a weighted sum, with each variable that is a sum replaced by its terms.

use super::Compiler;
use super::sum::{Comparison, Sum, Test};
use crate::base::Grouped;
use crate::cp::constraints::linear::Term;
use crate::kernel::{Domains, Var, View, gcd};

const MOST_EXPANDING_WORK: u64 = 1 << 23;
/// Sums of costs stay well within an `i64`.
const LARGEST_COST: f64 = (1u64 << 56) as f64;

/// The objective to minimise, as `constant + Σ terms`.
#[derive(Clone, Debug)]
pub struct Costs {
    pub terms: Vec<Term<i64>>,
    pub constant: i64,
}

impl Costs {
    /// The greatest common divisor of the weights.
    pub fn step(&self) -> i64 {
        self.terms.iter().fold(0, |divisor, term| gcd(term.weight.into(), divisor)).max(1) as i64
    }
}

impl Compiler<'_> {
    /// Replaces each variable of the objective that is a sum by its terms. The variables replaced
    /// go to `defined`.
    pub fn expand_objective(&mut self, objective: View, defined: &mut Vec<Var>) -> Option<Costs> {
        let (linear_rows, cx) = (self.linear_rows.as_ref()?, &mut self.kernel.cx);
        let equations =
            linear_rows.comparisons.iter().enumerate().filter(|it| it.1.test == Test::Equal);
        let wholes: Vec<_> = equations
            .flat_map(|(at, it)| wholes_of(it, cx).map(move |var| (var.index(), at)))
            .collect();
        let equations = Grouped::new(cx.var_count(), wholes.iter().copied());
        let give_up_at = cx.budget.work() + MOST_EXPANDING_WORK;
        let mut is_replaced = vec![false; cx.var_count()];
        let (mut unread, mut sum) = (Sum::of([(1, objective)]), Sum::default());
        while let Some(term) = unread.terms.pop() {
            let var = term.signed.var();
            if cx.budget.work() > give_up_at {
                sum.terms.push(term);
                continue;
            }
            let is_fresh = |equation: &&Comparison| {
                equation.terms.iter().all(|it| !is_replaced[it.signed.var().index()])
            };
            let candidates =
                equations.get(var.index()).iter().map(|&at| &linear_rows.comparisons[at]);
            cx.budget.charge(candidates.clone().map(|it| 4 * it.terms.len()).sum());
            let equation = candidates.filter(is_fresh).max_by_key(|equation| equation.terms.len());
            let Some(Comparison { terms, total, .. }) =
                equation.filter(|_| (term.weight.abs() as f64) < LARGEST_COST)
            else {
                sum.terms.push(term);
                continue;
            };
            is_replaced[var.index()] = true;
            defined.push(var);
            let scale = if terms.iter().any(|it| it.signed == term.signed) {
                term.weight
            } else {
                -term.weight
            };
            sum.constant = sum.constant.checked_add(scale.checked_mul(*total)?)?;
            for part in terms.iter().filter(|it| it.signed.var() != var) {
                unread
                    .terms
                    .push(Term { weight: (-scale).checked_mul(part.weight)?, signed: part.signed });
            }
        }
        sum.constant = sum.constant.checked_add(unread.constant)?;
        let reach = |term: &Term<i128>| {
            let (lo, hi) = cx.bounds(term.signed.var());
            (term.weight as f64).abs() * (lo.abs().max(hi.abs()) + 1) as f64
        };
        let (lo, hi) = (cx.min(objective) as f64, cx.max(objective) as f64);
        let magnitude = sum.terms.iter().map(reach).sum::<f64>() + (sum.constant as f64).abs();
        if magnitude >= LARGEST_COST || lo.abs().max(hi.abs()) > 16.0 * LARGEST_COST {
            return None;
        }
        sum.normalise(cx);
        let terms = sum.terms.iter().map(|it| Term { weight: it.weight as i64, signed: it.signed });
        Some(Costs { terms: terms.collect(), constant: sum.constant as i64 })
    }
}

/// The variables that an equation may be there to define: those of unit weight that range about
/// as widely as any term.
fn wholes_of<'a>(
    equation: &'a Comparison,
    domains: &'a Domains,
) -> impl Iterator<Item = Var> + use<'a> {
    let width = |term: &Term<i128>| {
        let (lo, hi) = domains.bounds(term.signed.var());
        term.weight * i128::from(hi - lo)
    };
    let widest = equation.terms.iter().map(width).max().unwrap_or(0);
    let is_whole = move |term: &&Term<i128>| term.weight == 1 && width(term) >= widest.max(2);
    let is_clear = equation.terms.iter().filter(is_whole).count() == 1;
    equation.terms.iter().filter(is_whole).filter(move |_| is_clear).map(|term| term.signed.var())
}
