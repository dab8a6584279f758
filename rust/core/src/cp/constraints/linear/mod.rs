//! Weighted sums, and the two-variable forms that have propagators of their own.

pub mod bounds;
pub mod differences;
pub mod disequalities;
pub mod equal;
pub mod long_sum;
pub mod lower;
pub mod not_equal;
pub mod rows;

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

pub use bounds::{SumBounds, UnitTriple};
pub use differences::{Difference, Differences};
pub use disequalities::{Disequalities, Disequality};
pub use long_sum::LongSum;
pub use not_equal::SumNotEqual;

use crate::kernel::Signed;

/// `weight * signed`, with a positive weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term<N> {
    pub weight: N,
    pub signed: Signed,
}

/// What a sum is computed in: `i64` where posting has proved that it fits, else `i128`.
pub trait Number:
    Copy
    + Ord
    + Send
    + From<i64>
    + Into<i128>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
{
    /// The value must fit.
    fn narrow(self) -> i64;
}

impl Number for i64 {
    fn narrow(self) -> i64 {
        self
    }
}

impl Number for i128 {
    fn narrow(self) -> i64 {
        self as i64
    }
}
