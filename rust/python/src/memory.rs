//! Raises `MemoryError` while a model is built, before an allocation can fail and abort Python.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use arcwise_core::base::has_room_for;
use arcwise_core::solve::SolveError;
use pyo3::PyResult;

use crate::errors::solve_error;

/// The nodes and operands made between two looks: a megabyte or two.
const PERIOD: usize = 1 << 13;
/// The most that an item takes in the lists which hold it.
pub const ITEM_BYTES: usize = 128;

pub fn require_room(bytes: usize) -> PyResult<()> {
    if has_room_for(bytes) { Ok(()) } else { Err(solve_error(SolveError::OutOfMemory)) }
}

/// Counts what one place in the code has made since its last look. The GIL guards it.
pub struct Meter(AtomicUsize);

impl Meter {
    pub const fn new() -> Self {
        Self(AtomicUsize::new(0))
    }

    /// Now and then it requires room for `bytes`, which is what the lists in use take to grow.
    #[inline]
    pub fn heed(&self, made: usize, bytes: impl FnOnce() -> usize) -> PyResult<()> {
        let made = self.0.load(Relaxed) + made;
        self.0.store(if made < PERIOD { made } else { 0 }, Relaxed);
        if made < PERIOD { Ok(()) } else { require_room(bytes()) }
    }
}
