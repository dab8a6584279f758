//! How each source of a network gets its value.

/// Sums and violations stay within this.
pub const LIMIT: i64 = 1 << 62;
/// The violation that a counter reports stops growing here, so that many can be added up.
pub const MOST_COUNTED: i64 = 1 << 40;

/// A number is a position in the network's list of such things. A *violation* is zero where a
/// constraint holds, and otherwise how far off it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Decision,
    // These go by the sum of the inputs.
    Total,
    /// The violation of `sum <= 0`.
    Excess,
    /// The violation of `0 <= sum <= width`.
    Outside {
        width: u32,
    },
    /// The violation of `sum != 0`, and so of a clause.
    IsZero,
    /// The sum is a position in a table.
    Lookup(u32),
    /// The nearest value in a defined variable's domain.
    Nearest(u32),
    // These read their inputs anew each time.
    /// The violation of a disjunction: zero if any input is, and otherwise the least that is no test.
    Least,
    /// The input after the position that the first gives, or the last if there is none.
    Select,
    Evaluated(u32),
    // These are counters, and are told of each change.
    Distinct(u32),
    Tally(u32),
    Matches(u32),
    Greatest(u32),
    Word(u32),
}

impl Rule {
    pub const DISTANCE: Self = Self::Outside { width: 0 };

    pub fn is_sum(self) -> bool {
        use Rule::*;
        matches!(self, Total | Excess | Outside { .. } | IsZero | Lookup(_) | Nearest(_))
    }

    pub fn is_counter(self) -> bool {
        use Rule::*;
        matches!(self, Distinct(_) | Tally(_) | Matches(_) | Greatest(_) | Word(_))
    }
}

#[inline]
pub fn counted(violation: i128) -> i64 {
    violation.min(MOST_COUNTED.into()) as i64
}
