//! Lowers the constraints on the order of items, to comparisons and clauses.

use super::not_all_equal::NotAllEqual;
use crate::cp::compile::sum::Sum;
use crate::cp::compile::{Compiler, Lowered};
use crate::kernel::{Atom, View};
use crate::model::Relation;

/// With up to this many values, a clause for each is cheaper than waking a propagator.
const MOST_VALUES_IN_CLAUSES: u64 = 4;

impl Compiler<'_> {
    pub fn post_not_all_equal(&mut self, items: &[View]) {
        if self.kernel.cx.size(items[0].var()) > MOST_VALUES_IN_CLAUSES {
            return self.post_under(Atom::TRUE, NotAllEqual { items: items.to_vec() });
        }
        for value in self.kernel.cx.values(items[0]).collect::<Vec<_>>() {
            let differ: Vec<Atom> = items.iter().map(|&item| !self.equality(item, value)).collect();
            self.clause(differ);
        }
    }

    /// Whether each item stands in the relation to the next.
    pub fn post_chain(
        &mut self,
        condition: Atom,
        items: &[View],
        relation: Relation,
        truth: bool,
    ) -> Lowered {
        let mut breaks = vec![!condition];
        for pair in items.windows(2) {
            self.spend(64)?;
            if truth {
                self.relate(condition, pair[0], relation, pair[1]);
            } else {
                breaks.push(self.implying(pair[0], relation.negated(), pair[1]));
            }
        }
        if !truth {
            self.clause(breaks);
        }
        Ok(())
    }

    /// A Boolean for each position says that the rest of the sequences must be in order. It may be
    /// false only if the position before has settled the matter.
    pub fn post_lex_less(
        &mut self,
        condition: Atom,
        a: &[View],
        b: &[View],
        strict: bool,
    ) -> Lowered {
        let mut rest = View::constant((!strict).into());
        let mut pairs = a.iter().zip(b).filter(|(x, y)| x != y).rev().peekable();
        if strict && pairs.peek().is_none() {
            self.clause([!condition]);
        }
        while let Some((&x, &y)) = pairs.next() {
            self.spend(64)?;
            let from_here = pairs.peek().map(|_| self.new_view(0, 1));
            let when = from_here.map_or(condition, |view| view.at_least(1));
            self.post_sum(when, Sum::of([(1, x), (-1, y), (-1, rest)]), Relation::Lt);
            rest = from_here.unwrap_or(rest);
        }
        Ok(())
    }

    /// A Boolean for each value and position says that the value has occurred by then.
    pub fn post_value_precede(
        &mut self,
        condition: Atom,
        items: &[View],
        values: &[i64],
        truth: bool,
    ) -> Lowered {
        let mut breaks = vec![!condition];
        for pair in values.windows(2) {
            let mut has_occurred = Atom::FALSE;
            for &item in items {
                self.spend(128)?;
                let [earlier, later] = [pair[0], pair[1]].map(|value| self.equality(item, value));
                if truth {
                    self.clause([!condition, !later, has_occurred]);
                } else {
                    breaks.push(self.conjunction(vec![later, !has_occurred]));
                }
                has_occurred = self.disjunction([has_occurred, earlier]);
            }
        }
        if !truth {
            self.clause(breaks);
        }
        Ok(())
    }
}
