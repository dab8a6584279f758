//! Finds Booleans of which exactly one, or at most one, is true. Together they make one choice.

use std::sync::Arc;

use super::rows::{Row, Rows, variable};
use crate::model::{ExprId, IntSet, Model, VarId};

pub struct Choice {
    pub constraint: ExprId,
    /// Each Boolean with the value that it has when it is the one chosen.
    pub options: Vec<(VarId, i64)>,
    /// The positions that may be chosen. The one after the last stands for none.
    pub domain: IntSet,
}

/// No two share a Boolean, and none has one of the first variables, which are given. Marks
/// the constraints that they stand for.
pub fn find(
    model: &Model,
    rows: &Rows,
    given: usize,
    domains: &[Arc<IntSet>],
    is_settled: &mut [bool],
) -> Vec<Choice> {
    let (mut is_taken, mut choices) = (vec![false; domains.len()], Vec::new());
    is_taken[..given].fill(true);
    for needs_one in [true, false] {
        for row in rows.list.iter().filter(|row| row.terms.len() > 1) {
            let choice =
                [1, -1].into_iter().find_map(|sign| read(model, row, sign, needs_one, domains));
            let Some(choice) = choice else { continue };
            let is_new =
                |&&(var, _): &&(VarId, i64)| !std::mem::replace(&mut is_taken[var.index()], true);
            let taken = choice.options.iter().take_while(is_new).count();
            if taken == choice.options.len() {
                is_settled[row.constraint.index()] = true;
                choices.push(choice);
            } else {
                choice.options[..taken].iter().for_each(|(var, _)| is_taken[var.index()] = false);
            }
        }
    }
    choices
}

/// Reads the row, times the sign, as a count of literals.
fn read(
    model: &Model,
    row: &Row,
    sign: i64,
    needs_one: bool,
    domains: &[Arc<IntSet>],
) -> Option<Choice> {
    let negated = row.terms.iter().filter(|term| sign * term.0 < 0).count() as i128;
    let (lo, hi) = if sign > 0 { (row.lo, row.hi) } else { (-row.hi, -row.lo) };
    // An implication or a pair in conflict is no choice that a modeller would have meant.
    let is_meant = needs_one || (negated == 0 && row.terms.len() > 2);
    if hi + negated != 1 || (lo + negated).max(0) != needs_one.into() || !is_meant {
        return None;
    }
    let literal = |&(weight, term): &(i64, _)| {
        let is_boolean = weight.abs() == 1 && model.range(term).require_boolean().is_ok();
        Some((variable(model, term).filter(|_| is_boolean)?, i64::from(sign * weight > 0)))
    };
    let options: Vec<(VarId, i64)> = row.terms.iter().map(literal).collect::<Option<_>>()?;
    let allows = |at: i64, is_chosen: bool| {
        let (var, value) = options[at as usize];
        domains[var.index()].contains(if is_chosen { value } else { 1 - value })
    };
    let positions = 0..options.len() as i64;
    let forced: Vec<i64> = positions.clone().filter(|&at| !allows(at, false)).collect();
    let none = (!needs_one).then_some(positions.end);
    let domain: IntSet = match forced[..] {
        [] => positions.filter(|&at| allows(at, true)).chain(none).collect(),
        [only] => IntSet::interval(only, only),
        _ => return None,
    };
    (!domain.is_empty()).then_some(Choice { constraint: row.constraint, options, domain })
}
