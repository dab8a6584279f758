//! Large-neighbourhood search on sub-models: sets a few decisions of a good solution free, cuts out
//! the small model that remains, and presolves and solves that.
//!
//! It takes equal costs too, and so crosses plateaus. Each shape of neighbourhood adapts its size
//! so that about half its searches finish.

use fastrand::Rng;

use super::arms::{Arm, choose};
use super::effort::Effort;
use super::free_parts::{FreeParts, Shape};
use super::sub_search::solve;
use crate::base::Stopped;
use crate::base::Technique::{self, *};
use crate::cp::search::engine::Event;
use crate::cp::search::guidance::Goal;
use crate::model::{Model, Node, Objective, Relation, Sense};
use crate::presolve::Cutter;
use crate::solve::context::Context;
use crate::solve::options::Options;
use crate::solve::problem::Problem;

use crate::solve::worker::{Readiness, Worker};

const FIRST_SIZE: f64 = 16.0;
/// The work of a search at first, and at most, beyond its setting up. It grows while nothing is gained.
const LEAST_WORK: f64 = 1e5;
const MOST_WORK: f64 = 2e7;
const MOST_EFFORT: u64 = 1 << 22;

/// After this many steps without a gain it goes on from another member of the pool.
const PATIENCE: u64 = 400;

const PRESOLVE: [Technique; 4] = [Aliases, Definitions, SharedExpressions, Prices];
const METHODS: [&[Technique]; 3] =
    [&[Learning], &[Relaxation, Cuts], &[FailureRate, LastConflict, CostNetwork]];

struct Search {
    cutter: Cutter,
    parts: FreeParts,
    /// Each shape with the number of decisions that it sets free.
    kinds: Vec<(Shape, f64)>,
    /// By kind, and by method.
    arms: [Vec<Arm>; 2],
    /// That of the cutter's solution, and the best that it has seen in the pool.
    cost: i64,
    seen: i64,
    allowance: f64,
    idle_steps: u64,
    rng: Rng,
}

#[derive(Default)]
pub struct SubModels {
    search: Option<Box<Search>>,
    next_offer: u64,
}

impl Worker for SubModels {
    fn readiness(&self, context: &Context) -> Readiness {
        match () {
            _ if self.search.as_ref().is_some_and(|it| it.parts.decisions() == 0) => {
                Readiness::Spent
            }
            _ if context.shared.solutions.best_cost().is_none() => Readiness::Idle,

            _ => Readiness::Ready,
        }
    }

    fn run(&mut self, until: u64, context: &mut Context) -> Result<Event, Event> {
        let search = match &mut self.search {
            Some(search) => search,
            unbuilt => unbuilt.insert(Box::new(Search::new(context)?)),
        };
        while search.parts.decisions() > 0 {
            search.follow_pool(context)?;
            search.step(context)?;
            let is_over = context.work() >= until;
            if (is_over || context.work() >= self.next_offer) && search.cost < search.seen {
                (search.seen, self.next_offer) = (search.cost, context.next_offer());
                if context.publish(search.cutter.solution().to_vec(), &[search.cost])? {
                    return Ok(Event::Solution);
                }
            }
            if is_over {
                break;
            }
        }
        Ok(Event::Paused)
    }

    fn summary(&self) -> String {
        let Some(Search { kinds, arms, .. }) = self.search.as_deref() else { return String::new() };
        let kind = |((shape, size), arm): (&(Shape, f64), &Arm)| {
            format!("{} {}/{} of {size:.0}", shape.name(), arm.successes, arm.uses)
        };
        let kinds: Vec<_> = kinds.iter().zip(&arms[0]).map(kind).collect();
        format!("gains/steps: {}", kinds.join(", "))
    }
}

impl Search {
    fn new(context: &mut Context) -> Result<Self, Stopped> {
        let (problem, rng) = (context.problem.clone(), Rng::with_seed(context.seed()));
        let (structure, budget) = (problem.structure(context.budget_mut())?, context.budget_mut());
        let (cutter, parts) = (
            Cutter::new(structure.model.clone(), &structure.followers(), budget)?,
            FreeParts::new(structure, budget)?,
        );
        context.fire();
        let kinds: Vec<_> = Shape::ALL
            .into_iter()
            .filter(|&it| parts.suits(it))
            .map(|it| (it, FIRST_SIZE))
            .collect();
        let arms = [kinds.len(), METHODS.len()].map(|count| vec![Arm::default(); count]);
        Ok(Self {
            cutter,
            parts,
            kinds,
            arms,
            cost: i64::MAX,
            seen: i64::MAX,
            allowance: LEAST_WORK,
            idle_steps: 0,
            rng,
        })
    }

    fn follow_pool(&mut self, context: &mut Context) -> Result<(), Stopped> {
        let solutions = &context.shared.solutions;
        let start = match solutions.best_cost() {
            Some(best) if best < self.seen.min(self.cost) => solutions.best(),
            _ if self.idle_steps >= PATIENCE && self.cost >= self.seen => {
                solutions.draw(&mut self.rng)
            }
            _ => None,
        };
        let Some(start) = start else { return Ok(()) };
        (self.cost, self.seen, self.idle_steps) = (start.cost(), self.seen.min(start.cost()), 0);
        self.cutter.load(&start.values, context.budget_mut())
    }

    fn step(&mut self, context: &mut Context) -> Result<(), Event> {
        let [kind, method] = self.arms.each_ref().map(|arms| choose(arms, &mut self.rng));
        let ((shape, size), started, before) = (self.kinds[kind], context.work(), self.cost);
        let (free, work) = self.parts.draw(shape, size as usize, &self.cutter, &mut self.rng);
        context.budget_mut().spend(work)?;
        let mut is_finished = false;
        let part = self.cutter.cut(&free, context.budget_mut())?;
        // Compiling cannot pause, so one that is far too large is never begun.
        let is_huge = part.as_ref().is_some_and(|it| Effort::of(&it.model).engine > MOST_EFFORT);
        if let Some(mut part) = part.filter(|_| !is_huge) {
            let mut options = Options {
                techniques: PRESOLVE.iter().chain(METHODS[method]).copied().collect(),
                seed: self.rng.u64(..),
                ..Options::default()
            };
            // Without the hint, the search comes upon other solutions of the same cost.
            let is_hinted = self.rng.bool();
            let own = part.variables.iter().map(|var| self.cutter.solution()[var.index()]);
            options.hint.extend(part.model.variables().zip(own).filter(|_| is_hinted));
            let model =
                costing_at_most(std::mem::take(&mut part.model), before - i64::from(is_hinted));
            let shared;
            (shared, is_finished) = solve(
                Problem::new(model.into(), Goal::Solve, options),
                self.allowance as u64,
                context,
            )?;
            if let Some(best) = shared.solutions.best() {
                self.cutter.accept(&part, &best.values, context.budget_mut());
                self.cost = best.cost();
            }
        }
        let (gain, work) = (before - self.cost, context.work() - started);
        self.arms[0][kind].note(gain, work, is_huge);
        self.arms[1][method].note(gain, work, false);
        // Where setting up alone takes too long, it shrinks at once.
        let step =
            self.arms[0][kind].step().max((work as f64 / (8.0 * self.allowance)).sqrt().min(4.0));
        is_finished &= work as f64 <= 8.0 * self.allowance;
        self.kinds[kind].1 = (if is_finished { size * step } else { size / step })
            .clamp(2.0, self.parts.decisions().max(2) as f64);
        self.allowance =
            (self.allowance * if gain > 0 { 0.9 } else { 1.02 }).clamp(LEAST_WORK, MOST_WORK);
        self.idle_steps = if gain > 0 { 0 } else { self.idle_steps + 1 };
        Ok(())
    }
}

fn costing_at_most(mut model: Model, cost: i64) -> Model {
    let Objective { sense, expr } = model.objective().expect("it has the whole model's");
    let relation = if sense == Sense::Maximize { Relation::Ge } else { Relation::Le };
    let limit = model.push(Node::Constant(sense.orient(cost)));
    let bound = limit.and_then(|limit| model.push(Node::Compare(relation, [expr, limit])));
    bound.and_then(|bound| model.add(bound)).expect("a comparison is a constraint");
    model
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::base::Budget;
    use crate::solve::shared::Shared;
    use crate::tests::plans::{self, Plan};

    /// At a poor solution, with this shape alone.
    fn begin(Plan { model, .. }: Plan, shape: Shape) -> (Search, Context) {
        let problem = Problem::new(model, Goal::Solve, Options::default());
        let shared = Arc::new(Shared::new(&problem));
        let mut context = Context::new(problem, shared, None, Budget::default());
        let mut landscape = context.take_landscape().unwrap();
        landscape.start(&[], context.budget_mut()).unwrap();
        landscape.jump(100_000_000, context.budget_mut()).unwrap();
        assert_eq!(context.publish_from(&mut landscape), Ok(true));
        let mut search = Search::new(&mut context).unwrap();
        search.kinds.retain(|kind| kind.0 == shape);
        search.arms[0].truncate(1);
        search.follow_pool(&mut context).unwrap();
        (search, context)
    }

    #[test]
    fn each_shape_improves_a_roster() {
        for shape in Shape::ALL {
            let (mut search, mut context) = begin(plans::roster(&mut Rng::with_seed(0)), shape);
            (0..40).for_each(|_| search.step(&mut context).unwrap());
            let published = context.publish(search.cutter.solution().to_vec(), &[search.cost]);
            assert_eq!(published, Ok(true), "{shape:?}");
        }
    }

    #[test]
    fn a_step_takes_no_more_work_in_a_larger_model() {
        let work = |count| {
            let (mut search, mut context) =
                begin(plans::wishes(&mut Rng::with_seed(0), count), Shape::Graph);
            let before = context.work();
            for _ in 0..100 {
                (search.kinds[0].1, search.allowance) = (50.0, LEAST_WORK);
                search.step(&mut context).unwrap();
            }
            context.work() - before
        };
        assert!(2 * work(30_000) < 3 * work(3000));
    }
}
