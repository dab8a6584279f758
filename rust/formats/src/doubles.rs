//! What a number stands for if a program printed it from a binary float.
//!
//! HiGHS and Gurobi write 0.7 as 0.69999999999999996, and MiniZinc computes three times 0.7 as
//! 2.0999999999999996. Taken at their word, such numbers would rule out solutions.

use crate::error::Read;
use crate::number::Number;
use crate::word::Word;

/// A float holds any number of fewer digits than this, so such a one is meant as it is written.
pub const NOISY_DIGITS: usize = 16;
/// A few operations on floats stay within one part in this many.
const PRECISION: i64 = 10_i64.pow(13);
/// Few numbers are that near by chance to a fraction whose terms have no greater product.
const LARGEST_PRODUCT: f64 = 1e11;

fn significant_digits(literal: &str) -> usize {
    let mantissa = literal.split(['e', 'E', 'd', 'D']).next().unwrap_or_default();
    mantissa.trim_matches(['+', '-', '0', '.']).bytes().filter(u8::is_ascii_digit).count()
}

pub fn meant(word: Word) -> Read<Number> {
    Ok(meant_within(word, NOISY_DIGITS)?.0)
}

/// The value, and by how much it may be off, if noise starts at this many digits.
pub fn meant_within(word: Word, noisy_digits: usize) -> Read<(Number, Number)> {
    let written = word.number()?;
    let digits = if written.is_whole() { 0 } else { significant_digits(word.text) };
    let prints_so =
        |float: &f64| Number::parse(&format!("{float:.*e}", digits - 1)).as_ref() == Ok(&written);
    let as_float = || word.text.replace(['d', 'D'], "e").parse().ok();
    let float = (digits >= noisy_digits).then(as_float).flatten();
    let Some(float) = float.filter(prints_so) else { return Ok((written, Number::ZERO)) };
    let shortest = format!("{float:e}");
    let value = Number::parse(&shortest).expect("the float is finite");
    if significant_digits(&shortest) < noisy_digits {
        return Ok((value, Number::ZERO));
    }
    Ok(match simple_fraction(float) {
        Some(fraction) => (fraction, Number::ZERO),
        None => (value.clone(), &value.abs() / &PRECISION.into()),
    })
}

/// The first convergent of the continued fraction that is near enough, if it is simple.
fn simple_fraction(float: f64) -> Option<Number> {
    let (size, mut above, mut below) = (float.abs(), [0.0, 1.0], [1.0, 0.0]);
    let mut rest = size;
    loop {
        let next = |[older, newer]: [f64; 2]| [newer, rest.floor() * newer + older];
        (above, below) = (next(above), next(below));
        if !(0.0..=LARGEST_PRODUCT).contains(&(above[1] * below[1])) {
            return None;
        } else if (above[1] / below[1] - size).abs() <= size / PRECISION as f64 {
            let above = Number::from(above[1].copysign(float) as i64);
            return Some(&above / &(below[1] as i64).into());
        }
        rest = 1.0 / rest.fract();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_noise_of_a_float_is_dropped() {
        let read = |text| meant(Word { text, offset: 0 }).unwrap();
        let exactly = |text| Number::parse(text).unwrap();
        assert_eq!(read("0.69999999999999996"), exactly("0.7"));
        assert_eq!(read("6.9999999999999996D-01"), exactly("0.7"));
        assert_eq!(read("123456.78901199999"), exactly("123456.789012"));
        assert_eq!(read("-2.9999999999999996"), exactly("-3"));
        assert_eq!(read("2.000000000000028422e-01"), exactly("0.2"));
        assert_eq!(read("0.33333333333333331"), Number::Small(1, 3));
        let kept = ["0.333333333333333", "1.0000000000000001", "1.4142135623730951"];
        for text in kept.into_iter().chain(["1152921504606846976.0", "1.2345678901234567e-400"]) {
            assert_eq!(read(text), exactly(text));
        }
    }
}
