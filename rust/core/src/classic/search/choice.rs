//! Which variable a textbook search takes next, and in what order it tries the values.

use std::sync::Arc;

use fastrand::Rng;

use super::state::State;
use crate::base::{Budget, Stopped};
use crate::classic::Network;
use crate::cp::branching::static_orders::static_ranks;
use crate::cp::search::guidance::{Guidance, OrderFunction};
use crate::model::{IntSet, ValueOrder, VarOrder, Walker};

struct Stage {
    /// Its part of the variables.
    end: usize,
    var_order: VarOrder,
    value_order: ValueOrder,
}

pub struct Chooser {
    /// Stage by stage. Within one whose order is static, in that order.
    vars: Vec<usize>,
    stages: Vec<Stage>,
    /// Only the variables of these first levels tell solutions apart.
    pub telling_levels: usize,
    hints: Vec<Option<usize>>,
    /// By constraint, one more than its failures.
    weights: Vec<u64>,
    pub uses_weights: bool,
    functions: Vec<Arc<dyn OrderFunction>>,
    rng: Rng,
}

/// The values that a variable has yet to try.
#[derive(Default)]
pub struct Untried {
    /// If they come in increasing order, the slot to go on from.
    pub from: Option<usize>,
    /// Otherwise their slots, the next last unless a function chooses.
    listed: Vec<usize>,
    function: Option<usize>,
}

impl Chooser {
    /// `projected` variables come first, unless the algorithm has an `order` of its own.
    pub fn new(
        network: &Network,
        guidance: &Guidance,
        projected: Option<&[usize]>,
        order: Option<&[usize]>,
        budget: &mut Budget,
    ) -> Result<Self, Stopped> {
        let (model, count) = (&network.model, network.var_count());
        let mut hints = vec![None; count];
        for &(var, value) in &guidance.hint {
            hints[var.index()] = network.values(var.index()).binary_search(&value).ok();
        }
        let mut chooser = Self {
            vars: Vec::new(),
            stages: Vec::new(),
            telling_levels: count,
            hints,
            weights: vec![1; network.constraint_count()],
            uses_weights: false,
            functions: guidance.functions.clone(),
            rng: Rng::with_seed(guidance.seed),
        };
        let value_order = guidance.value_order.unwrap_or(ValueOrder::Min);
        if let Some(order) = order {
            chooser.vars = order.to_vec();
            chooser.stages.push(Stage { end: count, var_order: VarOrder::Input, value_order });
            return Ok(chooser);
        }
        let (var_order, mut walker) =
            (guidance.var_order.unwrap_or(VarOrder::Input), Walker::default());
        let mut groups: Vec<(Vec<usize>, _, _)> = Vec::new();
        for branch in &guidance.search {
            let scopes = branch.items.iter().flat_map(|&item| walker.scope(model, item));
            let orders =
                (branch.var_order.unwrap_or(var_order), branch.value_order.unwrap_or(value_order));
            groups.push((scopes.map(|var| var.index()).collect(), orders.0, orders.1));
        }
        groups.push(((0..count).collect(), var_order, value_order));
        let mut is_due = vec![projected.is_none(); count];
        projected.unwrap_or_default().iter().for_each(|&var| is_due[var] = true);
        chooser.telling_levels = is_due.iter().filter(|&&is_due| is_due).count();
        let is_later: Vec<bool> = is_due.iter().map(|is_due| !is_due).collect();
        for mut is_due in [is_due, is_later] {
            for &(ref vars, var_order, value_order) in &groups {
                let start = chooser.vars.len();
                chooser.vars.extend(vars.iter().filter(|&&var| std::mem::take(&mut is_due[var])));
                let vars = &mut chooser.vars[start..];
                if vars.is_empty() {
                    continue;
                } else if var_order == VarOrder::Deg {
                    vars.sort_by_key(|&var| !network.constraints_on(var).len());
                } else if let Some(ranks) = static_ranks(model, var_order, budget)? {
                    vars.sort_by_key(|&var| ranks[var]);
                }
                chooser.uses_weights |= var_order.learns();
                let var_order = if var_order.is_static() { VarOrder::Input } else { var_order };
                chooser.stages.push(Stage { end: chooser.vars.len(), var_order, value_order });
            }
        }
        Ok(chooser)
    }

    #[inline]
    pub fn blame(&mut self, constraint: usize) {
        self.weights[constraint] += 1;
    }
}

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
