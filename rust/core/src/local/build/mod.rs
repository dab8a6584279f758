//! Turns a model into a network. `numbers` and `gaps` say which gates each expression needs.

mod definitions;
mod gaps;
mod numbers;
mod wiring;

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::definitions::Definitions;
use self::wiring::{Sum, Wiring};
use super::counters::RowIndex;
use super::network::{Network, Rule};
use super::reading::{Reading, ZERO};
use crate::base::{Budget, Stopped};
use crate::model::{ExprId, Model, Node, Rows};

/// Deeper expressions are put off and built first, so that no input sets the depth of recursion.
const MOST_NESTED: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Want {
    /// Where it is undefined, some value in its range.
    Value(ExprId),
    /// Zero exactly if the expression has this truth.
    Gap(ExprId, bool),
    /// Zero exactly if it is defined.
    Undefined(ExprId),
}

/// A table's rows by their address, whether they are forbidden, and the bounds of the items.
type LookupKey = (*const Rows, bool, Vec<(i64, i64)>);

struct Builder<'a> {
    model: &'a Model,
    wiring: Wiring,
    definitions: &'a Definitions,
    /// The equations that their defined variables can always meet.
    always_true: FxHashSet<ExprId>,
    /// By expression, how many others use it, up to two.
    uses: Vec<u8>,
    built: FxHashMap<Want, Reading>,
    /// What must be built before the attempt in hand can succeed. Until then its readings mean
    /// nothing, and it makes no gate.
    put_off: Vec<Want>,
    depth: usize,
    lookups: FxHashMap<LookupKey, u32>,
    row_indices: FxHashMap<*const Rows, Arc<RowIndex>>,
    budget: &'a mut Budget,
    is_stopped: bool,
}

pub fn build(model: &Arc<Model>, budget: &mut Budget) -> Result<Network, Stopped> {
    let (required, uses) = (conjuncts(model), count_uses(model, budget)?);
    let definitions = &definitions::find(model, &required, budget)?;
    let is_searched = |var| model.domain(var).len() > 1 && !definitions.contains_key(&var);
    let mut builder = Builder {
        model,
        wiring: Wiring::new(model.clone(), is_searched),
        definitions,
        always_true: FxHashSet::default(),
        uses,
        built: FxHashMap::default(),
        put_off: Vec::new(),
        depth: 0,
        lookups: FxHashMap::default(),
        row_indices: FxHashMap::default(),
        budget,
        is_stopped: false,
    };
    for var in model.variables().filter(|var| definitions.contains_key(var)) {
        builder.finish(Want::Value(model.expr_of(var)))?;
    }
    let undefined = model.objectives().iter().map(|it| Want::Undefined(it.expr));
    for want in required.into_iter().map(|it| Want::Gap(it, true)).chain(undefined) {
        let gap = builder.finish(want)?;
        builder.wiring.require(gap);
    }
    let levels = builder.levels()?;
    builder.wiring.into_network(levels, builder.budget)
}

/// The constraints, with conjunctions taken apart so that each part has a weight of its own.
fn conjuncts(model: &Model) -> Vec<ExprId> {
    let mut unread: Vec<ExprId> = model.constraints().iter().rev().copied().collect();
    let (mut is_seen, mut found) = (vec![false; model.exprs().len()], Vec::new());
    while let Some(expr) = unread.pop() {
        match model.node(expr) {
            _ if std::mem::replace(&mut is_seen[expr.index()], true) => {}
            Node::All(items) => unread.extend(items.iter().rev()),
            _ => found.push(expr),
        }
    }
    found
}

fn count_uses(model: &Model, budget: &mut Budget) -> Result<Vec<u8>, Stopped> {
    let mut uses = vec![0u8; model.exprs().len()];
    let mut note = |expr: &ExprId| uses[expr.index()] = (uses[expr.index()] + 1).min(2);
    model.constraints().iter().for_each(&mut note);
    for expr in model.exprs() {
        budget.spend(1)?;
        model.node(expr).for_each_operand(&mut note);
    }
    Ok(uses)
}

impl Builder<'_> {
    /// A sum to minimise for each priority, the highest first, and for each objective.
    fn levels(&mut self) -> Result<Vec<Sum>, Stopped> {
        let (mut preferences, mut levels) = (self.model.preferences().to_vec(), Vec::new());
        preferences.sort_by_key(|preference| Reverse(preference.priority));
        for alike in preferences.chunk_by(|a, b| a.priority == b.priority) {
            let mut penalty = Sum::default();
            for preference in alike {
                let gap = self.finish(Want::Gap(preference.constraint, true))?;
                self.wiring.add(&mut penalty, preference.weight, gap.test(0, 0, false));
            }
            levels.push(penalty);
        }
        for objective in self.model.objectives() {
            let sign = objective.sense.orient(1);
            let sum = self.retry(|this| {
                this.flatten(&[(sign, objective.expr)]).unwrap_or_else(|| {
                    let (mut sum, value) = (Sum::default(), this.need(Want::Value(objective.expr)));
                    this.wiring.add(&mut sum, sign, value);
                    sum
                })
            });
            levels.push(sum?);
        }
        Ok(levels)
    }

    fn finish(&mut self, want: Want) -> Result<Reading, Stopped> {
        self.retry(|this| match want {
            // Nothing else will ask for it, so it need not be remembered.
            Want::Gap(expr, _) if this.uses[expr.index()] < 2 => this.make(want),
            _ => this.need(want),
        })
    }

    /// Makes an attempt, builds what that put off, and makes it again.
    fn retry<T>(&mut self, attempt: impl Fn(&mut Self) -> T) -> Result<T, Stopped> {
        loop {
            let result = attempt(self);
            if self.put_off.is_empty() {
                return Ok(result);
            }
            let mut stack = std::mem::take(&mut self.put_off);
            while let Some(&want) = stack.last() {
                if self.is_stopped {
                    return Err(Stopped);
                }
                let reading = self.need(want);
                if self.put_off.is_empty() {
                    self.built.insert(want, reading);
                    stack.pop();
                }
                stack.append(&mut self.put_off);
            }
        }
    }

    fn need(&mut self, want: Want) -> Reading {
        let (Want::Value(expr) | Want::Gap(expr, _) | Want::Undefined(expr)) = want;
        self.is_stopped |= self.budget.spend(2).is_err();
        match (want, self.model.node(expr)) {
            (Want::Undefined(_), _) if !self.model.range(expr).partial => {
                return Reading::constant(0);
            }
            (Want::Value(_), &Node::Constant(value)) => return Reading::constant(value),
            (Want::Value(_), Node::Variable(var)) if self.wiring.source_of(*var) != ZERO => {
                return Reading::plain(self.wiring.source_of(*var));
            }
            _ => {}
        }
        if let Some(&reading) = self.built.get(&want) {
            return reading;
        } else if self.depth == MOST_NESTED || self.is_waiting() || self.is_stopped {
            self.put_off.push(want);
            return Reading::constant(0);
        }
        let sources = self.wiring.len();
        self.depth += 1;
        let reading = self.make(want);
        self.depth -= 1;
        let is_shared =
            self.uses[expr.index()] > 1 && !matches!(self.model.node(expr), Node::Variable(_));
        if !self.is_waiting() && (is_shared || self.wiring.len() > sources) {
            self.built.insert(want, reading);
        }
        reading
    }

    fn make(&mut self, want: Want) -> Reading {
        match want {
            Want::Value(expr) => self.value(expr),
            Want::Gap(expr, truth) => self.gap(expr, truth),
            Want::Undefined(expr) => self.undefined(expr),
        }
    }

    fn is_waiting(&self) -> bool {
        !self.put_off.is_empty()
    }

    fn values(&mut self, exprs: &[ExprId]) -> Vec<Reading> {
        exprs.iter().map(|&expr| self.need(Want::Value(expr))).collect()
    }

    fn sum_gate(&mut self, rule: Rule, sum: Sum) -> Reading {
        if self.is_waiting() { Reading::constant(0) } else { self.wiring.sum_gate(rule, sum) }
    }

    /// The sum of numbers that are not negative.
    fn total(&mut self, parts: impl IntoIterator<Item = Reading>) -> Reading {
        let mut sum = Sum::default();
        parts.into_iter().for_each(|part| self.wiring.add(&mut sum, 1, part));
        self.sum_gate(Rule::Total, sum)
    }
}
