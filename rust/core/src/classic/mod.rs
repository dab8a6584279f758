//! The textbook algorithms, which test tuples against the constraints as they were stated.
//!
//! They share a [`Network`], and the [`Live`] values in it.

pub mod consistency;
mod estimate;
mod live;
mod network;
mod search;
mod support;
mod warm;

use live::Live;
use network::Network;
pub use search::Textbook;
pub use search::{Bounding, Classic};
