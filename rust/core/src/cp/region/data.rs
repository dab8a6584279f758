//! A region, as the atoms that hold in it and the nogoods that it has already searched.

use crate::kernel::Atom;

/// The solutions in which all of `given` hold, and none of the sets in `searched`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Region {
    /// Of the compiled model that the atoms speak of. Zero for the whole tree.
    pub(super) fingerprint: u64,
    pub(super) given: Vec<Atom>,
    pub(super) searched: Vec<Vec<Atom>>,
    /// Nogoods that only save work, each with its LBD.
    pub(super) lemmas: Vec<(Vec<Atom>, u32)>,
}

impl Region {
    /// The same with these atoms given too, and without what they settle.
    pub(super) fn under(&self, atoms: &[Atom]) -> Self {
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
