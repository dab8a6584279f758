//! Confines an engine to a region.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::{Journal, Region};
use crate::cp::search::engine::Engine;
use crate::kernel::{Domains, Origin};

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
}
