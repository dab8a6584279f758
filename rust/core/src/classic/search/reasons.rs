//! The ways to look back, and the reasons that they keep.

use crate::classic::Network;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LookBack {
    Chronological,
    /// To the latest culprit, but only if every value failed at once.
    Gaschnig,
    /// To the latest neighbour of any variable that has run out of values.
    Graph,
    Conflicts,
    Values,
}

impl LookBack {
    pub fn needs_reasons(self) -> bool {
        matches!(self, Self::Graph | Self::Conflicts | Self::Values)
    }
}

pub type Levels = Vec<usize>;

pub struct Reasons {
    /// By variable and slot. Only that of a value which is out, or has just been tried, is current.
    pub(super) by_value: Vec<Vec<Levels>>,
    /// Values that are out by the value-specific rule, each with the level of the trail that says so.
    pub(super) banned: Vec<(usize, usize, usize)>,
    /// The one being put together, in any order and with repeats.
    pub(super) draft: Levels,
}

impl Reasons {
    pub fn new(network: &Network) -> Self {
        let by_value = (0..network.var_count()).map(|var| vec![Levels::new(); network.size(var)]);
        Self { by_value: by_value.collect(), banned: Vec::new(), draft: Levels::new() }
    }

    pub fn of(&self, var: usize, slot: usize) -> &[usize] {
        &self.by_value[var][slot]
    }

    pub(super) fn settle_draft(&mut self) -> usize {
        let work = 2 * self.draft.len();
        self.draft.sort_unstable();
        self.draft.dedup();
        work
    }
}
