//! A search that knows one structure, such as a schedule or a set of routes.

use super::side_rules::Score;
use crate::base::{Budget, Stopped};
use crate::model::{Model, VarId};

/// A small model for the engine, whose best solution within this much work a specialist asks for.
pub struct Question {
    pub model: Model,
    pub hint: Vec<(VarId, i64)>,
    pub work: u64,
    /// Whether its tasks share pools, on which a Boolean for each pair would cost more than the search.
    pub has_pools: bool,
}

/// Holds the best that a specialist has found or adopted.
pub trait Keeper {
    /// The cost is the model's own.
    fn best(&self) -> Score;

    /// As values of the model's variables.
    fn assignment(&mut self, budget: &mut Budget) -> Vec<i64>;
}

pub trait Specialist: Send {
    /// Goes on until about that count of work.
    fn advance(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped>;

    fn keeper(&mut self) -> &mut dyn Keeper;

    /// Takes a better solution of the model into account, if it can.
    fn adopt(&mut self, solution: &[i64], budget: &mut Budget) -> Result<(), Stopped>;

    /// What it needs to know before it can advance any further.
    fn question(&mut self) -> Option<Question> {
        None
    }

    /// The best solution found, and whether no better one exists.
    fn answer(&mut self, _solution: Option<&[i64]>, _is_complete: bool) {}

    /// Whether it can only go on from a solution that it has adopted.
    fn needs_solution(&self) -> bool {
        false
    }

    /// Whether it has nothing more to try.
    fn is_spent(&self) -> bool {
        false
    }

    /// For its line in the log.
    fn summary(&self) -> String;
}
