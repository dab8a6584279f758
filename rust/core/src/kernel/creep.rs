//! Cuts short a propagation that creeps.
//!
//! Constraints in a cycle can push a wide domain's bound by one, for ever. Once a propagation has
//! run far longer than the model warrants, tasks that keep recurring are postponed to the next
//! node, and the search branches instead. First the engine tries `elimination` on them.

use rustc_hash::FxHashMap;

use super::queue::TaskId;

/// A propagation creeps once it has run this many tasks, and this many more for each that exists.
const FREE_RUNS: usize = 1 << 12;
const FREE_RUNS_PER_TASK: usize = 64;
/// After that, how often each task may still run.
const LAST_RUNS: u32 = 16;

#[derive(Default)]
pub(super) struct Creep {
    runs_left: usize,
    late_runs: FxHashMap<TaskId, u32>,
    /// The tasks that were left unfinished at a level. Only the last list is outstanding.
    postponed: Vec<(usize, Vec<TaskId>)>,
}

impl Creep {
    /// Begins a propagation, and returns the tasks that it must take up again.
    #[inline]
    pub fn begin(&mut self, level: usize, task_count: usize) -> Option<Vec<TaskId>> {
        self.runs_left = FREE_RUNS + FREE_RUNS_PER_TASK * task_count;
        if self.postponed.is_empty() { None } else { self.take_outstanding(level) }
    }

    #[cold]
    fn take_outstanding(&mut self, level: usize) -> Option<Vec<TaskId>> {
        let outstanding = self.postponed.last().map(|(_, tasks)| tasks.clone());
        self.list_for(level).clear();
        self.postponed.pop_if(|(level, _)| *level == 0);
        outstanding
    }

    fn list_for(&mut self, level: usize) -> &mut Vec<TaskId> {
        if self.postponed.last().is_none_or(|&(last, _)| last < level) {
            self.postponed.push((level, Vec::new()));
        }
        &mut self.postponed.last_mut().expect("one was just pushed").1
    }

    /// Whether the task may run now. If not, it has been postponed.
    #[inline]
    pub fn admits(&mut self, task: TaskId, level: usize) -> bool {
        if self.runs_left > 1 {
            self.runs_left -= 1;
            return true;
        }
        self.admits_late(task, level)
    }

    #[cold]
    fn admits_late(&mut self, task: TaskId, level: usize) -> bool {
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

    /// The tasks that have recurred, if this propagation has postponed any.
    #[inline]
    pub fn recurring(&self) -> Option<Vec<TaskId>> {
        (self.runs_left == 0 && self.has_outstanding()).then(|| {
            let mut tasks: Vec<_> = self
                .late_runs
                .iter()
                .filter(|&(_, &runs)| runs > 1)
                .map(|(&task, _)| task)
                .collect();
            tasks.sort_unstable();
            tasks
        })
    }

    pub fn has_outstanding(&self) -> bool {
        self.postponed.last().is_some_and(|(_, tasks)| !tasks.is_empty())
    }

    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        while self.postponed.pop_if(|(since, _)| *since > level).is_some() {}
    }
}
