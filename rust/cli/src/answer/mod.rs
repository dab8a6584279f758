//! Keeps what a search has found, and prints it when it is due.
//!
//! Each style is a [`Style`]: FlatZinc's, the competitions', a bare count, or JSON.

mod json;
mod text;

use std::fmt::Display;
use std::sync::Arc;
use std::time::{Duration, Instant};

use arcwise_core::base::Stats;
use arcwise_core::solve::{Member, Progress, Score};
use arcwise_formats::{Convention, Ending, Format, Instance};

use crate::explain::Conflict;
use crate::{Job, Wanted, exit};

/// Writes the parts of an answer.
trait Style: Send {
    /// On finding a solution, whether or not it is printed now.
    fn announce(&self, _state: &State, _out: &mut String) {}
    /// The last solution, as soon as it is found.
    fn stream(&self, state: &State, out: &mut String);
    /// The end, with the last solution if that was not streamed.
    fn conclude(&self, state: &State, ending: Ending, out: &mut String);
    /// The end, for a problem that cannot be taken.
    fn refuse(&self, _state: &State, _out: &mut String) {}
}

/// What is known so far.
struct State {
    job: Job,
    started: Instant,
    /// `None` while the file is being read.
    instance: Option<Arc<Instance>>,
    reading_time: Option<Duration>,
    progress: Progress,
    /// The solutions handed over. The solver's own count and objective may be one ahead.
    solutions: u64,
    /// Once counting has ended, its result in decimal.
    total: Option<String>,
    score: Score,
    bounds: Vec<i64>,
    conflict: Option<Conflict>,
    last: Vec<i64>,
}

pub struct Answer {
    state: State,
    style: Box<dyn Style>,
    buffer: String,
}

fn style_for(job: &Job, is_flatzinc: bool) -> Box<dyn Style> {
    match job.wanted {
        _ if job.json => Box::new(json::Json),
        Wanted::Count => Box::new(text::Count),
        _ if is_flatzinc => Box::new(text::FlatZinc),
        _ => Box::new(text::Competition),
    }
}

impl Answer {
    pub fn new(job: Job, started: Instant) -> Self {
        let is_flatzinc = job.named_format() == Some(Format::FlatZinc);
        let style = style_for(&job, is_flatzinc);
        let state = State {
            job,
            started,
            instance: None,
            reading_time: None,
            progress: Progress::default(),
            solutions: 0,
            total: None,
            score: Score::default(),
            bounds: Vec::new(),
            conflict: None,
            last: Vec::new(),
        };
        Self { state, style, buffer: String::new() }
    }

    pub fn begin(&mut self, instance: Arc<Instance>) {
        let (variables, constraints) =
            (instance.model.variables().len(), instance.model.constraints().len());
        self.state.log(format_args!("read {variables} variables and {constraints} constraints"));
        let is_flatzinc = matches!(instance.convention, Convention::FlatZinc(_));
        self.state.reading_time = Some(self.state.started.elapsed());
        self.state.instance = Some(instance);
        self.style = style_for(&self.state.job, is_flatzinc);
    }

    pub fn note(&mut self, progress: Progress) {
        self.state.progress = progress;
        // With several objectives, it does not say whose bound this is.
        if self.state.instance.as_ref().is_some_and(|it| !it.model.is_ranked()) {
            self.state.bounds = Vec::from_iter(progress.bound);
        }
        if self.state.job.wanted == Wanted::Count {
            self.state.solutions = progress.stats.solutions;
        }
    }

    pub fn note_bounds(&mut self, bounds: Vec<i64>) {
        self.state.bounds = bounds;
    }

    pub fn note_total(&mut self, total: String) {
        self.state.total = Some(total);
    }

    pub fn is_empty(&self) -> bool {
        self.state.solutions == 0
    }

    /// From now on the answer is that there is no solution, whenever it is concluded.
    pub fn refute(&mut self, conflict: Conflict) {
        self.state.conflict = Some(conflict);
    }

    pub fn shrink_conflict(&mut self, members: Vec<Member>, is_minimal: bool) {
        let conflict = self.state.conflict.as_mut().expect("the model is refuted");
        (conflict.members, conflict.is_minimal) = (members, is_minimal);
    }

    /// Tells how many solutions there have been.
    pub fn add(&mut self, assignment: &[i64], score: Score) -> u64 {
        let Self { state, style, buffer } = self;
        state.solutions += 1;
        state.score = score;
        assignment.clone_into(&mut state.last);
        match state.costs() {
            Some(objective) => state.log(format_args!("found a solution of objective {objective}")),
            None => state.log(format_args!("found solution {}", state.solutions)),
        }
        buffer.clear();
        style.announce(state, buffer);
        if state.streams() {
            style.stream(state, buffer);
        }
        exit::print(buffer);
        state.solutions
    }

    /// Prints the rest and ends the process.
    pub fn conclude(&mut self, is_exhausted: bool) -> ! {
        let ending = match (self.state.solutions > 0, is_exhausted || self.state.conflict.is_some())
        {
            (true, true) => Ending::Complete,
            (true, false) => Ending::Satisfied,
            (false, true) => Ending::Unsatisfiable,
            (false, false) => Ending::Unknown,
        };
        self.state.log(format_args!("ended after {} nodes", self.state.progress.stats.nodes));
        self.buffer.clear();
        self.style.conclude(&self.state, ending, &mut self.buffer);
        exit::print(&self.buffer);
        exit::answered()
    }

    /// Ends the process, for a file that was opened but holds what cannot be taken.
    pub fn refuse(&mut self, cause: impl Display) -> ! {
        self.buffer.clear();
        self.style.refuse(&self.state, &mut self.buffer);
        exit::refuse(&self.buffer, cause)
    }
}

impl State {
    fn instance(&self) -> &Instance {
        self.instance.as_ref().expect("a solution comes after reading")
    }

    /// The last solution's penalties and objectives, in the order in which they count.
    fn costs(&self) -> Option<String> {
        let costs = self.score.penalties.iter().chain(&self.score.objectives);
        costs.map(i64::to_string).reduce(|all, next| format!("{all} {next}"))
    }

    fn total(&self) -> String {
        self.total.clone().unwrap_or_else(|| self.solutions.to_string())
    }

    /// The lines that report the conflict, if there is one.
    fn explanation(&self) -> Vec<String> {
        self.conflict.as_ref().map_or(Vec::new(), |it| it.report(&self.job.path, self.instance()))
    }

    /// Whether solutions are printed as they come.
    fn streams(&self) -> bool {
        match self.costs() {
            Some(_) => self.job.shows_improvements,
            None => matches!(self.job.wanted, Wanted::Several(_)),
        }
    }

    fn has_unprinted_solution(&self) -> bool {
        self.solutions > 0 && !self.streams() && self.job.wanted != Wanted::Count
    }

    /// Writes the last solution in the file's own convention.
    fn spell(&self, out: &mut String) {
        let (Convention::FlatZinc(spell) | Convention::Competition(spell)) =
            &self.instance().convention;
        spell(self.instance(), &self.last, out);
    }

    /// The counters, named as in Python's `Result.stats`.
    fn counters(&self) -> [(&'static str, u64); 8] {
        let Stats { nodes, failures, checks, propagations, backjumps, restarts, nogoods, .. } =
            self.progress.stats;
        [
            ("nodes", nodes),
            ("failures", failures),
            ("checks", checks),
            ("propagations", propagations),
            ("backjumps", backjumps),
            ("restarts", restarts),
            ("nogoods", nogoods),
            ("solutions", self.solutions),
        ]
    }

    fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    fn log(&self, event: std::fmt::Arguments<'_>) {
        if self.job.verbose {
            exit::remark(format_args!("{:.3} s: {event}", self.seconds()));
        }
    }
}
