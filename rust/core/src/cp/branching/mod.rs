//! What to decide next.

pub mod activity;
pub mod brancher;
pub mod candidates;
pub mod degrees;
pub mod failure_rates;
pub mod functions;
pub mod heap;
pub mod hints;
pub mod ratings;
pub mod room;
pub mod splits;
pub mod stages;
pub mod static_orders;
pub mod value_choice;
