//! Sets of atoms that cannot all be true: the model's clauses, and what the search learns.
//!
//! Two watched atoms with blockers, as in MiniSat. Learnt nogoods are kept in three tiers by LBD,
//! the number of levels that they span (Oh, 2015).

use std::ops::RangeInclusive;

use super::atom::Code;
use super::layout::Small;
use super::packed::{Packed, Packer};
use super::reason::Source;
use super::trail::{Change, Event, Kind};
use super::watches::{Directory, Watcher, Watches};
use super::{Atom, Context, Domains, Origin, Outcome, Reason, bits};

/// Nogoods up to this LBD are kept for good.
const CORE_LBD: u32 = 2;
/// Those up to this one are kept while they are in use.
const MIDDLE_LBD: u32 = 6;

#[derive(Clone, Copy, Debug)]
struct Header {
    /// Zero for a nogood that must never be deleted.
    lbd: u32,
    /// The number of clean-ups left before the nogood counts as unused.
    grace: u32,
    origin: Origin,
}

#[derive(Default)]
pub(super) struct Nogoods {
    /// For each nogood, a cell with its length and its header's position, then its atoms.
    /// The first two atoms are watched.
    arena: Vec<Packed>,
    headers: Vec<Header>,
    packer: Packer,
    watches: Watches,
    /// The first change whose watchers have not been visited.
    pub head: usize,
}

impl Nogoods {
    /// Stores two or more distinct atoms, and watches the first two.
    pub fn add(&mut self, atoms: &[Atom], lbd: u32, origin: Origin, domains: &Domains) -> Reason {
        self.store(atoms.iter().copied(), Header { lbd, grace: 1, origin }, domains)
    }

    fn store(
        &mut self,
        atoms: impl Iterator<Item = Atom>,
        header: Header,
        domains: &Domains,
    ) -> Reason {
        let position = self.arena.len();
        self.arena.push(Packed { code: Code(0), value: self.headers.len() as i32 });
        self.headers.push(header);
        self.arena.extend(atoms.map(|atom| self.packer.pack(domains.canonical(atom))));
        let len = self.arena.len() - position - 1;
        self.arena[position].code = Code(len as u32);
        let (first, second) = (self.arena[position + 1], self.arena[position + 2]);
        for (watched, blocker) in [(first, second), (second, first)] {
            let watcher = Watcher::new(position as u32, watched, blocker, len == 2);
            self.watches.add(self.packer.unpack(watched), watcher, domains);
        }
        Reason::nogood(position as u32)
    }

    #[inline]
    pub fn atoms(&self, position: u32) -> impl Iterator<Item = Atom> + Clone {
        unpacked(&self.arena, &self.packer, position as usize)
    }

    fn header_index(&self, position: u32) -> usize {
        self.arena[position as usize].value as usize
    }

    pub fn origin(&self, position: u32) -> Origin {
        self.headers[self.header_index(position)].origin
    }

    /// Notes that the nogood took part in a conflict.
    pub fn mark_used(&mut self, position: u32) {
        let index = self.header_index(position);
        let header = &mut self.headers[index];
        header.grace = if header.lbd <= MIDDLE_LBD { 2 } else { 1 };
    }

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
            self.wake(change, cx)?;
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
            let len = arena[position as usize].code.index();
            let (pair, rest) = arena[position as usize + 1..][..len].split_at_mut(2);
            let other = if pair[0] == watched { pair[1] } else { pair[0] };
            watchers[kept - 1].blocker = other;
            if other != blocker && domains.is_false(packer.unpack(other)) {
                continue;
            }
            match rest.iter_mut().find(|atom| !domains.is_true(packer.unpack(**atom))) {
                Some(&mut spare) if domains.is_false(packer.unpack(spare)) => {
                    watchers[kept - 1].blocker = spare;
                }
                Some(spare) => {
                    let spare = std::mem::replace(spare, watched);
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

    /// Deletes the worse part of the learnt nogoods that have gone unused, and compacts the rest.
    pub fn clean_up(&mut self, domains: &mut Domains) {
        let positions = self.positions();
        let mut is_reason = vec![false; positions.len()];
        for cause in &domains.history.entries {
            if let Source::Nogood(position) = cause.reason.source() {
                is_reason[self.header_index(position)] = true;
            }
        }
        let is_doomed = self.choose_victims(&positions, &is_reason);
        self.compact(&positions, &is_doomed, &is_reason, domains);
    }

    /// Removes and returns the learnt nogoods outside the first tier. Only at the root.
    pub fn take_learnt(&mut self, domains: &mut Domains) -> Vec<(Vec<Atom>, u32)> {
        let (positions, is_taken) = (
            self.positions(),
            self.headers.iter().map(|header| header.lbd > CORE_LBD).collect::<Vec<_>>(),
        );
        let taken: Vec<_> = (0..positions.len())
            .filter(|&index| is_taken[index])
            .map(|index| (self.atoms(positions[index] as u32).collect(), self.headers[index].lbd))
            .collect();
        if !taken.is_empty() {
            self.compact(&positions, &is_taken, &vec![false; positions.len()], domains);
        }
        taken
    }

    /// Rebuilds the store without the doomed nogoods, or what the root has decided.
    fn compact(
        &mut self,
        positions: &[usize],
        is_doomed: &[bool],
        is_reason: &[bool],
        domains: &mut Domains,
    ) {
        let (arena, packer) = (std::mem::take(&mut self.arena), std::mem::take(&mut self.packer));
        let headers = std::mem::take(&mut self.headers);
        self.watches.clear();
        let mut moved_to = vec![Reason::AXIOM; positions.len()];
        for (index, &position) in positions.iter().enumerate() {
            let atoms = unpacked(&arena, &packer, position);
            let is_settled = || atoms.clone().any(|atom| holds_at_root(!atom, domains));
            if is_reason[index] || !(is_doomed[index] || is_settled()) {
                let header =
                    Header { grace: headers[index].grace.saturating_sub(1), ..headers[index] };
                let open =
                    atoms.enumerate().filter(|&(at, atom)| at < 2 || !holds_at_root(atom, domains));
                moved_to[index] = self.store(open.map(|(_, atom)| atom), header, domains);
            }
        }
        for cause in &mut domains.history.entries {
            if let Source::Nogood(position) = cause.reason.source() {
                cause.reason = moved_to[arena[position as usize].value as usize];
            }
        }
    }

    fn positions(&self) -> Vec<usize> {
        let next = |&position: &usize| Some(position + 1 + self.arena.get(position)?.code.index());
        std::iter::successors(Some(0), next).take(self.headers.len()).collect()
    }

    fn choose_victims(&self, positions: &[usize], is_reason: &[bool]) -> Vec<bool> {
        let mut unused: Vec<usize> = (0..positions.len())
            .filter(|&index| {
                let Header { lbd, grace, .. } = self.headers[index];
                lbd > CORE_LBD && grace == 0 && !is_reason[index]
            })
            .collect();
        unused.sort_by_key(|&index| (self.headers[index].lbd, self.arena[positions[index]].code));
        let mut is_doomed = vec![false; positions.len()];
        unused[unused.len() / 4..].iter().for_each(|&index| is_doomed[index] = true);
        is_doomed
    }
}

#[inline]
fn unpacked<'a>(
    arena: &'a [Packed],
    packer: &'a Packer,
    position: usize,
) -> impl Iterator<Item = Atom> + Clone + 'a {
    let atoms = &arena[position + 1..][..arena[position].code.index()];
    atoms.iter().map(|&atom| packer.unpack(atom))
}

/// A quick test that may miss holes.
fn holds_at_root(atom: Atom, domains: &Domains) -> bool {
    let plus = atom.var().plus();
    let (lo, hi) = (domains.root_lower(plus), -domains.root_lower(-plus));
    if atom.code.is_hole() {
        atom.value < lo || hi < atom.value
    } else {
        atom.holds_for(lo) && atom.holds_for(hi)
    }
}
