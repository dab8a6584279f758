//! The linear side of a model, noted down while it is lowered. The objective's
//! terms and the linear relaxation are read from it.

use rustc_hash::FxHashMap;

use super::Compiler;
use super::sum::{Comparison, Sum, Test};
use crate::base::Grouped;
use crate::cp::constraints::binary::Relation;
use crate::cp::constraints::linear::{LongSum, SumBounds, Term};
use crate::kernel::{Atom, Domains, Kernel, Origin, PropagatorId, Var, View, gcd};

/// Past this many terms and atoms there is no relaxation, and only an objective needs equations.
const MOST_NOTED: usize = 1 << 18;
const MOST_PAIRS: u64 = 36;
const MOST_EXPANDING_WORK: u64 = 1 << 23;
/// Sums of costs stay well within an `i64`.
const LARGEST_COST: f64 = (1u64 << 56) as f64;

#[derive(Debug, Default)]
pub struct LinearRows {
    /// Those that hold without condition.
    pub comparisons: Vec<Comparison>,
    /// Those of more than two terms that hold under a condition.
    pub implied: Vec<(Atom, Comparison)>,
    pub clauses: Vec<Vec<Atom>>,
    /// An index and a result, with the pairs of their values in order.
    pub look_ups: Vec<([Var; 2], Vec<[i64; 2]>)>,
    pub all_different: Vec<Vec<View>>,
    /// The successors of each circuit, partial or not.
    pub tours: Vec<Vec<View>>,
    /// The 0/1 views that stand for atoms.
    pub indicators: FxHashMap<Atom, View>,
    pub size: usize,
    implied_size: usize,
    has_objective: bool,
}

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

impl LinearRows {
    pub fn new(has_objective: bool) -> Self {
        Self { has_objective, ..Self::default() }
    }

    pub fn is_whole(&self) -> bool {
        self.size <= MOST_NOTED
    }

    /// Says whether there is room for something of that size.
    pub fn admit(&mut self, size: usize) -> bool {
        self.size += size;
        self.is_whole()
    }

    /// Notes a table if it makes the variable with the wider range a function of the other.
    pub fn note_pairs(
        &mut self,
        vars: [Var; 2],
        pairs: impl ExactSizeIterator<Item = [i64; 2]>,
        domains: &Domains,
    ) {
        let [first, second] = vars.map(|var| domains.bounds(var)).map(|(lo, hi)| hi - lo);
        let (index, result) = if first <= second { (0, 1) } else { (1, 0) };
        if pairs.len() as u64 > domains.size(vars[index]) {
            return;
        }
        let mut pairs: Vec<_> = pairs.map(|pair| [pair[index], pair[result]]).collect();
        pairs.sort_unstable();
        if pairs.is_sorted_by(|a, b| a[0] < b[0]) && self.admit(pairs.len()) {
            self.look_ups.push(([vars[index], vars[result]], pairs));
        }
    }

    /// Notes what a relation on few values forbids.
    pub fn note_relation(&mut self, relation: &Relation, domains: &Domains) {
        let [x, y] = relation.vars;
        if domains.size(x) * domains.size(y) > MOST_PAIRS || !self.is_whole() {
            return;
        }
        let slot = |var, value| domains.slot_of(var, value).expect("it has slots");
        for a in domains.values(x.view()) {
            for b in domains.values(y.view()).filter(|&b| !relation.allows(slot(x, a), slot(y, b)))
            {
                self.size += 2;
                self.clauses.push(vec![x.not_equal(a), y.not_equal(b)]);
            }
        }
    }

    pub fn note_comparison(&mut self, condition: Atom, comparison: &Comparison) {
        let Comparison { terms, test, .. } = comparison;
        if *test == Test::NotEqual {
            return;
        }
        if condition == Atom::TRUE {
            if self.admit(terms.len()) || (self.has_objective && *test == Test::Equal) {
                self.comparisons.push(comparison.clone());
            }
        } else if terms.len() > 2 && self.implied_size < MOST_NOTED {
            // These are the weakest rows, so they are never what crowds the others out.
            self.implied_size += terms.len();
            self.implied.push((condition, comparison.clone()));
        }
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

/// Posts `Σ terms <= total` at the root of a search. The sum must stay within `i64`. What it
/// needs to track its terms is never freed.
pub fn post_at_most(
    terms: Box<[Term<i64>]>,
    total: i64,
    may_track: bool,
    kernel: &mut Kernel,
) -> PropagatorId {
    let condition = Atom::TRUE;
    if may_track && LongSum::suits(&terms, &kernel.cx) {
        let sum = LongSum::new(condition, terms, total, &mut kernel.cx);
        kernel.add_propagator(sum, Origin::NONE);
    } else {
        kernel.add_propagator(SumBounds::<_, _, false> { condition, terms, total }, Origin::NONE);
    }
    kernel.last_propagator()
}
