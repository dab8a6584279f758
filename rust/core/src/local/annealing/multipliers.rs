//! Learns a price for each long sum that has a limit, hard or soft: an augmented Lagrangian.
//!
//! Unpriced, passing a unit from one decision to another means first overstepping the limit or
//! first wasting the unit, and either is a barrier. At the right price, less a margin, neither is.

use crate::local::invariants::network::{LONG, Network};
use crate::local::invariants::reading::Source;
use crate::local::invariants::rule::Rule;

/// How prices move. Both figures are in usual changes of the cost, at the hottest temperature.
struct Manner {
    /// How far a price can move while the temperature falls by a factor of e.
    speed: f64,
    margin: f64,
    /// The least margin, as a share of the price.
    share: f64,
}

const LEARNT: Manner = Manner { speed: 20.0, margin: 0.2, share: 0.1 };
const KNOWN: Manner = Manner { speed: 0.0, margin: 0.0, share: 0.15 };
/// Margins grow as this power of the cold, until the search pays the model's own costs.
const WIDENING: f64 = 0.7;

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
    manner: Manner,
    scale: f64,
}

impl Multipliers {
    /// Known prices are in the order of their sources.
    pub fn new(network: &Network, scale: f64, known: Option<&[(Source, f64)]>) -> Self {
        let (manner, known) = (if known.is_some() { KNOWN } else { LEARNT }, known.unwrap_or(&[]));
        let multiplier = |source: Source| {
            let cell = &network.cells[source as usize];
            let inputs = network.inputs.get(source as usize);
            let is_long = inputs.len() >= LONG
                || inputs.iter().any(|input| network.is_long_total(input.other));
            (cell.rule == Rule::Excess && is_long && !cell.is_dormant).then_some(())?;
            let most = if cell.is_hard {
                f64::INFINITY
            } else {
                network.unit_cost(source).filter(|&it| it > 0.0 && it < 1e20)?
            };

            let price =
                known.binary_search_by_key(&source, |it| it.0).map_or(0.0, |at| known[at].1);
            Some(Multiplier { source, unit: network.typical_step(source), price, most })
        };
        Self {
            list: (network.variables.end..network.levels.start).filter_map(multiplier).collect(),
            manner,
            scale,
        }
    }

    /// At this share of the hottest temperature, after this share of the pace.
    pub fn adapt(&mut self, network: &mut Network, warmth: f64, elapsed: f64) {
        let Manner { speed, margin, share } = self.manner;
        let step = speed * elapsed.min(0.05) * self.scale * warmth.sqrt();
        let margin = margin * self.scale * libm::pow(warmth, -WIDENING);
        for Multiplier { source, unit, price, most } in &mut self.list {
            let cell = &mut network.cells[*source as usize];
            let pull = (cell.sum as f64 / *unit).clamp(-1.0, 1.0);
            *price = (*price + pull * step / *unit).clamp(0.0, most.min(1e20));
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
