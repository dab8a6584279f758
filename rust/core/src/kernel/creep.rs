//! Cuts short a propagation that creeps.
//!
//! Constraints in a cycle can push a wide domain's bound by one, for ever. Once a propagation has
//! run far longer than the model warrants, tasks that keep recurring are postponed to the next
//! node, and the search branches instead.

use rustc_hash::FxHashMap;

/// A propagation creeps once it has run this many tasks, and this many more for each that exists.
const FREE_RUNS: usize = 1 << 12;
const FREE_RUNS_PER_TASK: usize = 64;
/// After that, how often each task may still run.
const LAST_RUNS: u32 = 16;

#[derive(Default)]
pub(super) struct Creep {
    runs_left: usize,
    late_runs: FxHashMap<u32, u32>,
    /// The tasks that were left unfinished at a level. Only the last list is outstanding.
    postponed: Vec<(usize, Vec<u32>)>,
}

impl Creep {
    /// Begins a propagation, and returns the tasks that it must take up again.
    #[inline]
    pub fn begin(&mut self, level: usize, task_count: usize) -> Vec<u32> {
        self.runs_left = FREE_RUNS + FREE_RUNS_PER_TASK * task_count;
        if self.postponed.is_empty() { Vec::new() } else { self.take_outstanding(level) }
    }

    #[cold]
    fn take_outstanding(&mut self, level: usize) -> Vec<u32> {
        let outstanding = self.postponed.last().map(|(_, tasks)| tasks.clone());
        self.list_for(level).clear();
        self.postponed.pop_if(|(level, _)| *level == 0);
        outstanding.unwrap_or_default()
    }

    fn list_for(&mut self, level: usize) -> &mut Vec<u32> {
        if self.postponed.last().is_none_or(|&(last, _)| last < level) {
            self.postponed.push((level, Vec::new()));
        }
        &mut self.postponed.last_mut().expect("one was just pushed").1
    }

    /// Whether the task may run now. If not, it has been postponed.
    #[inline]
    pub fn admits(&mut self, task: u32, level: usize) -> bool {
        if self.runs_left > 1 {
            self.runs_left -= 1;
            return true;
        }
        self.admits_late(task, level)
    }

    #[cold]
    fn admits_late(&mut self, task: u32, level: usize) -> bool {
        if std::mem::take(&mut self.runs_left) == 1 {
            self.late_runs.clear();
        }
        let runs = self.late_runs.entry(task).or_insert(0);
        *runs += 1;
        let runs = *runs;
        if runs == LAST_RUNS + 1 {
            self.list_for(level).push(task);
        }
        runs <= LAST_RUNS
    }

    pub fn has_outstanding(&self) -> bool {
        self.postponed.last().is_some_and(|(_, tasks)| !tasks.is_empty())
    }

    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        while self.postponed.pop_if(|(since, _)| *since > level).is_some() {}
    }
}
