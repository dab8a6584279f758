//! The log that undoes changes, and the reversible words that it also restores.

use super::Signed;

/// A reversible word: it returns to its earlier value when the search backtracks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word(pub(super) u32);

impl Word {
    /// A later word of the same allocation.
    #[inline]
    pub fn at(self, offset: usize) -> Self {
        Self(self.0 + offset as u32)
    }
}

/// What a change can wake. A set of these is a byte with bit `event as u8` for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    Lower,
    Upper,
    Bounds,
    Fixed,
    Any,
}

impl Event {
    pub const COUNT: usize = 5;

    pub fn of_bound(signed: Signed) -> Self {
        if signed.is_negated() { Self::Upper } else { Self::Lower }
    }

    #[inline]
    pub fn when(self, happened: bool) -> u8 {
        u8::from(happened) << self as u8
    }
}

/// What a change was, and so what its `old` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Any change to a small variable: its earlier word.
    Small,
    /// The earlier bound.
    Bound,
    /// The value removed.
    Hole,
    /// At the root, a wide domain lost any number of values.
    Replaced,
}

/// One change to a domain. Nogoods and the queue read these as their events.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    /// Negated only for an upper bound.
    pub signed: Signed,
    pub kind: Kind,
    pub events: u8,
    pub old: i64,
}

pub(super) struct Trail {
    /// Bitsets of domains, and propagators' own state.
    pub words: Vec<u64>,
    pub(super) saved: Vec<(Word, u64)>,
    pub changes: Vec<Change>,
    /// The lengths of `changes` and `saved` when each level began.
    pub(super) marks: Vec<(usize, usize)>,
}

impl Default for Trail {
    fn default() -> Self {
        Self { words: vec![u64::MAX], saved: Vec::new(), changes: Vec::new(), marks: Vec::new() }
    }
}
