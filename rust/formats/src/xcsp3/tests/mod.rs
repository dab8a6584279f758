//! Each construct's solutions, against a plain statement of what the specification says.

mod constraints;
mod expressions;
mod positions;
mod refusals;
mod structure;

use std::collections::BTreeSet;

use arcwise_core::base::Budget;
use arcwise_core::solve::{Goal, Options, Solver, Step};

use crate::Instance;

/// Some constraints, and what they mean for the variables' values in order of declaration.
type Case = (&'static str, fn(&[i64]) -> bool);

const FOUR: &str = r#"<array id="x" size="[4]"> -1..3 </array>"#;
const GRID: &str = r#"<array id="m" size="[2][3]"> 0..2 </array>"#;
const COLOURS: &str = r#"<var id="a" type="symbolic"> red green blue </var>
    <array id="b" size="[2]" type="symbolic"> blue pink red </array>"#;

fn document(variables: &str, constraints: &str, more: &str) -> String {
    format!(
        "<instance format=\"XCSP3\" type=\"CSP\"><variables>{variables}</variables>\
         <constraints>{constraints}</constraints>{more}</instance>"
    )
}

fn load(text: &str) -> Instance {
    super::read(text, &mut Budget::default()).unwrap_or_else(|error| panic!("{error:?} in {text}"))
}

fn assignments(instance: &Instance) -> Vec<Vec<i64>> {
    instance.model.variables().fold(vec![Vec::new()], |starts, var| {
        let values = || instance.model.domain(var).values();
        starts.iter().flat_map(|start| values().map(|it| [&start[..], &[it]].concat())).collect()
    })
}

fn solutions(instance: &Instance) -> BTreeSet<Vec<i64>> {
    let goal = Goal::Enumerate { on: None };
    let mut solver = Solver::new(instance.model.clone(), goal, Options::default(), None);
    let next = || (solver.step().unwrap() == Step::Solution).then(|| solver.assignment().to_vec());
    std::iter::from_fn(next).collect()
}

fn check_one(variables: &str, constraints: &str, meaning: fn(&[i64]) -> bool) {
    let instance = load(&document(variables, constraints, ""));
    assert_eq!(instance.offsets.len(), instance.model.constraints().len());
    let found = solutions(&instance);
    for values in assignments(&instance) {
        assert_eq!(found.contains(&values), meaning(&values), "{values:?} in {constraints}");
    }
}

fn check(variables: &str, cases: &[Case]) {
    for &(constraints, meaning) in cases {
        check_one(variables, &with_tags(constraints), meaning);
    }
}

/// Turns `{name attributes: contents}` into an element, which halves the length of a case.
fn with_tags(short: &str) -> String {
    let (mut text, mut open, mut rest) = (String::new(), Vec::new(), short);
    while let Some((before, after)) = rest.split_once(['{', '}']) {
        text += before;
        if rest[before.len()..].starts_with('{') {
            let (head, contents) = after.split_once(':').unwrap();
            open.push(head.split(' ').next().unwrap());
            text += &format!("<{head}>");
            rest = contents;
        } else {
            text += &format!("</{}>", open.pop().unwrap());
            rest = after;
        }
    }
    text + rest
}

fn distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> usize {
    items.into_iter().collect::<BTreeSet<_>>().len()
}

fn count(items: &[i64], value: i64) -> i64 {
    items.iter().filter(|&&item| item == value).count() as i64
}

fn at(items: &[i64], index: i64) -> Option<i64> {
    items.get(usize::try_from(index).ok()?).copied()
}
