//! `count`, `n_values`, `cardinality` and `bin_packing`.

pub mod distinct_values;
pub mod loads;
pub mod lower;
pub mod taken_values;
