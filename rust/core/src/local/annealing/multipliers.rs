//! Learns a price for each long sum that has a limit, hard or soft: an augmented Lagrangian.
//!
//! Unpriced, passing a unit from one decision to another means first overstepping the limit or
//! first wasting the unit, and either is a barrier. At the right price, less a margin, neither is.

use crate::local::invariants::network::{LONG, Network};
use crate::local::invariants::reading::Source;
use crate::local::invariants::rule::Rule;
use crate::tune;

struct Multiplier {
    source: Source,
    /// A usual step of the sum.
    unit: f64,
    price: f64,
    /// What the model charges for each unit beyond the limit. Infinite if that is hard.
    most: f64,
}

pub struct Multipliers {
    list: Vec<Multiplier>,
}

impl Multipliers {
    /// The prices to begin with are in the order of their sources.
    pub fn new(network: &Network, known: &[(Source, f64)]) -> Self {
        let multiplier = |source: Source| {
            let cell = &network.cells[source as usize];
            let inputs = network.inputs.get(source as usize);
            let is_long = inputs.len() >= LONG
                || inputs.iter().any(|input| network.is_long_total(input.other));
            (cell.rule == Rule::Excess && is_long && !cell.is_dormant).then_some(())?;
            let most = if cell.is_hard {
                f64::INFINITY
            } else {
                network.unit_cost(source).filter(|&it| it > 0.0)?
            };
            (tune!("MK", 3.0) as u8 & if cell.is_hard { 1 } else { 2 } != 0).then_some(())?;
            let price = known
                .binary_search_by_key(&source, |it| it.0)
                .map_or(if cell.is_hard { 0.0 } else { tune!("MI", 0.0) * most }, |at| known[at].1);
            Some(Multiplier { source, unit: network.typical_step(source), price, most })
        };
        Self {
            list: (network.variables.end..network.levels.start).filter_map(multiplier).collect(),
        }
    }

    /// Steps and margins are costs for a usual step of a sum.
    pub fn adapt(&mut self, network: &mut Network, step: f64, margin: f64, share: f64) {
        for Multiplier { source, unit, price, most } in &mut self.list {
            let cell = &mut network.cells[*source as usize];
            let pull = (cell.sum as f64 / *unit).clamp(-1.0, 1.0);
            *price = (*price + pull * (step / *unit + tune!("MR", 0.0) * *price)).clamp(0.0, *most);
            let margin = (margin / *unit).max(share * *price);
            cell.price = (*price - margin).max(0.0) as f32;
            if !cell.is_hard {
                cell.weight = ((*price + margin).min(*most) - *most) as f32 - cell.price;
            }
        }
        network.work += 4 * self.list.len();
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }
}
