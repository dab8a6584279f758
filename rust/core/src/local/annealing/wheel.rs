//! Draws the kind of each move, by how far each kind has lately moved the cost for its work.

use crate::local::moves::{Kind, Mover};

pub const SLOTS: usize = 1 << 7;
/// The share of the work that even a useless kind gets.
const LEAST_SHARE: f64 = 0.02;
const MEMORY: f64 = 0.9;

#[derive(Clone, Copy)]
pub struct Spoke {
    pub kind: Kind,
    pub tries: f64,
    pub work: f64,
    pub travel: f64,
    /// The moves that were taken, since the start.
    pub taken: u64,
}

pub struct Wheel {
    pub spokes: Vec<Spoke>,
    slots: [u8; SLOTS],
}

impl Wheel {
    pub fn new(mover: &Mover) -> Self {
        let kinds = Kind::ALL.into_iter().filter(|kind| kind.applies(mover));
        let spokes: Vec<_> = kinds
            .map(|kind| Spoke { kind, tries: 0.0, work: 0.0, travel: 0.0, taken: 0 })
            .collect();
        Self { slots: std::array::from_fn(|at| (at % spokes.len()) as u8), spokes }
    }

    #[inline]
    pub fn spoke(&mut self, roll: usize) -> &mut Spoke {
        &mut self.spokes[usize::from(self.slots[roll % SLOTS])]
    }

    pub fn adapt(&mut self) {
        let rate = |spoke: &Spoke| (spoke.travel * spoke.kind.reach() + 1e-30) / (spoke.work + 1.0);
        let total: f64 = self.spokes.iter().map(rate).sum();
        let share = |spoke: &Spoke| {
            (rate(spoke) / total + LEAST_SHARE) * (spoke.tries + 1.0) / (spoke.work + 1.0)
        };
        let shares: Vec<f64> = self.spokes.iter().map(share).collect();
        // Each kind keeps a slot, or it could never recover.
        let step = shares.iter().sum::<f64>() / (SLOTS - shares.len()) as f64;
        let (mut reach, mut start) = (0.0, 0);
        for (number, share) in shares.into_iter().enumerate() {
            reach += share;
            let end = ((reach / step).round() as usize + number + 1).min(SLOTS);
            self.slots[start..end].fill(number as u8);
            start = end;
        }
        for Spoke { tries, work, travel, .. } in &mut self.spokes {
            (*tries, *work, *travel) = (MEMORY * *tries, MEMORY * *work, MEMORY * *travel);
        }
    }
}
