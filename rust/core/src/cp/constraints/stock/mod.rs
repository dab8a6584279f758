//! A stock that events add to and take from, and that never runs out.

pub mod levels;
pub mod lower;
pub mod time_table;
