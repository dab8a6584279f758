//! Demons, the events that wake them, and the order in which they run.
//!
//! A demon is a propagator and a tag. One propagator can so serve many constraints, with a demon
//! for each variable.

use super::trail::{Change, Event};
use super::{Atom, Domains, Fact, Signed, Var, View, bits};
use crate::base::Grouped;

/// Demons run in this order, and first come first served within it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Priority {
    /// Acts on the neighbours of one variable.
    Immediate,
    /// Reads a few variables.
    Short,
    /// Reads its whole scope about once.
    Long,
    /// Anything dearer.
    Costly,
}

/// A demon's number, with its priority in the last two bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct DemonId(u32);

impl DemonId {
    fn index(self) -> usize {
        self.0 as usize >> 2
    }

    fn priority(self) -> usize {
        self.0 as usize & 3
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Demon {
    pub propagator: u32,
    pub tag: u32,
}

/// The demons that are waiting: a ring for each priority, interleaved, with room for every demon.
#[derive(Default)]
struct Rings {
    cells: Vec<[DemonId; 4]>,
    heads: [usize; 4],
    tails: [usize; 4],
    /// By demon: queued, running or entailed, and so not to be woken.
    is_busy: Vec<bool>,
    /// Scratch, with room for one more than every demon.
    woken: Vec<DemonId>,
}

impl Rings {
    /// Adds those of the demons that are not busy to the `count` in `woken`, and returns the new
    /// count. It has no branch on that, since it is as good as random.
    #[inline(always)]
    fn mark(&mut self, demons: &[DemonId], mut count: usize) -> usize {
        let (woken, is_busy) = (&mut self.woken[..], &mut self.is_busy[..]);
        for &id in demons {
            woken[count] = id;
            count += usize::from(!std::mem::replace(&mut is_busy[id.index()], true));
        }
        count
    }

    #[inline(always)]
    fn enqueue_woken(&mut self, count: usize) {
        let mask = self.cells.len().wrapping_sub(1);
        for &id in &self.woken[..count] {
            self.cells[self.tails[id.priority()] & mask][id.priority()] = id;
            self.tails[id.priority()] += 1;
        }
    }

    fn wake(&mut self, demons: &[DemonId]) {
        let count = self.mark(demons, 0);
        self.enqueue_woken(count);
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<DemonId> {
        let priority = (0..4).find(|&priority| self.heads[priority] != self.tails[priority])?;
        self.heads[priority] += 1;
        Some(self.cells[(self.heads[priority] - 1) & (self.cells.len() - 1)][priority])
    }
}

#[derive(Default)]
pub(super) struct Queue {
    demons: Vec<Demon>,
    /// By variable and event.
    subscribers: Grouped<DemonId>,
    /// By variable, the events that have subscribers.
    subscribed: Vec<u8>,
    /// What has been declared since the last [`Queue::take_in_new_demons`].
    new_demons: Vec<DemonId>,
    new_subscriptions: Vec<(u32, DemonId)>,
    rings: Rings,
    /// Entailed demons, each with the level at which it became so.
    retired: Vec<(DemonId, u32)>,
    /// The first change whose subscribers have not been woken.
    pub head: usize,
}

impl Queue {
    /// Queues the new demons and indexes their events. It costs the number of all subscriptions,
    /// so add in batches.
    pub fn take_in_new_demons(&mut self, var_count: usize) {
        if self.new_demons.is_empty() && self.subscribed.len() == var_count {
            return;
        }
        let (old, new) = (&self.subscribers, std::mem::take(&mut self.new_subscriptions));
        let kept = (0..old.keys()).flat_map(|key| old.get(key).iter().map(move |&id| (key, id)));
        self.subscribers = Grouped::new(
            Event::COUNT * var_count,
            kept.chain(new.iter().map(|&(key, id)| (key as usize, id))),
        );
        self.subscribed.resize(var_count, 0);
        for key in new.iter().map(|&(key, _)| key as usize) {
            self.subscribed[key / Event::COUNT] |= 1 << (key % Event::COUNT);
        }

        let mut waiting: Vec<DemonId> = std::iter::from_fn(|| self.rings.pop()).collect();
        waiting.iter().for_each(|&id| self.release(id));
        waiting.append(&mut self.new_demons);
        self.rings.cells = vec![[DemonId(0); 4]; (self.demons.len() + 1).next_power_of_two()];
        self.rings.is_busy.resize(self.demons.len(), false);
        self.rings.woken.resize(self.demons.len() + 1, DemonId(0));
        self.rings.wake(&waiting);
    }

    /// Drops a propagator's subscriptions, and returns the work of that.
    pub fn unsubscribe(&mut self, propagator: u32) -> usize {
        let (old, demons) = (&self.subscribers, &self.demons);
        let all = (0..old.keys()).flat_map(|key| old.get(key).iter().map(move |&id| (key, id)));
        self.subscribers = Grouped::new(
            old.keys(),
            all.filter(|(_, id)| demons[id.index()].propagator != propagator),
        );
        self.subscribers.keys() + 2 * self.subscribers.items().len()
    }

    /// Queues the subscribers of every change since the last call.
    #[inline(always)]
    pub fn wake(&mut self, changes: &[Change]) {
        let mut count = 0;
        for &Change { signed, events, .. } in &changes[self.head..] {
            let var = signed.var().index();
            for event in bits::ones((events & self.subscribed[var]).into()) {
                count = self.rings.mark(self.subscribers.get(Event::COUNT * var + event), count);
            }
        }
        self.rings.enqueue_woken(count);
        self.head = changes.len();
    }

    pub fn push(&mut self, demons: &[DemonId]) {
        self.rings.wake(demons);
    }

    /// Whether the variable has subscribers, and they all ask about its bounds alone.
    pub fn reads_only_bounds(&self, var: Var) -> bool {
        let events = self.subscribed[var.index()];
        events != 0 && events & (Event::Fixed.when(true) | Event::Any.when(true)) == 0
    }

    pub fn demon(&self, id: DemonId) -> Demon {
        self.demons[id.index()]
    }

    pub fn demons(&self) -> &[Demon] {
        &self.demons
    }

    pub fn demon_count(&self) -> usize {
        self.demons.len()
    }

    /// The next demon. It stays busy until it is released.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<(DemonId, Demon)> {
        self.rings.pop().map(|id| (id, self.demon(id)))
    }

    #[inline]
    pub fn release(&mut self, id: DemonId) {
        self.rings.is_busy[id.index()] = false;
    }

    #[inline]
    pub fn retire(&mut self, id: DemonId, level: usize) {
        self.retired.push((id, level as u32));
    }

    /// Empties the queue, and revives the demons that were entailed above `level`.
    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        while let Some(id) = self.rings.pop() {
            self.release(id);
        }
        while let Some((id, _)) = self.retired.pop_if(|(_, since)| *since as usize > level) {
            self.release(id);
        }
    }
}

/// Where a propagator declares its demons. Each event applies to the demon declared last.
pub struct Subscriptions<'a> {
    pub(super) queue: &'a mut Queue,
    pub(super) domains: &'a Domains,
    pub(super) propagator: u32,
    pub(super) gate: Atom,
}

impl Subscriptions<'_> {
    pub fn demon(&mut self, tag: u32, priority: Priority) -> &mut Self {
        self.queue
            .new_demons
            .push(DemonId((self.queue.demons.len() as u32) << 2 | priority as u32));
        self.queue.demons.push(Demon { propagator: self.propagator, tag });
        self.on_true(self.gate)
    }

    /// Makes every demon declared from now on wake when the atom becomes true.
    pub fn gate(&mut self, atom: Atom) {
        self.gate = atom;
    }

    pub fn on_lower(&mut self, signed: Signed) -> &mut Self {
        self.on(signed.var(), Event::of_bound(signed))
    }

    pub fn on_bounds(&mut self, view: View) -> &mut Self {
        self.on(view.var(), Event::Bounds)
    }

    pub fn on_fixed(&mut self, var: Var) -> &mut Self {
        self.on(var, Event::Fixed)
    }

    pub fn on_change(&mut self, var: Var) -> &mut Self {
        self.on(var, Event::Any)
    }

    pub fn on_changes(&mut self, views: &[View]) -> &mut Self {
        views.iter().fold(self, |demon, view| demon.on_change(view.var()))
    }

    /// Wakes the demon when the atom becomes true, and perhaps at other times.
    pub fn on_true(&mut self, atom: Atom) -> &mut Self {
        match self.domains.canonical(atom).fact() {
            Fact::AtLeast(signed, _) => self.on_lower(signed),
            Fact::Equal(var, _) => self.on_fixed(var),
            Fact::NotEqual(var, _) => self.on_change(var),
        }
    }

    fn on(&mut self, var: Var, event: Event) -> &mut Self {
        if !self.domains.is_fixed(var) {
            let demon =
                *self.queue.new_demons.last().expect("a demon is declared before its events");
            self.queue
                .new_subscriptions
                .push(((Event::COUNT * var.index() + event as usize) as u32, demon));
        }
        self
    }
}
