//! Each specialist alone, on small models of each kind that it suits, reaches the optimum that the
//! engine proves, within a stated amount of work. The evaluator checks all that they offer.

use std::sync::Arc;

use fastrand::Rng;

use super::{MILLION, search};
use crate::base::Technique::{self, *};
use crate::base::{Named, Techniques};
use crate::cp::search::guidance::Goal;
use crate::model::{Model, Node, Operator, Relation};
use crate::solve::{Algorithm, Options, Solver, Step};
use crate::tests::fleets::{RULES, Rule, circuit, routes};
use crate::tests::plans::Sketch;
use crate::tests::projects::Feature::{self, *};
use crate::tests::projects::{project, strip};

const SEEDS: u64 = 3;

fn optimum(model: &Arc<Model>) -> Option<i64> {
    let options = Options { algorithm: Algorithm::Learn, ..Options::default() };
    let mut solver = Solver::new(model.clone(), Goal::Solve, options, None);
    while solver.step().unwrap() == Step::Solution {}
    solver.progress().objective
}

fn reached(
    model: &Arc<Model>,
    workers: &[Technique],
    goal: i64,
    seed: u64,
    work: u64,
) -> Option<i64> {
    let techniques = Techniques::from_iter(workers.iter().copied()).with(Recognition);
    let context = search(model, Options { techniques, seed, ..Options::default() }, goal, work);
    let best = context.shared.solutions.best()?;
    // A first plan may leave it nothing to do.
    assert!(
        context.budget().fired.has(workers[0]) || best.cost() <= goal,
        "{} has not run",
        workers[0].name()
    );
    Some(best.cost())
}

/// The first worker is the one under test. It may miss the optimum for one seed.
fn shortfall(
    workers: &[Technique],
    name: &str,
    make: impl Fn(&mut Rng) -> Arc<Model>,
) -> Option<String> {
    let outcomes = (0..SEEDS).filter_map(|seed| {
        let model = make(&mut Rng::with_seed(seed));
        let least = optimum(&model)?;
        Some((reached(&model, workers, least, seed, 4 * MILLION), least))
    });
    let outcomes = Vec::from_iter(outcomes);
    let misses = outcomes.iter().filter(|it| it.0 != Some(it.1)).count();
    let is_sound = outcomes.iter().all(|it| it.0 >= Some(it.1));
    let holds = is_sound && outcomes.len() > 1 && misses <= 1;
    (!holds).then(|| format!("{name}: reached and least are {outcomes:?}"))
}

fn solves(workers: &[Technique], name: &str, make: impl Fn(&mut Rng) -> Arc<Model>) {
    assert_eq!(shortfall(workers, name, make), None);
}

fn schedules(workers: &[Technique], jobs: usize, mixes: &[&[Feature]]) {
    let short =
        |mix: &&[Feature]| shortfall(workers, &format!("{mix:?}"), |rng| project(rng, jobs, mix));
    assert_eq!(Vec::from_iter(mixes.iter().filter_map(short)), [""; 0]);
}

#[test]
fn the_critical_path_is_shortened_however_the_shop_is_stated() {
    schedules(&[CriticalPath], 6, &[&[], &[Setups], &[Pairwise, Setups], &[Flattened], &[BigM]]);
    schedules(
        &[CriticalPath],
        4,
        &[&[Modes], &[Alternatives], &[Modes, Setups], &[Modes, Pairwise]],
    );
}

#[test]
fn list_annealing_serves_every_feature_and_objective() {
    let alone = [
        Rejections,
        Changeovers,
        Calendars,
        Downtime,
        Crews,
        Stock,
        Bays,
        Tardiness,
        LateJobs,
        OddRule,
        Earliness,
    ];
    schedules(&[ListAnnealing], 4, &Vec::from_iter(alone.chunks(1)));
}

#[test]
fn list_annealing_serves_features_together() {
    schedules(
        &[ListAnnealing],
        3,
        &[
            &[Modes, Setups, Calendars, Stock, Tardiness],
            &[Modes, Rejections, Crews],
            &[GreatestLags],
            &[Bays, Calendars, Tardiness],
        ],
    );
}

#[test]
fn justification_packs_crews() {
    schedules(&[Justification], 4, &[&[Crews, NoMachines], &[Crews], &[Crews, Modes]]);
}

#[test]
fn job_insertion_orders_a_flow_shop() {
    schedules(&[JobInsertion], 6, &[&[Flow], &[Flow, Flattened]]);
}

/// In these some best plan has one order on all machines.
#[test]
fn sequencing_orders_whole_jobs() {
    let mixes: [&[Feature]; 6] = [
        &[Flow],
        &[Flow, Blocking],
        &[Flow, NoWait, Tardiness],
        &[Flow, NoWait, LateJobs],
        &[Flow, Blocking, Setups],
        &[Flow, NoWait, Changeovers],
    ];
    schedules(&[Sequencing], 6, &mixes);
}

#[test]
fn reinsertion_serves_blocking_and_lags() {
    schedules(
        &[Reinsertion],
        5,
        &[&[Blocking], &[NoWait], &[GreatestLags], &[Blocking, Tardiness], &[Blocking, Setups]],
    );
}

#[test]
fn precedence_posting_shortens_a_plan_of_blocks() {
    schedules(&[Posting, Blocks], 5, &[&[GreatestLags, Crews, NoMachines], &[GreatestLags, Crews]]);
    let techniques = [Recognition, Blocks, Posting].into_iter().collect();
    let model = project(&mut Rng::with_seed(0), 20, &[GreatestLags, Crews, NoMachines]);
    let context = search(&model, Options { techniques, ..Options::default() }, 0, 4 * MILLION);
    assert_eq!(context.shared.solutions.best().unwrap().source, Posting.name());
}

#[test]
fn partial_orders_improve_a_first_plan() {
    let mixes: [&[_]; 6] = [
        &[GreatestLags, Crews],
        &[Blocking],
        &[Setups, Tardiness],
        &[Stock],
        &[Calendars],
        &[Downtime, LateJobs],
    ];
    schedules(&[PartialOrders, Dispatch], 4, &mixes);
    let techniques = [Recognition, Dispatch, PartialOrders].into_iter().collect();
    let model = project(&mut Rng::with_seed(0), 12, &[Blocking]);
    let context = search(&model, Options { techniques, ..Options::default() }, 0, 4 * MILLION);
    assert_eq!(context.shared.solutions.best().unwrap().source, PartialOrders.name());
}

#[test]
fn dispatch_takes_work_nearly_in_step_with_the_tasks() {
    for mix in [&[Modes, Setups, Tardiness][..], &[Crews, NoMachines], &[Blocking]] {
        let work = |jobs| {
            let options = Options {
                techniques: [Recognition, Dispatch].into_iter().collect(),
                ..Options::default()
            };
            let context = search(
                &project(&mut Rng::with_seed(0), jobs, mix),
                options,
                i64::MAX,
                500 * MILLION,
            );
            assert!(context.shared.solutions.best_cost().is_some(), "{mix:?}");
            context.work()
        };
        assert!(work(3000) < 15 * work(300), "{mix:?}");
    }
}

#[test]
fn best_fit_leaves_no_gap_in_a_strip() {
    for seed in 0..SEEDS {
        let model = strip(&mut Rng::with_seed(seed), 100);
        assert_eq!(reached(&model, &[BestFit], 100, seed, 4 * MILLION), Some(100));
    }
}

#[test]
fn a_strip_is_packed_tightly() {
    let height = reached(
        &strip(&mut Rng::with_seed(0), 100),
        &[Dispatch, ListAnnealing],
        104,
        0,
        10 * MILLION,
    );
    assert!((Some(100)..=Some(104)).contains(&height), "{height:?}");
}

#[test]
fn ruin_and_recreate_serves_every_rule() {
    use Rule::*;
    let mixes: [&[_]; 3] = [
        &[OneWay, Capacity, Windows, Mixed],
        &[Pickups, SoftWindows, Balance],
        &[Prizes, Range, Positions],
    ];
    for mix in RULES.chunks(1).chain(mixes) {
        solves(&[RuinAndRecreate], &format!("{mix:?}"), |rng| routes(rng, 6, 2, mix));
    }
}

#[test]
fn a_plain_circuit_reaches_the_same_searches() {
    use Rule::*;
    let mixes: [&[_]; 4] = [
        &[Capacity],
        &[Capacity, Windows, Backward, OneWay],
        &[Windows, OneWay],
        &[Capacity, Twin],
    ];
    mixes.iter().for_each(|mix| {
        solves(&[RuinAndRecreate], &format!("{mix:?}"), |rng| circuit(rng, 6, 2, mix))
    });
    solves(&[RuinAndRecreate], "prizes", |rng| circuit(rng, 7, 1, &[Prizes]));
    solves(&[LinKernighan], "tour", |rng| circuit(rng, 9, 1, &[OneWay]));
}

#[test]
fn lin_kernighan_finds_the_shortest_tour_or_path() {
    use Rule::*;
    for mix in [&[][..], &[OneWay], &[Mixed], &[Mixed, OneWay]] {
        solves(&[LinKernighan], &format!("{mix:?}"), |rng| routes(rng, 8, 1, mix));
    }
}

#[test]
fn recognition_gives_up_on_modes_by_the_hundred() {
    let mut sketch = Sketch::default();
    let (starts, choices) = (sketch.variables(12, 9000), sketch.variables(12, 250));
    let squares =
        choices.iter().map(|&it| sketch.push(Node::Arithmetic(Operator::Product, [it, it])));
    let jobs = Vec::from_iter(starts.iter().copied().zip(squares));
    for (a, b) in (0..12).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let orders = [(a, b), (b, a)].map(|(first, second)| {
            let end = sketch.sum([(1, jobs[first].0), (1, jobs[first].1)], 1);
            sketch.push(Node::Compare(Relation::Le, [end, jobs[second].0]))
        });
        sketch.require(Node::Any(orders.into()));
    }
    let model = sketch.minimise(starts.iter().map(|&it| (1, it)), 0).model;
    let techniques = Techniques::from_iter([Recognition, Dispatch, FirstSolution]);
    let context = search(&model, Options { techniques, ..Options::default() }, i64::MAX, MILLION);
    assert!((2 * MILLION..4 * MILLION).contains(&context.work()), "{}", context.work());
    assert!(!context.budget().fired.has(Recognition));
}
