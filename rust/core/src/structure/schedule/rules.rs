//! Reads each constraint and each term of the objective as facts, usages and prices.

use std::ops::Range;

use super::project::Resource;
use super::spans::Spans;
use super::usage::{self, Demand, Usage};
use crate::base::{Budget, Stopped};
use crate::model::{ExprId, Function, Global, Node, Relation, Task, VALUE_LIMIT, VarId, halves};
use crate::structure::cases::{Atom, Cases, Claim, Conditions, Fact, Gap, Opaque};
use crate::structure::rows::{conjuncts, variable};

pub enum Effect {
    Constraint,
    /// The usages are those of this resource.
    Resource(Resource),
    /// The cost is the weight times this point, or times the ceiling if that is less.
    Milestone {
        point: VarId,
        ceiling: i64,
    },
    Prices(Vec<(Conditions, i64)>),
    /// The usages are those of some machine.
    Changeovers,
}

pub struct Rule {
    pub expr: ExprId,
    /// For a term of the objective.
    pub weight: Option<i64>,
    /// `None` if it has not been understood.
    pub effect: Option<Effect>,
    /// Whether the effect is all that it says.
    pub is_exact: bool,
    pub facts: Range<usize>,
    pub usages: Range<usize>,
}

#[derive(Default)]
pub struct Rules {
    pub list: Vec<Rule>,
    pub facts: Vec<Fact>,
    pub usages: Vec<Usage>,
    pub spans: Spans,
}

impl Rules {
    pub fn read(
        cases: &mut Cases,
        costs: &[(i64, ExprId)],
        budget: &mut Budget,
    ) -> Result<Self, Stopped> {
        let (mut rules, model) = (Self::default(), cases.model);
        let is_strip = |expr: &ExprId| matches!(model.node(*expr), Node::Global(global, _) if matches!(**global, Global::NoOverlap2d));
        let (strips, others): (Vec<_>, Vec<_>) = conjuncts(model).into_iter().partition(is_strip);
        let weighted = costs.iter().map(|&(weight, term)| (term, Some(weight)));
        let unweighted = |all: Vec<ExprId>| all.into_iter().map(|expr| (expr, None));
        for (expr, weight) in unweighted(others).chain(weighted).chain(unweighted(strips)) {
            let (facts, usages, work) = (rules.facts.len(), rules.usages.len(), cases.work);
            cases.allow(0);
            let read = match weight {
                Some(weight) => rules.read_cost(cases, weight, expr).map(|effect| (effect, true)),
                None => rules.read_constraint(cases, expr),
            };
            if read.is_err() {
                rules.facts.truncate(facts);
                rules.usages.truncate(usages);
            }
            let (facts, usages) = (facts..rules.facts.len(), usages..rules.usages.len());
            let (effect, is_exact) = read.map_or((None, false), |it| (Some(it.0), it.1));
            rules.list.push(Rule { expr, weight, effect, is_exact, facts, usages });
            budget.spend(16 + 2 * (cases.work - work))?;
        }
        Ok(rules)
    }

    fn read_constraint(
        &mut self,
        cases: &mut Cases,
        expr: ExprId,
    ) -> Result<(Effect, bool), Opaque> {
        let Node::Global(global, operands) = cases.model.node(expr) else {
            return cases.require(expr, true, &mut self.facts).and(Ok((Effect::Constraint, true)));
        };
        let axis = match **global {
            Global::Open { .. } => {
                return cases
                    .require(expr, true, &mut self.facts)
                    .and(Ok((Effect::Constraint, true)));
            }
            Global::NoOverlap2d => self.time_axis(cases, operands),
            _ => 0,
        };
        let first = self.usages.len();
        let (resource, is_exact) =
            usage::read(cases, expr, axis, (&mut self.usages, &mut self.facts, &mut self.spans))?;
        // No task ends before it starts.
        for usage in &self.usages[first..] {
            let Some((until, end)) = usage.until else { continue };
            let claim = match (usage.from, until) {
                ((Some(Atom::Finish { .. }), _), _) => return Err(Opaque),
                ((from, start), Some(Atom::Point(to))) if from != until => {
                    Claim::Gap(Gap { from, to: Some(to), lag: start - end })
                }
                ((from, _), _) if from.map(Atom::point) != until.map(Atom::point) => {
                    return Err(Opaque);
                }
                ((_, start), _) if start > end => Claim::Never,
                _ => continue,
            };
            self.facts.push(Fact { when: usage.when, claim });
        }
        Ok((Effect::Resource(resource), is_exact))
    }

    /// The axis whose starts are linked to more other points, or else the longer one.
    fn time_axis(&self, cases: &Cases, operands: &[ExprId]) -> usize {
        let mut is_linked = vec![false; cases.bounds.len()];
        for fact in &self.facts {
            if let Claim::Gap(Gap { from: Some(from), to: Some(to), .. }) = fact.claim {
                (is_linked[from.point().index()], is_linked[to.index()]) = (true, true);
            }
        }
        let merit = |operands: &[ExprId]| {
            let starts =
                Task::list(operands).into_iter().filter_map(|it| variable(cases.model, it.start));
            starts.fold((0, 0), |(linked, span), start| {
                let (lo, hi) = cases.bounds[start.index()];
                (linked + usize::from(is_linked[start.index()]), span.max(hi - lo))
            })
        };
        let (first, second) = halves(operands);
        usize::from(merit(second) >= merit(first))
    }

    fn read_cost(
        &mut self,
        cases: &mut Cases,
        weight: i64,
        term: ExprId,
    ) -> Result<Effect, Opaque> {
        let model = cases.model;
        if let Node::Function(function, operands) = model.node(term)
            && let Function::Changeovers(_) = **function
        {
            cases.allow(4 * operands.len());
            for (position, task) in Task::list(operands).into_iter().enumerate() {
                let demand = Demand { task, amount: None, is_event: false };
                usage::read_demand(cases, &demand, position, &mut self.usages)?;
            }
            return Ok(Effect::Changeovers);
        } else if let Ok(prices) = prices(cases, weight, term) {
            return Ok(Effect::Prices(prices));
        } else if let Some(point) = variable(model, term).filter(|_| weight > 0) {
            return Ok(Effect::Milestone { point, ceiling: i64::MAX });
        }
        cases.allow(0);
        let range = Some(model.range(term)).filter(|range| range.is_narrow()).ok_or(Opaque)?;
        let (terms, constant, least, ceiling) = match excess(cases, term).filter(|_| weight > 0) {
            Some((terms, constant)) => (terms.into(), constant, 0, 1),
            None => (
                vec![(weight.signum(), term)],
                0,
                if weight > 0 { range.lo } else { -range.hi },
                i64::MAX,
            ),
        };
        let point = cases.new_point(least as i64, VALUE_LIMIT);
        let difference = |cases: &mut Cases| {
            let mut sum = cases.sum(&terms)?;
            sum.add_constant(1, constant).and(sum.add_atom(-1, Atom::Point(point))).and(Ok(sum))
        };
        cases.each(&difference, &mut |cases, sum| {
            cases.at_most_zero(sum.ok_or(Opaque)?, &mut self.facts)
        })?;
        Ok(Effect::Milestone { point, ceiling })
    }
}

fn prices(cases: &mut Cases, weight: i64, term: ExprId) -> Result<Vec<(Conditions, i64)>, Opaque> {
    let mut prices = Vec::new();
    cases.prices(weight, term, &mut |when, price| {
        prices.push((*when, price));
        Ok(())
    })?;
    Ok(prices)
}

/// For a comparison, a sum that is above zero exactly if it holds.
fn excess(cases: &Cases, mut term: ExprId) -> Option<([(i64, ExprId); 2], i64)> {
    let mut truth = true;
    while let Node::Not(operand) = cases.model.node(term) {
        (term, truth) = (*operand, !truth);
    }
    let Node::Compare(relation, [a, b]) = *cases.model.node(term) else { return None };
    match if truth { relation } else { relation.negated() } {
        Relation::Gt => Some(([(1, a), (-1, b)], 0)),
        Relation::Ge => Some(([(1, a), (-1, b)], 1)),
        Relation::Lt => Some(([(-1, a), (1, b)], 0)),
        Relation::Le => Some(([(-1, a), (1, b)], 1)),
        Relation::Eq | Relation::Ne => None,
    }
}
