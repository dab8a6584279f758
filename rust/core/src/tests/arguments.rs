//! The arguments that close bounds, against brute force: remainders, exchanges, dominance, distinct
//! gaps, and the cuts on curves and queues.

use std::sync::Arc;

use super::generate::{Builder, RELATIONS};
use super::generate_globals::global;
use super::harness::check_amended;
use super::techniques::{Firings, check_optimum, check_solutions, least_cost, require};
use super::{Draw, HANG, brute_force, for_all};
use crate::base::Technique::{self, *};
use crate::base::Techniques;
use crate::cp::compile::kernel_var;
use crate::cp::constraints::congruence::divisibility::Divisibility;
use crate::cp::constraints::congruence::modular::Congruence;
use crate::cp::constraints::congruence::parities::Parities;
use crate::cp::constraints::congruence::spans::Span;
use crate::cp::constraints::congruence::strides::{self, Stride};
use crate::cp::constraints::congruence::{Class, residues};
use crate::kernel::Origin;
use crate::model::{ExprId, Global, IntSet, Node, Objective, Operator, Relation, Sense};
use crate::solve::Options;

fn numbers(builder: &mut Builder, count: usize, lo: i64, hi: i64) -> Vec<ExprId> {
    (0..count).map(|_| builder.variable_in(IntSet::interval(lo, hi))).collect()
}

fn dot(builder: &mut Builder, weights: &[i64], items: &[ExprId]) -> ExprId {
    let terms = weights.iter().copied().zip(items.iter().copied()).collect();
    builder.push(Node::Linear { terms, constant: 0 })
}

fn any_sum(builder: &mut Builder, weights: &[i64], items: &[ExprId]) -> ExprId {
    let weights = Vec::from_iter(items.iter().map(|_| builder.draw.pick(weights)));
    dot(builder, &weights, items)
}

fn limit(builder: &mut Builder, expr: ExprId, relation: Relation, (lo, hi): (i64, i64)) {
    let node = Node::Compare(relation, [expr, builder.literal(lo, hi)]);
    require(builder, node);
}

/// `make` states the constraints and gives the cost. The techniques run alone, and with all others.
fn check(cases: u32, under_test: &[Technique], make: impl Fn(&mut Builder) -> ExprId) {
    let firings = Firings::default();
    for_all(cases, |draw| {
        let mut builder = Builder::new(draw);
        let expr = make(&mut builder);
        builder.model.set_objectives([Objective { sense: Sense::Minimize, expr }]).unwrap();
        let (model, draw) = (Arc::new(builder.model), builder.draw);
        let (optimum, solutions) = (least_cost(&model), brute_force(&model));
        // The load bound's pass lists the resources for the cuts.
        let alone = Techniques::from_iter(under_test.iter().copied()).with(LoadBound);
        for techniques in [alone, Techniques::default()] {
            let options = Options {
                techniques,
                shortest_slice: Some(draw.pick(&[1, 30, 300])),
                head_start: Some(0),
                time_limit: Some(HANG),
                ..Options::default()
            };
            firings.watch(options.clone(), |options| check_optimum(&model, options, optimum));
            check_solutions(&model, options, &solutions);
        }
    });
    firings.require(under_test);
}

#[test]
fn remainders_keep_every_solution() {
    check(400, &[Congruences], |builder| {
        let spaced = builder.draw.pick(&[[-1, 1, 5], [2, 5, 8], [0, 1, 4]]);
        let amounts = [IntSet::interval(-3, 6), spaced.into_iter().collect()];
        let items = [amounts.map(|it| builder.variable_in(it)).into(), numbers(builder, 4, 0, 1)];
        let items = items.concat();
        for _ in 0..builder.draw.between(1, 3) {
            let sum = any_sum(builder, &[0, 0, 1, 2, -2, 3, 4, -6, 10, 15], &items);
            let [a, b] = [(); 2].map(|()| builder.draw.pick(&items[2..]));
            match builder.draw.below(4) {
                0 => limit(builder, sum, Relation::Eq, (-2, 9)),
                1 => {
                    limit(builder, sum, Relation::Ge, (3, 5));
                    limit(builder, sum, Relation::Le, (5, 7));
                }
                2 => {
                    let operator = builder.draw.pick(&[Operator::FloorMod, Operator::TruncMod]);
                    let node = Node::Arithmetic(operator, [sum, builder.literal(2, 7)]);
                    let remainder = builder.push(node);
                    limit(builder, remainder, Relation::Eq, (0, 1));
                }
                _ => {
                    let odd = builder.push(Node::Compare(Relation::Ne, [a, b]));
                    let node = Node::Compare(Relation::Ne, [odd, builder.draw.pick(&items[2..])]);
                    require(builder, node);
                }
            }
        }
        any_sum(builder, &[1, -1, 2], &items)
    });
}

#[test]
fn strides_and_divisibility_explain_themselves() {
    for_all(400, |draw| {
        let mut builder = Builder::new(draw);
        let items = numbers(&mut builder, 3, -6, 8);
        let weights = [(); 3].map(|()| builder.draw.pick(&[2, 3, -4, 5, 6, -9, 10]));
        let (sum, total) = (dot(&mut builder, &weights, &items), builder.draw.between(-20, 20));
        limit(&mut builder, sum, Relation::Eq, (total, total));
        let terms = (0..3).map(|at| (kernel_var(at), weights[at].into())).collect();
        let span = Span { terms, lo: total.into(), hi: total.into() };
        let is_feasible = !brute_force(&builder.model).is_empty();
        check_amended(&builder.model, builder.draw, |kernel| {
            assert_eq!(residues::may_reach(&span, &kernel.cx, &mut (1 << 30)), is_feasible);
            let mut classes = vec![Class::ALL; kernel.cx.var_count()];
            let is_open = strides::narrow(std::slice::from_ref(&span), &mut classes, &kernel.cx);
            assert!(is_open.is_some() || !is_feasible);
            for var in (0..3).map(kernel_var) {
                kernel.add_propagator(Stride { var, class: classes[var.index()] }, Origin::NONE);
            }
            kernel.add_propagator(Divisibility::new(&span), Origin::NONE);
        });
    });
}

#[test]
fn parities_explain_themselves() {
    for_all(300, |draw| {
        let mut builder = Builder::new(draw);
        let lo = builder.draw.between(-1, 1);
        let (items, mut rows) = (numbers(&mut builder, 8, lo, lo + 1), Vec::new());
        for _ in 0..builder.draw.between(2, 5) {
            let weights = [(); 8].map(|()| builder.draw.between(0, 1));
            let sides = [dot(&mut builder, &weights, &items), builder.literal(2, 2)];
            let total = builder.draw.between(0, 1);
            let remainder = builder.push(Node::Arithmetic(Operator::FloorMod, sides));
            limit(&mut builder, remainder, Relation::Eq, (total, total));
            let terms = (0..8).filter(|&at| weights[at] == 1).map(|at| (kernel_var(at), 1));
            rows.push(Congruence { terms: terms.collect(), total: total as u8 });
        }
        check_amended(&builder.model, builder.draw, |kernel| {
            if let Some(system) = Parities::new(&rows, &mut kernel.cx) {
                kernel.add_propagator(system, Origin::NONE);
            }
        });
    });
}

/// Now and then one bin is unlike the others, in its size, its price or a rule.
#[test]
fn exchanges_keep_an_optimum_of_bins() {
    check(150, &[Exchanges], |builder| {
        let (cells, used) = (numbers(builder, 9, 0, 1), numbers(builder, 3, 0, 1));
        let sizes = [(); 3].map(|()| builder.draw.between(2, 5));
        for item in cells.chunks(3) {
            let places = dot(builder, &[1; 3], item);
            limit(builder, places, Relation::Eq, (1, 1));
        }
        for bin in 0..3 {
            let room = if builder.draw.one_in(6) { 9 } else { 7 };
            let members = [cells[bin], cells[3 + bin], cells[6 + bin], used[bin]];
            let excess = dot(builder, &[sizes[0], sizes[1], sizes[2], -room], &members);
            limit(builder, excess, Relation::Le, (0, 0));
        }
        if builder.draw.one_in(3) {
            let sides = [(); 2].map(|()| builder.draw.pick(&cells));
            let node = Node::Compare(builder.draw.pick(&RELATIONS), sides);
            require(builder, node);
        }
        any_sum(builder, &[3, 3, 3, 3, 3, 2], &used)
    });
}

#[test]
fn dominance_keeps_an_optimum_of_covers() {
    check(400, &[Dominance], |builder| {
        let (columns, amounts) = (numbers(builder, 7, 0, 1), numbers(builder, 2, -1, 1));
        let all = [&columns[..], &amounts].concat();
        for _ in 0..builder.draw.between(1, 5) {
            let row = builder.draw.many(1, 4, |draw| draw.pick(&columns));
            match builder.draw.below(5) {
                0 | 1 => require(builder, Node::Any(row.into())),
                2 | 3 => {
                    let sum = any_sum(builder, &[1, 1, 1, 2, 2, -1], &row);
                    limit(builder, sum, Relation::Ge, (1, 1));
                }
                _ => {
                    let sum = any_sum(builder, &[0, 0, 0, 1, -2], &all);
                    let relation = builder.draw.pick(&RELATIONS);
                    limit(builder, sum, relation, (0, 1));
                }
            }
        }
        any_sum(builder, &[1, 2, 3, 7, 9, 0, -1], &all)
    });
}

#[test]
fn distinct_gaps_keep_every_ruler() {
    check(60, &[DistinctGaps], |builder| {
        let first = builder.draw.between(-2, 0);
        let (marks, mut gaps) = (numbers(builder, 4, first, first + 7), Vec::new());
        for (to, from) in (0..4).flat_map(|to| (0..to).map(move |from| (to, from))) {
            if to == from + 1 {
                let relation = if builder.draw.one_in(5) { Relation::Le } else { Relation::Lt };
                require(builder, Node::Compare(relation, [marks[from], marks[to]]));
            }
            let sign = if builder.draw.one_in(12) { -1 } else { 1 };
            let gap = dot(builder, &[sign, -sign], &[marks[to], marks[from]]);
            gaps.extend((!builder.draw.one_in(8)).then_some(gap));
        }
        require(builder, Node::AllDifferent { items: gaps.into(), except: None, strength: None });
        dot(builder, &[1, -1], &[marks[3], marks[0]])
    });
}

#[test]
fn cuts_on_curves_keep_the_optimum() {
    check(400, &[Relaxation, Cuts], |builder| {
        let lo = builder.draw.pick(&[0, 1, -3]);
        let items = numbers(builder, 3, lo, lo + 6);
        let total = any_sum(builder, &[1, 1, 2], &items);
        let relation = builder.draw.pick(&[Relation::Eq, Relation::Ge]);
        limit(builder, total, relation, (3, 12));
        let curve = |&item: &ExprId| {
            let (operator, other) = match builder.draw.below(6) {
                0 | 1 => (Operator::Product, builder.shifted(item)),
                2 => (Operator::Power, builder.literal(2, 4)),
                3 => (Operator::Product, builder.draw.pick(&items)),
                4 => (Operator::FloorDiv, builder.draw.pick(&items)),
                _ => (Operator::TruncDiv, builder.draw.pick(&items)),
            };
            builder.push(Node::Arithmetic(operator, [item, other]))
        };
        let curves = Vec::from_iter(items.iter().map(curve));
        any_sum(builder, &[1, 1, 2, 3, -1], &curves)
    });
}

#[test]
fn cuts_on_queues_keep_the_optimum() {
    check(150, &[Relaxation, Cuts], |builder| {
        let (mut tasks, mut costs) = (Vec::new(), Vec::new());
        for _ in 0..4 {
            let release = builder.draw.between(0, 2);
            let (start, length) = (numbers(builder, 1, release, 5)[0], builder.literal(1, 3));
            let end = dot(builder, &[1, 1], &[start, length]);
            let is_optional = builder.draw.one_in(4);
            let present =
                if is_optional { builder.boolean_variable() } else { builder.literal(1, 1) };
            tasks.extend([start, length, end, present]);
            costs.push(dot(builder, &[1, -6], &[end, present]));
        }
        let resource = if builder.draw.one_in(2) {
            global(Global::NoOverlap { strict: false }, tasks)
        } else {
            tasks.extend([1, 1, 1, 1, 2].map(|least| builder.literal(least, least + 1)));
            global(Global::Cumulative, tasks)
        };
        require(builder, resource);
        any_sum(builder, &[1, 2, 3, 5, -1], &costs)
    });
}

#[test]
fn cuts_on_queues_count_the_least_length_and_demand() {
    check(60, &[Relaxation, Cuts], |builder| {
        let (starts, mut tasks, mut ends) = (numbers(builder, 4, 0, 4), Vec::new(), Vec::new());
        let [length, demand] = [(); 2].map(|()| numbers(builder, 1, 1, 2)[0]);
        for start in starts {
            let length = if builder.draw.one_in(2) { length } else { builder.literal(1, 2) };
            let end = dot(builder, &[1, 1], &[start, length]);
            tasks.extend([start, length, end, builder.literal(1, 1)]);
            ends.push(end);
        }
        tasks.extend([demand, builder.literal(1, 2), demand, builder.literal(2, 2)]);
        tasks.push(builder.literal(2, 2));
        require(builder, global(Global::Cumulative, tasks));
        any_sum(builder, &[1, 2, 3, 5], &ends)
    });
}

/// The objective follows only the tasks that are present, and it may be that none is.
#[test]
fn a_load_bounds_the_makespan_only_by_what_is_present() {
    check(40, &[LoadBound], |builder| {
        let (makespan, flags) = (numbers(builder, 1, 0, 6)[0], numbers(builder, 3, 0, 1));
        let (release, mut tasks) = (builder.draw.between(0, 2), Vec::new());
        for &present in &flags {
            let start = numbers(builder, 1, release, release + 2)[0];
            let length = builder.draw.between(1, 2);
            let end = builder.push(Node::Linear { terms: [(1, start)].into(), constant: length });
            tasks.extend([start, builder.literal(length, length), end, present]);
            let ways = [Node::Not(present), Node::Compare(Relation::Le, [end, makespan])];
            let ways = ways.map(|node| builder.push(node));
            require(builder, Node::Any(ways.into()));
        }
        require(builder, global(Global::NoOverlap { strict: false }, tasks));
        let count = dot(builder, &[1; 3], &flags);
        limit(builder, count, Relation::Ge, (0, 2));
        makespan
    });
}

#[test]
fn cuts_on_a_queue_of_pairs_keep_the_optimum() {
    check(100, &[Relaxation, Cuts], |builder| {
        let starts = numbers(builder, 4, 0, 7);
        for (a, b) in (0..4).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let orders = [[a, b], [b, a]].map(|[first, second]| {
                let gap = dot(builder, &[1, -1], &[starts[second], starts[first]]);
                let node = Node::Compare(Relation::Ge, [gap, builder.literal(1, 3)]);
                builder.push(node)
            });
            if !builder.draw.one_in(8) {
                require(builder, Node::Any(orders.into()));
            }
        }
        any_sum(builder, &[1, 2, 3, 5, -1], &starts)
    });
}

/// Weights near 2^40, and switches that are far larger than they need be.
#[test]
fn wide_weights_keep_the_optimum() {
    check(150, &[Relaxation, Cuts], |builder| {
        let (flags, amounts) = (numbers(builder, 6, 0, 1), numbers(builder, 2, 0, 3));
        let wide = |draw: &mut Draw| (draw.between(5, 30) << 36) + draw.between(-9, 9);
        let all = [&flags[..], &amounts].concat();
        let weights = [(); 8].map(|()| wide(builder.draw));
        let (load, room) = (dot(builder, &weights, &all), builder.draw.between(40, 90) << 36);
        limit(builder, load, Relation::Le, (room, room + 9));
        for (&amount, &switch) in amounts.iter().zip(&flags) {
            let excess = dot(builder, &[1, -1_000_000_000_000], &[amount, switch]);
            limit(builder, excess, Relation::Le, (0, 0));
        }
        let profits = [(); 8].map(|()| -wide(builder.draw));
        dot(builder, &profits, &all)
    });
}
