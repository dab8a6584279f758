//! A network of two-valued decisions, read as rows `Σ amount · literal >= need` and costs.

use crate::base::{Budget, Grouped, Stopped};
use crate::local::invariants::network::Network;
use crate::local::invariants::reading::{Form, Source};
use crate::local::invariants::rule::Rule;

const LARGEST_SMALL: i64 = 8;

/// A column, and whether it is its high value that meets the row.
#[derive(Clone, Copy)]
pub struct Entry {
    /// The column of a row's entry, or the row of a column's.
    pub other: u32,
    pub is_high: bool,
    pub amount: i32,
}

/// A column is a decision, numbered from zero.
pub struct Program {
    pub rows: Grouped<Entry>,
    pub columns: Grouped<Entry>,
    pub needs: Vec<i64>,
    /// By row, the greatest amount.
    pub widest: Vec<i64>,
    /// By column: what its dearer value costs, and whether that is the high one.
    pub costs: Vec<(i64, bool)>,
    /// Whether the rows and costs are the whole model.
    pub is_whole: bool,
}

/// What the decisions' high values add to a sum of decisions alone, and the sum at their low ones.
fn terms(network: &Network, source: Source) -> Option<(Vec<(u32, i64)>, i64)> {
    let (mut terms, mut base) = (Vec::new(), network.constants[source as usize]);
    for input in network.inputs.get(source as usize) {
        network.variables.contains(&input.other).then_some(())?;
        let ((lo, hi), form): (_, Form) =
            (network.spans[input.other as usize], network.forms[input.form as usize]);
        let (low, high) = (form.of(lo, &network.tables), form.of(hi, &network.tables));
        base = base.wrapping_add(low);
        terms.push((input.other - 1, high.wrapping_sub(low)));
    }
    terms.sort_unstable();
    let merged = terms
        .chunk_by(|a, b| a.0 == b.0)
        .map(|same| (same[0].0, same.iter().map(|term| term.1).sum()));
    Some((merged.filter(|term| term.1 != 0).collect(), base))
}

impl Program {
    /// `None` unless the costs and most constraints are such sums.
    pub fn new(network: &Network, budget: &mut Budget) -> Result<Option<Self>, Stopped> {
        let count = network.variables.len();
        if network.levels.len() != 1
            || network.variables.clone().any(|it| network.domains[it as usize].len() > 2)
        {
            return Ok(None);
        }
        let Some((objective, _)) = terms(network, network.levels.start) else { return Ok(None) };
        let mut costs = vec![(0, true); count];
        objective
            .into_iter()
            .for_each(|(column, cost)| costs[column as usize] = (cost.abs(), cost > 0));
        let mut program = Self {
            rows: Grouped::default(),
            columns: Grouped::default(),
            needs: Vec::new(),
            widest: Vec::new(),
            costs,
            is_whole: true,
        };
        let mut unread = 0;
        for &source in &network.hard {
            budget.spend(8 + 4 * network.inputs.get(source as usize).len())?;
            unread += usize::from(program.add(network, source).is_none());
        }
        program.is_whole = unread == 0;
        let entries = (0..program.rows.keys()).flat_map(|row| {
            program
                .rows
                .get(row)
                .iter()
                .map(move |it| (it.other as usize, Entry { other: row as u32, ..*it }))
        });
        program.columns = Grouped::new(count, entries);
        // Every flip changes every score in a row of large amounts.
        let heavy = (0..program.rows.keys()).filter(|&row| program.widest[row] > LARGEST_SMALL);
        let heavy: usize = heavy.map(|row| program.rows.get(row).len()).sum();
        Ok((4 * unread < network.hard.len() && 4 * heavy < program.rows.items().len())
            .then_some(program))
    }

    fn add(&mut self, network: &Network, source: Source) -> Option<()> {
        let (terms, base) = terms(network, source)?;
        terms.iter().all(|term| term.1.unsigned_abs() < 1 << 30).then_some(())?;
        let least = base + terms.iter().map(|term| term.1.min(0)).sum::<i64>();
        // Each says that the sum times a sign is at least a limit.
        let sides = match network.cells[source as usize].rule {
            Rule::Excess => [Some((-1, 0)), None],
            Rule::Outside { width } => [Some((1, 0)), Some((-1, -i64::from(width)))],
            Rule::IsZero if least == 0 => [Some((1, 1)), None],
            _ => return None,
        };
        for (sign, limit) in sides.into_iter().flatten() {
            let lowest = sign * base + terms.iter().map(|term| (sign * term.1).min(0)).sum::<i64>();
            let need = limit - lowest;
            if need > 0 {
                let entry = |&(other, step): &(u32, i64)| Entry {
                    other,
                    is_high: sign * step > 0,
                    amount: step.abs().min(need) as i32,
                };
                self.rows.push(terms.iter().map(entry));
                self.widest
                    .push(terms.iter().map(|term| entry(term).amount.into()).max().unwrap_or(1));
                self.needs.push(need);
            }
        }
        Some(())
    }
}
