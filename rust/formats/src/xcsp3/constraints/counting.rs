//! `<sum>`, `<count>`, `<nValues>` and `<cardinality>`.

use std::sync::Arc;

use arcwise_core::model::{ExprId, Global, IntSet, Node, Relation};

use crate::error::Read;
use crate::xcsp3::builder::{Builder, NODE};
use crate::xcsp3::condition::Condition;
use crate::xcsp3::item::Item;
use crate::xcsp3::xml::Tag;

impl Builder<'_> {
    /// Each item times its coefficient, which may be a variable.
    pub fn weighted(&mut self, items: Vec<Item>, coeffs: Option<&Tag>) -> Read<Vec<(i64, Item)>> {
        let Some(coeffs) = coeffs else { return Ok(items.into_iter().map(|it| (1, it)).collect()) };
        let coeffs = self.items(coeffs)?;
        self.require_count("coefficients", items.len(), coeffs.len())?;
        coeffs.into_iter().zip(items).map(|(coeff, item)| self.term(coeff, item)).collect()
    }

    pub(super) fn dot(&mut self, list: &Tag, coeffs: Option<&Tag>) -> Read<ExprId> {
        let items = self.items(list)?;
        let terms = self.weighted(items, coeffs)?;
        let sum = self.sum(terms)?;
        self.expr(sum)
    }

    pub(super) fn weighted_sum(&mut self, tag: &Tag) -> Read {
        let sum = self.dot(tag.child("list")?, tag.optional("coeffs"))?;
        self.constrain(sum, tag)
    }

    pub(super) fn count(&mut self, tag: &Tag) -> Read {
        let (items, values) = (self.list(tag.child("list")?)?, self.items(tag.child("values")?)?);
        let count = if let [value @ (Item::Int(_) | Item::Expr(_))] = &values[..] {
            let value = self.expr(value.clone())?;
            self.occurrences(&items, value)?
        } else {
            let is_counted = self.membership(values)?;
            let counted = self.each(items, |this, item| this.test(item, &is_counted))?;
            self.total(counted)?
        };
        self.constrain(count, tag)
    }

    fn membership(&mut self, values: Vec<Item>) -> Read<Condition> {
        Ok(if values.iter().all(|value| matches!(value, Item::Int(_) | Item::Set(_))) {
            Condition::In(Arc::new(self.union(&values)?))
        } else {
            Condition::Among(self.each(values, Self::expr)?, true)
        })
    }

    pub(super) fn n_values(&mut self, tag: &Tag) -> Read {
        let items = self.list(tag.child("list")?)?;
        let count = self.count_values(items, tag.optional("except"))?;
        self.constrain(count, tag)
    }

    /// The exceptions join the items, so that each counts exactly once and can be taken off.
    pub(super) fn count_values(
        &mut self,
        mut items: Vec<ExprId>,
        except: Option<&Tag>,
    ) -> Read<ExprId> {
        let except = except.map_or(Ok(IntSet::default()), |except| self.set(except))?;
        self.foresee(except.len() as usize, 2 * NODE)?;
        items.extend(self.each(except.values(), Self::constant)?);
        let count = self.push(Node::NValues(items.into()))?;
        self.shifted(count, -(except.len() as i64))
    }

    pub(super) fn cardinality(&mut self, tag: &Tag) -> Read {
        let (items, listed) = (self.list(tag.child("list")?)?, tag.child("values")?);
        let (values, occurs) = (self.items(listed)?, self.items(tag.child("occurs")?)?);
        self.require_count("<occurs>", values.len(), occurs.len())?;
        if listed.setting("closed", false)? {
            let is_listed = self.membership(values.clone())?;
            items.iter().try_for_each(|&item| self.enforce(item, &is_listed))?;
        }
        let mut limits = Vec::new();
        for times in occurs {
            limits.extend(if let Item::Set(_) = times {
                let (least, most) = self.interval(&times)?;
                [self.constant(least)?, self.constant(most)?]
            } else {
                [self.expr(times)?; 2]
            });
        }
        let values = self.each(values, Self::expr)?;
        let fixed: Arc<[i64]> = values.iter().filter_map(|&value| self.fixed(value)).collect();
        if fixed.iter().copied().collect::<IntSet>().len() == values.len() as u64 {
            return self
                .post_global(Global::Cardinality { values: fixed }, [items, limits].concat());
        }
        self.foresee(values.len(), items.len())?;
        for (value, limits) in values.into_iter().zip(limits.chunks(2)) {
            let count = self.occurrences(&items, value)?;
            if limits[0] == limits[1] {
                self.post(Node::Compare(Relation::Eq, [count, limits[0]]))?;
            } else {
                self.post(Node::Compare(Relation::Ge, [count, limits[0]]))?;
                self.post(Node::Compare(Relation::Le, [count, limits[1]]))?;
            }
        }
        Ok(())
    }

    /// The ends of an interval or of a single constant.
    pub(super) fn interval(&self, item: &Item) -> Read<(i64, i64)> {
        match item {
            Item::Set(set) if set.intervals().len() <= 1 => Ok(set.bounds().unwrap_or((1, 0))),
            Item::Set(_) => Err(self.fault("expected an interval, found a set with gaps")),
            _ => self.int(item).map(|value| (value, value)),
        }
    }
}
