//! Feasibility jump (Luteberget and Sartor, 2023): moves a decision of a broken constraint to its
//! best value, and where none of a sample gains by that, makes what is broken weigh more.

use super::landscape::Landscape;
use super::walker::Walker;
use crate::base::{Budget, Stopped};

const SAMPLED: usize = 6;
/// One step in this many of those that gain nothing is a random one.
const WALK: u32 = 50;

impl Landscape {
    /// Goes on until it has a solution, or up to that count of work.
    pub fn jump(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped> {
        self.on(budget, |Self { mover, record, .. }| {
            while record.violation > 0 && mover.walker.budget.work() < until {
                step(&mut mover.walker)?;
                record.update(&mut mover.walker.network);
            }
            Ok(())
        })
    }

    /// The same from the present assignment, which may be worse than the record.
    pub(super) fn repair(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped> {
        self.on(budget, |Self { mover, .. }| {
            while mover.walker.network.violation > 0 && mover.walker.budget.work() < until {
                step(&mut mover.walker)?;
            }
            Ok(())
        })
    }
}

fn step(walker: &mut Walker) -> Result<(), Stopped> {
    for _ in 0..SAMPLED {
        walker.network.work += 8;
        walker.pay()?;
        let variable = walker.network.draw_suspect(&mut walker.rng);
        let value = walker.best_value(variable)?;
        // A tie is taken too, which lets it drift.
        if walker.network.assign(variable, value).hard < 0.0 {
            return Ok(());
        }
    }
    walker.raise_weights();
    let variable = walker.network.draw_suspect(&mut walker.rng);
    if walker.rng.u32(..WALK) == 0 && walker.network.domains[variable as usize].len() > 1 {
        let value = walker.random_move(variable).value;
        walker.network.assign(variable, value);
    }
    Ok(())
}
