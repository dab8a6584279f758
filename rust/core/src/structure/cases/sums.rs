//! Works an expression out as a short sum of points, assuming values for choices as it needs them.

use super::choices::Choices;
use crate::model::{Calendar, Evaluator, ExprId, Model, Node, Operator, VarId};

const MOST_ATOMS: usize = 4;
const MOST_CONDITIONS: usize = 4;
const LEAST_ALLOWED: usize = 1 << 15;
const MOST_NESTED: usize = 160;
/// An operation that has no rule here is evaluated, if it has no more operands.
const MOST_EVALUATED: usize = 16;
/// Times stay within this, so that a search may add up a path of them unchecked.
const MOST_CONSTANT: i64 = 1 << 61;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    Point(VarId),
    /// When this work is done, by the calendar of that expression.
    Finish {
        start: VarId,
        call: ExprId,
        work: i64,
    },
    /// A `Min` or a `Max`, which is only opened once it is known from which side it is bounded.
    Extreme(ExprId),
}

#[derive(Clone, Copy)]
pub struct Sum {
    atoms: [(i64, Atom); MOST_ATOMS],
    len: usize,
    pub constant: i64,
}

/// Choices with their values.
#[derive(Clone, Copy, Default)]
pub struct Conditions {
    items: [(u32, i64); MOST_CONDITIONS],
    len: usize,
}

/// It says something that no gap between points does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Opaque;

pub enum Stuck {
    Needs(u32),
    Undefined,
    Opaque,
}

pub struct Cases<'a> {
    pub model: &'a Model,
    pub choices: &'a Choices,
    pub assumed: Conditions,
    /// By point. A reader may add points of its own after the variables.
    pub bounds: Vec<(i64, i64)>,
    /// Whether a gap is claimed even where the bounds see to it.
    pub keeps_met_gaps: bool,
    /// It only grows. Whatever would take it past `most_work` is opaque.
    pub work: usize,
    pub(super) most_work: usize,
    depth: usize,
    evaluator: Evaluator,
}

type Given<'t, 'a, T> = &'t mut dyn FnMut(&mut Cases<'a>, Option<T>) -> Result<(), Opaque>;

impl Conditions {
    pub fn without(self, choice: u32) -> Self {
        let mut rest = Self::default();
        for &condition in self.list().iter().filter(|it| it.0 != choice) {
            (rest.items[rest.len], rest.len) = (condition, rest.len + 1);
        }
        rest.items[..rest.len].sort_unstable();
        rest
    }

    pub fn list(&self) -> &[(u32, i64)] {
        &self.items[..self.len]
    }

    #[inline]
    pub fn get(&self, choice: u32) -> Option<i64> {
        self.list().iter().find(|it| it.0 == choice).map(|it| it.1)
    }
}

impl Default for Sum {
    fn default() -> Self {
        Self { atoms: [(0, Atom::Point(VarId(0))); MOST_ATOMS], len: 0, constant: 0 }
    }
}

impl Sum {
    pub fn atoms(&self) -> &[(i64, Atom)] {
        &self.atoms[..self.len]
    }

    pub fn add_atom(&mut self, weight: i64, atom: Atom) -> Result<(), Stuck> {
        match self.atoms().iter().position(|it| it.1 == atom) {
            Some(at) => {
                self.atoms[at].0 = self.atoms[at].0.checked_add(weight).ok_or(Stuck::Opaque)?;
                if self.atoms[at].0 == 0 {
                    self.len -= 1;
                    self.atoms[at] = self.atoms[self.len];
                }
            }
            None => {
                *self.atoms.get_mut(self.len).ok_or(Stuck::Opaque)? = (weight, atom);
                self.len += 1;
            }
        }
        Ok(())
    }

    #[inline]
    pub fn add_constant(&mut self, weight: i64, value: i64) -> Result<(), Stuck> {
        let total = weight.checked_mul(value).and_then(|it| it.checked_add(self.constant));
        let is_small = |it: &i64| (-MOST_CONSTANT..=MOST_CONSTANT).contains(it);
        self.constant = total.filter(is_small).ok_or(Stuck::Opaque)?;
        Ok(())
    }

    pub fn negated(mut self) -> Self {
        self.atoms.iter_mut().for_each(|atom| atom.0 = atom.0.saturating_neg());
        Self { constant: -self.constant, ..self }
    }

    /// Its one atom, or none if it is a constant.
    pub fn moment(&self) -> Result<Option<Atom>, Opaque> {
        match *self.atoms() {
            [] => Ok(None),
            [(1, atom @ (Atom::Point(_) | Atom::Finish { .. }))] => Ok(Some(atom)),
            _ => Err(Opaque),
        }
    }
}

impl Atom {
    /// Not for an extreme.
    pub fn point(self) -> VarId {
        match self {
            Self::Point(point) | Self::Finish { start: point, .. } => point,
            Self::Extreme(_) => unreachable!("an extreme is opened before it is used"),
        }
    }
}

impl<'a> Cases<'a> {
    pub fn new(model: &'a Model, choices: &'a Choices) -> Self {
        let ends = |var| model.domain(var).bounds().expect("a domain has a value");
        let (bounds, mut evaluator) = (model.variables().map(ends).collect(), Evaluator::default());
        evaluator.evaluate_only(model, [], &[]);
        let assumed = Conditions::default();
        Self {
            model,
            choices,
            assumed,
            bounds,
            keeps_met_gaps: false,
            work: 0,
            most_work: usize::MAX,
            depth: 0,
            evaluator,
        }
    }

    /// Lets the next rule take work in step with this many operands or cases.
    pub fn allow(&mut self, size: usize) {
        self.most_work = self.work + LEAST_ALLOWED + 256 * size;
    }

    /// A point that is no variable.
    pub fn new_point(&mut self, lo: i64, hi: i64) -> VarId {
        self.bounds.push((lo, hi));
        VarId(self.bounds.len() as u32 - 1)
    }

    pub fn calendar(&self, call: ExprId) -> &'a Calendar {
        self.model.calendar(call).expect("a finish names its own expression")
    }

    /// Calls `then` with this assumed too, unless it cannot be so.
    pub fn assuming(
        &mut self,
        (choice, value): (u32, i64),
        then: &mut dyn FnMut(&mut Self) -> Result<(), Opaque>,
    ) -> Result<(), Opaque> {
        match self.assumed.get(choice) {
            Some(known) if known == value => then(self),
            None if self.choices.list[choice as usize].domain.contains(value) => {
                *self.assumed.items.get_mut(self.assumed.len).ok_or(Opaque)? = (choice, value);
                self.assumed.len += 1;
                let outcome = then(self);
                self.assumed.len -= 1;
                outcome
            }
            _ => Ok(()),
        }
    }

    /// Calls `then` in each case with what the attempt gives there, or `None` if that is undefined.
    pub fn each<T>(
        &mut self,
        attempt: &dyn Fn(&mut Self) -> Result<T, Stuck>,
        then: Given<'_, 'a, T>,
    ) -> Result<(), Opaque> {
        match attempt(self) {
            Ok(found) => then(self, Some(found)),
            Err(Stuck::Undefined) => then(self, None),
            Err(Stuck::Opaque) => Err(Opaque),
            Err(Stuck::Needs(choice)) => {
                let mut values = self.choices.list[choice as usize].domain.values();
                values.try_for_each(|it| {
                    self.assuming((choice, it), &mut |this| this.each(attempt, then))
                })
            }
        }
    }

    pub fn sum(&mut self, terms: &[(i64, ExprId)]) -> Result<Sum, Stuck> {
        let mut sum = Sum::default();
        terms.iter().try_for_each(|&(weight, term)| self.add(&mut sum, weight, term)).and(Ok(sum))
    }

    /// The value of what must not depend on a point.
    pub fn number(&mut self, expr: ExprId) -> Result<i64, Stuck> {
        let mut sum = self.sum(&[(1, expr)])?;
        while let Some(&(weight, atom)) = sum.atoms().first() {
            let Atom::Extreme(extreme) = atom else { return Err(Stuck::Opaque) };
            sum.add_atom(-weight, atom)?;
            sum.add_constant(weight, self.nested(|this| this.evaluate(extreme))?)?;
        }
        Ok(sum.constant)
    }

    #[inline]
    pub(super) fn nested<T>(
        &mut self,
        inner: impl FnOnce(&mut Self) -> Result<T, Stuck>,
    ) -> Result<T, Stuck> {
        self.work += 2;
        if self.depth == MOST_NESTED || self.work > self.most_work {
            return Err(Stuck::Opaque);
        }
        self.depth += 1;
        let outcome = inner(self);
        self.depth -= 1;
        outcome
    }

    pub fn add(&mut self, sum: &mut Sum, weight: i64, expr: ExprId) -> Result<(), Stuck> {
        match *self.model.node(expr) {
            _ if weight == 0 && !self.model.range(expr).partial => Ok(()),
            Node::Constant(value) => sum.add_constant(weight, value),
            Node::Variable(var) => match (self.choices.of(var), self.bounds[var.index()]) {
                (Some(choice), _) => {
                    let chosen = self.assumed.get(choice).ok_or(Stuck::Needs(choice))?;
                    sum.add_constant(weight, self.choices.value(var, chosen))
                }
                (None, (lo, hi)) if lo == hi => sum.add_constant(weight, lo),
                (None, _) => sum.add_atom(weight, Atom::Point(var)),
            },
            Node::Min(_) | Node::Max(_) => sum.add_atom(weight, Atom::Extreme(expr)),
            _ => self.nested(|this| this.add_operation(sum, weight, expr)),
        }
    }

    fn add_operation(&mut self, sum: &mut Sum, weight: i64, expr: ExprId) -> Result<(), Stuck> {
        let times = |factor: i64| weight.checked_mul(factor).ok_or(Stuck::Opaque);
        match self.model.node(expr) {
            Node::Linear { terms, constant } => {
                self.work += terms.len();
                sum.add_constant(weight, *constant)?;
                terms.iter().try_for_each(|&(inner, term)| self.add(sum, times(inner)?, term))
            }
            &Node::IfThenElse([condition, a, b]) => {
                let holds = self.truth(condition)?.ok_or(Stuck::Opaque)?;
                self.add(sum, weight, if holds { a } else { b })
            }
            Node::Element(element) => {
                let mut indices = [0; MOST_ATOMS];
                let indices = indices.get_mut(..element.indices.len()).ok_or(Stuck::Opaque)?;
                for (value, &index) in indices.iter_mut().zip(&element.indices) {
                    *value = self.number(index)?;
                }
                let entry = element.keys.find(indices).map(|at| element.entries[at]);
                self.add(sum, weight, entry.or(element.default).ok_or(Stuck::Undefined)?)
            }
            &Node::Arithmetic(Operator::Product, [a, b]) => match self.number(a) {
                Err(Stuck::Opaque) => {
                    let factor = self.number(b)?;
                    self.add(sum, times(factor)?, a)
                }
                factor => self.add(sum, times(factor?)?, b),
            },
            Node::Function(_, operands) => {
                let calendar = self.model.calendar(expr).ok_or(Stuck::Opaque)?;
                let (start, work) = (self.sum(&[(1, operands[0])])?, self.number(operands[1])?);
                match *start.atoms() {
                    [] => sum.add_constant(weight, calendar.finish(start.constant, work)),
                    [(1, Atom::Point(point))] if start.constant == 0 => {
                        sum.add_atom(weight, Atom::Finish { start: point, call: expr, work })
                    }
                    _ => Err(Stuck::Opaque),
                }
            }
            Node::Compare(..) | Node::Not(_) | Node::All(_) | Node::Any(_) => {
                sum.add_constant(weight, self.truth(expr)?.ok_or(Stuck::Opaque)?.into())
            }
            _ => sum.add_constant(weight, self.evaluate(expr)?),
        }
    }

    fn evaluate(&mut self, expr: ExprId) -> Result<i64, Stuck> {
        let (node, mut operands) = (self.model.node(expr), Vec::new());
        if matches!(node, Node::Function(..) | Node::Global(..)) {
            return Err(Stuck::Opaque);
        }
        node.for_each_operand(|&operand| operands.push((operand, 0)));
        self.work += 8 + operands.len();
        if operands.len() > MOST_EVALUATED {
            return Err(Stuck::Opaque);
        }
        for (operand, value) in &mut operands {
            *value = self.number(*operand)?;
        }
        operands.into_iter().for_each(|(operand, value)| self.evaluator.set(operand, Some(value)));
        self.evaluator.evaluate_only(self.model, [expr], &[]);
        Ok(self.evaluator.value(expr).ok_or(Stuck::Undefined)? as i64)
    }

    /// `None` if it depends on the points.
    pub fn truth(&mut self, expr: ExprId) -> Result<Option<bool>, Stuck> {
        let outcome = self.nested(|this| match this.model.node(expr) {
            Node::Not(operand) => Ok(this.truth(*operand)?.map(|truth| !truth)),
            node @ (Node::All(items) | Node::Any(items)) => {
                let (decisive, mut open) = (matches!(node, Node::Any(_)), Ok(Some(())));
                for &item in items {
                    match this.truth(item) {
                        Ok(Some(truth)) if truth == decisive => return Ok(Some(truth)),
                        Ok(Some(_)) => {}
                        Ok(None) => open = open.map(|_| None),
                        Err(stuck) => open = open.and(Err(stuck)),
                    }
                }
                Ok(open?.map(|()| !decisive))
            }
            &Node::Compare(relation, [a, b]) => {
                let sum = this.sum(&[(1, a), (-1, b)])?;
                Ok(sum.atoms().is_empty().then(|| relation.holds(sum.constant, 0)))
            }
            _ => match this.number(expr) {
                Err(Stuck::Opaque) => Ok(None),
                value => Ok(Some(value? > 0)),
            },
        });
        if let Err(Stuck::Undefined) = outcome { Ok(Some(false)) } else { outcome }
    }
}
