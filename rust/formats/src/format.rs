//! Tells a file's format by its name.

use std::path::Path;

use arcwise_core::base::Budget;

use crate::{Instance, ReadError, dimacs, flatzinc, saved, xcsp3};

const COMPRESSED: [&str; 3] = ["gz", "lzma", "xz"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    FlatZinc,
    Xcsp3,
    Dimacs,
    /// DIMACS in which no header means weighted clauses.
    WeightedDimacs,
    /// What `Model.save` writes.
    Saved,
}

impl Format {
    /// Goes by the extension, in any case, under that of a compression.
    pub fn of(path: &Path) -> Result<Self, &'static str> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let mut extensions = name.split_once('.').unwrap_or_default().1.rsplit('.');
        match extensions.find(|extension| !COMPRESSED.contains(extension)) {
            Some("fzn") => Ok(Self::FlatZinc),
            Some("xml" | "xcsp" | "xcsp3") => Ok(Self::Xcsp3),
            Some("cnf" | "dimacs") => Ok(Self::Dimacs),
            Some("wcnf") => Ok(Self::WeightedDimacs),
            Some("json") => Ok(Self::Saved),
            Some("mzn") => Err("a MiniZinc model is not read directly; solve it with `arcwise \
                                solve model.mzn`, or flatten it with `minizinc -c --solver arcwise`"),
            Some("dzn") => Err("this is MiniZinc data; it goes after a model, as in `arcwise \
                                solve model.mzn data.dzn`"),
            Some("bz2" | "zip" | "zst" | "7z" | "tar" | "tgz") => {
                Err("unpack this file first; only .gz, .xz and .lzma are read directly")
            }
            _ => Err("the name does not tell the format; it must end in .fzn (FlatZinc), .xml \
                      (XCSP3), .cnf, .wcnf or .dimacs (DIMACS), or .json (a saved model), before \
                      any .gz, .xz or .lzma"),
        }
    }

    pub fn read(self, text: &str, budget: &mut Budget) -> Result<Instance, ReadError> {
        match self {
            Self::FlatZinc => flatzinc::read(text, budget),
            Self::Xcsp3 => xcsp3::read(text, budget),
            Self::Dimacs => dimacs::read(text, budget),
            Self::WeightedDimacs => dimacs::read_weighted(text, budget),
            Self::Saved => saved::read(text, budget),
        }
    }
}
