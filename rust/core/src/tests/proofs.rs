//! What proves schedules: each technique against brute force, and bounds on large models by work.

use std::sync::Arc;

use fastrand::Rng;

use super::generate::Builder;
use super::generate_globals::global;
use super::harness::{Claim, check_model};
use super::plans::Sketch;
use super::shops::{Shop, project, strip};
use super::techniques::{Firings, check_optimum, least_cost, require};
use super::{Draw, for_all};
use crate::base::Technique::*;
use crate::base::{Budget, Techniques};
use crate::cp::compile::{Settings, compile};
use crate::cp::search::engine::{Engine, Event};
use crate::cp::search::guidance::Goal;
use crate::cp::search::recipe::Recipe;
use crate::kernel::Kernel;
use crate::model::{ExprId, Global, IntSet, Model, Node, Objective, Relation, Sense};
use crate::solve::Options;

/// Tasks on two resources, on one of which each takes place. Returns their ends.
fn modes(builder: &mut Builder, count: usize, latest: i64) -> Vec<ExprId> {
    let (mut users, mut ends) = ([Vec::new(), Vec::new()], Vec::new());
    for _ in 0..count {
        let (release, is_flexible) = (builder.draw.between(0, 1), builder.draw.one_in(2));
        let start = builder.variable_in(IntSet::interval(release, latest));
        let mode = if is_flexible { builder.boolean_variable() } else { builder.literal(0, 0) };
        let options = [0, 1].map(|number| {
            let (length, sides) = (builder.literal(1, 3), [mode, builder.literal(number, number)]);
            let end =
                builder.push(Node::Linear { terms: [(1, start), (1, length)].into(), constant: 0 });
            users[number as usize].push([
                start,
                length,
                end,
                builder.push(Node::Compare(Relation::Eq, sides)),
            ]);
            end
        });
        if !ends.is_empty() && builder.draw.one_in(4) {
            let before = builder.draw.pick(&ends);
            require(builder, Node::Compare(Relation::Le, [before, start]));
        }
        let end = Node::IfThenElse([mode, options[1], options[0]]);
        ends.push(if is_flexible { builder.push(end) } else { options[0] });
    }
    for tasks in users.map(|tasks| tasks.concat()) {
        let node = match builder.draw.below(4) {
            0 => global(Global::Setups(builder.transitions(count, 0)), tasks),
            1 => {
                let demands = Vec::from_iter((0..count).map(|_| builder.literal(1, 2)));
                global(Global::Cumulative, [tasks, demands, vec![builder.literal(2, 3)]].concat())
            }
            _ => global(Global::NoOverlap { strict: false }, tasks),
        };
        require(builder, node);
    }
    ends
}

#[test]
fn bounds_that_hold_if_present() {
    for_all(250, |draw| {
        let mut builder = Builder::new(draw);
        modes(&mut builder, 4, 4);
        let settings =
            Settings { never_order_pairs: builder.draw.one_in(2), ..Settings::default() };
        check_model(&builder.model, Claim::Check, settings, builder.draw);
    });
}

#[test]
fn a_task_leaps_over_many_stretches() {
    for_all(12, |draw| {
        let mut builder = Builder::new(draw);
        let [one, two] = [1, 2].map(|value| builder.literal(value, value));
        let mut starts = Vec::from_iter((0..24).map(|at| builder.literal(2 * at + 2, 2 * at + 2)));
        starts[0] = builder.variable_in([-9, 2].into_iter().collect());
        starts[21] = builder.variable_in([44, 60].into_iter().collect());
        starts.push(builder.variable_in(IntSet::interval(0, 52)));
        let mut tasks = Vec::new();
        for (at, start) in starts.into_iter().enumerate() {
            let length = if at < 24 { one } else { two };
            let end =
                Node::Linear { terms: [(1, start)].into(), constant: 1 + i64::from(at == 24) };
            tasks.extend([start, length, builder.push(end), one]);
        }
        require(&mut builder, global(Global::NoOverlap { strict: false }, tasks));
        let settings = Settings { never_order_pairs: true, ..Settings::default() };
        check_model(&builder.model, Claim::Check, settings, builder.draw);
    });
}

fn task_within(sketch: &mut Sketch, (from, to): (i64, i64), length: i64) -> [ExprId; 4] {
    let task = sketch.fixed_task(length, to);
    sketch.limit(task[0], Relation::Ge, from);
    task
}

/// The bounds that the root leaves a variable, with every rule on.
fn narrowed(sketch: Sketch, variable: ExprId, never_order_pairs: bool) -> (i64, i64) {
    let (mut kernel, model) = (Kernel::default(), sketch.model);
    let settings = Settings { never_skip: true, never_order_pairs, ..Settings::default() };
    let view = compile(&model, &[variable], settings, &mut kernel).ok().unwrap().wanted[0].view;
    kernel.propagate().unwrap();
    (kernel.cx.min(view), kernel.cx.max(view))
}

#[test]
fn a_task_that_cannot_be_last_ends_before_another() {
    let mut sketch = Sketch::default();
    let tasks = [((0, 25), 11), ((1, 27), 10), ((4, 20), 2)]
        .map(|(window, length)| task_within(&mut sketch, window, length));
    sketch.require(global(Global::NoOverlap { strict: false }, tasks.concat()));
    assert_eq!(narrowed(sketch, tasks[2][0], false), (4, 15));
}

#[test]
fn a_full_window_delays_a_task_with_no_time_table() {
    let mut sketch = Sketch::default();
    let tasks = [10, 4, 4, 4, 4].map(|deadline| task_within(&mut sketch, (0, deadline), 2));
    let amounts = [1, 1, 1, 1, 1, 2].map(|amount| sketch.constant(amount));
    sketch.require(global(Global::Cumulative, [tasks.as_flattened(), &amounts].concat()));
    assert_eq!(narrowed(sketch, tasks[0][0], false), (4, 8));
}

#[test]
fn a_task_waits_for_the_first_of_its_machines() {
    let mut sketch = Sketch::default();
    let ([start, length, end, _], mode) = (sketch.fixed_task(3, 20), sketch.variables(1, 3)[0]);
    for (number, busy) in [(0, 7), (1, 5), (2, 9)] {
        let option = [start, length, end, sketch.compare(mode, Relation::Eq, number)];
        let tasks = [task_within(&mut sketch, (0, busy), busy), option].concat();
        sketch.require(global(Global::NoOverlap { strict: false }, tasks));
    }
    assert_eq!(narrowed(sketch, start, true), (5, 17));
}

fn small_schedule(draw: &mut Draw) -> Arc<Model> {
    let mut builder = Builder::new(draw);
    let ends = modes(&mut builder, 4, 6);
    let sum = Node::Linear { terms: ends.iter().map(|&end| (1, end)).collect(), constant: 0 };
    let objective = if builder.draw.one_in(3) { sum } else { Node::Max(ends.into()) };
    let objective = Objective { sense: Sense::Minimize, expr: builder.push(objective) };
    builder.model.set_objectives([objective]).unwrap();
    builder.model.into()
}

#[test]
fn each_technique_for_schedules_finds_the_optimum() {
    let firings = Firings::default();
    for_all(100, |draw| {
        let model = small_schedule(draw);
        let optimum = least_cost(&model);
        let alone =
            [LoadBound, OrdersOnDemand, FailureDirected].map(|it| Techniques::NONE.with(it));
        for techniques in alone.into_iter().chain([Techniques::default()]) {
            let never_order_pairs = techniques == alone[1] || draw.one_in(2);
            let mut options = Options { techniques, never_order_pairs, ..Options::default() };
            (options.shortest_slice, options.params.restart_base) = (Some(30), Some(1));
            firings.watch(options, |options| check_optimum(&model, options, optimum));
        }
    });
    firings.require(&[LoadBound, OrdersOnDemand, FailureDirected]);
}

/// A learning engine whose root has been propagated.
pub fn at_root(model: Arc<Model>, options: &Options) -> Engine {
    let guidance = options.guidance();
    let recipe = Recipe::of(Learning, &guidance);
    let mut engine = Engine::new(model, &Goal::Solve, guidance, &mut Budget::default()).unwrap();
    engine.adopt(recipe).unwrap();
    engine.return_to_root().unwrap();
    engine
}

pub fn bound(engine: &Engine) -> i64 {
    engine.kernel.cx.min(engine.minimum.as_ref().unwrap().view)
}

/// The optimum, if it is proven within that much more work.
pub fn prove(engine: &mut Engine, work: u64) -> Option<i64> {
    let until = engine.work() + work;
    loop {
        match engine.run(until) {
            Event::Solution => {}
            Event::Exhausted => return engine.minimum.as_ref().unwrap().best,
            _ => return None,
        }
    }
}

#[test]
fn the_least_capacity_is_bounded_by_energy_at_any_size() {
    for count in [512, 513, 4000] {
        let mut sketch = Sketch::default();
        let mut operands = Vec::from_iter((0..count).flat_map(|_| sketch.fixed_task(3, 100)));
        operands.extend(vec![sketch.constant(1); count]);
        let capacity = sketch.variables(1, count)[0];
        sketch.require(global(Global::Cumulative, [operands, vec![capacity]].concat()));
        let engine = at_root(sketch.least_of(capacity), &Options::default());
        assert_eq!(bound(&engine), (3 * count).div_ceil(100) as i64);
    }
}

#[test]
fn large_schedules_compile_in_linear_work_with_a_bound_from_their_loads() {
    let rng = &mut Rng::with_seed(1);
    let shop = |jobs, machines, modes| Shop { jobs, machines, modes, longest: (99, 0) };
    // Each with its tasks, and a little less than its mean load.
    let cases = [
        (shop(100, 30, 1).model(rng), 3000, 100 * 50),
        (shop(3000, 1, 1).model(rng), 3000, 3000 * 48),
        (shop(300, 5, 2).model(rng), 3000, 300 * 31),
        (project(rng, 3000, 1, 20), 3000, 3000 * 29 / 20),
        (strip(rng, 400, 40), 800, 400 * 23 / 40),
    ];
    for (model, tasks, load) in cases {
        let engine = at_root(model, &Options::default());
        let sizes = (engine.kernel.cx.var_count(), engine.work(), bound(&engine));
        assert!(
            sizes.0 < 6 * tasks && sizes.1 < 4000 * tasks as u64 && sizes.2 >= load,
            "{sizes:?}"
        );
    }
}

#[test]
fn orders_made_on_demand_prove_the_same_optimum() {
    let shops = [(1, 0), (2, 0), (1, 60)].map(|(modes, setup)| {
        Shop { jobs: 6, machines: 4, modes, longest: (99, setup) }.model(&mut Rng::with_seed(2))
    });
    for model in shops.into_iter().chain([strip(&mut Rng::with_seed(2), 8, 12)]) {
        let [eager, lazy] = [false, true].map(|never_order_pairs| {
            let mut engine =
                at_root(model.clone(), &Options { never_order_pairs, ..Options::default() });
            let optimum = prove(&mut engine, 1 << 27);
            assert_eq!(engine.kernel.cx.budget.fired.has(OrdersOnDemand), never_order_pairs);
            optimum
        });
        assert!(eager.is_some() && eager == lazy, "{eager:?} {lazy:?}");
    }
}
