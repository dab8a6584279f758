//! Conflicts against brute force, with slices so short that every way to one is taken.

use std::sync::Arc;

use super::techniques::any_case;
use super::{brute_force, for_all};
use crate::model::Model;
use crate::solve::{Explainer, Member, Step};

fn has_solution(model: &Model, members: &[Member]) -> bool {
    let position = |member: &Member| match *member {
        Member::Constraint(at) => at,
        Member::Objective(_) => unreachable!("there is no objective"),
    };
    !brute_force(&model.extract(members.iter().map(position)).0).is_empty()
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
