//! Drops the atoms of a nogood that follow from its others (Sörensson and Biere, 2009).

use crate::kernel::{Atom, Fact, Kernel, Reason, Signed};

/// For each trail entry, the atom that the conflict needs of it; `Atom::TRUE` if none.
pub type Needs = Vec<Atom>;

/// How far behind an atom to look. This also bounds the recursion.
const DEEPEST: usize = 24;
/// The work to spend on one nogood: about a millisecond.
const MOST_WORK: u64 = 1 << 17;

#[derive(Default)]
pub struct Minimiser {
    /// The entries before this one are taken for granted.
    pub granted: usize,
    /// For each entry, an atom shown to follow from the nogood; `Atom::FALSE` if the attempt
    /// failed, and `Atom::TRUE` if there was none.
    shown: Vec<Atom>,
    tried: Vec<usize>,
    /// The levels that the nogood has atoms of, modulo 64. Nothing of another can follow from it.
    levels: u64,
    premises: Vec<Atom>,
    give_up_at: u64,
    /// The strongest bound among the atoms passed so far, by signed variable.
    bounds: Vec<i64>,
    bounded: Vec<Signed>,
}

impl Minimiser {
    /// Drops the entries, given oldest first, that follow from older ones by their reasons.
    pub fn drop_implied(&mut self, entries: &mut Vec<usize>, needs: &Needs, kernel: &mut Kernel) {
        self.give_up_at = kernel.cx.budget.work() + MOST_WORK;
        self.shown.resize(needs.len(), Atom::TRUE);
        self.bounds.resize(2 * kernel.cx.var_count(), i64::MIN);
        self.levels = entries
            .iter()
            .fold(0, |levels, &entry| levels | 1 << (kernel.cx.entry(entry).level % 64));
        entries.retain(|&entry| {
            let is_implied = self.has_implied_premises(entry, needs[entry], needs, kernel, 0);
            self.record(needs[entry]);
            !is_implied
        });
        self.tried.drain(..).for_each(|entry| self.shown[entry] = Atom::TRUE);
        self.forget_bounds();
    }

    /// Drops the entries, given oldest first, that a later atom of the same variable implies.
    pub fn drop_weaker(&mut self, entries: &mut Vec<usize>, needs: &Needs) {
        entries.reverse();
        entries.retain(|&entry| {
            let is_weaker = self.follows_from_bounds(needs[entry]);
            self.record(needs[entry]);
            !is_weaker
        });
        entries.reverse();
        self.forget_bounds();
    }

    fn record(&mut self, atom: Atom) {
        let mut raise = |signed: Signed, value: i64| {
            self.bounds[signed.index()] = self.bounds[signed.index()].max(value);
            self.bounded.push(signed);
        };
        match atom.fact() {
            Fact::AtLeast(signed, value) => raise(signed, value),
            Fact::Equal(var, value) => {
                raise(var.plus(), value);
                raise(-var.plus(), -value);
            }
            Fact::NotEqual(..) => {}
        }
    }

    fn forget_bounds(&mut self) {
        self.bounded.drain(..).for_each(|signed| self.bounds[signed.index()] = i64::MIN);
    }

    #[inline]
    fn follows_from_bounds(&self, atom: Atom) -> bool {
        let reaches = |signed: Signed, value: i64| self.bounds[signed.index()] >= value;
        match atom.fact() {
            Fact::AtLeast(signed, value) => reaches(signed, value),
            Fact::Equal(var, value) => reaches(var.plus(), value) && reaches(-var.plus(), -value),
            Fact::NotEqual(var, value) => {
                reaches(var.plus(), value + 1) || reaches(-var.plus(), 1 - value)
            }
        }
    }

    fn has_implied_premises(
        &mut self,
        entry: usize,
        atom: Atom,
        needs: &Needs,
        kernel: &mut Kernel,
        depth: usize,
    ) -> bool {
        if kernel.cx.entry(entry).reason == Reason::DECISION
            || kernel.cx.budget.work() > self.give_up_at
        {
            return false;
        }
        let start = self.premises.len();
        kernel.explain(entry, atom, &mut self.premises);
        let are_implied = (start..self.premises.len())
            .all(|at| self.is_implied(self.premises[at], needs, kernel, depth + 1));
        self.premises.truncate(start);
        are_implied
    }

    fn is_implied(&mut self, atom: Atom, needs: &Needs, kernel: &mut Kernel, depth: usize) -> bool {
        if self.follows_from_bounds(atom) {
            return true;
        }
        let Some(entry) = kernel.cx.entry_of(atom) else { return true };
        if entry < self.granted || needs[entry].implies(atom) || self.shown[entry].implies(atom) {
            return true;
        }
        let is_hopeless = self.shown[entry] == Atom::FALSE
            || self.levels >> (kernel.cx.entry(entry).level % 64) & 1 == 0;
        if is_hopeless || depth > DEEPEST {
            return false;
        }
        let claim = kernel.cx.entry(entry).claim(atom);
        let is_implied = self.has_implied_premises(entry, claim, needs, kernel, depth);
        self.shown[entry] = if is_implied { claim } else { Atom::FALSE };
        self.tried.push(entry);
        is_implied
    }
}
