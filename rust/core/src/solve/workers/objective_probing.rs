//! Probes the objective from below: asks for a solution close to the bound.
//!
//! Such a question is tight, so it is often settled quickly either way. Each refutation raises the
//! bound and doubles the stride, up to half the gap, where this becomes bisection.

use super::driver::Driver;
use crate::cp::search::engine::{Engine, Event};

#[derive(Default)]
pub struct ObjectiveProbing {
    /// How far above the bound to ask.
    stride: i64,
    is_asking: bool,
    has_answer: bool,
}

impl ObjectiveProbing {
    fn ask(&mut self, engine: &mut Engine) -> Result<(), Event> {
        engine.return_to_root()?;
        let view = engine.minimum.as_ref().expect("there is an objective").view;
        let (lo, hi) = (engine.kernel.cx.min(view), engine.kernel.cx.max(view));
        self.stride = self.stride.min((hi - lo) / 2);
        engine.assume(vec![view.at_most(lo + self.stride)]);
        Ok(())
    }
}

impl Driver for ObjectiveProbing {
    fn run(&mut self, engine: &mut Engine, until: u64) -> Result<Event, Event> {
        loop {
            if !std::mem::replace(&mut self.is_asking, true) {
                self.ask(engine)?;
            }
            let event = engine.run(until);
            self.is_asking = event == Event::Paused;
            if event != Event::Refuted {
                return Ok(event);
            }
            (self.stride, self.has_answer) = (2 * self.stride + 1, true);
        }
    }

    fn end_slice(&mut self, engine: &mut Engine) -> Result<Option<f64>, Event> {
        if !std::mem::take(&mut self.has_answer) {
            self.stride /= 4;
        }
        self.is_asking = false;
        engine.assume(Vec::new());
        Ok(None)
    }
}
