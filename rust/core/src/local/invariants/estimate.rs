//! How far a broken global constraint is from holding. This only guides the search: whether it
//! holds is for the evaluator to say.

use std::collections::BTreeMap;

use crate::model::{Automaton, Global, Task, halves};

pub fn estimate_violation(global: &Global, values: &[i64]) -> i128 {
    match global {
        Global::Inverse => {
            let (a, b) = halves(values);
            (unanswered(a, b) + unanswered(b, a)) as i128
        }
        Global::Circuit { is_partial } => breaks_in_tour(values, *is_partial) as i128,
        Global::Regular(automaton) => changes_to_accept(automaton, values) as i128,
        Global::NoOverlap { .. } => overload(&Task::list(values), std::iter::repeat(1), 1),
        Global::Cumulative => {
            let (tasks, demands, capacity) = Task::with_demands(values);
            overload(&tasks, demands.iter().copied(), capacity)
        }
        Global::NoOverlap2d => {
            let (xs, ys) = halves(values);
            shared_depth(&Task::list(xs), &Task::list(ys))
        }
        _ => 1,
    }
}

fn unanswered(a: &[i64], b: &[i64]) -> usize {
    a.iter().zip(0..).filter(|&(&j, i)| b.get(j as usize) != Some(&i)).count()
}

/// The nodes that nothing leads to, and the pieces beyond the first.
fn breaks_in_tour(successors: &[i64], is_partial: bool) -> usize {
    let mut is_reached = vec![false; successors.len()];
    for &next in successors {
        is_reached.get_mut(next as usize).into_iter().for_each(|it| *it = true);
    }
    let (mut walk_of, mut pieces) = (vec![usize::MAX; successors.len()], 0usize);
    for start in (0..successors.len()).filter(|&it| !is_partial || successors[it] != it as i64) {
        let mut node = start;
        while let Some(walk @ &mut usize::MAX) = walk_of.get_mut(node) {
            (*walk, node) = (start, successors[node] as usize);
        }
        pieces += usize::from(walk_of.get(node).is_none_or(|&walk| walk == start));
    }
    is_reached.iter().filter(|&&it| !it).count() + pieces.saturating_sub(1)
}

fn changes_to_accept(automaton: &Automaton, word: &[i64]) -> usize {
    let mut costs = BTreeMap::from([(automaton.start(), 0)]);
    for &value in word {
        for (state, cost) in std::mem::take(&mut costs) {
            for step in automaton.leaving(state) {
                let least = costs.entry(step.to).or_insert(usize::MAX);
                *least = (*least).min(cost + usize::from(step.value != value));
            }
        }
    }
    let accepted = costs.into_iter().filter(|&(state, _)| automaton.is_accepting(state));
    accepted.map(|(_, cost)| cost).min().unwrap_or(1)
}

/// The area above the capacity.
fn overload(tasks: &[Task<i64>], demands: impl Iterator<Item = i64>, capacity: i64) -> i128 {
    let present = tasks.iter().zip(demands).filter(|(it, _)| it.present > 0 && it.start < it.end);
    let mut changes: Vec<_> =
        present.flat_map(|(task, demand)| [(task.start, demand), (task.end, -demand)]).collect();
    changes.sort_unstable();
    let (mut above, mut area) = (-i128::from(capacity), 0i128);
    for pair in changes.windows(2) {
        above += i128::from(pair[0].1);
        area = area.saturating_add(above.max(0).saturating_mul((pair[1].0 - pair[0].0).into()));
    }
    area
}

/// Over the pairs of rectangles, the least shift that would part them.
fn shared_depth(xs: &[Task<i64>], ys: &[Task<i64>]) -> i128 {
    let depth = |a: &Task<i64>, b: &Task<i64>| (a.end - b.start).min(b.end - a.start).max(0);
    let mut solid: Vec<_> =
        xs.iter().zip(ys).filter(|(x, y)| x.present.min(y.present) > 0).collect();
    solid.sort_unstable_by_key(|(x, _)| x.start);
    let with_later = |(position, (x, y)): (usize, &(&Task<i64>, &Task<i64>))| {
        let beside = solid[position + 1..].iter().take_while(|(next, _)| next.start < x.end);
        beside.map(|(a, b)| i128::from(depth(x, a).min(depth(y, b)))).sum::<i128>()
    };
    solid.iter().enumerate().map(with_later).sum()
}
