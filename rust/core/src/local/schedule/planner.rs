//! What every search for schedules has: a generator, the side rules, and the best timetable so far.

use std::sync::Arc;

use fastrand::Rng;

use super::generator::Generator;
use super::timetable::Timetable;
use crate::base::{Budget, Stopped};
use crate::local::Keeper;
use crate::local::side_rules::{Score, SideRules, own_values};
use crate::model::Evaluator;
use crate::structure::schedule::Schedule;

pub struct Planner {
    pub(super) schedule: Arc<Schedule>,
    pub(super) generator: Generator,
    pub(super) side: Option<SideRules>,
    pub(super) best: Timetable,
    /// The side rules' decisions that go with the best.
    best_decisions: Vec<i64>,
    pub(super) rng: Rng,
    /// Since it was last paid for.
    pub(super) work: usize,
    evaluator: Evaluator,
}

impl Planner {
    pub fn new(schedule: Arc<Schedule>, seed: u64, budget: &mut Budget) -> Result<Self, Stopped> {
        let side = schedule
            .residue
            .as_ref()
            .map(|residue| SideRules::new(residue, seed, budget))
            .transpose()?;
        let (generator, best) =
            (Generator::new(&schedule.project), Timetable::new(&schedule.project));
        let (rng, evaluator, work) =
            (Rng::with_seed(seed), Evaluator::default(), 2 * best.list.len());
        Ok(Self {
            schedule,
            generator,
            side,
            best,
            best_decisions: Vec::new(),
            rng,
            work,
            evaluator,
        })
    }

    pub(super) fn pay(&mut self, budget: &mut Budget) -> Result<(), Stopped> {
        let side = self.side.as_mut().map_or(0, SideRules::take_work);
        budget.spend(std::mem::take(&mut self.work) + self.generator.take_work() + side)
    }

    /// Adds what the side rules say to a timetable's score. Their changes are yet to be kept or undone.
    pub(super) fn add_side_rules(&mut self, timetable: &mut Timetable) {
        let Some(side) = &mut self.side else { return };
        let Schedule { project, decoding, sources, .. } = &*self.schedule;
        for (input, &source) in sources.iter().enumerate() {
            side.set(input, decoding.value(project, source, &timetable.starts, &timetable.modes));
        }
        self.work += sources.len();
        timetable.score = timetable.score.plus(side.mended_score());
    }

    /// Takes the timetable that has just been scored as the best, if it is.
    pub(super) fn note(&mut self, timetable: &Timetable) {
        if timetable.score < self.best.score {
            self.record(timetable);
        }
        self.side.iter_mut().for_each(SideRules::keep);
    }

    pub(super) fn record(&mut self, timetable: &Timetable) {
        self.best.clone_from(timetable);
        self.side.iter().for_each(|side| side.decisions().clone_into(&mut self.best_decisions));
        self.work += timetable.list.len() / 4;
    }

    /// Works out a list's times and score, and notes it.
    pub(super) fn consider(&mut self, timetable: &mut Timetable) {
        self.generator.run(&self.schedule.project, timetable, None);
        self.add_side_rules(timetable);
        self.note(timetable);
    }

    /// The same for starts that are known to keep to the project, in the order of the list.
    pub(super) fn consider_starts(&mut self, timetable: &mut Timetable) {
        self.generator.replay(&self.schedule.project, timetable);
        self.add_side_rules(timetable);
        self.note(timetable);
    }

    /// The best, with the side rules as they were then.
    pub(super) fn return_to_best(&mut self) -> Timetable {
        self.side.iter_mut().for_each(|side| side.restore(&self.best_decisions));
        self.best.clone()
    }

    /// Notes a solution of the model, and gives it as a timetable with the solution's own times.
    pub(super) fn adopt(
        &mut self,
        solution: &[i64],
        budget: &mut Budget,
    ) -> Result<Timetable, Stopped> {
        let schedule = self.schedule.clone();
        let Schedule { project, decoding, residue, .. } = &*schedule;
        let (values, starts, modes) = decoding.read(project, solution, &mut self.evaluator);
        self.side.iter_mut().zip(residue).for_each(|(side, residue)| side.adopt(residue, &values));
        let timetable = self.consider_times(modes, &starts);
        self.work += decoding.size();
        self.pay(budget).and(Ok(timetable))
    }

    /// Notes modes and starts that keep to the project. An activity with no start has its earliest.
    pub(super) fn consider_times(&mut self, modes: Vec<u32>, starts: &[Option<i64>]) -> Timetable {
        let schedule = self.schedule.clone();
        let project = &schedule.project;
        let mut timetable = Timetable { modes, ..Timetable::new(project) };
        self.generator.clear();
        for &activity in &project.order {
            let start = starts[activity as usize]
                .unwrap_or_else(|| self.generator.ready(project, &timetable, activity).start);
            let mode = &project.modes[timetable.modes[activity as usize] as usize];
            (timetable.starts[activity as usize], timetable.ends[activity as usize]) =
                (start, project.end(mode, start));
        }
        // Among equal starts, what takes no time goes first, and of that what gives something back.
        let key =
            |(at, end): (usize, &i64)| 2 * end - i64::from(!project.holders.get(at).is_empty());
        let mut keys = Vec::from_iter(timetable.ends.iter().enumerate().map(key));
        self.work += timetable.sort_by(project, &mut keys) + timetable.sort_by_start(project);
        self.consider_starts(&mut timetable);
        timetable
    }
}

impl Keeper for Planner {
    fn best(&self) -> Score {
        self.best.score
    }

    fn assignment(&mut self, budget: &mut Budget) -> Vec<i64> {
        let Schedule { project, decoding, residue, .. } = &*self.schedule;
        budget.charge(decoding.size());
        let others = own_values(residue.as_ref(), &self.best_decisions, &mut self.evaluator);
        decoding.assignment(
            project,
            (&self.best.starts, &self.best.modes),
            others.into_iter(),
            &mut self.evaluator,
        )
    }
}
