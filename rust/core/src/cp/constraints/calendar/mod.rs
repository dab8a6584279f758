//! Work that is done only at a calendar's open moments. Nothing here lists moments, and all tasks
//! on one calendar share its index.

pub mod finish;
pub mod hours;
pub mod lower;
pub mod open;
