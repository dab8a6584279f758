//! Conflicts against brute force, with slices so short that every way to one is taken.

use std::cell::Cell;
use std::sync::Arc;

use super::techniques::any_case;
use super::whole_models::{any_model, narrow_number, small_number};
use super::{brute_force, for_all};
use crate::model::{Evaluator, Model, Node, Objective, Operator, Relation, Sense};
use crate::solve::{Algorithm, Candidates, Explainer, Member, Options, SolveError, Step};

/// The positions of the constraints that hold whatever a conflict names.
fn background(model: &Model) -> impl Iterator<Item = usize> + Clone {
    (0..model.constraints().len()).filter(|&at| model.is_background(model.constraints()[at]))
}

fn has_solution(model: &Model, members: &[Member]) -> bool {
    let position = |member: &Member| match *member {
        Member::Constraint(at) => at,
        Member::Objective(_) => unreachable!("there is no objective"),
    };
    !brute_force(&model.extract(members.iter().map(position).chain(background(model))).0).is_empty()
}

#[test]
fn each_conflict_is_infeasible_and_the_last_is_minimal() {
    for_all(1500, |draw| {
        let (mut model, options) = any_case(draw);
        Arc::make_mut(&mut model).take_aims();
        let mut explainer = Explainer::new(model.clone(), options, None);
        while explainer.step().unwrap() == Step::Solution {
            assert!(!has_solution(&model, &explainer.conflict().unwrap()), "{model:?}");
        }
        let conflict = explainer.conflict();
        assert_eq!(conflict.is_none(), !brute_force(&model).is_empty(), "{model:?}");
        for (position, _) in conflict.iter().flatten().enumerate() {
            let mut rest = conflict.clone().unwrap();
            rest.remove(position);
            assert!(has_solution(&model, &rest), "{conflict:?} {model:?}");
        }
    });
}

#[test]
fn a_conflict_among_groups_is_minimal_in_them() {
    for_all(1000, |draw| {
        let (mut model, options) = any_case(draw);
        Arc::make_mut(&mut model).take_aims();
        let group = |_| draw.pick(&[None, Some(0), Some(0), Some(1), Some(1), Some(2)]);
        let candidates = Candidates(model.constraints().iter().map(group).collect());
        let mut explainer = Explainer::among(&candidates, model.clone(), options, None);
        while explainer.step().unwrap() == Step::Solution {}
        let Some(conflict) = explainer.conflict() else {
            return assert!(!brute_force(&model).is_empty(), "{model:?}");
        };
        let can_hold_without = |left_out: Option<usize>| {
            let kept = candidates.0.iter().enumerate().filter(|&(at, &group)| {
                group.is_none() || (group != left_out && conflict.contains(&Member::Constraint(at)))
            });
            has_solution(&model, &Vec::from_iter(kept.map(|it| Member::Constraint(it.0))))
        };
        assert!(!can_hold_without(None), "{conflict:?} {model:?}");
        for member in &conflict {
            let &Member::Constraint(at) = member else { unreachable!("there is no objective") };
            assert!(can_hold_without(candidates.0[at]), "{conflict:?} {model:?}");
        }
    });
}

#[test]
fn a_conflict_names_the_objectives_that_cannot_be_defined() {
    let named = Cell::new(0);
    for_all(600, |draw| {
        let mut builder = any_model(draw);
        let [top, bottom] = [(); 2].map(|()| small_number(&mut builder));
        let quotient = builder.push(Node::Arithmetic(Operator::FloorMod, [top, bottom]));
        let is_zero = Node::Compare(Relation::Eq, [bottom, builder.literal(0, 0)]);
        let is_zero = Node::Any([builder.push(is_zero), builder.boolean(0)].into());
        let is_zero = builder.push(is_zero);
        builder.model.add(is_zero).unwrap();
        let minimised = |expr| Objective { sense: Sense::Minimize, expr };
        let objectives = [narrow_number(&mut builder), quotient].map(minimised);
        builder.model.set_objectives(objectives).unwrap();
        let algorithm = builder.draw.pick(&[Algorithm::Auto, Algorithm::Learn]);
        let model = Arc::new(builder.model);

        let mut bare = Model::clone(&model);
        bare.take_constraints();
        bare.take_aims();
        let assignments = brute_force(&bare);
        let can_hold = |members: &[Member]| {
            let mut evaluator = Evaluator::default();
            assignments.iter().any(|assignment| {
                evaluator.evaluate(&model, assignment);
                let mut all =
                    background(&model).map(Member::Constraint).chain(members.iter().copied());
                all.all(|member| match member {
                    Member::Constraint(at) => evaluator.holds(model.constraints()[at]),
                    Member::Objective(at) => evaluator.value(objectives[at].expr).is_some(),
                })
            })
        };
        let options = Options { algorithm, ..Options::default() };
        let mut explainer = Explainer::new(model.clone(), options, None);
        loop {
            match explainer.step() {
                Ok(Step::Solution) => {}
                Err(SolveError::Refused(_)) => return,
                ending => break assert_eq!(ending, Ok(Step::Exhausted)),
            }
        }
        let Some(conflict) = explainer.conflict() else {
            let constraints = (0..model.constraints().len()).map(Member::Constraint);
            let all = Vec::from_iter(constraints.chain([0, 1].map(Member::Objective)));
            return assert!(can_hold(&all), "{model:?}");
        };
        assert!(!can_hold(&conflict), "{conflict:?} {model:?}");
        for at in 0..conflict.len() {
            let rest = [&conflict[..at], &conflict[at + 1..]].concat();
            assert!(can_hold(&rest), "{conflict:?} {model:?}");
        }
        named.set(named.get() + u32::from(matches!(conflict.last(), Some(Member::Objective(_)))));
    });
    assert!(named.get() >= 20, "{named:?}");
}
