//! A part of the tree as plain data, for a search in another process to take up.
//!
//! Every process presolves and compiles the whole model in the same way, so an atom means the same
//! to all, and all break the same symmetries. A search that has entered a region keeps a `journal`,
//! and can `cut` what it has left into smaller regions.

mod cut;
mod encoding;
mod journal;

use std::hash::{Hash, Hasher};

pub use cut::cut;
pub use journal::Journal;
use rustc_hash::FxHasher;

use super::search::engine::Engine;
use crate::kernel::{Atom, Domains, Origin};

/// The solutions in which all of `given` hold, and none of the sets in `searched`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Region {
    /// Of the compiled model that the atoms speak of. Zero for the whole tree.
    fingerprint: u64,
    given: Vec<Atom>,
    searched: Vec<Vec<Atom>>,
    /// Nogoods that only save work, each with its LBD.
    lemmas: Vec<(Vec<Atom>, u32)>,
}

fn fingerprint(domains: &Domains) -> u64 {
    let mut hasher = FxHasher::default();
    domains.vars().for_each(|var| domains.bounds(var).hash(&mut hasher));
    hasher.finish() | 1
}

impl Region {
    /// Restricts a search that has yet to start, for good.
    pub fn enter(mut self, is_listing: bool, engine: &mut Engine) -> Result<(), &'static str> {
        let kernel = &mut engine.kernel;
        let own = fingerprint(&kernel.cx);
        if ![0, own].contains(&std::mem::replace(&mut self.fingerprint, own)) {
            let cause = "two workers compiled the model differently; each must have the same \
                         version of Arcwise, and a predicate must give the same answers on all";
            return Err(cause);
        }
        self.given.iter().for_each(|&atom| kernel.add_nogood([!atom], Origin::NONE));
        self.searched.iter().for_each(|it| kernel.add_nogood(it.iter().copied(), Origin::NONE));
        self.lemmas.iter().for_each(|(atoms, lbd)| kernel.add_lemma(atoms.iter().copied(), *lbd));
        engine.journal = Some(Journal::new(self, kernel.cx.var_count(), is_listing));
        // This makes the path record where the search has been.
        engine.is_shared = true;
        Ok(())
    }

    /// The same with these atoms given too, and without what they settle.
    fn under(&self, atoms: &[Atom]) -> Self {
        let mut news = atoms.to_vec();
        news.sort_unstable_by_key(|atom| (atom.var(), *atom));
        news.dedup();
        let about = |atom: Atom| {
            let first = news.partition_point(|it| it.var() < atom.var());
            news[first..].iter().take_while(move |it| it.var() == atom.var())
        };
        let follows = |atom: Atom| about(atom).any(|it| it.implies(atom));
        let reduce = |nogood: &[Atom]| {
            let is_met = nogood.iter().any(|&atom| follows(!atom));
            (!is_met).then(|| nogood.iter().copied().filter(|&atom| !follows(atom)).collect())
        };
        let is_strongest = |&atom: &Atom| !about(atom).any(|&it| it != atom && it.implies(atom));
        let olds = self.given.iter().copied().filter(|&atom| !follows(atom));
        Self {
            fingerprint: self.fingerprint,
            given: olds.chain(news.iter().copied().filter(is_strongest)).collect(),
            searched: self.searched.iter().filter_map(|it| reduce(it)).collect(),
            lemmas: self.lemmas.iter().filter_map(|(it, lbd)| Some((reduce(it)?, *lbd))).collect(),
        }
    }
}
