//! How a step of a search can end.

use std::any::Any;

use crate::base::CompileError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Solution,
    /// There is no further solution.
    Exhausted,
    /// A limit was reached. The search cannot go on.
    Stopped,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SolveError {
    /// What was asked for is too large or too costly.
    #[error("{0}")]
    Refused(String),
    /// The system's limit left no answer to give. At the caller's, a search just stops.
    #[error("out of memory: the model does not fit within the system's limit for this process")]
    OutOfMemory,
    /// A bug in the solver.
    #[error("{0}")]
    Internal(String),
}

impl SolveError {
    pub fn from_panic(panic: &(dyn Any + Send)) -> Self {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
        Self::Internal(text.unwrap_or("the solver panicked").into())
    }
}

impl CompileError {
    /// How a solve ends that gets no further than this.
    pub(crate) fn into_ending(self) -> Result<Step, SolveError> {
        match self {
            Self::Stopped => Ok(Step::Stopped),
            Self::Refuted => Ok(Step::Exhausted),
            Self::TooLarge(message) => Err(SolveError::Refused(message)),
        }
    }
}

/// How good a solution is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Score {
    /// The positions of the soft constraints that it breaks.
    pub violated: Vec<usize>,
    /// Their weight for each priority, the highest first.
    pub penalties: Vec<i64>,
    pub objectives: Vec<i64>,
}
