//! What rounding each column has been worth (Bénichou and others, 1971).

pub const INTEGRAL: f64 = 1e-5;

/// A value is rounded up first from this fraction on, since taking a thing settles more than
/// leaving it does.
pub const ROUNDS_UP: f64 = 0.3;

/// The rise of the bound for each unit that a column was pushed down, and up.
#[derive(Clone, Copy, Default)]
struct PseudoCost {
    total: [f64; 2],
    count: [f64; 2],
}

impl PseudoCost {
    fn mean(&self, side: usize) -> Option<f64> {
        (self.count[side] > 0.0).then(|| self.total[side] / self.count[side])
    }
}

pub struct PseudoCosts {
    by_column: Vec<PseudoCost>,
    average: PseudoCost,
}

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        Self { by_column: vec![PseudoCost::default(); columns], average: PseudoCost::default() }
    }

    pub fn note(&mut self, column: usize, fraction: f64, is_up: bool, rise: f64) {
        let distance = if is_up { 1.0 - fraction } else { fraction };
        for known in [&mut self.by_column[column], &mut self.average] {
            known.total[usize::from(is_up)] += rise.max(0.0) / distance;
            known.count[usize::from(is_up)] += 1.0;
        }
    }

    /// The product of the rises to be expected either way.
    pub fn promise(&self, column: usize, fraction: f64) -> f64 {
        let rise = |side, distance: f64| {
            let mean = self.by_column[column].mean(side).or(self.average.mean(side));
            (mean.unwrap_or(1.0) * distance).max(1e-9)
        };
        rise(0, fraction) * rise(1, 1.0 - fraction)
    }
}
