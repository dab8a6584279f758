//! Finds the results of look-ups and tables that the rest of the model only adds up or compares.
//! Nothing would notice the loss of a value between their bounds.

use super::usage::Readers;
use super::{Compiler, Lowered, kernel_var};
use crate::base::Technique;
use crate::kernel::View;
use crate::model::{ExprId, Model, Node, Relation, Rows, VarId};

/// Sorting more rows would hold up a limit.
const MOST_ROWS: usize = 1 << 18;

fn is_long_sum(model: &Model, expr: ExprId) -> bool {
    matches!(model.node(expr), Node::Linear { terms, .. } if terms.len() > 1)
}

impl Compiler<'_> {
    /// `named` are the expressions that the search may branch on.
    pub fn find_readers(&mut self, named: &[ExprId]) -> Lowered {
        let model = self.model;
        let has_rows = |expr| matches!(model.node(expr), Node::Table { .. } | Node::Element(_));
        if !model.exprs().any(has_rows) {
            return Ok(());
        }
        let mut readers = vec![Readers::default(); model.exprs().len()];
        named.iter().for_each(|expr| readers[expr.index()].exact = u8::MAX);
        for expr in model.exprs() {
            self.spend(2)?;
            let is_by_bounds = match *model.node(expr) {
                Node::Compare(Relation::Eq | Relation::Ne, sides) => {
                    sides.iter().any(|&side| is_long_sum(model, side))
                }
                Node::Compare(..) | Node::Min(_) | Node::Max(_) => true,
                _ => is_long_sum(model, expr),
            };
            model.node(expr).for_each_operand(|operand| {
                let Readers { exact, by_bounds } = &mut readers[operand.index()];
                *exact = exact.saturating_add((!is_by_bounds).into());
                *by_bounds |= is_by_bounds;
            });
        }
        let is_price = |var: &VarId| {
            let Readers { exact, by_bounds } = readers[model.expr_of(*var).index()];
            exact == 1 && by_bounds
        };
        self.prices.extend(model.variables().filter(is_price).map(|var| kernel_var(var.index())));
        self.readers = readers;
        Ok(())
    }

    /// Notes whether a look-up's own variable is a price.
    pub fn note_result(&mut self, expr: ExprId, result: View) {
        if self.readers.get(expr.index()).is_some_and(|it| it.exact == 0 && it.by_bounds) {
            self.prices.insert(result.var());
            self.kernel.cx.budget.fire(Technique::Prices);
        }
    }

    /// The position of a price among a table's columns; of several, the one with the most values.
    pub fn price_among(&self, views: &[View], rows: &Rows) -> Option<usize> {
        let size = |view: &View| self.kernel.cx.size(view.var());
        let at = (0..views.len())
            .filter(|&at| self.prices.contains(&views[at].var()))
            .max_by_key(|&at| size(&views[at]))?;
        let others = views.iter().filter(|it| it.var() != views[at].var());
        let suits = rows.len() <= MOST_ROWS
            && size(&views[at]) > 2
            && others.clone().count() == views.len() - 1
            && others.clone().any(|it| size(it) > 1)
            && rows.iter().all(|row| row[at] != Rows::ANY);
        suits.then_some(at)
    }
}
