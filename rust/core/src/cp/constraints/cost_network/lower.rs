//! Finds an objective that is a sum or a product of functions of a few small variables each, and
//! tabulates those for [`CostNetwork`].

use std::collections::BTreeMap;

use super::soft_arcs::{Choice, CostNetwork, CostTable, Limit, MOST_COST, log2};
use crate::base::Technique;
use crate::cp::compile::{Compiler, Lowered, kernel_var};
use crate::cp::constraints::linear::Term;
use crate::kernel::{Origin, View};
use crate::model::{Evaluator, ExprId, Node, Objective, Operator, Sense, VarId};

const MOST_TERMS: usize = 1 << 12;
const MOST_VALUES: u64 = 64;
const MOST_TUPLES: u64 = 1 << 12;
/// For all tables together: their tuples, and the work of finding and filling them.
const MOST_TOTAL_TUPLES: u64 = 1 << 17;
const MOST_WORK: u64 = 1 << 23;
/// Costs are scaled up by this, so that parts of one can move.
const FINEST: i64 = 256;
const FEWEST_TABLES: usize = 3;

/// By scope, the cost of each tuple.
type Tables = BTreeMap<Vec<VarId>, Vec<i128>>;

impl Compiler<'_> {
    /// `view` is the objective's value.
    pub fn post_cost_network(&mut self, objective: Objective, view: View) -> Lowered {
        if self.model.calls_out() {
            return Ok(());
        }
        match self.factors_of(objective.expr).filter(|_| objective.sense == Sense::Maximize) {
            Some(factors) => self.post_product_network(&factors, view),
            None if objective.sense == Sense::Maximize => {
                self.post_sum_network(objective.expr, -1, -view)
            }
            None => self.post_sum_network(objective.expr, 1, view),
        }
    }

    fn post_sum_network(&mut self, objective: ExprId, sign: i64, cost: View) -> Lowered {
        let Some((terms, constant)) = self.terms_of(objective, sign) else { return Ok(()) };
        let Some(scopes) = self.small_scopes(terms.iter().map(|term| term.1))? else {
            return Ok(());
        };
        if 3 * scopes.iter().flatten().filter(|scope| scope.len() > 1).count() < terms.len() {
            return Ok(());
        }
        let others = terms.iter().zip(&scopes).filter(|(_, scope)| scope.is_none());
        let (mut rest, _) = self.flatten(&others.map(|(&term, _)| term).collect::<Vec<_>>());
        rest.normalise(&self.kernel.cx);
        let mut tables = Tables::new();
        for (&(weight, expr), scope) in terms.iter().zip(scopes) {
            let Some(scope) = scope else { continue };
            self.add_table(expr, scope, |value| i128::from(weight) * value, &mut tables)?;
        }
        let narrow = |it: &Term<i128>| {
            Some(Term { weight: i32::try_from(it.weight).ok()?.into(), signed: it.signed })
        };
        let Some(mut terms) = rest.terms.iter().map(narrow).collect::<Option<Vec<_>>>() else {
            return Ok(());
        };
        terms.push(Term { weight: 1, signed: -cost.signed });
        let (floor, range) = lower_to_zero(&mut tables);
        let total = i128::from(cost.offset) - constant - rest.constant - floor;
        if range <= MOST_COST.into() && total.abs() < 1 << 100 {
            let scale = (MOST_COST / range.max(1) as i64).min(FINEST);
            self.post_tables(
                tables,
                scale,
                Limit::Sum { terms, total: total * i128::from(scale), scale },
            );
        }
        Ok(())
    }

    /// The logarithms are rounded so as never to rule out too much.
    fn post_product_network(&mut self, factors: &[ExprId], product: View) -> Lowered {
        let scopes = self.small_scopes(factors.iter().copied())?;
        let Some(scopes) = scopes.and_then(|all| all.into_iter().collect::<Option<Vec<_>>>())
        else {
            return Ok(());
        };
        let cost =
            |value| i128::from(if value > 0 { -log2(value as i64) - 2 } else { log2(i64::MAX) });
        let mut tables = Tables::new();
        for (&factor, scope) in factors.iter().zip(scopes) {
            self.add_table(factor, scope, cost, &mut tables)?;
        }
        let (floor, range) = lower_to_zero(&mut tables);
        if range <= MOST_COST.into() {
            self.post_tables(tables, 1, Limit::Product { product, total: -floor });
        }
        Ok(())
    }

    /// Those of a product of several, none of which can be negative.
    fn factors_of(&self, product: ExprId) -> Option<Vec<ExprId>> {
        let (mut unread, mut factors) = (vec![product], Vec::new());
        for _ in 0..2 * MOST_TERMS {
            let Some(expr) = unread.pop() else { return (factors.len() > 2).then_some(factors) };
            match self.model.node(expr) {
                Node::Arithmetic(Operator::Product, operands) => unread.extend(operands),
                _ if self.model.range(expr).lo >= 0 => factors.push(expr),
                _ => return None,
            }
        }
        None
    }

    /// `sign · sum` as weighted expressions that are no sums, and a constant.
    fn terms_of(&self, sum: ExprId, sign: i64) -> Option<(Vec<(i64, ExprId)>, i128)> {
        let (mut unread, mut terms, mut total) = (vec![(sign, sum)], Vec::new(), 0);
        for _ in 0..2 * MOST_TERMS {
            let Some((scale, expr)) = unread.pop() else { return Some((terms, total)) };
            let Node::Linear { terms: parts, constant } = self.model.node(expr) else {
                terms.push((scale, expr));
                continue;
            };
            total += i128::from(scale.checked_mul(*constant)?);
            if unread.len() + parts.len() > MOST_TERMS {
                break;
            }
            for &(weight, part) in parts {
                unread.push((scale.checked_mul(weight)?, part));
            }
        }
        None
    }

    /// The scope of each expression that is worth a table; `None` if those are too much.
    fn small_scopes(
        &mut self,
        exprs: impl Iterator<Item = ExprId>,
    ) -> Lowered<Option<Vec<Option<Vec<VarId>>>>> {
        let mut scopes = Vec::new();
        let (mut total_tuples, mut work) = (0, 0);
        for expr in exprs {
            let size = self.walker.exprs_under(self.model, expr).len();
            self.spend(8 * size)?;
            let scope = self.walker.scope(self.model, expr);
            let sizes = scope.iter().map(|var| self.kernel.cx.size(kernel_var(var.index())));
            let tuples = sizes.clone().fold(1, u64::saturating_mul);
            let is_small =
                scope.len() <= 3 && sizes.max() <= Some(MOST_VALUES) && tuples <= MOST_TUPLES;
            total_tuples += if is_small { tuples } else { 0 };
            work += 8 * size as u64 + if is_small { tuples * size.min(16) as u64 } else { 0 };
            if work > MOST_WORK || total_tuples > MOST_TOTAL_TUPLES {
                return Ok(None);
            }
            scopes.push(is_small.then_some(scope));
        }
        Ok(Some(scopes))
    }

    fn values_left(&self, var: VarId) -> Vec<i64> {
        self.kernel.cx.values(kernel_var(var.index()).view()).collect()
    }

    fn add_table(
        &mut self,
        expr: ExprId,
        scope: Vec<VarId>,
        cost: impl Fn(i128) -> i128,
        tables: &mut Tables,
    ) -> Lowered {
        let variables: Vec<_> =
            scope.iter().map(|&var| (var, self.model.domain(var).clone())).collect();
        let part = self.model.restate(&variables, [expr], &mut self.walker);
        let domains: Vec<Vec<i64>> = scope.iter().map(|&var| self.values_left(var)).collect();
        let (mut evaluator, mut assignment) = (Evaluator::default(), vec![0; scope.len()]);
        let root = part.constraints()[0];
        let varying: Vec<_> =
            part.exprs().filter(|&it| !matches!(part.node(it), Node::Constant(_))).collect();
        let mut costs = Vec::new();
        for tuple in 0..domains.iter().map(Vec::len).product() {
            self.spend(4 * varying.len())?;
            assignment.iter_mut().zip(&domains).rfold(tuple, |rest, (value, domain)| {
                *value = domain[rest % domain.len()];
                rest / domain.len()
            });
            if tuple == 0 {
                evaluator.evaluate(&part, &assignment);
            }
            evaluator.evaluate_only(&part, varying.iter().copied(), &assignment);
            costs.push(evaluator.value(root).map(&cost));
        }
        // No solution has a tuple on which it is undefined, so any cost will do.
        let worst = costs.iter().flatten().copied().max().unwrap_or(0);
        let table = tables.entry(scope).or_insert_with(|| vec![0; costs.len()]);
        table.iter_mut().zip(costs).for_each(|(sum, cost)| *sum += cost.unwrap_or(worst));
        Ok(())
    }

    fn post_tables(&mut self, tables: Tables, scale: i64, limit: Limit) {
        let mut vars: Vec<VarId> = tables.keys().flatten().copied().collect();
        vars.sort_unstable();
        vars.dedup();
        let choice = |&var: &VarId| {
            let values = self.values_left(var);
            Choice { var: kernel_var(var.index()), costs: vec![0; values.len()], values }
        };
        let (mut choices, mut wide): (Vec<_>, _) = (vars.iter().map(choice).collect(), Vec::new());
        for (scope, costs) in tables {
            let scope: Vec<_> =
                scope.iter().map(|var| vars.partition_point(|it| it < var)).collect();
            let costs = costs.into_iter().map(|cost| cost as i64 * scale).collect();
            match scope[..] {
                [] => {}
                [only] => choices[only].costs = costs,
                _ => wide.push(CostTable { scope, costs }),
            }
        }
        if wide.len() >= FEWEST_TABLES {
            self.kernel.cx.budget.fire(Technique::CostNetwork);
            self.kernel.add_propagator(CostNetwork::new(choices, wide, limit), Origin::NONE);
        }
    }
}

/// Takes from each table its least cost. Gives the sum of those, and of the greatest that remain.
fn lower_to_zero(tables: &mut Tables) -> (i128, i128) {
    tables.values_mut().fold((0, 0), |(floor, range), costs| {
        let least = costs.iter().copied().min().unwrap_or(0);
        costs.iter_mut().for_each(|cost| *cost -= least);
        (floor + least, range + costs.iter().copied().max().unwrap_or(0))
    })
}
