//! What the linear relaxation gets of a relation: a clause for each forbidden pair.

use super::Relation;
use crate::cp::compile::LinearRows;
use crate::kernel::Domains;

const MOST_PAIRS: u64 = 36;

impl LinearRows {
    /// Notes what a relation on few values forbids.
    pub fn note_relation(&mut self, relation: &Relation, domains: &Domains) {
        let [x, y] = relation.vars;
        if domains.size(x) * domains.size(y) > MOST_PAIRS || !self.is_whole() {
            return;
        }
        let slot = |var, value| domains.slot_of(var, value).expect("it has slots");
        for a in domains.values(x.view()) {
            for b in domains.values(y.view()).filter(|&b| !relation.allows(slot(x, a), slot(y, b)))
            {
                self.size += 2;
                self.clauses.push(vec![x.not_equal(a), y.not_equal(b)]);
            }
        }
    }
}
