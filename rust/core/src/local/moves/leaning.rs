//! Leans the choice of decisions and values toward those of low reduced cost: the *core* of the
//! problem (Balas and Zemel, 1980).

use super::mover::Mover;
use crate::base::Stopped;
use crate::local::invariants::reading::Source;

/// How many times a decision's best value is listed.
const COPIES: usize = 8;
/// The values that are tried much, beyond each decision's best, are at most this share of the rest.
const CORE: f64 = 0.15;

impl Mover {
    /// Moves each decision to its value of no cost, and from now on tries the others less often,
    /// the more they cost. Gives the cost at which they are tried e times less.
    pub fn lean<'a>(&mut self, costs: impl Fn(Source) -> &'a [f64]) -> Result<f64, Stopped> {
        let mut all: Vec<f64> = self
            .movable
            .iter()
            .flat_map(|&it| costs(it))
            .copied()
            .filter(|it| it.is_finite())
            .collect();
        self.walker.budget.spend(24 * all.len())?;
        let (count, spare) = (self.movable.len(), all.len() - self.movable.len());
        let place = count + count.min((CORE * spare as f64) as usize);
        let edge = *all.select_nth_unstable_by(place, f64::total_cmp).1;
        // Many values may tie with the best.
        let least = all.iter().copied().filter(|&it| it > 1e-6).fold(1.0, f64::min);
        let (unit, decisions) = (edge.max(least), std::mem::take(&mut self.movable));
        (self.listed, self.is_leaning) = (Vec::new(), true);
        self.walker.network.is_held = vec![true; self.places.len()];
        for &variable in &decisions {
            let (start, network) = (self.listed.len(), &mut self.walker.network);
            let values = (network.spans[variable as usize].0..).zip(costs(variable));
            for (value, cost) in values.clone() {
                let copies = COPIES as f64 * libm::exp(-cost / unit) + 0.7 * self.walker.rng.f64();
                self.listed.extend(std::iter::repeat_n(value, copies as usize));
            }
            let len = self.listed.len() - start;
            values
                .filter(|it| *it.1 == 0.0)
                .take(1)
                .for_each(|(best, _)| _ = network.assign(variable, best));
            self.places[variable as usize] = (start as u32, len as u32);
            network.is_held[variable as usize] = len <= COPIES;
            self.movable
                .extend(std::iter::repeat_n(variable, len.saturating_sub(COPIES).min(2 * COPIES)));
            self.walker.pay()?;
        }
        if self.movable.is_empty() {
            self.movable = decisions;
        }
        Ok(unit)
    }
}
