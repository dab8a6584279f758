//! A diagram's paths against brute force.

use std::sync::Arc;

use super::cone::parts;
use super::diagram::Diagram;
use crate::base::Budget;
use crate::local::build::build;
use crate::model::{IntSet, Node, Relation};
use crate::structure::{Reach, Structure};
use crate::tests::plans::Sketch;
use crate::tests::{brute_force, for_all};

fn paths(diagram: &Diagram, state: u32) -> Vec<Vec<i64>> {
    if state as usize == diagram.arcs.keys() {
        return vec![Vec::new()];
    }
    let onward = diagram.arcs.get(state as usize).iter().flat_map(|arc| {
        let value = diagram.values[arc.label as usize];
        paths(diagram, arc.to).into_iter().map(move |rest| [vec![value], rest].concat())
    });
    onward.collect()
}

#[test]
fn the_paths_are_the_rows_that_keep_the_rules() {
    for_all(200, |draw| {
        let mut sketch = Sketch::default();
        let row = sketch.variables(7, 3);
        sketch.runs(
            &row,
            IntSet::interval(draw.between(0, 1), 1),
            draw.between(1, 3),
            draw.between(3, 4),
        );
        for _ in 0..draw.below(6) {
            let (at, value) = (draw.below(5), draw.between(0, 2));
            match draw.below(3) {
                0 => sketch.limit(row[at], draw.pick(&[Relation::Eq, Relation::Ne]), value),
                1 => sketch.require(Node::Compare(
                    draw.pick(&[Relation::Le, Relation::Ne]),
                    [row[at], row[at + 2]],
                )),
                _ => {
                    let window =
                        sketch.load(row[at..at + 3].iter().map(|&it| (1, it)), value as usize);
                    sketch.limit(window, draw.pick(&[Relation::Le, Relation::Ge]), 1);
                }
            }
        }
        let (model, budget) = (Arc::new(sketch.model), &mut Budget::default());
        let (expected, structure) =
            (brute_force(&model), Structure::new(model, Reach::All, budget).unwrap());
        let mut network = build(&structure, budget).unwrap();
        let (members, links): (Vec<_>, _) =
            (network.variables.clone().collect(), network.readers());
        let parts = parts(&mut network, &members, &links);
        let diagram = Diagram::new(&network, members, &parts, &mut 0);
        let mut found = diagram.map_or_else(Vec::new, |it| paths(&it, 0));
        found.sort();
        // A rule that constants alone break is no part of any row.
        assert!(found == expected || expected.is_empty(), "{:?}", structure.model);
    });
}
