//! An all-different that waits for its strength to be chosen.

use crate::kernel::{Atom, Origin, View};

/// An all-different whose strength is left to the solver.
pub struct Unspecified {
    pub(super) condition: Atom,
    pub(super) items: Vec<View>,
    pub(super) origin: Origin,
}
