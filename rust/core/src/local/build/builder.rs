//! Builds the invariants of each expression once, without deep recursion.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::linking;
use super::wiring::{Sum, Wiring};
use crate::base::{Budget, Stopped};
use crate::local::invariants::matches::RowIndex;
use crate::local::invariants::network::Network;
use crate::local::invariants::reading::{Reading, Source};
use crate::local::invariants::rule::Rule;
use crate::model::{ExprId, Model, Node, Rows};
use crate::structure::{Role, Structure};

/// Deeper expressions are put off and built first, so that no input sets the depth of recursion.
const MOST_NESTED: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Want {
    /// Where it is undefined, some value in its range.
    Value(ExprId),
    /// Zero exactly if the expression has this truth.
    Violation(ExprId, bool),
    /// Zero exactly if it is defined.
    Undefined(ExprId),
}

/// A table's rows by their address, whether they are forbidden, and the bounds of the items.
type LookupKey = (*const Rows, bool, Vec<(i64, i64)>);

pub struct Builder<'a> {
    pub model: &'a Model,
    pub structure: &'a Structure,
    pub wiring: Wiring,
    built: FxHashMap<Want, Reading>,
    /// What must be built before the attempt in hand can succeed. Until then its readings mean
    /// nothing, and it makes no invariant.
    put_off: Vec<Want>,
    depth: usize,
    pub lookups: FxHashMap<LookupKey, u32>,
    pub row_indices: FxHashMap<*const Rows, Arc<RowIndex>>,
    pub budget: &'a mut Budget,
    is_stopped: bool,
}

pub fn build(structure: &Structure, budget: &mut Budget) -> Result<Network, Stopped> {
    let model = &*structure.model;
    let mut wiring = Wiring::new(structure.model.clone(), &structure.decisions);
    let constants = model.exprs().filter(|&it| matches!(model.node(it), Node::Constant(_)));
    wiring.network.evaluator.evaluate_only(model, constants, &[]);
    let mut builder = Builder {
        model,
        structure,
        wiring,
        built: FxHashMap::default(),
        put_off: Vec::new(),
        depth: 0,
        lookups: FxHashMap::default(),
        row_indices: FxHashMap::default(),
        budget,
        is_stopped: false,
    };
    let met = builder.meet_definitions()?;
    let is_open = |it: &&ExprId| !structure.is_settled[it.index()] && !met.contains(it);
    let required =
        structure.rows.required.iter().filter(is_open).map(|&it| Want::Violation(it, true));
    for want in required.chain(model.objectives().iter().map(|it| Want::Undefined(it.expr))) {
        builder.require(want)?;
    }
    let levels = builder.levels()?;
    let Builder { mut wiring, budget, .. } = builder;
    let levels: Vec<Sum> = levels.into_iter().map(|sum| wiring.merge(sum)).collect();
    let first = wiring.len();
    levels.into_iter().for_each(|sum| _ = wiring.forced(Rule::Total, sum));
    let mut network = wiring.network;
    network.levels = first as Source..network.cells.len() as Source;
    network.level_scales = scales(&network.spans[first..]);
    linking::link(&mut network, budget)?;
    Ok(network)
}

/// A unit of each level outweighs all of those after it, as far as floating point can tell.
fn scales(spans: &[(i64, i64)]) -> Vec<f64> {
    let mut scales = vec![1.0f64; spans.len()];
    for level in (1..spans.len()).rev() {
        let (lo, hi) = spans[level];
        scales[level - 1] = (scales[level] * (hi as f64 - lo as f64 + 2.0)).min(1e200);
    }
    scales
}

impl Builder<'_> {
    pub fn is_shared(&self, expr: ExprId) -> bool {
        self.structure.rows.uses[expr.index()] > 1
    }

    pub fn require(&mut self, want: Want) -> Result<(), Stopped> {
        let violation = self.finish(want)?;
        self.wiring.require(violation);
        Ok(())
    }

    /// A sum to minimise for each priority, the highest first, and for each objective.
    fn levels(&mut self) -> Result<Vec<Sum>, Stopped> {
        let (mut preferences, mut levels) = (self.model.preferences().to_vec(), Vec::new());
        preferences.sort_by_key(|preference| Reverse(preference.priority));
        for alike in preferences.chunk_by(|a, b| a.priority == b.priority) {
            let mut penalty = Sum::default();
            for preference in alike {
                let violation = self.finish(Want::Violation(preference.constraint, true))?;
                let is_broken = self.wiring.test(violation, 0, 0, false);
                self.wiring.add(&mut penalty, preference.weight, is_broken);
            }
            levels.push(penalty);
        }
        for objective in self.model.objectives() {
            let sign = objective.sense.orient(1);
            let sum = self.retry(|this| {
                this.flatten(&[(sign, objective.expr)], 0).unwrap_or_else(|| {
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
            Want::Violation(expr, _) if !this.is_shared(expr) => this.make(want),
            _ => this.need(want),
        })
    }

    /// Makes an attempt, builds what that put off, and makes it again.
    pub fn retry<T>(&mut self, attempt: impl Fn(&mut Self) -> T) -> Result<T, Stopped> {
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

    pub fn need(&mut self, want: Want) -> Reading {
        let (Want::Value(expr) | Want::Violation(expr, _) | Want::Undefined(expr)) = want;
        self.is_stopped |=
            self.budget.spend(6 + std::mem::take(&mut self.wiring.network.work)).is_err();
        match (want, self.model.node(expr)) {
            (Want::Undefined(_), _) if !self.model.range(expr).partial => {
                return Reading::constant(0);
            }
            (Want::Value(_), &Node::Constant(value)) => return Reading::constant(value),
            (Want::Value(_), Node::Variable(var))
                if self.structure.roles[var.index()] != Role::Defined =>
            {
                return self.variable(*var);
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
        if !self.is_waiting() && (self.is_shared(expr) || self.wiring.len() > sources) {
            self.built.insert(want, reading);
        }
        reading
    }

    fn make(&mut self, want: Want) -> Reading {
        match want {
            Want::Value(expr) => self.value(expr),
            Want::Violation(expr, truth) => self.violation(expr, truth),
            Want::Undefined(expr) => self.undefined(expr),
        }
    }

    pub fn is_waiting(&self) -> bool {
        !self.put_off.is_empty()
    }

    pub fn values(&mut self, exprs: &[ExprId]) -> Vec<Reading> {
        exprs.iter().map(|&expr| self.need(Want::Value(expr))).collect()
    }

    pub fn over_sum(&mut self, rule: Rule, sum: Sum) -> Reading {
        if self.is_waiting() { Reading::constant(0) } else { self.wiring.over_sum(rule, sum) }
    }

    /// A number that is zero exactly if all these violations are: their sum, if that fits.
    pub fn total(&mut self, parts: Vec<Reading>) -> Reading {
        let mut sum = Sum::default();
        parts.iter().for_each(|&part| self.wiring.add(&mut sum, 1, part));
        if !self.wiring.fits(&sum) {
            let tests = parts.into_iter().map(|part| self.wiring.test(part, 0, 0, false)).collect();
            return self.total(tests);
        }
        self.over_sum(Rule::Total, sum)
    }
}
