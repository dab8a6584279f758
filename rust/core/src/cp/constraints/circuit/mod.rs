//! The nodes that are not their own successors lie on one tour.
//!
//! `chains` and `reach` go beside an all-different, over successors that lie in `0..n`. A node is
//! *required* once it cannot be its own successor; in a full circuit all are from the start.
//! Their explanations follow Francis and Stuckey (2014).

pub mod assignment;
pub mod chains;
pub mod costs;
pub mod inverse;
pub mod long_tour;
pub mod lower;
pub mod reach;
pub mod rows;

pub use chains::Chains;
pub use reach::Reach;

use crate::kernel::{Atom, View};

fn required(successors: &[View], node: usize) -> Atom {
    successors[node].not_equal(node as i64)
}
