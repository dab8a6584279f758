//! The built-in functions on integers.
//!
//! The model refuses a product or a power whose range is too wide. Here the result is a variable,
//! which is never too wide, so the constraint can be stated in other terms and lose no solution.

use arcwise_core::model::Operator::{self, Power, Product, TruncDiv, TruncMod};
use arcwise_core::model::Relation::{Eq, Gt, Le, Lt, Ne};
use arcwise_core::model::{ExprId, Node, Range, VALUE_LIMIT};

use super::builder::{Builder, Rule};
use super::program::Value;
use crate::error::Read;

/// With a greater exponent, only -1, 0 and 1 have a power within the limit.
const GREATEST_EXPONENT: i64 = VALUE_LIMIT.ilog2() as i64;

pub const RULES: &[Rule] = &[
    Rule("int_plus", 3, |b, a| sum(b, [a[0], a[1]], a[2])),
    Rule("int_minus", 3, |b, a| sum(b, [a[1], a[2]], a[0])),
    Rule("int_negate", 2, |b, a| sum(b, [a[0], a[1]], Value::Int(0))),
    Rule("int_times", 3, |b, a| operands(b, a).and_then(|xyz| product(b, xyz))),
    Rule("int_div", 3, |b, a| operands(b, a).and_then(|xyz| operation(b, TruncDiv, xyz))),
    Rule("int_mod", 3, |b, a| operands(b, a).and_then(|xyz| operation(b, TruncMod, xyz))),
    Rule("int_pow", 3, |b, a| operands(b, a).and_then(|xyz| power(b, xyz))),
    Rule("int_pow_fixed", 3, |b, a| operands(b, a).and_then(|xyz| power(b, xyz))),
    Rule("int_abs", 2, |b, a| b.expr(a[0]).and_then(|x| b.equate(a[1], Node::Abs(x)))),
    Rule("int_min", 3, |b, a| extreme_of_two(b, a, Node::Min)),
    Rule("int_max", 3, |b, a| extreme_of_two(b, a, Node::Max)),
    Rule("array_int_minimum", 2, |b, a| extreme(b, a, Node::Min)),
    Rule("array_int_maximum", 2, |b, a| extreme(b, a, Node::Max)),
];

fn operands(b: &mut Builder, args: &[Value]) -> Read<[ExprId; 3]> {
    Ok([b.expr(args[0])?, b.expr(args[1])?, b.expr(args[2])?])
}

fn sum(b: &mut Builder, [x, y]: [Value; 2], result: Value) -> Read<ExprId> {
    let terms = [(1, b.expr(x)?), (1, b.expr(y)?)].into();
    b.equate(result, Node::Linear { terms, constant: 0 })
}

fn extreme_of_two(b: &mut Builder, args: &[Value], of: fn(Box<[ExprId]>) -> Node) -> Read<ExprId> {
    let items = [b.expr(args[0])?, b.expr(args[1])?];
    b.equate(args[2], of(items.into()))
}

fn extreme(b: &mut Builder, args: &[Value], of: fn(Box<[ExprId]>) -> Node) -> Read<ExprId> {
    let items = b.exprs(args[1])?;
    if items.is_empty() { Ok(b.truth(false)) } else { b.equate(args[0], of(items.into())) }
}

fn operation(b: &mut Builder, operator: Operator, [x, y, z]: [ExprId; 3]) -> Read<ExprId> {
    let result = b.push(Node::Arithmetic(operator, [x, y]))?;
    b.compare(z, Eq, result)
}

fn fits(b: &Builder, operator: Operator, operands: [ExprId; 2]) -> bool {
    Range::of(&Node::Arithmetic(operator, operands), |&operand| b.model.range(operand)).is_ok()
}

fn product(b: &mut Builder, [x, y, z]: [ExprId; 3]) -> Read<ExprId> {
    let width = |expr| b.bounds(expr).1.abs_diff(b.bounds(expr).0);
    let (wider, other) = if width(x) < width(y) { (y, x) } else { (x, y) };
    if [x, y].iter().all(|&factor| b.model.range(factor).require_boolean().is_ok()) {
        let both = b.all([x, y])?;
        return b.compare(z, Eq, both);
    } else if fits(b, Product, [x, y]) {
        return operation(b, Product, [x, y, z]);
    } else if x == y {
        return fixed_power(b, x, 2, z);
    } else if width(other) == 0 && b.bounds(other).0.unsigned_abs() < 1 << 56 {
        let terms = [(b.bounds(other).0, wider)].into();
        let multiple = b.push(Node::Linear { terms, constant: 0 })?;
        return b.compare(z, Eq, multiple);
    }
    let factor_is_zero = [b.compare_to(x, Eq, 0)?, b.compare_to(y, Eq, 0)?];
    let is_zero = [b.any(factor_is_zero)?, b.compare_to(z, Eq, 0)?];
    let zero = b.constant(0);
    let mut divides =
        vec![operation(b, TruncDiv, [z, other, wider])?, operation(b, TruncMod, [z, other, zero])?];
    // These follow from the division, which would find them only value by value.
    let size = b.push(Node::Abs(z))?;
    divides.push(b.compare_to(z, Ne, 0)?);
    for factor in [x, y] {
        let factor = b.push(Node::Abs(factor))?;
        divides.push(b.compare(factor, Le, size)?);
    }
    let cases = [b.all(is_zero)?, b.all(divides)?];
    b.any(cases)
}

/// For a negative `y` it is `1 div x ** -y`.
fn power(b: &mut Builder, [x, y, z]: [ExprId; 3]) -> Read<ExprId> {
    let (least, greatest) = b.bounds(y);
    let mut cases = Vec::new();
    if fits(b, Power, [x, y]) {
        cases.push(operation(b, Power, [x, y, z])?);
    } else {
        for exponent in least.max(0)..=greatest.min(GREATEST_EXPONENT) {
            let case = [b.compare_to(y, Eq, exponent)?, fixed_power(b, x, exponent, z)?];
            cases.push(b.all(case)?);
        }
        if greatest > GREATEST_EXPONENT {
            let case = [b.compare_to(y, Gt, GREATEST_EXPONENT)?, bounded_power(b, [x, y, z], 1)?];
            cases.push(b.all(case)?);
        }
    }
    if least < 0 {
        let (size, exponent) = (b.push(Node::Abs(x))?, b.push(Node::Abs(y))?);
        let is_unit = [b.compare_to(x, Ne, 0)?, bounded_power(b, [x, exponent, z], 1)?];
        let vanishes = [b.compare_to(size, Gt, 1)?, b.compare_to(z, Eq, 0)?];
        let inverse = [b.all(is_unit)?, b.all(vanishes)?];
        let case = [b.compare_to(y, Lt, 0)?, b.any(inverse)?];
        cases.push(b.all(case)?);
    }
    b.any(cases)
}

fn fixed_power(b: &mut Builder, x: ExprId, exponent: i64, z: ExprId) -> Read<ExprId> {
    let is_small = |base| Power.apply(base, exponent).is_some_and(|n| n <= VALUE_LIMIT.into());
    let bits = (0..=GREATEST_EXPONENT).rev().map(|bit| 1 << bit);
    let root = bits.fold(0, |root, bit| if is_small(root | bit) { root | bit } else { root });
    let exponent = b.constant(exponent);
    bounded_power(b, [x, exponent, z], root)
}

/// `|x| <= most` and `z == x ** y`.
fn bounded_power(b: &mut Builder, [x, y, z]: [ExprId; 3], most: i64) -> Read<ExprId> {
    let base = b.clamp(x, -most, most)?;
    let parts = [b.is_within(x, -most, most)?, operation(b, Power, [base, y, z])?];
    b.all(parts)
}
