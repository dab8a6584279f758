//! Which variable a textbook search takes next, and in what order it tries the values.

use super::chooser::{Chooser, Stage, Untried};
use super::state::State;
use crate::base::Stopped;
use crate::model::{IntSet, ValueOrder, VarOrder};

impl State {
    /// The next variable, with its values put in order. `level` is known if the variables above it
    /// were chosen in turn.
    #[inline]
    pub fn choose(
        &mut self,
        level: Option<usize>,
        untried: &mut Untried,
    ) -> Result<usize, Stopped> {
        let Chooser { vars, stages, .. } = &self.chooser;
        let first_open = || vars.iter().position(|&var| self.is_open(var)).expect("one is open");
        let place = level.unwrap_or_else(first_open);
        let number = stages.partition_point(|stage| stage.end <= place);
        let Stage { end, var_order, value_order } = stages[number];
        let var = if var_order == VarOrder::Input {
            vars[place]
        } else {
            let start = number.checked_sub(1).map_or(0, |last| stages[last].end);
            self.best_variable(start..end, var_order)?
        };
        let is_plain = matches!(value_order, ValueOrder::Min | ValueOrder::Split)
            && self.chooser.hints[var].is_none();
        untried.from = is_plain.then_some(0);
        if !is_plain {
            self.order_values(var, value_order, untried)?;
        }
        Ok(var)
    }

    fn values_of(&self, var: usize, slots: impl Iterator<Item = usize>) -> IntSet {
        slots.map(|slot| self.network.values(var)[slot]).collect()
    }

    fn best_variable(
        &mut self,
        places: std::ops::Range<usize>,
        order: VarOrder,
    ) -> Result<usize, Stopped> {
        self.budget.spend(2 * places.len())?;
        if matches!(order, VarOrder::Called(_)) {
            self.budget.spend_on_call(0)?;
        }
        let drawn = if order == VarOrder::Random { self.chooser.rng.usize(..) } else { 0 };
        let Self { network, live, chooser, .. } = &*self;
        let mut open = chooser.vars[places].iter().copied().filter(|&var| self.is_open(var));
        let degree = |var: usize| network.constraints_on(var).len() as u64;
        let weight = |var: usize| {
            let is_live =
                |&&it: &&usize| network.scope(it).iter().any(|&it| it != var && self.is_open(it));
            network.constraints_on(var).iter().filter(is_live).map(|&it| chooser.weights[it]).sum()
        };
        let by_ratio = |open: &mut dyn Iterator<Item = usize>, weight: &dyn Fn(usize) -> u64| {
            let scored = open.map(|var| (var, live.size(var) as u128, u128::from(weight(var))));
            scored.min_by(|a, b| (a.1 * b.2).cmp(&(b.1 * a.2))).map(|(var, ..)| var)
        };
        let value = |var: usize, slot: Option<usize>| slot.map(|slot| network.values(var)[slot]);
        // One with no value left is a dead end, and no function should be asked about it.
        let best = open.clone().find(|&var| live.is_empty(var)).or_else(|| match order {
            VarOrder::Dom => open.min_by_key(|&var| live.size(var)),
            VarOrder::LargestDom => open.min_by_key(|&var| !live.size(var)),
            VarOrder::DomThenDeg => open.min_by_key(|&var| (live.size(var), !degree(var))),
            VarOrder::DomOverDeg => by_ratio(&mut open, &degree),
            VarOrder::Smallest => open.min_by_key(|&var| value(var, live.next(var, 0))),
            VarOrder::Largest => {
                open.min_by_key(|&var| value(var, live.slots(var).last()).map(|it| -it))
            }
            VarOrder::Random => open.nth(drawn % open.clone().count()),
            VarOrder::Called(number) => {
                let candidate = |var| (network.expr_of(var), self.values_of(var, live.slots(var)));
                let candidates: Vec<_> = open.clone().map(candidate).collect();
                open.nth(chooser.functions[number].pick_item(&candidates))
            }
            _ => by_ratio(&mut open, &weight),
        });
        Ok(best.expect("one is open"))
    }

    fn order_values(
        &mut self,
        var: usize,
        order: ValueOrder,
        untried: &mut Untried,
    ) -> Result<(), Stopped> {
        let Untried { listed, function, .. } = untried;
        listed.clear();
        listed.extend(self.live.slots(var));
        self.budget.spend(4 * listed.len())?;
        *function = None;
        match order {
            ValueOrder::Min | ValueOrder::Split => listed.reverse(),
            ValueOrder::Max | ValueOrder::ReverseSplit => {}
            ValueOrder::Median => {
                // The lower median of what is left lies on each side of the middle in turn.
                let mut ranked: Vec<_> = listed.iter().copied().enumerate().collect();
                ranked.sort_by_key(|&(rank, _)| ((2 * rank + 1).abs_diff(listed.len()), rank));
                *listed = ranked.into_iter().rev().map(|(_, slot)| slot).collect();
            }
            ValueOrder::Random => self.chooser.rng.shuffle(listed),
            ValueOrder::LeastConstraining | ValueOrder::Promise => {
                let mut scored = Vec::new();
                for &slot in listed.iter() {
                    scored.push((self.room_left(var, slot, order)?, std::cmp::Reverse(slot)));
                }
                scored.sort_unstable();
                *listed = scored.into_iter().map(|(_, slot)| slot.0).collect();
            }
            ValueOrder::Called(number) => *function = Some(number),
        }
        if let Some(place) = listed.iter().position(|&slot| Some(slot) == self.chooser.hints[var]) {
            listed[place..].rotate_left(1);
        }
        Ok(())
    }

    /// What forward checking would leave to the neighbours, as the order scores it.
    fn room_left(&mut self, var: usize, slot: usize, order: ValueOrder) -> Result<i128, Stopped> {
        let mut arcs = Vec::new();
        for place in 0..self.network.constraints_on(var).len() {
            let constraint = self.network.constraints_on(var)[place];
            arcs.extend(self.open_variables(constraint).map(|[x, y]| (x + y - var, constraint)));
        }
        arcs.sort_unstable();
        self.slots[var] = slot;
        let mut room = 0;
        for arcs in arcs.chunk_by(|a, b| a.0 == b.0) {
            let (other, mut left, mut from) = (arcs[0].0, 0, 0);
            'values: while let Some(theirs) = self.live.next(other, from) {
                (self.slots[other], from) = (theirs, theirs + 1);
                for &(_, constraint) in arcs {
                    if !self.network.allows(constraint, &self.slots, &mut self.budget)? {
                        continue 'values;
                    }
                }
                left += 1;
            }
            room += order.worth_of(left);
        }
        Ok(room)
    }

    #[inline]
    pub fn next_value(
        &mut self,
        var: usize,
        untried: &mut Untried,
    ) -> Result<Option<usize>, Stopped> {
        if let Some(from) = &mut untried.from {
            return Ok(self.live.next(var, *from).inspect(|slot| *from = slot + 1));
        }
        let Untried { listed, function, .. } = untried;
        let is_hinted = listed.last().is_none_or(|&slot| Some(slot) == self.chooser.hints[var]);
        let Some(function) = function.filter(|_| !is_hinted) else { return Ok(listed.pop()) };
        self.budget.spend_on_call(listed.len())?;
        let values = self.values_of(var, listed.iter().copied());
        let value = self.chooser.functions[function].pick_value(self.network.expr_of(var), &values);
        let place = listed.iter().position(|&slot| self.network.values(var)[slot] == value);
        Ok(Some(listed.remove(place.expect("a function picks one of the values"))))
    }
}
