//! What is shed when memory is short.

use std::sync::Arc;

use crate::base::{Budget, CompileError, Memory, Stopped};
use crate::cp::search::engine::Engine;
use crate::cp::search::guidance::{Goal, Guidance};
use crate::kernel::{Kernel, Var};
use crate::model::{IntSet, Model};

/// So far above what the tests take that only a reservation comes near it.
const LIMIT: usize = 1 << 40;

fn budget() -> Budget {
    let mut budget = Budget::default();
    budget.hold_within(Memory::new(Some(LIMIT)));
    budget
}

#[test]
fn a_refusal_holds_until_memory_is_recovered() {
    let mut budget = budget();
    assert_eq!(budget.reserve(LIMIT / 2), Ok(()));
    assert!(!budget.recover_memory());
    assert_eq!(budget.reserve(LIMIT), Err(Stopped));
    assert_eq!(budget.spend(0), Err(Stopped));
    assert!(budget.recover_memory());
    assert_eq!(budget.spend(0), Ok(()));
}

#[test]
fn work_that_leaves_room_stops_sooner_and_hands_back_its_budget() {
    let (mut budget, mut model) = (budget(), Model::default());
    model.new_variable(IntSet::interval(0, 1)).unwrap();
    assert_eq!(budget.reserve(LIMIT / 10 * 9), Ok(()));
    budget.leave_room(true);
    assert_eq!(budget.reserve(LIMIT / 10 * 9), Err(Stopped));
    let engine = Engine::new(Arc::new(model), &Goal::Solve, Guidance::default(), &mut budget);
    assert_eq!(engine.err(), Some(CompileError::Stopped));
    assert!(budget.recover_memory());
}

#[test]
fn learnt_nogoods_are_cleaned_up_when_memory_is_short() {
    let mut kernel = Kernel::default();
    let vars: Vec<Var> = (0..100).map(|_| kernel.cx.new_var(0, 9999)).collect();
    for bound in 1..5000 {
        kernel.add_lemma(vars.iter().map(|var| var.view().at_least(bound)), 2);
    }
    assert!(!kernel.is_over_nogood_ceiling());
    kernel.cx.budget = budget();
    kernel.cx.budget.reserve(LIMIT / 10 * 9).unwrap();
    assert!(kernel.is_over_nogood_ceiling());
    kernel.clean_up_nogoods();
    assert!(!kernel.is_over_nogood_ceiling());
}
