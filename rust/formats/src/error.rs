//! Why a text or a file could not be read.

use std::path::PathBuf;
use std::{fmt, io};

use arcwise_core::base::Stopped;

/// Something malformed, unsupported or too large.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// Where, in bytes from the start of the text.
    pub offset: usize,
    pub cause: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ReadError {
    Fault(Box<Fault>),
    /// The budget ran out.
    Stopped,
}

impl ReadError {
    #[cold]
    pub fn at(offset: usize, cause: impl ToString) -> Self {
        Self::Fault(Box::new(Fault { offset, cause: cause.to_string() }))
    }
}

impl From<Stopped> for ReadError {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// A [`Fault`] as a user sees it: `file:line: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    pub path: PathBuf,
    /// From 1; `None` if it concerns the whole file.
    pub line: Option<usize>,
    pub cause: String,
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}: {}", self.path.display(), self.cause),
            None => write!(f, "{}: {}", self.path.display(), self.cause),
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("{}: {}", .0.display(), .1)]
    Io(PathBuf, io::Error),
    #[error("{0}")]
    Refused(Notice),
    #[error("reading was stopped")]
    Stopped,
}

pub type Read<T = ()> = Result<T, ReadError>;
