//! What an assignment is read for.

/// Who reads an assignment. They differ in what they make of a value outside its domain.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Passes it over, since a hint may be wrong.
    Hint,
    /// Refuses it.
    Check,
    /// Keeps it, as a value that must change.
    Changes,
}

impl Purpose {
    pub(super) fn noun(self) -> &'static str {
        if self == Self::Hint { "hint" } else { "assignment" }
    }
}
