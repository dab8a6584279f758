//! Exact decimals. A model holds only integers, and a scale says what number each stands for.

/// The type that a number reads back as. Of two that meet, the later wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Notation {
    Int,
    Decimal,
    Fraction,
    Float,
}

/// The integer `n` stands for `n / denominator`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale {
    /// At least 1.
    pub denominator: i64,
    pub notation: Notation,
}

/// How a model's penalties and objectives read back.
#[derive(Clone, Debug, Default)]
pub struct Scales {
    pub penalty: Scale,
    /// One that is missing is an integer.
    pub objectives: Vec<Scale>,
}

/// Of two numbers that are not negative.
pub fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b > 1 {
        (a, b) = (b, a % b);
    }
    if b == 1 { 1 } else { a }
}

impl Default for Scale {
    fn default() -> Self {
        Self::INT
    }
}

impl Scale {
    pub const INT: Self = Self { denominator: 1, notation: Notation::Int };

    /// A fraction in its lowest terms, if those fit. The denominator must be positive.
    pub fn reduce(numerator: i128, denominator: i128, notation: Notation) -> Option<(i64, Self)> {
        let divisor = gcd(numerator.abs(), denominator);
        let denominator = (denominator / divisor).try_into().ok()?;
        Some(((numerator / divisor).try_into().ok()?, Self { denominator, notation }))
    }

    /// The coarsest scale that holds the numbers of both, if that fits.
    pub fn common(self, other: Self) -> Option<Self> {
        let (a, b) = (self.denominator, other.denominator);
        let denominator = match a == b {
            true => a,
            false => a.checked_mul(b / gcd(a.into(), b.into()) as i64)?,
        };
        Some(Self { denominator, notation: self.notation.max(other.notation) })
    }

    /// That of a product, if it fits.
    pub fn times(self, other: Self) -> Option<Self> {
        let denominator = self.denominator.checked_mul(other.denominator)?;
        Some(Self { denominator, notation: self.notation.max(other.notation) })
    }

    /// The number's digits, with as many places as the denominator needs. `None` if they never end.
    pub fn digits(self, numerator: i128) -> Option<String> {
        let (size, denominator) = (numerator.unsigned_abs(), self.denominator as u128);
        let (twos, fives) = (denominator.trailing_zeros(), multiplicity(5, denominator));
        let sign = if numerator < 0 { "-" } else { "" };
        let (mut text, mut rest) = (format!("{sign}{}", size / denominator), size % denominator);
        for place in 0..twos.max(fives) {
            text.extend((place == 0).then_some('.'));
            text.push(char::from(b'0' + (10 * rest / denominator) as u8));
            rest = 10 * rest % denominator;
        }
        (rest == 0).then_some(text)
    }

    /// The number exactly and in short: `3`, `0.25` or `1/3`.
    pub fn text(self, numerator: i128) -> String {
        let divisor = gcd(numerator.abs(), self.denominator.into());
        let (numerator, denominator) = (numerator / divisor, self.denominator / divisor as i64);
        let is_decimal = self.notation != Notation::Fraction || denominator == 1;
        let digits = Self { denominator, ..self }.digits(numerator).filter(|_| is_decimal);
        digits.unwrap_or_else(|| format!("{numerator}/{denominator}"))
    }
}

fn multiplicity(prime: u128, number: u128) -> u32 {
    (1..).take_while(|&power| number.is_multiple_of(prime.pow(power))).count() as u32
}

impl Scales {
    pub fn objective(&self, position: usize) -> Scale {
        self.objectives.get(position).copied().unwrap_or_default()
    }

    /// That of a level of optimisation, of which the first `priorities` are penalties.
    pub fn level(&self, level: usize, priorities: usize) -> Scale {
        level.checked_sub(priorities).map_or(self.penalty, |position| self.objective(position))
    }
}
