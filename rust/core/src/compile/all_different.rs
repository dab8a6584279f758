//! Lowers all-different and its negation.

use std::sync::Arc;

use super::{CompileError, Compiler, Lowered};
use crate::kernel::{Atom, Propagator, View};
use crate::model::{IntSet, Relation, Strength};
use crate::propagators::all_different::{
    AllDifferentBounds, AllDifferentDomain, AllDifferentValue,
};
use crate::propagators::{Conditional, Element, Sparing};

/// Limits on what is done by default.
const MOST_ITEMS_TO_MATCH: usize = 512;
const MOST_ITEMS_WITH_CLAUSES: usize = 128;
/// Up to this many items, the negation is a disjunction over the pairs.
const MOST_ITEMS_IN_PAIRS: usize = 32;

impl Compiler<'_> {
    pub(super) fn post_all_different(
        &mut self,
        condition: Atom,
        items: Vec<View>,
        except: &Option<Arc<IntSet>>,
        strength: Option<Strength>,
    ) -> Lowered {
        self.spend(16 * items.len())?;
        let except = except.clone().filter(|except| !except.is_empty());
        self.separate_repeats(condition, &items, &except);
        match self.settings.strength.or(strength) {
            _ if items.len() <= 2 || except.is_some() => {}
            None => self.post_default_strength(condition, &items),
            Some(Strength::Value) => {}
            Some(Strength::Bounds) => {
                self.post_under(condition, AllDifferentBounds::new(items.clone()))
            }
            Some(Strength::Domain) => {
                let limit = "all_different at domain level would list more than 268,435,456 pairs \
                             of an item and a value; use level=\"bounds\"";
                let propagator = AllDifferentDomain::new(items.clone(), &self.engine.cx);
                self.post_under(condition, propagator.ok_or(CompileError::TooLarge(limit.into()))?);
            }
        }
        let propagator = AllDifferentValue::new(condition, &items, except, &mut self.engine.cx);
        self.engine.add_propagator(propagator, self.origin);
        Ok(())
    }

    /// Matching pays when there are few values to spare; otherwise bounds do as well for less.
    fn post_default_strength(&mut self, condition: Atom, items: &[View]) {
        let (values, count) = (self.values_of(items), items.len() as u64);
        if values.len() < count {
            return self.clause([!condition]);
        }
        // In a permutation each value has a place. As clauses, that makes far shorter reasons.
        if values.len() == count && items.len() <= MOST_ITEMS_WITH_CLAUSES {
            for value in values.values() {
                self.clause(items.iter().map(|item| item.equal(value)).chain([!condition]));
            }
        }
        let is_tight = values.len() <= count + count / 4 && items.len() <= MOST_ITEMS_TO_MATCH;

        match is_tight.then(|| AllDifferentDomain::new(items.to_vec(), &self.engine.cx)).flatten() {
            Some(propagator) => self.post_under(condition, Sparing::new(propagator)),
            None => {
                self.post_under(condition, Sparing::new(AllDifferentBounds::new(items.to_vec())))
            }
        }
    }

    fn values_of(&self, items: &[View]) -> IntSet {
        let mut intervals = Vec::new();
        for &item in items {
            let ends = self.engine.cx.to_set(item.var());
            let ends = ends.intervals().iter().map(|&(lo, hi)| (item.of_var(lo), item.of_var(hi)));
            intervals.extend(ends.map(|(a, b)| (a.min(b), a.max(b))));
        }
        IntSet::from_intervals(intervals)
    }

    /// An item that occurs twice must take an excepted value, which no propagator would see early.
    fn separate_repeats(&mut self, condition: Atom, items: &[View], except: &Option<Arc<IntSet>>) {
        let mut sorted = items.to_vec();
        sorted.sort_unstable_by_key(|item| (item.signed, item.offset));
        for pair in sorted.windows(2).filter(|pair| pair[0] == pair[1]) {
            self.post_membership(
                condition,
                pair[0],
                except.as_deref().unwrap_or(&IntSet::default()),
                true,
            );
        }
    }

    fn post_under(&mut self, condition: Atom, inner: impl Propagator + 'static) {
        if condition == Atom::TRUE {
            self.engine.add_propagator(inner, self.origin);
        } else {
            self.engine.add_propagator(Conditional { condition, inner }, self.origin);
        }
    }

    /// Posts that the condition implies that two items share a value that is not excepted.
    pub(super) fn post_some_equal(
        &mut self,
        condition: Atom,
        items: &[View],
        except: &Option<Arc<IntSet>>,
    ) -> Lowered {
        let mut ways = vec![!condition];
        let mut require_equal = |compiler: &mut Self, when: Atom, x: View, y: View| {
            compiler.relate(when, x, Relation::Eq, y);
            except.iter().for_each(|except| compiler.post_membership(when, x, except, false));
            ways.push(when);
        };
        if items.len() <= MOST_ITEMS_IN_PAIRS {
            for (position, &x) in items.iter().enumerate() {
                for &y in &items[..position] {
                    let when = self.new_atom();
                    require_equal(self, when, x, y);
                }
            }
        } else {
            self.spend(16 * items.len())?;
            let values = Arc::new(self.values_of(items));
            let [(i, x), (j, y)] = [(); 2].map(|()| {
                let (index, value) = (
                    self.new_view(0, items.len() as i64 - 1),
                    self.engine.cx.new_var_in(&values).view(),
                );
                self.engine.add_propagator(
                    Element::new(&[(index, items.len())], items.to_vec(), value),
                    self.origin,
                );
                (index, value)
            });
            self.relate(Atom::TRUE, i, Relation::Lt, j);
            require_equal(self, condition, x, y);
        }
        self.clause(ways);
        Ok(())
    }
}
