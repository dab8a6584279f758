//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983): a random move is taken if it does no
//! harm, and otherwise with a chance that falls with the harm and as the search cools.

use super::algorithm::LocalParams;
use crate::local::invariants::network::Change;
use crate::local::walker::{Move, Walker};

/// Temperatures are in units of the average harmful move. Each heating is greater than the last,
/// up to the hottest, since a large model can only be repaired cold.
const FIRST_HEAT: f64 = 0.15;
const REHEATING: f64 = 1.4;
const HOTTEST: f64 = 1.0;
/// It is heated again at this share of its last heat.
const FROZEN: f64 = 0.25;
const COOLING: f64 = 0.95;
/// The moves at each temperature: one for each variable, and at least this many.
const SHORTEST_STAGE: usize = 100;
/// One move in this many is of a variable that need not be in conflict.
const UNFOCUSED: u32 = 8;
/// The part that the last harmful move has in the average.
const RECENCY: f64 = 1.0 / 64.0;

pub struct Annealing {
    given_heat: Option<f64>,
    heat: f64,
    temperature: f64,
    cooling: f64,
    stage: usize,
    left_in_stage: usize,
    /// Of moves that widen violations, and of those that only raise the cost.
    average_harms: [Option<f64>; 2],
}

impl Annealing {
    pub fn new(params: &LocalParams, variables: usize) -> Self {
        let (heat, stage) =
            (params.temperature.unwrap_or(FIRST_HEAT), variables.max(SHORTEST_STAGE));
        Self {
            given_heat: params.temperature,
            heat,
            temperature: heat,
            cooling: params.cooling.unwrap_or(COOLING),
            stage,
            left_in_stage: stage,
            average_harms: [None; 2],
        }
    }

    pub fn next(&mut self, walker: &mut Walker) -> Option<Move> {
        self.cool();
        let variable = match walker.rng.u32(..UNFOCUSED) {
            0 => walker.rng.u32(walker.network.variables.clone()),
            _ => walker.network.draw_suspect(&mut walker.rng),
        };
        let candidate = walker.random_move(variable);
        let Change { hard, soft } = candidate.change;
        if candidate.change <= Change::default() {
            return Some(candidate);
        }
        let harm = if hard > 0.0 { hard } else { soft };
        let average = self.average_harms[usize::from(hard == 0.0)].get_or_insert(harm);
        *average += RECENCY * (harm - *average);
        (walker.rng.f64() < decay(harm / (*average * self.temperature))).then_some(candidate)
    }

    fn cool(&mut self) {
        self.left_in_stage -= 1;
        if self.left_in_stage > 0 {
            return;
        }
        (self.left_in_stage, self.temperature) = (self.stage, self.temperature * self.cooling);
        if self.temperature < FROZEN * self.heat {
            let hotter = Some(REHEATING * self.heat).filter(|&heat| heat <= HOTTEST);
            self.heat = self.given_heat.or(hotter).unwrap_or(FIRST_HEAT);
            self.temperature = self.heat;
        }
    }
}

/// Close to `exp(-x)`, and unlike it the same on every machine.
fn decay(x: f64) -> f64 {
    (0..10).fold((1.0 - x / 1024.0).max(0.0), |power, _| power * power)
}
