//! `<binPacking>` and `<knapsack>`.

use arcwise_core::model::{ExprId, Global, Node, Relation};

use crate::error::Read;
use crate::xcsp3::builder::{Builder, NODE};
use crate::xcsp3::condition::Condition;
use crate::xcsp3::xml::Tag;

/// With more possible bins than this for each item, the bins are not listed.
const BINS_PER_ITEM: i128 = 16;

struct Packing {
    bins: Vec<ExprId>,
    sizes: Vec<i64>,
}

impl Builder<'_> {
    pub(super) fn bin_packing(&mut self, tag: &Tag) -> Read {
        let (bins, sizes) = (self.list(tag.child("list")?)?, self.ints(tag.child("sizes")?)?);
        self.require_count("<sizes>", bins.len(), sizes.len())?;
        if sizes.iter().any(|&size| size < 0) {
            return Err(tag.fault("has a negative size"));
        }
        let packing = Packing { bins, sizes };
        let Some(each) = ["limits", "loads", "conditions"].iter().find_map(|it| tag.optional(it))
        else {
            let condition = self.condition(tag.child("condition")?)?;
            return self.pack_alike(packing, &condition);
        };
        let mut conditions = Vec::new();
        for item in self.items(each)? {
            conditions.push(match each.name {
                "limits" => Condition::Compare(Relation::Le, self.expr(item)?),
                "loads" => Condition::Compare(Relation::Eq, self.expr(item)?),
                _ => self.condition_from(&item)?,
            });
        }
        let first = i64::from(each.setting("startIndex", 0i32)?);
        let mut limits = Vec::new();
        for (condition, bin) in conditions.iter().zip(first..) {
            limits.extend(match (condition, self.ceiling(condition)?) {
                (_, Some(most)) => [self.constant(0)?, most],
                (Condition::Compare(Relation::Eq, load), _) => [*load; 2],
                _ => {
                    let bin = self.constant(bin)?;
                    let load = self.load(&packing, bin)?;
                    self.enforce(load, condition)?;
                    [load; 2]
                }
            });
        }
        self.pack(packing, first, limits)
    }

    /// One condition for all bins, which spares those that hold no item.
    fn pack_alike(&mut self, packing: Packing, condition: &Condition) -> Read {
        let ranges = packing.bins.iter().map(|&bin| self.model.range(bin));
        let span = ranges.map(|it| (it.lo, it.hi)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let Some((lo, hi)) = span else { return Ok(()) };
        let are_few = hi - lo < BINS_PER_ITEM * packing.bins.len() as i128
            && packing.bins.iter().all(|&bin| self.model.range(bin).is_narrow());
        let bins = match self.ceiling(condition)? {
            _ if !are_few => packing.bins.clone(),
            Some(most) => {
                let count = (hi - lo + 1) as usize;
                self.foresee(count, 2)?;
                let limits = [self.constant(0)?, most].repeat(count);
                return self.pack(packing, lo as i64, limits);
            }
            None => self.each(lo as i64..=hi as i64, Self::constant)?,
        };
        self.foresee(bins.len(), packing.bins.len() * NODE)?;
        for bin in bins {
            let (load, count) = (self.load(&packing, bin)?, self.occurrences(&packing.bins, bin)?);
            let ways = [self.compare_to(count, Relation::Eq, 0)?, self.test(load, condition)?];
            self.post(Node::Any(ways.into()))?;
        }
        Ok(())
    }

    fn load(&mut self, Packing { bins, sizes }: &Packing, bin: ExprId) -> Read<ExprId> {
        let inside = self.each(bins, |this, &chosen| this.compare(chosen, Relation::Eq, bin))?;
        self.linear(sizes.iter().copied().zip(inside), 0)
    }

    fn pack(&mut self, Packing { bins, sizes }: Packing, first: i64, limits: Vec<ExprId>) -> Read {
        let bins = self.each(bins, |this, bin| this.shifted(bin, -first))?;
        self.post_global(Global::BinPacking { sizes: sizes.into() }, [bins, limits].concat())
    }

    pub(super) fn knapsack(&mut self, tag: &Tag) -> Read {
        // In earlier versions of the format the weight had a limit in place of a condition.
        let (on_weight, on_profit) = match tag.optional("limit") {
            Some(limit) if !limit.starts_with_tuple() => {
                (Condition::Compare(Relation::Le, self.operand(limit)?), tag.optional("condition"))
            }
            Some(limit) => (self.condition(limit)?, tag.optional("condition")),
            None => (self.condition(tag.child("condition")?)?, tag.all("condition").nth(1)),
        };
        let on_profit = on_profit.ok_or_else(|| tag.fault("needs a <condition> on the profit"))?;
        for (coeffs, condition) in [("weights", on_weight), ("profits", self.condition(on_profit)?)]
        {
            let total = self.dot(tag.child("list")?, Some(tag.child(coeffs)?))?;
            self.enforce(total, &condition)?;
        }
        Ok(())
    }
}
