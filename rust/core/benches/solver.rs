//! Benchmarks of the kernel, the propagators and whole searches: `cargo bench -p arcwise-core`.

use std::hint::black_box;
use std::sync::Arc;

use arcwise_core::base::Named;
use arcwise_core::kernel::{Kernel, Reason, bits};
use arcwise_core::model::{
    ExprId, IntSet, Model, Node, Objective, Relation, Rows, Sense, Strength, VarOrder,
};
use arcwise_core::solve::{Algorithm, ArcConsistency, Goal, Options, Solver, Step};
use criterion::{Criterion, criterion_group, criterion_main};
use fastrand::Rng;

fn variables(model: &mut Model, count: usize, hi: i64) -> Vec<ExprId> {
    let mut one = |_| {
        let var = model.new_variable(IntSet::interval(0, hi)).unwrap();
        model.expr_of(var)
    };
    (0..count).map(&mut one).collect()
}

fn add(model: &mut Model, node: Node) {
    let constraint = model.push(node).unwrap();
    model.add(constraint).unwrap();
}

fn sum(model: &mut Model, terms: &[(i64, ExprId)], constant: i64) -> ExprId {
    model.push(Node::Linear { terms: terms.into(), constant }).unwrap()
}

fn all_different(model: &mut Model, items: Vec<ExprId>, strength: Strength) {
    add(model, Node::AllDifferent { items: items.into(), except: None, strength: Some(strength) });
}

fn queens(n: usize, strength: Strength) -> Model {
    let mut model = Model::default();
    let columns = variables(&mut model, n, n as i64 - 1);
    for slope in [0, 1, -1] {
        let items = columns
            .iter()
            .zip(0..)
            .map(|(&column, row)| sum(&mut model, &[(1, column)], slope * row))
            .collect();
        all_different(&mut model, items, strength);
    }
    model
}

fn random_binary(values: i64, tightness: f64) -> Model {
    let (mut model, mut rng) = (Model::default(), Rng::with_seed(1));
    let x = variables(&mut model, 14, values - 1);
    for (i, j) in
        (0..x.len()).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|(i, j)| (i + 2 * j) % 3 != 0)
    {
        let pairs = (0..values).flat_map(|a| (0..values).map(move |b| [a, b]));
        let cells: Vec<i64> = pairs.filter(|_| rng.f64() < tightness).flatten().collect();
        let rows = Rows::new(2, cells.len() / 2, cells).unwrap().into();
        add(&mut model, Node::Table { items: [x[i], x[j]].into(), rows, forbidden: true });
    }
    model
}

fn knapsack(items: usize) -> Model {
    let (mut model, mut rng) = (Model::default(), Rng::with_seed(1));
    let x = variables(&mut model, items, 1);
    let mut weighted = |model: &mut Model| {
        sum(model, &x.iter().map(|&x| (rng.i64(1..100), x)).collect::<Vec<_>>(), 0)
    };
    for _ in 0..3 {
        let sides = [weighted(&mut model), sum(&mut model, &[], 16 * items as i64)];
        add(&mut model, Node::Compare(Relation::Le, sides));
    }
    let expr = weighted(&mut model);
    model.set_objectives([Objective { sense: Sense::Maximize, expr }]).unwrap();
    model
}

fn job_shop(n: usize) -> Model {
    let (mut model, mut rng) = (Model::default(), Rng::with_seed(1));
    let starts = variables(&mut model, n * n + 1, 100 * (n * n) as i64);
    let ends: Vec<_> =
        starts.iter().map(|&start| sum(&mut model, &[(1, start)], rng.i64(1..100))).collect();
    let before = |a: usize, b: usize| Node::Compare(Relation::Le, [ends[a], starts[b]]);
    let mut machines: Vec<usize> = (0..n * n).map(|operation| operation % n).collect();
    machines.chunks_mut(n).for_each(|job| rng.shuffle(job));
    for a in 0..n * n {
        add(&mut model, before(a, if (a + 1) % n == 0 { n * n } else { a + 1 }));
        for b in (0..a).filter(|&b| machines[a] == machines[b]) {
            let orders = [before(a, b), before(b, a)].map(|order| model.push(order).unwrap());
            add(&mut model, Node::Any(orders.into()));
        }
    }
    model.set_objectives([Objective { sense: Sense::Minimize, expr: starts[n * n] }]).unwrap();
    model
}

/// Searches the whole tree, for the optimum or else for all solutions.
fn bench_search(criterion: &mut Criterion, name: &str, model: Model, options: Options) {
    let goal = if model.objective().is_some() { Goal::Solve } else { Goal::Enumerate { on: None } };
    let model = Arc::new(model);
    criterion.bench_function(name, |bencher| {
        bencher.iter(|| {
            let mut solver = Solver::new(model.clone(), goal.clone(), options.clone(), None);
            while solver.step().unwrap() == Step::Solution {}
            solver.progress().stats.nodes
        });
    });
}

fn mac() -> Options {
    Options { algorithm: Algorithm::Mac, var_order: Some(VarOrder::Dom), ..Options::default() }
}

fn trail(criterion: &mut Criterion) {
    for (name, hi, explaining) in
        [("small", 63, false), ("large", 999, false), ("explained", 63, true)]
    {
        let mut kernel = Kernel::default();
        let views: Vec<_> = (0..100).map(|_| kernel.cx.new_var(0, hi).view()).collect();
        kernel.cx.set_explaining(explaining);
        kernel.propagate().unwrap();
        criterion.bench_function(&format!("trail/{name}"), |bencher| {
            bencher.iter(|| {
                for level in 1..=10 {
                    kernel.decide(views[0].at_most(hi - level)).unwrap();
                    for &view in &views {
                        kernel.cx.set_min(view, level, Reason::AXIOM).unwrap();
                        kernel.cx.remove(view, 20 + level, Reason::AXIOM).unwrap();
                    }
                }
                kernel.backtrack(0);
            });
        });
    }
}

fn bitsets(criterion: &mut Criterion) {
    let (matrix, mut union) = (vec![1; 16 * 64], vec![0; 64]);
    criterion.bench_function("bitsets/add-rows", |bencher| {
        bencher.iter(|| bits::add_rows(black_box(&mut union), &matrix, black_box(0xffff)));
    });
}

fn propagators(criterion: &mut Criterion) {
    for &(name, algorithm) in ArcConsistency::NAMES {
        let options = Options { arc_consistency: Some(algorithm), ..mac() };
        bench_search(criterion, &format!("binary/{name}"), random_binary(30, 0.56), options);
    }
    for (name, strength) in
        [("value", Strength::Value), ("bounds", Strength::Bounds), ("regin", Strength::Domain)]
    {
        bench_search(criterion, &format!("all-different/{name}"), queens(9, strength), mac());
    }
    bench_search(criterion, "linear/knapsack", knapsack(20), mac());
}

fn searches(criterion: &mut Criterion) {
    for &(name, algorithm) in Algorithm::NAMES
        .iter()
        .filter(|it| !matches!(it.1, Algorithm::Textbook(_) | Algorithm::Local(_)))
    {
        let options = Options { algorithm, ..Options::default() };
        bench_search(
            criterion,
            &format!("queens/{name}"),
            queens(8, Strength::Value),
            options.clone(),
        );
        if matches!(algorithm, Algorithm::Auto | Algorithm::Learn) {
            bench_search(criterion, &format!("job-shop/{name}"), job_shop(8), options);
        }
    }
}

criterion_group!(benches, trail, bitsets, propagators, searches);
criterion_main!(benches);
