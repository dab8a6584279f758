//! The weights of the hard constraints. Those that are broken grow, and all sink back while none is.

use crate::local::invariants::network::Network;
use crate::tune;

pub struct Penalties {
    /// By hard constraint, the weight that makes a usual step over it cost as much as a usual move.
    usual: Vec<f32>,
    scale: f64,
    next: usize,
    owed: f64,
}

impl Penalties {
    pub fn new(network: &mut Network, scale: f64) -> Self {
        let usual =
            network.hard.iter().map(|&it| (scale / network.typical_step(it)) as f32).collect();
        Self { usual, scale, next: 0, owed: 0.0 }
    }

    pub fn reset(&self, network: &mut Network) {
        network.distincts.iter_mut().for_each(|it| it.forget_surcharges());
        for (&source, &usual) in network.hard.iter().zip(&self.usual) {
            network.cells[source as usize].weight = tune!("W0", 2.0) as f32 * usual;
        }
        network.work += network.hard.len();
    }

    pub fn adapt(&mut self, network: &mut Network, has_been_feasible: bool, temperature: f64) {
        let Network { broken, cells, hard, work, .. } = network;
        let eta = tune!("ETA", 0.02) as f32;
        let is_raised = !has_been_feasible || tune!("RAISE", 1.0) > 0.0;
        for &source in broken.members().iter().take(256).filter(|_| is_raised) {
            let weight = &mut cells[source as usize].weight;
            *weight = (*weight * (1.0 + eta)).min(tune!("CAP", 1e4) as f32 * self.scale as f32);
        }
        self.owed += if has_been_feasible {
            tune!("DF", 20.0)
        } else {
            tune!("DI", 0.0) + tune!("DP", 0.0) * broken.members().len() as f64
        };
        while self.owed >= 1.0 && !hard.is_empty() {
            self.owed -= 1.0;
            self.next = (self.next + 1) % hard.len();
            let usual = self.usual[self.next];
            let is_unit = usual == self.scale as f32;
            let floor = usual
                * (if is_unit { tune!("FT", 5.0) } else { tune!("FU", 1.0) } * temperature
                    / self.scale) as f32;
            let weight = &mut cells[hard[self.next] as usize].weight;
            *weight = (*weight / (1.0 + eta)).max(floor.min(*weight));
            *work += 1;
        }
    }
}
