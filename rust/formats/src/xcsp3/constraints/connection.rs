//! The constraints on positions in a list: the extrema, `<element>`, `<channel>` and `<circuit>`.

use std::sync::Arc;

use arcwise_core::model::{Element, ExprId, Global, IntSet, Keys, Node, Relation};

use crate::error::Read;
use crate::xcsp3::builder::Builder;
use crate::xcsp3::condition::Condition;
use crate::xcsp3::functions::chain;
use crate::xcsp3::xml::Tag;

/// Which of several positions that qualify is meant.
#[derive(Clone, Copy, PartialEq)]
enum Rank {
    Any,
    First,
    Last,
}

impl Rank {
    fn of(tag: &Tag) -> Read<Self> {
        match tag.attribute("rank") {
            None | Some("any") => Ok(Self::Any),
            Some("first") => Ok(Self::First),
            Some("last") => Ok(Self::Last),
            Some(_) => Err(tag.unsupported_value("rank")),
        }
    }
}

fn extreme(tag: &Tag, items: &[ExprId]) -> Node {
    if tag.name.starts_with("min") { Node::Min(items.into()) } else { Node::Max(items.into()) }
}

fn ends_with_single_index(tag: &Tag) -> bool {
    let inner = tag.text().rest().trim_ascii_end().strip_suffix(']');
    let last = inner.and_then(|inner| inner.rsplit('[').next());
    last.is_some_and(|index| index.trim_ascii().parse::<usize>().is_ok())
}

impl Builder<'_> {
    pub(super) fn extremum(&mut self, tag: &Tag) -> Read {
        let list = tag.child("list")?;
        let Some(index) = tag.optional("index") else {
            list.setting("startIndex", 0)?;
            let items = self.list(list)?;
            let value = self.push(extreme(tag, &items))?;
            return self.constrain(value, tag);
        };
        let (items, start) = self.indexed_list(list)?;
        let (value, position) = (self.push(extreme(tag, &items))?, self.operand(index)?);
        let is_extreme = Condition::Compare(Relation::Eq, value);
        self.point_at(&items, start, position, Rank::of(index)?, &is_extreme)?;
        if tag.optional("condition").is_some() { self.constrain(value, tag) } else { Ok(()) }
    }

    pub(super) fn extremum_position(&mut self, tag: &Tag) -> Read {
        let ((items, start), rank) = (self.indexed_list(tag.child("list")?)?, Rank::of(tag)?);
        let is_extreme = Condition::Compare(Relation::Eq, self.push(extreme(tag, &items))?);
        let condition = self.condition(tag.child("condition")?)?;
        if let Condition::Compare(Relation::Eq, position) = condition {
            return self.point_at(&items, start, position, rank, &is_extreme);
        }
        let mut candidates: Vec<_> = items.into_iter().zip(start..).collect();
        if rank == Rank::Last {
            candidates.reverse();
        }
        let mut none_before = self.constant(1)?;
        let ways = self.each(candidates, |this, (item, position)| {
            let (qualifies, position) = (this.test(item, &is_extreme)?, this.constant(position)?);
            let way = vec![none_before, qualifies, this.test(position, &condition)?];
            if rank != Rank::Any {
                let fails = this.push(Node::Not(qualifies))?;
                none_before = this.all(vec![none_before, fails])?;
            }
            this.all(way)
        })?;
        self.post(Node::Any(ways.into()))
    }

    fn entry(&mut self, entries: &[ExprId], indices: &[ExprId], shape: &[usize]) -> Read<ExprId> {
        let (indices, entries, keys) = (indices.into(), entries.into(), Keys::Grid(shape.into()));
        self.push(Node::Element(Box::new(Element { indices, keys, entries, default: None })))
    }

    /// Requires the index to be that of an item which meets the condition.
    fn point_at(
        &mut self,
        items: &[ExprId],
        start: i64,
        index: ExprId,
        rank: Rank,
        condition: &Condition,
    ) -> Read {
        let from_zero = self.shifted(index, -start)?;
        let entry = self.entry(items, &[from_zero], &[items.len()])?;
        self.enforce(entry, condition)?;
        let side = match rank {
            Rank::Any => return Ok(()),
            Rank::First => Relation::Le,
            Rank::Last => Relation::Ge,
        };
        for (&item, position) in items.iter().zip(start..) {
            let qualifies = self.test(item, condition)?;
            let ways = [self.push(Node::Not(qualifies))?, self.compare_to(index, side, position)?];
            self.post(Node::Any(ways.into()))?;
        }
        Ok(())
    }

    pub(super) fn element(&mut self, tag: &Tag) -> Read {
        let condition = match tag.optional("condition") {
            Some(condition) => self.condition(condition)?,
            None => Condition::Compare(Relation::Eq, self.operand(tag.child("value")?)?),
        };
        if let Some(matrix) = tag.optional("matrix") {
            let entry = self.matrix_entry(matrix, tag.child("index")?)?;
            return self.enforce(entry, &condition);
        }
        let list = tag.child("list")?;
        if let Some(index) = tag.optional("index") {
            let ((items, start), position) = (self.indexed_list(list)?, self.operand(index)?);
            return self.point_at(&items, start, position, Rank::of(index)?, &condition);
        }
        list.setting("startIndex", 0)?;
        let items = self.list(list)?;
        let ways = self.each(items, |this, item| this.test(item, &condition))?;
        self.post(Node::Any(ways.into()))
    }

    fn matrix_entry(&mut self, tag: &Tag, index: &Tag) -> Read<ExprId> {
        let (matrix, indices) = (self.matrix(tag)?, self.list(index)?);
        self.require_count("indices", 2, indices.len())?;
        if Rank::of(index)? != Rank::Any {
            return Err(index.unsupported_value("rank"));
        }
        let starts = indices.into_iter().zip(["startRowIndex", "startColIndex"]);
        let indices = self.each(starts, |this, (index, start)| {
            this.shifted(index, -i64::from(tag.setting(start, 0i32)?))
        })?;
        let mut shape = [matrix.height(), matrix.width];
        // PyCSP3 writes `m[][0]` for a matrix of one column, and also for those cells as one row.
        if shape[0] == 1 && ends_with_single_index(tag) && self.fixed(indices[0]) != Some(0) {
            shape.reverse();
        }
        self.entry(&matrix.cells, &indices, &shape)
    }

    fn counted_from_zero(&mut self, indices: &[ExprId], start: i64) -> Read<Vec<ExprId>> {
        self.each(indices, |this, &index| this.shifted(index, -start))
    }

    pub(super) fn channel(&mut self, tag: &Tag) -> Read {
        let (first, first_start) = self.indexed_list(tag.child_or_self("list")?)?;
        if let Some(value) = tag.optional("value") {
            let value = self.operand(value)?;
            return self.channel_flags(&first, first_start, value);
        }
        let (second, second_start) = match tag.all("list").nth(1) {
            Some(list) => self.indexed_list(list)?,
            None => (first.clone(), first_start),
        };
        let forward = self.counted_from_zero(&first, second_start)?;
        let backward = self.counted_from_zero(&second, first_start)?;
        if forward.len() == backward.len() {
            return self.post_global(Global::Inverse, [forward, backward].concat());
        } else if forward.len() > backward.len() {
            return Err(tag.fault("needs its shorter list first"));
        }
        self.foresee(forward.len(), backward.len())?;
        for (&index, position) in forward.iter().zip(0..) {
            let entry = self.entry(&backward, &[index], &[backward.len()])?;
            let points_back = self.compare_to(entry, Relation::Eq, position)?;
            self.require(points_back)?;
        }
        // Implied, and it prunes more than the look-ups alone.
        self.post(chain(Relation::Ne, forward))
    }

    fn channel_flags(&mut self, flags: &[ExprId], start: i64, value: ExprId) -> Read {
        let positions = IntSet::interval(start, start + flags.len() as i64 - 1);
        self.post(Node::In(value, Arc::new(positions)))?;
        for (&flag, position) in flags.iter().zip(start..) {
            let is_set = self.compare_to(flag, Relation::Eq, 1)?;
            let is_chosen = self.compare_to(value, Relation::Eq, position)?;
            self.post(Node::Compare(Relation::Eq, [is_set, is_chosen]))?;
        }
        Ok(())
    }

    /// Nodes may stay out of the tour, but not all of them.
    pub(super) fn circuit(&mut self, tag: &Tag) -> Read {
        let (successors, start) = self.indexed_list(tag.child_or_self("list")?)?;
        // PyCSP3 puts it here and not on the list.
        let start = i64::from(tag.setting("startIndex", start as i32)?);
        let size = tag.optional("size").map(|size| self.operand(size)).transpose()?;
        let nodes = || successors.iter().copied().zip(start..);
        let may_stay_out = |(next, node)| self.domain_of(next).is_none_or(|it| it.contains(node));
        let is_whole = !nodes().any(may_stay_out)
            || size.and_then(|size| self.fixed(size)) == Some(successors.len() as i64);
        let members =
            self.each(nodes(), |this, (to, node)| this.compare_to(to, Relation::Ne, node))?;
        if let Some(size) = size {
            let count = self.total(members.iter().copied())?;
            self.post(Node::Compare(Relation::Eq, [count, size]))?;
        }
        self.post(Node::Any(members.into()))?;
        let successors = self.counted_from_zero(&successors, start)?;
        self.post_global(Global::Circuit { is_partial: !is_whole }, successors)
    }
}
