//! Branch and bound on the linear relaxation, which is built when it first runs.

use super::driver::Driver;
use super::tree::Tree;
use crate::base::Technique;
use crate::cp::relaxation::{Program, Relaxation};
use crate::cp::search::engine::{Engine, Event};
use crate::solve::weights::UNSOLVED;
use crate::solve::worker::Readiness;

pub struct Relaxed(pub Tree);

/// The part of the gap between the first bound and the best solution that the relaxation closes
/// at the root.
pub fn tightness(engine: &Engine) -> Option<f64> {
    let relaxation = engine.relaxation.as_ref()?;
    let (first, root) = (relaxation.first_bound? as f64, relaxation.root_bound?);
    let best = engine.best_cost()? as f64;
    Some((root - first) / (best - first).max(1.0))
}

impl Driver for Relaxed {
    fn readiness(&self, engine: &Engine) -> Readiness {
        // If no other worker searches the whole tree, it does so without the relaxation.
        let can_run = self.0.is_first
            || engine.plan.compiled.linear_rows.is_some()
            || engine.relaxation.is_some();
        if can_run { Readiness::Ready } else { Readiness::Spent }
    }

    fn begin_slice(&mut self, engine: &mut Engine) {
        self.0.begin_slice(engine);
    }

    fn run(&mut self, engine: &mut Engine, until: u64) -> Result<Event, Event> {
        if let Some(rows) = engine.plan.compiled.linear_rows.take() {
            engine.return_to_root()?;
            let objective = engine.minimum.as_ref().expect("there is an objective").view;
            let costs = engine.plan.compiled.costs.as_ref().expect("the objective is a sum");
            let (cx, has_cuts) =
                (&mut engine.kernel.cx, engine.plan.guidance.uses(Technique::Cuts));
            let program = Program::new(&rows, costs, cx);
            cx.budget.spend(8 * rows.size)?;
            engine.relaxation =
                program.map(|it| Relaxation::new(it, objective, has_cuts, cx).into());
        }
        if engine.relaxation.is_some() || self.0.is_first {
            self.0.run(engine, until)
        } else {
            Ok(Event::Paused)
        }
    }

    fn overtime(&mut self, slice: u64, engine: &mut Engine) -> u64 {
        self.0.overtime(slice, engine)
    }

    /// A relaxation is of little use until it is nearly tight.
    fn end_slice(&mut self, engine: &mut Engine) -> Result<Option<f64>, Event> {
        let unsolved = engine.relaxation.as_ref().filter(|it| it.root_bound.is_none());
        let known = tightness(engine).map(|tightness| tightness * tightness.abs());
        Ok(known.or(unsolved.map(|it| UNSOLVED[usize::from(it.has_tours())])))
    }

    fn summary(&self) -> String {
        self.0.summary()
    }
}
