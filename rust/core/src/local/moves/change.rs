//! Gives one decision another value.

use super::mover::Mover;
use crate::base::Stopped;
use crate::local::invariants::reading::Source;

const SAMPLES: usize = 512;

impl Mover {
    #[inline]
    pub fn change(&mut self, variable: Source) -> bool {
        let value = self.draw_value(variable);
        value != self.value(variable) && self.attempt(&[(variable, value)])
    }

    /// The same, if that breaks nothing.
    pub fn change_harmlessly(&mut self, variable: Source) -> bool {
        self.allowance = 0.0;
        let is_made = self.change(variable);
        // The screen does not see into a large all-different.
        if is_made && self.walker.network.hard_change() > 0.0 {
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
            let variable = self.draw_variable();
            self.change(variable);
            let change = self.walker.network.change().soft;
            self.walker.network.undo();
            self.walker.pay()?;
            (total, count) = (total + change.abs(), count + f64::from(change != 0.0));
        }
        Ok(if count > 0.0 { total / count } else { 1.0 })
    }
}
