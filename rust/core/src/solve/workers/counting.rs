//! Looks for a proof by counting, where there is no objective: the linear relaxation having no
//! solution under the assumptions. Search takes exponential time over, say, one shift too many.
//! If the relaxation has a solution, the search heads for that.

use crate::cp::compile::{Costs, LinearRows};
use crate::cp::relaxation::{Finding, Program, Relaxation};
use crate::cp::search::engine::{Engine, Event};
use crate::kernel::{Origin, View};

pub struct Counting {
    unbuilt: Option<LinearRows>,
    relaxation: Option<Relaxation>,
    /// Whether it has nothing more to say of the present assumptions.
    pub is_spent: bool,
}

impl Counting {
    pub fn new(linear_rows: LinearRows) -> Self {
        Self { unbuilt: Some(linear_rows), relaxation: None, is_spent: false }
    }

    pub fn play(&mut self, search: &mut Engine, until: u64) -> Result<Event, Event> {
        search.return_to_root()?;
        if let Some(linear_rows) = self.unbuilt.take() {
            let (cx, costs) = (&mut search.kernel.cx, Costs { terms: Vec::new(), constant: 0 });
            let program = Program::new(&linear_rows, &costs, cx);
            cx.budget.spend(16 * linear_rows.size)?;
            self.relaxation = program.map(|it| Relaxation::new(it, View::constant(0), false, cx));
        }
        let mut assumed = search.assumptions().to_vec();
        assumed.retain(|&atom| search.kernel.cx.is_open(atom));
        let finding = match &mut self.relaxation {
            Some(relaxation) if assumed.is_empty() || search.attempt(&assumed)? => {
                relaxation.check(until, &mut search.kernel.cx)?
            }
            _ => Finding::Nothing,
        };
        search.backtrack(0);
        self.is_spent = !matches!(finding, Finding::Unfinished);
        match (finding, &self.relaxation) {
            (Finding::Nogood(atoms), _) => search.kernel.add_nogood(atoms, Origin::NONE),
            (Finding::Solved, Some(relaxation)) => {
                let targets = &mut search.brancher.experience.targets;
                relaxation.values().for_each(|(var, value)| targets[var.index()] = Some(value));
            }
            _ => {}
        }
        Ok(Event::Paused)
    }
}
