//! A sum of cost tables over a few variables each stays within a limit. It is redundant.
//!
//! Costs move between the tables and their variables' values until the cheapest values alone give
//! a good bound (soft arc consistency: Cooper and others, 2010, by the update of Globerson and
//! Jaakkola, 2007). A sweep costs the tuples that are left. Any such moves give a true bound, so
//! backtracking undoes none. Its reasons would be whole domains, so it rests while those are wanted.

use crate::cp::constraints::linear::Term;
use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Reason, Status, Subscriptions, Var, View,
};

/// All tables' costs together lie between zero and this.
pub const MOST_COST: i64 = 1 << 40;
/// Past this the moves are forgotten, lest their sums overflow.
const MOST_MOVED: i64 = 1 << 44;
const AT_NODE: Effort = Effort { sweeps: 4, worth: 8 };
const AT_ROOT: Effort = Effort { sweeps: 50, worth: 1000 };
/// The bits of a logarithm after its point.
const LOG_BITS: u32 = 24;

struct Effort {
    sweeps: usize,
    /// A sweep is followed by another if this many like it would close the gap.
    worth: i128,
}

/// What the costs may add up to.
pub enum Limit {
    /// `total - scale · Σ terms`.
    Sum { terms: Vec<Term<i64>>, total: i128, scale: i64 },
    /// `total - log2(product)`, while the product must be positive.
    Product { product: View, total: i128 },
}

pub struct Choice {
    pub var: Var,
    pub values: Vec<i64>,
    /// By value, with what the tables have moved here.
    pub costs: Vec<i64>,
}

pub struct CostTable {
    /// Two or three choices.
    pub scope: Vec<usize>,
    /// In row-major order.
    pub costs: Vec<i64>,
}

pub struct CostNetwork {
    choices: Vec<Choice>,
    tables: Vec<CostTable>,
    /// By table, place in its scope and value: the cost that has been moved to the choice.
    moved: Vec<Vec<Vec<i64>>>,
    limit: Limit,
    /// Scratch: by choice, its values that are left; by place and value, the cheapest tuple.
    left: Vec<Vec<usize>>,
    cheapest: [Vec<i64>; 3],
}

/// In fixed point, less than two units below the true one, and the same on every machine.
pub fn log2(value: i64) -> i64 {
    let whole = value.ilog2();
    let (mut log, mut mantissa) = (i64::from(whole), (value as u128) << (62 - whole));
    for _ in 0..LOG_BITS {
        mantissa = (mantissa * mantissa) >> 62;
        let carry = mantissa >> 63;
        (log, mantissa) = (2 * log + carry as i64, mantissa >> carry);
    }
    log
}

impl CostNetwork {
    pub fn new(choices: Vec<Choice>, tables: Vec<CostTable>, limit: Limit) -> Self {
        let none = |&choice: &usize| vec![0; choices[choice].values.len()];
        let moved = tables.iter().map(|table| table.scope.iter().map(none).collect()).collect();
        let left = vec![Vec::new(); choices.len()];
        Self { choices, tables, moved, limit, left, cheapest: Default::default() }
    }

    fn limit(&self, cx: &Context) -> Option<i128> {
        match &self.limit {
            Limit::Sum { terms, total, scale } => {
                let least =
                    |it: &Term<i64>| i128::from(it.weight) * i128::from(cx.lower(it.signed));
                Some(total - i128::from(*scale) * terms.iter().map(least).sum::<i128>())
            }
            Limit::Product { product, total } => {
                (cx.min(*product) > 0).then(|| total - i128::from(log2(cx.min(*product))))
            }
        }
    }

    fn take_back(&mut self, table: usize) {
        for (&choice, moved) in self.tables[table].scope.iter().zip(&mut self.moved[table]) {
            let costs = self.choices[choice].costs.iter_mut();
            costs.zip(moved).for_each(|(cost, moved)| *cost -= std::mem::take(moved));
        }
    }

    /// Shares the cost of each value's cheapest tuple evenly, which leaves no tuple a negative
    /// rest. Returns the work, and whether the moves are within bounds.
    fn spread(&mut self, table: usize) -> (usize, bool) {
        self.take_back(table);
        let Self { choices, tables, moved, left, cheapest, .. } = self;
        let CostTable { scope, costs } = &tables[table];
        let [.., row, column] = scope[..] else { unreachable!("a table has two choices") };
        let (layers, layer_costs): (&[usize], &[i64]) = if scope.len() == 3 {
            (&left[scope[0]], &choices[scope[0]].costs)
        } else {
            (&[0], &[0])
        };
        let sizes = [layer_costs.len(), choices[row].costs.len(), choices[column].costs.len()];
        for (cheapest, size) in cheapest.iter_mut().zip(sizes) {
            cheapest.clear();
            cheapest.resize(size, i64::MAX);
        }
        let [by_layer, by_row, by_column] = cheapest;
        for &layer in layers {
            for &a in &left[row] {
                let entries = &costs[(layer * sizes[1] + a) * sizes[2]..][..sizes[2]];
                let (base, mut least) = (layer_costs[layer] + choices[row].costs[a], i64::MAX);
                for &b in &left[column] {
                    let cost = base + entries[b] + choices[column].costs[b];
                    (least, by_column[b]) = (least.min(cost), by_column[b].min(cost));
                }
                (by_layer[layer], by_row[a]) = (by_layer[layer].min(least), by_row[a].min(least));
            }
        }
        let work = 16 + sizes[1] + layers.len() * left[row].len() * (2 + left[column].len()) / 2;
        let mut is_bounded = true;
        let places = scope.iter().zip(&mut moved[table]).zip(&cheapest[3 - scope.len()..]);
        for ((&choice, moved), cheapest) in places {
            for &value in &left[choice] {
                let share = if scope.len() == 2 {
                    cheapest[value] >> 1
                } else {
                    cheapest[value].div_euclid(3)
                };
                moved[value] = share - std::mem::replace(&mut choices[choice].costs[value], share);
                is_bounded &= moved[value].abs().max(share.abs()) <= MOST_MOVED;
            }
        }
        (work, is_bounded)
    }

    fn least_cost(&self, choice: usize) -> i64 {
        let costs = self.left[choice].iter().map(|&value| self.choices[choice].costs[value]);
        costs.min().expect("a domain is never empty")
    }

    /// Gives the bound.
    fn sweep(&mut self, cx: &mut Context) -> i128 {
        for table in 0..self.tables.len() {
            let (work, is_bounded) = self.spread(table);
            cx.budget.charge(work);
            if !is_bounded {
                (0..self.tables.len()).for_each(|table| self.take_back(table));
                break;
            }
        }
        (0..self.choices.len()).map(|choice| i128::from(self.least_cost(choice))).sum()
    }
}

impl Propagator for CostNetwork {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let demon = subscriptions.demon(0, Priority::Costly);
        let demon = self.choices.iter().fold(demon, |demon, choice| demon.on_change(choice.var));
        // The objective is the last term, and the others would wake it too often.
        match &self.limit {
            Limit::Sum { terms, .. } => terms.last().map(|term| demon.on_lower(term.signed)),
            Limit::Product { product, .. } => Some(demon.on_lower(product.signed)),
        };
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        let Some(limit) = self.limit(cx).filter(|_| !cx.is_explaining()) else {
            return Ok(Status::Fixpoint);
        };
        for (Choice { var, values, .. }, left) in self.choices.iter().zip(&mut self.left) {
            cx.budget.charge(2 * values.len());
            left.clear();
            left.extend((0..values.len()).filter(|&at| cx.contains(var.view(), values[at])));
        }
        let mut bound = self.sweep(cx);
        let is_root = cx.level() == 0;
        let effort = if is_root { AT_ROOT } else { AT_NODE };
        for _ in 1..effort.sweeps {
            if bound > limit || cx.budget.spend(0).is_err() {
                break;
            }
            let before = std::mem::replace(&mut bound, self.sweep(cx));
            if (bound - before) * effort.worth <= limit - bound {
                break;
            }
        }
        if bound > limit {
            return Err(cx.fail(Reason::AXIOM));
        }
        for (choice, left) in self.left.iter().enumerate().filter(|(_, left)| left.len() > 1) {
            let Choice { var, values, costs } = &self.choices[choice];
            let most = limit - bound + i128::from(self.least_cost(choice));
            for &value in left.iter().filter(|&&value| i128::from(costs[value]) > most) {
                cx.remove(var.view(), values[value], Reason::AXIOM)?;
            }
        }
        if let (Limit::Sum { terms, scale, .. }, true) = (&self.limit, is_root)
            && let Some(&Term { weight: 1, signed }) = terms.last()
        {
            let room = ((limit - bound) / i128::from(*scale)).min(1 << 61) as i64;
            let most = (cx.lower(signed) + room).min(cx.upper(signed));
            cx.set_lower(-signed, -most, Reason::AXIOM)?;
        }
        Ok(Status::Fixpoint)
    }

    fn explain(&mut self, _: u32, _: Atom, _: Past, _: &mut Vec<Atom>) {
        unreachable!("it removes nothing while reasons are kept")
    }
}
