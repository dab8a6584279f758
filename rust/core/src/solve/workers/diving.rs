//! For models that are integer programs: dives from the relaxation to a solution, and then solves
//! small programs around the best one. That moves many amounts at once, as equations require.

use std::sync::Arc;

use fastrand::Rng;

use super::arms::{Arm, choose};
use super::driver::Driver;
use super::neighbourhoods::keep;
use super::outlook::Freshness;
use crate::base::{Stopped, Technique};
use crate::cp::compile::LinearRows;
use crate::cp::relaxation::diving::{Beyond, Method, Part, Progress, Search, Vertex, Walk, Whole};
use crate::cp::relaxation::{Program, PseudoCosts};
use crate::cp::search::engine::{Engine, Event};
use crate::kernel::Var;
use crate::model::{Global, Model, Node, Operator};
use crate::solve::weights::diving::{FIRST_DIVE, NEAR, UNTRIED};
use crate::solve::worker::Readiness;

const FIRST_SIZE: f64 = 24.0;
/// The work on a part at first, and at most. It grows while nothing is gained.
const LEAST_WORK: f64 = 4e5;
const MOST_WORK: f64 = 4e7;
const METHODS: [Method; 2] = [Method::PseudoCosts, Method::Cuts];
/// A dive ends after so many failures. While there is no solution another follows, partly at random.
const MOST_FAILURES: u64 = 60;
const CHANCE: f64 = 0.5;
/// The engine's failures in completing a solution.
const MOST_REPAIRS: u64 = 50;
const STRIDE: u64 = 1 << 16;
/// The rows leave out too much if the engine has turned down this many more than it has taken.
const MOST_REFUSALS: i64 = 6;

/// Whether rows can say about all that a model does.
pub fn is_linear(model: &Model) -> bool {
    model.exprs().all(|expr| match model.node(expr) {
        Node::Arithmetic(Operator::Product, factors) => {
            factors.iter().map(|&it| model.range(it)).any(|range| range.hi - range.lo <= 1)
        }
        Node::Arithmetic(..) | Node::Function(..) | Node::NValues(_) => false,
        Node::AllDifferent { .. } | Node::Table { .. } => false,
        Node::Element(element) => element.indices.len() == 1,
        Node::Global(global, _) => matches!(
            **global,
            Global::Cardinality { .. } | Global::BinPacking { .. } | Global::Increasing { .. }
        ),
        _ => true,
    })
}

/// The part being searched.
struct Visit {
    search: Search,
    /// Its kind and its method.
    arms: [usize; 2],
    gain: i64,
    work: u64,
}

struct Diver {
    whole: Whole,
    has_amounts: bool,
    /// The search of the whole, while it lasts.
    dive: Option<Search>,
    dive_work: u64,
    root: Option<Vertex>,
    pseudo_costs: PseudoCosts,
    /// Each with the number of columns that it draws.
    kinds: Vec<(Walk, Beyond, f64)>,
    arms: [Vec<Arm>; 2],
    visit: Option<Visit>,
    allowance: f64,
    refusals: i64,
    /// The cost of its last solution.
    reached: Option<i64>,
    freshness: Freshness,
    rng: Rng,
}

pub struct Diving {
    rows: Option<Arc<LinearRows>>,
    diver: Option<Box<Diver>>,
    seed: u64,
    has_called: bool,
}

impl Diver {
    fn new(rows: &LinearRows, seed: u64, engine: &mut Engine) -> Result<Option<Self>, Stopped> {
        let (compiled, cx) = (&engine.plan.compiled, &mut engine.kernel.cx);
        cx.budget.spend(10 * rows.size)?;
        let program = compiled.costs.as_ref().and_then(|costs| Program::new(rows, costs, cx));
        let Some((program, minimum)) = program.zip(engine.minimum.as_ref()) else {
            return Ok(None);
        };
        let mut defined = compiled.defined.clone();
        defined.sort_unstable();
        let first_auxiliary = engine.brancher.experience.first_auxiliary;
        let follows = |var: Var| var >= first_auxiliary || defined.binary_search(&var).is_ok();
        let whole = Whole::new(program, minimum.view.var(), follows, cx);
        let Some(part) = Part::new(&whole, whole.bounds.clone(), &mut cx.budget)? else {
            return Ok(None);
        };
        cx.budget.fire(Technique::Diving);
        let ([binaries, amounts], mut rng) = (whole.census(), Rng::with_seed(seed));
        let mut kinds = vec![(Walk::Rows, Beyond::Unused, FIRST_SIZE)];
        for walk in [Walk::Chains, Walk::Rows, Walk::Priced] {
            kinds.push((walk, Beyond::Nothing, 4.0 * FIRST_SIZE));
            kinds.extend((binaries.min(amounts) > 0).then_some((
                walk,
                Beyond::Amounts,
                FIRST_SIZE,
            )));
        }
        Ok(Some(Self {
            has_amounts: 4 * amounts > binaries,
            dive: Some(Search::new(part, Method::Dive(0.0), &mut rng)),
            dive_work: 0,
            root: None,
            pseudo_costs: PseudoCosts::new(whole.bounds.len()),
            arms: [kinds.len(), METHODS.len()].map(|count| vec![Arm::default(); count]),
            visit: None,
            allowance: LEAST_WORK,
            refusals: 0,
            reached: None,
            freshness: Freshness::default(),
            whole,
            kinds,
            rng,
        }))
    }

    /// Says whether the engine is at a better solution.
    fn step(&mut self, engine: &mut Engine) -> Result<bool, Event> {
        let (started, best) = (engine.work(), engine.best_cost());
        // A dive that takes long shares the work with the parts, if there is a solution to improve.
        let is_long = self.dive_work > FIRST_DIVE && 3 * self.dive_work > 2 * self.freshness.work;
        let is_dive = self.dive.is_some() && (best.is_none() || !is_long);
        if !is_dive && self.visit.is_none() {
            self.begin_visit(engine)?;
        }
        let search =
            if is_dive { self.dive.as_mut() } else { self.visit.as_mut().map(|it| &mut it.search) };
        let (cutoff, tools) =
            (best.map_or(i64::MAX, |it| it - 1), (&mut self.pseudo_costs, &mut self.rng));
        let (until, budget) = (engine.work() + STRIDE, &mut engine.kernel.cx.budget);
        let progress =
            search.map_or(Ok(Progress::Paused), |it| it.run(cutoff, until, tools, budget))?;
        let work = engine.work() - started;
        let found = match &progress {
            Progress::Solution(cost, values) if *cost <= cutoff => self.complete(values, engine)?,
            _ => None,
        };
        self.reached = found.or(self.reached);
        self.freshness.note(engine.work() - started, found.is_some());
        if is_dive {
            self.dive_work += work;
            self.review_dive(found.is_some() || progress == Progress::Finished, best.is_some());
        } else if let Some(visit) = &mut self.visit {
            visit.gain += best.zip(found).map_or(0, |(before, now)| before - now);
            visit.work += work;
            if progress == Progress::Finished || visit.work as f64 > self.allowance {
                self.end_visit(progress == Progress::Finished);
            }
        }
        Ok(found.is_some())
    }

    fn review_dive(&mut self, is_over: bool, has_solution: bool) {
        let Some(dive) = &mut self.dive else { return };
        if self.root.is_none() {
            self.root = dive.root.clone();
        }
        match dive.failures > MOST_FAILURES {
            true if !is_over && !has_solution => dive.restart(Method::Dive(CHANCE)),
            has_failed if has_failed || is_over => self.dive = None,
            _ => {}
        }
    }

    fn begin_visit(&mut self, engine: &mut Engine) -> Result<(), Stopped> {
        let arms @ [kind, method] = self.arms.each_ref().map(|it| choose(it, &mut self.rng));
        let ((walk, beyond, size), started) = (self.kinds[kind], engine.work());
        let values = self.whole.values(&engine.brancher.experience.targets);
        let (bounds, work) = self.whole.around(
            &values,
            (walk, beyond, size as usize),
            self.root.as_ref(),
            &mut self.rng,
        );
        let budget = &mut engine.kernel.cx.budget;
        budget.spend(work + values.len())?;
        match Part::new(&self.whole, bounds, budget)? {
            Some(part) => {
                let search = Search::new(part, METHODS[method], &mut self.rng);
                self.visit = Some(Visit { search, arms, gain: 0, work: 0 });
            }
            None => self.note(arms, 0, 0, true),
        }
        // Setting up must not be most of the work.
        self.allowance = self.allowance.max(4.0 * (engine.work() - started) as f64);
        Ok(())
    }

    fn end_visit(&mut self, is_finished: bool) {
        if let Some(Visit { arms, gain, work, .. }) = self.visit.take() {
            self.note(arms, gain, work, is_finished);
        }
    }

    fn note(&mut self, used @ [kind, _]: [usize; 2], gain: i64, work: u64, is_finished: bool) {
        for (arms, at) in self.arms.iter_mut().zip(used) {
            arms[at].note(gain, work.max(STRIDE), false);
        }
        let (size, step) = (&mut self.kinds[kind].2, self.arms[0][kind].step());
        // One that was far too easy grows faster.
        let is_easy = 8.0 * (work as f64) < self.allowance;
        *size *= if is_finished { step * if is_easy { step } else { 1.0 } } else { 1.0 / step };
        *size = size.clamp(2.0, self.whole.bounds.len().max(2) as f64);
        let growth = if gain > 0 { 0.9 } else { 1.03 };
        self.allowance = (self.allowance * growth).clamp(LEAST_WORK, MOST_WORK);
    }

    /// Leads the engine to these values. Gives the cost if it is then at a solution.
    fn complete(&mut self, values: &[i64], engine: &mut Engine) -> Result<Option<i64>, Event> {
        engine.kernel.cx.budget.spend(8 * values.len())?;
        let has_hope = keep(&self.whole.facts(values), engine)?;
        engine.confine();
        let last_failure = engine.stats().failures + MOST_REPAIRS;
        while has_hope && engine.stats().failures < last_failure {
            match engine.run(engine.work() + STRIDE / 16) {
                Event::Paused => {}
                Event::Refuted => break,
                Event::Solution => {
                    self.refusals -= 1;
                    return Ok(engine.minimum.as_ref().map(|it| engine.kernel.cx.min(it.view)));
                }
                ending => return Err(ending),
            }
        }
        self.refusals += 1;
        engine.return_to_root().map(|()| None)
    }

    /// By what share of its cost the best solution may yet improve, as far as the root tells.
    fn gap(&self, best: Option<i64>) -> Option<f64> {
        let (best, bound) = (best? as f64, self.root.as_ref()?.bound);
        Some((best - 0.99 - bound) / best.abs().max(1.0))
    }

    fn prospect(&self, best: Option<i64>) -> f64 {
        let untried = UNTRIED[usize::from(self.has_amounts)];
        match self.reached {
            None if self.dive.is_some() => untried,
            None => untried * (self.dive_work as f64 / self.freshness.work.max(1) as f64),
            reached => self.freshness.get() * if reached == best { 1.0 } else { untried },
        }
    }
}

impl Diving {
    pub fn new(rows: Arc<LinearRows>, seed: u64) -> Self {
        Self { rows: Some(rows), diver: None, seed, has_called: false }
    }
}

impl Driver for Diving {
    fn readiness(&self, engine: &Engine) -> Readiness {
        let best = engine.best_cost();
        let Some(diver) = &self.diver else {
            return if self.rows.is_some() { Readiness::Ready } else { Readiness::Spent };
        };
        match () {
            _ if diver.refusals >= MOST_REFUSALS => Readiness::Spent,
            _ if diver.gap(best).is_some_and(|gap| gap < 0.0) => Readiness::Spent,
            _ if diver.dive.is_some() || best.is_some() => Readiness::Ready,
            _ => Readiness::Idle,
        }
    }

    fn run(&mut self, engine: &mut Engine, until: u64) -> Result<Event, Event> {
        engine.return_to_root()?;
        if let Some(rows) = self.rows.take() {
            self.diver = Diver::new(&rows, self.seed, engine)?.map(Box::new);
        }
        // At least one step, or overtime could go on for ever with none.
        while self.readiness(engine) == Readiness::Ready {
            if self.diver.as_mut().expect("it is ready").step(engine)? {
                return Ok(Event::Solution);
            } else if engine.work() >= until {
                break;
            }
        }
        Ok(Event::Paused)
    }

    fn overtime(&mut self, slice: u64, _: &mut Engine) -> u64 {
        let is_diving =
            |it: &Diver| it.has_amounts && it.dive.is_some() && it.dive_work < FIRST_DIVE;
        if self.diver.as_deref().is_some_and(is_diving) { slice } else { 0 }
    }

    fn end_slice(&mut self, engine: &mut Engine) -> Result<Option<f64>, Event> {
        Ok(self.diver.as_ref().map(|it| it.prospect(engine.best_cost())))
    }

    /// A proof may be near, and only the relaxation can give it.
    fn next(&mut self, engine: &Engine) -> Option<Technique> {
        let is_near = self.diver.as_ref()?.gap(engine.best_cost())? < NEAR;
        (is_near && !std::mem::replace(&mut self.has_called, true)).then_some(Technique::Relaxation)
    }

    fn summary(&self) -> String {
        let Some(Diver { arms: [kinds, _], .. }) = self.diver.as_deref() else {
            return String::new();
        };
        let total = |count: fn(&Arm) -> u64| kinds.iter().map(count).sum::<u64>();
        format!("{} gains in {} parts", total(|arm| arm.successes), total(|arm| arm.uses))
    }
}
