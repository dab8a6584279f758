//! The branch from the root to the current node.

use crate::cp::branching::brancher::Decision;
use crate::kernel::Atom;

struct Fork {
    decision: Decision,
    /// The share of the whole tree that lies under the other branch.
    other_share: f64,
}

#[derive(Default)]
pub struct Path {
    /// One for each level.
    forks: Vec<Fork>,
    /// The decisions refuted along it, each with the level that it was tried under.
    refuted: Vec<(usize, Atom)>,
    /// The share of the whole tree that lies under the current node, unless that is the root.
    share: Option<f64>,
    /// The share that lies under the nodes that have failed.
    searched: f64,
}

impl Path {
    pub fn depth(&self) -> usize {
        self.forks.len()
    }

    /// `fraction` is the part of its variable's values that the decision keeps.
    #[inline]
    pub fn descend(&mut self, decision: Decision, fraction: f64) {
        let share = self.share.unwrap_or(1.0);
        self.forks.push(Fork { decision, other_share: share * (1.0 - fraction) });
        self.share = Some(share * fraction);
    }

    /// Moves to the other branch of the decision made under `level`, and returns that decision.
    #[inline]
    pub fn refute(&mut self, level: usize, is_recorded: bool) -> Atom {
        let Fork { decision, other_share } = self.forks[level];
        self.truncate(level);
        self.searched += self.share.replace(other_share).unwrap_or(0.0);
        if is_recorded {
            // Walking through a wide domain must not fill the list.
            self.refuted.pop_if(|(under, atom)| *under == level && atom.implies(decision.atom));
            self.refuted.push((level, decision.atom));
        }
        decision.atom
    }

    #[inline]
    pub fn truncate(&mut self, level: usize) {
        self.forks.truncate(level);
        while self.refuted.pop_if(|(under, _)| *under > level).is_some() {}
    }

    /// The decisions of the first levels, oldest first.
    pub fn decisions(&self, levels: usize) -> impl DoubleEndedIterator<Item = Atom> {
        self.forks[..levels].iter().map(|fork| fork.decision.atom)
    }

    /// The level of the last decision whose branches differ on what is being enumerated.
    pub fn last_projected_level(&self) -> usize {
        self.forks.iter().rposition(|fork| fork.decision.is_projected).map_or(0, |level| level + 1)
    }

    /// An estimate of the share of the tree still to search, taking all values of a variable to
    /// be equally hard (Knuth, 1975).
    pub fn share_left(&self) -> f64 {
        self.forks.iter().map(|fork| fork.other_share).sum::<f64>() + self.share.unwrap_or(1.0)
    }

    pub fn share_searched(&self) -> f64 {
        self.searched
    }

    /// Nogoods that rule out all that has been searched (Lecoutre, Sais, Tabary and Vidal, 2007).
    pub fn nogoods(&self, longest: usize) -> impl Iterator<Item = impl Iterator<Item = Atom>> {
        let short = self.refuted.iter().filter(move |&&(under, _)| under < longest);
        short.map(|&(under, atom)| self.decisions(under).chain([atom]))
    }
}
