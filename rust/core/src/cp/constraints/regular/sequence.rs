//! Lowers `runs` and `avoid` to automata.
//!
//! With few values the automaton reads the items themselves. Otherwise it reads a new variable for
//! each item: the class of its value.

use std::sync::Arc;

use super::classes::classes;
use crate::cp::compile::{Compiler, Lowered};
use crate::kernel::{Atom, View};
use crate::model::{Automaton, Global, IntSet, Pattern, Runs};

/// The automaton reads the items if they have this many values in all, or twice as many as classes.
const FEW_VALUES: usize = 8;

impl Compiler<'_> {
    pub fn post_runs(
        &mut self,
        condition: Atom,
        runs: &Runs,
        items: &[View],
        truth: bool,
    ) -> Lowered {
        let runs = runs.within(items.len());
        let automaton = |alphabet: &[i64]| runs.automaton(alphabet, usize::MAX).map(Arc::new);
        let (automaton, word) =
            self.read_by_classes(&[&runs.values], items, automaton)?.expect("any size will do");
        self.post_regular(condition, &automaton, &word, truth)
    }

    pub fn post_avoid(
        &mut self,
        condition: Atom,
        patterns: &[Pattern],
        items: &[View],
        truth: bool,
    ) -> Lowered {
        let patterns: Arc<[Pattern]> =
            patterns.iter().filter(|pattern| pattern.len() <= items.len()).cloned().collect();
        let sets: Vec<&IntSet> = patterns.iter().flatten().flatten().map(|set| &**set).collect();
        let automaton = |alphabet: &[i64]| Global::Avoid(patterns.clone()).automaton(alphabet);
        match self.read_by_classes(&sets, items, automaton)? {
            Some((automaton, word)) => self.post_regular(condition, &automaton, &word, truth),
            None => self.post_each_window(condition, &patterns, items, truth),
        }
    }

    /// An automaton and the word for it to read, for a rule that asks only which of the sets each
    /// item is in. `None` if `automaton` gives none.
    fn read_by_classes(
        &mut self,
        sets: &[&IntSet],
        items: &[View],
        automaton: impl Fn(&[i64]) -> Option<Arc<Automaton>>,
    ) -> Lowered<Option<(Arc<Automaton>, Vec<View>)>> {
        let bounds = items.iter().map(|&item| self.bounds(item));
        let hull = bounds.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0, 0));
        let classes = classes(sets, hull, &mut self.kernel.cx.budget)?;
        let few = self.few_values(items, FEW_VALUES.max(2 * classes.len()))?;
        let least = || classes.iter().map(|class| class.intervals()[0].0).collect();
        let alphabet: Vec<i64> = few.clone().unwrap_or_else(least);
        let Some(automaton) = automaton(&alphabet) else { return Ok(None) };
        self.spend(16 * automaton.transitions().len())?;
        if few.is_some() {
            return Ok(Some((automaton, items.to_vec())));
        }
        let position = |value| alphabet.binary_search(&value).ok().map(|at| at as i64);
        let word =
            items.iter().map(|&item| self.class_of(item, &classes)).collect::<Lowered<_>>()?;
        Ok(Some((Arc::new(automaton.relabelled(position)), word)))
    }

    /// The values of all the items in order, unless they are more than `most`.
    fn few_values(&mut self, items: &[View], most: usize) -> Lowered<Option<Vec<i64>>> {
        let mut values = Vec::new();
        for &item in items {
            values.extend(self.kernel.cx.values(item).take(most + 1));
            self.spend(values.len())?;
            values.sort_unstable();
            values.dedup();
            if values.len() > most {
                return Ok(None);
            }
        }
        Ok(Some(values))
    }

    /// The position of the class that has the item's value.
    fn class_of(&mut self, item: View, classes: &[IntSet]) -> Lowered<View> {
        let position = self.new_view(0, classes.len() as i64 - 1);
        for (class, at) in classes.iter().zip(0..) {
            self.post_membership(position.equal(at), item, class, true);
            // Of two classes, each says this of the other.
            if classes.len() > 2 {
                self.post_membership(position.not_equal(at), item, class, false);
            }
            self.spend(16)?;
        }
        Ok(position)
    }

    /// For patterns whose automaton is too large: a clause for each place where one could occur.
    fn post_each_window(
        &mut self,
        condition: Atom,
        patterns: &[Pattern],
        items: &[View],
        truth: bool,
    ) -> Lowered {
        let mut occurrences = vec![!condition];
        for pattern in patterns {
            for window in items.windows(pattern.len()) {
                self.spend(32 * window.len())?;
                let cells =
                    window.iter().zip(pattern).filter_map(|(&it, set)| Some((it, set.as_ref()?)));
                // To keep a pattern out takes one item outside its set; to have it, all inside.
                let atoms: Vec<Atom> =
                    cells.map(|(it, set)| self.membership(it, set, !truth)).collect();
                if truth {
                    self.clause(atoms.into_iter().chain([!condition]));
                } else {
                    occurrences.push(self.conjunction(atoms));
                }
            }
        }
        if !truth {
            self.clause(occurrences);
        }
        Ok(())
    }

    /// An atom that is true exactly when the item's being in the set has this truth.
    fn membership(&mut self, item: View, set: &IntSet, truth: bool) -> Atom {
        let (lo, hi) = self.bounds(item);
        let mut inside = set.within(lo, hi);
        let is_in = match (inside.next(), inside.next()) {
            (None, _) => Atom::FALSE,
            (Some((value, last)), None) if value == last => self.equality(item, value),
            _ => {
                let is_in = self.new_atom();
                self.post_membership(is_in, item, set, true);
                self.post_membership(!is_in, item, set, false);
                is_in
            }
        };
        if truth { is_in } else { !is_in }
    }
}
