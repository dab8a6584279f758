//! Path consistency by PC-1 and PC-2 (Mackworth, 1977), on binary constraints.
//!
//! Every allowed pair of values extends to every third variable. A path may end where it began,
//! which gives arc consistency too. PC-1 takes O(n⁵d⁵) checks and PC-2 O(n³d⁵). The relations take
//! O(n²d²) memory, and the queue of PC-2 O(n³).

use super::cost::tuple_counts;
use super::lists::Agenda;
use super::outcome::Outcome;
use super::relations::{Path, Relations, for_each_pair, paths_through, report_pairs};
use super::{Cost, RemovedPairs, Sieve, pc4};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathAlgorithm {
    Pc1,
    Pc2,
    Pc4,
}

pub fn enforce(algorithm: PathAlgorithm, sieve: &mut Sieve) -> Outcome<RemovedPairs> {
    let count = sieve.vars().len();
    let tuples = tuple_counts(sieve.vars().map(|var| sieve.size(var)), 3);
    let own_bytes = match algorithm {
        PathAlgorithm::Pc1 => 0.0,
        PathAlgorithm::Pc2 => 3.0 * (count as f64).powi(3),
        PathAlgorithm::Pc4 => pc4::bytes(count, &tuples),
    };
    // Two matrices, and a report that could list every pair.
    let bytes = own_bytes + tuples[1] * tuples[1] / 4.0 + 16.0 * tuples[2];
    Cost { bytes, steps: 2.0 * tuples[2] + 3.0 * tuples[3] }.require_affordable()?;

    let stated = Relations::stated(sieve)?;
    let mut relations = stated.clone();
    match algorithm {
        PathAlgorithm::Pc1 => pc1(&mut relations, sieve)?,
        PathAlgorithm::Pc2 => pc2(&mut relations, sieve)?,
        PathAlgorithm::Pc4 => pc4::enforce(&mut relations, sieve)?,
    }
    let mut report = RemovedPairs::new();
    for scope in (0..count).flat_map(|x| (x + 1..count).map(move |y| [x, y])) {
        report_pairs(scope, |pair| stated.has(pair) && !relations.has(pair), &mut report, sieve)?;
    }
    Ok(report)
}

/// Keeps the pairs of the ends that some value in the middle joins, and says whether any went.
fn revise(
    [first, middle, last]: Path,
    relations: &mut Relations,
    sieve: &mut Sieve,
) -> Outcome<bool> {
    sieve.count_propagation()?;
    let mut has_changed = false;
    for_each_pair([first, last], sieve, |sieve, ends| {
        let joins = |sieve: &mut Sieve, slot| relations.joins((middle, slot), ends, sieve);
        if relations.has(ends) && sieve.find((middle, 0), joins)?.is_none() {
            has_changed = true;
            relations.forbid(ends);
            if first == last {
                sieve.remove(ends[0])?;
            }
        }
        Ok(())
    })?;
    Ok(has_changed)
}

/// Revises every path, for as long as any revision changes a relation.
fn pc1(relations: &mut Relations, sieve: &mut Sieve) -> Outcome {
    let (count, mut has_changed) = (sieve.vars().len(), true);
    while std::mem::take(&mut has_changed) {
        for path in (0..count).flat_map(|middle| paths_through(middle, count)) {
            has_changed |= revise(path, relations, sieve)?;
        }
    }
    Ok(())
}

/// Keeps a queue of the paths that may be inconsistent.
fn pc2(relations: &mut Relations, sieve: &mut Sieve) -> Outcome {
    let count = sieve.vars().len();
    let number = |[a, middle, b]: Path| (middle * count + a.min(b)) * count + a.max(b);
    let mut agenda = Agenda::empty(count.pow(3));
    for middle in 0..count {
        sieve.budget.spend(count * count)?;
        agenda.extend(paths_through(middle, count).map(number));
    }
    while let Some(next) = agenda.pop() {
        let (first, middle, last) = (next / count % count, next / count / count, next % count);
        if !revise([first, middle, last], relations, sieve)? {
            continue;
        }
        if first == last {
            sieve.budget.spend(count * count)?;
            let related = paths_through(first, count).filter(|&it| it != [middle, first, middle]);
            agenda.extend(related.map(number));
        } else {
            sieve.budget.spend(2 * count)?;
            for (start, through) in [(first, last), (last, first)] {
                let ends = (0..count).filter(|&end| end != through);
                agenda.extend(ends.map(|end| number([start, through, end])));
            }
        }
    }
    Ok(())
}
