//! Sorts values into classes that no set of a rule tells apart, so that width costs nothing.

use rustc_hash::FxHashMap;

use crate::base::{Budget, Stopped};
use crate::model::IntSet;

/// A partition of `lo..=hi` in which each class lies wholly inside or outside each set. The classes
/// come in the order of their least values.
pub fn classes(
    sets: &[&IntSet],
    (lo, hi): (i64, i64),
    budget: &mut Budget,
) -> Result<Vec<IntSet>, Stopped> {
    let ends = sets.iter().flat_map(|set| set.within(lo, hi)).flat_map(|(lo, hi)| [lo, hi + 1]);
    let mut cuts: Vec<i64> = ends.chain([lo, hi + 1]).collect();
    budget.spend(8 * cuts.len())?;
    cuts.sort_unstable();
    cuts.dedup();
    // Each set moves the stretches that it covers out of their class, into a new one.
    let (mut class_of, mut count) = (vec![0; cuts.len() - 1], 0usize);
    for set in sets {
        let mut moved = FxHashMap::default();
        for (lo, hi) in set.within(lo, hi) {
            let [first, end] = [lo, hi + 1].map(|cut| cuts.partition_point(|&other| other < cut));
            budget.spend(4 * (end - first))?;
            for class in &mut class_of[first..end] {
                *class = *moved.entry(*class).or_insert_with(|| {
                    count += 1;
                    count
                });
            }
        }
    }
    let (mut positions, mut classes) = (FxHashMap::default(), Vec::new());
    for (class, ends) in class_of.into_iter().zip(cuts.windows(2)) {
        let position = *positions.entry(class).or_insert(classes.len());
        classes.resize(classes.len().max(position + 1), Vec::new());
        classes[position].push((ends[0], ends[1] - 1));
    }
    Ok(classes.into_iter().map(IntSet::from_intervals).collect())
}
