//! A conflict among a file's constraints, and the words for it.

use std::path::Path;

use arcwise_core::solve::Member;
use arcwise_formats::{Instance, escaped};

/// A conflict that a limit has cut short may be the whole file.
const MOST_SHOWN_IF_CUT_SHORT: usize = 1000;

pub struct Described {
    pub name: Option<String>,
    pub location: String,
    pub constraint: String,
}

/// Puts members into words, given the file and the line of each of its constraints. The Python
/// binding supplies it, since printing expressions is its job.
pub type Describer = fn(&Path, &Instance, &[usize], &[Member]) -> Result<Vec<Described>, String>;

pub struct Conflict {
    pub members: Vec<Member>,
    pub is_minimal: bool,
    pub lines: Vec<usize>,
    pub describer: Describer,
}

impl Conflict {
    pub fn describe(&self, path: &Path, instance: &Instance) -> Vec<Described> {
        let most = if self.is_minimal { usize::MAX } else { MOST_SHOWN_IF_CUT_SHORT };
        let shown = &self.members[..self.members.len().min(most)];
        (self.describer)(path, instance, &self.lines, shown)
            .unwrap_or_else(|cause| crate::exit::internal_error(cause))
    }

    pub fn report(&self, path: &Path, instance: &Instance) -> Vec<String> {
        let (described, size) = (self.describe(path, instance), self.members.len());
        let extent = if self.is_minimal { "minimal" } else { "cut short, so maybe not minimal" };
        let plural = if size == 1 { "" } else { "s" };
        let mut lines = vec![format!("conflict of {size} constraint{plural} ({extent}):")];
        lines.extend(described.iter().map(|Described { name, location, constraint }| {
            let label = name.as_ref().map_or(String::new(), |name| format!("{name}: "));
            escaped(&format!("  {location}: {label}{constraint}")).into_owned()
        }));
        lines.extend(
            (size > described.len()).then(|| format!("  and {} more", size - described.len())),
        );
        lines
    }
}
