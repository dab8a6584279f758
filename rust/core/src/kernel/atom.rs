//! Variables, views of them, and the facts that can be stated about them.

use std::fmt;
use std::ops::{Add, Neg, Not};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub(super) u32);

/// A variable or its negation. An upper bound is a lower bound of the negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signed(pub(super) u32);

/// `±variable + offset`, which propagators take in place of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct View {
    pub signed: Signed,
    pub offset: i64,
}

/// One of `x >= v`, `x <= v`, `x = v` and `x != v`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    pub(super) code: Code,
    pub(super) value: i64,
}

/// An atom without its value: the variable, a bit that negation flips, and a bit that tells
/// `=` and `!=` from bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Code(pub u32);

/// An atom taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fact {
    AtLeast(Signed, i64),
    Equal(Var, i64),
    NotEqual(Var, i64),
}

impl Var {
    /// Every kernel's first variable, fixed at zero. Constants are views of it.
    pub const ZERO: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    pub const fn plus(self) -> Signed {
        Signed(self.0 << 1)
    }

    pub const fn view(self) -> View {
        self.plus().view()
    }

    pub fn equal(self, value: i64) -> Atom {
        Atom { code: Code::fixed(self), value }
    }

    pub fn not_equal(self, value: i64) -> Atom {
        Atom { code: Code::hole(self), value }
    }
}

impl Signed {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub const fn view(self) -> View {
        View { signed: self, offset: 0 }
    }

    pub const fn at_least(self, value: i64) -> Atom {
        Atom { code: Code::bound(self), value }
    }

    /// Turns this signed variable's value into the variable's, or the reverse.
    pub fn orient(self, value: i64) -> i64 {
        if self.is_negated() { -value } else { value }
    }
}

impl Neg for Signed {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl View {
    pub fn constant(value: i64) -> Self {
        Var::ZERO.view() + value
    }

    pub fn var(self) -> Var {
        self.signed.var()
    }

    /// The variable's value when the view is worth `value`.
    pub fn to_var(self, value: i64) -> i64 {
        self.signed.orient(value - self.offset)
    }

    /// The view's value when the variable is worth `value`.
    pub fn of_var(self, value: i64) -> i64 {
        self.signed.orient(value) + self.offset
    }

    pub fn at_least(self, value: i64) -> Atom {
        self.signed.at_least(value - self.offset)
    }

    pub fn at_most(self, value: i64) -> Atom {
        (-self.signed).at_least(self.offset - value)
    }

    pub fn equal(self, value: i64) -> Atom {
        self.var().equal(self.to_var(value))
    }

    pub fn not_equal(self, value: i64) -> Atom {
        self.var().not_equal(self.to_var(value))
    }

    /// The `v` of an atom made by `self.at_least(v)`.
    pub fn bound_in(self, atom: Atom) -> i64 {
        debug_assert_eq!(atom.code, Code::bound(self.signed));
        atom.value + self.offset
    }

    /// The `v` of an atom made by `self.equal(v)` or `self.not_equal(v)`.
    pub fn value_in(self, atom: Atom) -> i64 {
        debug_assert!(!atom.is_bound() && atom.var() == self.var());
        self.of_var(atom.value)
    }
}

impl Neg for View {
    type Output = Self;

    fn neg(self) -> Self {
        Self { signed: -self.signed, offset: -self.offset }
    }
}

impl Add<i64> for View {
    type Output = Self;

    fn add(self, offset: i64) -> Self {
        Self { signed: self.signed, offset: self.offset + offset }
    }
}

impl Code {
    pub const fn bound(signed: Signed) -> Self {
        Self(signed.0 << 1)
    }

    pub fn fixed(var: Var) -> Self {
        Self(var.0 << 2 | 1)
    }

    pub fn hole(var: Var) -> Self {
        Self(var.0 << 2 | 3)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn var(self) -> Var {
        Var(self.0 >> 2)
    }

    pub fn signed(self) -> Signed {
        Signed(self.0 >> 1)
    }

    pub fn is_bound(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn negated(self) -> Self {
        Self(self.0 ^ 2)
    }

    pub fn is_hole(self) -> bool {
        self.0 & 3 == 3
    }
}

impl Atom {
    pub const TRUE: Self = Var::ZERO.plus().at_least(0);
    pub const FALSE: Self = Signed(1).at_least(1);

    pub fn constant(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }

    pub fn var(self) -> Var {
        self.code.var()
    }

    pub fn is_bound(self) -> bool {
        self.code.is_bound()
    }

    #[inline]
    pub fn fact(self) -> Fact {
        if self.code.is_bound() {
            Fact::AtLeast(self.code.signed(), self.value)
        } else if self.code.is_hole() {
            Fact::NotEqual(self.var(), self.value)
        } else {
            Fact::Equal(self.var(), self.value)
        }
    }

    /// Whether the atom is true when its variable is worth `value`.
    pub fn holds_for(self, value: i64) -> bool {
        match self.fact() {
            Fact::AtLeast(signed, bound) => signed.orient(value) >= bound,
            Fact::Equal(_, other) => value == other,
            Fact::NotEqual(_, other) => value != other,
        }
    }

    /// Whether `other` follows from this atom alone.
    pub fn implies(self, other: Self) -> bool {
        self.var() == other.var()
            && match (self.fact(), other.fact()) {
                (Fact::Equal(_, value), _) => other.holds_for(value),
                (_, Fact::NotEqual(_, value)) => !self.holds_for(value),
                (Fact::AtLeast(a, high), Fact::AtLeast(b, low)) => a == b && high >= low,
                _ => false,
            }
    }
}

impl Not for Atom {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        let value = if self.is_bound() { 1 - self.value } else { self.value };
        Self { code: self.code.negated(), value }
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (relation, value) = match self.fact() {
            Fact::AtLeast(signed, value) if signed.is_negated() => ("<=", -value),
            Fact::AtLeast(_, value) => (">=", value),
            Fact::Equal(_, value) => ("==", value),
            Fact::NotEqual(_, value) => ("!=", value),
        };
        write!(f, "x{} {relation} {value}", self.var().0)
    }
}
