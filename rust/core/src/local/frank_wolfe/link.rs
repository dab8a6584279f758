//! A sum that ties blocks together, and its price in an augmented Lagrangian.

use super::curve::Curve;

pub struct Link {
    /// As in its curve.
    slope: f64,
    bends: Box<[(f64, f64)]>,
    /// Relative to the others'. It is less where gains are larger.
    pub stiffness: f64,
    /// Its value under the mixtures.
    pub load: f64,
    pub multiplier: f64,
    pub price: f64,
}

impl Link {
    pub fn new(Curve { slope, bends, .. }: Curve, stiffness: f64) -> Self {
        Self { slope, bends: bends.into(), stiffness, load: 0.0, multiplier: 0.0, price: 0.0 }
    }

    /// The price is the slope at the load, once each bend is rounded off about the multiplier.
    #[inline]
    pub fn reprice(&mut self, stiffness: f64) {
        self.price = self.bends.iter().fold(self.slope, |price, &(at, after)| {
            let rounded = self.multiplier + stiffness * self.stiffness * (self.load - at);
            let rounded = if rounded < after { rounded } else { after };
            if rounded > price { rounded } else { price }
        });
    }
}
