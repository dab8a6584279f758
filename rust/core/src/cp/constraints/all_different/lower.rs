//! Lowers all-different and its negation.

use std::sync::Arc;

use super::unspecified::Unspecified;
use super::{AllDifferentBounds, AllDifferentDomain, AllDifferentValue, Permutation};
use crate::base::CompileError;
use crate::cp::compile::{Compiler, Lowered};
use crate::kernel::{Atom, Reason, View, bits};
use crate::model::{IntSet, Relation, Strength, mapped};

/// Searching a permutation this short costs less than setting up its matching.
const MOST_ITEMS_LEFT_TO_SEARCH: usize = 8;
/// With more items, matching at each node costs too much to be a default.
const MOST_ITEMS_TO_MATCH: usize = 512;

/// The most pairs of an item and a value that get clauses, for a strong level with exceptions.
const MOST_VALUES_BESIDE_EXCEPTIONS: u64 = 1 << 20;
/// Up to this many items, the negation is a disjunction over the pairs.
const MOST_ITEMS_IN_PAIRS: usize = 32;

/// Reasoning on bounds is cheap, and worth running each time if it acts once in about this many.
const PATIENCE_WITH_BOUNDS: u32 = 12;
/// Among up to this many items, the fixed ones are dealt with while posting.
const MOST_ITEMS_CLEARED_AT_ONCE: usize = 64;

impl Compiler<'_> {
    pub fn post_all_different(
        &mut self,
        condition: Atom,
        items: Vec<View>,
        except: &Option<Arc<IntSet>>,
        strength: Option<Strength>,
    ) -> Lowered {
        self.spend(16 * items.len())?;
        let except = except.clone().filter(|except| !except.is_empty());
        self.separate_repeats(condition, &items, &except);
        if let Some(linear_rows) =
            self.linear_rows.as_mut().filter(|_| condition == Atom::TRUE && except.is_none())
            && linear_rows.admit(items.len())
        {
            linear_rows.all_different.push(items.clone());
        }
        let strength = self.settings.strength.or(strength);
        if let (Some(except), Some(Strength::Bounds | Strength::Domain)) = (&except, strength) {
            match self.without_exceptions(&items, except)? {
                Some(items) => return self.post_all_different(condition, items, &None, strength),
                // A level that is asked of the whole model has other means.
                None if self.settings.strength.is_some() => {}
                None => {
                    let limit = "all_different with except_values would list more than 1,048,576 pairs of an \
                   item and a value at this level; use level=\"value\"";
                    return Err(CompileError::TooLarge(limit.into()));
                }
            }
        }
        match strength {
            _ if items.len() <= 2 || except.is_some() => {}
            None => self.strengthen_later(condition, items.clone()),
            Some(Strength::Value) => {}
            Some(Strength::Bounds) => {
                self.post_under(condition, AllDifferentBounds::new(items.clone()))
            }
            Some(Strength::Domain) => {
                let limit = "all_different at domain level would list more than 268,435,456 pairs \
                             of an item and a value; use level=\"bounds\"";
                let propagator = AllDifferentDomain::new(items.clone(), &self.kernel.cx);
                self.post_under(condition, propagator.ok_or(CompileError::TooLarge(limit.into()))?);
            }
        }
        let is_plain = condition == Atom::TRUE && except.is_none();
        let items = if is_plain { self.without_fixed(items) } else { items };
        let propagator = AllDifferentValue::new(condition, &items, except, &mut self.kernel.cx);
        self.kernel.add_propagator(propagator, self.origin);
        Ok(())
    }

    /// Removes the values of the fixed items from the others, if they are few, and returns those.
    fn without_fixed(&mut self, mut items: Vec<View>) -> Vec<View> {
        let (cx, mut at) = (&mut self.kernel.cx, 0);
        while at < items.len() && items.len() <= MOST_ITEMS_CLEARED_AT_ONCE {
            let Some(value) = cx.value(items[at]) else {
                at += 1;
                continue;
            };
            items.remove(at);
            let mut holders = bits::ones(cx.candidates_for(items.iter().copied(), value));
            if holders.any(|at| cx.remove(items[at], value, Reason::AXIOM).is_err()) {
                self.clause([]);
                break;
            }
        }
        items
    }

    /// The values of fixed items must be removed from the others by some other means.
    pub fn strengthen_later(&mut self, condition: Atom, items: Vec<View>) {
        self.unspecified.push(Unspecified { condition, items, origin: self.origin });
    }

    /// Strengthens the constraints that named no strength. The root is propagated first, since
    /// the items that it fixes need nothing more, and the values that it leaves decide the choice.
    pub fn strengthen_all_different(&mut self) -> Lowered {
        if !self.unspecified.is_empty() {
            self.kernel.propagate()?;
        }
        for Unspecified { condition, items, origin } in std::mem::take(&mut self.unspecified) {
            self.spend(items.len() * items.len().clamp(64, MOST_ITEMS_TO_MATCH))?;
            self.origin = origin;
            self.post_default_strength(condition, items);
        }
        Ok(())
    }

    /// Matching pays when there are few values to spare; otherwise bounds do as well for less.
    fn post_default_strength(&mut self, condition: Atom, all_items: Vec<View>) {
        let is_dealt_with =
            |item: &View| condition == Atom::TRUE && self.kernel.cx.is_fixed(item.var());
        let mut items = all_items.clone();
        items.retain(|item| !is_dealt_with(item));
        if items.len() <= 2 {
            return;
        }
        let count = items.len() as u64;
        let is_tight = |size: u64| size <= count + count / 4 && items.len() <= MOST_ITEMS_TO_MATCH;
        let values = items
            .iter()
            .all(|item| is_tight(self.kernel.cx.size(item.var())))
            .then(|| self.values_of(&items));
        let Some(values) = values.filter(|values| is_tight(values.len())) else {
            return self.post_sparing(
                condition,
                AllDifferentBounds::new(all_items),
                PATIENCE_WITH_BOUNDS,
            );
        };
        if values.len() < count {
            return self.clause([!condition]);
        }
        if values.len() == count {
            self.post_under(condition, Permutation::new(items.clone(), &values));
            if items.len() <= MOST_ITEMS_LEFT_TO_SEARCH {
                return;
            }
        }
        if let Some(propagator) = AllDifferentDomain::new(items, &self.kernel.cx) {
            self.post_redundant(condition, propagator);
        }
    }

    pub fn values_of(&self, items: &[View]) -> IntSet {
        let cx = &self.kernel.cx;
        let lo = items.iter().map(|&item| cx.min(item)).min().unwrap_or(0);
        if items.iter().all(|&item| cx.max(item) < lo + 64) {
            let word = items.iter().fold(0, |word, &item| word | cx.window(item, lo));
            let (firsts, lasts) =
                (bits::ones(word & !(word << 1)), bits::ones(word & !(word >> 1)));
            let runs = firsts.zip(lasts).map(|(first, last)| (lo + first as i64, lo + last as i64));
            return IntSet::from_intervals(runs);
        }
        let mut intervals = Vec::new();
        for &item in items {
            let set = cx.to_set(item.var());
            intervals.extend(mapped(set.intervals(), |value| item.of_var(value)));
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

    /// Items that are all different exactly when these are, excepted values aside: each has a
    /// value of its own in place of those. `None` if that means listing too many values.
    fn without_exceptions(
        &mut self,
        items: &[View],
        except: &IntSet,
    ) -> Lowered<Option<Vec<View>>> {
        let sizes = items.iter().map(|item| self.kernel.cx.size(item.var()));
        if sizes.fold(0, u64::saturating_add) > MOST_VALUES_BESIDE_EXCEPTIONS {
            return Ok(None);
        }
        let mut values: Vec<i64> = self.values_of(items).values().collect();
        values.retain(|&value| !except.contains(value));
        let mut stand_ins = Vec::new();
        for (&item, own) in items.iter().zip(values.len() as i64..) {
            self.spend(128 * self.kernel.cx.size(item.var()) as usize)?;
            let (excepted, others): (Vec<i64>, Vec<i64>) =
                self.kernel.cx.values(item).partition(|&value| except.contains(value));
            let rank = |&value: &i64| values.partition_point(|&other| other < value) as i64;
            let ranks: IntSet = others.iter().map(rank).chain([own]).collect();
            let stand_in = self.kernel.cx.new_var_in(&ranks.into()).view();
            for value in &others {
                self.imply(stand_in.equal(rank(value)), item.equal(*value));
                self.imply(item.equal(*value), stand_in.equal(rank(value)));
            }
            let exceptions = excepted.iter().map(|&value| item.equal(value));
            exceptions.clone().for_each(|atom| self.imply(atom, stand_in.equal(own)));
            self.clause(exceptions.chain([stand_in.not_equal(own)]));
            stand_ins.push(stand_in);
        }
        Ok(Some(stand_ins))
    }

    /// Posts that the condition implies that two items share a value that is not excepted.
    pub fn post_some_equal(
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
            let [(i, x), (j, y)] = [(); 2].map(|()| self.any_of(items));
            self.relate(Atom::TRUE, i, Relation::Lt, j);
            require_equal(self, condition, x, y);
        }
        self.clause(ways);
        Ok(())
    }
}
