//! What one constraint on tasks has posted, and the next may share or need not post again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Job;
use super::group::Group;
use crate::kernel::{Atom, Origin, Signed, View};

/// `from + gap <= to`.
pub type Lag = (Signed, i64, Signed);
/// Jobs of which one is present, each by its group and its position there.
pub type Alternative = Vec<(usize, usize)>;

#[derive(Default)]
pub struct Schedule {
    pub(super) groups: Vec<Group>,
    pub(super) alternatives: Vec<Alternative>,
    /// What sums of three terms imply about two of them, as with a duration that is not fixed.
    pub lags: Vec<Lag>,
    pub(super) sound_jobs: FxHashSet<Job>,
    /// The pairs that are kept apart. Those that always take time may have an atom for each order,
    /// which is true exactly when both are present in that order.
    pub(super) orders: FxHashMap<[Job; 2], Option<[Atom; 2]>>,
    /// Jobs with their predecessors, and where each list is among them.
    pub(super) chains: Vec<(Vec<Job>, Vec<View>, Origin)>,
    pub(super) chain_numbers: FxHashMap<Vec<Job>, usize>,
}

impl Schedule {
    /// Whether a pair is listed in this order.
    pub(super) fn is_listed_as(a: Job, b: Job) -> bool {
        (a.start.signed, a.start.offset) <= (b.start.signed, b.start.offset)
    }

    pub(super) fn order_of(&self, a: Job, b: Job) -> Option<Atom> {
        let (pair, at) = if Self::is_listed_as(a, b) { ([a, b], 0) } else { ([b, a], 1) };
        Some((*self.orders.get(&pair)?)?[at])
    }
}
