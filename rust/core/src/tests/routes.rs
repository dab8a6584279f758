//! Routes and their measures, through the harness.

use super::for_all;
use super::generate::{Builder, RELATIONS};
use super::harness::{Claim, check_model};
use crate::cp::compile::Settings;
use crate::model::Node;

#[test]
fn measures_along_routes() {
    for_all(500, |draw| {
        let mut builder = Builder::new(draw);
        let (stops, vehicles) = builder.draw.pick(&[(3, 2), (4, 1), (2, 3), (3, 1)]);
        let previous = builder.routes(stops, vehicles);
        for _ in 0..2 {
            let entries = builder.entries(&previous, vehicles);
            let sides = [builder.draw.pick(&entries), builder.literal(0, 5)];
            let relation = builder.draw.pick(&RELATIONS);
            let tests = [Node::Compare(relation, sides), Node::Any([].into())];
            let [test, never] = tests.map(|node| builder.push(node));
            let escape = if builder.draw.one_in(2) { builder.boolean_variable() } else { never };
            let constraint = builder.push(Node::Any([escape, test].into()));
            builder.model.add(constraint).unwrap();
        }
        check_model(&builder.model, Claim::Check, Settings::default(), builder.draw);
    });
}
