//! Each propagator, through the harness.

use super::for_all;
use super::generate::{Builder, OPERATORS, RELATIONS};
use super::harness::{Case, Claim, check_model, check_propagator};
use crate::base::{Technique, Techniques};
use crate::cp::compile::{ArcConsistency, Settings};
use crate::cp::constraints::cost_network::soft_arcs::{Choice, CostNetwork, CostTable, Limit};
use crate::cp::constraints::linear::{Difference, Differences};
use crate::kernel::{Atom, Kernel, Origin};
use crate::model::{ExprId, IntSet, Node, Operator, Relation, Rows, Strength};

fn check(claim: Claim, build: impl Fn(&mut Case) -> Node) {
    check_propagator(claim, Settings::default(), build);
}

fn sum_against_constant(case: &mut Case, relation: Relation) -> Node {
    let items = case.items(1, 4);
    Node::Compare(relation, [case.builder.weighted_sum(items), case.builder.constant()])
}

/// The function's result is a variable of its own, so that the claim covers it.
fn defines_variable(case: &mut Case, function: ExprId) -> Node {
    Node::Compare(Relation::Eq, [case.builder.variable(), function])
}

#[test]
fn sum_at_most() {
    check(Claim::Domain, |case| sum_against_constant(case, Relation::Le));
}

#[test]
fn sum_equal() {
    check(Claim::Check, |case| sum_against_constant(case, Relation::Eq));
}

#[test]
fn sum_of_unit_weights_equal() {
    check(Claim::Bounds, |case| {
        let terms = case.items(3, 4).into_iter().map(|item| (1, item)).collect();
        let sum = case.builder.push(Node::Linear { terms, constant: 0 });
        Node::Compare(Relation::Eq, [sum, case.builder.constant()])
    });
}

#[test]
fn long_sum() {
    let settings = Settings { always_track: true, ..Settings::default() };
    check_propagator(Claim::Domain, settings, |case| sum_against_constant(case, Relation::Le));
    check_propagator(Claim::Check, settings, |case| sum_against_constant(case, Relation::Eq));
}

#[test]
fn sum_not_equal() {
    check(Claim::Domain, |case| sum_against_constant(case, Relation::Ne));
}

#[test]
fn comparison_of_two() {
    check(Claim::Domain, |case| {
        Node::Compare(case.builder.draw.pick(&RELATIONS), [case.item(), case.item()])
    });
}

#[test]
fn graph_of_differences() {
    for_all(300, |draw| {
        let mut builder = Builder::new(draw);
        let times = [(); 3].map(|()| builder.variable_in(IntSet::interval(0, 11)));
        let flags = [(); 2].map(|()| builder.boolean_variable());
        for _ in 0..builder.draw.between(2, 5) {
            let (constant, from) = (builder.draw.pick(&[0, 1, 0, -1]), builder.draw.below(3));
            let start = builder.push(Node::Linear { terms: [(1, times[from])].into(), constant });
            let to = (from + 1 + builder.draw.below(2)) % 3;
            let mut ways = vec![builder.push(Node::Compare(Relation::Le, [start, times[to]]))];
            ways.extend(flags.get(builder.draw.below(3)));
            let constraint = builder.push(Node::Any(ways.into()));
            builder.model.add(constraint).unwrap();
        }
        check_model(&builder.model, Claim::Check, Settings::default(), builder.draw);
    });
}

#[test]
fn clause() {
    check(Claim::Domain, |case| {
        let comparisons = case.items(0, 4).into_iter().map(|item| {
            let (relation, constant) =
                (case.builder.draw.pick(&RELATIONS), case.builder.constant());
            case.builder.push(Node::Compare(relation, [item, constant]))
        });
        Node::Any(comparisons.collect())
    });
}

#[test]
fn membership() {
    check(Claim::Bounds, |case| Node::In(case.item(), case.builder.draw.domain().into()));
}

#[test]
fn arithmetic() {
    for operator in OPERATORS {
        check(Claim::Check, |case| {
            let operands = [case.item(), case.item()];
            let function = case.builder.push(Node::Arithmetic(operator, operands));
            if case.builder.draw.one_in(2) {
                return defines_variable(case, function);
            }
            Node::Compare(case.builder.draw.pick(&RELATIONS), [function, case.item()])
        });
    }
}

#[test]
fn product_of_booleans() {
    check(Claim::Bounds, |case| {
        let factors = [(); 2].map(|()| case.builder.boolean_variable());
        let function = case.builder.push(Node::Arithmetic(Operator::Product, factors));
        defines_variable(case, function)
    });
}

#[test]
fn small_product_of_unknown_sign() {
    for_all(300, |draw| {
        let mut builder = Builder::new(draw);
        let [x, y, z] = [(-2, 3), (-1, 2), (-5, 5)].map(|(lo, hi)| {
            let hole = builder.draw.between(lo, hi);
            builder.variable_in((lo - 1..=hi).filter(|&value| value != hole).collect())
        });
        let product = builder.push(Node::Arithmetic(Operator::Product, [x, y]));
        let constraint = builder.push(Node::Compare(Relation::Eq, [product, z]));
        builder.model.add(constraint).unwrap();
        check_model(&builder.model, Claim::Domain, Settings::default(), builder.draw);
    });
}

#[test]
fn abs_min_and_max() {
    check(Claim::Bounds, |case| {
        let function = match case.builder.draw.below(3) {
            0 => Node::Abs(case.item()),
            1 => Node::Min(case.items(1, 4).into()),
            _ => Node::Max(case.items(1, 4).into()),
        };
        let function = case.builder.push(function);

        defines_variable(case, function)
    });
}

#[test]
fn element() {
    check(Claim::Check, |case| {
        let (indices, entries) = (case.items(1, 2), case.items(1, 3));
        let function = case
            .builder
            .element(|builder| builder.draw.pick(&indices), |builder| builder.draw.pick(&entries));
        defines_variable(case, function)
    });
}

#[test]
fn element_of_known_value() {
    check(Claim::Check, |case| {
        let (index, entries) = (case.item(), case.items(1, 3));
        let function = case.builder.element(|_| index, |builder| builder.draw.pick(&entries));
        Node::Compare(Relation::Eq, [function, case.builder.constant()])
    });
}

#[test]
fn all_different() {
    let strengths = [
        (Strength::Value, Claim::Check),
        (Strength::Bounds, Claim::Bounds),
        (Strength::Domain, Claim::Domain),
    ];
    for (strength, claim) in strengths {
        check(claim, |case| Node::AllDifferent {
            items: case.items(2, 5).into(),
            except: None,
            strength: Some(strength),
        });
    }
}

#[test]
fn permutation() {
    for_all(300, |draw| {
        let mut builder = Builder::new(draw);
        let values =
            builder.draw.pick(&[[0, 1, 2, 3, 4], [-2, 0, 63, 64, 1000], [0, 1, 63, 64, 128]]);
        let items = [(); 5].map(|()| {
            let missing = builder.draw.pick(&values);
            builder.variable_in(values.into_iter().filter(|&value| value != missing).collect())
        });
        let mut constraint =
            builder.push(Node::AllDifferent { items: items.into(), except: None, strength: None });
        if builder.draw.one_in(4) {
            let escape = builder.boolean_variable();
            constraint = builder.push(Node::Any([escape, constraint].into()));
        }
        builder.model.add(constraint).unwrap();
        check_model(&builder.model, Claim::Check, Settings::default(), builder.draw);
    });
}

#[test]
fn all_different_with_exceptions_or_negated() {
    check(Claim::Check, |case| {
        let except = case.builder.draw.one_in(2).then(|| case.builder.draw.domain().into());
        let node = Node::AllDifferent { items: case.items(0, 4).into(), except, strength: None };
        if case.builder.draw.one_in(2) { Node::Not(case.builder.push(node)) } else { node }
    });
}

fn table(case: &mut Case, items: Vec<ExprId>) -> Node {
    let (wildcards, forbidden) = (case.builder.draw.one_in(2), case.builder.draw.one_in(2));
    let rows = case.builder.rows(items.len(), 60, wildcards);
    Node::Table { items: items.into(), rows, forbidden }
}

#[test]
fn compact_table() {
    check(Claim::Domain, |case| {
        let items = case.items(1, 4);
        table(case, items)
    });
}

#[test]
fn compact_table_of_many_words() {
    for_all(40, |draw| {
        let mut builder = Builder::new(draw);
        // The widest domain makes the supports sparse.
        let top = builder.draw.pick(&[7, 70, 2000]);
        let items = [3, 4, top].map(|hi| builder.variable_in(IntSet::interval(0, hi)));
        let mut rng = fastrand::Rng::with_seed(builder.draw.below(1000) as u64);
        let count = builder.draw.pick(&[70, 300, 700]);
        let cells =
            (0..count).flat_map(|_| [rng.i64(0..=3), rng.i64(0..=4), rng.i64(0..=top)]).collect();
        let (rows, forbidden) =
            (Rows::new(3, count, cells).unwrap().into(), top < 100 && builder.draw.one_in(2));
        let constraint = builder.push(Node::Table { items: items.into(), rows, forbidden });
        builder.model.add(constraint).unwrap();
        check_model(&builder.model, Claim::Domain, Settings::default(), builder.draw);
    });
}

#[test]
fn table_with_prices() {
    let techniques = Some(Techniques::NONE.with(Technique::Prices));
    for_all(600, |draw| {
        let mut builder = Builder::new(draw);
        let (arity, count) = (2 + builder.draw.below(2), builder.draw.pick(&[4, 12, 40, 150]));
        let mut items: Vec<_> =
            (1..arity).map(|_| builder.variable_in(IntSet::interval(0, 4))).collect();
        let price = builder.variable_in(IntSet::from_intervals([(-6, 3), (6, 20)]));
        let mut rng = fastrand::Rng::with_seed(builder.draw.below(1000) as u64);
        let mut cell = |at: usize| match at % arity {
            0 => rng.i64(-8..=22),
            _ if rng.usize(..30) == 0 => Rows::ANY,
            _ => rng.i64(0..=4),
        };
        let rows = Rows::new(arity, count, (0..count * arity).map(&mut cell).collect()).unwrap();
        let terms = [(1, price), (builder.draw.between(-3, 3), items[0])].into();
        let sides = [builder.push(Node::Linear { terms, constant: 0 }), builder.literal(0, 15)];
        items.insert(0, price);
        let table = Node::Table { items: items.into(), rows: rows.into(), forbidden: false };
        for node in [Node::Compare(builder.draw.pick(&RELATIONS), sides), table] {
            let constraint = builder.push(node);
            builder.model.add(constraint).unwrap();
        }
        let settings = Settings { techniques, ..Settings::default() };
        check_model(&builder.model, Claim::Check, settings, builder.draw);
    });
}

#[test]
fn binary_network() {
    for algorithm in [ArcConsistency::Ac3, ArcConsistency::Ac2001, ArcConsistency::Bitwise] {
        check_propagator(
            Claim::Domain,
            Settings { arc_consistency: Some(algorithm), ..Settings::default() },
            |case| {
                let items = case.items(2, 2);
                table(case, items)
            },
        );
    }
}

fn check_alone(mut builder: Builder, claim: Claim, node: Node) {
    let constraint = builder.push(node);
    builder.model.add(constraint).unwrap();
    let settings = Settings { never_tabulate: true, ..Settings::default() };
    check_model(&builder.model, claim, settings, builder.draw);
}

#[test]
fn sum_of_three_whose_bounds_keep_sliding() {
    for_all(20, |draw| {
        let mut builder = Builder::new(draw);
        let terms = [(4, 30), (4, 30), (1, 2)].map(|(step, count)| {
            (1, builder.variable_in((0..count).map(|it| step * it).collect()))
        });
        let sum = builder.push(Node::Linear { terms: terms.into(), constant: 0 });
        let node = Node::Compare(Relation::Eq, [sum, builder.literal(100, 120)]);
        check_alone(builder, Claim::Check, node);
    });
}

/// The slices run out in a hole, so the divisor lands on a value that was never tried.
#[test]
fn remainder_whose_shaving_is_cut_short() {
    for_all(40, |draw| {
        let mut builder = Builder::new(draw);
        let divisors = (1..=builder.draw.between(2, 7)).map(|it| 1000 * it).collect();
        let operands = [builder.literal(100_000_007, 100_000_007), builder.variable_in(divisors)];
        let remainder = builder.push(Node::Arithmetic(Operator::FloorMod, operands));
        let node = Node::Compare(Relation::Eq, [remainder, builder.literal(0, 1)]);
        check_alone(builder, Claim::Check, node);
    });
}

#[test]
fn forbidden_rows_with_sparse_supports() {
    for_all(2, |draw| {
        let mut builder = Builder::new(draw);
        let items = [1, 1, 2400].map(|hi| builder.variable_in(IntSet::interval(0, hi)));
        let mut rng = fastrand::Rng::with_seed(builder.draw.below(1000) as u64);
        let rows = (0..960).map(|at| [at & 1, at >> 1 & 1, at / 4 * 10]);
        let cells: Vec<i64> = rows.filter(|_| rng.usize(..4) > 0).flatten().collect();
        let rows = Rows::new(3, cells.len() / 3, cells).unwrap().into();
        check_alone(
            builder,
            Claim::Domain,
            Node::Table { items: items.into(), rows, forbidden: true },
        );
    });
}

/// The pushes that led round a cycle are remembered after it has been undone.
#[test]
fn a_cycle_of_differences_fails_only_while_it_is_closed() {
    for (size, bound) in (2..6).flat_map(|size| (1..20).map(move |bound| (size, bound))) {
        let mut kernel = Kernel::default();
        let ring: Vec<_> = (0..size).map(|_| kernel.cx.new_var(0, 100).plus()).collect();
        let closed = kernel.cx.new_var(0, 1).view().at_least(1);
        let edge = |at: usize| Difference {
            condition: if at == size - 1 { closed } else { Atom::TRUE },
            from: ring[at],
            gap: 1,
            to: ring[(at + 1) % size],
            origin: Origin::NONE,
        };
        let edges: Vec<_> = (0..size).map(edge).collect();
        kernel.add_propagator(Differences::new(&edges, kernel.cx.var_count()), Origin::NONE);
        kernel.propagate().unwrap();
        for (atom, is_possible) in [(closed, false), (ring[0].at_least(bound), true)] {
            kernel.decide(atom).unwrap();
            assert_eq!(kernel.propagate().is_ok(), is_possible, "{size} {bound}");
            kernel.backtrack(0);
        }
    }
}

/// The costs are not scaled up, so that a share rounded the wrong way shows.
#[test]
fn cost_network_keeps_all_that_is_within_the_limit() {
    const SCOPES: [[usize; 3]; 4] = [[0, 1, 2], [1, 2, 3], [0, 2, 3], [0, 1, 3]];
    for_all(1000, |draw| {
        let costs = SCOPES.map(|_| draw.many(27, 27, |draw| draw.pick(&[0, 0, 1, 2, 9, 30])));
        let cost_of = |point: &[usize; 4]| {
            let cells = SCOPES.map(|[a, b, c]| 9 * point[a] + 3 * point[b] + point[c]);
            costs.iter().zip(cells).map(|(costs, cell)| costs[cell]).sum::<i64>()
        };
        let points = (0..81).map(|number| [27, 9, 3, 1].map(|unit| number / unit % 3));
        let total = points.clone().map(|it| cost_of(&it)).min().unwrap() + draw.between(0, 9);

        let mut kernel = Kernel::default();
        let vars = [(); 4].map(|()| kernel.cx.new_var(0, 2));
        let choices = vars.map(|var| Choice { var, values: vec![0, 1, 2], costs: vec![0; 3] });
        let tables = SCOPES.iter().zip(costs.clone());
        let tables = tables.map(|(scope, costs)| CostTable { scope: scope.into(), costs });
        let limit = Limit::Sum { terms: Vec::new(), total: total.into(), scale: 1 };
        let network = CostNetwork::new(choices.into(), tables.collect(), limit);
        kernel.add_propagator(network, Origin::NONE);
        kernel.propagate().unwrap();
        for point in points.filter(|point| cost_of(point) <= total) {
            for at in draw.shuffled(4).into_iter().map(|at| at as usize) {
                kernel.decide(vars[at].equal(point[at] as i64)).unwrap();
                kernel.propagate().unwrap();
            }
            kernel.backtrack(0);
        }
    });
}
