//! The Arcwise constraint solver.
//!
//! Each module uses only those before it: [`model`], [`kernel`], `propagators`, `compile`,
//! [`search`]. `docs/architecture.md` is the guide.

pub mod kernel;
pub mod model;
pub mod search;
