//! Finds the terms of a cost that depend on two decisions, and tabulates them as `Pairs`.

use rustc_hash::FxHashMap;

use crate::base::{Budget, Grouped, Stopped};
use crate::local::invariants::edges::Link;
use crate::local::invariants::fields::Fields;
use crate::local::invariants::network::Network;
use crate::local::invariants::pairs::{Batch, Pairs};
use crate::local::invariants::reading::{Form, Source};

/// The entries of all the tables together.
const MOST_ENTRIES: usize = 1 << 22;

/// It takes the first level that has any. The invariants that it replaces lose their phase.
pub fn find(
    network: &mut Network,
    phases: &mut [Option<usize>],
    budget: &mut Budget,
) -> Result<(), Stopped> {
    let mut readers = vec![0u8; phases.len()];
    for source in (0..phases.len()).filter(|&it| phases[it].is_some()) {
        let inputs = network.inputs.get(source).iter();
        inputs.for_each(|it| {
            readers[it.other as usize] = readers[it.other as usize].saturating_add(1)
        });
    }
    let (mut pairs, mut terms) = (Pairs::default(), Vec::new());
    let (mut known, mut numbers, mut room) =
        (FxHashMap::default(), FxHashMap::default(), MOST_ENTRIES);
    for level in network.levels.clone() {
        for &Link { other: source, form } in network.inputs.get(level as usize) {
            budget.spend(16)?;
            let (rule, constant) =
                (network.cells[source as usize].rule, network.constants[source as usize]);
            let &[a, b] = network.inputs.get(source as usize) else { continue };
            let is_pair =
                a.other != b.other && [a, b].iter().all(|it| network.variables.contains(&it.other));
            // The weight is kept apart, so that few tables are needed.
            let (form, weight) = match network.forms[form as usize] {
                Form::Affine { scale, .. } => (Form::IDENTITY, scale),
                Form::Test { lo, hi, inside, weight } => {
                    (Form::Test { lo, hi, inside, weight: 1 }, weight)
                }
                Form::Table { number, first, scale } => {
                    (Form::Table { number, first, scale: 1 }, scale)
                }
            };
            if !is_pair
                || !rule.is_sum()
                || phases[source as usize] != Some(1)
                || readers[source as usize] > 1
                || weight.unsigned_abs() >= 1 << 30
            {
                continue;
            }
            let mut table_for = |own: Link, other: Link| {
                let [rows, columns] = [own, other].map(|it| network.spans[it.other as usize]);
                let key = (rule, constant, form, own.form, other.form, rows, columns);
                *known.entry(key).or_insert_with(|| {
                    let size = |(lo, hi): (i64, i64)| (hi - lo + 1) as usize;
                    room = room.checked_sub(size(rows).checked_mul(size(columns))?)?;
                    let read = |link: Link, value| {
                        network.forms[link.form as usize].of(value, &network.tables)
                    };
                    let entry = |(row, column)| {
                        let sum =
                            constant.wrapping_add(read(own, row)).wrapping_add(read(other, column));
                        let cost = form.of(network.of_sum(rule, sum), &network.tables);
                        (cost.unsigned_abs() < 1 << 30).then_some(cost as i32)
                    };
                    let cells = (rows.0..=rows.1)
                        .flat_map(|row| (columns.0..=columns.1).map(move |it| (row, it)));
                    let table: Box<[i32]> = cells.map(entry).collect::<Option<_>>()?;
                    budget.charge(4 * table.len());
                    Some(*numbers.entry(table).or_insert_with_key(|table| {
                        pairs.tables.push(table.clone());
                        pairs.tables.len() as u32 - 1
                    }))
                })
            };
            if let (Some(first), Some(second)) = (table_for(a, b), table_for(b, a)) {
                terms.extend([
                    (a.other, first, b.other, weight),
                    (b.other, second, a.other, weight),
                ]);
                phases[source as usize] = None;
            }
        }
        if !terms.is_empty() {
            budget.spend(32 * terms.len())?;
            pairs.level = level;
            network.pairs = batched(pairs, terms, network);
            network.fields =
                Fields::new(&network.pairs, &network.spans[..network.variables.end as usize]);
            break;
        }
    }
    Ok(())
}

/// Each term is a decision, a table, a partner and a weight.
fn batched(
    mut pairs: Pairs,
    mut terms: Vec<(Source, u32, Source, i64)>,
    network: &Network,
) -> Pairs {
    let span = |source: Source| network.spans[source as usize];
    terms.sort_unstable_by_key(|&(own, table, partner, _)| (own, table, span(partner), partner));
    terms.dedup_by(|next, kept| {
        let joins = (next.0, next.1, next.2) == (kept.0, kept.1, kept.2)
            && (next.3 + kept.3).abs() < 1 << 30;
        kept.3 += if joins { next.3 } else { 0 };
        joins
    });
    let mut batches = Vec::new();
    for alike in terms.chunk_by(|a, b| (a.0, a.1, span(a.2)) == (b.0, b.1, span(b.2))) {
        let ((own, table, partner, _), start) = (alike[0], pairs.partners.len() as u32);
        pairs.partners.extend(alike.iter().map(|term| (term.2, term.3 as i32)));
        let ((first, last), partners) = (span(partner), (start, pairs.partners.len() as u32));
        batches.push((
            own as usize,
            Batch { table, width: (last - first + 1) as u32, first, partners },
        ));
    }
    pairs.batches = Grouped::new(network.variables.end as usize, batches.into_iter());
    pairs
}
