//! Looks for routes or a schedule in the model, and recruits the specialists that suit what it
//! finds. The general local searches come too, unless that is nearly all of the model.

use std::sync::Arc;

use super::specialised::{Maker, Specialised};
use crate::base::Technique::{self, *};
use crate::base::{Budget, Stopped};
use crate::cp::search::engine::Event;
use crate::local::Specialist;
use crate::local::routes::{self, Plan};
use crate::local::schedule::{self, Evolution, Planner, Tabu, Windows};
use crate::solve::context::Context;
use crate::solve::weights::{SPARE, SUITED};
use crate::solve::worker::{Readiness, Recruit, Report, Worker};
use crate::structure::Residue;
use crate::structure::routes::Routing;
use crate::structure::schedule::{Project, Schedule};

/// The work allowed for reading a schedule, and more for each expression: without tasks, and with.
/// A real one takes under a hundred for each. Mistaking quantities for modes can take millions.
const MOST_WORK: [(u64, u64); 2] = [(1 << 21, 200), (1 << 23, 600)];

pub struct Recognition {
    /// The general searches at first, and in the end all that it recruits.
    recruits: Vec<Recruit>,
    bias: f64,
    is_structured: bool,
    is_done: bool,
}

type Candidate = (Technique, f64, Maker);

impl Recognition {
    pub fn new(general: Vec<Recruit>, bias: f64, is_structured: bool) -> Self {
        Self { recruits: general, bias, is_structured, is_done: false }
    }
}

impl Worker for Recognition {
    fn readiness(&self, _: &Context) -> Readiness {
        if self.is_done { Readiness::Spent } else { Readiness::Ready }
    }

    fn run(&mut self, _: u64, context: &mut Context) -> Result<Event, Event> {
        let (problem, budget) = (context.problem.clone(), context.budget_mut());
        let size = problem.model.exprs().len();
        let (least, each) = MOST_WORK[usize::from(self.is_structured)];
        let most_work = least + each * size as u64;
        let (mut candidates, is_covered) = match Routing::find(&problem.model, budget)? {
            Some(routing) => (for_routes(routing.into()), true),
            None => {
                match budget.within(most_work, |it| Schedule::find(&problem.model, it))?.flatten() {
                    Some(schedule) => {
                        let is_covered =
                            schedule.residue.as_ref().is_none_or(|it| is_minor(it, size));
                        (for_schedule(schedule.into()), is_covered)
                    }
                    None => (Vec::new(), false),
                }
            }
        };
        candidates.retain(|it| problem.options.techniques.has(it.0));
        if !candidates.is_empty() {
            context.fire();
            context.has_specialists = is_covered;
            self.recruits.retain(|_| !is_covered);
        }
        let recruit = |(technique, prospect, make): Candidate| Recruit {
            technique,
            worker: Box::new(Specialised::new(make, prospect)),
            bias: self.bias,
            due_at: 0,
        };
        self.recruits.splice(..0, Vec::from_iter(candidates.into_iter().map(recruit)));
        self.is_done = true;
        Ok(Event::Paused)
    }

    fn end_slice(&mut self, _: &mut Context) -> Result<Report, Event> {
        Ok(Report { recruits: std::mem::take(&mut self.recruits), ..Report::default() })
    }
}

/// Whether the side rules leave little to decide, or are a small part of a model of this size.
fn is_minor(Residue { structure, inputs, .. }: &Residue, size: usize) -> bool {
    structure.decisions.len() == inputs.len() && 2 * structure.model.exprs().len() < size
        || 8 * structure.model.exprs().len() < size
}

fn boxed<S: Specialist + 'static>(search: S) -> Option<Box<dyn Specialist>> {
    Some(Box::new(search))
}

fn for_routes(routing: Arc<Routing>) -> Vec<Candidate> {
    type Make = fn(Plan, &mut Budget) -> Result<Option<Box<dyn Specialist>>, Stopped>;
    let (is_tour, has_side_rules) =
        (routes::LinKernighan::suits(&routing.fleet), routing.residue.is_some());
    let all: [(Technique, bool, Make); 2] = [
        (LinKernighan, is_tour, |plan, budget| routes::LinKernighan::new(plan, budget).map(boxed)),
        (RuinAndRecreate, !is_tour || has_side_rules, |plan, budget| {
            routes::RuinAndRecreate::new(plan, budget).map(boxed)
        }),
    ];
    let candidate = |(technique, _, make): (Technique, bool, Make)| -> Candidate {
        let routing = routing.clone();
        (
            technique,
            SUITED,
            Box::new(move |seed, budget| make(Plan::new(routing.clone(), seed, budget)?, budget)),
        )
    };
    all.into_iter().filter(|it| it.1).map(candidate).collect()
}

fn for_schedule(found: Arc<Schedule>) -> Vec<Candidate> {
    type Make = fn(Planner, &Project) -> Option<Box<dyn Specialist>>;
    let (project, has_side_rules) = (&found.project, found.residue.is_some());
    let (is_shop, is_large) = (Tabu::suits(project), Windows::suits(project));
    let is_justified = !is_shop && schedule::Justification::new(project).is_some();
    let is_reinserted = schedule::Reinsertion::suits(project);
    let has_lags = !project.backward.items().is_empty() && !is_reinserted;
    let is_posted = has_lags && schedule::Posting::suits(project);
    let when = |applies: bool, prospect: f64| applies.then_some(prospect);
    // Large shops are served anyway, and need not wait for this reading.
    let flows = (!is_shop || found.has_common_order) && schedule::Sequencing::suits(project);
    let is_strip = schedule::BestFit::suits(project);
    let is_served = [is_shop, is_justified, is_reinserted, has_lags, flows, is_strip]
        .contains(&true)
        && !has_side_rules;
    // Sequencing and best fit do not steer by side rules.
    let unless_ruled = if has_side_rules { SPARE } else { SUITED };
    let all: [(Technique, Option<f64>, Make); 12] = [
        (Dispatch, Some(SUITED), |planner, _| boxed(schedule::Dispatch::new(planner))),
        (JobInsertion, when(is_shop, SUITED), |planner, _| {
            boxed(schedule::JobInsertion::new(planner)?)
        }),
        (Sequencing, when(flows || is_shop, unless_ruled), |planner, _| {
            boxed(schedule::Sequencing::new(planner)?)
        }),
        (BestFit, when(is_strip, unless_ruled), |planner, _| {
            boxed(schedule::BestFit::new(planner)?)
        }),
        (CriticalPath, when(is_shop && !is_large, SUITED), |planner, _| {
            boxed(Evolution::new(planner, Tabu::default()))
        }),
        (CriticalPath, when(is_large, SUITED), |planner, _| boxed(Windows::new(planner))),
        (Justification, when(is_justified, SUITED), |planner, project| {
            boxed(Evolution::new(planner, schedule::Justification::new(project)?))
        }),
        (
            Reinsertion,
            when(is_reinserted, if flows && is_served { SPARE } else { SUITED }),
            |planner, _| boxed(schedule::Reinsertion::new(planner)?),
        ),
        (Blocks, when(has_lags && schedule::Blocks::suits(project), SUITED), |planner, _| {
            boxed(schedule::Blocks::new(planner)?)
        }),
        (Posting, when(is_posted, SUITED), |planner, _| boxed(schedule::Posting::new(planner))),
        (ListAnnealing, Some(if is_served { SPARE } else { SUITED }), |planner, _| {
            boxed(schedule::ListAnnealing::new(planner))
        }),
        (
            PartialOrders,
            when(
                schedule::Neighbourhoods::suits(project),
                if has_lags && !is_posted { SUITED } else { SPARE },
            ),
            |planner, _| boxed(schedule::Neighbourhoods::new(planner)),
        ),
    ];
    let candidate = |(technique, prospect, make): (Technique, Option<f64>, Make)| {
        let found = found.clone();
        let make: Maker = Box::new(move |seed, budget| {
            Ok(make(Planner::new(found.clone(), seed, budget)?, &found.project))
        });
        Some((technique, prospect?, make))
    };
    let is_valid = |it: &Candidate| {
        !found.has_common_order || (flows && matches!(it.0, JobInsertion | Sequencing))
    };
    all.into_iter().filter_map(candidate).filter(is_valid).collect()
}
