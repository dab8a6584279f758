//! Refuses work that would take too much memory or time, from the sizes of the domains alone.

use super::outcome::Outcome;
use crate::base::CompileError;

const MEBIBYTE: f64 = (1 << 20) as f64;
const MOST_BYTES: f64 = 512.0 * MEBIBYTE;
/// Some minutes.
const MOST_STEPS: f64 = 3e10;
/// Sets of more variables than this are not even counted.
const MOST_ARITY: usize = 1 << 8;

/// What an algorithm needs at worst. Floats, because the counts can pass any integer.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub bytes: f64,
    /// For one pass over the model.
    pub steps: f64,
}

impl Cost {
    pub fn require_affordable(self) -> Outcome {
        let need = if self.bytes > MOST_BYTES {
            let [need, most] = [self.bytes, MOST_BYTES].map(|bytes| rounded(bytes / MEBIBYTE));
            format!("{need} MiB of memory, and the limit is {most}")
        } else if self.steps > MOST_STEPS {
            format!("{} steps, and the limit is {}", rounded(self.steps), rounded(MOST_STEPS))
        } else {
            return Ok(());
        };
        Err(CompileError::TooLarge(format!(
            "this propagation is too costly for the model: it could take {need}; use a weaker \
             level, another algorithm or smaller domains"
        )))
    }
}

fn rounded(amount: f64) -> String {
    match amount {
        ..1e6 => format!("{}", amount.ceil()),
        ..1e100 => format!("{amount:.1e}"),
        _ => "over 1e100".into(),
    }
}

/// For each arity up to the greatest, the number of ways to give values to that many variables.
pub fn tuple_counts(sizes: impl Iterator<Item = usize>, greatest: usize) -> Vec<f64> {
    let counted = greatest.min(MOST_ARITY);
    let mut counts = vec![0.0; counted + 1];
    counts[0] = 1.0;
    for size in sizes {
        (1..=counted).rev().for_each(|arity| counts[arity] += counts[arity - 1] * size as f64);
    }
    counts.resize(greatest + 1, f64::INFINITY);
    counts
}
