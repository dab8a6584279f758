//! Branch and bound on the linear relaxation, which is built when its first turn comes.

use crate::cp::compile::{Costs, LinearRows};
use crate::cp::relaxation::{Program, Relaxation};
use crate::cp::search::engine::{Engine, Event};

pub struct Relaxed {
    unbuilt: Option<(LinearRows, Costs)>,
    has_cuts: bool,
}

impl Relaxed {
    pub fn new(linear_rows: LinearRows, costs: Costs, has_cuts: bool) -> Self {
        Self { unbuilt: Some((linear_rows, costs)), has_cuts }
    }

    pub fn can_play(&self, search: &Engine) -> bool {
        self.unbuilt.is_some() || search.relaxation.is_some()
    }

    pub fn play(&mut self, search: &mut Engine, until: u64) -> Result<Event, Event> {
        if let Some((linear_rows, costs)) = self.unbuilt.take() {
            search.return_to_root()?;
            let objective = search.settings.minimum.as_ref().expect("there is an objective").view;
            let program = Program::new(&linear_rows, &costs, &search.kernel.cx);
            search.kernel.cx.budget.spend(16 * linear_rows.size)?;
            search.relaxation = program.map(|program| {
                Box::new(Relaxation::new(program, objective, self.has_cuts, &search.kernel.cx))
            });
        }
        Ok(if search.relaxation.is_some() { search.run(until) } else { Event::Paused })
    }

    /// The part of the gap between the first bound and the best solution that the relaxation
    /// closes at the root.
    pub fn tightness(search: &Engine) -> Option<f64> {
        let relaxation = search.relaxation.as_ref()?;
        let (first, root) = (relaxation.first_bound? as f64, relaxation.root_bound?);
        let best = search.settings.minimum.as_ref()?.best? as f64;
        Some((root - first) / (best - first).max(1.0))
    }
}
