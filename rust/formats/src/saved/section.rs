//! A file's header and lists, and the place of a fault among them.

use std::fmt;

pub const FORMAT: &str = "arcwise-model";
/// The newest.
pub const VERSION: u64 = 2;

/// The lists of a file. Those from `Projection` on may be left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Files,
    Sets,
    Symbols,
    Tables,
    Automata,
    Variables,
    Aliases,
    Expressions,
    Constraints,
    Preferences,
    Objectives,
    Projection,
    Matrices,
}

pub const KEYS: [&str; 13] = [
    "files",
    "sets",
    "symbols",
    "tables",
    "automata",
    "variables",
    "aliases",
    "expressions",
    "constraints",
    "preferences",
    "objectives",
    "projection",
    "matrices",
];

impl Section {
    pub fn key(self) -> &'static str {
        KEYS[self as usize]
    }
}

#[derive(Debug)]
pub enum Flaw {
    /// A record, and what is wrong with it.
    In(Section, usize, String),
    /// The budget ran out.
    Stopped,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::In(section, position, cause) => {
                write!(f, "{}[{position}]: {cause}", section.key())
            }
            Self::Stopped => f.write_str("stopped"),
        }
    }
}
