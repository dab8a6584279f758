//! Core-guided search, for an objective that is a sum (OLL: Andres, Kaufmann, Matheis and Schaub,
//! 2012; for integers, Gange, Berg, Demirović and Stuckey, 2020).
//!
//! It assumes every term to be at its least. A set of terms that cannot all be so is a core, and
//! gives up its least weight to a new term for its sum, whose bound is higher. Heavy terms are
//! assumed first, and new terms wait until the old ones yield no more cores.

use super::driver::Driver;
use super::small_core::small_core;
use crate::cp::compile::{Costs, post_at_most};
use crate::cp::constraints::linear::Term;
use crate::cp::search::engine::{Engine, Event};
use crate::kernel::{Atom, Domains, Fact, Origin, PropagatorId, Signed, View};
use crate::solve::worker::Readiness;

/// Each new term costs memory and slows the search, so there is a limit to them.
const MOST_SUMMED: usize = 1 << 17;
/// The terms of all restatements together, beyond which they do without memory of their own.
const MOST_TRACKED: usize = 1 << 18;
/// After this many failures on one question it assumes more, since that brings easy cores.
const PATIENCE: u64 = 20;
/// The work between two looks at the count of failures.
const STRIDE: u64 = 1 << 15;

struct Core {
    members: Vec<Signed>,
    weight: i64,
    /// The least that the members can add up to.
    least: i64,
}

pub struct Cores {
    objective: View,
    /// With the waiting cores and the constant, these add up to the objective.
    terms: Vec<Term<i64>>,
    constant: i64,
    waiting: Vec<Core>,
    /// Terms of less weight are not assumed yet.
    stratum: i64,
    /// Bounds the objective by the terms, which strengthens every other worker too.
    restatement: Option<PropagatorId>,
    restated: usize,
    summed: usize,
    /// The count of failures at which to assume more.
    widen_at: u64,
    is_asking: bool,
    should_widen: bool,
}

impl Cores {
    pub fn new(objective: View, costs: &Costs) -> Self {
        Self {
            objective,
            terms: costs.terms.clone(),
            constant: costs.constant,
            waiting: Vec::new(),
            stratum: costs.terms.iter().map(|term| term.weight).max().unwrap_or(1) / 2,
            restatement: None,
            restated: 0,
            summed: 0,
            widen_at: 0,
            is_asking: false,
            should_widen: false,
        }
    }

    fn ask(&mut self, engine: &mut Engine) -> Result<(), Event> {
        engine.return_to_root()?;
        if std::mem::take(&mut self.should_widen) {
            if self.waiting.is_empty() {
                let weights = self.terms.iter().map(|term| term.weight);
                self.stratum = weights.filter(|&it| it < self.stratum).max().unwrap_or(0) / 2;
            }
            self.restate(engine)?;
        }
        let cx = &mut engine.kernel.cx;
        cx.budget.spend(4 * self.terms.len())?;
        self.terms.retain(|term| term.weight > 0);
        self.terms.sort_by_key(|term| -term.weight);
        let assumed = self.terms.iter().take_while(|term| term.weight >= self.stratum);
        let assumptions = assumed.map(|term| !term.signed.at_least(cx.lower(term.signed) + 1));
        let assumptions = assumptions.collect();
        engine.assume(assumptions);
        self.widen_at = engine.stats().failures + PATIENCE;
        Ok(())
    }

    fn can_widen(&self) -> bool {
        !self.waiting.is_empty() || self.terms.iter().any(|term| term.weight < self.stratum)
    }

    fn take(&mut self, core: &[Atom], domains: &Domains) {
        // If the root has decided one of them since, the core says nothing of the rest.
        if core.len() < 2 || core.iter().any(|&atom| domains.is_false(atom)) {
            return;
        }
        let member = |atom: &Atom| match (!*atom).fact() {
            Fact::AtLeast(signed, _) => signed,
            _ => unreachable!("only bounds are assumed"),
        };
        let mut members: Vec<Signed> = core.iter().map(member).collect();
        members.sort_unstable();
        let step = |signed: &Signed| {
            let least = domains.lower(*signed);
            domains.value_from(signed.view(), least + 1).map(|next| next - least)
        };
        let Some(step) = members.iter().filter_map(step).min() else { return };
        let least = step + members.iter().map(|&signed| domains.lower(signed)).sum::<i64>();
        let is_member = |term: &Term<i64>| members.binary_search(&term.signed).is_ok();
        let weights = self.terms.iter().filter(|term| is_member(term)).map(|term| term.weight);
        let weight = weights.min().expect("the core is made of terms");
        self.terms.iter_mut().filter(|term| is_member(term)).for_each(|term| term.weight -= weight);
        self.summed += members.len();
        self.waiting.push(Core { members, weight, least });
    }

    fn bound(&self, domains: &Domains) -> i64 {
        let terms = self.terms.iter().map(|term| term.weight * domains.lower(term.signed));
        let cores = self.waiting.iter().map(|core| core.weight * core.least);
        self.constant + terms.chain(cores).sum::<i64>()
    }

    /// Gives each waiting core its term. Only at the root.
    fn restate(&mut self, engine: &mut Engine) -> Result<(), Event> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        let kernel = &mut engine.kernel;
        for Core { members, weight, least } in self.waiting.drain(..) {
            let most: i64 = members.iter().map(|&signed| kernel.cx.upper(signed)).sum();
            let sum = kernel.cx.new_var(least, most.max(least)).plus();
            let parts = members.into_iter().chain([-sum]);
            post_at_most(parts.map(|signed| Term { weight: 1, signed }).collect(), 0, true, kernel);
            self.terms.push(Term { weight, signed: sum });
        }
        self.terms.retain(|term| term.weight > 0);
        self.restatement.take().into_iter().for_each(|old| kernel.remove_propagator(old));
        self.restated += self.terms.len();
        let objective = Term { weight: 1, signed: -self.objective.signed };
        let terms = self.terms.iter().copied().chain([objective]).collect();
        self.restatement = Some(post_at_most(
            terms,
            self.objective.offset - self.constant,
            self.restated <= MOST_TRACKED,
            kernel,
        ));
        engine.brancher.grow(kernel.cx.var_count());
        engine.return_to_root()
    }
}

impl Driver for Cores {
    fn readiness(&self, _: &Engine) -> Readiness {
        if self.summed > MOST_SUMMED { Readiness::Spent } else { Readiness::Ready }
    }

    fn run(&mut self, engine: &mut Engine, until: u64) -> Result<Event, Event> {
        loop {
            if !std::mem::replace(&mut self.is_asking, true) {
                self.ask(engine)?;
            }
            let event = engine.run(until.min(engine.work() + STRIDE));
            if event == Event::Paused && engine.work() < until {
                if engine.stats().failures >= self.widen_at && self.can_widen() {
                    (self.is_asking, self.should_widen) = (false, true);
                }
                continue;
            }
            self.is_asking = event == Event::Paused;
            match event {
                Event::Refuted => {
                    let core = small_core(engine, until)?;
                    engine.return_to_root()?;
                    self.take(&core, &engine.kernel.cx);
                    engine.kernel.add_lemma(core, 1);
                    let bound = self.objective.at_least(self.bound(&engine.kernel.cx));
                    engine.kernel.add_nogood([!bound], Origin::NONE);
                }
                Event::Solution => {
                    self.should_widen = true;
                    return Ok(event);
                }
                _ => return Ok(event),
            }
        }
    }

    fn end_slice(&mut self, engine: &mut Engine) -> Result<Option<f64>, Event> {
        self.is_asking = false;
        self.restate(engine)?;
        engine.assume(Vec::new());
        Ok(None)
    }

    fn summary(&self) -> String {
        format!("{} terms in cores", self.summed)
    }
}
