//! The component counter and sessions against brute force, with each of their ways forced on.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;
use num_bigint::BigUint;

use super::generate::RELATIONS;
use super::plans::Sketch;
use super::whole_models::{any_model, small_number};
use super::{Draw, brute_force, for_all};
use crate::base::{Budget, CompileError};
use crate::count::Counter;
use crate::cp::compile::kernel_var;
use crate::cp::search::guidance::Goal;
use crate::kernel::Atom;
use crate::model::{
    Automaton, Evaluator, ExprId, Global, IntSet, Model, Node, Operator, Relation, Transition,
};
use crate::solve::{Answer, Call, Options, Request, Session, Solver, Step};

fn shown(model: &Model, items: &[ExprId], solution: &[i64]) -> Vec<Option<i128>> {
    let mut evaluator = Evaluator::default();
    assert!(evaluator.is_solution(model, solution));
    items.iter().map(|&item| evaluator.value(item)).collect()
}

#[test]
fn counts_and_samples_are_right_under_any_ceiling() {
    for_all(1500, |draw| {
        let mut builder = any_model(draw);
        let on = builder.draw.one_in(2).then(|| [(); 2].map(|()| small_number(&mut builder)));
        let (ceiling, model) = (builder.draw.pick(&[0, 400, usize::MAX]), builder.model);
        let items = on.map_or(model.variables().map(|var| model.expr_of(var)).collect(), Vec::from);
        let expected =
            BTreeSet::from_iter(brute_force(&model).iter().map(|it| shown(&model, &items, it)));
        let budget = &mut Budget::default();
        let mut counter = match Counter::new(model.clone(), on.as_ref().map(|it| &it[..]), budget) {
            Err(CompileError::Refuted) => return assert!(expected.is_empty(), "{model:?}"),
            counter => counter.unwrap(),
        };
        counter.ceiling = ceiling;
        let total = std::iter::repeat_with(|| counter.run(50, budget).unwrap()).flatten().next();
        assert_eq!(total, Some(expected.len().into()), "{on:?} {model:?}");
        let samples = counter.sample(4, &mut Rng::with_seed(0), budget).unwrap();
        assert_eq!(samples.len(), if expected.is_empty() { 0 } else { 4 });
        assert!(samples.iter().all(|it| expected.contains(&shown(&model, &items, it))));
    });
}

/// A rule on many of these, of which different values can leave nearly the same.
fn long_rule(sketch: &mut Sketch, items: &[ExprId], draw: &mut Draw) -> ExprId {
    let items = Vec::from_iter(draw.shuffled(6).into_iter().map(|at| items[at as usize]));
    let mut sums = |sketch: &mut Sketch| -> Box<[ExprId]> {
        let sum = |it: &[ExprId]| sketch.sum([(1, it[0]), (draw.pick(&[1, -1]), it[1])], 0);
        items.chunks(2).map(sum).collect()
    };
    let (sums, relation) = (sums(sketch), draw.pick(&RELATIONS));
    let number = match draw.below(8) {
        0 => Node::Max(sums),
        1 => Node::NValues(sums),
        2 => Node::Count(sums.iter().copied().chain([sketch.constant(1)]).collect()),
        3 => return sketch.push(Node::AllDifferent { items: sums, except: None, strength: None }),
        4 => {
            let quotient = sketch.push(Node::Arithmetic(Operator::FloorDiv, [items[0], items[1]]));
            let mut sides = [sums[1], quotient];
            sides.rotate_left(draw.below(2));
            let test = sketch.push(Node::Compare(draw.pick(&RELATIONS), sides));
            Node::Linear { terms: [(1, test), (1, sums[2])].into(), constant: 0 }
        }
        5 => {
            let step = |at: u32| Transition {
                from: at / 3,
                value: (at % 3).into(),
                to: draw.below(3) as u32,
            };
            let automaton = Automaton::new((0..9).map(step).collect(), 0, vec![0, 1]);
            return sketch
                .push(Node::Global(Global::Regular(automaton.into()).into(), items.into()));
        }
        _ => {
            let test = |&item: &ExprId| sketch.compare(item, Relation::Eq, draw.between(0, 2));
            let tests = items[..4].iter().map(test).collect();
            return sketch.push(Node::Any(tests));
        }
    };
    let number = sketch.push(number);
    sketch.compare(number, relation, draw.between(1, 2))
}

fn counter_of(model: &Model) -> Option<Counter> {
    match Counter::new(model.clone(), None, &mut Budget::default()) {
        Err(CompileError::Refuted) => None,
        counter => Some(counter.unwrap()),
    }
}

fn count_under(counter: &mut Counter, assumed: &[Atom]) -> BigUint {
    counter.assume(assumed.to_vec());
    counter.run(u64::MAX, &mut Budget::default()).unwrap().unwrap()
}

/// The cache outlives a count, so assumptions bring it many components that are nearly the same.
#[test]
fn the_cache_tells_apart_what_different_assumptions_leave() {
    for_all(200, |draw| {
        let mut sketch = Sketch::default();
        let items = sketch.variables(6, 3);
        for _ in 0..draw.between(1, 3) {
            let rule = long_rule(&mut sketch, &items, draw);
            sketch.model.add(rule).unwrap();
        }
        let solutions = brute_force(&sketch.model);
        let Some(mut counter) = counter_of(&sketch.model) else {
            return assert!(solutions.is_empty());
        };
        for _ in 0..20 {
            let assumed = draw.many(0, 3, |draw| {
                let (var, value) = (kernel_var(draw.below(6)), draw.between(0, 2));
                if draw.one_in(3) { var.not_equal(value) } else { var.equal(value) }
            });
            let first = kernel_var(0).index();
            let fits = |values: &&Vec<i64>| {
                assumed.iter().all(|atom| atom.holds_for(values[atom.var().index() - first]))
            };
            let expected = solutions.iter().filter(fits).count().into();
            assert_eq!(count_under(&mut counter, &assumed), expected, "{:?}", sketch.model);
        }
    });
}

#[test]
fn the_cache_tells_the_holes_of_a_domain_apart() {
    for values in [8, 63, 64, 65, 200] {
        let mut sketch = Sketch::default();
        let sides = [sketch.between(0, values - 1), sketch.between(0, values - 1)];
        sketch.require(Node::Compare(Relation::Le, sides));
        let mut counter = counter_of(&sketch.model).unwrap();
        for hole in [1, 2, values - 3, values - 2] {
            let expected = (values * (values + 1) / 2 - (values - hole)) as u64;
            assert_eq!(
                count_under(&mut counter, &[kernel_var(0).not_equal(hole)]),
                expected.into()
            );
        }
    }
}

/// Numbers from 0 to 2 that never fall.
fn path(length: usize, relation: Relation) -> Model {
    let mut model = Model::default();
    let vars =
        Vec::from_iter((0..length).map(|_| model.new_variable(IntSet::interval(0, 2)).unwrap()));
    for pair in vars.windows(2) {
        let node = Node::Compare(relation, [0, 1].map(|at| model.expr_of(pair[at])));
        let constraint = model.push(node).unwrap();
        model.add(constraint).unwrap();
    }
    model
}

#[test]
fn samples_stay_uniform_when_the_diagram_does_not_fit() {
    let (model, budget) = (path(4, Relation::Le), &mut Budget::default());
    let mut counter = Counter::new(model.clone(), None, budget).unwrap();
    counter.ceiling = 0;
    assert_eq!(counter.run(u64::MAX, budget), Ok(Some(15u32.into())));
    assert!(!counter.can_draw());
    let samples = counter.sample(15_000, &mut Rng::with_seed(1), budget).unwrap();
    for solution in brute_force(&model) {
        // The first half alone must be as even as the whole.
        let drawn = samples[..7500].iter().filter(|&it| *it == solution).count();
        assert!((420..580).contains(&drawn), "{solution:?} came {drawn} times");
    }
}

#[test]
fn the_counter_wins_a_race_that_listing_cannot() {
    let goal = Goal::Enumerate { on: None };
    let options = Options { node_limit: Some(20_000), ..Options::default() };
    let mut solver = Solver::new(path(100, Relation::Ne).into(), goal, options, None);
    assert_eq!(solver.count(), Ok(Step::Exhausted));
    assert_eq!(solver.total(), BigUint::from(3u8) << 99);
}

/// With slices this short, the plain solve and the diagram settle many of the questions.
#[test]
fn a_session_is_right_whichever_search_answers() {
    for_all(600, |draw| {
        let mut builder = any_model(draw);
        let (number, assumed) = (small_number(&mut builder), builder.boolean(1));
        let shortest_slice = builder.draw.pick(&[None, Some(0), Some(200)]);
        let (model, mut session) = (Arc::new(builder.model), Session::default());
        for assumed in [&[assumed][..], &[]] {
            let mut ask = |call, items| {
                let options = Options { shortest_slice, ..Options::default() };
                let request =
                    Request::new(call, model.clone(), options, assumed, items, Instant::now());
                session.ask(request.unwrap(), 0, None).0.unwrap()
            };
            let mut solutions = brute_force(&model);
            solutions.retain(|it| shown(&model, assumed, it).iter().all(|&it| it == Some(1)));
            let Answer::Domains(domains) = ask(Call::Possible, None) else {
                panic!("it has no limit")
            };
            let column = |at: usize| solutions.iter().map(|it| it[at]).collect::<IntSet>();
            let expected = Vec::from_iter((0..model.variables().len()).map(column));
            assert_eq!(domains, (!solutions.is_empty()).then_some(expected), "{model:?}");

            let Answer::Solutions(ends) = ask(Call::Bounds, Some(vec![number])) else {
                panic!("it has no limit")
            };
            let values = |all: &[Vec<i64>]| {
                Vec::from_iter(all.iter().filter_map(|it| shown(&model, &[number], it)[0]))
            };
            let taken = values(&solutions);
            let expected = [taken.iter().min(), taken.iter().max()].into_iter().flatten().copied();
            assert_eq!(values(&ends), Vec::from_iter(expected), "{number:?} {model:?}");
        }
    });
}
