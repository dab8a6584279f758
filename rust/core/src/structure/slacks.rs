//! Finds the variables that only measure something: slacks, maxima and indicators.
//!
//! Some inequalities push such a variable one way, and all else that reads it would have it go the
//! other. So it can be the least that those inequalities allow.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::definition::{Definition, Need};
use super::rows::{INFINITE, Row, Rows, variable};
use crate::base::Grouped;
use crate::model::{ExprId, IntSet, Model, Node, VarId};

/// By variable, whether anything reads it but rows and the objective, as a term.
fn tangled(model: &Model, rows: &Rows, costs: &[(i64, ExprId)]) -> Vec<bool> {
    let mut is_open = vec![false; model.exprs().len()];
    let roots =
        rows.list.iter().map(|row| row.constraint).chain(model.objective().map(|it| it.expr));
    roots.for_each(|root| is_open[root.index()] = true);
    let mut is_tangled = vec![false; model.exprs().len()];
    model.objectives().iter().skip(1).for_each(|it| is_tangled[it.expr.index()] = true);
    for &(_, term) in rows.list.iter().flat_map(|row| &row.terms).chain(costs) {
        is_tangled[term.index()] |= variable(model, term).is_none();
    }
    for expr in model.exprs().rev() {
        let node = model.node(expr);
        let is_plain = is_open[expr.index()]
            || matches!(node, Node::Linear { .. } | Node::Not(_) | Node::All(_));
        if is_tangled[expr.index()] || !is_plain {
            node.for_each_operand(|operand| is_tangled[operand.index()] = true);
        }
    }
    model.variables().map(|var| is_tangled[model.expr_of(var).index()]).collect()
}

pub fn find(
    model: &Model,
    rows: &Rows,
    domains: &[Arc<IntSet>],
    is_settled: &[bool],
    is_free: impl Fn(VarId) -> bool,
) -> Vec<(VarId, Definition)> {
    let Some((costs, _)) = rows.costs(model) else { return Vec::new() };
    let (is_tangled, mut prices) = (tangled(model, rows, &costs), FxHashMap::default());
    let candidate = |term| {
        let is_plain = |var: &VarId| {
            domains[var.index()].intervals().len() == 1 && domains[var.index()].len() > 1
        };
        variable(model, term)
            .filter(|var| is_free(*var) && !is_tangled[var.index()] && is_plain(var))
    };
    for &(weight, term) in &costs {
        candidate(term)
            .into_iter()
            .for_each(|var| *prices.entry(var).or_insert(0i128) += i128::from(weight));
    }
    let live: Vec<&Row> =
        rows.list.iter().filter(|row| !is_settled[row.constraint.index()]).collect();
    let places = live.iter().enumerate().flat_map(|(at, row)| {
        row.terms
            .iter()
            .filter_map(move |&(weight, term)| Some((candidate(term)?.index(), (at, weight))))
    });
    let places = Grouped::new(domains.len(), places);
    let is_singleton = |var: VarId| places.get(var.index()).len() == 1;
    // A row serves its only candidate, or else those that occur nowhere else if they are few.
    let owners: Vec<Vec<(i64, VarId)>> = live
        .iter()
        .map(|row| {
            let all =
                row.terms.iter().filter_map(|&(weight, term)| Some((weight, candidate(term)?)));
            let is_only = all.clone().nth(1).is_none();
            all.filter(|it| is_only || is_singleton(it.1)).take(3).collect()
        })
        .collect();

    let define = |var: VarId, sign: i64| {
        let price = |var| prices.get(&var).copied().unwrap_or(0);
        let (mut needs, is_pair) = (Vec::new(), domains[var.index()].len() == 2);
        for &(at, weight) in places.get(var.index()) {
            let (row, side) = (live[at], (sign * weight).signum());
            let (end, is_two_sided) =
                (if side > 0 { row.lo } else { row.hi }, row.hi - row.lo < INFINITE / 2);
            if end.abs() == INFINITE {
                continue;
            }
            // The two slacks of an equation take up a shortfall and an excess.
            let partner = match owners[at][..] {
                [(_, only)] if only == var && !is_two_sided => None,
                [a, b]
                    if is_two_sided
                        && sign > 0
                        && a.0 == -b.0
                        && a.0.abs() == 1
                        && price(a.1).min(price(b.1)) >= 0 =>
                {
                    Some(if a.1 == var {
                        b
                    } else if b.1 == var {
                        a
                    } else {
                        return None;
                    })
                }
                _ => return None,
            };
            let rest = partner.map_or(0, |(weight, var)| {
                i128::from(weight) * i128::from(domains[var.index()].nearest(-INFINITE))
            });
            let is_other = |term: &&(i64, _)| {
                variable(model, term.1)
                    .is_none_or(|it| it != var && Some(it) != partner.map(|it| it.1))
            };
            let terms =
                row.terms.iter().filter(is_other).map(|&(weight, term)| (-side * weight, term));
            let (constant, divisor) = (i128::from(side) * (end - rest), weight.abs());
            let need =
                Need { constraint: row.constraint, terms: terms.collect(), constant, divisor };
            let (lo, hi) = domains[var.index()].bounds()?;
            let is_small = i128::from(lo.abs().max(hi.abs())) * i128::from(divisor) < 1 << 59;
            need.bounds(model).filter(|_| is_small && (divisor == 1 || is_pair))?;
            needs.push(need);
        }
        (!needs.is_empty() && price(var) * i128::from(sign) >= 0)
            .then_some((var, Definition::Least { sign, needs }))
    };
    let mut vars: Vec<VarId> = owners.iter().flatten().map(|it| it.1).collect();
    vars.sort_unstable();
    vars.dedup();
    vars.into_iter().filter_map(|var| define(var, 1).or_else(|| define(var, -1))).collect()
}
