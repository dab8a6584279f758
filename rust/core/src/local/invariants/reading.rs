//! How an invariant reads a number from a decision or from another, so that `q + i`, `x == 3` and
//! `price[x]` need no invariant of their own.

/// A decision or an invariant, by its position in the network.
pub type Source = u32;

/// The source that is always zero, from which constants are read.
pub const ZERO: Source = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Affine {
        scale: i64,
        offset: i64,
    },
    /// The weight if the value is inside the interval, or else if it is outside; otherwise zero.
    Test {
        lo: i64,
        hi: i64,
        inside: bool,
        weight: i64,
    },
    /// An entry of the table with this number, which begins at the value `first`.
    Table {
        number: u32,
        first: i64,
        scale: i64,
    },
}

pub struct Table {
    pub entries: Box<[i64]>,
    pub span: (i64, i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    pub source: Source,
    pub form: Form,
}

impl Form {
    pub const IDENTITY: Self = Self::Affine { scale: 1, offset: 0 };

    /// Whatever reads it has been shown to fit an `i64`, though a part of that may wrap.
    #[inline]
    pub fn of(self, value: i64, tables: &[Table]) -> i64 {
        match self {
            Self::Affine { scale, offset } => scale.wrapping_mul(value).wrapping_add(offset),
            Self::Test { lo, hi, inside, weight } => {
                i64::from((lo <= value && value <= hi) == inside) * weight
            }
            Self::Table { number, first, scale } => {
                scale.wrapping_mul(tables[number as usize].entries[(value - first) as usize])
            }
        }
    }

    /// Bounds on the results for values within these.
    pub fn span(self, span: (i64, i64), tables: &[Table]) -> (i128, i128) {
        let ((lo, hi), scale, offset) = match self {
            Self::Affine { scale, offset } => (span, scale, offset),
            Self::Test { weight, .. } => ((0, 1), weight, 0),
            Self::Table { number, scale, .. } => (tables[number as usize].span, scale, 0),
        };
        let [a, b] = [lo, hi].map(|end| i128::from(scale) * i128::from(end) + i128::from(offset));
        (a.min(b), a.max(b))
    }

    /// A value whose result is this one, or the next below it.
    pub fn inverse(self, result: i128) -> Option<i128> {
        match self {
            Self::Affine { scale: 0, .. } | Self::Test { .. } | Self::Table { .. } => None,
            Self::Affine { scale: 1, offset } => Some(result - i128::from(offset)),
            Self::Affine { scale, offset } => {
                Some((result - i128::from(offset)).div_euclid(scale.into()))
            }
        }
    }
}

impl Reading {
    pub fn constant(value: i64) -> Self {
        Self { source: ZERO, form: Form::Affine { scale: 0, offset: value } }
    }

    pub fn plain(source: Source) -> Self {
        Self { source, form: Form::IDENTITY }
    }

    pub fn as_constant(self) -> Option<i64> {
        (self.source == ZERO).then(|| self.form.of(0, &[]))
    }

    pub fn is_test(self) -> bool {
        matches!(self.form, Form::Test { .. })
    }

    /// One if this lies inside the interval, or else if it lies outside; otherwise zero. It must
    /// not be a table.
    pub fn test(self, lo: i128, hi: i128, inside: bool) -> Self {
        let passes = |result: i64| (lo..=hi).contains(&result.into()) == inside;
        let form = match self.form {
            Form::Table { .. } => unreachable!("the wiring tests a table entry by entry"),
            Form::Affine { scale: 0, offset } => return Self::constant(passes(offset).into()),
            Form::Test { weight, .. } if passes(weight) == passes(0) => {
                return Self::constant(passes(0).into());
            }
            Form::Test { lo, hi, inside, .. } => {
                Form::Test { lo, hi, inside: inside != passes(0), weight: 1 }
            }
            Form::Affine { scale, offset } => {
                let (lo, hi) = (lo - i128::from(offset), hi - i128::from(offset));
                let (lo, hi) = if scale < 0 { (-hi, -lo) } else { (lo, hi) };
                let step = i128::from(scale).abs();
                let fit = |end: i128| end.clamp(-i128::from(i64::MAX), i64::MAX.into()) as i64;
                let (lo, hi) = (fit(-(-lo).div_euclid(step)), fit(hi.div_euclid(step)));
                Form::Test { lo, hi, inside, weight: 1 }
            }
        };
        Self { form, ..self }
    }
}
