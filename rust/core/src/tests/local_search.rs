//! Every local search on random models: what it claims is true, and it finds what there is.

use std::cell::Cell;
use std::sync::Arc;

use super::whole_models::{any_model, narrow_number};
use super::{Draw, brute_force, for_all};
use crate::base::Named;
use crate::cp::search::guidance::Goal;
use crate::model::{Evaluator, Model, Node, Objective, Preference, Relation, Sense};
use crate::solve::{Algorithm, Options, Solver, Step};

/// A random model, often with equations that define variables, soft constraints and objectives.
pub fn aimed_model(draw: &mut Draw) -> Model {
    let mut builder = any_model(draw);
    let may_define = builder.model.variables().len() < 5;
    for _ in 0..builder.draw.pick(&[0, 1, 2]) * usize::from(may_define) {
        let sides = [builder.variable(), builder.number(2)];
        let equation = builder.push(Node::Compare(Relation::Eq, sides));
        builder.model.add(equation).unwrap();
    }
    for _ in 0..builder.draw.pick(&[0, 0, 1, 3]) {
        let (weight, priority) = (builder.draw.between(0, 5), builder.draw.between(0, 1));
        let constraint = builder.boolean(2);
        builder.model.prefer(Preference { constraint, weight, priority }).unwrap();
    }
    let objective = |_| {
        let sense = builder.draw.pick(&[Sense::Minimize, Sense::Maximize]);
        Objective { sense, expr: narrow_number(&mut builder) }
    };
    let objectives: Vec<_> = (0..2).map(objective).collect();
    let count = builder.draw.pick(&[0, 1, 2]);
    builder.model.set_objectives(objectives.into_iter().take(count)).unwrap();
    builder.model
}

fn run(model: &Arc<Model>, options: Options) -> (Solver, Step) {
    let mut solver = Solver::new(model.clone(), Goal::Solve, options, None);
    loop {
        match solver.step().unwrap() {
            Step::Solution if model.is_optimised() => {}
            ending => return (solver, ending),
        }
    }
}

/// What is minimised, the most important first; `None` if an objective is undefined.
fn costs(model: &Model, assignment: &[i64]) -> Option<Vec<i64>> {
    let mut evaluator = Evaluator::default();
    evaluator.evaluate(model, assignment);
    let penalty = |priority| {
        let alike = model.preferences().iter().filter(|it| it.priority == priority);
        Some(alike.filter(|it| !evaluator.holds(it.constraint)).map(|it| it.weight).sum())
    };
    let cost = |it: &Objective| Some(it.sense.orient(evaluator.value(it.expr)? as i64));
    [1, 0].map(penalty).into_iter().chain(model.objectives().iter().map(cost)).collect()
}

#[test]
fn local_searches_claim_only_what_is_true_and_seldom_miss() {
    let (soluble, missed) = (Cell::new(0), Cell::new(0));
    let is_local = |it: &&(_, Algorithm)| matches!(it.1, Algorithm::Local(_));
    for_all(400, |draw| {
        let model = Arc::new(aimed_model(draw));
        let solutions = brute_force(&model);
        let best = solutions.iter().filter_map(|it| costs(&model, it)).min();
        for &(_, algorithm) in Algorithm::NAMES.iter().filter(is_local) {
            let options = Options { algorithm, node_limit: Some(300), ..Options::default() };
            let (solver, ending) = run(&model, options);
            let found = if let Some(nearest) = solver.nearest() {
                assert!(nearest.broken.len() + nearest.undefined.len() > 0, "{model:?}");
                None
            } else {
                assert!(solutions.iter().any(|it| it == solver.assignment()), "{model:?}");
                costs(&model, solver.assignment())
            };
            assert!(ending != Step::Exhausted || (found.is_some() && found == best), "{model:?}");
            soluble.set(soluble.get() + u64::from(best.is_some()));
            missed.set(missed.get() + u64::from(found != best));
        }
    });
    assert!(20 * missed.get() < soluble.get(), "missed {missed:?} of {soluble:?}");
}
