//! `runs` and `avoid`: their automata, and each way to lower them.

use std::sync::Arc;

use super::for_all;
use super::generate::Builder;
use super::generate_globals::global;
use super::harness::{Claim, check_model, check_propagator};
use crate::cp::compile::Settings;
use crate::model::{ExprId, Global, IntSet, Node, Runs};

fn rule(builder: &mut Builder) -> Global {
    if builder.draw.one_in(2) { builder.runs() } else { builder.avoid() }
}

/// Checks the rule plain, negated or under a condition.
fn check(mut builder: Builder, rule: Global, items: Vec<ExprId>) {
    let mut constraint = builder.push(global(rule, items));
    if builder.draw.one_in(2) {
        constraint = builder.push(Node::Not(constraint));
    }
    if builder.draw.one_in(3) {
        let escape = builder.boolean_variable();
        constraint = builder.push(Node::Any([escape, constraint].into()));
    }
    builder.model.add(constraint).unwrap();
    let settings = Settings { never_tabulate: true, ..Settings::default() };
    check_model(&builder.model, Claim::Check, settings, builder.draw);
}

#[test]
fn an_automaton_accepts_the_words_over_its_alphabet_that_the_rule_allows() {
    for_all(300, |draw| {
        let mut builder = Builder::new(draw);
        let rule = if builder.draw.one_in(4) { builder.automaton() } else { rule(&mut builder) };
        let (values, alphabet) = ([70, 0, 1, 2], [70, 0, 1]);
        let Some(automaton) = rule.automaton(&alphabet) else {
            return assert!(matches!(rule, Global::Runs(Runs { least: i64::MAX, .. })));
        };
        for (length, number) in (0..6).flat_map(|it| (0..1 << (2 * it)).map(move |at| (it, at))) {
            let word: Vec<i64> = (0..length).map(|at| values[number >> (2 * at) & 3]).collect();
            let expected = rule.holds(&word) && !word.contains(&2);
            assert_eq!(automaton.accepts(&word), expected, "{rule:?} on {word:?}");
        }
    });
}

#[test]
fn over_few_values_they_are_domain_consistent() {
    for_all(300, |draw| {
        let mut builder = Builder::new(draw);
        let items = [(); 5].map(|()| builder.variable_in(IntSet::interval(0, 2)));
        let node = global(rule(&mut builder), items);
        let constraint = builder.push(node);
        builder.model.add(constraint).unwrap();
        check_model(&builder.model, Claim::Domain, Settings::default(), builder.draw);
    });
}

#[test]
fn over_any_items() {
    check_propagator(Claim::Check, Settings::default(), |case| {
        global(rule(&mut case.builder), case.items(0, 5))
    });
}

#[test]
fn over_classes_of_many_values() {
    for_all(300, |draw| {
        let mut builder = Builder::new(draw);
        // Each has values of its own, so that together they have more than twice the classes.
        let items = [100, 200, 300, 1 << 50].map(|own| {
            let shared = builder.draw.between(-1, 3);
            builder.variable_in([-own, shared, own, own + 1, own + 2].into_iter().collect())
        });
        let rule = rule(&mut builder);
        check(builder, rule, items.into());
    });
}

#[test]
fn patterns_whose_automaton_is_too_large() {
    for_all(40, |draw| {
        let mut builder = Builder::new(draw);
        let vars = [(); 5].map(|()| builder.variable_in(IntSet::interval(0, 2)));
        let items: Vec<_> = (0..17).map(|_| builder.draw.pick(&vars)).collect();
        let mut pattern = vec![None; 16];
        pattern[0] = Some(Arc::new(IntSet::interval(1, builder.draw.between(1, 2))));
        pattern[15] = Some(Arc::new([0, builder.draw.between(0, 3)].into_iter().collect()));
        let rule = Global::Avoid([pattern.into()].into());
        assert!(rule.automaton(&[0, 1, 2]).is_none());
        check(builder, rule, items);
    });
}
