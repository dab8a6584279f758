//! On a large network nearly every look at a neighbour misses the cache, and the branch that hangs
//! on it keeps the next look waiting. Reading a batch beforehand lets the misses overlap.

pub const BATCH: usize = 64;

/// Only reads the numbers.
#[inline]
pub fn warm(numbers: impl Iterator<Item = usize>) {
    std::hint::black_box(numbers.fold(0, usize::wrapping_add));
}
