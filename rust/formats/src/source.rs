//! A file's text, and the lines at which things stand in it.

use std::fs::File;
use std::path::{Path, PathBuf};

use arcwise_core::base::Budget;

use crate::decode::{self, DecodeError};
use crate::{Fault, FileError, Format, Instance, Notice, ReadError, limits, saved};

/// A file may repeat one oddity on every line.
const MOST_WARNINGS: usize = 20;

pub struct Source {
    path: PathBuf,
    format: Format,
    text: String,
}

impl Source {
    /// With no format given, the file's name tells it. A saved model may have any name.
    pub fn open(
        path: &Path,
        format: Option<Format>,
        budget: &mut Budget,
    ) -> Result<Self, FileError> {
        let failed = |error| FileError::Io(path.into(), error);
        let refused = |cause| FileError::Refused(Notice { path: path.into(), line: None, cause });
        let file = File::open(path).map_err(failed)?;
        let metadata = file.metadata().map_err(failed)?;
        if metadata.is_dir() {
            return Err(failed(std::io::ErrorKind::IsADirectory.into()));
        }
        let text = decode::text(file, metadata.len(), limits::TEXT, budget);
        let format = match (format, &text) {
            (Some(format), _) => format,
            (None, Ok(text)) if saved::is_recognised(text) => Format::Saved,
            (None, Err(DecodeError::Stopped)) => return Err(FileError::Stopped),
            (None, _) => Format::of(path).map_err(|cause| refused(cause.into()))?,
        };
        // Weighted clauses need no header, and there may be none of them.
        let may_be_empty = format == Format::WeightedDimacs;
        match text {
            Ok(text) if text.trim_start().is_empty() && !may_be_empty => {
                Err(refused("the file is empty".into()))
            }
            Ok(text) => Ok(Self { path: path.into(), format, text }),
            Err(DecodeError::Io(error)) => Err(failed(error)),
            Err(DecodeError::Refused(cause)) => Err(refused(cause)),
            Err(DecodeError::Stopped) => Err(FileError::Stopped),
        }
    }

    pub fn read(&self, budget: &mut Budget) -> Result<Instance, FileError> {
        self.format.read(&self.text, budget).map_err(|error| match error {
            ReadError::Fault(fault) => {
                // An error at the very end belongs to the last line that holds anything.
                let offset = fault.offset.min(self.text.trim_end().len());
                FileError::Refused(self.notice(self.lines(&[offset])[0], fault.cause))
            }
            ReadError::Stopped => FileError::Stopped,
        })
    }

    /// The first few of an instance's warnings, and a count of the rest.
    pub fn warnings(&self, faults: &[Fault]) -> Vec<Notice> {
        let (shown, rest) = faults.split_at(faults.len().min(MOST_WARNINGS));
        let offsets: Vec<_> = shown.iter().map(|fault| fault.offset).collect();
        let located = self.lines(&offsets).into_iter().zip(shown);
        let mut notices: Vec<_> =
            located.map(|(line, fault)| self.notice(line, fault.cause.clone())).collect();
        if !rest.is_empty() {
            let cause = format!("further warnings not shown: {}", rest.len());
            notices.push(Notice { path: self.path.clone(), line: None, cause });
        }
        notices
    }

    /// The line of each offset, from 1, in one pass over the text.
    pub fn lines(&self, offsets: &[usize]) -> Vec<usize> {
        let mut order: Vec<usize> = (0..offsets.len()).collect();
        order.sort_by_key(|&position| offsets[position]);
        let mut lines = vec![0; offsets.len()];
        let (mut counted, mut line) = (0, 1);
        for position in order {
            let offset = offsets[position].min(self.text.len());
            let passed = &self.text.as_bytes()[counted..offset];
            line += passed.iter().filter(|&&byte| byte == b'\n').count();
            (counted, lines[position]) = (offset, line);
        }
        lines
    }

    fn notice(&self, line: usize, cause: String) -> Notice {
        Notice { path: self.path.clone(), line: Some(line), cause }
    }
}
