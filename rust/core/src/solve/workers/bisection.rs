//! Probes the objective from below: asks for a solution close to the bound.
//!
//! Such a question is tight, so it is often settled quickly either way. Each refutation raises the
//! bound and doubles the stride, up to half the gap, where this becomes bisection.

use crate::cp::search::engine::{Engine, Event};

#[derive(Default)]
pub struct Bisection {
    /// How far above the bound to ask.
    stride: i64,
    is_asking: bool,
    has_answer: bool,
}

impl Bisection {
    pub fn play(&mut self, search: &mut Engine, until: u64) -> Result<Event, Event> {
        loop {
            if !std::mem::replace(&mut self.is_asking, true) {
                self.ask(search)?;
            }
            let event = search.run(until);
            self.is_asking = event == Event::Paused;
            if event != Event::Refuted {
                return Ok(event);
            }
            (self.stride, self.has_answer) = (2 * self.stride + 1, true);
        }
    }

    fn ask(&mut self, search: &mut Engine) -> Result<(), Event> {
        search.return_to_root()?;
        let view = search.settings.minimum.as_ref().expect("there is an objective").view;
        let (lo, hi) = (search.kernel.cx.min(view), search.kernel.cx.max(view));
        self.stride = self.stride.min((hi - lo) / 2);
        search.assume(vec![view.at_most(lo + self.stride)]);
        Ok(())
    }

    pub fn end_turn(&mut self) {
        if !std::mem::take(&mut self.has_answer) {
            self.stride /= 4;
        }
        self.is_asking = false;
    }
}
