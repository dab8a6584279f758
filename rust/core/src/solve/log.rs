//! The log of a call: the model's size, each improvement, and what each worker did.
//!
//! Lines wait here until the front end takes them, so that no search thread ever writes.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::progress::Progress;
use crate::base::{Named, Technique, Techniques, lock};
use crate::model::Model;

/// Between two lines on improvements.
const PERIOD: Duration = Duration::from_millis(100);

/// What a worker has done, on all threads and in all searches of the call.
#[derive(Clone, Debug, Default)]
pub struct Account {
    pub slices: u64,
    pub work: u64,
    pub time: Duration,
    pub solutions: u64,
    /// The slices in which the bound rose.
    pub bounds: u64,
    pub summary: String,
}

#[derive(Debug)]
struct Book {
    started: Instant,
    lines: Vec<String>,
    has_sizes: bool,
    /// The objective and the bound that were last seen.
    seen: [Option<i64>; 2],
    /// The line on them, if it is held back, and when the next may be written.
    held: Option<String>,
    due: Duration,
    accounts: Vec<(Technique, Account)>,
    fired: Techniques,
}

/// Its clones are one and the same.
#[derive(Clone, Debug)]
pub struct Log(Arc<Mutex<Book>>);

impl Default for Log {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(Book {
            started: Instant::now(),
            lines: Vec::new(),
            has_sizes: false,
            seen: [None; 2],
            held: None,
            due: Duration::ZERO,
            accounts: Vec::new(),
            fired: Techniques::NONE,
        })))
    }
}

fn size_of(model: &Model) -> String {
    let (variables, constraints) = (model.variables().len(), model.constraints().len());
    let soft = match model.preferences().len() {
        0 => String::new(),
        count => format!(", {count} soft constraints"),
    };
    format!(
        "{variables} variables, {constraints} constraints{soft}, {} expressions",
        model.exprs().len()
    )
}

impl Log {
    /// The lines since the last call.
    pub fn take_lines(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.0).lines)
    }

    /// The techniques that have had an effect, and the workers that have run.
    pub fn fired(&self) -> Techniques {
        lock(&self.0).fired
    }

    pub fn account(&self, worker: Technique) -> Account {
        let book = lock(&self.0);
        book.accounts.iter().find(|it| it.0 == worker).map(|it| it.1.clone()).unwrap_or_default()
    }

    pub(super) fn note_model(&self, model: &Model) {
        lock(&self.0).lines.push(format!("model: {}", size_of(model)));
    }

    pub(super) fn note_presolved(&self, model: &Model) {
        self.note_size(|| size_of(model));
    }

    pub(super) fn note_parts(&self, count: usize) {
        self.note_size(|| format!("{count} independent parts"));
    }

    /// Only the first search of a call says what presolve has left.
    fn note_size(&self, size: impl FnOnce() -> String) {
        let mut book = lock(&self.0);
        if !std::mem::replace(&mut book.has_sizes, true) {
            book.lines.push(format!("presolved: {}", size()));
        }
    }

    pub(super) fn note_progress(&self, progress: &Progress) {
        let mut book = lock(&self.0);
        let (now, seen) = (book.started.elapsed(), [progress.objective, progress.bound]);
        if seen != book.seen && seen != [None; 2] {
            let is_solution = seen[0] != book.seen[0];
            let source = if is_solution { progress.source } else { progress.bound_source };
            let [objective, bound] = seen.map(|it| it.map_or("-".into(), |it| it.to_string()));
            let gap = progress.gap().map_or("-".into(), |gap| format!("{:.2}%", 100.0 * gap));
            let seconds = now.as_secs_f64();
            book.held = Some(format!(
                "{seconds:8.2} s  objective {objective:>10}  bound {bound:>10}  gap {gap:>8}  {source}"
            ));
            book.seen = seen;
        }
        if now >= book.due
            && let Some(line) = book.held.take()
        {
            book.lines.push(line);
            book.due = now + PERIOD;
        }
    }

    pub(super) fn note_slice(&self, worker: Technique, slice: Account, fired: Techniques) {
        let mut book = lock(&self.0);
        book.fired = book.fired.union(fired).with(worker);
        let Some((_, account)) = book.accounts.iter_mut().find(|it| it.0 == worker) else {
            return book.accounts.push((worker, slice));
        };
        account.slices += slice.slices;
        account.work += slice.work;
        account.time += slice.time;
        account.solutions += slice.solutions;
        account.bounds += slice.bounds;
        account.summary = slice.summary;
    }

    pub(super) fn note_fired(&self, technique: Technique) {
        let mut book = lock(&self.0);
        book.fired = book.fired.with(technique);
    }

    /// Writes the last improvement, and the table of workers.
    pub fn close(&self) {
        let Book { lines, held, accounts, fired, .. } = &mut *lock(&self.0);
        lines.extend(held.take());
        let total = accounts.iter().map(|it| it.1.work).sum::<u64>().max(1) as f64;
        if !accounts.is_empty() {
            lines.push("worker               seconds   work  slices  solutions  bounds".into());
        }
        for (worker, Account { slices, work, time, solutions, bounds, summary }) in &*accounts {
            let (name, seconds) = (worker.name(), time.as_secs_f64());
            let share = 100.0 * *work as f64 / total;
            let line = format!(
                "{name:<20}{seconds:8.2}{share:6.1}%{slices:8}{solutions:11}{bounds:8}  {summary}"
            );
            lines.push(line.trim_end().into());
        }
        let is_aid = |it: &Technique| accounts.iter().all(|account| account.0 != *it);
        let aids: Vec<_> = fired.iter().filter(is_aid).map(Named::name).collect();
        lines.extend((!aids.is_empty()).then(|| format!("also used: {}", aids.join(", "))));
    }
}
