//! Finds the variables that equations define, so that only points and choices are left.
//!
//! What is known spreads from the anchors, one at a time: an equation with one unknown defines it.
//! Where that runs dry, equations under conditions define a variable case by case.

use super::choices::Choices;
use super::substitution::{Replacements, Substitution};
use crate::base::{Budget, Grouped, Stopped, root_of};
use crate::model::{ExprId, IntSet, Model, ModelError, Node, Relation, VarId};
use crate::structure::rows::{conjuncts, variable};

/// Equal variables with no more values become one, as do the modes of tasks that stay together.
const MOST_LABELS: u64 = 256;

#[derive(Default)]
pub struct Anchors {
    /// These stay, unless one is another plus a constant.
    pub points: Vec<VarId>,
    /// These stay, in this order, if nothing has defined them by then.
    pub fallbacks: Vec<VarId>,
    /// Points of which only one counts, each with the condition for that. They become one.
    pub alternatives: Vec<Vec<(ExprId, VarId)>>,
}

/// Replaces each variable that is said to equal something other than a sum. False if it cannot.
pub fn inline(
    substitution: &mut Substitution,
    kept: &[VarId],
    budget: &mut Budget,
) -> Result<bool, Stopped> {
    let (model, mut replacements) = (&*substitution.model, Replacements::default());
    let mut is_kept = vec![false; model.variables().len()];
    kept.iter().for_each(|var| is_kept[var.index()] = true);
    let (mut parents, mut aliases) = (Vec::from_iter(0..is_kept.len()), Vec::new());
    let is_flag = |expr| model.range(expr).require_boolean().is_ok();
    let label = |expr| {
        let var = variable(model, expr).filter(|it| !is_kept[it.index()] && !is_flag(expr))?;
        (model.domain(var).len() <= MOST_LABELS).then_some(var.index())
    };
    for constraint in conjuncts(model) {
        budget.spend(4)?;
        let Node::Compare(Relation::Eq, [a, b]) = *model.node(constraint) else { continue };
        if let (Some(a), Some(b)) = (label(a), label(b)) {
            let [a, b] = [a, b].map(|it| root_of(&mut parents, it));
            parents[a.max(b)] = a.min(b);
            aliases.extend((a != b).then_some((a.max(b), constraint)));
        }
        for (name, body) in [(a, b), (b, a)] {
            let Some(var) = variable(model, name).filter(|it| !is_kept[it.index()]) else {
                continue;
            };
            let is_function = match model.node(body) {
                Node::Variable(_) => is_flag(name) && is_flag(body) && name > body,
                Node::Linear { .. } | Node::Constant(_) => false,
                // A flag stays a flag, for the conditions that read it.
                _ => is_flag(body) || !is_flag(name),
            };
            if is_function {
                replacements.entry(var).or_insert((body, Some(constraint)));
            }
        }
    }
    // An equation whose replacement is overwritten here stays a constraint.
    for (alias, constraint) in aliases {
        let body = model.expr_of(VarId(root_of(&mut parents, alias) as u32));
        replacements.insert(VarId(alias as u32), (body, Some(constraint)));
    }
    substitution.apply(replacements, budget)
}

/// `Σ terms + constant = 0`, unless one of the exemptions holds.
struct Equation {
    constraint: ExprId,
    exemptions: Vec<ExprId>,
    terms: Vec<(i64, ExprId)>,
    constant: i64,
    unknowns: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unknown,
    /// An anchor whose turn has not come.
    Reserved,
    /// A point, or one plus a constant.
    Rigid,
    Known,
}

struct Spread<'a> {
    substitution: &'a mut Substitution,
    equations: Vec<Equation>,
    by_variable: Grouped<u32>,
    states: Vec<State>,
    /// The equations with one unknown: those that always hold, and the others.
    due: [Vec<u32>; 2],
    replacements: Replacements,
}

/// Replaces the variables that sums define. False if it cannot.
pub fn eliminate(
    substitution: &mut Substitution,
    choices: &Choices,
    anchors: &Anchors,
    budget: &mut Budget,
) -> Result<bool, Stopped> {
    let model = &*substitution.model;
    let mut equations = Vec::new();
    for constraint in conjuncts(model) {
        let equation = Equation::read(model, constraint);
        budget.spend(4 + equation.as_ref().map_or(0, |it| 32 * it.terms.len()))?;
        equations.extend(equation);
    }
    let places = equations.iter().zip(0..).flat_map(|(equation, at)| {
        equation.terms.iter().filter_map(move |term| Some((variable(model, term.1)?.index(), at)))
    });
    let by_variable = Grouped::new(model.variables().len(), places);
    let is_given = |&var: &VarId| choices.of(var).is_some() || model.domain(var).len() == 1;
    let given = Vec::from_iter(model.variables().filter(is_given));
    let mut states = vec![State::Unknown; model.variables().len()];
    anchors.points.iter().for_each(|var| states[var.index()] = State::Reserved);
    let mut due = [Vec::new(), Vec::new()];
    for (equation, at) in equations.iter().zip(0..).filter(|it| it.0.unknowns == 1) {
        due[usize::from(!equation.exemptions.is_empty())].push(at);
    }
    let replacements = Replacements::default();
    let mut spread = Spread { substitution, equations, by_variable, states, due, replacements };
    given.into_iter().for_each(|var| spread.learn(var, State::Known));
    if spread.run(anchors).is_err() {
        return Ok(false);
    }
    spread.substitution.apply(spread.replacements, budget)
}

impl Equation {
    fn read(model: &Model, constraint: ExprId) -> Option<Self> {
        let sides = |expr: ExprId| match *model.node(expr) {
            Node::Compare(Relation::Eq, sides) => Some(sides),
            _ => None,
        };
        let mut exemptions = match model.node(constraint) {
            Node::Any(items) => items.to_vec(),
            _ => Vec::from_iter(sides(constraint).map(|_| constraint)),
        };
        let [a, b] =
            sides(exemptions.remove(exemptions.iter().rposition(|&it| sides(it).is_some())?))?;
        let (opened, mut constant) = model.open_sums(&[(1, a), (-1, b)])?;
        let mut terms = Vec::new();
        for (weight, term) in opened.into_iter().filter(|term| term.0 != 0) {
            match model.constant(term) {
                Some(value) => {
                    constant = constant.checked_add(weight.checked_mul(value.into())?)?
                }
                None => terms.push((i64::try_from(weight).ok()?.max(-i64::MAX), term)),
            }
        }
        let unknowns = terms.iter().filter(|term| variable(model, term.1).is_some()).count();
        let constant = i64::try_from(constant).ok().filter(|&it| it > i64::MIN)?;
        Some(Self { constraint, exemptions, terms, constant, unknowns })
    }
}

impl Spread<'_> {
    fn run(&mut self, anchors: &Anchors) -> Result<(), ModelError> {
        anchors.alternatives.iter().try_for_each(|group| self.merge(group))?;
        for &var in &anchors.points {
            self.follow_equations()?;
            self.learn(var, State::Rigid);
        }
        // Last come the narrowest of the rest, so that an equation defines its widest.
        let model = &*self.substitution.model;
        let mut rest = Vec::from_iter(
            model
                .variables()
                .take(self.states.len())
                .filter(|var| !self.by_variable.get(var.index()).is_empty()),
        );
        rest.sort_by_key(|&var| model.domain(var).len());
        for fallback in anchors.fallbacks.iter().chain(&rest).map(Some).chain([None]) {
            self.follow_equations()?;
            while !self.due[1].is_empty() {
                self.follow_cases()?;
                self.follow_equations()?;
            }
            fallback.into_iter().for_each(|&var| self.learn(var, State::Known));
        }
        Ok(())
    }

    /// Does nothing for one that is known already.
    fn learn(&mut self, var: VarId, state: State) {
        if matches!(self.states[var.index()], State::Rigid | State::Known) {
            return;
        }
        self.states[var.index()] = state;
        for &at in self.by_variable.get(var.index()) {
            let equation = &mut self.equations[at as usize];
            equation.unknowns -= 1;
            if equation.unknowns == 1 {
                self.due[usize::from(!equation.exemptions.is_empty())].push(at);
            }
        }
    }

    /// Each is the common point while it counts, and otherwise its own least value.
    fn merge(&mut self, group: &[(ExprId, VarId)]) -> Result<(), ModelError> {
        let model = self.substitution.edit();
        let ends = |var: VarId| model.domain(var).bounds().expect("a domain has a value");
        let all = Vec::from_iter(group.iter().map(|it| ends(it.1)));
        let (lo, hi) = all.iter().fold(all[0], |a, b| (a.0.min(b.0), a.1.max(b.1)));
        let common = model.new_variable(IntSet::interval(lo, hi))?;
        let mut preimage = model.push(Node::Constant(lo))?;
        for (&(counts, var), (least, _)) in group.iter().zip(all) {
            let least = model.push(Node::Constant(least))?;
            let body = model.push(Node::IfThenElse([counts, model.expr_of(common), least]))?;
            preimage = model.push(Node::IfThenElse([counts, model.expr_of(var), preimage]))?;
            self.replacements.insert(var, (body, None));
        }
        self.substitution.preimages.push((common, preimage));
        group.iter().for_each(|it| self.learn(it.1, State::Known));
        Ok(())
    }

    /// The equation's one unknown, if it can be solved for, and the position of its term.
    fn unknown(&self, at: u32) -> Option<(VarId, usize)> {
        let (model, terms) = (&*self.substitution.model, &self.equations[at as usize].terms);
        terms.iter().enumerate().find_map(|(position, &(weight, term))| {
            let var = variable(model, term).filter(|_| weight.abs() == 1)?;
            matches!(self.states[var.index()], State::Unknown | State::Reserved)
                .then_some((var, position))
        })
    }

    fn solved(&mut self, at: u32, position: usize) -> Result<ExprId, ModelError> {
        let Equation { terms, constant, .. } = &self.equations[at as usize];
        let others = terms.iter().enumerate().filter(|it| it.0 != position);
        let sign = -terms[position].0;
        let terms = others.map(|(_, &(weight, term))| (sign * weight, term)).collect();
        self.substitution.edit().push(Node::Linear { terms, constant: sign * constant })
    }

    fn follow_equations(&mut self) -> Result<(), ModelError> {
        while let Some(at) = self.due[0].pop() {
            let Some((var, position)) = self.unknown(at) else { continue };
            let (model, equation) = (&*self.substitution.model, &self.equations[at as usize]);
            let is_rigid = matches!(equation.terms[..], [a, b] if a.0 == -b.0)
                && variable(model, equation.terms[1 - position].1)
                    .is_some_and(|other| self.states[other.index()] == State::Rigid);
            if is_rigid || self.states[var.index()] == State::Unknown {
                let constraint = Some(equation.constraint);
                let body = self.solved(at, position)?;
                self.replacements.insert(var, (body, constraint));
                self.learn(var, if is_rigid { State::Rigid } else { State::Known });
            }
        }
        Ok(())
    }

    /// All at once, so that like cases are found together. Where none applies, it is its least.
    fn follow_cases(&mut self) -> Result<(), ModelError> {
        let due = std::mem::take(&mut self.due[1]);
        let mut cases =
            Vec::from_iter(due.into_iter().filter_map(|at| Some((self.unknown(at)?, at))));
        cases.sort_unstable();
        for alike in cases.chunk_by(|a, b| a.0.0 == b.0.0) {
            let (var, model) = (alike[0].0.0, self.substitution.edit());
            let mut body = model.push(Node::Constant(model.domain(var).nearest(i128::MIN)))?;
            for &((_, position), at) in alike {
                let (value, model) = (self.solved(at, position)?, self.substitution.edit());
                let exemptions = self.equations[at as usize].exemptions[..].into();
                let is_exempt = model.push(Node::Any(exemptions))?;
                body = model.push(Node::IfThenElse([is_exempt, body, value]))?;
            }
            self.replacements.insert(var, (body, None));
            self.learn(var, State::Known);
        }
        Ok(())
    }
}
