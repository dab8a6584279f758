//! Gives one decision another value.

use super::mover::Mover;

impl Mover {
    #[inline]
    pub fn change(&mut self) -> bool {
        let variable = self.draw_variable();
        let value = self.draw_value(variable);
        let differs = value != self.value(variable);
        self.walker.network.set(variable, value);
        differs
    }
}
