//! Visits the nogoods that watch an atom which has become true.

use std::ops::RangeInclusive;

use super::Nogoods;
use super::packed::Packed;
use super::watches::{Directory, Watcher};
use crate::kernel::atom::Code;
use crate::kernel::shape::Small;
use crate::kernel::trail::{Change, Event, Kind};
use crate::kernel::{Atom, Context, Domains, Outcome, Reason, bits};

impl Nogoods {
    #[inline(always)]
    pub fn propagate(&mut self, cx: &mut Context) -> Outcome {
        if self.watches.is_empty() || self.head == cx.change_count() {
            self.head = cx.change_count();
            return Ok(());
        }
        self.catch_up(cx)
    }

    fn catch_up(&mut self, cx: &mut Context) -> Outcome {
        while let Some(&change) = cx.trail.changes.get(self.head) {
            self.head += 1;
            if self.watches.is_watched(change) {
                self.wake(change, cx)?;
            }
        }
        Ok(())
    }

    /// Visits the watchers of every atom that the change made true.
    #[inline(always)]
    fn wake(&mut self, Change { signed, kind, events, old }: Change, cx: &mut Context) -> Outcome {
        let (var, holes) = (signed.var(), Code::hole(signed.var()));
        match kind {
            Kind::Bound => {
                let new = cx.lower(signed);
                self.visit_range(Code::bound(signed), old + 1, new, cx)?;
                let (lo, hi) = if signed.is_negated() { (1 - new, -old) } else { (old, new - 1) };
                self.visit_range(holes, lo, hi, cx)?;
            }
            Kind::Small => {
                let now = cx.small[var.index()];
                let before = Small { live: old as u64, ..now };
                if let Some(directory) = self.watches.directory(holes) {
                    self.visit(
                        holes,
                        directory,
                        directory.lists_for_word(before.live & !now.live, now.base),
                        now.base..=now.base + 63,
                        cx,
                    )?;
                }
                for (signed, old) in [signed, -signed].into_iter().zip(before.lower_bounds()) {
                    if events & Event::of_bound(signed).when(true) != 0 {
                        self.visit_range(Code::bound(signed), old + 1, cx.lower(signed), cx)?;
                    }
                }
            }
            Kind::Hole => self.visit_range(holes, old, old, cx)?,
            Kind::Replaced => {
                self.visit_range(holes, cx.root_lower(signed), -cx.root_lower(-signed), cx)?
            }
        }
        if events & Event::Fixed.when(true) != 0 {
            self.visit_range(Code::fixed(var), cx.lower(var.plus()), cx.lower(var.plus()), cx)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn visit_range(&mut self, code: Code, lo: i64, hi: i64, cx: &mut Context) -> Outcome {
        let Some(directory) = self.watches.directory(code) else { return Ok(()) };
        match directory.lists_for(lo, hi) {
            0 => Ok(()),
            lists => self.visit(code, directory, lists, lo..=hi, cx),
        }
    }

    fn visit(
        &mut self,
        code: Code,
        directory: Directory,
        lists: u64,
        values: RangeInclusive<i64>,
        cx: &mut Context,
    ) -> Outcome {
        for list in bits::ones(lists) {
            let index = directory.first_list as usize + list;
            let mut watchers = std::mem::take(&mut self.watches.lists[index]);
            cx.budget.charge(2 + 2 * watchers.len());
            let outcome = match (code.is_bound(), directory.is_shared()) {
                (_, false) => self.visit_list(&mut watchers, code, |_, _| true, cx),
                (true, true) => {
                    self.visit_list(&mut watchers, code, |atom, _| values.contains(&atom.value), cx)
                }
                (false, true) => {
                    self.visit_list(&mut watchers, code, |atom, domains| domains.is_true(atom), cx)
                }
            };
            // A shared list may have gained watchers meanwhile.
            watchers.append(&mut self.watches.lists[index]);
            if watchers.is_empty() {
                self.watches.mark_empty(code, list);
            }
            self.watches.lists[index] = watchers;
            outcome?;
        }
        Ok(())
    }

    fn visit_list(
        &mut self,
        watchers: &mut Vec<Watcher>,
        code: Code,
        has_fired: impl Fn(Atom, &Domains) -> bool,
        domains: &mut Domains,
    ) -> Outcome {
        let Self { arena, packer, watches, .. } = self;
        let (mut next, mut kept, mut outcome) = (0, 0, Ok(()));
        while next < watchers.len() && outcome.is_ok() {
            let watcher = watchers[next];
            watchers[kept] = watcher;
            (next, kept) = (next + 1, kept + 1);
            let (watched, blocker) = (Packed { code, value: watcher.value }, watcher.blocker);
            if !has_fired(packer.unpack(watched), domains)
                || domains.is_false(packer.unpack(blocker))
            {
                continue;
            }
            let position = watcher.nogood();
            if watcher.is_binary() {
                outcome = domains.post(!packer.unpack(blocker), Reason::nogood(position));
                continue;
            }
            let (head, atoms) = arena[position as usize..].split_first_mut().expect("it is stored");
            let (pair, rest) = atoms[..head.code.index()].split_at_mut(2);
            let other = if pair[0] == watched { pair[1] } else { pair[0] };
            watchers[kept - 1].blocker = other;
            if other != blocker && domains.is_false(packer.unpack(other)) {
                continue;
            }
            // Going on from the last find keeps a long nogood linear along a branch (Gent, 2013).
            let first_open = |atoms: &[Packed]| {
                atoms.iter().position(|&atom| !domains.is_true(packer.unpack(atom)))
            };
            let resume = head.value as usize;
            let found = first_open(&rest[resume..])
                .map(|at| resume + at)
                .or_else(|| first_open(&rest[..resume]));
            head.value = found.unwrap_or(resume) as i32;
            match found {
                Some(at) if domains.is_false(packer.unpack(rest[at])) => {
                    watchers[kept - 1].blocker = rest[at]
                }
                Some(at) => {
                    let spare = std::mem::replace(&mut rest[at], watched);
                    (pair[0], pair[1]) = (other, spare);
                    let moved = Watcher::new(position, spare, other, false);
                    watches.add(packer.unpack(spare), moved, domains);
                    kept -= 1;
                }
                None => outcome = domains.post(!packer.unpack(other), Reason::nogood(position)),
            }
        }
        watchers.drain(kept..next);
        outcome
    }
}
