//! What makes one solution better than another.

use super::ids::ExprId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    Minimize,
    Maximize,
}

impl Sense {
    /// Turns a value into a cost to minimise, and back.
    pub fn orient(self, value: i64) -> i64 {
        if self == Self::Maximize { -value } else { value }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Objective {
    pub sense: Sense,
    pub expr: ExprId,
}

/// A soft constraint. The broken weight is minimised, for the highest priority first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Preference {
    pub constraint: ExprId,
    pub weight: i64,
    pub priority: i64,
}
