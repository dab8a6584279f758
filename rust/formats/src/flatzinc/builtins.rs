//! The built-in comparisons, sums, connectives and look-ups.

use arcwise_core::model::Relation::{self, Eq, Ge, Gt, Le, Lt, Ne};
use arcwise_core::model::{Element, ExprId, Keys, Node, Range};

use super::builder::{Builder, Rule};
use super::program::Value;
use crate::error::Read;

/// In a sum too large to hold, each term is kept within this. Any array of them then fits.
const LARGEST_TERM: u128 = 1 << 88;

pub const RULES: &[Rule] = &[
    Rule("int_eq", 2, |b, a| relate(b, a, Eq)),
    Rule("int_ne", 2, |b, a| relate(b, a, Ne)),
    Rule("int_le", 2, |b, a| relate(b, a, Le)),
    Rule("int_lt", 2, |b, a| relate(b, a, Lt)),
    Rule("int_ge", 2, |b, a| relate(b, a, Ge)),
    Rule("int_gt", 2, |b, a| relate(b, a, Gt)),
    Rule("int_lin_eq", 3, |b, a| linear(b, a, Eq)),
    Rule("int_lin_ne", 3, |b, a| linear(b, a, Ne)),
    Rule("int_lin_le", 3, |b, a| linear(b, a, Le)),
    Rule("int_lin_lt", 3, |b, a| linear(b, a, Lt)),
    Rule("int_lin_ge", 3, |b, a| linear(b, a, Ge)),
    Rule("int_lin_gt", 3, |b, a| linear(b, a, Gt)),
    Rule("bool2int", 2, |b, a| b.boolean(a[0]).and_then(|_| relate(b, a, Eq))),
    Rule("bool_eq", 2, |b, a| relate_booleans(b, a, Eq)),
    Rule("bool_ne", 2, |b, a| relate_booleans(b, a, Ne)),
    Rule("bool_not", 2, |b, a| relate_booleans(b, a, Ne)),
    Rule("bool_le", 2, |b, a| relate_booleans(b, a, Le)),
    Rule("bool_lt", 2, |b, a| relate_booleans(b, a, Lt)),
    Rule("bool_ge", 2, |b, a| relate_booleans(b, &[a[1], a[0]], Le)),
    Rule("bool_gt", 2, |b, a| relate_booleans(b, &[a[1], a[0]], Lt)),
    Rule("bool_lin_eq", 3, |b, a| linear(b, a, Eq)),
    Rule("bool_lin_ne", 3, |b, a| linear(b, a, Ne)),
    Rule("bool_lin_le", 3, |b, a| linear(b, a, Le)),
    Rule("bool_lin_lt", 3, |b, a| linear(b, a, Lt)),
    Rule("bool_lin_ge", 3, |b, a| linear(b, a, Ge)),
    Rule("bool_lin_gt", 3, |b, a| linear(b, a, Gt)),
    Rule("bool_clause", 2, clause),
    // A connective is listed without its result too, which gives `bool_and_imp(a, b, r)` its meaning.
    Rule("bool_and", 2, both),
    Rule("bool_and", 3, |b, a| both(b, a).and_then(|holds| b.reify(holds, a[2]))),
    Rule("bool_or", 2, either),
    Rule("bool_or", 3, |b, a| either(b, a).and_then(|holds| b.reify(holds, a[2]))),
    Rule("bool_xor", 2, |b, a| relate_booleans(b, a, Ne)),
    Rule("bool_xor", 3, |b, a| relate_booleans(b, a, Ne).and_then(|holds| b.reify(holds, a[2]))),
    Rule("array_bool_and", 1, every),
    Rule("array_bool_and", 2, |b, a| every(b, a).and_then(|holds| b.reify(holds, a[1]))),
    Rule("array_bool_or", 1, some),
    Rule("array_bool_or", 2, |b, a| some(b, a).and_then(|holds| b.reify(holds, a[1]))),
    Rule("array_bool_xor", 1, is_odd),
    Rule("array_int_element", 3, |b, a| element(b, a, 1)),
    Rule("array_bool_element", 3, |b, a| element(b, a, 1)),
    Rule("array_var_int_element", 3, |b, a| element(b, a, 1)),
    Rule("array_var_bool_element", 3, |b, a| element(b, a, 1)),
    Rule("array_var_int_element_nonshifted", 3, |b, a| element(b, a, 1)),
    Rule("array_var_bool_element_nonshifted", 3, |b, a| element(b, a, 1)),
    Rule("arcwise_element", 4, |b, a| b.int(a[3]).and_then(|first| element(b, a, first))),
    Rule("arcwise_element2d", 6, element_2d),
];

fn relate(b: &mut Builder, args: &[Value], relation: Relation) -> Read<ExprId> {
    let (x, y) = (b.expr(args[0])?, b.expr(args[1])?);
    b.compare(x, relation, y)
}

fn relate_booleans(b: &mut Builder, args: &[Value], relation: Relation) -> Read<ExprId> {
    let (x, y) = (b.boolean(args[0])?, b.boolean(args[1])?);
    match relation {
        Le => b.not(x).and_then(|not_x| b.any([not_x, y])),
        Lt => b.not(x).and_then(|not_x| b.all([not_x, y])),
        _ => b.compare(x, relation, y),
    }
}

fn linear(b: &mut Builder, args: &[Value], relation: Relation) -> Read<ExprId> {
    let (weights, items, total) = (b.items(args[0])?, b.items(args[1])?, b.expr(args[2])?);
    b.check_lengths(&[weights.len(), items.len()])?;
    let (mut terms, mut reach) = (Vec::with_capacity(items.len()), 0u64);
    for (&weight, &item) in weights.iter().zip(items) {
        let weight = b.int(weight)?;
        reach = reach.saturating_add(weight.unsigned_abs());
        terms.push((weight, b.expr(item)?));
    }
    // Only weights this heavy can make a sum too large.
    let ranges = terms.iter().map(|&(weight, term)| (weight, b.model.range(term)));
    if reach >= 1 << 56 && Range::of_sum(ranges, 0).is_err() {
        for (weight, term) in &mut terms {
            let most = LARGEST_TERM / u128::from(weight.unsigned_abs().max(1));
            *term = b.confine(*term, most.try_into().unwrap_or(i64::MAX))?;
        }
    }
    let sum = b.push(Node::Linear { terms: terms.into(), constant: 0 })?;
    b.compare(sum, relation, total)
}

fn clause(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let (positive, negative) = (b.items(args[0])?, b.items(args[1])?);
    let mut literals = Vec::with_capacity(positive.len() + negative.len());
    for &item in positive {
        literals.push(b.boolean(item)?);
    }
    for &item in negative {
        literals.push(b.negated(item)?);
    }
    b.any(literals)
}

fn both(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let pair = [b.boolean(args[0])?, b.boolean(args[1])?];
    b.all(pair)
}

fn either(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let pair = [b.boolean(args[0])?, b.boolean(args[1])?];
    b.any(pair)
}

fn every(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    b.each(args[0], Builder::boolean).and_then(|items| b.all(items))
}

fn some(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    b.each(args[0], Builder::boolean).and_then(|items| b.any(items))
}

fn is_odd(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let mut items = b.each(args[0], Builder::boolean)?.into_iter();
    let first = items.next().unwrap_or_else(|| b.truth(false));
    items.try_fold(first, |parity, item| b.compare(parity, Ne, item))
}

/// The index, the entries and the result.
fn element(b: &mut Builder, args: &[Value], first: i64) -> Read<ExprId> {
    let entries = b.exprs(args[1])?;
    let index = b.position(args[0], first, entries.len())?;
    let keys = Keys::Grid([entries.len()].into());
    let element = Element { indices: [index].into(), keys, entries: entries.into(), default: None };
    b.equate(args[2], Node::Element(element.into()))
}

/// Two indices, the range of each, the entries row by row, and the result.
fn element_2d(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let entries = b.exprs(args[4])?;
    let (mut indices, mut shape) = (Vec::new(), Vec::new());
    for (&index, &range) in args[..2].iter().zip(&args[2..4]) {
        let range = b.set(range)?;
        let (first, len) = match *range.intervals() {
            [] => (1, 0),
            [(first, _)] => (first, range.len().min(entries.len() as u64 + 1) as usize),
            _ => return Err(b.refuse("an index set must be a range")),
        };
        indices.push(b.position(index, first, len)?);
        shape.push(len);
    }
    let (keys, entries) = (Keys::Grid(shape.into()), entries.into());
    let element = Element { indices: indices.into(), keys, entries, default: None };
    b.equate(args[5], Node::Element(element.into()))
}
