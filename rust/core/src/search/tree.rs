//! The search loop: propagate, decide, and recover from conflicts in one of three ways.

use super::analysis::Analysis;
use super::branching::{Brancher, Decision};
use super::objective::Minimum;
use super::path::Path;
use super::restarts::CleanUpSchedule;
use super::strategy::{Recovery, Rota, Strategy};
use crate::kernel::{Atom, Engine, Halt, Origin, Outcome, Reason, Stats, Stopped};

/// Hints are given up after this many failures without a solution.
const HINT_PATIENCE: u64 = 1000;
/// A longer nogood from a restart is unlikely ever to propagate.
const LONGEST_RESTART_NOGOOD: usize = 64;
/// Backtracking keeps its turn at listing solutions while each costs at most this many failures.
const FAILURES_PER_SOLUTION: u64 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Solution,
    /// There is no further solution.
    Exhausted,
    /// A limit was reached. The search cannot go on.
    Stopped,
}

impl From<Stopped> for Step {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// The outcome of a change still to be propagated, or else the end of this step.
type Move = Result<Outcome, Step>;

pub struct Settings {
    pub clean_ups: CleanUpSchedule,
    pub node_limit: u64,
    pub shortest_turn: Option<u64>,
    /// `None` to enumerate.
    pub minimum: Option<Minimum>,
    /// A value for each kernel variable, which no learnt nogood may rule out.
    pub witness: Option<Vec<i64>>,
}

pub struct Search {
    pub engine: Engine,
    pub settings: Settings,
    strategy: Strategy,
    rota: Rota,
    brancher: Brancher,
    analysis: Analysis,
    assumptions: Vec<Atom>,
    path: Path,
    /// Up to this level the path records which solutions have been listed, so learning may not
    /// jump below it (Gebser, Kaufmann and Schaub, 2009).
    floor: usize,
    is_at_solution: bool,
    has_listed: bool,
    work_at_restart: u64,
    stats_at_review: Stats,
}

impl Search {
    /// The strategies take turns, in this order.
    pub fn new(
        mut engine: Engine,
        brancher: Brancher,
        strategies: Vec<Strategy>,
        settings: Settings,
    ) -> Self {
        let mut waiting = std::collections::VecDeque::from(strategies);
        let (strategy, work) =
            (waiting.pop_front().expect("there is a strategy"), engine.cx.budget.work());
        engine.cx.set_explaining(strategy.recovery != Recovery::Backtrack);
        Self {
            rota: Rota::new(&strategy, waiting, work, settings.shortest_turn),
            engine,
            settings,
            strategy,
            brancher,
            analysis: Analysis::default(),
            assumptions: Vec::new(),
            path: Path::default(),
            floor: 0,
            is_at_solution: false,
            has_listed: false,
            work_at_restart: work,
            stats_at_review: Stats::default(),
        }
    }

    /// Starts over, for solutions in which these atoms hold. What was learnt is kept.
    pub fn assume(&mut self, assumptions: Vec<Atom>) {
        self.backtrack(0);
        (self.assumptions, self.is_at_solution) = (assumptions, false);
    }

    /// Takes the hint, which has been reported as a solution, for the best so far.
    pub fn start_from_hint(&mut self) {
        self.brancher.hints.clear();
        self.brancher.experience.has_solution = true;
        if let Some((minimum, value)) =
            self.settings.minimum.as_mut().zip(self.engine.cx.budget.progress.objective)
        {
            minimum.best = Some(minimum.orient(value));
            self.engine.add_nogood([!minimum.cutoff()], Origin::NONE);
        }
    }

    /// Goes on to the next solution, which the engine's domains then hold.
    pub fn next(&mut self) -> Step {
        let mut change = if std::mem::take(&mut self.is_at_solution) {
            self.leave_solution()
        } else {
            Ok(Ok(()))
        };
        loop {
            let state = match change {
                Ok(outcome) => outcome.map_err(Halt::from).and_then(|()| self.engine.propagate()),
                Err(step) => return step,
            };
            change = match state {
                Ok(()) => self.descend(),
                Err(Halt::Conflict) => self.recover(),
                Err(Halt::Stopped) => return Step::Stopped,
            };
        }
    }

    fn stats(&mut self) -> &mut Stats {
        &mut self.engine.cx.budget.progress.stats
    }

    fn descend(&mut self) -> Move {
        if self.engine.cx.budget.work() >= self.rota.review_at && !self.keeps_turn() {
            return self.pass_turn();
        }
        if self.strategy.restarts.take_due() {
            self.stats().restarts += 1;
            self.settings.minimum.iter_mut().for_each(Minimum::stop_leaping);
            return self.restart();
        }
        if self.settings.clean_ups.take_due(self.engine.cx.budget.progress.stats.nogoods) {
            self.engine.clean_up_nogoods();
        }
        let Some(decision) = self.pick()? else {
            self.is_at_solution = !self.engine.is_unfinished();
            return if self.is_at_solution { Err(Step::Solution) } else { Ok(Ok(())) };
        };
        self.count_node()?;
        let is_estimating = self.rota.is_shared() && self.strategy.recovery == Recovery::Backtrack;
        let size = |engine: &Engine| {
            if is_estimating { engine.cx.size(decision.atom.var()) as i64 as f64 } else { 1.0 }
        };
        let (before, outcome) = (size(&self.engine), self.engine.decide(decision.atom));
        self.path.descend(decision, size(&self.engine) / before);
        Ok(outcome)
    }

    fn pick(&mut self) -> Result<Option<Decision>, Step> {
        let cx = &mut self.engine.cx;
        let mut forced = self.assumptions.iter().copied().find(|&atom| !cx.is_true(atom));
        if forced.is_some_and(|atom| cx.is_false(atom)) {
            return Err(Step::Exhausted);
        }
        if let Some(minimum) = self.settings.minimum.as_ref().filter(|_| cx.level() == 0) {
            minimum.report(cx);
            forced = forced.or_else(|| minimum.probe(cx).filter(|_| self.strategy.leaps));
        }
        let forced = forced.map(|atom| Decision { atom, is_projected: true });
        Ok(forced.or_else(|| self.brancher.pick(&self.strategy.stages, cx)))
    }

    fn count_node(&mut self) -> Result<(), Step> {
        if self.stats().nodes >= self.settings.node_limit {
            return Err(Step::Stopped);
        }
        self.stats().nodes += 1;
        Ok(())
    }

    #[cold]
    fn keeps_turn(&mut self) -> bool {
        let (now, work) = (*self.stats(), self.engine.cx.budget.work());
        let then = std::mem::replace(&mut self.stats_at_review, now);
        let listed = if self.has_listed { now.solutions - then.solutions } else { 0 };
        let is_backtracking = self.strategy.recovery == Recovery::Backtrack;
        // A descent that meets no failure is worth finishing, however long it is.
        if now.failures - then.failures <= FAILURES_PER_SOLUTION * listed
            && (is_backtracking || listed == 0)
        {
            self.rota.renew_turn(work, self.strategy.share);
            return true;
        }
        let left = self.path.share_left().min(1.0);
        let work_left = (work - self.work_at_restart) as f64 * left / (1.0 - left);
        let keeps = is_backtracking && self.rota.extends_turn(work, work_left);
        if keeps {
            self.strategy.restarts.put_off();
        }
        keeps
    }

    #[cold]
    fn pass_turn(&mut self) -> Move {
        self.stats().restarts += 1;
        let outcome = self.restart();
        self.rota.pass_turn(&mut self.strategy, self.engine.cx.budget.work());
        let learns = self.strategy.recovery == Recovery::Learn;
        self.engine.cx.set_explaining(learns);
        self.engine.shelve_learnt_nogoods(!learns);
        outcome
    }

    fn recover(&mut self) -> Move {
        self.stats().failures += 1;
        if self.stats().failures == HINT_PATIENCE {
            self.brancher.hints.clear();
        }
        if self.path.depth() == 0 {
            return Err(Step::Exhausted);
        }
        self.strategy.restarts.on_failure();
        self.brancher.on_conflict(&self.engine, &self.strategy);
        match self.strategy.recovery {
            Recovery::Backtrack => self.refute(self.path.depth()),
            Recovery::Backjump => self.backjump(),
            Recovery::Learn => self.learn(),
        }
    }

    fn backjump(&mut self) -> Move {
        self.analysis.begin(&mut self.engine);
        self.analysis
            .find_conflict_set(&mut self.engine, &mut self.brancher.experience.activity)?;
        let level = self.analysis.levels.first().map_or(0, |&level| level as usize);
        self.stats().backjumps += u64::from(level < self.path.depth());
        self.refute(level)
    }

    fn learn(&mut self) -> Move {
        let level = self.analysis.begin(&mut self.engine);
        if level <= self.floor {
            return self.close(level);
        }
        self.analysis.find_nogood(
            level,
            &mut self.engine,
            &mut self.brancher.experience.activity,
        )?;
        if let Some(witness) = &self.settings.witness {
            let holds = |atom: &Atom| atom.holds_for(witness[atom.var().index()]);
            let (is_wanted, nogood) = (holds(&self.cutoff()), &self.analysis.nogood);
            assert!(!is_wanted || !nogood.iter().all(holds), "{nogood:?} rules out the witness");
        }
        let target = self.analysis.levels.get(1).map_or(0, |&level| level as usize).max(self.floor);
        self.stats().nogoods += 1;
        self.stats().backjumps += u64::from(target + 1 < self.path.depth());
        self.backtrack(target);
        Ok(self.engine.learn(&self.analysis.nogood, self.analysis.lbd()))
    }

    /// Moves on from a subtree whose solutions have all been listed.
    fn close(&mut self, level: usize) -> Move {
        self.floor = level.saturating_sub(1);
        if self.strategy.recovery == Recovery::Backjump {
            self.analysis.nogood.clear();
            self.analysis.nogood.extend(self.path.decisions(level).rev());
        }
        self.refute(level)
    }

    /// Takes the other branch of a level's decision. Under backjumping, the reason for it is the
    /// rest of the conflict set.
    #[inline]
    fn refute(&mut self, level: usize) -> Move {
        let Some(parent) = level.checked_sub(1) else {
            self.backtrack(0);
            self.engine.add_nogood([], Origin::NONE);
            return Err(Step::Exhausted);
        };
        self.count_node()?;
        let atom =
            self.path.refute(parent, self.strategy.restarts.is_on() || self.rota.is_shared());
        self.backtrack(parent);
        let (cutoff, cx) = (self.cutoff(), &mut self.engine.cx);
        let reason = match self.strategy.recovery {
            Recovery::Backjump => cx.list_reason(self.analysis.nogood[1..].iter().copied()),
            _ => Reason::DECISION,
        };
        Ok(cx.post(!atom, reason).and_then(|()| cx.post(cutoff, Reason::AXIOM)))
    }

    #[inline]
    fn backtrack(&mut self, level: usize) {
        if self.strategy.uses_activity {
            self.brancher.reopen_variables(level, &self.engine.cx);
        }
        self.engine.backtrack(level);
        self.path.truncate(level);
    }

    /// Goes back to the root, with nogoods that keep the search out of where it has been.
    fn restart(&mut self) -> Move {
        let path = std::mem::take(&mut self.path);
        self.backtrack(0);
        (self.floor, self.work_at_restart) = (0, self.engine.cx.budget.work());
        // Dropping one that covers a listed solution would list it again.
        for nogood in
            path.nogoods(if self.has_listed { usize::MAX } else { LONGEST_RESTART_NOGOOD })
        {
            self.engine.cx.budget.spend(path.depth())?;
            self.engine.add_nogood(nogood, Origin::NONE);
        }
        let cutoff = self.cutoff();
        Ok(self.engine.cx.post(cutoff, Reason::AXIOM))
    }

    fn cutoff(&self) -> Atom {
        self.settings.minimum.as_ref().map_or(Atom::TRUE, Minimum::cutoff)
    }

    fn leave_solution(&mut self) -> Move {
        let cx = &mut self.engine.cx;
        let Some(minimum) = &mut self.settings.minimum else {
            self.has_listed = true;
            return self.close(self.path.last_projected_level());
        };
        minimum.improve(cx.min(minimum.view), cx.budget.progress.stats.failures);
        self.brancher.remember_solution(cx);
        if self.strategy.leaps || self.strategy.recovery == Recovery::Learn {
            return self.restart();
        }
        Ok(cx.post(minimum.cutoff(), Reason::AXIOM))
    }
}
