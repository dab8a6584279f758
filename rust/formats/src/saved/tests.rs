//! The sample file, whole and damaged in every small way.

use std::time::Duration;

use arcwise_core::base::Budget;
use arcwise_core::solve::{Goal, Options, SolveError, Solver, Step};

use super::read;
use crate::{Instance, ReadError};

/// Not a constant, whose uses may lie at different addresses.
static SAMPLE: &str = include_str!("../../../../tests/samples/version-1.json");

const REPLACEMENTS: [&str; 14] = [
    "0",
    "1",
    "-1",
    "7",
    "4294967295",
    "\"1152921504606846976\"",
    "\"9223372036854775807\"",
    "\"-9223372036854775808\"",
    "18446744073709551615",
    "\"$1\"",
    "\"#1\"",
    "null",
    "[]",
    "",
];

/// Reads a text, and if it is taken starts to solve it. Tells whether it was taken.
fn survives(text: &str) -> bool {
    let instance: Instance = match read(text, &mut Budget::default()) {
        Ok(instance) => instance,
        Err(ReadError::Fault(fault)) => {
            assert!(fault.offset <= text.len() && !fault.cause.is_empty());
            return false;
        }
        Err(ReadError::Stopped) => panic!("there is no limit"),
    };
    let time_limit = Some(Duration::from_millis(20));
    let options = Options { node_limit: Some(20), time_limit, ..Options::default() };
    let mut solver =
        Solver::new(instance.model.clone(), Goal::Enumerate { on: None }, options, None);
    match solver.step() {
        Ok(Step::Solution) => {
            crate::spelling::assignments(&instance, solver.assignment(), &mut String::new())
        }
        Err(SolveError::Internal(cause)) => panic!("{cause} in {text}"),
        Ok(_) | Err(SolveError::Refused(_) | SolveError::OutOfMemory) => {}
    }
    true
}

/// The numbers, references and flags of the sample.
fn tokens() -> impl Iterator<Item = std::ops::Range<usize>> {
    let words = SAMPLE.split(['[', ']', '{', '}', ',', ':', '\n']);
    let is_scalar = |word: &&str| {
        word.ends_with(|c: char| c.is_ascii_digit())
            || word.starts_with("\"$")
            || word.starts_with("\"#")
            || ["true", "false", "null"].contains(word)
    };
    words.filter(is_scalar).map(|word| {
        let start = word.as_ptr().addr() - SAMPLE.as_ptr().addr();
        start..start + word.len()
    })
}

#[test]
fn the_sample_is_written_again_as_it_is() {
    let budget = &mut Budget::default();
    let document = read(SAMPLE, budget).unwrap().saved.unwrap();
    assert_eq!(str::from_utf8(&document.write(budget).unwrap()).unwrap(), SAMPLE);
}

#[test]
fn no_part_of_the_sample_passes_for_the_whole() {
    for (end, _) in SAMPLE.trim_end().char_indices().step_by(7) {
        assert!(!survives(&SAMPLE[..end]), "cut at {end}");
    }
}

#[test]
fn any_one_number_may_be_wrong() {
    let (mut taken, mut refused) = (0, 0);
    for token in tokens() {
        for replacement in REPLACEMENTS {
            let text = [&SAMPLE[..token.start], replacement, &SAMPLE[token.end..]].concat();
            *if survives(&text) { &mut taken } else { &mut refused } += 1;
        }
    }
    assert!(taken > 100 && refused > 1000, "{taken} taken, {refused} refused");
}

#[test]
fn a_budget_stops_the_reading() {
    let mut budget = Budget::default();
    budget.most_work = 0;
    assert!(matches!(read(SAMPLE, &mut budget), Err(ReadError::Stopped)));
}
