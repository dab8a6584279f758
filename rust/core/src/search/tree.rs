//! The search loop: propagate, decide, and recover from conflicts in one of three ways.

use super::analysis::Analysis;
use super::branching::{Brancher, Decision};
use super::objective::Minimum;
use super::restarts::{CleanUpSchedule, RestartSchedule};
use crate::kernel::{Atom, Engine, Halt, Origin, Outcome, Reason};

/// Hints are given up after this many failures without a solution.
const HINT_PATIENCE: u64 = 1000;
/// A longer nogood from a restart is unlikely ever to propagate.
const LONGEST_RESTART_NOGOOD: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Solution,
    /// There is no further solution.
    Exhausted,
    /// A limit was reached. The search cannot go on.
    Stopped,
}

/// What follows a conflict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recovery {
    /// Refute the last decision.
    Backtrack,
    /// Refute the last decision that the conflict depends on.
    Backjump,
    /// Learn a nogood, and go back to where it first propagates.
    Learn,
}

pub struct Settings {
    pub recovery: Recovery,
    pub restarts: RestartSchedule,
    pub clean_ups: CleanUpSchedule,
    pub node_limit: u64,
    /// `None` to enumerate.
    pub minimum: Option<Minimum>,
    /// Whether to go back to the root after each solution, and leap from there.
    pub leaps: bool,
    /// A value for each kernel variable, which no learnt nogood may rule out.
    pub witness: Option<Vec<i64>>,
}

pub struct Search {
    pub engine: Engine,
    pub settings: Settings,
    brancher: Brancher,
    analysis: Analysis,
    assumptions: Vec<Atom>,
    /// One for each level.
    decisions: Vec<Decision>,
    /// The decisions refuted on the current branch, each with the level that it was tried under.
    refuted: Vec<(usize, Atom)>,
    /// Up to this level the branch records which solutions have been listed, so learning may not
    /// jump below it (Gebser, Kaufmann and Schaub, 2009).
    floor: usize,
    is_at_solution: bool,
}

impl Search {
    pub fn new(mut engine: Engine, brancher: Brancher, settings: Settings) -> Self {
        engine.cx.set_explaining(settings.recovery != Recovery::Backtrack);
        Self {
            engine,
            settings,
            brancher,
            analysis: Analysis::default(),
            assumptions: Vec::new(),
            decisions: Vec::new(),
            refuted: Vec::new(),
            floor: 0,
            is_at_solution: false,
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

    fn descend(&mut self) -> Move {
        let stats = &mut self.engine.cx.budget.progress.stats;
        if self.settings.restarts.take_due() {
            stats.restarts += 1;
            self.settings.minimum.iter_mut().for_each(Minimum::stop_leaping);
            return self.restart();
        }
        if self.settings.clean_ups.take_due(stats.nogoods) {
            self.engine.clean_up_nogoods();
        }
        let cx = &mut self.engine.cx;
        let mut forced = self.assumptions.iter().copied().find(|&atom| !cx.is_true(atom));
        if forced.is_some_and(|atom| cx.is_false(atom)) {
            return Err(Step::Exhausted);
        }
        if self.decisions.is_empty()
            && let Some(minimum) = &self.settings.minimum
        {
            minimum.report(cx);
            forced = forced.or_else(|| minimum.probe(cx).filter(|_| self.settings.leaps));
        }
        let forced = forced.map(|atom| Decision { atom, is_projected: true });
        let Some(decision) = forced.or_else(|| self.brancher.pick(cx)) else {
            self.is_at_solution = !self.engine.is_unfinished();
            return if self.is_at_solution { Err(Step::Solution) } else { Ok(Ok(())) };
        };
        self.count_node()?;
        self.decisions.push(decision);
        Ok(self.engine.decide(decision.atom))
    }

    fn count_node(&mut self) -> Result<(), Step> {
        let nodes = &mut self.engine.cx.budget.progress.stats.nodes;
        if *nodes >= self.settings.node_limit {
            return Err(Step::Stopped);
        }
        *nodes += 1;
        Ok(())
    }

    fn recover(&mut self) -> Move {
        let stats = &mut self.engine.cx.budget.progress.stats;
        stats.failures += 1;
        if stats.failures == HINT_PATIENCE {
            self.brancher.hints.clear();
        }
        if self.decisions.is_empty() {
            return Err(Step::Exhausted);
        }
        self.settings.restarts.on_failure();
        self.brancher.on_conflict(&self.engine, self.settings.recovery != Recovery::Backtrack);
        match self.settings.recovery {
            Recovery::Backtrack => self.refute(self.decisions.len(), false),
            Recovery::Backjump => self.backjump(),
            Recovery::Learn => self.learn(),
        }
    }

    fn backjump(&mut self) -> Move {
        self.analysis.begin(&mut self.engine);
        self.analysis.find_conflict_set(&mut self.engine, &mut self.brancher.experience.activity);
        let level = self.analysis.levels.first().map_or(0, |&level| level as usize);
        self.engine.cx.budget.progress.stats.backjumps += u64::from(level < self.decisions.len());
        self.refute(level, true)
    }

    fn learn(&mut self) -> Move {
        let level = self.analysis.begin(&mut self.engine);
        if level <= self.floor {
            return self.close(level);
        }
        self.analysis.find_nogood(level, &mut self.engine, &mut self.brancher.experience.activity);
        if let Some(witness) = &self.settings.witness {
            let holds = |atom: &Atom| atom.holds_for(witness[atom.var().index()]);
            let is_wanted = holds(&self.cutoff());
            assert!(
                !is_wanted || !self.analysis.nogood.iter().all(holds),
                "{:?} is wrong",
                self.analysis.nogood
            );
        }
        let target = self.analysis.levels.get(1).map_or(0, |&level| level as usize).max(self.floor);
        let stats = &mut self.engine.cx.budget.progress.stats;
        stats.nogoods += 1;
        stats.backjumps += u64::from(target + 1 < self.decisions.len());
        self.backtrack(target);
        Ok(self.engine.learn(&self.analysis.nogood, self.analysis.lbd()))
    }

    /// Moves on from a subtree whose solutions have all been listed.
    fn close(&mut self, level: usize) -> Move {
        self.floor = level.saturating_sub(1);
        self.analysis.nogood.clear();
        if self.settings.recovery == Recovery::Backjump {
            self.analysis
                .nogood
                .extend(self.decisions[..level].iter().rev().map(|decision| decision.atom));
        }
        self.refute(level, self.settings.recovery == Recovery::Backjump)
    }

    /// Takes the other branch of a level's decision. With `by_conflict_set`, its reason is the
    /// rest of the analysis's nogood.
    #[inline]
    fn refute(&mut self, level: usize, by_conflict_set: bool) -> Move {
        let Some(parent) = level.checked_sub(1) else {
            self.backtrack(0);
            self.engine.add_nogood([], Origin::NONE);
            return Err(Step::Exhausted);
        };
        let atom = self.decisions[parent].atom;
        self.count_node()?;
        self.backtrack(parent);
        if self.settings.restarts.is_on() && parent > 0 {
            self.refuted.push((parent, atom));
        }
        let (cutoff, cx) = (self.cutoff(), &mut self.engine.cx);
        let reason = if by_conflict_set {
            cx.list_reason(self.analysis.nogood[1..].iter().copied())
        } else {
            Reason::DECISION
        };
        Ok(cx.post(!atom, reason).and_then(|()| cx.post(cutoff, Reason::AXIOM)))
    }

    #[inline]
    fn backtrack(&mut self, level: usize) {
        self.brancher.before_backtrack(level, &self.engine.cx);
        self.engine.backtrack(level);
        self.decisions.truncate(level);
        while self.refuted.pop_if(|(under, _)| *under > level).is_some() {}
    }

    /// Goes back to the root. Each refutation on the branch becomes a nogood, so that no subtree
    /// is searched twice (Lecoutre, Sais, Tabary and Vidal, 2007).
    fn restart(&mut self) -> Move {
        let (decisions, refuted) =
            (std::mem::take(&mut self.decisions), std::mem::take(&mut self.refuted));
        self.backtrack(0);
        for (under, atom) in
            refuted.into_iter().filter(|&(under, _)| under < LONGEST_RESTART_NOGOOD)
        {
            self.engine.add_nogood(
                decisions[..under].iter().map(|decision| decision.atom).chain([atom]),
                Origin::NONE,
            );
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
            let projected = self.decisions.iter().rposition(|decision| decision.is_projected);
            return self.close(projected.map_or(0, |position| position + 1));
        };
        minimum.improve(cx.min(minimum.view), cx.budget.progress.stats.failures);
        self.brancher.remember_solution(cx);
        if self.settings.leaps || self.settings.recovery == Recovery::Learn {
            return self.restart();
        }
        Ok(cx.post(minimum.cutoff(), Reason::AXIOM))
    }
}

/// The outcome of a change still to be propagated, or else the end of this step.
type Move = Result<Outcome, Step>;
