//! The linear rows of all-different: each value has at most one taker.

use crate::cp::compile::{LinearRows, Test};
use crate::cp::relaxation::builder::{Builder, Draft, MOST_TERMS, MOST_VALUES};
use crate::kernel::Var;

impl Builder<'_> {
    pub fn add_all_different(&mut self, linear_rows: &LinearRows) -> Option<()> {
        let listed: Vec<Var> = self.listed_vars();
        for items in &linear_rows.all_different {
            if items.len() > MOST_TERMS / MOST_VALUES as usize {
                continue;
            }
            let mut takers = Vec::new();
            for &item in items.iter().filter(|item| listed.binary_search(&item.var()).is_ok()) {
                takers.extend(self.domains.values(item).map(|value| (value, item.equal(value))));
            }
            takers.sort_unstable();
            for takers in takers.chunk_by(|a, b| a.0 == b.0) {
                let mut row = Draft { terms: Vec::new(), constant: -1 };
                takers.iter().for_each(|&(_, atom)| self.add_atom(1, atom, &mut row));
                self.push(row, Test::AtMost)?;
            }
        }
        Some(())
    }
}
