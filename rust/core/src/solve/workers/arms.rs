//! Chooses among ways to search a neighbourhood by what each has gained for its work (after Ropke
//! and Pisinger, 2006).

use fastrand::Rng;

/// How much of its record an arm keeps at each use.
const MEMORY: f64 = 0.9;
/// How often a choice goes by past gains.
const EXPLOITATION: f64 = 0.7;

#[derive(Clone, Copy, Default)]
pub struct Arm {
    pub uses: u64,
    pub successes: u64,
    gain: f64,
    work: f64,
    /// All its work, weighted by how little it was ever likely to gain.
    effort: f64,
}

impl Arm {
    pub fn note(&mut self, gain: i64, work: u64, is_futile: bool) {
        (self.uses, self.successes) = (self.uses + 1, self.successes + u64::from(gain > 0));
        self.gain = MEMORY * self.gain + gain as f64;
        self.work = MEMORY * self.work + work as f64;
        self.effort += if is_futile { 8.0 } else { 1.0 } * work as f64;
    }

    /// The factor by which to change the size of its neighbourhoods, which settles with use.
    pub fn step(&self) -> f64 {
        1.0 + (0.7 / (self.uses as f64).sqrt()).max(0.05)
    }
}

/// Mostly in proportion to the gain for the work; otherwise one that has had little work.
pub fn choose(arms: &[Arm], rng: &mut Rng) -> usize {
    let rate = |arm: &Arm| arm.gain / arm.work.max(1.0);
    let total: f64 = arms.iter().map(rate).sum();
    if total > 0.0 && rng.f64() < EXPLOITATION {
        let mut left = rng.f64() * total;
        let is_drawn = |arm: &Arm| {
            left -= rate(arm);
            left <= 0.0
        };
        return arms.iter().position(is_drawn).unwrap_or(0);
    }
    (0..arms.len()).min_by(|&a, &b| arms[a].effort.total_cmp(&arms[b].effort)).unwrap_or(0)
}
