//! Large-neighbourhood search (Shaw, 1998): keep most of the best solution and search the rest,
//! on the engine that holds the whole model.
//!
//! Each kind of neighbourhood adapts its size so that about half its searches finish, and is
//! chosen by what it has gained for its work (after Ropke and Pisinger, 2006).

use fastrand::Rng;

use super::arms::{Arm, choose};
use super::driver::Driver;
use super::kept_parts::{Draw, Graph, Pool, Shape, kept_leanings};
use super::relaxation::tightness;
use crate::base::Stopped;
use crate::cp::search::engine::{Engine, Event};
use crate::cp::search::recipe::Recipe;
use crate::kernel::{Atom, Halt, Reason};
use crate::solve::worker::Readiness;

/// The failures allowed in a neighbourhood at first, and at most. They grow while nothing is gained.
const FEWEST_FAILURES: f64 = 30.0;
const MOST_FAILURES: f64 = 3000.0;
/// The work between two looks at the count of failures.
const STRIDE: u64 = 1 << 12;

const FIRST_SHARE: f64 = 0.15;
/// The relaxation takes part once it closes this share of the gap.
const TIGHT: f64 = 0.2;

#[derive(Clone, Copy)]
enum Source {
    /// The best solution's values in a pool.
    Best(usize, Shape),
    /// The relaxation's, where the best solution agrees or wherever they are firm.
    Agreed,
    Priced,
}

#[derive(Clone, Copy)]
struct Kind {
    source: Source,
    /// The share that is set free.
    share: f64,
}

/// The neighbourhood being searched.
struct Visit {
    kind: usize,
    strategy: usize,
    cost: i64,
    work: u64,
    /// The counts at which to give up.
    last_failure: u64,
    last_work: u64,
}

pub struct Neighbourhoods {
    graph: Option<Graph>,
    pools: Vec<Pool>,
    kinds: Vec<Kind>,
    strategies: Vec<Recipe>,
    /// The relaxation's strategy, until it has proved tight enough to join the others.
    relaxed: Option<Recipe>,
    /// By kind, and by strategy.
    arms: [Vec<Arm>; 2],
    visit: Option<Visit>,
    failures: f64,
    rng: Rng,
}

impl Neighbourhoods {
    /// Any of the strategies may search a neighbourhood.
    pub fn new(strategies: Vec<Recipe>, relaxed: Option<Recipe>, seed: u64) -> Self {
        Self {
            arms: [0, strategies.len()].map(|count| vec![Arm::default(); count]),
            graph: None,
            pools: Vec::new(),
            kinds: Vec::new(),
            strategies,
            relaxed,
            visit: None,
            failures: FEWEST_FAILURES,
            rng: Rng::with_seed(seed),
        }
    }

    fn build(&mut self, Engine { plan, kernel, .. }: &mut Engine) -> Result<(), Stopped> {
        self.graph = Some(Graph::new(&plan.model, &mut kernel.cx)?);
        self.pools = Pool::list(&plan.model, &plan.compiled, &plan.scope.branched, &mut kernel.cx)?;
        for (pool, Pool { orders, .. }) in self.pools.iter().enumerate() {
            let shapes = [Shape::Random, Shape::Window, Shape::Runs, Shape::Graph, Shape::Paths];
            for &shape in &shapes[..if orders.is_empty() { 5 } else { 3 }] {
                self.kinds.push(Kind { source: Source::Best(pool, shape), share: FIRST_SHARE });
            }
        }
        self.arms[0].resize(self.kinds.len(), Arm::default());
        Ok(())
    }

    fn admit_relaxation(&mut self, engine: &Engine) {
        let is_tight = |_: &mut Recipe| tightness(engine).is_some_and(|it| it > TIGHT);
        let Some(strategy) = self.relaxed.take_if(is_tight) else { return };
        self.strategies.push(strategy);
        let kind = |source| Kind { source, share: FIRST_SHARE };
        self.kinds.extend([Source::Agreed, Source::Priced].map(kind));
        self.arms[0].resize(self.kinds.len(), Arm::default());
        self.arms[1].resize(self.strategies.len(), Arm::default());
    }

    fn draw(
        &mut self,
        Kind { source, share }: Kind,
        engine: &mut Engine,
    ) -> Result<Vec<Atom>, Stopped> {
        let (best, cx) = (&engine.brancher.experience.targets[..], &mut engine.kernel.cx);
        let Source::Best(pool, shape) = source else {
            let leanings = &engine.relaxation.as_ref().expect("it was admitted").leanings;
            cx.budget.spend(16 * leanings.len() + 16)?;
            let best = matches!(source, Source::Agreed).then_some(best);
            return Ok(kept_leanings(leanings, best, share, &mut self.rng));
        };
        let (pool, model) = (&self.pools[pool], &*engine.plan.model);
        let graph = self.graph.as_ref().expect("it was built with the pools");
        cx.budget.spend(16 * pool.vars.len() + 8 * pool.orders.len())?;
        let count = (share * pool.vars.len() as f64).ceil() as usize;
        Ok(Draw { pool, best, rng: &mut self.rng, model, graph }.kept(shape, count))
    }

    fn begin_visit(&mut self, engine: &mut Engine) -> Result<(), Event> {
        engine.return_to_root()?;
        self.admit_relaxation(engine);
        let [kind, strategy] = self.arms.each_ref().map(|it| choose(it, &mut self.rng));
        let work = engine.work();
        engine.adopt(self.strategies[strategy])?;
        let kept = self.draw(self.kinds[kind], engine)?;
        let last_failure = engine.stats().failures + self.failures as u64;
        self.visit = Some(Visit {
            kind,
            strategy,
            cost: engine.best_cost().unwrap_or(0),
            work,
            last_failure,
            last_work: 2 * work,
        });
        let has_hope = keep(&kept, engine)?;
        engine.confine();
        if has_hope { Ok(()) } else { self.end_visit(true, engine) }
    }

    fn end_visit(&mut self, is_finished: bool, engine: &mut Engine) -> Result<(), Event> {
        let visit = self.visit.take().expect("a visit is under way");
        let (kind, gain) =
            (&mut self.kinds[visit.kind], visit.cost - engine.best_cost().unwrap_or(0));
        let work = engine.work() - visit.work;
        // If it cannot finish with a few variables set free, the pool does not settle a solution.
        let frees_few = |pool: usize| kind.share * (self.pools[pool].vars.len() as f64) < 4.0;
        let is_futile = !is_finished
            && gain == 0
            && matches!(kind.source, Source::Best(pool, _) if frees_few(pool));
        for (arms, at) in self.arms.iter_mut().zip([visit.kind, visit.strategy]) {
            arms[at].note(gain, work, is_futile);
        }
        let step = self.arms[0][visit.kind].step();
        if is_finished {
            kind.share = (kind.share * step).min(1.0 - (1.0 - kind.share) / step).min(0.98);
        } else {
            kind.share = (kind.share / step).max(1.0 - (1.0 - kind.share) * step);
        }
        let growth = if gain > 0 { 0.9 } else { 1.01 };
        self.failures = (self.failures * growth).clamp(FEWEST_FAILURES, MOST_FAILURES);
        engine.return_to_root()
    }
}

impl Driver for Neighbourhoods {
    fn readiness(&self, engine: &Engine) -> Readiness {
        match () {
            _ if self.graph.is_some() && self.kinds.is_empty() => Readiness::Spent,
            _ if engine.brancher.experience.has_solution => Readiness::Ready,
            _ => Readiness::Idle,
        }
    }

    fn run(&mut self, engine: &mut Engine, until: u64) -> Result<Event, Event> {
        if self.graph.is_none() {
            self.build(engine)?;
        }
        loop {
            let Some(Visit { last_failure, last_work, .. }) = self.visit else {
                if engine.work() >= until || self.kinds.is_empty() {
                    return Ok(Event::Paused);
                }
                self.begin_visit(engine)?;
                continue;
            };
            match engine.run(engine.work() + STRIDE) {
                Event::Paused
                    if engine.stats().failures < last_failure && engine.work() < last_work => {}
                event @ (Event::Paused | Event::Refuted) => {
                    self.end_visit(event == Event::Refuted, engine)?
                }
                event => return Ok(event),
            }
        }
    }

    fn end_slice(&mut self, _: &mut Engine) -> Result<Option<f64>, Event> {
        self.visit = None;
        Ok(None)
    }

    fn summary(&self) -> String {
        format!("{} steps", self.arms[0].iter().map(|arm| arm.uses).sum::<u64>())
    }
}

/// Decides the facts, many at a time, and says whether a better solution may be left. Those that
/// it cannot have are passed over, which sets free just what stood in its way.
pub fn keep(mut facts: &[Atom], engine: &mut Engine) -> Result<bool, Stopped> {
    let mut batch = facts.len();
    while let Some(first) = facts.iter().position(|&fact| engine.kernel.cx.is_open(fact)) {
        facts = &facts[first..];
        batch = batch.min(facts.len() * 3 / 4).max(1);
        if engine.attempt(&facts[..batch])? {
            facts = &facts[batch..];
        } else if batch > 1 {
            batch /= 4;
        } else {
            let (kernel, fact) = (&mut engine.kernel, facts[0]);
            facts = &facts[1..];
            if kernel.cx.level() > 0 {
                match kernel
                    .cx
                    .post(!fact, Reason::AXIOM)
                    .map_err(Halt::from)
                    .and_then(|()| kernel.propagate())
                {
                    Ok(()) => {}
                    Err(Halt::Conflict) => return Ok(false),
                    Err(Halt::Stopped) => return Err(Stopped),
                }
            }
        }
    }
    Ok(true)
}
