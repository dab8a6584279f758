//! Turns the inputs of a network's invariants into the edges that a move follows.

use super::pairing;
use super::wiring::MOST_TABULATED;
use crate::base::{Budget, Grouped, IndexSet, Stopped};
use crate::local::invariants::edges::{Edges, Link, Term};
use crate::local::invariants::network::{DEEPEST, Network};
use crate::local::invariants::reading::{Form, Source};
use crate::local::invariants::rule::Rule;

/// A test is listed by value if it holds, or fails, for up to this many.
const MOST_LISTED: i64 = 16;

/// The levels must be in place.
pub fn link(network: &mut Network, budget: &mut Budget) -> Result<(), Stopped> {
    let len = network.cells.len();
    (network.broken, network.moved) = (IndexSet::below(len), IndexSet::below(len));
    network.hard = (0..len as Source).filter(|&it| network.cells[it as usize].is_hard).collect();
    network.trial.queues = vec![Vec::new(); usize::from(DEEPEST) + 1];
    network.bases = network.constants.clone();

    let mut phases = phases(network);
    pairing::find(network, &mut phases, budget)?;
    let Network { cells, inputs, levels, .. } = network;
    for source in 0..len {
        let depths = inputs.get(source).iter().map(|input| cells[input.other as usize].depth + 1);
        let depth = depths.max().unwrap_or(0).min(DEEPEST);
        let cell = &mut cells[source];
        (cell.depth, cell.is_dormant) =
            (depth, cell.rule != Rule::Decision && phases[source].is_none());

        // A level is only ever a sum.
        cell.is_queued = levels.contains(&(source as Source));
    }
    let readers = network.readers();
    for phase in 0..2 {
        let mut edges = Edges::default();
        edges.close();
        for source in 0..len {
            budget.spend(2 + 4 * readers.get(source).len() + std::mem::take(&mut network.work))?;
            let links =
                readers.get(source).iter().filter(|it| phases[it.other as usize] == Some(phase));
            network.cells[source].feeds[phase] = links.clone().next().is_some();
            add_edges(network, source, links.copied(), &mut edges);
        }
        network.edges[phase] = edges;
    }
    for cell in &mut network.cells {
        cell.is_limit = cell.is_hard && cell.rule == Rule::Excess && cell.feeds == [false; 2];
        cell.is_by_value = cell.is_limit && cell.depth == 1;
    }
    let Edges { linear, links, .. } = &network.edges[0];
    for other in linear.iter().map(|it| it.sum).chain(links.iter().map(|it| it.other)) {
        network.cells[other as usize].is_by_value = false;
    }
    for source in network.variables.clone() {
        let is_plain = |link: &Link| {
            let cell = &network.cells[link.other as usize];
            cell.feeds == [false; 2]
                && (cell.rule.is_sum() || matches!(cell.rule, Rule::Distinct(_)))
        };
        let links = readers.get(source as usize);
        network.cells[source as usize].is_direct = links.iter().all(is_plain)
            && links.is_sorted_by(|a, b| a.other < b.other)
            && network.edges.iter().all(|edges| edges.of(source)[2].is_empty());
    }
    Ok(())
}

/// By invariant: 0 if a hard constraint rests on it, 1 if only a cost does, and else `None`.
fn phases(Network { cells, inputs, levels, .. }: &Network) -> Vec<Option<usize>> {
    let mut phases = vec![None; cells.len()];
    for source in (0..cells.len()).rev() {
        if cells[source].is_hard || levels.contains(&(source as Source)) {
            phases[source] = Some(usize::from(!cells[source].is_hard));
        }
        let Some(phase) = phases[source] else { continue };
        for input in inputs.get(source) {
            let other = &mut phases[input.other as usize];
            *other = Some(other.map_or(phase, |other: usize| other.min(phase)));
        }
    }
    phases
}

fn add_edges(
    network: &mut Network,
    source: usize,
    readers: impl Iterator<Item = Link>,
    edges: &mut Edges,
) {
    let Network { cells, spans, forms, tables, bases, work, .. } = network;
    let ((first, last), mut listed) = (spans[source], Vec::new());
    for link @ Link { other: sum, form } in readers {
        let (rule, form) = (cells[sum as usize].rule, forms[form as usize]);
        let read = |value| form.of(value, tables);
        let mut list = |usual: i64, values: &mut dyn Iterator<Item = i64>| {
            let terms = values.map(|value| {
                ((value - first) as usize, Term { weight: read(value).wrapping_sub(usual), sum })
            });
            listed.extend(terms.filter(|it| it.1.weight != 0));
            usual
        };
        let mut linear = |weight: i64| {
            edges.linear.push(Term { weight, sum });
            read(first).wrapping_sub(weight.wrapping_mul(first))
        };
        let base = match form {
            _ if !rule.is_sum() && !rule.is_counter() => {
                linear(0);
                0
            }
            _ if rule.is_counter() => {
                edges.links.push(link);
                0
            }
            Form::Affine { scale, .. } => linear(scale),
            _ if last - first <= 1 => linear(read(last).wrapping_sub(read(first))),
            Form::Table { .. } => {
                let mut entries: Vec<i64> = (first..=last).map(read).collect();
                entries.sort_unstable();
                *work += 8 * entries.len();
                let runs = entries.chunk_by(|a, b| a == b).rev();
                list(runs.max_by_key(|run| run.len()).map_or(0, |run| run[0]), &mut (first..=last))
            }
            Form::Test { lo, hi, inside, weight }
                if last - first < MOST_TABULATED
                    && hi.min(last).saturating_sub(lo.max(first)) < MOST_LISTED =>
            {
                list(if inside { 0 } else { weight }, &mut (lo.max(first)..=hi.min(last)))
            }
            Form::Test { .. } => {
                edges.links.push(link);
                0
            }
        };
        bases[sum as usize] = bases[sum as usize].wrapping_add(base);
    }
    if !listed.is_empty() {
        let by_value = Grouped::new((last - first + 1) as usize, listed.into_iter());
        let start = edges.by_value.len();
        edges
            .starts
            .extend((0..by_value.keys()).map(|at| (start + by_value.span(at).start) as u32));
        edges.by_value.extend(by_value.items());
        edges.starts.push(edges.by_value.len() as u32);
        *work += by_value.keys();
    }
    edges.close();
}
