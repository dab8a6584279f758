//! A relation between every two variables, as one symmetric matrix of bits over all their values.

use super::outcome::Outcome;
use super::sieve::Label;
use super::{RemovedPairs, Sieve};
use crate::kernel::bits;

#[derive(Clone)]
pub struct Relations {
    /// By variable, the number of its first label; and after the last, how many there are.
    starts: Vec<usize>,
    /// Bits are set for the pairs that are forbidden, so a new matrix allows everything.
    forbidden: Vec<u64>,
}

impl Relations {
    pub fn universal(sieve: &Sieve) -> Self {
        let mut starts = vec![0];
        sieve.vars().for_each(|var| starts.push(starts[var] + sieve.network.size(var)));
        let labels = starts[starts.len() - 1];
        Self { starts, forbidden: vec![0; (labels * labels).div_ceil(64)] }
    }

    /// What the constraints allow, which must all be binary.
    pub fn stated(sieve: &mut Sieve) -> Outcome<Self> {
        let mut relations = Self::universal(sieve);
        for constraint in 0..sieve.network.constraint_count() {
            let [x, y] = [0, 1].map(|side| sieve.network.scope(constraint)[side]);
            for_each_pair([x, y], sieve, |sieve, pair| {
                if relations.has(pair) && !sieve.allow_pair(&[constraint], pair)? {
                    relations.forbid(pair);
                }
                Ok(())
            })?;
        }
        Ok(relations)
    }

    pub fn label_count(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub fn number(&self, (var, slot): Label) -> usize {
        self.starts[var] + slot
    }

    pub fn label(&self, number: usize) -> Label {
        let var = self.starts.partition_point(|&start| start <= number) - 1;
        (var, number - self.starts[var])
    }

    /// The place of an ordered pair in a table over all pairs.
    pub fn position(&self, [first, second]: [Label; 2]) -> usize {
        self.number(first) * self.label_count() + self.number(second)
    }

    pub fn has(&self, pair: [Label; 2]) -> bool {
        !bits::test(&self.forbidden, self.position(pair))
    }

    pub fn forbid(&mut self, [first, second]: [Label; 2]) {
        for position in [[first, second], [second, first]].map(|pair| self.position(pair)) {
            bits::set(&mut self.forbidden, position);
        }
    }

    /// Whether a value goes with both ends of a path: a check for each end that is asked.
    /// The ends may be one label.
    pub fn joins(
        &self,
        middle: Label,
        [first, last]: [Label; 2],
        sieve: &mut Sieve,
    ) -> Outcome<bool> {
        sieve.count_check()?;
        let fits_first = self.has([first, middle]);
        if !fits_first || first == last {
            return Ok(fits_first);
        }
        sieve.count_check()?;
        Ok(self.has([middle, last]))
    }
}

/// Visits the remaining pairs of values. One variable given twice pairs each value with itself.
pub fn for_each_pair(
    [x, y]: [usize; 2],
    sieve: &mut Sieve,
    mut visit: impl FnMut(&mut Sieve, [Label; 2]) -> Outcome,
) -> Outcome {
    sieve.for_each(x, |sieve, a| {
        if x == y {
            return visit(sieve, [(x, a); 2]);
        }
        sieve.for_each(y, |sieve, b| visit(sieve, [(x, a), (y, b)]))
    })
}

/// Adds the remaining pairs of two variables that pass the test to the report.
pub fn report_pairs(
    scope: [usize; 2],
    is_removed: impl Fn([Label; 2]) -> bool,
    report: &mut RemovedPairs,
    sieve: &mut Sieve,
) -> Outcome {
    for_each_pair(scope, sieve, |sieve, pair| {
        if is_removed(pair) {
            let values = pair.map(|(var, slot)| sieve.network.values(var)[slot]);
            report.entry(scope).or_default().push(values.into());
        }
        Ok(())
    })
}

/// From one variable through a second to a third. Relations are symmetric, so it never ends at a
/// variable before its first.
pub type Path = [usize; 3];

pub fn paths_through(middle: usize, count: usize) -> impl Iterator<Item = Path> {
    let all =
        (0..count).flat_map(move |first| (first..count).map(move |last| [first, middle, last]));
    all.filter(move |&[first, _, last]| first != middle && last != middle)
}
