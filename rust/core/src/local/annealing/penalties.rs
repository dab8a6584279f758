//! The weights of the hard constraints. Those that are broken grow, and all sink while none is.

use crate::local::invariants::network::Network;
use crate::local::invariants::rule::Rule;

/// What a usual step over a constraint costs at first, in usual moves; without prices and with.
const FIRST: [f64; 2] = [1.2, 0.5];
/// What it costs at least, in temperatures: for a constraint that counts, and for any other.
const LEAST: [f64; 2] = [5.0, 1.0];
const MOST: f64 = 1e4;
/// The growth of a weight in one epoch lies between these. A short cycle needs the faster.
const GROWTH: (f64, f64) = (0.02, 0.3);
const GROWTH_PER_PACE: f64 = 5.0;
/// How many weights change at a time.
const RAISED: usize = 256;
const LOWERED: usize = 100;
/// What pairs gain grows with the square of the items taken, and outruns any weight. So under at
/// most this many limits, the violation stays within so many usual steps over each.
const LEASH: (usize, f64) = (32, 2.0);

pub struct Penalties {
    /// By hard constraint, a usual step.
    steps: Vec<f32>,
    first: f64,
    next: usize,
    /// No move may raise the violation past this.
    pub leash: i128,
    /// If there is one, no weight grows past this many times the first.
    pub ceiling: Option<f64>,
}

/// Weights have single precision, and the scale of a ranked cost may not.
fn narrowed(weight: f64) -> f32 {
    weight.clamp(1e-30, 1e30) as f32
}

impl Penalties {
    pub fn new(network: &Network, scale: f64, is_priced: bool) -> Self {
        let steps = Vec::from_iter(network.hard.iter().map(|&it| network.typical_step(it) as f32));
        let is_limit = |&it: &u32| {
            matches!(network.cells[it as usize].rule, Rule::Excess | Rule::Outside { .. })
        };
        let may_run_away = !network.pairs.is_empty()
            && steps.len() <= LEASH.0
            && network.hard.iter().all(is_limit);
        let usual = LEASH.1 * steps.iter().map(|&it| f64::from(it)).sum::<f64>();
        let leash = if may_run_away { usual as i128 } else { i128::MAX };
        Self { steps, first: FIRST[usize::from(is_priced)] * scale, next: 0, leash, ceiling: None }
    }

    pub fn reset(&self, network: &mut Network) {
        network.distincts.iter_mut().for_each(|it| it.forget_surcharges());
        for (&source, &step) in network.hard.iter().zip(&self.steps) {
            network.cells[source as usize].weight = narrowed(self.first / f64::from(step));
        }
        network.work += network.hard.len();
    }

    /// After this share of the pace.
    pub fn adapt(
        &mut self,
        network: &mut Network,
        has_been_feasible: bool,
        temperature: f64,
        elapsed: f64,
    ) {
        let growth = 1.0 + (GROWTH_PER_PACE * elapsed).clamp(GROWTH.0, GROWTH.1) as f32;
        let Network { broken, cells, hard, .. } = network;
        for &source in broken.members().iter().take(RAISED) {
            let weight = &mut cells[source as usize].weight;
            let most = match self.ceiling.zip(hard.binary_search(&source).ok()) {
                Some((ceiling, at)) => ceiling / f64::from(self.steps[at]),
                None => MOST,
            };
            *weight = (*weight * growth).min(narrowed(most * self.first));
        }
        for _ in 0..if has_been_feasible && !hard.is_empty() { LOWERED } else { 0 } {
            self.next = (self.next + 1) % hard.len();
            let (step, weight) =
                (self.steps[self.next], &mut cells[hard[self.next] as usize].weight);
            let least = narrowed(LEAST[usize::from(step > 1.0)] * temperature / f64::from(step));
            *weight = (*weight / growth).max(least.min(*weight));
        }
    }
}
