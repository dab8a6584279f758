//! Models that nearly have the shape that a rule of presolve looks for, against brute force.

use std::sync::Arc;

use super::brute_force;
use super::generate::RELATIONS;
use super::plans::Sketch;
use super::techniques::{Firings, check_solutions};
use crate::base::Technique::{self, *};
use crate::base::Techniques;
use crate::model::{Node, Operator, Relation};
use crate::solve::Options;

fn check(technique: Technique, sketches: impl Iterator<Item = Sketch>) {
    let firings = Firings::default();
    for model in sketches.map(|sketch| Arc::new(sketch.model)) {
        let options =
            Options { techniques: Techniques::NONE.with(technique), ..Options::default() };
        firings.watch(options, |options| check_solutions(&model, options, &brute_force(&model)));
    }
    firings.require(&[technique]);
}

#[test]
fn only_a_variable_with_both_truths_names_a_condition() {
    let domains = [(0, 1), (0, 0), (1, 1), (1, 2), (-1, 0)];
    let cases = RELATIONS.into_iter().flat_map(|relation| domains.map(|it| (relation, it)));
    let sketch = |(relation, (lo, hi))| {
        let mut sketch = Sketch::default();
        let (name, sides) = (sketch.between(lo, hi), sketch.variables(2, 3));
        let condition = sketch.relate(sides[0], 0, relation, sides[1]);
        sketch.require(Node::Compare(Relation::Eq, [name, condition]));
        sketch
    };
    check(Definitions, cases.map(sketch));
}

#[test]
fn a_count_of_values_is_restated_only_if_it_is_defined() {
    let cases = RELATIONS.into_iter().flat_map(|it| (1..=3).map(move |limit| (it, limit)));
    let sketch = |((relation, limit), is_partial)| {
        let mut sketch = Sketch::default();
        let mut items = sketch.variables(3, 3);
        if is_partial {
            let divisor = sketch.between(0, 1);
            items[2] = sketch.push(Node::Arithmetic(Operator::FloorDiv, [items[2], divisor]));
        }
        let count = sketch.push(Node::NValues(items.into()));
        sketch.limit(count, relation, limit);
        // Two operations make presolve copy the model, whatever it thinks of the count.
        sketch.push(Node::Abs(count));
        sketch
    };
    check(SharedExpressions, cases.flat_map(|it| [(it, false), (it, true)]).map(sketch));
}
