//! Finds the entry of the history that made an atom true.

use super::history::{Entry, NO_ENTRY};
use super::shape::Layout;
use super::{Atom, Domains, Reason, Var};

impl Domains {
    /// Whether changes are being given reasons.
    #[inline]
    pub fn is_explaining(&self) -> bool {
        self.history.is_on
    }

    /// Only at the root.
    pub fn set_explaining(&mut self, explaining: bool) {
        debug_assert_eq!(self.level(), 0);
        self.history.is_wanted = explaining;
    }

    #[inline]
    pub fn entry_count(&self) -> usize {
        self.history.entries.len()
    }

    #[inline]
    pub fn entry(&self, entry: usize) -> &Entry {
        &self.history.entries[entry]
    }

    /// The first entry of a level above the root, or the one to come if that is not open.
    pub fn first_entry_of(&self, level: usize) -> usize {
        self.history.marks.get(level - 1).map_or(self.entry_count(), |mark| mark[0])
    }

    /// A reason whose premises are known now. They must all be true.
    pub fn list_reason(&mut self, premises: impl IntoIterator<Item = Atom>) -> Reason {
        if !self.is_explaining() {
            return Reason::AXIOM;
        }
        let listed = &mut self.history.listed;
        let start = listed.len();
        listed.extend(premises.into_iter().filter(|&atom| atom != Atom::TRUE));
        listed.push(Atom::TRUE);
        Reason::listed(start as u32)
    }

    /// Logs the removal of a value that is about to become a hole.
    #[inline]
    pub(super) fn log_hole(&mut self, var: Var, value: i64, reason: Reason) {
        let entry = self.history.push(var.not_equal(value), reason, NO_ENTRY, 0);
        let shape = &self.shapes[var.index()];
        if let Layout::Wide(index) = shape.layout {
            self.wide[index as usize].holes.insert(value, entry);
            return;
        }
        let slot = shape.first_slot as usize + self.slot_from(shape, value);
        self.history.of_hole.set(slot, entry);
    }
}
