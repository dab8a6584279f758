//! The global functions: numbers that follow from many operands, or from a table of constants.

use super::routes::Measure;
use super::schedule::{Task, Transitions};
use super::{Calendar, ModelError};

#[derive(Clone, Debug)]
pub enum Function {
    /// A start and an amount of work: when that is done.
    Finish(Calendar),
    /// [`Task`]s: the sum of the table's entries over neighbours among those that are present.
    Changeovers(Transitions),
    /// The operands of a [`Global::Routes`](super::Global::Routes) that the model requires. It
    /// holds a list, so that all entries share those operands. As a number it is its range's least.
    Along(Measure),
    /// An `Along`: the entry of its list at this position.
    Entry(usize),
}

impl Function {
    /// Checks the constants, and gives bounds on the value from those on the operands.
    pub(super) fn bounds(&self, operands: &[(i64, i64)]) -> Result<(i128, i128), ModelError> {
        match self {
            Self::Finish(calendar) => {
                calendar.check()?;
                let (start, work) = (operands[0], operands[1]);
                Ok((
                    calendar.finish(start.0, work.0).into(),
                    calendar.finish(start.1, work.1).into(),
                ))
            }
            Self::Changeovers(transitions) => {
                transitions.check()?;
                let (lo, hi) = transitions.table.bounds();
                let changes = transitions.kinds.len().max(1) as i128 - 1;
                Ok((i128::from(lo.min(0)) * changes, i128::from(hi.max(0)) * changes))
            }
            Self::Along(measure) => measure.bounds(operands.len()),
            Self::Entry(_) => Ok((operands[0].0.into(), operands[0].1.into())),
        }
    }

    /// `None` for those that hold or read a list, which the evaluator keeps.
    pub fn value(&self, operands: &[i64]) -> Option<i64> {
        match self {
            Self::Finish(calendar) => Some(calendar.finish(operands[0], operands[1])),
            Self::Changeovers(transitions) => {
                Some(transitions.between(&Task::list(operands)).map(|(.., cost)| cost).sum())
            }
            Self::Along(_) | Self::Entry(_) => None,
        }
    }
}
