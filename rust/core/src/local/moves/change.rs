//! Gives one decision another value.

use super::mover::Mover;
use crate::base::Stopped;

const SAMPLES: usize = 512;

impl Mover {
    #[inline]
    pub fn change(&mut self) -> bool {
        let variable = self.draw_variable();
        let value = self.draw_value(variable);
        let is_strict = self.allowance.is_finite() && self.keeps_distinct(variable);
        self.allowance = if is_strict { 0.0 } else { self.allowance };
        let is_made = value != self.value(variable) && self.attempt(&[(variable, value)]);
        // The screen does not see into a large all-different.
        if is_made && is_strict && self.walker.network.hard_change() > 0.0 {
            self.walker.network.undo();
            return false;
        }
        is_made
    }

    /// By how much such a move changes the cost, if it does.
    pub fn usual_change(&mut self) -> Result<f64, Stopped> {
        let (mut total, mut count) = (0.0, 0.0);
        self.allowance = f64::INFINITY;
        for _ in 0..SAMPLES {
            self.change();
            let change = self.walker.network.change().soft;
            self.walker.network.undo();
            self.walker.pay()?;
            (total, count) = (total + change.abs(), count + f64::from(change != 0.0));
        }
        Ok(if count > 0.0 { total / count } else { 1.0 })
    }
}
