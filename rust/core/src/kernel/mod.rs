mod budget;
pub use budget::{Monitor, Progress, Stats};
