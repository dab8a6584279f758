//! The values of a model's variables, and the constraints that their definitions take care of.

use rustc_hash::FxHashSet;

use super::builder::{Builder, Want};
use super::wiring::Sum;
use crate::base::Stopped;
use crate::local::invariants::reading::Reading;
use crate::local::invariants::rule::Rule;
use crate::model::{ExprId, VarId};
use crate::structure::{Definition, Need, Role};

impl<'a> Builder<'a> {
    pub fn variable(&mut self, var: VarId) -> Reading {
        let domain = &self.structure.domains[var.index()];
        match self.structure.roles[var.index()] {
            Role::Fixed => Reading::constant(domain.nearest(0)),
            Role::Decided(decision) => self.wiring.plain(decision + 1),
            Role::Option { decision, position, is_negated } => {
                self.wiring.plain(decision + 1).test(position.into(), position.into(), !is_negated)
            }
            Role::Defined => {
                let wanted = match &self.structure.definitions[&var] {
                    Definition::Equal(need) => self.sum_of(need, 0),
                    &Definition::Least { sign, ref needs } => self.least_allowed(var, sign, needs),
                };
                if self.is_waiting() || self.is_inside(var, self.wiring.span_of_sum(&wanted)) {
                    return self.over_sum(Rule::Total, wanted);
                }
                let domains = &mut self.wiring.network.domains;
                domains.push(domain.clone());
                let rule = Rule::Nearest(domains.len() as u32 - 1);
                self.wiring.over_sum(rule, wanted)
            }
        }
    }

    fn is_inside(&self, var: VarId, (lo, hi): (i128, i128)) -> bool {
        let covers = |&(a, b): &(i64, i64)| i128::from(a) <= lo && hi <= i128::from(b);
        self.structure.domains[var.index()].intervals().iter().any(covers)
    }

    /// The sum that a variable always equals, if there is one.
    pub fn exact_sum(&self, var: VarId) -> Option<&'a Need> {
        let Definition::Equal(need) = self.structure.definitions.get(&var)? else { return None };
        self.is_inside(var, need.bounds(self.model)?).then_some(need)
    }

    /// Without the divisor.
    fn sum_of(&mut self, need: &Need, offset: i128) -> Sum {
        self.flatten(&need.terms, need.constant + offset).unwrap_or_else(|| {
            let mut sum = Sum { terms: Vec::new(), constant: need.constant + offset };
            for &(weight, term) in &need.terms {
                let value = self.need(Want::Value(term));
                self.wiring.add(&mut sum, weight, value);
            }
            sum
        })
    }

    /// The least and the greatest value of a variable times the sign.
    fn signed_bounds(&self, var: VarId, sign: i64) -> (i64, i64) {
        let (lo, hi) = self.structure.domains[var.index()].bounds().expect("it has values");
        if sign > 0 { (lo, hi) } else { (-hi, -lo) }
    }

    fn least_allowed(&mut self, var: VarId, sign: i64, needs: &[Need]) -> Sum {
        let (lo, hi) = self.signed_bounds(var, sign);
        let mut excess = |need: &Need| {
            let sum = self.sum_of(need, -i128::from(lo) * i128::from(need.divisor));
            self.over_sum(Rule::Excess, sum)
        };
        let excesses: Vec<Reading> = needs.iter().map(&mut excess).collect();
        let rise = if hi == lo + 1 {
            let total = self.total(excesses);
            self.wiring.test(total, 0, 0, false)
        } else {
            self.greatest(excesses)
        };
        let mut sum = Sum { terms: Vec::new(), constant: (sign * lo).into() };
        self.wiring.add(&mut sum, sign, rise);
        sum
    }

    /// The constraints that need no invariant, since the variables that they define meet them.
    pub fn meet_definitions(&mut self) -> Result<FxHashSet<ExprId>, Stopped> {
        let (mut met, mut unmet) = (Vec::new(), FxHashSet::default());
        for var in
            self.model.variables().filter(|it| self.structure.roles[it.index()] == Role::Defined)
        {
            let definition = &self.structure.definitions[&var];
            for need in definition.needs() {
                self.budget.spend(8 + 4 * need.terms.len())?;
                let is_met = match *definition {
                    Definition::Equal(_) => self.exact_sum(var).is_some(),
                    Definition::Least { sign, .. } => {
                        let most =
                            i128::from(self.signed_bounds(var, sign).1) * i128::from(need.divisor);
                        need.bounds(self.model).is_some_and(|(_, hi)| hi <= most)
                    }
                };
                match is_met && need.is_total(self.model) {
                    true => {
                        met.push((need.constraint, matches!(definition, Definition::Least { .. })))
                    }
                    false => drop(unmet.insert(need.constraint)),
                }
            }
        }
        // An equation with two slacks takes both.
        let rows = self.structure.rows.list.iter();
        let equations: FxHashSet<ExprId> =
            rows.filter(|row| row.lo == row.hi).map(|row| row.constraint).collect();
        met.sort_unstable();
        let is_whole = |alike: &&[(ExprId, bool)]| {
            let (constraint, is_slack) = alike[0];
            !unmet.contains(&constraint)
                && (alike.len() == 2 || !is_slack || !equations.contains(&constraint))
        };
        Ok(met.chunk_by(|a, b| a.0 == b.0).filter(is_whole).map(|alike| alike[0].0).collect())
    }
}
