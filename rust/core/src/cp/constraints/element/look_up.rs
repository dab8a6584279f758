//! A look-up that waits to be posted.

use crate::kernel::{Origin, View};

/// Indices that are sure to name an entry, each with its dimension's length.
pub type Position = Vec<(View, usize)>;

/// One among variable entries. It is posted last, when its result may have been fixed.
pub struct LookUp {
    pub(super) position: Position,
    pub(super) entries: Vec<View>,
    pub(super) result: View,
    pub(super) origin: Origin,
}
