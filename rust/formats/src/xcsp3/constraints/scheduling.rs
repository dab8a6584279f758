//! `<noOverlap>` and `<cumulative>`.

use arcwise_core::model::{ExprId, Global, Node, Relation, Task};

use crate::error::Read;
use crate::xcsp3::builder::{Builder, NODE};
use crate::xcsp3::condition::Condition;
use crate::xcsp3::item::Item;
use crate::xcsp3::items::Matrix;
use crate::xcsp3::xml::Tag;

fn operands(tasks: &[Task<ExprId>]) -> Vec<ExprId> {
    tasks.iter().flat_map(|task| [task.start, task.duration, task.end, task.present]).collect()
}

impl Builder<'_> {
    fn tasks(&mut self, starts: &[ExprId], durations: &[ExprId]) -> Read<Vec<Task<ExprId>>> {
        self.require_count("<lengths>", starts.len(), durations.len())?;
        let present = self.constant(1)?;
        let task = |(&start, &duration)| {
            Ok(Task { start, duration, end: self.end_of(start, duration)?, present })
        };
        starts.iter().zip(durations).map(task).collect()
    }

    fn end_of(&mut self, start: ExprId, duration: ExprId) -> Read<ExprId> {
        if let Some(&known) = self.ends.get(&[start, duration]) {
            return Ok(known);
        }
        let end = match self.fixed(duration) {
            Some(duration) => self.shifted(start, duration)?,
            None => self.total([start, duration])?,
        };
        self.ends.insert([start, duration], end);
        Ok(end)
    }

    pub(super) fn no_overlap(&mut self, tag: &Tag) -> Read {
        let (origins, lengths) = (tag.child("origins")?, tag.child("lengths")?);
        let strict = !tag.setting("zeroIgnored", true)?;
        if !origins.starts_with_tuple() && !lengths.starts_with_tuple() {
            let (origins, lengths) = (self.list(origins)?, self.list(lengths)?);
            let tasks = self.tasks(&origins, &lengths)?;
            return self.post_global(Global::NoOverlap { strict }, operands(&tasks));
        }
        let (origins, lengths) = (self.matrix(origins)?, self.matrix(lengths)?);
        self.require_count("dimensions of <lengths>", origins.width, lengths.width)?;
        let has_volume = lengths.cells.iter().all(|&length| self.model.range(length).lo > 0);
        let global = match origins.width {
            1 => Global::NoOverlap { strict },
            2 if !strict || has_volume => Global::NoOverlap2d,
            _ => return self.separate_boxes(&origins, &lengths, strict || has_volume),
        };
        let tasks = self.tasks(&origins.transposed().cells, &lengths.transposed().cells)?;
        self.post_global(global, operands(&tasks))
    }

    fn separate_boxes(&mut self, origins: &Matrix, lengths: &Matrix, strict: bool) -> Read {
        self.foresee(origins.height(), origins.cells.len() * NODE)?;
        let sides = self.tasks(&origins.cells, &lengths.cells)?;
        let mut boxes = Vec::new();
        for sides in sides.chunks(origins.width) {
            let exemptions = self.each(sides.iter().filter(|_| !strict), |this, side| {
                this.compare_to(side.duration, Relation::Eq, 0)
            })?;
            boxes.push((sides, exemptions));
        }
        for &length in &lengths.cells {
            if self.model.range(length).lo < 0 {
                let is_sound = self.compare_to(length, Relation::Ge, 0)?;
                self.require(is_sound)?;
            }
        }
        for (position, (sides, exemptions)) in boxes.iter().enumerate() {
            for (other_sides, other_exemptions) in &boxes[..position] {
                let orders = sides.iter().zip(*other_sides).flat_map(|(a, b)| [(a, b), (b, a)]);
                let mut ways =
                    self.each(orders, |this, (a, b)| this.compare(a.end, Relation::Le, b.start))?;
                ways.extend(exemptions.iter().chain(other_exemptions));
                self.post(Node::Any(ways.into()))?;
            }
        }
        Ok(())
    }

    pub(super) fn cumulative(&mut self, tag: &Tag) -> Read {
        if let Some(machines) = tag.children.iter().find(|child| child.name == "machines") {
            return Err(machines.unsupported_in(tag.name));
        }
        let origins = self.list(tag.child("origins")?)?;
        let lengths = self.list(tag.child("lengths")?)?;
        let heights = self.list(tag.child("heights")?)?;
        self.require_count("<heights>", origins.len(), heights.len())?;
        let mut tasks = self.tasks(&origins, &lengths)?;
        if let Some(ends) = tag.optional("ends") {
            let ends = self.list(ends)?;
            self.require_count("<ends>", tasks.len(), ends.len())?;
            tasks.iter_mut().zip(ends).for_each(|(task, end)| task.end = end);
        }
        let condition = self.condition(tag.child("condition")?)?;
        let only_consumes = heights.iter().all(|&height| self.model.range(height).lo >= 0);
        match self.ceiling(&condition)?.filter(|_| only_consumes) {
            Some(capacity) => {
                let operands = [operands(&tasks), heights, vec![capacity]].concat();
                self.post_global(Global::Cumulative, operands)
            }
            None => self.constrain_profile(&tasks, &heights, &condition),
        }
    }

    /// The load changes only where a task starts or ends, so those moments stand for all.
    fn constrain_profile(
        &mut self,
        tasks: &[Task<ExprId>],
        heights: &[ExprId],
        condition: &Condition,
    ) -> Read {
        self.foresee(tasks.len(), tasks.len() * 8 * NODE)?;
        for task in tasks {
            let end = self.end_of(task.start, task.duration)?;
            self.post(Node::Compare(Relation::Eq, [end, task.end]))?;
            self.post(Node::Compare(Relation::Le, [task.start, task.end]))?;
        }
        for moment in tasks.iter().flat_map(|task| [task.start, task.end]) {
            let mut terms = Vec::new();
            for (task, &height) in tasks.iter().zip(heights) {
                let has_started = self.compare(task.start, Relation::Le, moment)?;
                let is_unfinished = self.compare(moment, Relation::Lt, task.end)?;
                let runs = Item::Expr(self.all(vec![has_started, is_unfinished])?);
                let height = self.fixed(height).map_or(Item::Expr(height), Item::Int);
                terms.push(self.term(height, runs)?);
            }
            let load = self.sum(terms)?;
            let load = self.expr(load)?;
            self.enforce(load, condition)?;
        }
        Ok(())
    }
}
