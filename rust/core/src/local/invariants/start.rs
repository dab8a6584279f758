//! What a greedy start needs to know of a network.

use super::edges::Link;
use super::network::Network;
use super::reading::{Form, Source};
use super::rule::Rule;

impl Network {
    /// The most that a decision adds to the load of any bin.
    pub fn bulk(&self, variable: Source) -> u64 {
        let (edges, [_, links, starts]) = (&self.edges[0], self.edges[0].of(variable));
        let terms = starts.clone().skip(1).flat_map(|end| edges.at_value(end - 1));
        let loads = terms
            .filter(|term| self.cells[term.sum as usize].rule == Rule::Excess)
            .map(|term| term.weight);
        let sizes = edges.links[links].iter().filter_map(|&link| {
            match self.cells[link.other as usize].rule {
                Rule::Tally(at) => Some(self.tallies[at as usize].size(self.position(link))),
                _ => None,
            }
        });
        loads.chain(sizes).max().unwrap_or(1).max(1) as u64
    }

    /// About how much a move that breaks a constraint adds to its violation.
    pub fn typical_step(&self, source: Source) -> f64 {
        let inputs = self.inputs.get(source as usize);
        if !matches!(self.cells[source as usize].rule, Rule::Excess | Rule::Outside { .. })
            || inputs.is_empty()
        {
            return 1.0;
        }
        let step = |input: &Link| match self.forms[input.form as usize] {
            Form::Affine { scale, .. } => scale.unsigned_abs() as f64,
            form => {
                let (lo, hi) = form.span(self.spans[input.other as usize], &self.tables);
                (hi - lo) as f64
            }
        };
        (inputs.iter().map(step).sum::<f64>() / inputs.len() as f64).max(1.0)
    }

    /// Takes the weight off each constraint that says nothing until all its decisions have been
    /// made. Gives each with the turn of its last decision and its weight, the earliest last.
    pub fn suspend(&mut self, order: &[Source]) -> Vec<(usize, Source, f32)> {
        let (mut turns, mut waiting) = (vec![0; self.cells.len()], Vec::new());
        order.iter().zip(0u32..).for_each(|(&variable, turn)| turns[variable as usize] = turn);
        for source in self.variables.end as usize..self.cells.len() {
            let last =
                self.inputs.get(source).iter().map(|input| turns[input.other as usize]).max();
            turns[source] = last.unwrap_or(0);
            let (cell, is_short) = (&mut self.cells[source], self.inputs.get(source).len() <= 3);
            if cell.is_hard && is_short && matches!(cell.rule, Rule::IsZero | Rule::Lookup(_)) {
                waiting.push((
                    turns[source] as usize,
                    source as Source,
                    std::mem::take(&mut cell.weight),
                ));
            }
        }
        waiting.sort_by_key(|it| std::cmp::Reverse(it.0));
        waiting
    }
}
