//! Strong (i, j)-consistency, and so strong k-consistency, which is (k - 1, 1)
//! (Barták, Foundations of Constraint Programming).
//!
//! Every consistent tuple of up to i variables extends to any j more, or to all the rest if there
//! are fewer. A tuple is consistent if the constraints that lie wholly within it hold, and no part
//! of it has been ruled out. A pass tests O((nd)^(i+j)) tuples, and O((nd)^i) bits record the rest.

use rustc_hash::FxHashMap;

use super::cost::tuple_counts;
use super::outcome::Outcome;
use super::relations::report_pairs;
use super::{Cost, RemovedPairs, Sieve};
use crate::kernel::bits;

/// Besides its bits.
const BYTES_PER_RECORD: f64 = 256.0;

/// The tuples that were ruled out for one set of variables.
struct Record {
    scope: Vec<usize>,
    ruled_out: Vec<u64>,
}

impl Record {
    fn position(&self, sieve: &Sieve) -> usize {
        self.scope.iter().fold(0, |above, &var| above * sieve.network.size(var) + sieve.slots[var])
    }
}

#[derive(Clone, Copy)]
enum Test {
    Constraint(usize),
    Record(usize),
}

struct Strong {
    records: Vec<Record>,
    record_of: FxHashMap<Vec<usize>, usize>,
    /// By variable: the constraints and records on it, and whether it is in the tuple so far.
    tests_on: Vec<Vec<Test>>,
    is_placed: Vec<bool>,
    has_changed: bool,
}

pub fn enforce(given: usize, further: usize, sieve: &mut Sieve) -> Outcome<RemovedPairs> {
    let count = sieve.vars().len();
    let (given, further) = (given.min(count.saturating_sub(1)), further.min(count));
    cost(given, further, sieve).require_affordable()?;
    let constraints_on = |var| sieve.network.constraints_on(var).iter().copied();
    let mut strong = Strong {
        records: Vec::new(),
        record_of: FxHashMap::default(),
        tests_on: sieve
            .vars()
            .map(|var| constraints_on(var).map(Test::Constraint).collect())
            .collect(),
        is_placed: vec![false; count],
        has_changed: true,
    };
    let all = Vec::from_iter(sieve.vars());
    while std::mem::take(&mut strong.has_changed) {
        for arity in 1..=given {
            for_each_subset(&all, arity, |scope| {
                let rest = Vec::from_iter(all.iter().copied().filter(|var| !scope.contains(var)));
                for_each_subset(&rest, further.min(rest.len()), |others| {
                    strong.revise(&[scope, others].concat(), arity, sieve)
                })
            })?;
        }
    }
    let mut report = RemovedPairs::new();
    for record in &strong.records {
        if let [x, y] = record.scope[..] {
            let width = sieve.network.size(y);
            let is_removed =
                |[(_, a), (_, b)]: [_; 2]| bits::test(&record.ruled_out, a * width + b);
            report_pairs([x, y], is_removed, &mut report, sieve)?;
        }
    }
    Ok(report)
}

fn cost(given: usize, further: usize, sieve: &Sieve) -> Cost {
    let count = sieve.vars().len();
    let tuples = tuple_counts(sieve.vars().map(|var| sieve.size(var)), count.min(given + further));
    let scopes = tuple_counts(sieve.vars().map(|_| 1), given);
    let mut cost = Cost::default();
    for arity in 1..=given {
        let whole = count.min(arity + further);
        let splits = (1..=arity.min(whole - arity)).map(|at| (whole + 1 - at) as f64 / at as f64);
        cost.steps += tuples[whole] * splits.product::<f64>();
        if arity > 1 {
            // Pairs are also listed in the report.
            let per_tuple = if arity == 2 { 16.0 } else { 0.125 };
            cost.bytes += per_tuple * tuples[arity] + BYTES_PER_RECORD * scopes[arity];
        }
        if cost.steps.is_infinite() {
            break;
        }
    }
    cost
}

/// Visits the subsets of one size, which is at most that of the pool, in lexicographic order.
fn for_each_subset(
    pool: &[usize],
    size: usize,
    mut visit: impl FnMut(&[usize]) -> Outcome,
) -> Outcome {
    let mut picks = Vec::from_iter(0..size);
    loop {
        visit(&Vec::from_iter(picks.iter().map(|&pick| pool[pick])))?;
        let Some(at) = (0..size).rfind(|&at| picks[at] < pool.len() - size + at) else {
            return Ok(());
        };
        let first = picks[at] + 1;
        picks[at..].iter_mut().zip(first..).for_each(|(pick, next)| *pick = next);
    }
}

impl Strong {
    /// Rules out the tuples of the first `arity` variables that do not extend to the others.
    fn revise(&mut self, order: &[usize], arity: usize, sieve: &mut Sieve) -> Outcome {
        sieve.count_propagation()?;
        let tests = self.tests_by_depth(order, sieve)?;
        let (mut depth, mut from) = (0, 0);
        loop {
            let var = order[depth];
            let found = sieve.find((var, from), |sieve, slot| {
                sieve.slots[var] = slot;
                self.passes(&tests[depth], sieve)
            })?;
            match found {
                Some(_) if depth + 1 < order.len() => {
                    (depth, from) = (depth + 1, 0);
                    continue;
                }
                Some(_) => depth = arity - 1,
                None if depth == 0 => return Ok(()),
                None => {
                    if depth == arity {
                        self.rule_out(&order[..arity], sieve)?;
                    }
                    depth -= 1;
                }
            }
            from = sieve.slots[order[depth]] + 1;
        }
    }

    /// For each variable, the tests whose scope it completes.
    fn tests_by_depth(&mut self, order: &[usize], sieve: &mut Sieve) -> Outcome<Vec<Vec<Test>>> {
        let mut tests = Vec::new();
        for &var in order {
            sieve.budget.spend(16 + 2 * self.tests_on[var].len())?;
            self.is_placed[var] = true;
            let is_complete = |test: &Test| {
                let scope = match *test {
                    Test::Constraint(constraint) => sieve.network.scope(constraint),
                    Test::Record(record) => &self.records[record].scope,
                };
                scope.iter().all(|&var| self.is_placed[var])
            };
            tests.push(self.tests_on[var].iter().copied().filter(is_complete).collect());
        }
        order.iter().for_each(|&var| self.is_placed[var] = false);
        Ok(tests)
    }

    fn passes(&self, tests: &[Test], sieve: &mut Sieve) -> Outcome<bool> {
        for &test in tests {
            let holds = match test {
                Test::Constraint(constraint) => sieve.allows(constraint)?,
                Test::Record(record) => {
                    sieve.count_check()?;
                    let record = &self.records[record];
                    !bits::test(&record.ruled_out, record.position(sieve))
                }
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Rules out the tuple under test.
    fn rule_out(&mut self, scope: &[usize], sieve: &mut Sieve) -> Outcome {
        self.has_changed = true;
        sieve.budget.spend(16)?;
        if let [var] = *scope {
            return sieve.remove((var, sieve.slots[var]));
        }
        let number = *self.record_of.entry(scope.to_vec()).or_insert(self.records.len());
        if number == self.records.len() {
            let tuples: usize = scope.iter().map(|&var| sieve.network.size(var)).product();
            self.records
                .push(Record { scope: scope.to_vec(), ruled_out: vec![0; tuples.div_ceil(64)] });
            scope.iter().for_each(|&var| self.tests_on[var].push(Test::Record(number)));
        }
        let record = &mut self.records[number];
        let position = record.position(sieve);
        bits::set(&mut record.ruled_out, position);
        Ok(())
    }
}
