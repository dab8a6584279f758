//! The global constraints that the solver's MiniZinc library passes through.
//!
//! A name that starts with `fzn_` has MiniZinc's own arguments. One that starts with `arcwise_`
//! also gets what FlatZinc would lose, such as an array's first index; `arcwise.mzn` declares it.

use std::sync::Arc;

use arcwise_core::model::Relation::{self, Eq, Ge, Gt, Le, Lt, Ne};
use arcwise_core::model::{ExprId, Global, IntSet, Node, VALUE_LIMIT};
use rustc_hash::FxHashSet;

use super::builder::{Builder, Rule};
use super::program::Value;
use crate::error::Read;

pub const RULES: &[Rule] = &[
    Rule("fzn_all_different_int", 1, |b, a| all_different(b, a[0], None)),
    Rule("fzn_alldifferent_except_0", 1, |b, a| {
        all_different(b, a[0], Some(IntSet::interval(0, 0).into()))
    }),
    Rule("fzn_alldifferent_except", 2, |b, a| {
        b.set(a[1]).and_then(|except| all_different(b, a[0], Some(except.clone())))
    }),
    Rule("fzn_all_equal_int", 1, |b, a| over(b, Global::AllEqual, a[0])),
    Rule("arcwise_increasing", 2, |b, a| {
        b.int(a[1]).and_then(|strict| over(b, Global::Increasing { strict: strict != 0 }, a[0]))
    }),
    Rule("fzn_lex_less_int", 2, |b, a| lex_less(b, a, true)),
    Rule("fzn_lex_less_bool", 2, |b, a| lex_less(b, a, true)),
    Rule("fzn_lex_lesseq_int", 2, |b, a| lex_less(b, a, false)),
    Rule("fzn_lex_lesseq_bool", 2, |b, a| lex_less(b, a, false)),
    Rule("fzn_value_precede_int", 3, |b, a| {
        let values = vec![b.int(a[0])?, b.int(a[1])?];
        value_precede(b, values, a[2])
    }),
    Rule("fzn_value_precede_chain_int", 2, |b, a| {
        b.ints(a[0]).and_then(|values| value_precede(b, values, a[1]))
    }),
    Rule("fzn_seq_precede_chain_int", 1, seq_precede_chain),
    Rule("fzn_count_eq", 3, |b, a| count(b, a, Eq)),
    Rule("fzn_count_neq", 3, |b, a| count(b, a, Ne)),
    Rule("fzn_count_leq", 3, |b, a| count(b, a, Le)),
    Rule("fzn_count_lt", 3, |b, a| count(b, a, Lt)),
    Rule("fzn_count_geq", 3, |b, a| count(b, a, Ge)),
    Rule("fzn_count_gt", 3, |b, a| count(b, a, Gt)),
    Rule("fzn_nvalue", 2, |b, a| {
        b.exprs(a[1]).and_then(|items| b.equate(a[0], Node::NValues(items.into())))
    }),
    Rule("arcwise_cardinality", 5, cardinality),
    Rule("arcwise_bin_packing", 5, bin_packing),
    Rule("arcwise_inverse", 4, inverse),
    Rule("arcwise_circuit", 2, |b, a| circuit(b, a, false)),
    Rule("arcwise_subcircuit", 2, |b, a| circuit(b, a, true)),
    Rule("arcwise_disjunctive", 4, disjunctive),
    Rule("arcwise_cumulative", 5, cumulative),
    Rule("arcwise_diffn", 4, diffn),
];

fn global(b: &mut Builder, global: Global, operands: Vec<ExprId>) -> Read<ExprId> {
    b.push(Node::Global(Arc::new(global), operands.into()))
}

fn over(b: &mut Builder, constraint: Global, items: Value) -> Read<ExprId> {
    b.exprs(items).and_then(|items| global(b, constraint, items))
}

fn all_different(b: &mut Builder, items: Value, except: Option<Arc<IntSet>>) -> Read<ExprId> {
    let items = b.exprs(items)?.into();
    b.push(Node::AllDifferent { items, except, strength: b.strength })
}

fn lex_less(b: &mut Builder, args: &[Value], strict: bool) -> Read<ExprId> {
    let (x, y) = (b.exprs(args[0])?, b.exprs(args[1])?);
    // If the common part is equal, the shorter comes first.
    let (common, strict) = (x.len().min(y.len()), x.len() + usize::from(strict) > y.len());
    global(b, Global::LexLess { strict }, [&x[..common], &y[..common]].concat())
}

fn value_precede(b: &mut Builder, mut values: Vec<i64>, items: Value) -> Read<ExprId> {
    let (items, mut seen, mut parts) = (b.exprs(items)?, FxHashSet::default(), Vec::new());
    // A value that must precede itself never occurs, and so nor does any after it.
    if let Some(again) = values.iter().position(|&value| !seen.insert(value)) {
        let first = values.iter().take_while(|&&value| value != values[again]).count();
        let barred = Arc::new(values[first..].iter().copied().collect::<IntSet>());
        b.expand(items.len().saturating_mul(barred.intervals().len()))?;
        for &item in &items {
            let is_barred = b.push(Node::In(item, barred.clone()))?;
            parts.push(b.not(is_barred)?);
        }
        values.truncate(first);
    }
    parts.push(global(b, Global::ValuePrecede { values: values.into() }, items)?);
    b.all(parts)
}

/// No item is more than one above the greatest before it. That is linear in size, where
/// `ValuePrecede` would take a Boolean for each item and value.
fn seq_precede_chain(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let (mut greatest, one, mut steps) = (b.constant(0), b.constant(1), Vec::new());
    for item in b.exprs(args[0])? {
        let next = b.plus(greatest, one)?;
        greatest = b.push(Node::Max([greatest, item].into()))?;
        steps.push(b.compare(greatest, Le, next)?);
    }
    b.all(steps)
}

/// `args[2] relation` the number of `args[0]` that equal `args[1]`.
fn count(b: &mut Builder, args: &[Value], relation: Relation) -> Read<ExprId> {
    let mut operands = b.exprs(args[0])?;
    operands.push(b.expr(args[1])?);
    let (limit, count) = (b.expr(args[2])?, b.push(Node::Count(operands.into()))?);
    b.compare(limit, relation, count)
}

fn limits(b: &mut Builder, least: Value, most: Value) -> Read<Vec<[ExprId; 2]>> {
    let (least, most) = (b.exprs(least)?, b.exprs(most)?);
    b.check_lengths(&[least.len(), most.len()])?;
    Ok(least.into_iter().zip(most).map(Into::into).collect())
}

/// The items, the values, the least and the greatest counts, and whether other values are barred.
fn cardinality(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let (items, cover, limits) =
        (b.exprs(args[0])?, b.ints(args[1])?, limits(b, args[2], args[3])?);
    b.check_lengths(&[cover.len(), limits.len()])?;
    let (mut operands, mut values, mut parts) = (items.clone(), Vec::new(), Vec::new());
    let mut seen = FxHashSet::default();
    for (value, [least, most]) in cover.into_iter().zip(limits) {
        if seen.insert(value) {
            values.push(value);
            operands.extend([least, most]);
        } else {
            b.expand(items.len())?;
            let counted = [&items[..], &[b.constant(value)]].concat();
            let count = b.push(Node::Count(counted.into()))?;
            parts.extend([b.compare(least, Le, count)?, b.compare(count, Le, most)?]);
        }
    }
    if b.int(args[4])? != 0 {
        let allowed = Arc::new(values.iter().copied().collect::<IntSet>());
        for item in items {
            parts.push(b.push(Node::In(item, allowed.clone()))?);
        }
    }
    parts.push(global(b, Global::Cardinality { values: values.into() }, operands)?);
    b.all(parts)
}

fn positions(b: &mut Builder, items: Value, first: Value, len: usize) -> Read<Vec<ExprId>> {
    let first = b.int(first)?;
    b.each(items, |b, item| b.position(item, first, len))
}

/// Each item's bin, the sizes, the least and the greatest loads, and the first bin.
fn bin_packing(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let (sizes, limits) = (b.ints(args[1])?, limits(b, args[2], args[3])?);
    let bins = positions(b, args[0], args[4], limits.len())?;
    b.check_lengths(&[bins.len(), sizes.len()])?;
    global(b, Global::BinPacking { sizes: sizes.into() }, [&bins, limits.as_flattened()].concat())
}

/// Two arrays, then the first index of each.
fn inverse(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let len = b.items(args[0])?.len();
    let (f, g) = (positions(b, args[0], args[3], len)?, positions(b, args[1], args[2], len)?);
    if g.len() == len { global(b, Global::Inverse, [f, g].concat()) } else { Ok(b.truth(false)) }
}

/// The successors, and the first node.
fn circuit(b: &mut Builder, args: &[Value], is_partial: bool) -> Read<ExprId> {
    let len = b.items(args[0])?.len();
    let successors = positions(b, args[0], args[1], len)?;
    // In MiniZinc's circuit no node is its own successor, even if it is the only one.
    if len == 1 && !is_partial {
        return Ok(b.truth(false));
    }
    global(b, Global::Circuit { is_partial }, successors)
}

/// The operands of tasks. An empty list of presences stands for all true.
fn tasks(
    b: &mut Builder,
    starts: Value,
    durations: Value,
    present: &[ExprId],
) -> Read<Vec<ExprId>> {
    let (starts, durations) = (b.exprs(starts)?, b.exprs(durations)?);
    let present =
        if present.is_empty() { vec![b.truth(true); starts.len()] } else { present.to_vec() };
    b.check_lengths(&[starts.len(), durations.len(), present.len()])?;
    let mut operands = Vec::new();
    for ((mut start, mut duration), present) in starts.into_iter().zip(durations).zip(present) {
        let mut end = b.plus(start, duration)?;
        if !b.model.range(end).is_narrow() {
            start = b.confine(start, VALUE_LIMIT / 2)?;
            duration = b.confine(duration, VALUE_LIMIT / 2)?;
            end = b.plus(start, duration)?;
        }
        operands.extend([start, duration, end, present]);
    }
    Ok(operands)
}

/// The starts, the durations, the presences, and whether it is strict.
fn disjunctive(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let (present, strict) = (b.each(args[2], Builder::boolean)?, b.int(args[3])? != 0);
    let tasks = tasks(b, args[0], args[1], &present)?;
    global(b, Global::NoOverlap { strict }, tasks)
}

/// The starts, the durations, the presences, the demands and the capacity.
fn cumulative(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let (present, demands) = (b.each(args[2], Builder::boolean)?, b.exprs(args[3])?);
    let (tasks, capacity) = (tasks(b, args[0], args[1], &present)?, b.expr(args[4])?);
    b.check_lengths(&[tasks.len(), 4 * demands.len()])?;
    global(b, Global::Cumulative, [tasks, demands, vec![capacity]].concat())
}

/// The origins on each axis, then the sizes. A rectangle without area may lie anywhere.
fn diffn(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let (xs, ys) = (tasks(b, args[0], args[2], &[])?, tasks(b, args[1], args[3], &[])?);
    b.check_lengths(&[xs.len(), ys.len()])?;
    global(b, Global::NoOverlap2d, [xs, ys].concat())
}
