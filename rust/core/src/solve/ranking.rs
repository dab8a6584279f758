//! Optimises several things in turn, each with those before it held at their optimum.
//!
//! The Pareto front comes the same way: the first point in that order among those that no earlier
//! one dominates is itself dominated by none (after Sylva and Crema, 2004).

use std::sync::Arc;

use super::Score;
use super::levels::{Level, Levels};
use super::limits::Limits;
use super::options::Options;
use super::outcome::{SolveError, Step};
use super::progress::Progress;
use super::run::Run;
use super::series::Series;
use crate::cp::search::guidance::Goal;
use crate::model::{
    Checkpoint, Evaluator, ExprId, Model, ModelError, Node, Objective, Relation, Sense, VarId,
};

struct Best {
    /// With the flags, each at its least.
    assignment: Vec<i64>,
    /// By level, negated where it is maximised.
    costs: Vec<i64>,
    violated: Vec<usize>,
}

pub struct Ranking {
    stated: Arc<Model>,
    /// The model with what has been settled so far, and its levels. Made in the first step.
    model: Arc<Model>,
    levels: Option<Levels>,
    options: Options,
    series: Series,
    work: u64,
    /// The level in hand, and its search.
    level: usize,
    run: Option<Run>,
    best: Option<Best>,
    /// The worker that proved the last level.
    prover: &'static str,
    /// The model before any objective was held.
    unranked: Option<Checkpoint>,
    evaluator: Evaluator,
}

impl From<ModelError> for SolveError {
    fn from(error: ModelError) -> Self {
        Self::Refused(error.to_string())
    }
}

/// The constraint that an expression costs at most this much.
fn at_most(model: &mut Model, sense: Sense, expr: ExprId, cost: i64) -> Result<ExprId, ModelError> {
    let limit = model.push(Node::Constant(sense.orient(cost)))?;
    let relation = if sense == Sense::Maximize { Relation::Ge } else { Relation::Le };
    model.push(Node::Compare(relation, [expr, limit]))
}

impl Ranking {
    pub fn new(model: Arc<Model>, options: Options, limits: Limits) -> Self {
        Self {
            series: Series::new(limits),
            stated: model.clone(),
            model,
            levels: None,
            options,
            work: 0,
            level: 0,
            run: None,
            best: None,
            prover: "",
            unranked: None,
            evaluator: Evaluator::default(),
        }
    }

    pub fn assignment(&self) -> &[i64] {
        self.best.as_ref().map_or(&[], |best| &best.assignment[..self.stated.variables().len()])
    }

    pub fn score(&self) -> Score {
        let Some((best, levels)) = self.best.as_ref().zip(self.levels.as_ref()) else {
            return Score::default();
        };
        let (penalties, costs) = best.costs.split_at(levels.first_objective);
        let objectives = self.stated.objectives().iter().zip(costs);
        Score {
            violated: best.violated.clone(),
            penalties: penalties.to_vec(),
            objectives: objectives.map(|(it, &cost)| it.sense.orient(cost)).collect(),
        }
    }

    pub fn progress(&self) -> Progress {
        let between = Progress { bound_source: self.prover, ..Progress::default() };
        let progress = self.run.as_ref().map_or(between, Run::progress);
        Progress { stats: self.series.total(progress.stats), level: self.level, ..progress }
    }

    pub fn work(&self) -> u64 {
        self.work + self.run.as_ref().map_or(0, Run::work)
    }

    pub fn next_improvement(&mut self) -> Result<Step, SolveError> {
        self.improve().inspect(|&step| self.count(step))
    }

    pub fn next_point(&mut self) -> Result<Step, SolveError> {
        if let Some(unranked) = self.unranked.filter(|_| self.is_settled()) {
            self.pass_point(unranked)?;
        }
        let step = loop {
            match self.improve()? {
                Step::Solution => {}
                Step::Exhausted if self.best.is_some() => break Step::Solution,
                ending => break ending,
            }
        };
        self.count(step);
        Ok(step)
    }

    fn count(&mut self, step: Step) {
        if step == Step::Solution {
            self.series.count_solution();
        }
    }

    fn is_settled(&self) -> bool {
        self.levels.as_ref().is_some_and(|levels| self.level == levels.list.len())
    }

    fn least_cost(&self, Objective { sense, expr }: Objective) -> i64 {
        let range = self.model.range(expr);
        sense.orient(if sense == Sense::Maximize { range.hi } else { range.lo } as i64)
    }

    fn improve(&mut self) -> Result<Step, SolveError> {
        if self.levels.is_none() {
            self.levels = Some(Levels::new(Arc::make_mut(&mut self.model))?);
            self.flag_hint();
        }
        while !self.is_settled() {
            let Some(run) = &mut self.run else {
                self.begin_level()?;
                continue;
            };
            match run.step()? {
                Step::Solution if self.take_solution() => return Ok(Step::Solution),
                Step::Solution => {}
                Step::Exhausted if self.best.is_some() => self.hold_level()?,
                ending => return Ok(ending),
            }
        }
        Ok(Step::Exhausted)
    }

    /// A hint for each of the caller's variables must stay a complete one.
    fn flag_hint(&mut self) {
        let flags = &self.levels.as_ref().expect("they come first").flags;
        let hinted = self.options.hinted_assignment(&self.stated);
        if let Some(assignment) = hinted.filter(|_| !flags.is_empty())
            && self.evaluator.is_solution(&self.stated, &assignment)
        {
            let flag =
                |&(flag, soft): &(VarId, ExprId)| (flag, i64::from(!self.evaluator.holds(soft)));
            self.options.hint.extend(flags.iter().map(flag));
        }
    }

    fn begin_level(&mut self) -> Result<(), SolveError> {
        let levels = self.levels.as_ref().expect("they come first");
        let level = &levels.list[self.level];
        if self.level == levels.first_objective {
            self.unranked = Some(self.model.checkpoint());
        }
        let mut options =
            Options { is_penalty: self.level < levels.first_objective, ..self.options.clone() };
        if let Some(best) = &self.best {
            if best.costs[self.level] == self.least_cost(level.stated) {
                return self.hold_level();
            }
            options.hint = self.model.variables().zip(best.assignment.iter().copied()).collect();
        }
        // The later levels guide local search while this one is not yet proven.
        let searched = |level: &Level| Objective { expr: level.searched, ..level.stated };
        Arc::make_mut(&mut self.model)
            .set_objectives(levels.list[self.level..].iter().map(searched))?;
        self.series.set_level(self.level);
        self.run = Some(Run::new(self.model.clone(), Goal::Solve, options, self.series.limits()));
        Ok(())
    }

    /// Says whether the search's solution is better than the best. A flag may overstate a cost,
    /// and each level starts from the solution of the last.
    fn take_solution(&mut self) -> bool {
        let (run, levels) = self.run.as_ref().zip(self.levels.as_ref()).expect("a search is on");
        let (mut assignment, evaluator) = (run.assignment().to_vec(), &mut self.evaluator);
        evaluator.evaluate(&self.model, &assignment);
        let cost = |Objective { sense, expr }| {
            sense.orient(evaluator.value(expr).expect("it is required to be defined") as i64)
        };
        let costs: Vec<i64> = levels.list.iter().map(|level| cost(level.stated)).collect();
        if self.best.as_ref().is_some_and(|best| best.costs <= costs) {
            return false;
        }
        for &(flag, soft) in &levels.flags {
            assignment[flag.index()] = i64::from(!evaluator.holds(soft));
        }
        let preferences = self.stated.preferences().iter().enumerate();
        let violated = preferences.filter(|(_, it)| !evaluator.holds(it.constraint));
        self.best = Some(Best { assignment, costs, violated: violated.map(|it| it.0).collect() });
        true
    }

    fn hold_level(&mut self) -> Result<(), SolveError> {
        let (best, levels) = self.best.as_ref().zip(self.levels.as_ref()).expect("it is solved");
        let (level, cost) = (&levels.list[self.level], best.costs[self.level]);
        if let Some(run) = self.run.take() {
            let Progress { stats, bound_source, .. } = run.progress();
            self.series.retire(stats);
            self.prover = bound_source;
            self.work += run.work();
        }
        self.level += 1;
        if self.level < levels.list.len() {
            // Nothing is below the optimum, and saying so lets the next search use both bounds.
            let model = Arc::make_mut(&mut self.model);
            let optimum = model.push(Node::Constant(level.stated.sense.orient(cost)))?;
            let held = model.push(Node::Compare(Relation::Eq, [level.searched, optimum]))?;
            model.add(held)?;
        }
        Ok(())
    }

    /// Rules out what the last point dominates. No later point is better in the first objective.
    fn pass_point(&mut self, unranked: Checkpoint) -> Result<(), ModelError> {
        let (best, levels) = self.best.take().zip(self.levels.as_ref()).expect("it is solved");
        let model = Arc::make_mut(&mut self.model);
        model.set_objectives([])?;
        model.roll_back(unranked);
        self.level = levels.first_objective;
        let mut objectives = levels.list.iter().zip(best.costs).skip(self.level);
        let mut better = |(level, cost): (&Level, i64)| {
            at_most(model, level.stated.sense, level.searched, cost - 1)
        };
        let first = objectives.next().map(&mut better).transpose()?;
        let others = objectives.map(better).collect::<Result<_, _>>()?;
        for node in first.map(Node::Not).into_iter().chain([Node::Any(others)]) {
            let constraint = model.push(node)?;
            model.add(constraint)?;
        }
        self.options.hint.clear();
        Ok(())
    }
}
