//! What a turn of `auto` can be spent on. Each tactic drives the one [`Search`], so that all share
//! its nogoods, its bounds and its best solution.

mod bisection;
mod cores;
mod counting;
mod neighbourhood;
mod relaxed;
mod repair;
mod shaving;
mod small_core;

pub use bisection::Bisection;
pub use cores::Cores;
pub use counting::Counting;
pub use neighbourhood::Pool;
pub use relaxed::Relaxed;
pub use repair::Repair;
pub use shaving::Shaving;

use crate::cp::search::engine::{Engine, Event};

pub enum Tactic {
    /// Searches the whole tree.
    Tree,
    Relaxed(Box<Relaxed>),
    Counting(Box<Counting>),
    Shaving(Shaving),
    Bisection(Bisection),
    Cores(Cores),
    Repair(Box<Repair>),
}

impl Tactic {
    pub fn can_play(&self, search: &Engine) -> bool {
        match self {
            Self::Tree | Self::Bisection(_) => true,
            Self::Shaving(shaving) => !shaving.is_spent,
            Self::Counting(counting) => !counting.is_spent,
            Self::Relaxed(relaxed) => relaxed.can_play(search),
            Self::Cores(cores) => !cores.is_spent(),
            Self::Repair(repair) => repair.can_play(search),
        }
    }

    /// Goes on from where it last returned, until about that work count.
    pub fn play(&mut self, search: &mut Engine, until: u64) -> Event {
        let outcome = match self {
            Self::Tree => return search.run(until),
            Self::Shaving(shaving) => shaving.play(search, until),
            Self::Bisection(bisection) => bisection.play(search, until),
            Self::Relaxed(relaxed) => relaxed.play(search, until),
            Self::Counting(counting) => counting.play(search, until),
            Self::Cores(cores) => cores.play(search, until),
            Self::Repair(repair) => repair.play(search, until),
        };
        outcome.unwrap_or_else(|event| event)
    }

    /// Leaves the search at the root. Says whether the turn narrowed domains there.
    pub fn end_turn(&mut self, search: &mut Engine) -> Result<bool, Event> {
        search.return_to_root()?;
        match self {
            Self::Tree | Self::Relaxed(_) | Self::Counting(_) => return Ok(false),
            Self::Shaving(shaving) => return Ok(shaving.end_turn()),
            Self::Bisection(bisection) => bisection.end_turn(),
            Self::Cores(cores) => cores.end_turn(search)?,
            Self::Repair(repair) => repair.end_turn(),
        }
        search.assume(Vec::new());
        Ok(false)
    }
}
