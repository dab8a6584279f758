//! Why an atom became true, in one word.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reason {
    /// A propagator's number, or one of the tags below.
    source: u32,
    payload: u32,
}

/// A reason taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Propagator {
        id: u32,
        payload: u32,
    },
    Nogood(u32),
    Listed(u32),
    Decision,
    Axiom,
    /// A bound moved past holes.
    Slide,
    /// A bound follows from `x = v`.
    Assignment,
    /// `x = v` follows from the two bounds.
    BoundsMet,
}

const NOGOOD: u32 = u32::MAX;
const LISTED: u32 = u32::MAX - 1;
const RULE: u32 = u32::MAX - 2;

impl Reason {
    pub const DECISION: Self = Self { source: RULE, payload: 0 };
    /// The atom holds whatever was decided, as a bound on the objective does.
    pub const AXIOM: Self = Self { source: RULE, payload: 1 };
    pub(super) const SLIDE: Self = Self { source: RULE, payload: 2 };
    pub(super) const ASSIGNMENT: Self = Self { source: RULE, payload: 3 };
    pub(super) const BOUNDS_MET: Self = Self { source: RULE, payload: 4 };

    pub(super) fn propagator(id: u32, payload: u32) -> Self {
        Self { source: id, payload }
    }

    pub(super) fn nogood(position: u32) -> Self {
        Self { source: NOGOOD, payload: position }
    }

    pub(super) fn listed(position: u32) -> Self {
        Self { source: LISTED, payload: position }
    }

    #[inline]
    pub(super) fn source(self) -> Source {
        match (self.source, self.payload) {
            (NOGOOD, position) => Source::Nogood(position),
            (LISTED, position) => Source::Listed(position),
            (RULE, 0) => Source::Decision,
            (RULE, 1) => Source::Axiom,
            (RULE, 2) => Source::Slide,
            (RULE, 3) => Source::Assignment,
            (RULE, _) => Source::BoundsMet,
            (id, payload) => Source::Propagator { id, payload },
        }
    }
}
