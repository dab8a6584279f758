//! What an expression can be worth. Checking this as each node is built is why nothing wraps.

use super::{Element, Function, IntSet, Keys, ModelError, Node, Operator, VALUE_LIMIT};

/// Sums are computed in `i128`; this leaves room to compare two of them.
const SUM_LIMIT: f64 = (1u128 << 120) as f64;

/// Bounds on an expression's defined values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub lo: i128,
    pub hi: i128,
    /// Whether the expression may be undefined.
    pub partial: bool,
    /// Bounds every coefficient and partial sum of the flattened expression, which `lo` and `hi`
    /// do not when terms cancel.
    magnitude: f64,
}

impl Range {
    pub(super) const BOOLEAN: Self = Self { lo: 0, hi: 1, partial: false, magnitude: 1.0 };

    fn new(lo: i128, hi: i128, partial: bool) -> Self {
        let magnitude = lo.unsigned_abs().max(hi.unsigned_abs()).clamp(1, u64::MAX.into());
        Self { lo, hi, partial, magnitude: magnitude as u64 as f64 }
    }

    pub fn constant(value: i64) -> Self {
        Self::new(value.into(), value.into(), false)
    }

    pub fn of_domain(domain: &IntSet) -> Result<Self, ModelError> {
        let (lo, hi) = domain.bounds().ok_or(ModelError::EmptyDomain)?;
        Self::new(lo.into(), hi.into(), false).require_narrow("a variable's values")
    }

    /// Checks a node and gives its range. A variable's comes from [`Range::of_domain`] instead.
    pub fn of<C>(node: &Node<C>, range: impl Fn(&C) -> Self) -> Result<Self, ModelError> {
        let narrow = |operand: &C| range(operand).require_narrow("an operand");
        let boolean = |operand: &C| range(operand).require_boolean();
        match node {
            Node::Constant(value) => Ok(Self::constant(*value)),
            Node::Variable(_) => Ok(Self::new((-VALUE_LIMIT).into(), VALUE_LIMIT.into(), false)),
            Node::Linear { terms, constant } => {
                Self::of_sum(terms.iter().map(|(weight, term)| (*weight, range(term))), *constant)
            }
            Node::Arithmetic(op, [a, b]) => {
                Self::of_arithmetic(*op, narrow(a)?, narrow(b)?).require_narrow("the result")
            }
            Node::Abs(operand) => {
                let Self { lo, hi, partial, .. } = narrow(operand)?;
                Ok(Self::new(lo.max(-hi).max(0), hi.max(-lo), partial))
            }
            Node::Min(items) => Self::fold(items.iter().map(narrow), i128::min, i128::min)?
                .ok_or(ModelError::NoItems("min")),
            Node::Max(items) => Self::fold(items.iter().map(narrow), i128::max, i128::max)?
                .ok_or(ModelError::NoItems("max")),
            Node::IfThenElse([condition, a, b]) => {
                boolean(condition)?;
                let (a, b) = (narrow(a)?, narrow(b)?);
                Ok(Self::new(a.lo.min(b.lo), a.hi.max(b.hi), a.partial || b.partial))
            }
            Node::Element(element) => Self::of_element(element, narrow),
            Node::Count(operands) => {
                let all = Self::fold(operands.iter().map(narrow), i128::min, i128::max)?;
                let partial = all.ok_or(ModelError::NoItems("count"))?.partial;
                Ok(Self::new(0, operands.len() as i128 - 1, partial))
            }
            Node::NValues(items) => {
                let all = Self::fold(items.iter().map(narrow), i128::min, i128::max)?;
                Ok(all.map_or(Self::constant(0), |all| {
                    Self::new(1, (all.hi - all.lo + 1).min(items.len() as i128), all.partial)
                }))
            }
            Node::Function(function, operands) => Self::of_function(function, operands, narrow),
            Node::Global(global, operands) => {
                global.check(operands)?;
                Self::boolean_over(operands, narrow)
            }
            Node::Compare(..) => Ok(Self::BOOLEAN),
            Node::In(operand, _) => narrow(operand).and(Ok(Self::BOOLEAN)),
            Node::Not(operand) => boolean(operand).and(Ok(Self::BOOLEAN)),
            Node::All(items) | Node::Any(items) => Self::boolean_over(items, boolean),
            Node::AllDifferent { items, .. } => Self::boolean_over(items, narrow),
            Node::Table { items, rows, .. } => {
                require_equal("values in each row", items.len(), rows.arity())?;
                Self::boolean_over(items, narrow)
            }
        }
    }

    /// The range of `constant + Σ weight · term`.
    pub fn of_sum(
        terms: impl IntoIterator<Item = (i64, Self)>,
        constant: i64,
    ) -> Result<Self, ModelError> {
        let mut sum = Self::constant(constant);
        for (weight, term) in terms {
            sum.magnitude += weight.unsigned_abs().max(1) as f64 * term.magnitude;
            if sum.magnitude > SUM_LIMIT {
                return Err(ModelError::SumTooLarge);
            }
            let (a, b) = (i128::from(weight) * term.lo, i128::from(weight) * term.hi);
            sum.lo += a.min(b);
            sum.hi += a.max(b);
            sum.partial |= term.partial;
        }
        Ok(sum)
    }

    /// Whether a solver variable can hold the expression.
    pub fn is_narrow(self) -> bool {
        -i128::from(VALUE_LIMIT) <= self.lo && self.hi <= i128::from(VALUE_LIMIT)
    }

    pub fn require_narrow(self, what: &'static str) -> Result<Self, ModelError> {
        if self.is_narrow() { Ok(self) } else { Err(ModelError::TooLarge(what)) }
    }

    /// A condition is always defined, and worth 0 or 1.
    pub fn require_boolean(self) -> Result<Self, ModelError> {
        let is_boolean = self.lo >= 0 && self.hi <= 1 && !self.partial;
        if is_boolean { Ok(self) } else { Err(ModelError::NotBoolean) }
    }

    fn boolean_over<C>(
        items: &[C],
        check: impl Fn(&C) -> Result<Self, ModelError>,
    ) -> Result<Self, ModelError> {
        items.iter().try_for_each(|item| check(item).map(drop)).and(Ok(Self::BOOLEAN))
    }

    fn fold(
        mut ranges: impl Iterator<Item = Result<Self, ModelError>>,
        lo: fn(i128, i128) -> i128,
        hi: fn(i128, i128) -> i128,
    ) -> Result<Option<Self>, ModelError> {
        ranges.try_fold(None, |so_far: Option<Self>, next| {
            let next = next?;
            let so_far = so_far.unwrap_or(next);
            let partial = so_far.partial || next.partial;
            Ok(Some(Self::new(lo(so_far.lo, next.lo), hi(so_far.hi, next.hi), partial)))
        })
    }

    fn of_arithmetic(op: Operator, a: Self, b: Self) -> Self {
        let may_be_undefined = match op {
            Operator::Product => false,
            Operator::Power => b.lo < 0,
            _ => b.lo <= 0 && 0 <= b.hi,
        };
        let bounds = op.bounds((a.lo as i64, a.hi as i64), (b.lo as i64, b.hi as i64));
        let (lo, hi) = bounds.unwrap_or((0, 0));
        Self::new(lo, hi, a.partial || b.partial || may_be_undefined)
    }

    fn of_function<C>(
        function: &Function,
        operands: &[C],
        narrow: impl Fn(&C) -> Result<Self, ModelError>,
    ) -> Result<Self, ModelError> {
        function.check_layout(operands)?;
        let ranges = operands.iter().map(narrow).collect::<Result<Vec<_>, _>>()?;
        let bounds = Vec::from_iter(ranges.iter().map(|it| (it.lo as i64, it.hi as i64)));
        let (lo, hi) = function.bounds(&bounds)?;
        let partial = ranges.iter().any(|range| range.partial)
            || matches!(function, Function::Along(measure) if measure.is_partial());
        Self::new(lo, hi, partial).require_narrow("the result")
    }

    fn of_element<C>(
        element: &Element<C>,
        narrow: impl Fn(&C) -> Result<Self, ModelError>,
    ) -> Result<Self, ModelError> {
        let Element { indices, keys, entries, default } = element;
        let (arity, len) = match keys {
            Keys::Grid(shape) => (shape.len(), shape.iter().product()),
            Keys::Listed(rows) => (rows.arity(), rows.len()),
        };
        require_equal("indices", arity, indices.len())?;
        require_equal("entries", len, entries.len())?;
        let values = entries.iter().chain(default).map(&narrow);
        let mut result = Self::fold(values, i128::min, i128::max)?.unwrap_or(Self::new(0, 0, true));
        for (axis, index) in indices.iter().enumerate() {
            let index = narrow(index)?;
            let inside = index.lo >= 0
                && matches!(keys, Keys::Grid(shape) if index.hi < shape[axis] as i128);
            result.partial |= index.partial || (!inside && default.is_none());
        }
        Ok(result)
    }
}

fn require_equal(what: &'static str, expected: usize, found: usize) -> Result<(), ModelError> {
    if expected == found { Ok(()) } else { Err(ModelError::Mismatch { what, expected, found }) }
}

impl Operator {
    /// The quotient that goes with a remainder.
    fn quotient(self, a: i64, b: i64) -> Option<i128> {
        if self == Self::FloorMod { Self::FloorDiv } else { Self::TruncDiv }.apply(a, b)
    }

    /// Bounds on the result over two intervals, or `None` if it is undefined all over them.
    /// They are exact when both intervals are single values.
    pub fn bounds(self, a: (i64, i64), b: (i64, i64)) -> Option<(i128, i128)> {
        if a.0 == a.1 && b.0 == b.1 {
            return self.apply(a.0, b.0).map(|value| (value, value));
        }
        // Extremes lie at the corners, or next to where the sign or the parity changes.
        let over = |firsts: &[i64], seconds: &[i64]| {
            let pairs = firsts.iter().flat_map(|&x| seconds.iter().map(move |&y| (x, y)));
            let inside = pairs.filter(|&(x, y)| a.0 <= x && x <= a.1 && b.0 <= y && y <= b.1);
            let results = inside.filter_map(|(x, y)| self.apply(x, y));
            results.map(|value| (value, value)).reduce(|p, q| (p.0.min(q.0), p.1.max(q.1)))
        };
        let (lo, hi) = match self {
            Self::Product => return over(&[a.0, a.1], &[b.0, b.1]),
            Self::FloorDiv | Self::TruncDiv => return over(&[a.0, a.1], &[b.0, -1, 1, b.1]),
            Self::Power => return over(&[a.0, 0, a.1], &[b.0, 0, b.1 - 1, b.1]),
            _ if b == (0, 0) => return None,
            // Within one period a remainder only grows.
            _ if b.0 == b.1 && self.quotient(a.0, b.0) == self.quotient(a.1, b.0) => {
                return over(&[a.0, a.1], &[b.0]);
            }
            Self::FloorMod if a.0 >= 0 && b.0 >= 0 => (0, a.1.min(b.1 - 1)),
            Self::FloorMod => ((b.0 + 1).min(0), (b.1 - 1).max(0)),
            Self::TruncMod => {
                let largest = b.1.max(-b.0) - 1;
                (a.0.clamp(-largest, 0), a.1.clamp(0, largest))
            }
        };
        Some((lo.into(), hi.into()))
    }
}
