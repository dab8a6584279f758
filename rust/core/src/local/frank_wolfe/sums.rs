//! The sums that the blocks' labels add to, each with its cost. Multiples of one another, such as
//! a shortfall and its surplus, count as one.

use rustc_hash::FxHashMap;

use super::curve::Curve;
use crate::base::{Grouped, Stopped};
use crate::local::invariants::edges::Link;
use crate::local::invariants::network::Network;
use crate::local::invariants::reading::{Form, Source, ZERO};
use crate::local::invariants::rule::Rule;
use crate::local::moves::Diagram;
use crate::local::walker::Walker;
use crate::model::gcd;

/// Beyond this, a sum's steps would be lost in floating point.
const WIDEST: i128 = 1 << 48;

/// What a label adds to a sum.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Use {
    pub block: u32,
    pub position: u32,
    pub label: u32,
    pub gain: i64,
}

pub struct Sum {
    /// In order.
    pub uses: Vec<Use>,
    pub span: (i64, i64),
    pub curve: Curve,
}

/// An invariant, and how many times it has a sum.
type Multiple = (Source, i64);

/// The uses of each, with no common factor, and the invariants that are multiples of it.
fn merged(diagrams: &[Diagram], sources: usize) -> Vec<(Vec<Use>, Vec<Multiple>)> {
    let uses = diagrams.iter().zip(0..).flat_map(|(diagram, block)| {
        diagram.labels.windows(2).zip(0..).flat_map(move |(labels, position)| {
            (labels[0]..labels[1]).flat_map(move |label| {
                let gains = diagram.gains.get(label as usize).iter();
                gains.map(move |&(sum, gain)| (sum as usize, Use { block, position, label, gain }))
            })
        })
    });
    let (by_source, mut known) = (Grouped::new(sources, uses), FxHashMap::<_, Vec<_>>::default());
    for source in (0..sources).filter(|&it| !by_source.get(it).is_empty()) {
        let uses = by_source.get(source);
        let size = uses.iter().fold(0, |all, it| gcd(all, i128::from(it.gain).abs())) as i64;
        let factor = size.wrapping_mul(uses[0].gain.signum());
        let reduced = uses.iter().map(|it| Use { gain: it.gain.wrapping_div(factor), ..*it });
        known.entry(reduced.collect::<Vec<_>>()).or_default().push((source as Source, factor));
    }
    let mut all: Vec<_> = known.into_iter().collect();
    all.sort_unstable_by_key(|it| it.1[0].0);
    all
}

fn span(uses: &[Use], diagrams: &[Diagram]) -> Option<(i64, i64)> {
    let (mut lo, mut hi) = (0, 0);
    for here in uses.chunk_by(|a, b| (a.block, a.position) == (b.block, b.position)) {
        let labels = &diagrams[here[0].block as usize].labels[here[0].position as usize..];
        let none = (here.len() < (labels[1] - labels[0]) as usize).then_some(0);
        let gains = here.iter().map(|it| i128::from(it.gain)).chain(none);
        (lo, hi) = (lo + gains.clone().min()?, hi + gains.max()?);
    }
    (-WIDEST < lo && hi < WIDEST).then_some((lo as i64, hi as i64))
}

/// By source, the sum of labels' gains that alone determines it, if there is one. A part of a diagram
/// has itself.
pub fn origins(diagrams: &[Diagram], network: &Network) -> Vec<Option<Source>> {
    let mut is_part = vec![false; network.cells.len()];
    diagrams.iter().flat_map(|it| &it.parts).for_each(|&part| is_part[part as usize] = true);
    let (mut origins, mut is_linear) = (vec![Some(ZERO)], is_part.clone());
    for (source, cell) in network.cells.iter().enumerate().skip(1) {
        let inputs = network.inputs.get(source);
        let adds_up = |it: &Link| {
            let is_affine = matches!(network.forms[it.form as usize], Form::Affine { .. });
            is_part[it.other as usize] || (is_linear[it.other as usize] && is_affine)
        };
        let is_sum = cell.rule.is_sum() && inputs.iter().all(adds_up);
        is_linear[source] |= is_sum && cell.rule == Rule::Total;
        origins.push(match inputs {
            [only] if cell.rule.is_sum() && !is_part[only.other as usize] => {
                origins[only.other as usize]
            }
            _ => (is_sum || is_part[source]).then_some(source as Source),
        });
    }
    origins
}

/// The network must be at these paths. Where sums meet before a cost, each curve holds only while
/// the other sums stay as they are there. A hard constraint in which they meet is left out.
pub fn sums(
    diagrams: &[Diagram],
    paths: &[Vec<u32>],
    origins: &[Option<Source>],
    walker: &mut Walker,
) -> Result<Option<Vec<Sum>>, Stopped> {
    let mut sums = Vec::new();
    for (uses, members) in merged(diagrams, walker.network.cells.len()) {
        let Some(span) = span(&uses, diagrams) else { return Ok(None) };
        let is_taken = |it: &&Use| paths[it.block as usize][it.position as usize] == it.label;
        let now: i64 = uses.iter().filter(is_taken).map(|it| it.gain).sum();
        let mut work = 24 * uses.len() * members.len();
        let curve = Curve::new(span, |value| {
            let effects = members.iter().map(|&(source, factor)| {
                let own = origins[source as usize];
                let counts = |hard: Source| own.is_some() && origins[hard as usize] == own;
                walker.network.plain_effect(
                    source,
                    factor.wrapping_mul(value - now),
                    counts,
                    &mut work,
                )
            });
            effects.fold([0.0; 2], |all, it| [all[0] + it[0], all[1] + it[1]])
        });
        walker.budget.spend(work)?;
        sums.push(Sum { uses, span, curve });
    }
    Ok(Some(sums))
}
