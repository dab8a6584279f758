//! The linear row of a table that makes one variable a function of another.

use crate::cp::compile::LinearRows;
use crate::cp::relaxation::builder::Builder;
use crate::kernel::{Domains, Var};

impl LinearRows {
    /// Notes a table if it makes the variable with the wider range a function of the other.
    pub fn note_pairs(
        &mut self,
        vars: [Var; 2],
        pairs: impl ExactSizeIterator<Item = [i64; 2]>,
        domains: &Domains,
    ) {
        let [first, second] = vars.map(|var| domains.bounds(var)).map(|(lo, hi)| hi - lo);
        let (index, result) = if first <= second { (0, 1) } else { (1, 0) };
        if pairs.len() as u64 > domains.size(vars[index]) {
            return;
        }
        let mut pairs: Vec<_> = pairs.map(|pair| [pair[index], pair[result]]).collect();
        pairs.sort_unstable();
        if pairs.is_sorted_by(|a, b| a[0] < b[0]) && self.admit(pairs.len()) {
            self.look_ups.push(([vars[index], vars[result]], pairs));
        }
    }
}

impl Builder<'_> {
    pub fn add_look_ups(&mut self, linear_rows: &LinearRows) -> Option<()> {
        for ([index, result], pairs) in &linear_rows.look_ups {
            // A value without a pair is in no solution, so any entry will do.
            let entry =
                |value| pairs.binary_search_by_key(&value, |it| it[0]).map_or(0, |at| pairs[at][1]);
            self.push_function(index.view(), result.view(), entry)?;
        }
        Some(())
    }
}
