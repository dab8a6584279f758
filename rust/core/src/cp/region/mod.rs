//! A part of the tree as plain data, for a search in another process to take up.
//!
//! Every process presolves and compiles the whole model in the same way, so an atom means the same
//! to all, and all break the same symmetries. A search that has entered a region keeps a `journal`,
//! and can `cut` what it has left into smaller regions.

mod cut;
mod data;
mod encoding;
mod enter;
mod journal;

pub use cut::cut;
pub use data::Region;
pub use journal::Journal;
