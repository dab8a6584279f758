//! Lowers Boolean structure. The primitive is `condition → expression`; an equivalence is two.

use super::compiler::Requirement;
use super::sum::Comparison;
use super::usage::is_logical;
use super::{Compiler, Lowered};
use crate::kernel::{Atom, View};
use crate::model::{ExprId, IntSet, Model, Node, Relation, mapped};

/// A gap of up to this many values is removed value by value, which propagates at once.
const NARROW_GAP: u64 = 64;
/// With more gaps than this, only single values count as narrow.
const MOST_NARROW_GAPS: usize = 256;

fn strip_negations(model: &Model, mut expr: ExprId, mut truth: bool) -> (ExprId, bool) {
    while let Node::Not(operand) = model.node(expr) {
        (expr, truth) = (*operand, !truth);
    }
    (expr, truth)
}

fn with_truth(atom: Atom, truth: bool) -> Atom {
    if truth { atom } else { !atom }
}

impl Compiler<'_> {
    /// Schedules `condition → expr == truth`.
    pub fn require(&mut self, condition: Atom, expr: ExprId, truth: bool) {
        let (expr, truth) = strip_negations(self.model, expr, truth);
        if let Some(value) = self.values[expr.index()] {
            return self.imply(condition, with_truth(value.view.at_least(1), truth));
        }
        let is_connective = matches!(self.model.node(expr), Node::All(_) | Node::Any(_));
        if is_connective && self.usage[expr.index()].uses > 1 {
            // Expanding a shared connective for each use could take exponential time.
            if condition != Atom::TRUE {
                let literal = self.literal(expr, truth);
                return self.imply(condition, literal);
            } else if self.literals.insert((expr, truth), Atom::TRUE) == Some(Atom::TRUE) {
                return;
            }
        }
        self.requirements.push(Requirement { condition, expr, truth });
    }

    /// Makes a 0/1 view equal a Boolean expression.
    pub fn require_equivalence(&mut self, view: View, expr: ExprId) {
        for truth in [true, false] {
            let condition = with_truth(view.at_least(1), truth);
            let (inner, inner_truth) = strip_negations(self.model, expr, truth);
            if inner == expr {
                self.requirements.push(Requirement { condition, expr, truth });
            } else {
                self.require(condition, inner, inner_truth);
            }
        }
    }

    pub fn meet_requirements(&mut self) -> Lowered {
        while let Some(Requirement { condition, expr, truth }) = self.requirements.pop() {
            self.spend(64)?;
            if self.kernel.cx.is_true(condition) {
                self.meet(Atom::TRUE, expr, truth)?;
            } else if !self.kernel.cx.is_false(condition) {
                self.meet(condition, expr, truth)?;
            }
        }
        Ok(())
    }

    fn meet(&mut self, condition: Atom, expr: ExprId, truth: bool) -> Lowered {
        match self.model.node(expr) {
            node @ (Node::All(items) | Node::Any(items)) => {
                if matches!(node, Node::All(_)) == truth {
                    items.iter().rev().for_each(|&item| self.require(condition, item, truth));
                } else {
                    self.require_any(condition, items, truth);
                }
            }
            &Node::Compare(relation, operands) => {
                let (comparison, defined) = self.comparison(relation, operands, truth);
                let condition = self.given_defined(condition, defined, truth);
                self.post_comparison(condition, comparison);
            }
            Node::In(item, set) => {
                let (condition, views) = self.operands(condition, &[*item], truth);
                self.post_membership(condition, views[0], set, truth);
            }
            Node::AllDifferent { items, except, strength } => {
                let (condition, views) = self.operands(condition, items, truth);
                if truth {
                    self.post_all_different(condition, views, except, *strength)?;
                } else {
                    self.post_some_equal(condition, &views, except)?;
                }
            }
            Node::Table { items, rows, forbidden } => {
                let (condition, views) = self.operands(condition, items, truth);
                self.post_table(condition, &views, rows, *forbidden == truth)?;
            }
            Node::Global(global, operands) => {
                let (condition, views) = self.operands(condition, operands, truth);
                self.post_global(condition, global, &views, truth)?;
            }
            _ => unreachable!("whatever is not logical has a value"),
        }
        Ok(())
    }

    fn comparison(
        &mut self,
        relation: Relation,
        [a, b]: [ExprId; 2],
        truth: bool,
    ) -> (Comparison, Vec<Atom>) {
        let (sum, defined) = self.flatten(&[(1, a), (-1, b)]);
        (sum.compare(if truth { relation } else { relation.negated() }, &self.kernel.cx), defined)
    }

    /// The items' views, and the condition under which the test on them must have this truth.
    fn operands(&mut self, condition: Atom, items: &[ExprId], truth: bool) -> (Atom, Vec<View>) {
        let defined = items.iter().map(|&item| self.value(item).defined).collect();
        let views = items.iter().map(|&item| self.value(item).view).collect();
        (self.given_defined(condition, defined, truth), views)
    }

    /// A test is true only if its operands are defined, and is false already if they are not.
    fn given_defined(&mut self, condition: Atom, mut defined: Vec<Atom>, truth: bool) -> Atom {
        if truth {
            defined.into_iter().for_each(|atom| self.imply(condition, atom));
            return condition;
        }
        defined.push(condition);
        self.conjunction(defined)
    }

    /// An atom that is true exactly when all of these are.
    pub fn conjunction(&mut self, mut atoms: Vec<Atom>) -> Atom {
        atoms.retain(|&atom| !self.kernel.cx.is_true(atom));
        atoms.dedup();
        if atoms.iter().any(|&atom| self.kernel.cx.is_false(atom)) {
            return Atom::FALSE;
        } else if atoms.len() <= 1 {
            return atoms.pop().unwrap_or(Atom::TRUE);
        }
        let all = self.new_atom();
        self.post_any(atoms.into_iter().map(|atom| !atom), !all);
        all
    }

    /// Makes `any` true exactly when one of the atoms is.
    pub fn post_any(&mut self, atoms: impl IntoIterator<Item = Atom> + Clone, any: Atom) {
        atoms.clone().into_iter().for_each(|atom| self.imply(!any, !atom));
        self.clause(atoms.into_iter().chain([!any]));
    }

    /// Posts that the condition implies that some item has the given truth.
    fn require_any(&mut self, condition: Atom, items: &[ExprId], truth: bool) {
        let (mut atoms, mut compound) = (vec![!condition], Vec::new());
        let mut unread: Vec<_> = items.iter().rev().map(|&item| (item, truth)).collect();
        while let Some((item, truth)) = unread.pop() {
            let (item, truth) = strip_negations(self.model, item, truth);
            match (self.as_atom(item), self.model.node(item), truth) {
                (Some(atom), ..) => atoms.push(with_truth(atom, truth)),
                (None, Node::Any(inner), true) | (None, Node::All(inner), false)
                    if self.usage[item.index()].uses == 1 =>
                {
                    unread.extend(inner.iter().rev().map(|&item| (item, truth)));
                }
                _ => compound.push((item, truth)),
            }
        }
        atoms.retain(|&atom| !self.kernel.cx.is_false(atom));
        match (&atoms[..], &compound[..]) {
            ([], &[(item, truth)]) => self.require(Atom::TRUE, item, truth),
            (&[atom], &[(item, truth)]) => self.require(!atom, item, truth),
            // One Boolean chooses between two alternatives, such as the orders of two tasks.
            ([], &[first, second]) => {
                let choice = self.new_atom();
                self.require(choice, first.0, first.1);
                self.require(!choice, second.0, second.1);
            }
            _ => {
                atoms.extend(compound.into_iter().map(|(item, truth)| self.literal(item, truth)));
                self.clause(atoms);
            }
        }
    }

    /// An atom that implies that a logical expression, not a negation, has the given truth.
    fn literal(&mut self, expr: ExprId, truth: bool) -> Atom {
        if let Some(&known) = self.literals.get(&(expr, truth)) {
            return known;
        }
        let condition = self.new_atom();
        if self.usage[expr.index()].uses > 1 {
            self.literals.insert((expr, truth), condition);
        }
        self.requirements.push(Requirement { condition, expr, truth });
        condition
    }

    /// The atom that a Boolean expression amounts to, if it needs nothing new.
    pub fn as_atom(&mut self, expr: ExprId) -> Option<Atom> {
        let (expr, truth) = strip_negations(self.model, expr, true);
        let atom = match (self.values[expr.index()], self.model.node(expr)) {
            (Some(value), _) => value.view.at_least(1),
            (None, &Node::Compare(relation, operands)) => {
                let (comparison, defined) = self.comparison(relation, operands, true);
                comparison.as_atom(&self.kernel.cx).filter(|_| defined.is_empty())?
            }
            (None, node) => {
                debug_assert!(is_logical(node));
                return None;
            }
        };
        Some(with_truth(atom, truth))
    }

    /// Posts `condition → (view ∈ set) == truth`.
    pub fn post_membership(&mut self, condition: Atom, view: View, set: &IntSet, truth: bool) {
        let (min, max) = self.bounds(view);
        let excluded: Vec<_> = if truth {
            set.complement(min, max).intervals().to_vec()
        } else {
            set.within(min, max).collect()
        };
        self.kernel.cx.budget.charge(64 * excluded.len());
        if condition == Atom::TRUE {
            let excluded = IntSet::from_intervals(mapped(&excluded, |value| view.to_var(value)));
            let (lo, hi) = self.kernel.cx.bounds(view.var());
            return self.kernel.restrict(view.var(), &excluded.complement(lo, hi));
        }
        let narrow_gap = if excluded.len() <= MOST_NARROW_GAPS { NARROW_GAP } else { 1 };
        for (lo, hi) in excluded {
            if self.kernel.cx.value_from(view, lo).is_none_or(|value| value > hi) {
                continue;
            } else if lo == min || hi == max || hi.abs_diff(lo) >= narrow_gap {
                self.clause([!condition, view.at_most(lo - 1), view.at_least(hi + 1)]);
            } else {
                (lo..=hi).for_each(|value| self.imply(condition, view.not_equal(value)));
            }
        }
    }
}
