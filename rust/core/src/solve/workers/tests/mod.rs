//! Each worker that improves solutions, with no engine unless it drives one, reaches a known cost
//! within a stated amount of work. The stores check every solution with the evaluator.

mod specialists;

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::roster;
use crate::base::Technique::{self, *};
use crate::base::{Budget, Named, Techniques};
use crate::cp::search::engine::Event;
use crate::cp::search::guidance::Goal;
use crate::model::{Model, VarId};
use crate::solve::Options;
use crate::solve::context::Context;
use crate::solve::problem::Problem;
use crate::solve::scheduler::Scheduler;
use crate::solve::shared::Shared;
use crate::solve::weights::finale::WORK_PER_SECOND;
use crate::solve::worker::Worker;
use crate::tests::plans::{self, Counting, Opening, Palette, Plan};

const MILLION: u64 = 1_000_000;

fn context(model: &Arc<Model>, options: Options) -> Context {
    let problem =
        Problem::new(model.clone(), Goal::Solve, Options { head_start: Some(0), ..options });
    let shared = Arc::new(Shared::new(&problem));
    Context::new(problem, shared, None, Budget::default())
}

/// Stops once the cost is at most the goal.
fn search(model: &Arc<Model>, options: Options, goal: i64, work: u64) -> Context {
    let needs_engine = options.techniques.has(Diving) && !options.techniques.has(Learning);
    let context = context(model, options);
    let shared = context.shared.clone();
    let mut recruits = roster(&context);
    recruits.retain(|recruit| recruit.technique != Compilation || needs_engine);
    let mut scheduler = Scheduler::new(context, recruits);
    while shared.solutions.best_cost().is_none_or(|cost| cost > goal)
        && scheduler.context.work() < work
    {
        assert_ne!(scheduler.run(MILLION / 10), Event::Stopped, "{:?}", scheduler.context.error);
    }
    scheduler.context
}

fn reaches(plan: impl Fn(&mut Rng) -> Plan, worker: Technique, slack: i64, work: u64) {
    for seed in 0..3 {
        let Plan { model, cost } = plan(&mut Rng::with_seed(seed));
        let techniques = Techniques::from_iter([FirstSolution, worker]);
        let context =
            search(&model, Options { techniques, seed, ..Options::default() }, cost + slack, work);
        let best = context.shared.solutions.best().expect("it has found a solution");
        assert!(best.cost() <= cost + slack, "{} for {cost} at seed {seed}", best.cost());
        assert!(context.budget().fired.has(worker));
        assert_eq!(best.source, worker.name());
    }
}

#[test]
fn annealing_fills_a_roster() {
    reaches(plans::roster, Annealing, 0, 60 * MILLION);
}

#[test]
fn annealing_finds_a_clique_with_or_without_a_limit() {
    reaches(|rng| plans::clique(rng, true), Annealing, 0, 10 * MILLION);
    reaches(|rng| plans::clique(rng, false), Annealing, 0, 10 * MILLION);
}

#[test]
fn annealing_balances_the_loads_of_a_packing() {
    reaches(|rng| plans::packing(rng, Counting::Balance), Annealing, 1, 20 * MILLION);
}

#[test]
fn packing_empties_bins_however_they_are_counted() {
    for counting in [Counting::Last, Counting::Loads, Counting::Flags] {
        reaches(|rng| plans::packing(rng, counting), Packing, 0, 40 * MILLION);
    }
}

#[test]
fn frank_wolfe_fills_a_roster_with_or_without_rules_that_are_no_links() {
    reaches(plans::roster, FrankWolfe, 0, 10 * MILLION);
    reaches(|rng| plans::roster_with(rng, true), FrankWolfe, 1, 30 * MILLION);
}

#[test]
fn site_search_opens_depots_however_that_is_stated() {
    for opening in Opening::ALL {
        reaches(|rng| plans::depots(rng, opening), SiteSearch, 0, 20 * MILLION);
    }
}

#[test]
fn diving_sizes_lots() {
    reaches(plans::lots, Diving, 200, 200 * MILLION);
}

#[test]
fn annealing_lays_out_a_grid() {
    reaches(plans::layout, Annealing, 0, 60 * MILLION);
}

#[test]
fn annealing_makes_a_timetable() {
    reaches(plans::timetable, Annealing, 0, 60 * MILLION);
}

#[test]
fn annealing_ends_a_cycle_with_the_work_that_a_time_limit_is_good_for() {
    let (model, whole) = (plans::wishes(&mut Rng::with_seed(0), 3000).model, 100 * MILLION);
    // The limit is only planned for here: the budget has no deadline.
    let time_limit = Some(Duration::from_secs_f64(whole as f64 / WORK_PER_SECOND));
    let context = &mut context(&model, Options { time_limit, ..Options::default() });
    let (mut worker, mut finale) = (super::annealing::Annealing::new(false), Vec::new());
    while context.work() < 2 * whole {
        worker.run(context.work() + MILLION / 10, context).unwrap();
        finale.extend((worker.overtime(1, context) > 0).then(|| 100 * context.work() / whole));
    }
    let (first, last) = (finale[0], finale[finale.len() - 1]);
    assert!((20..60).contains(&first) && (80..110).contains(&last), "from {first}% to {last}%");
}

#[test]
fn annealing_levels_loads() {
    reaches(plans::balance, Annealing, 0, 60 * MILLION);
}

#[test]
fn priced_annealing_fills_capacities() {
    reaches(plans::assignment, PricedAnnealing, 8, 60 * MILLION);
}

#[test]
fn weighting_finds_a_partition_with_or_without_a_rule_that_is_no_row() {
    reaches(|rng| plans::cover(rng, false), Weighting, 0, 60 * MILLION);
    reaches(|rng| plans::cover(rng, true), Weighting, 0, 60 * MILLION);
}

#[test]
fn tabu_search_drops_colours_however_they_are_counted() {
    for palette in Palette::ALL {
        reaches(|rng| plans::colouring(rng, [120, 6, 30], palette), TabuSearch, 0, 40 * MILLION);
    }
}

#[test]
fn tabu_search_and_annealing_each_find_a_solution_without_an_objective() {
    let plan = plans::colouring(&mut Rng::with_seed(0), [120, 6, 7], Palette::Greatest);
    let mut model = Arc::unwrap_or_clone(plan.model);
    model.take_aims();
    for worker in [TabuSearch, Annealing] {
        let options = Options { techniques: Techniques::NONE.with(worker), ..Options::default() };
        let context = search(&model.clone().into(), options, i64::MAX, 60 * MILLION);
        assert_eq!(context.shared.solutions.best().map(|it| it.source), Some(worker.name()));
    }
}

#[test]
fn sub_models_grant_most_wishes() {
    reaches(|rng| plans::wishes(rng, 150), SubModels, 25, 60 * MILLION);
}

#[test]
fn the_first_solution_completes_a_hint_and_mends_what_it_breaks() {
    let model = plans::timetable(&mut Rng::with_seed(0)).model;
    let first = |hint: Vec<(VarId, i64)>| {
        let options = Options {
            techniques: Techniques::NONE.with(FirstSolution),
            hint,
            ..Options::default()
        };
        let context = search(&model, options, i64::MAX, 20 * MILLION);
        assert!(context.budget().fired.has(FirstSolution));
        context.shared.solutions.best().expect("it has found a solution").values.clone()
    };
    let solution = first(Vec::new());
    let kept = |values: &[i64]| values.iter().zip(&solution).filter(|(a, b)| a == b).count();
    let mut hint: Vec<_> = model.variables().zip(solution.clone()).collect();
    assert!(10 * kept(&first(hint[4..].to_vec())) >= 8 * solution.len());
    hint[0].1 = (hint[0].1 + 1) % 10;
    assert!(10 * kept(&first(hint)) >= 8 * solution.len());
}

#[test]
fn a_greedy_start_that_must_hurry_still_chooses() {
    reaches(|rng| plans::labels(rng, 3000), FirstSolution, 0, 50 * MILLION);
}
