//! The entry that last removed each slot's value. Any stale answer is harmless.
//!
//! A large model has hundreds of millions of slots and removes few of them, so beyond the first
//! the entries are kept in pages that are made on demand.

const FLAT_SLOTS: usize = 1 << 20;
const PAGE: usize = 64;
const NO_PAGE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Removals {
    flat: Vec<u32>,
    /// For each run of `PAGE` slots, its position in `pages`.
    directory: Vec<u32>,
    pages: Vec<[u32; PAGE]>,
}

impl Removals {
    #[inline]
    pub fn get(&self, slot: usize) -> Option<u32> {
        self.flat.get(slot).copied().or_else(|| {
            let page = self.pages.get(*self.directory.get(slot / PAGE)? as usize)?;
            Some(page[slot % PAGE])
        })
    }

    #[inline]
    pub fn set(&mut self, slot: usize, entry: u32) {
        match self.flat.get_mut(slot) {
            Some(cell) => *cell = entry,
            None => *self.cell_beyond(slot) = entry,
        }
    }

    #[inline(never)]
    fn cell_beyond(&mut self, slot: usize) -> &mut u32 {
        if slot < FLAT_SLOTS {
            self.flat.resize((slot + 1).next_power_of_two(), 0);
            return &mut self.flat[slot];
        } else if slot / PAGE >= self.directory.len() {
            self.directory.resize(slot / PAGE + 1, NO_PAGE);
        }
        let page = &mut self.directory[slot / PAGE];
        if *page == NO_PAGE {
            *page = self.pages.len() as u32;
            self.pages.push([0; PAGE]);
        }
        &mut self.pages[*page as usize][slot % PAGE]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_slot_keeps_its_entry_and_far_ones_share_pages() {
        let far = 40 * FLAT_SLOTS;
        let slots = [far + 1, 0, FLAT_SLOTS, FLAT_SLOTS - 1, far, 77, far - 1];
        let mut removals = Removals::default();
        (1..).zip(slots).for_each(|(entry, slot)| removals.set(slot, entry));
        assert_eq!(slots.map(|slot| removals.get(slot)), [1, 2, 3, 4, 5, 6, 7].map(Some));
        assert_eq!((removals.get(far / 2), removals.get(2 * far)), (None, None));
        assert_eq!(removals.pages.len(), 3);
    }
}
