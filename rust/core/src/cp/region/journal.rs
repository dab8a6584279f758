//! What a search has found out about its region, so that those who take over need not.

use super::Region;
use crate::kernel::Atom;

/// The atoms of all the lemmas that are handed on. They travel with each region.
const MOST_ATOMS: usize = 1 << 14;
const LONGEST_LEMMA: usize = 64;
/// What a nogood from a restart counts as.
const SEARCHED_LBD: u32 = 2;

pub struct Journal {
    region: Region,
    /// Later variables are this search's own.
    pub(super) var_count: usize,
    /// Whether to search a place again might list a solution twice.
    is_listing: bool,
}

impl Journal {
    pub(super) fn new(region: Region, var_count: usize, is_listing: bool) -> Self {
        Self { region, var_count, is_listing }
    }

    pub fn note_learnt(&mut self, atoms: &[Atom], lbd: u32) {
        if atoms.len() <= LONGEST_LEMMA && atoms.iter().all(|it| it.var().index() < self.var_count)
        {
            self.region.lemmas.push((atoms.to_vec(), lbd));
        }
    }

    /// Notes that no solution is left where these atoms all hold.
    pub fn note_searched(&mut self, atoms: &[Atom]) {
        if self.is_listing {
            self.region.searched.push(atoms.to_vec());
        } else {
            self.note_learnt(atoms, SEARCHED_LBD);
        }
    }

    /// What is left of the region, with the best of the lemmas.
    pub(super) fn into_region(self) -> Region {
        let Region { searched, lemmas, .. } = &self.region;
        let nogoods = searched.iter().chain(lemmas.iter().map(|(atoms, _)| atoms));
        let facts: Vec<Atom> = nogoods.filter(|it| it.len() == 1).map(|it| !it[0]).collect();
        let mut region = self.region.under(&facts);
        // Among equals the newest are kept.
        region.lemmas.reverse();
        region.lemmas.sort_by_key(|(atoms, lbd)| (*lbd as usize).min(atoms.len()));
        let mut total = 0;
        region.lemmas.retain(|(atoms, _)| {
            total += atoms.len();
            total <= MOST_ATOMS
        });
        region.lemmas.reverse();
        region
    }
}
