//! What each search says of its best schedule is what the evaluator says, whatever the features.

use std::sync::Arc;

use fastrand::Rng;

use super::*;
use crate::base::Budget;
use crate::local::Specialist;
use crate::model::Evaluator;
use crate::structure::schedule::Schedule;
use crate::tests::projects::Feature::{self, *};
use crate::tests::projects::project;

/// One of each list at most.
const KINDS: [&[Feature]; 8] = [
    &[Modes, Alternatives, Flow],
    &[Rejections],
    &[Setups, Downtime],
    &[Calendars, Blocking, NoWait, GreatestLags],
    &[Crews, Stock],
    &[Tardiness, LateJobs, Earliness],
    &[Pairwise, Flattened, Changeovers],
    &[OddRule],
];

fn searches(schedule: &Arc<Schedule>, seed: u64) -> Vec<Box<dyn Specialist>> {
    let (project, planner) = (&schedule.project, || {
        Planner::new(schedule.clone(), seed, &mut Budget::default()).unwrap()
    });
    let mut all: Vec<Box<dyn Specialist>> =
        vec![Box::new(Dispatch::new(planner())), Box::new(ListAnnealing::new(planner()))];
    if Tabu::suits(project) {
        all.extend([
            Box::new(Evolution::new(planner(), Tabu::default())) as _,
            Box::new(Windows::new(planner())) as _,
        ]);
    }
    all.extend(JobInsertion::new(planner()).map(|it| Box::new(it) as _));
    all.extend(Sequencing::new(planner()).map(|it| Box::new(it) as _));
    all.extend(Justification::new(project).map(|it| Box::new(Evolution::new(planner(), it)) as _));
    all.extend(
        Reinsertion::suits(project)
            .then(|| Reinsertion::new(planner()))
            .flatten()
            .map(|it| Box::new(it) as _),
    );
    all
}

#[test]
fn scores_are_the_evaluators_and_survive_adoption() {
    let (mut evaluator, mut solved, mut faults) = (Evaluator::default(), 0, Vec::new());
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let mut mix = Vec::from_iter(
            KINDS.iter().filter_map(|kind| kind.get(rng.usize(..3 * kind.len())).copied()),
        );
        if mix.contains(&Alternatives) {
            mix.retain(|&it| it != Rejections);
        }
        let (model, budget) = (project(rng, 5, &mix), &mut Budget::default());
        let Some(schedule) = Schedule::find(&model, budget).unwrap().map(Arc::new) else {
            // Without tasks, a disjunction over two ends is only read if no choice bears on it.
            assert!(mix.contains(&Pairwise) || mix.contains(&Flattened), "{mix:?}");
            continue;
        };
        let mut last = None;
        for mut search in searches(&schedule, seed) {
            last.take()
                .into_iter()
                .for_each(|values: Vec<i64>| search.adopt(&values, budget).unwrap());
            (0..4).for_each(|_| search.advance(budget.work() + 10_000, budget).unwrap());
            if search.keeper().best().violation == 0 {
                let values = search.keeper().assignment(budget);
                let cost = evaluator
                    .is_solution(&model, &values)
                    .then(|| evaluator.value(model.objectives()[0].expr));
                match cost.flatten() == Some(search.keeper().best().cost.into()) {
                    true => last = Some(values),
                    false => {
                        faults.push(format!("seed {seed}, {mix:?}, {}: {cost:?}", search.summary()))
                    }
                }
                solved += 1;
            }
        }
    }
    assert!(faults.is_empty() && solved > 300, "{solved}: {faults:#?}");
}

#[test]
fn every_order_of_a_flow_is_a_solution_at_the_cost_claimed() {
    let kinds: [&[Feature]; 4] = [
        &[Rejections],
        &[Setups, Changeovers],
        &[Blocking, NoWait, GreatestLags],
        &[Tardiness, LateJobs],
    ];
    let (mut evaluator, mut read) = (Evaluator::default(), 0);
    for seed in 0..200 {
        let (rng, budget) = (&mut Rng::with_seed(seed), &mut Budget::default());
        let drawn = kinds.iter().filter_map(|kind| kind.get(rng.usize(..2 * kind.len())).copied());
        let mix = Vec::from_iter(drawn.chain([Flow]));
        let model = project(rng, 6, &mix);
        let schedule = Arc::new(Schedule::find(&model, budget).unwrap().unwrap());
        let planner = Planner::new(schedule, seed, budget).unwrap();
        let Some(mut search) = Sequencing::new(planner) else {
            assert!(mix.contains(&Rejections), "{mix:?}");
            continue;
        };
        search.advance(budget.work() + 500 * seed + 1, budget).unwrap();
        let values = search.keeper().assignment(budget);
        assert!(evaluator.is_solution(&model, &values), "seed {seed}, {mix:?}");
        let cost = evaluator.value(model.objectives()[0].expr);
        assert_eq!(cost, Some(search.keeper().best().cost.into()), "seed {seed}, {mix:?}");
        read += 1;
    }
    assert!(read > 120, "{read}");
}

#[test]
fn plain_statements_leave_nothing_to_the_side_rules() {
    let alone = [
        Modes,
        Alternatives,
        Rejections,
        Changeovers,
        Calendars,
        Downtime,
        Stock,
        Blocking,
        NoWait,
        LateJobs,
        Flattened,
        BigM,
    ];
    for mix in alone.chunks(1).chain([
        &[Pairwise, Setups, Modes][..],
        &[Modes, Calendars, Crews, Tardiness],
        &[Pairwise, Blocking],
        &[Modes, Together],
    ]) {
        let found =
            Schedule::find(&project(&mut Rng::with_seed(1), 5, mix), &mut Budget::default());
        assert!(found.unwrap().is_some_and(|it| it.residue.is_none()), "{mix:?}");
    }
}
