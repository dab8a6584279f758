//! Reads constraints case by case, as gaps between points.
//!
//! A variable is either a *choice*, with few values, or a *point*, such as a time or a load. Once
//! the choices that it mentions are assumed, a constraint mostly says that one point comes so much
//! after another. That is so however it was written, which is why schedules and tours are read so.

mod choices;
mod claims;
mod elimination;
mod substitution;
mod sums;

pub use choices::Choices;
pub use claims::{Claim, Fact, Gap};
pub use elimination::{Anchors, eliminate, inline};
pub use substitution::Substitution;
pub use sums::{Atom, Cases, Conditions, Opaque};
