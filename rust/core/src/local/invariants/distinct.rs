//! All-different: counts the items that would have to leave a value to another. A change is O(1).

use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::model::IntSet;

/// Values get an array if there are at most this many for each item.
const MOST_SLOTS_PER_ITEM: u64 = 8;
/// Unused values are shuffled, and then drawn from so few that those stay in the cache.
const UNUSED_WINDOW: u32 = 1024;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Slot {
    count: u32,
    /// The exclusive or of the items' positions, which names one that is alone.
    holders: u32,
    /// What a collision here costs on top of the constraint's weight.
    surcharge: u32,
}

/// A set of indices from which those that no longer belong are dropped when they are drawn.
#[derive(Default)]
struct Pool {
    members: Vec<u32>,
    is_member: Vec<bool>,
}

impl Pool {
    fn refill(&mut self, len: usize, belongs: impl FnMut(usize) -> bool) {
        self.is_member = (0..len).map(belongs).collect();
        self.members = (0..len as u32).filter(|&it| self.is_member[it as usize]).collect();
    }

    /// Does nothing until the pool has been filled.
    fn insert(&mut self, index: usize) {
        if let Some(is_member @ false) = self.is_member.get_mut(index) {
            *is_member = true;
            self.members.push(index as u32);
        }
    }

    /// Draws among the last `window` members.
    fn draw(
        &mut self,
        rng: &mut Rng,
        window: u32,
        belongs: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        while let len @ 1.. = self.members.len() as u32 {
            let at = rng.u32(len.saturating_sub(window)..len) as usize;
            let index = self.members[at] as usize;
            if belongs(index) {
                return Some(index);
            }
            self.is_member[index] = false;
            self.members.swap_remove(at);
        }
        None
    }
}

struct Slots {
    least: i64,
    dense: Vec<Slot>,
    sparse: FxHashMap<i64, Slot>,
}

impl Slots {
    #[inline]
    fn get(&self, value: i64) -> Slot {
        match self.dense.get((value - self.least) as usize) {
            Some(&slot) => slot,
            None => self.sparse.get(&value).copied().unwrap_or_default(),
        }
    }

    #[inline]
    fn set(&mut self, value: i64, slot: Slot) {
        match self.dense.get_mut((value - self.least) as usize) {
            Some(place) => *place = slot,
            None if slot == Slot::default() => drop(self.sparse.remove(&value)),
            None => drop(self.sparse.insert(value, slot)),
        }
    }
}

pub struct Distinct {
    slots: Slots,
    except: Option<Arc<IntSet>>,
    /// By position.
    values: Vec<i64>,
    colliding: Pool,
    /// Kept only where so few values are spare that a random one would seldom be free.
    unused: Pool,
    pub collisions: i64,
}

impl Distinct {
    pub fn new(items: usize, (lo, hi): (i64, i64), except: Option<Arc<IntSet>>) -> Self {
        let span = hi.abs_diff(lo) + 1;
        let len = if span <= MOST_SLOTS_PER_ITEM * (items as u64 + 8) { span as usize } else { 0 };
        let dense = vec![Slot::default(); len];
        Self {
            slots: Slots { least: lo, dense, sparse: FxHashMap::default() },
            except,
            values: vec![lo; items],
            colliding: Pool::default(),
            unused: Pool::default(),
            collisions: 0,
        }
    }

    /// Takes out every item.
    pub fn clear(&mut self) {
        self.slots.dense.fill(Slot::default());
        self.slots.sparse.clear();
        (self.colliding, self.collisions) = (Pool::default(), 0);
        if 2 * self.slots.dense.len() < 3 * self.values.len() {
            self.unused.refill(self.slots.dense.len(), |_| true);
            Rng::with_seed(0).shuffle(&mut self.unused.members);
        }
    }

    /// Begins to keep track of the items that collide, once all are in.
    pub fn complete(&mut self) {
        let Self { slots, values, colliding, .. } = self;
        colliding.refill(values.len(), |position| slots.get(values[position]).count > 1);
    }

    /// The one other item that has this item's value.
    pub fn partner(&self, position: usize, value: i64) -> Option<usize> {
        let Slot { count, holders, .. } = self.slots.get(value);
        (count == 2 && self.values[position] == value).then_some(holders as usize ^ position)
    }

    /// These two give the change in surcharges.
    #[inline]
    pub fn insert(&mut self, position: usize, value: i64) -> f64 {
        self.values[position] = value;
        if self.except.as_ref().is_some_and(|set| set.contains(value)) {
            return 0.0;
        }
        let Slot { count, holders, surcharge } = self.slots.get(value);
        let slot = Slot { count: count + 1, holders: holders ^ position as u32, surcharge };
        self.slots.set(value, slot);
        if count == 0 {
            return 0.0;
        } else if count == 1 {
            self.colliding.insert(holders as usize);
        }
        self.colliding.insert(position);
        self.collisions += 1;
        surcharge.into()
    }

    #[inline]
    pub fn remove(&mut self, position: usize) -> f64 {
        let value = self.values[position];
        let Slot { count, holders, surcharge } = self.slots.get(value);
        let Some(count) = count.checked_sub(1) else { return 0.0 };
        self.slots.set(value, Slot { count, holders: holders ^ position as u32, surcharge });
        if count == 0 {
            self.unused.insert((value - self.slots.least) as usize);
            return 0.0;
        }
        self.collisions -= 1;
        -f64::from(surcharge)
    }

    /// The cost of a collision on this value if more items than `allowed` have it, or else zero.
    #[inline]
    pub fn cost_at(&self, value: i64, allowed: u32, weight: f64) -> f64 {
        let slot = self.slots.get(value);
        if slot.count > allowed { weight + f64::from(slot.surcharge) } else { 0.0 }
    }

    pub fn draw_colliding(&mut self, rng: &mut Rng) -> Option<usize> {
        let Self { slots, values, colliding, .. } = self;
        colliding.draw(rng, u32::MAX, |position| slots.get(values[position]).count > 1)
    }

    pub fn colliding(&mut self) -> &[u32] {
        let Self { slots, values, colliding: Pool { members, is_member }, .. } = self;
        members.retain(|&position| {
            is_member[position as usize] = slots.get(values[position as usize]).count > 1;
            is_member[position as usize]
        });
        members
    }

    pub fn draw_unused(&mut self, rng: &mut Rng) -> Option<i64> {
        let Self { slots, unused, .. } = self;
        unused
            .draw(rng, UNUSED_WINDOW, |index| slots.dense[index].count == 0)
            .map(|at| slots.least + at as i64)
    }

    pub fn forget_surcharges(&mut self) {
        self.slots
            .dense
            .iter_mut()
            .chain(self.slots.sparse.values_mut())
            .for_each(|slot| slot.surcharge = 0);
    }

    /// Makes a collision on this item's value cost more.
    pub fn raise_surcharge(&mut self, position: usize) {
        let slot = self.slots.get(self.values[position]);
        let surcharge = slot.surcharge.saturating_add(1);
        self.slots.set(self.values[position], Slot { surcharge, ..slot });
    }
}
