//! The invariants that read only a few neighbouring decisions of one line, and where they lead.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::base::Grouped;
use crate::local::invariants::edges::Link;
use crate::local::invariants::network::Network;
use crate::local::invariants::reading::{Form, Source, ZERO};
use crate::local::invariants::rule::Rule;

/// A sum over more positions than this is a total of the row, and no rule on neighbours.
const WIDEST_RULE: usize = 9;
const DEEPEST_TOTAL: u8 = 3;
const MOST_TOTALS: usize = 48;

#[derive(Clone, Copy)]
pub enum Target {
    /// The part with this number.
    Part(usize),
    /// A sum that is no part, which gains this multiple.
    Sum(Source, i64),
}

/// A decision of the line, or an invariant on a few of them.
pub struct Part {
    pub source: Source,
    /// The positions that it depends on.
    pub first: usize,
    pub last: usize,
    pub readers: Vec<(Target, Form)>,
}

/// Each part after those that it reads, so the members come first.
pub fn parts(network: &mut Network, members: &[Source], readers: &Grouped<Link>) -> Vec<Part> {
    // By invariant: how many of its inputs are parts, and the positions that those depend on.
    let mut reached: FxHashMap<Source, (usize, usize, usize)> = FxHashMap::default();
    reached.extend(members.iter().enumerate().map(|(at, &member)| (member, (0, at, at))));
    let mut unread: BinaryHeap<_> = members.iter().copied().map(Reverse).collect();
    let (mut parts, mut numbers): (Vec<Part>, _) = (Vec::new(), FxHashMap::default());
    while let Some(Reverse(source)) = unread.pop() {
        let ((_, mut first, mut last), cell) = (reached[&source], network.cells[source as usize]);
        let inputs = network.inputs.get(source as usize);
        let is_part = match cell.rule {
            Rule::Decision => true,
            Rule::Word(_) => {
                // A decision with one value is read as a constant.
                let skipped = inputs.iter().take_while(|input| input.other == ZERO).count();
                first = first.saturating_sub(skipped);
                last = first + inputs.len() - 1;
                let is_in_place = |(input, at): (&Link, usize)| {
                    input.other == ZERO
                        || matches!(reached[&input.other], (_, a, b) if a == at && b == at)
                };
                cell.is_hard && last < members.len() && inputs.iter().zip(first..).all(is_in_place)
            }
            rule => rule.is_sum() && last - first < WIDEST_RULE && source < network.levels.start,
        };
        if !is_part {
            continue;
        }
        for (input, at) in
            inputs.iter().zip(first..).filter(|it| it.0.other == ZERO && cell.rule.is_counter())
        {
            let reader = (Target::Part(parts.len()), network.forms[input.form as usize]);
            parts[at].readers.push(reader);
        }
        numbers.insert(source, parts.len());
        parts.push(Part { source, first, last, readers: Vec::new() });
        // An automaton's value is not known along the way.
        for link in readers.get(source as usize).iter().filter(|_| !cell.rule.is_counter()) {
            let (inputs, is_word) = (
                network.inputs.get(link.other as usize),
                matches!(network.cells[link.other as usize].rule, Rule::Word(_)),
            );
            let constants =
                || if is_word { inputs.iter().filter(|it| it.other == ZERO).count() } else { 0 };
            let entry = reached.entry(link.other).or_insert_with(|| (constants(), first, last));
            *entry = (entry.0 + 1, entry.1.min(first), entry.2.max(last));
            if entry.0 == inputs.len() {
                unread.push(Reverse(link.other));
            }
            network.work += 12;
        }
    }
    for part in parts.iter_mut().filter(|it| !network.cells[it.source as usize].rule.is_counter()) {
        for link in readers.get(part.source as usize) {
            let mut add = |target| part.readers.push((target, network.forms[link.form as usize]));
            match numbers.get(&link.other) {
                Some(&number) => add(Target::Part(number)),
                None => {
                    pass_through_totals(network, readers, (link.other, 1), DEEPEST_TOTAL, &mut add)
                }
            }
        }
    }
    parts
}

/// Whether its rules tie most neighbours together, and few sums gather what several positions give.
pub fn is_row(network: &Network, parts: &[Part], len: usize) -> bool {
    let rules = parts
        .iter()
        .filter(|it| network.cells[it.source as usize].is_hard)
        .map(|it| it.last - it.first);
    let target = |reader: &(Target, Form)| match reader.0 {
        Target::Sum(sum, _) => Some(sum),
        Target::Part(_) => None,
    };
    let mut gains: Vec<(Source, usize)> = parts
        .iter()
        .flat_map(|part| part.readers.iter().filter_map(target).map(|sum| (sum, part.last)))
        .collect();
    gains.sort_unstable();
    gains.dedup();
    2 * rules.sum::<usize>() >= len
        && gains.chunk_by(|a, b| a.0 == b.0).filter(|it| it.len() > 1).count() <= MOST_TOTALS
}

/// Gains that reach one sum by way of several totals can then cancel.
fn pass_through_totals(
    network: &Network,
    readers: &Grouped<Link>,
    (sum, times): (Source, i64),
    depth: u8,
    add: &mut impl FnMut(Target),
) {
    let (cell, links) = (&network.cells[sum as usize], readers.get(sum as usize));
    let scale = |link: &Link| match network.forms[link.form as usize] {
        Form::Affine { scale, .. } if network.cells[link.other as usize].rule.is_sum() => {
            Some(scale)
        }
        _ => None,
    };
    let is_passed =
        cell.rule == Rule::Total && !cell.is_hard && depth > 0 && (1..=4).contains(&links.len());
    if is_passed && links.iter().all(|link| scale(link).is_some()) {
        for link in links {
            let onward = (link.other, times.wrapping_mul(scale(link).unwrap_or(0)));
            pass_through_totals(network, readers, onward, depth - 1, add);
        }
    } else if cell.rule.is_sum() {
        add(Target::Sum(sum, times));
    }
}
