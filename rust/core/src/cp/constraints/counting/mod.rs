//! `count`, `n_values`, `cardinality` and `bin_packing`.

pub mod distinct_values;
pub mod lower;
