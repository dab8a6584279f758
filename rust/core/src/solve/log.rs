//! The log of a call: the model's size, each improvement, and what each worker did.
//!
//! Lines wait here until the front end takes them, so that no search thread ever writes.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use super::standing::{Stage, Standing};
use crate::base::{MONITOR_PERIOD, Named, Stats, Technique, Techniques, lock};
use crate::model::{Model, Scales};

/// Between two lines on improvements.
const PERIOD: Duration = Duration::from_millis(100);
/// How long closing waits for the slices that are under way.
const LONGEST_WAIT: Duration = MONITOR_PERIOD.saturating_mul(2);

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

/// What one log hands on to another, as from an executor's process to the caller's.
#[derive(Debug, Default)]
pub struct Extract {
    /// What presolve has left.
    pub size: Option<String>,
    pub accounts: Vec<(Technique, Account)>,
}

#[derive(Debug, Default)]
struct Book {
    lines: Vec<String>,
    /// The algorithm, if it runs alone and not as workers.
    alone: Option<&'static str>,
    size: Option<String>,
    scales: Scales,
    stats: Stats,
    seen: Option<Stage>,
    /// The line on that, if it is held back, and when the next may be written.
    held: Option<String>,
    due: Duration,
    accounts: Vec<(Technique, Account)>,
    fired: Techniques,
    /// The slices that are under way.
    running: usize,
    is_closed: bool,
}

/// Its clones are one and the same.
#[derive(Clone, Debug)]
pub struct Log {
    started: Instant,
    book: Arc<Mutex<Book>>,
}

impl Default for Log {
    fn default() -> Self {
        let book = Book { fired: Techniques::NONE, ..Book::default() };
        Self { started: Instant::now(), book: Arc::new(Mutex::new(book)) }
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn size_of(model: &Model) -> String {
    let sizes = [
        Some((model.variables().len(), "variable")),
        Some((model.constraints().len(), "constraint")),
        Some((model.preferences().len(), "soft constraint")).filter(|it| it.0 > 0),
        Some((model.exprs().len(), "expression")),
    ];
    Vec::from_iter(sizes.iter().flatten().map(|&(size, noun)| counted(size as u64, noun)))
        .join(", ")
}

/// A level is numbered if there are several of its kind.
fn describe(stage: Stage, standing: &Standing, scales: &Scales) -> String {
    let priorities = standing.priorities();
    let (kind, at, count) = match stage.level.checked_sub(priorities) {
        None => ("penalty", stage.level, priorities),
        Some(at) => ("objective", at, standing.levels() - priorities),
    };
    let label = if count > 1 { format!("{kind} #{}", at + 1) } else { kind.into() };
    let scale = scales.level(stage.level, priorities);
    let [value, bound] =
        [stage.value, stage.bound].map(|it| it.map_or("-".into(), |it| scale.text(it.into())));
    let gap = stage.gap().map_or("-".into(), |gap| format!("{:.2}%", 100.0 * gap));
    let width = 20 - label.len();
    format!("{label} {value:>width$}  bound {bound:>10}  gap {gap:>8}  {}", standing.source())
}

fn timed(time: Duration, event: &str) -> String {
    format!("{:7.2} s  {event}", time.as_secs_f64())
}

impl Log {
    /// Says what the integers of penalties and objectives stand for.
    pub fn set_scales(&self, scales: Scales) {
        lock(&self.book).scales = scales;
    }

    /// The lines since the last call.
    pub fn take_lines(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.book).lines)
    }

    /// The techniques that have had an effect, and the workers that have run.
    pub fn fired(&self) -> Techniques {
        lock(&self.book).fired
    }

    pub fn account(&self, worker: Technique) -> Account {
        let book = lock(&self.book);
        book.accounts.iter().find(|it| it.0 == worker).map(|it| it.1.clone()).unwrap_or_default()
    }

    pub(super) fn open(&self, model: &Model, alone: Option<&'static str>) {
        let mut book = lock(&self.book);
        book.alone = alone;
        book.lines.push(format!("model: {}", size_of(model)));
    }

    pub(super) fn note_presolved(&self, model: &Model) {
        self.note_size(|| size_of(model));
    }

    pub(super) fn note_parts(&self, count: usize) {
        self.note_size(|| counted(count as u64, "independent part"));
        let mut book = lock(&self.book);
        book.fired = book.fired.with(Technique::Components);
    }

    /// Only the first search of a call says what presolve has left.
    fn note_size(&self, size: impl FnOnce() -> String) {
        let book = &mut *lock(&self.book);
        if book.size.is_none() {
            book.lines.push(format!("presolved: {}", book.size.insert(size())));
        }
    }

    /// Breaks once the log is closed.
    pub(super) fn note_standing(&self, standing: &Standing, stats: Stats) -> ControlFlow<()> {
        let (mut book, now) = (lock(&self.book), self.started.elapsed());
        if book.is_closed {
            return ControlFlow::Break(());
        }
        book.stats = stats;
        // That no penalty is below zero is no news.
        let known = (0 < standing.priorities()).then_some(0);
        let stage = standing.stage().filter(|it| it.value.is_some() || it.bound > known);
        if let Some(stage) = stage.filter(|_| stage != book.seen) {
            let line = timed(now, &describe(stage, standing, &book.scales));
            (book.seen, book.held) = (Some(stage), Some(line));
        }
        if now >= book.due
            && let Some(line) = book.held.take()
        {
            book.lines.push(line);
            book.due = now + PERIOD;
        }
        ControlFlow::Continue(())
    }

    /// Each call is followed by one of [`Log::note_slice`].
    pub(super) fn await_slice(&self) {
        lock(&self.book).running += 1;
    }

    pub(super) fn note_slice(&self, worker: Technique, slice: Account, fired: Techniques) {
        let mut book = lock(&self.book);
        book.running -= 1;
        book.fired = book.fired.union(fired).with(worker);
        book.enter(worker, slice);
    }

    /// The accounts start again from nothing.
    pub(super) fn take_extract(&self) -> Extract {
        let mut book = lock(&self.book);
        Extract { size: book.size.clone(), accounts: std::mem::take(&mut book.accounts) }
    }

    pub fn add_extract(&self, Extract { size, accounts }: Extract) {
        size.into_iter().for_each(|size| self.note_size(|| size));
        accounts.into_iter().for_each(|(worker, it)| lock(&self.book).enter(worker, it));
    }

    /// Stops the search if it is running. Writes the last improvement, and the table of workers.
    pub fn close(&self) {
        let ended = self.started.elapsed();
        if std::mem::replace(&mut lock(&self.book).is_closed, true) {
            return;
        }
        while lock(&self.book).running > 0 && self.started.elapsed() < ended + LONGEST_WAIT {
            thread::sleep(Duration::from_millis(1));
        }
        let book = &mut *lock(&self.book);
        let (Stats { nodes, failures, solutions, .. }, table) = (book.stats, book.table(ended));
        let totals = [(solutions, "solution"), (nodes, "node"), (failures, "failure")];
        let totals = totals.map(|(count, noun)| counted(count, noun)).join(", ");
        book.lines.extend(book.held.take());
        book.lines.push(timed(ended, &format!("ended: {totals}")));
        book.lines.extend(table);
    }
}

impl Book {
    fn enter(&mut self, worker: Technique, more: Account) {
        let Some((_, account)) = self.accounts.iter_mut().find(|it| it.0 == worker) else {
            return self.accounts.push((worker, more));
        };
        account.slices += more.slices;
        account.work += more.work;
        account.time += more.time;
        account.solutions += more.solutions;
        account.bounds += more.bounds;
        account.summary = more.summary;
    }

    fn table(&self, time: Duration) -> Vec<String> {
        let solutions = self.stats.solutions;
        let whole = Account { slices: 1, work: 1, time, solutions, ..Account::default() };
        let workers = self.accounts.iter().map(|(worker, account)| (worker.name(), account));
        let rows = Vec::from_iter(self.alone.map(|name| (name, &whole)).into_iter().chain(workers));
        let total = rows.iter().map(|it| it.1.work).sum::<u64>().max(1) as f64;
        let mut lines =
            vec!["worker               seconds   work  slices  solutions  bounds".into()];
        for (name, Account { slices, work, time, solutions, bounds, summary }) in rows {
            let (seconds, share) = (time.as_secs_f64(), 100.0 * *work as f64 / total);
            let line = format!(
                "{name:<20}{seconds:8.2}{share:6.1}%{slices:8}{solutions:11}{bounds:8}  {summary}"
            );
            lines.push(line.trim_end().into());
        }
        let is_aid = |it: &Technique| self.accounts.iter().all(|account| account.0 != *it);
        let aids = Vec::from_iter(self.fired.iter().filter(is_aid).map(Named::name));
        lines.extend((!aids.is_empty()).then(|| format!("also used: {}", aids.join(", "))));
        lines
    }
}
