//! Lowers all-different and its negation.

use std::sync::Arc;

use super::{CompileError, Compiler, Lowered};
use crate::kernel::{Atom, Propagator, View};
use crate::model::{IntSet, Relation, Strength};
use crate::propagators::all_different::{
    AllDifferentBounds, AllDifferentDomain, AllDifferentValue,
};
use crate::propagators::{Conditional, Element};

/// With more items, the stronger propagators cost too much at each node to be a default.
const MOST_ITEMS_BY_DEFAULT: usize = 512;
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
        let strength =
            self.settings.strength.or(strength).unwrap_or_else(|| self.default_strength(&items));
        match strength {
            _ if items.len() <= 2 || except.is_some() => {}
            Strength::Value => {}
            Strength::Bounds => self.post_under(condition, AllDifferentBounds::new(items.clone())),
            Strength::Domain => {
                let Some(propagator) = AllDifferentDomain::new(items.clone(), &self.engine.cx)
                else {
                    return Err(CompileError::TooLarge(
                        "all_different at domain level would list more than 268,435,456 pairs of \
                         an item and a value; use level=\"bounds\""
                            .into(),
                    ));
                };
                self.post_under(condition, propagator);
            }
        }
        self.engine.add_propagator(AllDifferentValue { condition, items, except }, self.origin);
        Ok(())
    }

    /// Matching pays when there are few values to spare; otherwise bounds are as good and cheaper.
    fn default_strength(&self, items: &[View]) -> Strength {
        let values = IntSet::from_intervals(items.iter().map(|&item| self.bounds(item))).len();
        match items.len() {
            count if count > MOST_ITEMS_BY_DEFAULT => Strength::Value,
            count if values <= count as u64 + count as u64 / 4 => Strength::Domain,
            _ => Strength::Bounds,
        }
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
            let values =
                Arc::new(IntSet::from_intervals(items.iter().map(|&item| self.bounds(item))));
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
