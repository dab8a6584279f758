//! Search for models in which clients choose among sites that cost something to open.
//!
//! Moving one client at a time seldom empties a site or pays for a new one. Here a step opens,
//! closes or moves a whole site (Kuehn and Hamburger, 1963; Teitz and Bart, 1968), and lets the
//! clients settle before it is judged. The invariants price everything, so any rule may be added.

mod allocation;
mod descent;
mod locator;

pub use locator::Locator;
