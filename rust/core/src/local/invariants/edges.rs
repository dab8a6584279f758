//! The ways in which a change of a source reaches the invariants that read it.

use std::ops::Range;

use super::reading::Source;

/// One end of an input: the source or the invariant at the other, and the position of its form.
/// The forms of an invariant that is no sum lie together, in the order of its inputs.
#[derive(Clone, Copy)]
pub struct Link {
    pub other: Source,
    pub form: u32,
}

/// A sum, and what it gains.
#[derive(Clone, Copy)]
pub struct Term {
    pub weight: i64,
    pub sum: Source,
}

/// Where a source's edges begin. They end where the next one's do.
#[derive(Clone, Copy, Default)]
pub struct Fan {
    pub linear: u32,
    pub links: u32,
    pub values: u32,
}

#[derive(Default)]
pub struct Edges {
    pub fans: Vec<Fan>,
    /// The sums that gain a multiple of the source's change. With a weight of zero, whatever
    /// only needs to be worked out again.
    pub linear: Vec<Term>,
    /// For each value of a source that has few, from its least: where the terms begin that it has
    /// only at that value. So a change visits two lists, however many tests read the source.
    pub starts: Vec<u32>,
    pub by_value: Vec<Term>,
    /// Counters, and tests of wide sources.
    pub links: Vec<Link>,
}

impl Edges {
    /// Its places in `linear`, `links` and `starts`.
    #[inline(always)]
    pub fn of(&self, source: Source) -> [Range<usize>; 3] {
        let (own, next) = (self.fans[source as usize], self.fans[source as usize + 1]);
        let between = |start: u32, end: u32| start as usize..end as usize;
        [
            between(own.linear, next.linear),
            between(own.links, next.links),
            between(own.values, next.values),
        ]
    }

    #[inline]
    pub fn at_value(&self, place: usize) -> &[Term] {
        &self.by_value[self.starts[place] as usize..self.starts[place + 1] as usize]
    }

    /// Ends the edges of one source.
    pub fn close(&mut self) {
        let [linear, links, values] =
            [self.linear.len(), self.links.len(), self.starts.len()].map(|it| it as u32);
        self.fans.push(Fan { linear, links, values });
    }
}
