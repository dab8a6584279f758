//! Which constraints a conflict may blame, alone or in groups.

use crate::base::Grouped;
use crate::model::{Model, Node};

/// For each constraint its group, or `None` for the background, which always holds and is never
/// blamed. A group is blamed whole or not at all. Groups are numbered from 0.
pub struct Candidates(pub Vec<Option<usize>>);

impl Candidates {
    /// Leaves the model with one constraint for each group, and after those the background.
    /// Gives the positions that each group's constraints had.
    pub(super) fn gather(&self, model: &mut Model) -> (usize, Grouped<usize>) {
        let count = self.0.iter().flatten().max().map_or(0, |last| last + 1);
        let candidates = self.0.iter().zip(model.constraints());
        let candidates = Vec::from_iter(
            candidates.map(|(group, &it)| group.filter(|_| !model.is_background(it))),
        );
        let pairs = candidates.iter().enumerate().filter_map(|(at, group)| Some(((*group)?, at)));
        let (groups, stated) = (Grouped::new(count, pairs), model.take_constraints());
        for group in 0..count {
            let whole = match groups.get(group) {
                &[only] => Ok(stated[only]),
                all => model.push(Node::All(all.iter().map(|&at| stated[at]).collect())),
            };
            whole.and_then(|it| model.add(it)).expect("the constraints are Boolean");
        }
        for (&constraint, _) in stated.iter().zip(&candidates).filter(|it| it.1.is_none()) {
            model.add(constraint).expect("it was a constraint");
        }
        (count, groups)
    }
}
