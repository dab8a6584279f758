//! The global constraints and their propagators, through the harness.

use super::for_all;
use super::generate::{Builder, RELATIONS};
use super::generate_globals::global;
use super::harness::{Case, Claim, check_model, check_propagator};
use crate::cp::compile::Settings;
use crate::model::{
    Argument, Automaton, Effort, ExprId, Global, IntSet, Node, Strength, Transition, VALUE_LIMIT,
};

pub fn check(claim: Claim, build: impl Fn(&mut Case) -> Node) {
    check_propagator(claim, Settings::default(), build);
}

/// For a constraint that is hardly ever satisfiable over arbitrary domains. It may be negated or
/// get a condition.
pub fn check_built(cases: u32, settings: Settings, build: impl Fn(&mut Builder) -> Node) {
    for_all(cases, |draw| {
        let mut builder = Builder::new(draw);
        let node = build(&mut builder);
        let mut constraint = builder.push(node);
        if builder.draw.one_in(5) {
            let escape = builder.boolean_variable();
            constraint = builder.push(Node::Any([escape, constraint].into()));
        }
        builder.model.add(constraint).unwrap();
        check_model(&builder.model, Claim::Check, settings, builder.draw);
    });
}

#[test]
fn every_global_plain_and_negated() {
    for is_negated in [false, true] {
        check(Claim::Check, |case| {
            let items = case.items(2, 4);
            let node = case.builder.any_global(|builder| builder.draw.pick(&items));
            if is_negated { Node::Not(case.builder.push(node)) } else { node }
        });
    }
}

#[test]
fn every_global_is_built_again_from_its_signature() {
    for_all(500, |draw| {
        let mut builder = Builder::new(draw);
        let node = builder.any_global(|builder| builder.literal(0, 9));
        let Node::Global(global, operands) = &node else { unreachable!() };
        let Some(signature) = global.signature() else {
            return assert!(matches!(**global, Global::Predicate { .. }));
        };
        let arguments = global.arguments(operands).unwrap().into_iter().map(|it| match it {
            Argument::Operands(operands) => Argument::Operands(operands.to_vec()),
            Argument::Constant(constant) => Argument::Constant(constant),
        });
        let (head, built) = signature.build(arguments.collect()).ok().unwrap();
        assert_eq!(format!("{:?}", head.over(built)), format!("{node:?}"));
    });
}

#[test]
fn chains() {
    check(Claim::Domain, |case| {
        let strict = case.builder.draw.one_in(2);
        let kind = if case.builder.draw.one_in(3) {
            Global::AllEqual
        } else {
            Global::Increasing { strict }
        };
        global(kind, case.items(0, 4))
    });
}

#[test]
fn not_all_equal() {
    check(Claim::Domain, |case| {
        let node = global(Global::AllEqual, case.items(3, 4));
        Node::Not(case.builder.push(node))
    });
}

#[test]
fn lex_less() {
    check(Claim::Domain, |case| {
        let count = case.builder.draw.pick(&[4, 6, 2, 0]);
        global(Global::LexLess { strict: case.builder.draw.one_in(2) }, case.items(count, count))
    });
}

#[test]
fn value_precede() {
    check(Claim::Check, |case| {
        global(Global::ValuePrecede { values: case.builder.distinct_values() }, case.items(2, 5))
    });
}

#[test]
fn count_and_n_values() {
    check(Claim::Check, |case| {
        let kind = case.builder.draw.pick(&[Node::NValues as fn(_) -> _, Node::Count]);
        let node = kind(case.items(1, 4).into());
        let number = case.builder.push(node);
        Node::Compare(case.builder.draw.pick(&RELATIONS), [number, case.item()])
    });
}

#[test]
fn n_values_of_too_many_values_to_list() {
    check_built(20, Settings::default(), |builder| {
        let items = [1, 2, 200].map(|hi| builder.variable_in(IntSet::interval(0, hi)));
        let sides = [builder.push(Node::NValues(items.into())), builder.literal(1, 3)];
        Node::Compare(builder.draw.pick(&RELATIONS), sides)
    });
}

#[test]
fn all_different_with_exceptions_at_domain_level() {
    check(Claim::Domain, |case| Node::AllDifferent {
        items: case.items(2, 5).into(),
        except: Some(
            case.builder
                .draw
                .many(1, 2, |draw| draw.between(-1, 2))
                .into_iter()
                .collect::<IntSet>()
                .into(),
        ),
        strength: Some(Strength::Domain),
    });
}

#[test]
fn regular() {
    check(Claim::Domain, |case| global(case.builder.automaton(), case.items(1, 5)));
    check_built(500, Settings::default(), |builder| {
        let items = [(); 6].map(|()| builder.variable_in(IntSet::interval(0, 2)));
        global(builder.automaton(), items)
    });
}

#[test]
fn predicate() {
    check(Claim::Domain, |case| {
        // So that an item's position is not its variable's.
        let mut items = case.items(0, 4);
        items.reverse();
        global(case.builder.scattered(Effort::Open(usize::MAX)), items)
    });
}

/// Variables that name nodes, with a few arcs missing and now and then a value that names none.
fn nodes(builder: &mut Builder, count: usize, nodes: usize) -> Vec<ExprId> {
    let mut node = || {
        let missing = builder.draw.many(0, nodes - 2, |draw| draw.below(nodes) as i64);
        let values = -i64::from(builder.draw.one_in(8))..nodes as i64;
        builder.variable_in(values.filter(|value| !missing.contains(value)).collect())
    };
    (0..count).map(|_| node()).collect()
}

#[test]
fn circuits() {
    for (cases, never_punch_tours) in [(600, false), (150, true)] {
        check_built(cases, Settings { never_punch_tours, ..Settings::default() }, |builder| {
            let count = builder.draw.pick(&[4, 5, 6]);
            let kind = Global::Circuit { is_partial: builder.draw.one_in(2) };
            global(kind, nodes(builder, count, count))
        });
    }
}

#[test]
fn circuits_of_two_loosely_joined_halves() {
    check_built(200, Settings::default(), |builder| {
        let successors = [0, 0, 0, 3, 3, 3].map(|half| {
            let across = builder.draw.one_in(2).then(|| 3 - half + builder.draw.between(0, 2));
            builder.variable_in((half..half + 3).chain(across).collect())
        });
        global(Global::Circuit { is_partial: !builder.draw.one_in(4) }, successors)
    });
}

#[test]
fn inverse() {
    check_built(300, Settings::default(), |builder| global(Global::Inverse, nodes(builder, 6, 3)));
}

/// Tasks in tight windows. Some are optional, and some have a choice of duration.
pub fn tasks(builder: &mut Builder, count: usize, horizon: i64) -> Vec<ExprId> {
    let mut task = || {
        let release = builder.draw.between(0, horizon / 2);
        let latest = builder.draw.between(release, horizon);
        let start = builder.variable_in(IntSet::interval(release, latest));
        builder.task(start, |builder| {
            let least = builder.draw.between(0, 1);
            builder.variable_in(IntSet::interval(least, 2 * least + 1))
        })
    };
    (0..count).flat_map(|_| task()).collect()
}

/// Without Booleans for the pairs, the propagators have to do all the work.
pub const BOTH_WAYS: [bool; 2] = [false, true];

#[test]
fn no_overlap() {
    for never_order_pairs in BOTH_WAYS {
        check_built(200, Settings { never_order_pairs, ..Settings::default() }, |builder| {
            global(Global::NoOverlap { strict: builder.draw.one_in(2) }, tasks(builder, 4, 8))
        });
    }
}

#[test]
fn cumulative() {
    for never_order_pairs in BOTH_WAYS {
        check_built(200, Settings { never_order_pairs, ..Settings::default() }, |builder| {
            let mut operands = tasks(builder, 4, 5);
            for (least, most) in [(1, 2), (1, 2), (1, 3), (0, 2), (2, 4)] {
                operands.push(match builder.draw.one_in(5) {
                    true => builder.variable_in(IntSet::interval(least, most)),
                    false => builder.literal(least, most),
                });
            }
            global(Global::Cumulative, operands)
        });
    }
}

/// Short tasks in wide windows, so that time-tabling sees little and the other rules act.
pub fn loose_tasks(builder: &mut Builder, count: usize, horizon: i64) -> Vec<ExprId> {
    let mut task = || {
        let length = builder.draw.between(1, 2);
        let start = builder.variable_in(IntSet::interval(0, horizon - length));
        let end = builder.push(Node::Linear { terms: [(1, start)].into(), constant: length });
        [start, builder.literal(length, length), end, builder.literal(1, 1)]
    };
    (0..count).flat_map(|_| task()).collect()
}

#[test]
fn edge_finding() {
    check_built(300, Settings::default(), |builder| {
        global(Global::NoOverlap { strict: false }, loose_tasks(builder, 4, 8))
    });
}

#[test]
fn time_table_edge_finding() {
    check_built(300, Settings { never_order_pairs: true, ..Settings::default() }, |builder| {
        let mut operands = loose_tasks(builder, 4, 6);
        operands.extend([(2, 3), (2, 3), (2, 3), (1, 3)].map(|(lo, hi)| builder.literal(lo, hi)));
        let least = builder.draw.pick(&[3, 3, 1]);
        operands.push(builder.variable_in(IntSet::interval(least, 3)));
        global(Global::Cumulative, operands)
    });
}

#[test]
fn no_overlap_2d() {
    for never_order_pairs in BOTH_WAYS {
        check_built(250, Settings { never_order_pairs, ..Settings::default() }, |builder| {
            global(Global::NoOverlap2d, tasks(builder, 6, 2))
        });
    }
}

#[test]
fn no_overlap_of_lengths_whose_sum_overflows() {
    check_built(3, Settings { never_order_pairs: true, ..Settings::default() }, |builder| {
        let tasks = [(); 10].map(|()| {
            let start = builder.variable_in([-VALUE_LIMIT, 0].into_iter().collect());
            let terms = [(1, start)].into();
            let end = builder.push(Node::Linear { terms, constant: VALUE_LIMIT });
            [start, builder.literal(VALUE_LIMIT, VALUE_LIMIT), end, builder.literal(1, 1)]
        });
        global(Global::NoOverlap { strict: false }, tasks.concat())
    });
}

#[test]
fn a_falling_capacity_moves_a_task() {
    for_all(10, |draw| {
        let mut builder = Builder::new(draw);
        let [one, two] = [1, 2].map(|value| builder.literal(value, value));
        let mut operands = Vec::new();
        for start in [two, builder.variable_in([2, 6].into_iter().collect())] {
            let end = builder.push(Node::Linear { terms: [(1, start)].into(), constant: 2 });
            operands.extend([start, two, end, one]);
        }
        operands.extend([two, two, builder.variable_in(IntSet::interval(2, 4))]);
        let constraint = builder.push(global(Global::Cumulative, operands));
        builder.model.add(constraint).unwrap();
        check_model(&builder.model, Claim::Bounds, Settings::default(), builder.draw);
    });
}

#[test]
fn regular_over_wide_and_repeated_variables() {
    check_built(3000, Settings { never_tabulate: true, ..Settings::default() }, |builder| {
        let values = [0, 1, 70];
        let vars = [(); 4].map(|()| builder.variable_in(values.into_iter().collect()));
        let steps = (0..4).flat_map(|from| values.map(|value| (from, value)));
        let steps =
            steps.map(|(from, value)| Transition { from, value, to: builder.draw.below(5) as u32 });
        let automaton = Automaton::new(steps.collect(), 0, vec![1]);
        global(Global::Regular(automaton.into()), builder.draw.many(4, 6, |draw| draw.pick(&vars)))
    });
}

#[test]
fn regular_with_layers_of_many_words() {
    for_all(30, |draw| {
        draw.lengthen(1200);
        let mut builder = Builder::new(draw);
        let items = [(); 7].map(|()| builder.variable_in(IntSet::interval(0, 3)));
        let step = |at: u32| Transition {
            from: at / 4,
            value: (at % 4).into(),
            to: builder.draw.below(200) as u32,
        };
        let automaton = Automaton::new((0..800).map(step).collect(), 0, (0..8).collect());
        let constraint = builder.push(global(Global::Regular(automaton.into()), items));
        builder.model.add(constraint).unwrap();
        check_model(&builder.model, Claim::Domain, Settings::default(), builder.draw);
    });
}
