//! Sets of atoms that cannot all be true: the model's clauses, and what the search learns.
//!
//! Two watched atoms with blockers, as in MiniSat. Learnt nogoods are kept in three tiers by LBD,
//! the number of levels that they span (Oh, 2015).

use super::atom::Code;
use super::packed::{Packed, Packer};
use super::reason::Source;
use super::trail::{Change, NO_ENTRY, REPLACED};
use super::watches::{Watcher, Watches};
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
    /// The first trail entry whose watchers have not been visited.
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

    #[inline]
    pub fn propagate(&mut self, cx: &mut Context) -> Outcome {
        if self.watches.is_empty() {
            self.head = cx.entry_count();
        }
        while let Some(&change) = cx.trail.changes.get(self.head) {
            self.head += 1;
            self.wake(change, cx)?;
        }
        Ok(())
    }

    /// Visits the watchers of every atom that the change made true.
    #[inline]
    fn wake(&mut self, Change { code, word, old }: Change, cx: &mut Context) -> Outcome {
        let var = code.var();
        if code.is_bound() {
            let (signed, new) = (code.signed(), cx.lower(code.signed()));
            self.visit(code, old + 1, new, cx)?;
            let (lo, hi) = if signed.is_negated() { (1 - new, -old) } else { (old, new - 1) };
            return self.visit(Code::hole(var), lo, hi, cx);
        }
        if word == NO_ENTRY {
            return self.visit(code, old, old, cx);
        }
        if self.watches.directory(code).is_none() {
            return Ok(());
        }
        if word == REPLACED {
            return self.visit(code, cx.root_lower(var.plus()), -cx.root_lower(-var.plus()), cx);
        }
        if cx.is_explaining() {
            let value = cx.cause(self.head - 1).stated.value;
            return self.visit(code, value, value, cx);
        }
        let first_slot = (word - cx.shapes[var.index()].first_word) as usize * 64;
        for bit in bits::ones(old as u64 & !cx.trail.words[word as usize]) {
            let value = cx.value_in_slot(var, first_slot + bit);
            self.visit(code, value, value, cx)?;
        }
        Ok(())
    }

    #[inline]
    fn visit(&mut self, code: Code, lo: i64, hi: i64, cx: &mut Context) -> Outcome {
        let Some(directory) = self.watches.directory(code) else { return Ok(()) };
        for list in bits::ones(directory.lists_for(lo, hi)) {
            let index = directory.first_list as usize + list;
            let mut watchers = std::mem::take(&mut self.watches.lists[index]);
            cx.budget.charge(watchers.len());
            let outcome = self.visit_list(&mut watchers, code, directory.is_shared(), cx);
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
        is_shared: bool,
        domains: &mut Domains,
    ) -> Outcome {
        let Self { arena, packer, watches, .. } = self;
        let (mut next, mut kept, mut outcome) = (0, 0, Ok(()));
        while next < watchers.len() && outcome.is_ok() {
            let watcher = watchers[next];
            watchers[kept] = watcher;
            (next, kept) = (next + 1, kept + 1);
            let (watched, blocker) = (Packed { code, value: watcher.value }, watcher.blocker);
            if domains.is_false(packer.unpack(blocker))
                || (is_shared && !domains.is_true(packer.unpack(watched)))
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
        for cause in &domains.trail.causes {
            if let Source::Nogood(position) = cause.reason.source() {
                is_reason[self.header_index(position)] = true;
            }
        }
        let is_doomed = self.choose_victims(&positions, &is_reason);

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
        for cause in &mut domains.trail.causes {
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
