//! One engine that is asked under assumptions and extended in turn, against brute force.

use std::cell::Cell;
use std::sync::Arc;

use super::whole_models::any_model;
use super::{Draw, brute_force, for_all};
use crate::base::Technique::{FailureRate, Learning, StatedOrder, WeightedDegree};
use crate::base::{Budget, CompileError};
use crate::cp::compile::kernel_var;
use crate::cp::search::engine::{Engine, Event};
use crate::cp::search::guidance::{Goal, Guidance};
use crate::cp::search::recipe::Recipe;
use crate::kernel::Atom;
use crate::model::Model;

fn meets(solution: &[i64], atoms: &[Atom]) -> bool {
    atoms.iter().all(|atom| atom.holds_for(solution[atom.var().index() - kernel_var(0).index()]))
}

/// Only learning takes assumptions. Says whether the engine can go on.
fn ask(engine: &mut Engine, model: &Model, solutions: &[Vec<i64>], draw: &mut Draw) -> bool {
    let technique = draw.pick(&[Learning, Learning, WeightedDegree, FailureRate, StatedOrder]);
    if engine.return_to_root().is_err() {
        assert!(solutions.is_empty(), "{model:?}");
        return false;
    }
    let (cx, own) = (&engine.kernel.cx, (0..model.variables().len()).map(kernel_var));
    let open = Vec::from_iter(own.filter(|&var| technique == Learning && !cx.is_fixed(var)));
    let assumed = draw.many(0, open.len().min(3), |draw| {
        let var = draw.pick(&open);
        draw.open_atom(var, cx)
    });
    engine.adopt(Recipe::of(technique, &engine.plan.guidance)).unwrap();
    engine.assume(assumed.clone());
    match engine.run(u64::MAX) {
        Event::Solution => {
            let found = Vec::from_iter(model.variables().map(|var| engine.value(var)));
            assert!(solutions.contains(&found) && meets(&found, &assumed), "{found:?} {model:?}");
        }
        Event::Refuted => {
            let core = engine.core().unwrap();
            for atoms in [&assumed, &core] {
                assert!(!solutions.iter().any(|it| meets(it, atoms)), "{atoms:?} {model:?}");
            }
        }
        event => assert!(event == Event::Exhausted && solutions.is_empty(), "{event:?} {model:?}"),
    }
    true
}

#[test]
fn an_extended_engine_answers_for_the_whole_model() {
    let answered = Cell::new(0);
    for_all(1500, |draw| {
        let mut model = any_model(draw).model;
        let mut waiting = model.take_constraints();
        let mut engine: Option<Engine> = None;
        while !waiting.is_empty() {
            let rest = waiting.len() - 1 - draw.below(waiting.len());
            waiting.drain(rest..).for_each(|constraint| model.add(constraint).unwrap());
            let (solutions, is_extended) = (brute_force(&model), engine.is_some());
            let (whole, budget) = (Arc::new(model.clone()), &mut Budget::default());
            let grown = match engine.take() {
                Some(mut engine) => engine.extend(whole).map(|()| engine),
                None => Engine::new(whole, &Goal::Solve, Guidance::default(), budget),
            };
            let engine = match grown {
                Ok(grown) => engine.insert(grown),
                Err(CompileError::Refuted) => return assert!(solutions.is_empty(), "{model:?}"),
                Err(CompileError::TooLarge(_)) => return,
                Err(CompileError::Stopped) => panic!("there is no limit"),
            };
            if !(0..3).all(|_| ask(engine, &model, &solutions, draw)) {
                return;
            }
            answered.set(answered.get() + u32::from(is_extended));
        }
    });
    assert!(answered.get() >= 200, "{answered:?}");
}
