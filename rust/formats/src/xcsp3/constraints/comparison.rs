//! `<allDifferent>`, `<allEqual>`, `<ordered>`, `<lex>` and `<precedence>`.

use std::sync::Arc;

use arcwise_core::model::{ExprId, Global, Node, Relation};

use crate::error::Read;
use crate::xcsp3::builder::{Builder, NODE};
use crate::xcsp3::functions::chain;
use crate::xcsp3::item::Item;
use crate::xcsp3::items::Matrix;
use crate::xcsp3::operators::Function;
use crate::xcsp3::xml::Tag;

fn has_several_lists(tag: &Tag) -> bool {
    tag.all("list").nth(1).is_some()
}

impl Builder<'_> {
    pub(super) fn all_different(&mut self, tag: &Tag) -> Read {
        let matrix = tag.optional("matrix");
        if matrix.is_none() && has_several_lists(tag) {
            return self.different_lists(tag);
        }
        let except = tag.optional("except").map(|tag| self.set(tag).map(Arc::new)).transpose()?;
        let node = |items| Node::AllDifferent { items, except: except.clone(), strength: None };
        if let Some(matrix) = matrix {
            let matrix = self.matrix(matrix)?;
            let columns = matrix.transposed();
            matrix.rows().chain(columns.rows()).try_for_each(|line| self.post(node(line.into())))
        } else {
            let items = self.list(tag.child_or_self("list")?)?;
            self.post(node(items.into()))
        }
    }

    fn different_lists(&mut self, tag: &Tag) -> Read {
        let lists = self.lists(tag, None)?;
        self.foresee(lists.height() / 2, lists.cells.len() * NODE)?;
        let except = self.excepted_tuples(tag, lists.width)?;
        for (position, list) in lists.rows().enumerate() {
            let exemptions = self.each(except.iter().flat_map(Matrix::rows), |this, tuple| {
                this.agree(list, tuple)
            })?;
            for other in lists.rows().skip(position + 1) {
                let mut ways = self.pairwise(list, Relation::Ne, other)?;
                ways.extend(&exemptions);
                self.post(Node::Any(ways.into()))?;
            }
        }
        Ok(())
    }

    fn equal_lists(&mut self, tag: &Tag) -> Read {
        let lists = self.lists(tag, None)?;
        let Some(except) = self.excepted_tuples(tag, lists.width)? else {
            let columns = lists.transposed();
            return columns.rows().try_for_each(|row| self.post(chain(Relation::Eq, row.into())));
        };
        self.foresee(lists.height() / 2, lists.cells.len() * NODE)?;
        let exempt = self.each(lists.rows(), |this, list| {
            let ways = this.each(except.rows(), |this, tuple| this.agree(list, tuple))?;
            this.any(ways)
        })?;
        for (position, list) in lists.rows().enumerate() {
            for (other, &is_exempt) in lists.rows().zip(&exempt).take(position) {
                let ways = [exempt[position], is_exempt, self.agree(list, other)?];
                self.post(Node::Any(ways.into()))?;
            }
        }
        Ok(())
    }

    fn excepted_tuples(&mut self, tag: &Tag, width: usize) -> Read<Option<Matrix>> {
        let Some(except) = tag.optional("except") else { return Ok(None) };
        let except = self.matrix(except)?;
        self.require_count("values in each exception", width, except.width)?;
        Ok(Some(except))
    }

    fn agree(&mut self, a: &[ExprId], b: &[ExprId]) -> Read<ExprId> {
        let equalities = self.pairwise(a, Relation::Eq, b)?;
        self.all(equalities)
    }

    fn pairwise(&mut self, a: &[ExprId], relation: Relation, b: &[ExprId]) -> Read<Vec<ExprId>> {
        self.each(a.iter().zip(b), |this, (&a, &b)| this.compare(a, relation, b))
    }

    pub(super) fn all_equal(&mut self, tag: &Tag) -> Read {
        if has_several_lists(tag) {
            return self.equal_lists(tag);
        }
        let items = self.list(tag.child_or_self("list")?)?;
        let Some(except) = tag.optional("except") else {
            return self.post(chain(Relation::Eq, items));
        };
        let count = self.count_values(items, Some(except))?;
        let holds = self.compare_to(count, Relation::Le, 1)?;
        self.require(holds)
    }

    fn order(&mut self, tag: &Tag) -> Read<Relation> {
        use Relation::{Ge, Gt, Le, Lt};
        match tag.attribute("case") {
            Some("increasing") => Ok(Le),
            Some("strictlyIncreasing") => Ok(Lt),
            Some("decreasing") => Ok(Ge),
            Some("strictlyDecreasing") => Ok(Gt),
            Some(_) => Err(tag.unsupported_value("case")),
            None => match self.item(tag.child("operator")?)? {
                Item::Operator(Function::Compare(order @ (Lt | Le | Ge | Gt))) => Ok(order),
                _ => Err(tag.fault("needs the operator lt, le, ge or gt")),
            },
        }
    }

    pub(super) fn ordered(&mut self, tag: &Tag) -> Read {
        if has_several_lists(tag) || tag.optional("matrix").is_some() {
            return self.lex(tag);
        }
        let (items, order) = (self.list(tag.child_or_self("list")?)?, self.order(tag)?);
        let Some(lengths) = tag.optional("lengths") else { return self.post(chain(order, items)) };
        let lengths = self.items(lengths)?;
        self.require_count("<lengths>", items.len().saturating_sub(1), lengths.len())?;
        for (pair, length) in items.windows(2).zip(lengths) {
            let end = self.sum([(1, Item::Expr(pair[0])), (1, length)])?;
            let end = self.expr(end)?;
            self.post(Node::Compare(order, [end, pair[1]]))?;
        }
        Ok(())
    }

    pub(super) fn lex(&mut self, tag: &Tag) -> Read {
        let order = self.order(tag)?;
        if let Some(matrix) = tag.optional("matrix") {
            let matrix = self.matrix(matrix)?;
            self.order_rows(&matrix, order)?;
            self.order_rows(&matrix.transposed(), order)
        } else {
            let lists = self.lists(tag, tag.optional("limit"))?;
            self.order_rows(&lists, order)
        }
    }

    fn order_rows(&mut self, matrix: &Matrix, order: Relation) -> Read {
        let strict = matches!(order, Relation::Lt | Relation::Gt);
        matrix.rows().zip(matrix.rows().skip(1)).try_for_each(|(a, b)| {
            let pair = if matches!(order, Relation::Lt | Relation::Le) { [a, b] } else { [b, a] };
            self.post_global(Global::LexLess { strict }, pair.concat())
        })
    }

    pub(super) fn precedence(&mut self, tag: &Tag) -> Read {
        let items = self.list(tag.child_or_self("list")?)?;
        let listed = tag.optional("values");
        let values = match listed {
            Some(listed) => self.ints(listed)?,
            None => self.values_of(tag, &items)?,
        };
        let is_covered = listed.unwrap_or(tag).setting("covered", false)?;
        if let Some(&last) = values.last().filter(|_| is_covered) {
            let last = self.constant(last)?;
            let occurs = self.is_among(last, &items)?;
            self.require(occurs)?;
        }
        self.post_global(Global::ValuePrecede { values: values.into() }, items)
    }

    /// The values of the variables' domains in order, as far as so many variables can reach.
    fn values_of(&mut self, tag: &Tag, variables: &[ExprId]) -> Read<Vec<i64>> {
        let domains = variables.iter().map(|&item| self.domain_of(item).cloned().map(Item::Set));
        let domains: Option<Vec<_>> = domains.collect();
        let union = self.union(&domains.ok_or_else(|| tag.fault("needs <values>"))?)?;
        let values: Vec<_> = union.values().take(variables.len()).collect();
        if let Some(&last) = values.last().filter(|_| union.len() > values.len() as u64) {
            for &variable in variables {
                let is_reachable = self.compare_to(variable, Relation::Le, last)?;
                self.require(is_reachable)?;
            }
        }
        Ok(values)
    }
}
