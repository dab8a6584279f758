//! Tells when a search is in a forked child, without the threads that it had.

use std::process;
use std::sync::OnceLock;

use pyo3::PyResult;

use crate::errors::model_error;

/// The process that has a search's threads.
pub struct Home {
    has_threads: bool,
    process: OnceLock<u32>,
}

impl Home {
    /// A search that `leaves` has a thread from the start, and one that `is_threaded` from its
    /// first step.
    pub fn new(leaves: bool, is_threaded: bool) -> Self {
        let process = if leaves { process::id().into() } else { OnceLock::new() };
        Self { has_threads: leaves || is_threaded, process }
    }

    /// If so, the solver can be neither used nor freed: a lost thread may hold one of its locks.
    pub fn is_elsewhere(&self) -> bool {
        self.process.get().is_some_and(|&home| home != process::id())
    }

    /// Call it before each step.
    pub fn require(&self) -> PyResult<()> {
        if self.has_threads && *self.process.get_or_init(process::id) != process::id() {
            return Err(model_error(
                "this search has threads, so it cannot go on in a forked process; start a new one \
                 there",
            ));
        }
        Ok(())
    }
}
