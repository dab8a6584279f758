//! The built-ins on sets, all of which are fixed.

use std::cmp::Ordering;

use arcwise_core::model::{ExprId, IntSet, Node, Relation};

use super::builder::{Builder, Rule};
use super::program::Value;
use crate::error::Read;

pub const RULES: &[Rule] = &[
    Rule("set_in", 2, member),
    Rule("set_card", 2, cardinality),
    Rule("set_eq", 2, |b, a| test(b, a, |s| s[0] == s[1])),
    Rule("set_ne", 2, |b, a| test(b, a, |s| s[0] != s[1])),
    Rule("set_le", 2, |b, a| test(b, a, |s| order(s[0], s[1]).is_le())),
    Rule("set_lt", 2, |b, a| test(b, a, |s| order(s[0], s[1]).is_lt())),
    Rule("set_subset", 2, |b, a| test(b, a, |s| s[0].intersection(s[1]) == *s[0])),
    Rule("set_superset", 2, |b, a| test(b, a, |s| s[0].intersection(s[1]) == *s[1])),
    Rule("set_intersect", 3, |b, a| test(b, a, |s| s[0].intersection(s[1]) == *s[2])),
    Rule("set_union", 3, |b, a| test(b, a, |s| union(s[0], s[1]) == *s[2])),
    Rule("set_diff", 3, |b, a| test(b, a, |s| difference(s[0], s[1]) == *s[2])),
    Rule("set_symdiff", 3, |b, a| test(b, a, |s| symmetric_difference(s[0], s[1]) == *s[2])),
    Rule("array_set_element", 3, element),
    Rule("array_var_set_element", 3, element),
    Rule("array_var_set_element_nonshifted", 3, element),
];

fn member(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let (item, set) = (b.expr(args[0])?, b.set(args[1])?);
    match args[0].constant() {
        Some(value) => Ok(b.truth(set.contains(value))),
        None => b.push(Node::In(item, set.clone())),
    }
}

fn cardinality(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let (set, size) = (b.set(args[0])?, b.expr(args[1])?);
    match set.len().try_into() {
        Ok(len) => b.compare_to(size, Relation::Eq, len),
        Err(_) => Ok(b.truth(false)),
    }
}

fn test(b: &mut Builder, args: &[Value], holds: fn(&[&IntSet]) -> bool) -> Read<ExprId> {
    let sets = args.iter().map(|&set| Ok(&**b.set(set)?)).collect::<Read<Vec<_>>>()?;
    Ok(b.truth(holds(&sets)))
}

fn element(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let (index, entries) = (b.expr(args[0])?, b.each(args[1], Builder::set)?);
    let wanted = b.set(args[2])?;
    let positions = (1..).zip(entries).filter(|&(_, entry)| entry == wanted);
    b.push(Node::In(index, positions.map(|(position, _)| position).collect::<IntSet>().into()))
}

fn union(a: &IntSet, b: &IntSet) -> IntSet {
    IntSet::from_intervals([a.intervals(), b.intervals()].concat())
}

fn difference(a: &IntSet, b: &IntSet) -> IntSet {
    // A complement cannot reach the greatest integer.
    let top = i64::MAX;
    let others = union(&b.complement(i64::MIN, top - 1), &IntSet::interval(top, top));
    let last = if b.contains(top) { top - 1 } else { top };
    IntSet::from_intervals(a.intersection(&others).within(i64::MIN, last))
}

fn symmetric_difference(a: &IntSet, b: &IntSet) -> IntSet {
    union(&difference(a, b), &difference(b, a))
}

/// The order of the sorted lists of members, without listing them.
fn order(a: &IntSet, b: &IntSet) -> Ordering {
    let Some((first, _)) = symmetric_difference(a, b).bounds() else { return Ordering::Equal };
    let is_a_less = match a.contains(first) {
        true => b.at_or_after(first).is_some(),
        false => a.at_or_after(first).is_none(),
    };
    if is_a_less { Ordering::Less } else { Ordering::Greater }
}
