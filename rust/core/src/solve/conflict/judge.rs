//! Decides whether some of a model's constraints have a solution.
//!
//! A guarded search keeps what it learns and gives cores, but guards hide structure from presolve
//! and from the relaxation. So on a hard question it alternates with a plain solve of just those
//! constraints, and whichever answered last gets the longer slices.

use super::guarded::Guarded;
use super::verdict::{Role, Verdict};
use crate::base::{Budget, CompileError, Stats};
use crate::cp::search::guidance::Goal;
use crate::model::{Evaluator, Model, Objective, VarId};
use crate::solve::limits::Limits;
use crate::solve::options::{Algorithm, Options};
use crate::solve::outcome::{SolveError, Step};
use crate::solve::progress::Monitor;
use crate::solve::run::Run;
use crate::solve::series::Series;

/// The first slice is this many times the work of compiling, or else this much work.
const FIRST_SLICE: u64 = 2;
const SHORTEST_SLICE: u64 = 1 << 14;
/// The most by which the slices of one outweigh those of the other, as a power of two.
const MOST_LEAD: i32 = 3;
/// With more needed constraints than this to take on, the guarded search is compiled again. Setting
/// their guards could take quadratic time along a chain, which compiling puts in order.
const MOST_NEWLY_NEEDED: usize = 64;

pub struct Judge {
    options: Options,
    series: Series,
    /// With the work of compiling it.
    guarded: Option<(Guarded, u64)>,
    /// Positive while the guarded search is the more successful.
    lead: i32,
    /// For so many questions a plain solve has this much work before the guarded search is asked.
    head_start: (u32, u64),
    is_guarded: bool,
    evaluator: Evaluator,
}

/// A plain solve of some constraints, and which variables those have.
struct Plain {
    run: Run,
    variables: Option<Vec<VarId>>,
    stats_taken: Stats,
}

impl Judge {
    pub fn new(options: Options, monitor: Option<Monitor>) -> Self {
        let series = Series::new(Limits::new(&options, monitor));
        let is_guarded = matches!(options.algorithm, Algorithm::Auto | Algorithm::Learn);
        let evaluator = Evaluator::default();
        Self { options, series, guarded: None, lead: 0, head_start: (0, 0), is_guarded, evaluator }
    }

    pub fn stats(&self) -> Stats {
        self.series.total(Stats::default())
    }

    pub fn has_met_system_limit(&self) -> bool {
        self.series.memory.has_met_system_limit()
    }

    /// For work other than search.
    pub fn spare_budget(&self) -> Budget {
        self.series.limits().budget()
    }

    /// The next question will be about another model.
    pub fn forget_model(&mut self) {
        self.guarded = None;
        self.forget_directions();
    }

    /// The questions that are left are likely to have solutions, and need no cores.
    pub fn expect_solutions(&mut self) {
        self.is_guarded &= self.options.algorithm == Algorithm::Learn;
        self.options.head_start = Some(0);
        self.forget_directions();
    }

    /// The model has gained a constraint for each of its objectives, that it be defined.
    pub fn add_objectives(&mut self, objectives: &[Objective]) {
        // After an error the next question compiles afresh, and reports it.
        self.guarded.take_if(|(guarded, _)| guarded.add_objectives(objectives).is_err());
    }

    /// These name variables by their place in the whole model.
    fn forget_directions(&mut self) {
        self.options.hint.clear();
        self.options.search.clear();
        self.options.annotation.clear();
        if !std::mem::take(&mut self.options.functions).is_empty() {
            (self.options.var_order, self.options.value_order) = (None, None);
        }
    }

    /// The question is about `kept` and the needed constraints. `left_out` are the other undecided.
    pub fn decide(
        &mut self,
        model: &Model,
        roles: &[Role],
        kept: &[usize],
        left_out: &[usize],
    ) -> Result<Verdict, SolveError> {
        let needed = (0..roles.len()).filter(|&at| roles[at] == Role::Needed);
        let mut asked: Vec<usize> = needed.chain(kept.iter().copied()).collect();
        asked.sort_unstable();
        let (mut plain, mut ending) = (None, None);
        if let (questions @ 1.., work) = self.head_start {
            self.head_start.0 = questions - 1;
            ending = self.ask_plain(plain.insert(self.start_plain(model, &asked)), model, work)?;
        }
        if ending.is_none() && self.is_guarded {
            ending = self.ask_guarded(model, roles, kept, left_out)?;
        }
        let verdict = ending.map_or_else(|| self.alternate(model, &asked, plain), Ok)?;
        self.forget_directions();
        if let Verdict::Feasible(assignment) = &verdict {
            self.check(model, &asked, assignment)?;
        }
        Ok(verdict)
    }

    /// Gives a verdict if asking is enough to settle it.
    fn ask_guarded(
        &mut self,
        model: &Model,
        roles: &[Role],
        kept: &[usize],
        left_out: &[usize],
    ) -> Result<Option<Verdict>, SolveError> {
        self.guarded.take_if(|(guarded, _)| guarded.newly_needed(roles) > MOST_NEWLY_NEEDED);
        let limits = self.series.limits();
        let (guarded, _) = match &mut self.guarded {
            Some(guarded) => guarded,
            unmade => match Guarded::new(model, roles, self.options.clone(), limits.budget()) {
                Ok(guarded) => {
                    let work = guarded.work();
                    unmade.insert((guarded, work))
                }
                Err(CompileError::Refuted) => {
                    return Ok(Some(Verdict::Infeasible(Some(vec![]))));
                }
                Err(error) => return error.into_ending().and(Ok(Some(Verdict::Stopped))),
            },
        };
        Ok(guarded.ask(roles, kept, left_out).err().map(Verdict::from))
    }

    fn ask_plain(
        &mut self,
        plain: &mut Plain,
        model: &Model,
        work: u64,
    ) -> Result<Option<Verdict>, SolveError> {
        let verdict = plain.answer(model, work, self.series.nodes_left())?;
        self.series.retire(plain.take_stats());
        Ok(verdict)
    }

    fn alternate(
        &mut self,
        model: &Model,
        asked: &[usize],
        mut plain: Option<Plain>,
    ) -> Result<Verdict, SolveError> {
        let setup = self.guarded.as_ref().map_or(u64::MAX, |&(_, setup)| setup);
        let first_slice = setup.saturating_mul(FIRST_SLICE).max(SHORTEST_SLICE);
        let mut slice = self.options.shortest_slice.map_or(first_slice, |slice| slice + 2);
        let first_slice = slice;
        let (verdict, is_guarded) = loop {
            if let Some((guarded, _)) = &mut self.guarded {
                let work = (slice >> (-self.lead).max(0)).saturating_mul(1 << self.lead.max(0));
                let verdict = guarded.answer(work, self.series.nodes_left())?;
                self.series.retire(guarded.take_stats());
                if let Some(verdict) = verdict {
                    break (verdict, true);
                }
            }
            if self.options.algorithm != Algorithm::Learn {
                let plain = plain.get_or_insert_with(|| self.start_plain(model, asked));
                if let Some(verdict) = self.ask_plain(plain, model, slice)? {
                    break (verdict, false);
                }
            }
            slice = slice.saturating_add(slice / 2);
        };
        if plain.is_some() {
            self.lead = (self.lead + if is_guarded { 1 } else { -1 }).clamp(-MOST_LEAD, MOST_LEAD);
        }
        // What a plain solve answers at once was hard only because of the guards.
        let is_swift = !is_guarded && self.guarded.is_some() && slice == first_slice;
        self.head_start = (if is_swift { (1 << (-self.lead).max(0)) - 1 } else { 0 }, first_slice);
        Ok(verdict)
    }

    fn start_plain(&self, model: &Model, asked: &[usize]) -> Plain {
        let (part, variables) = if asked.len() == model.constraints().len() {
            let mut whole = model.clone();
            whole.take_aims();
            (whole, None)
        } else {
            let (part, variables) = model.extract(asked.iter().copied());
            (part, Some(variables))
        };

        Plain {
            run: Run::new(part.into(), Goal::Solve, self.options.clone(), self.series.limits()),
            variables,
            stats_taken: Stats::default(),
        }
    }

    fn check(&mut self, model: &Model, asked: &[usize], values: &[i64]) -> Result<(), SolveError> {
        self.evaluator.evaluate(model, values);
        let is_inside =
            model.variables().all(|var| model.domain(var).contains(values[var.index()]));
        if is_inside && asked.iter().all(|&at| self.evaluator.holds(model.constraints()[at])) {
            return Ok(());
        }
        Err(SolveError::Internal("the search for a conflict met a false solution".into()))
    }
}

impl Plain {
    fn take_stats(&mut self) -> Stats {
        let stats = self.run.progress().stats;
        self.stats_taken.catch_up(stats)
    }

    fn answer(
        &mut self,
        model: &Model,
        work: u64,
        nodes_left: Option<u64>,
    ) -> Result<Option<Verdict>, SolveError> {
        nodes_left.into_iter().for_each(|left| self.run.allow_nodes(left));
        Ok(self.run.step_within(work)?.map(|step| match (step, &self.variables) {
            (Step::Stopped, _) => Verdict::Stopped,
            (Step::Exhausted, _) => Verdict::Infeasible(None),
            (Step::Solution, None) => Verdict::Feasible(self.run.assignment().to_vec()),
            (Step::Solution, Some(variables)) => {
                let least = |var| model.domain(var).bounds().expect("a domain is never empty").0;
                let mut values: Vec<i64> = model.variables().map(least).collect();
                for (var, &value) in variables.iter().zip(self.run.assignment()) {
                    values[var.index()] = value;
                }
                Verdict::Feasible(values)
            }
        }))
    }
}
