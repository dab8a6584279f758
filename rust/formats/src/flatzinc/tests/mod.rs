//! Reads small texts, and compares their solutions with brute force.

mod builtins;
mod globals;
mod search;
mod syntax;
mod wide;

use std::collections::BTreeSet;

use arcwise_core::base::Budget;
use arcwise_core::solve::{Goal, Options, Solver, Step};

use crate::{Convention, Instance};

fn read(text: &str) -> Instance {
    super::read(text, &mut Budget::default()).unwrap_or_else(|error| panic!("{text}: {error:?}"))
}

/// Every solution as it is printed, on one line; with an objective, the best alone.
fn printed(text: &str) -> Vec<String> {
    let instance = read(text);
    let Convention::FlatZinc(spell) = &instance.convention else { unreachable!() };
    let is_optimising = instance.model.objective().is_some();
    let goal =
        if is_optimising { Goal::Solve } else { Goal::Enumerate { on: instance.shown.clone() } };
    let options = Options { node_limit: Some(100_000), ..Options::default() };
    let (mut solver, mut lines) =
        (Solver::new(instance.model.clone(), goal, options, None), vec![]);
    loop {
        match solver.step().unwrap() {
            Step::Solution => {
                let mut line = String::new();
                spell(&instance, solver.assignment(), &mut line);
                lines.retain(|_| !is_optimising);
                lines.push(line.trim_end().replace('\n', " "));
            }
            end => {
                assert_eq!(end, Step::Exhausted, "{text}");
                lines.sort();
                return lines;
            }
        }
    }
}

/// The values of the output variables in each solution, none of which may come twice.
fn solutions(text: &str) -> BTreeSet<Vec<i64>> {
    let value = |word: &str| word.parse().or(word.parse::<bool>().map(i64::from)).ok();
    let lines = printed(&format!("{text} solve satisfy;"));
    let values = |line: &String| line.split([' ', ';']).filter_map(value).collect();
    let found: BTreeSet<_> = lines.iter().map(values).collect();
    assert_eq!(found.len(), lines.len(), "{text}");
    found
}

/// A call, and when it holds. Its variables are `w` to `z` for integers and `p` to `s` for
/// Booleans; the function gets their values in the order in which they first occur.
type Case = (&'static str, fn(&[i64]) -> bool);

/// Checks the plain, the `_reif` and the `_imp` form, with integers in `lo..=hi`.
fn check(cases: &[Case], lo: i64, hi: i64) {
    for (call, holds) in cases {
        let (name, arguments) = call.strip_suffix(')').unwrap().split_once('(').unwrap();
        let (mut declarations, mut assignments) = (String::new(), vec![Vec::new()]);
        for word in arguments.split(|symbol: char| !symbol.is_alphabetic()) {
            let (kind, values) = match word {
                _ if declarations.contains(&format!(": {word} ")) => continue,
                "w" | "x" | "y" | "z" => (format!("{lo}..{hi}"), lo..=hi),
                "p" | "q" | "r" | "s" => ("bool".into(), 0..=1),
                _ => continue,
            };
            declarations += &format!("var {kind}: {word} :: output_var;");
            let extend =
                |so_far: Vec<i64>| values.clone().map(move |v| [&so_far[..], &[v]].concat());
            assignments = assignments.into_iter().flat_map(extend).collect();
        }
        let expect = |control: &str, constraint: String, allows: fn(bool, bool) -> bool| {
            let pairs = assignments.iter().flat_map(|values| [(values, false), (values, true)]);
            let allowed = pairs.filter(|&(values, on)| allows(on, holds(values)));
            let expected = allowed.map(|(values, on)| [&values[..], &[on.into()]].concat());
            let text = format!(
                "{declarations} var bool: on :: output_var {control}; constraint {constraint};"
            );
            assert_eq!(solutions(&text), expected.collect(), "{text}");
        };
        expect("", call.to_string(), |_, holds| holds);
        expect("", format!("{name}_reif({arguments}, on)"), |on, holds| on == holds);
        expect("= false", format!("{name}_reif({arguments}, on)"), |on, holds| !on && !holds);
        expect("", format!("{name}_imp({arguments}, on)"), |on, holds| !on || holds);
    }
}

/// `x ** y` as MiniZinc has it, if it is defined and fits.
fn power(x: i64, y: i64) -> Option<i64> {
    let whole = x.checked_pow(y.unsigned_abs() as u32);
    if y >= 0 { whole } else { whole.map_or(Some(0), |whole| 1i64.checked_div(whole)) }
}
