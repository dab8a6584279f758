//! The propagators that stand in for large decompositions of the counting constraints.

use super::for_all;
use super::generate::{Builder, RELATIONS};
use super::generate_globals::global;
use super::harness::{Claim, check_model, check_propagator};
use crate::cp::compile::{Settings, compile, kernel_var};
use crate::kernel::{Atom, Kernel};
use crate::model::{ExprId, Global, IntSet, Model, Node, Relation};

fn forced() -> Settings {
    Settings { never_decompose_counts: true, never_tabulate: true, ..Settings::default() }
}

fn limits(builder: &mut Builder, count: usize, most: i64) -> Vec<ExprId> {
    let mut pair = |position| match builder.draw.below(4) {
        0 if position == 0 => [builder.variable_in(IntSet::interval(0, most)); 2],
        1 => [builder.literal(0, most / 2); 2],
        _ => [builder.literal(0, most / 2), builder.literal(most / 2, most)],
    };
    (0..count).flat_map(&mut pair).collect()
}

/// Five items over three of the values, of which each may lack one.
fn items_over(builder: &mut Builder, values: [i64; 3]) -> Vec<ExprId> {
    let mut item = || {
        let missing = values.get(builder.draw.below(9));
        builder.variable_in(values.into_iter().filter(|it| Some(it) != missing).collect())
    };
    (0..5).map(|_| item()).collect()
}

fn packing(builder: &mut Builder) -> Node {
    let sizes = builder.draw.many(5, 5, |draw| draw.between(0, 4)).into();
    let operands = [items_over(builder, [0, 1, 2]), limits(builder, 3, 7)].concat();
    global(Global::BinPacking { sizes }, operands)
}

fn cardinality(builder: &mut Builder) -> Node {
    let values = builder.draw.pick(&[[0, 1, 2], [64, -1, 63], [5, 500, -70]]);
    let counted = &values[builder.draw.below(2)..];
    let operands = [items_over(builder, values), limits(builder, counted.len(), 4)].concat();
    global(Global::Cardinality { values: counted.into() }, operands)
}

fn n_values(builder: &mut Builder) -> Node {
    let items = [(); 4].map(|()| {
        let least = builder.draw.between(-1, 1);
        builder.variable_in(IntSet::interval(least, least + 3))
    });
    let count = builder.push(Node::NValues(items.into()));
    Node::Compare(Relation::Eq, [count, builder.variable_in(IntSet::interval(1, 4))])
}

#[test]
fn tight_constraints_keep_their_solutions_and_explain_truly() {
    for build in [packing, cardinality, n_values] {
        for_all(400, |draw| {
            let mut builder = Builder::new(draw);
            let node = build(&mut builder);
            let constraint = builder.push(node);
            builder.model.add(constraint).unwrap();
            check_model(&builder.model, Claim::Check, forced(), builder.draw);
        });
    }
}

#[test]
fn any_operands_plain_and_negated() {
    check_propagator(Claim::Check, forced(), |case| {
        let (items, values) = (case.items(0, 4), case.builder.distinct_values());
        let sizes = items.iter().map(|_| case.builder.draw.between(0, 3)).collect();
        let operands = [items, case.items(2 * values.len(), 2 * values.len())].concat();
        let kinds = [Global::Cardinality { values }, Global::BinPacking { sizes }];
        let kind = kinds.into_iter().nth(case.builder.draw.below(2)).unwrap();
        let node = global(kind, operands);
        if case.builder.draw.one_in(2) { Node::Not(case.builder.push(node)) } else { node }
    });
    check_propagator(Claim::Check, forced(), |case| {
        let node = Node::NValues(case.items(0, 4).into());
        let count = case.builder.push(node);
        Node::Compare(case.builder.draw.pick(&RELATIONS), [count, case.item()])
    });
}

/// The domains of the model's variables once the atoms hold. `None` after a conflict.
fn fixpoint(model: &Model, settings: Settings, atoms: &[Atom]) -> Option<Vec<IntSet>> {
    let mut kernel = Kernel::default();
    compile(model, &[], settings, &mut kernel).ok()?;
    kernel.propagate().ok()?;
    for &atom in atoms {
        kernel.decide(atom).ok()?;
        kernel.propagate().ok()?;
    }
    Some(model.variables().map(|var| kernel.cx.to_set(kernel_var(var.index()))).collect())
}

#[test]
fn loads_remove_what_counting_booleans_would() {
    for_all(500, |draw| {
        let mut builder = Builder::new(draw);
        let node = cardinality(&mut builder);
        let constraint = builder.push(node);
        builder.model.add(constraint).unwrap();
        let atoms = builder.draw.many(0, 3, |draw| {
            kernel_var(draw.below(5)).not_equal(draw.pick(&[0, 1, 2, 63, 64, 5, 500]))
        });
        let decomposed = Settings { never_decompose_counts: false, ..forced() };
        let model = &builder.model;
        assert_eq!(fixpoint(model, forced(), &atoms), fixpoint(model, decomposed, &atoms));
    });
}

/// Items over `0..values`.
fn model_of(items: usize, values: i64) -> (Model, Vec<ExprId>) {
    let mut model = Model::default();
    let mut item = || {
        let var = model.new_variable(IntSet::interval(0, values - 1)).unwrap();
        model.expr_of(var)
    };
    let items = (0..items).map(|_| item()).collect();
    (model, items)
}

fn with_n_values(items: usize, values: i64, count: i64) -> Model {
    let (mut model, items) = model_of(items, values);
    let sides = [Node::NValues(items.into()), Node::Constant(count)];
    let sides = sides.map(|node| model.push(node).unwrap());
    let constraint = model.push(Node::Compare(Relation::Eq, sides)).unwrap();
    model.add(constraint).unwrap();
    model
}

#[test]
fn at_either_limit_of_n_values_bounds_move() {
    let last = |count, values: [i64; 2]| {
        let atoms = [0, 1].map(|at| kernel_var(at).equal(values[at]));
        fixpoint(&with_n_values(3, 10, count), forced(), &atoms).unwrap()[2].bounds()
    };
    assert_eq!(last(2, [3, 6]), Some((3, 6)));
    assert_eq!(last(3, [0, 9]), Some((1, 8)));
}

#[test]
fn only_large_constraints_do_without_booleans() {
    let packing = |count: usize| {
        let (mut model, mut operands) = model_of(count, count as i64);
        let limits = [0, 3].map(|limit| model.push(Node::Constant(limit)).unwrap());
        operands.extend(limits.repeat(count));
        let kind = Global::BinPacking { sizes: vec![2; count].into() };
        let constraint = model.push(global(kind, operands)).unwrap();
        model.add(constraint).unwrap();
        model
    };
    let variables = |model: Model| {
        let mut kernel = Kernel::default();
        compile(&model, &[], Settings::default(), &mut kernel).unwrap();
        kernel.cx.var_count()
    };
    assert!(variables(packing(20)) > 20 * 20);
    assert!(variables(packing(500)) < 4 * 500);
    assert!(variables(with_n_values(20, 20, 5)) >= 2 * 20);
    assert!(variables(with_n_values(500, 500, 5)) < 500 + 5);
}
