//! Why a model was not made ready to search.

use super::Stopped;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CompileError {
    Stopped,
    /// Posting alone has shown that there is no solution.
    Refuted,
    /// An algorithm that was asked for would have to list too many values.
    TooLarge(String),
}

impl From<Stopped> for CompileError {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}
