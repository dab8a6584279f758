//! Each part of `auto`, on its own and with the rest, and on several threads, against brute force.

use std::cell::RefCell;
use std::sync::Arc;

use super::generate::{Builder, RELATIONS};
use super::whole_models::{ENGINES, any_model, maybe, narrow_number, small_number, values_of};
use super::{Draw, HANG, brute_force, for_all};
use crate::base::Technique::{self, *};
use crate::base::Techniques;
use crate::cp::search::guidance::Goal;
use crate::model::{
    Branch, Element, ExprId, Global, IntSet, Keys, Model, Node, Objective, Operator, Relation,
    Sense,
};
use crate::solve::{Log, Options, Params, Solver, Step};

pub fn require(builder: &mut Builder, node: Node) {
    let constraint = builder.push(node);
    builder.model.add(constraint).unwrap();
}

/// Variables that only name another, or a condition, as flattening makes them. Some go in circles.
fn flattened(draw: &mut Draw) -> (Builder<'_>, ExprId) {
    let mut builder = Builder::new(draw);
    let numbers: Vec<_> = (0..3).map(|_| builder.variable()).collect();
    let flags: Vec<_> = (0..4).map(|_| builder.boolean_variable()).collect();
    let literal = |builder: &mut Builder| {
        let flag = builder.draw.pick(&flags);
        if builder.draw.one_in(2) { builder.push(Node::Not(flag)) } else { flag }
    };
    for _ in 0..builder.draw.between(2, 6) {
        let [x, y] = [(); 2].map(|()| builder.draw.pick(&numbers));
        let (flag, relation) = (builder.draw.pick(&flags), builder.draw.pick(&RELATIONS));
        let literals = [literal(&mut builder), literal(&mut builder)];
        let sides = match builder.draw.below(8) {
            0 => [builder.shifted(x), builder.shifted(y)],
            1 => {
                let other = builder.draw.pick(&flags);
                require(&mut builder, Node::Compare(relation, [flag, other]));
                continue;
            }
            2 | 3 => {
                require(&mut builder, Node::Any(literals.into()));
                continue;
            }
            4 => {
                let constant = builder.constant();
                [flag, builder.push(Node::Compare(relation, [x, constant]))]
            }
            5 => [builder.push(Node::All(literals.into())), flag],
            _ => [flag, builder.boolean(1)],
        };
        require(&mut builder, Node::Compare(Relation::Eq, sides));
    }
    let objective = narrow_number(&mut builder);
    (builder, objective)
}

/// Knapsacks, assignments and tours under a sum of costs.
fn costly(draw: &mut Draw) -> (Builder<'_>, ExprId) {
    let mut builder = Builder::new(draw);
    let places: Vec<_> = (0..4).map(|_| builder.variable_in(IntSet::interval(0, 3))).collect();
    places.iter().for_each(|&place| builder.offer(place));
    let mut parts: Vec<_> = (0..3).map(|_| builder.boolean_variable()).collect();
    for &place in &places {
        let entries = (0..4).map(|_| builder.literal(-5, 30)).collect();
        let element = Element {
            indices: [place].into(),
            keys: Keys::Grid([4].into()),
            entries,
            default: None,
        };
        let test = Node::Compare(builder.draw.pick(&RELATIONS), [place, builder.literal(0, 3)]);
        parts.extend([builder.push(Node::Element(element.into())), builder.push(test), place]);
    }
    let sum = |builder: &mut Builder, fewest, most, parts: &[ExprId]| {
        let terms = builder.draw.many(fewest, most, |draw| (draw.between(-4, 9), draw.pick(parts)));
        builder.push(Node::Linear { terms: terms.into(), constant: 1 })
    };
    match builder.draw.below(3) {
        0 => require(
            &mut builder,
            Node::Global(Arc::new(Global::Circuit { is_partial: false }), places[..].into()),
        ),
        1 => require(
            &mut builder,
            Node::AllDifferent { items: places[..].into(), except: None, strength: None },
        ),
        _ => {}
    }
    for _ in 0..builder.draw.between(1, 5) {
        let node = if builder.draw.one_in(2) {
            let relation =
                builder.draw.pick(&[Relation::Le, Relation::Ge, Relation::Le, Relation::Eq]);
            Node::Compare(relation, [sum(&mut builder, 2, 6, &parts), builder.literal(0, 30)])
        } else {
            Node::Any([builder.boolean(0), builder.boolean(0)].into())
        };
        require(&mut builder, node);
    }
    parts.push(sum(&mut builder, 2, 4, &parts));
    let terms = [(builder.draw.pick(&[1, 1, 3]), sum(&mut builder, 3, 12, &parts))].into();
    let objective = builder.push(Node::Linear { terms, constant: 0 });
    (builder, objective)
}

fn small_sum(builder: &mut Builder, items: Vec<ExprId>) -> ExprId {
    let terms = items.into_iter().map(|item| (builder.draw.between(-4, 9), item)).collect();
    builder.push(Node::Linear { terms, constant: 3 })
}

/// A sum or a product of functions of two or three variables.
fn graded(draw: &mut Draw) -> (Builder<'_>, ExprId) {
    let mut builder = Builder::new(draw);
    let vars: Vec<_> = (0..5).map(|_| builder.variable_in(IntSet::interval(0, 2))).collect();
    vars.iter().for_each(|&var| builder.offer(var));
    let (is_product, mut grades) = (builder.draw.one_in(3), Vec::new());
    for _ in 0..builder.draw.between(3, 8) {
        let arity = builder.draw.pick(&[1, 2, 2, 2, 3]);
        let element = Element {
            indices: (0..arity).map(|_| builder.draw.pick(&vars)).collect(),
            keys: Keys::Grid(vec![3; arity].into()),
            entries: (0..3usize.pow(arity as u32)).map(|_| builder.literal(0, 12)).collect(),
            default: None,
        };
        grades.push(builder.push(Node::Element(element.into())));
    }
    let constraint = builder.boolean(1);
    let objective = if is_product {
        let times = |a, b| builder.push(Node::Arithmetic(Operator::Product, [a, b]));
        grades.into_iter().reduce(times).unwrap()
    } else {
        grades.extend([constraint, builder.push(Node::Max(vars.into()))]);
        small_sum(&mut builder, grades)
    };
    (builder, objective)
}

/// More or fewer duties than people can take on, which only counting tells apart.
fn staffed(draw: &mut Draw) -> (Builder<'_>, ExprId) {
    let mut builder = Builder::new(draw);
    let cells: Vec<_> = (0..9).map(|_| builder.boolean_variable()).collect();
    for line in 0..6usize {
        let at = |step: usize| cells[if line < 3 { 3 * line + step } else { line - 3 + 3 * step }];
        let sum = builder
            .push(Node::Linear { terms: [0, 1, 2].map(|it| (1, at(it))).into(), constant: 0 });
        let usual = if line < 3 { Relation::Le } else { Relation::Ge };
        let relation = builder.draw.pick(&[usual, usual, Relation::Eq]);
        let mut node = Node::Compare(relation, [sum, builder.literal(1, 2)]);
        if builder.draw.one_in(4) {
            node = Node::Any([builder.push(node), builder.draw.pick(&cells)].into());
        }
        require(&mut builder, node);
    }
    for _ in 0..builder.draw.below(5) {
        let both = Node::All([(); 2].map(|()| builder.draw.pick(&cells)).into());
        let both = builder.push(both);
        require(&mut builder, Node::Not(both));
    }
    builder.offer(cells[0]);
    let objective = small_sum(&mut builder, cells);
    (builder, objective)
}

/// Colourings, in which some uses may tell the colours apart.
fn coloured(draw: &mut Draw) -> (Builder<'_>, ExprId) {
    let mut builder = Builder::new(draw);
    let mut nodes = Vec::new();
    for _ in 0..5 {
        let lo = i64::from(builder.draw.one_in(12));
        let domain = IntSet::interval(lo, 3 + i64::from(builder.draw.one_in(6)));
        nodes.push(builder.variable_in(domain));
    }
    for pair in (0..5).flat_map(|a| (0..a).map(move |b| [a, b])) {
        let [a, b] = pair.map(|at| nodes[at]);
        let node = match builder.draw.below(40) {
            0..8 => continue,
            8 => Node::Compare(builder.draw.pick(&RELATIONS), [a, b]),
            9 => Node::Compare(builder.draw.pick(&RELATIONS), [a, builder.literal(0, 3)]),
            10 => Node::AllDifferent { items: nodes[..3].into(), except: None, strength: None },
            11..14 => {
                let count = builder.push(Node::NValues([a, b, nodes[4]].into()));
                let mut sides = [count, builder.literal(0, 4)];
                sides.rotate_left(builder.draw.below(2));
                Node::Compare(builder.draw.pick(&RELATIONS), sides)
            }
            _ => Node::Compare(Relation::Ne, [a, b]),
        };
        require(&mut builder, node);
    }
    let items = nodes[builder.draw.pick(&[0, 0, 0, 2])..].into();
    let objective = if builder.draw.one_in(3) { Node::NValues(items) } else { Node::Max(items) };
    let objective = builder.push(objective);
    if builder.draw.one_in(8) {
        let least = builder.literal(3, 4);
        require(&mut builder, Node::Compare(Relation::Ge, [objective, least]));
    }
    builder.offer(nodes[0]);
    (builder, objective)
}

/// A model with an objective, and options that change worker at nearly every node.
pub fn any_case(draw: &mut Draw) -> (Arc<Model>, Options) {
    let (mut builder, expr) = match draw.below(7) {
        0 => flattened(draw),
        1 | 2 => costly(draw),
        3 => coloured(draw),
        4 => graded(draw),
        5 => staffed(draw),
        _ => {
            let mut builder = any_model(draw);
            let objective = narrow_number(&mut builder);
            (builder, objective)
        }
    };
    let sense = builder.draw.pick(&[Sense::Minimize, Sense::Minimize, Sense::Maximize]);
    builder.model.set_objectives([Objective { sense, expr }]).unwrap();
    let annotation = builder.draw.one_in(4).then(|| Branch {
        items: vec![small_number(&mut builder), small_number(&mut builder)],
        var_order: maybe(builder.draw),
        value_order: maybe(builder.draw),
    });
    let draw = builder.draw;
    let options = Options {
        annotation: annotation.into_iter().collect(),
        params: Params {
            restart_base: draw.one_in(2).then_some(1),
            nogood_limit: Some(2),
            ..Params::default()
        },
        nogood_ceiling: draw.one_in(2).then_some(40),
        shortest_slice: Some(draw.pick(&[1, 30, 300])),
        seed: draw.below(3) as u64,
        head_start: draw.pick(&[None, Some(0), Some(1), Some(2000)]),
        time_limit: Some(HANG),
        ..Options::default()
    };
    (Arc::new(builder.model), options)
}

/// Each with the worker that it is an aid to, if any.
fn each_alone_and_all() -> impl Iterator<Item = Techniques> {
    let alone = |technique| match technique {
        Cuts => Techniques::from_iter([Cuts, Relaxation]),
        LastConflict => Techniques::from_iter([LastConflict, WeightedDegree]),
        _ => Techniques::NONE.with(technique),
    };
    Techniques::default().iter().map(alone).chain([Techniques::default()])
}

/// The techniques that fired in each run that had chosen some.
#[derive(Default)]
pub struct Firings(RefCell<Vec<Techniques>>);

impl Firings {
    pub fn watch<T>(&self, options: Options, run: impl FnOnce(Options) -> T) -> T {
        let (log, chosen) = (Log::default(), options.techniques);
        let outcome = run(Options { log: Some(log.clone()), ..options });
        if chosen != Techniques::default() {
            self.0.borrow_mut().push(log.fired().iter().filter(|&it| chosen.has(it)).collect());
        }
        outcome
    }

    /// A test that never reached a technique would say nothing about it.
    pub fn require(&self, techniques: &[Technique]) {
        let count = |technique| self.0.borrow().iter().filter(|it| it.has(technique)).count();
        let counts = Vec::from_iter(techniques.iter().map(|&it| (it, count(it))));
        assert!(counts.iter().all(|it| it.1 >= 5), "too few runs fired some of {counts:?}");
    }
}

pub fn least_cost(model: &Model) -> Option<i64> {
    let Objective { sense, expr } = model.objective().unwrap();
    let values = brute_force(model).into_iter().filter_map(|it| values_of(model, &[expr], &it)[0]);
    values.map(|value| if sense == Sense::Minimize { value as i64 } else { -value as i64 }).min()
}

/// The solutions must improve up to the optimum, and no bound may pass it.
pub fn check_optimum(model: &Arc<Model>, options: Options, optimum: Option<i64>) {
    let sign = if model.objective().unwrap().sense == Sense::Minimize { 1 } else { -1 };
    let mut solver = Solver::new(model.clone(), Goal::Solve, options.clone(), None);
    let mut best = None;
    loop {
        let (step, progress) = (solver.step(), solver.progress());
        let [cost, bound] = [progress.objective, progress.bound].map(|it| it.map(|it| sign * it));
        let is_true = bound.zip(optimum).is_none_or(|(bound, optimum)| bound <= optimum);
        let is_right = match step {
            Ok(Step::Solution) => {
                std::mem::replace(&mut best, cost).is_none_or(|it| cost < Some(it))
            }
            Ok(Step::Exhausted) => cost == optimum && (optimum.is_none() || bound == optimum),
            Ok(Step::Stopped) => options.node_limit.is_some_and(|it| progress.stats.nodes <= it),
            Err(_) => false,
        };
        assert!(is_true && is_right, "{step:?} {progress:?} for {optimum:?} {options:?} {model:?}");
        if step != Ok(Step::Solution) {
            return;
        }
    }
}

pub fn check_solutions(model: &Arc<Model>, options: Options, expected: &[Vec<i64>]) {
    let mut solver =
        Solver::new(model.clone(), Goal::Enumerate { on: None }, options.clone(), None);
    let mut found = Vec::new();
    while solver.step().unwrap() == Step::Solution {
        found.push(solver.assignment().to_vec());
    }
    found.sort();
    assert!(found == expected, "{} for {} {options:?} {model:?}", found.len(), expected.len());
}

#[test]
fn each_technique_finds_the_optimum_and_a_true_bound() {
    let firings = Firings::default();
    for_all(1500, |draw| {
        let (model, options) = any_case(draw);
        let optimum = least_cost(&model);
        for techniques in each_alone_and_all() {
            let options = Options { techniques, ..options.clone() };
            firings.watch(options, |options| check_optimum(&model, options, optimum));
        }
        let node_limit = Some(draw.below(40) as u64);
        check_optimum(&model, Options { node_limit, ..options }, optimum);
    });
    firings.require(&[Aliases, Definitions, SharedExpressions, Symmetry]);
    firings.require(&[Cliques, Cuts, CostNetwork, Prices, AssignmentBound, LastConflict]);
    firings.require(&[Learning, AnnotatedLearning, WeightedDegree, FailureRate, StatedOrder]);
    firings.require(&[Greedy, Shaving, ObjectiveProbing, Cores, Relaxation, Neighbourhoods]);
    firings.require(&[FirstSolution, Annealing, PricedAnnealing, Weighting, SubModels]);
    firings.require(&[TabuSearch]);
}

#[test]
fn each_technique_keeps_every_solution() {
    let firings = Firings::default();
    for_all(250, |draw| {
        let (model, options) = any_case(draw);
        let expected = brute_force(&model);
        for techniques in each_alone_and_all() {
            let options = Options { techniques, ..options.clone() };
            firings.watch(options, |options| check_solutions(&model, options, &expected));
        }
    });
    firings.require(&[Aliases, Definitions, SharedExpressions, Cliques]);
    firings.require(&[Learning, WeightedDegree, StatedOrder]);
}

#[test]
fn each_technique_finds_a_solution_if_there_is_one() {
    let firings = Firings::default();
    for_all(500, |draw| {
        let (mut model, options) = any_case(draw);
        Arc::make_mut(&mut model).set_objectives([]).unwrap();
        let expected =
            if brute_force(&model).is_empty() { Step::Exhausted } else { Step::Solution };
        for techniques in each_alone_and_all() {
            let options = Options { techniques, ..options.clone() };
            let solve = |options| Solver::new(model.clone(), Goal::Solve, options, None).step();
            assert_eq!(firings.watch(options, solve), Ok(expected), "{techniques:?} {model:?}");
        }
    });
    firings.require(&[Symmetry, Shaving, LpFeasibility]);
}

#[test]
fn threads_agree_with_brute_force() {
    for_all(600, |draw| {
        let (model, options) = any_case(draw);
        let (threads, algorithm) = (draw.pick(&[2, 3]), draw.pick(&ENGINES));
        let options = Options { threads, algorithm, ..options };
        check_solutions(&model, options.clone(), &brute_force(&model));
        let node_limit = draw.one_in(4).then(|| draw.below(40) as u64);
        check_optimum(&model, Options { node_limit, ..options }, least_cost(&model));
    });
}

/// Deep enough that cuts are found below the root, where they must still hold everywhere.
#[test]
fn cuts_keep_the_optimum_of_knapsacks() {
    let firings = Firings::default();
    for_all(150, |draw| {
        let mut builder = Builder::new(draw);
        let items = [(); 10].map(|()| builder.boolean_variable());
        let sum = |builder: &mut Builder| {
            let terms = items.map(|item| (builder.draw.between(5, 30), item)).into();
            builder.push(Node::Linear { terms, constant: 0 })
        };
        for _ in 0..3 {
            let node = Node::Compare(Relation::Le, [sum(&mut builder), builder.literal(60, 100)]);
            require(&mut builder, node);
        }
        let expr = sum(&mut builder);
        builder.model.set_objectives([Objective { sense: Sense::Maximize, expr }]).unwrap();
        let options = Options {
            techniques: Techniques::from_iter([Relaxation, Cuts]),
            shortest_slice: Some(builder.draw.pick(&[1, 300])),
            ..Options::default()
        };
        let model = Arc::new(builder.model);
        firings.watch(options, |options| check_optimum(&model, options, least_cost(&model)));
    });
    firings.require(&[Relaxation, Cuts]);
}

#[test]
fn independent_parts_add_up_to_the_optimum() {
    let firings = Firings::default();
    for_all(300, |draw| {
        let mut builder = Builder::new(draw);
        let vars = [(); 6].map(|()| builder.variable_in(IntSet::interval(0, 2)));
        for pair in vars.chunks(2) {
            let node =
                Node::Compare(builder.draw.pick(&RELATIONS), [pair[0], builder.shifted(pair[1])]);
            require(&mut builder, node);
        }
        let expr = small_sum(&mut builder, vars.into());
        builder.model.set_objectives([Objective { sense: Sense::Minimize, expr }]).unwrap();
        let model = Arc::new(builder.model);
        let options =
            Options { techniques: Techniques::NONE.with(Components), ..Options::default() };
        firings.watch(options, |options| check_optimum(&model, options, least_cost(&model)));
    });
    firings.require(&[Components]);
}

/// Pigeons in too few holes keep both threads learning for long enough to meet.
#[test]
fn threads_share_what_they_learn() {
    let mut model = Model::default();
    let mut pigeons = Vec::new();
    for _ in 0..9 {
        let var = model.new_variable(IntSet::interval(1, 8)).unwrap();
        for &other in &pigeons {
            let apart =
                model.push(Node::Compare(Relation::Ne, [model.expr_of(var), other])).unwrap();
            model.add(apart).unwrap();
        }
        pigeons.push(model.expr_of(var));
    }
    let (techniques, log) = (Techniques::from_iter([Learning, NogoodSharing]), Log::default());
    let options = Options { techniques, threads: 2, log: Some(log.clone()), ..Options::default() };
    assert_eq!(Solver::new(model.into(), Goal::Solve, options, None).step(), Ok(Step::Exhausted));
    assert!(log.fired().has(NogoodSharing));
}
