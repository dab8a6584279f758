//! The textbook searches, which give one variable one value at a time.
//!
//! All but dynamic backtracking are one `walk`, with a choice of `look_ahead` and `look_back`
//! (Katsirelos's thesis, 2.4.3 and 3.1). This file sets a search up, and repeats it where limited
//! discrepancies or a bisection ask for that.

mod algorithm;
mod backward;
mod bound;
mod choice;
mod chooser;
mod dynamic;
mod forest;
mod look_ahead;
mod look_back;
mod reasons;
mod restate;
mod state;
mod walk;

pub use algorithm::{Bounding, Classic};

use std::sync::Arc;

use bound::Bound;
use dynamic::Dynamic;
use forest::Forest;
use look_ahead::LookAhead;
use rustc_hash::FxHashSet;
use state::State;
use walk::Walk;

use super::Network;
use crate::base::{Budget, CompileError, Stopped};
use crate::cp::search::guidance::{Goal, Guidance};
use crate::cp::search::objective::LowerBound;
use crate::model::{Evaluator, ExprId, Model, Node, Walker};
use chooser::Chooser;
use reasons::LookBack;

type Projection = Vec<Option<i128>>;

enum Method {
    Walk(Box<Walk>),
    Dynamic(Dynamic),
}

pub struct Textbook {
    state: State,
    method: Method,
    is_bisecting: bool,
    /// What tells solutions apart, and those listed, where the search itself may repeat one.
    listed: Option<(Vec<ExprId>, FxHashSet<Projection>)>,
    evaluator: Evaluator,
    pub assignment: Vec<i64>,
}

fn parts_of(algorithm: Classic) -> (LookAhead, LookBack) {
    use {Classic::*, LookAhead as Ahead, LookBack as Back};
    let ahead = match algorithm {
        Gt => Ahead::Blind,
        Bt | Bj | GraphBj | Cbj | VsCbj | Dbt | Lds => Ahead::Backward,
        Bm => Ahead::Marking,
        Fc | FcCbj | CfFc => Ahead::Forward,
        Pla => Ahead::Partial,
        Gac | GacCbj | CfGac => Ahead::Full,
        Tree | Cutset => Ahead::Forest,
    };
    let back = match algorithm {
        Bj => Back::Gaschnig,
        GraphBj => Back::Graph,
        Cbj | FcCbj | GacCbj | Dbt => Back::Conflicts,
        VsCbj | CfFc | CfGac => Back::Values,
        _ => Back::Chronological,
    };
    (ahead, back)
}

impl Textbook {
    /// It takes the budget, unless there is an error. `best` is the cost of a known solution.
    pub fn new(
        (algorithm, bounding): (Classic, Option<Bounding>),
        model: &Arc<Model>,
        goal: &Goal,
        guidance: &Guidance,
        best: Option<i64>,
        budget: &mut Budget,
    ) -> Result<Self, CompileError> {
        let (ahead, back) = parts_of(algorithm);
        let restated = match ahead {
            LookAhead::Blind | LookAhead::Full | LookAhead::Forest => model.clone(),
            _ => restate::with_pairs_for_all_different(model, budget)?,
        };
        let mut network = Network::new(restated, budget)?;
        let on = if let Goal::Enumerate { on } = goal { on.as_deref() } else { None };
        let mut walker = Walker::default();
        let projected = on.map(|items| {
            let scopes = items.iter().flat_map(|&item| walker.scope(model, item));
            scopes.map(|var| var.index()).collect::<Vec<_>>()
        });
        let forest = (ahead == LookAhead::Forest)
            .then(|| Forest::new(&mut network, algorithm == Classic::Cutset, budget))
            .transpose()?;
        let order = forest.as_ref().map(|forest| &forest.order[..]);
        let chooser = Chooser::new(&network, guidance, projected.as_deref(), order, budget)?;

        let is_variable = |&item: &ExprId| matches!(model.node(item), Node::Variable(_));
        let is_in_order = !matches!(algorithm, Classic::Dbt | Classic::Tree | Classic::Cutset);
        let objective = model.objective().filter(|_| matches!(goal, Goal::Solve));
        let may_repeat = objective.is_none()
            && (algorithm == Classic::Lds
                || on.is_some_and(|items| !is_in_order || !items.iter().all(is_variable)));
        let every = || model.variables().map(|var| model.expr_of(var)).collect();
        let listed = may_repeat.then(|| (on.map_or_else(every, <[_]>::to_vec), Default::default()));

        let bound = objective.map(|objective| Bound::new(model, objective, best));
        let state = State::new(network, chooser, bound, back, guidance, std::mem::take(budget));
        let method = match algorithm {
            Classic::Dbt => Method::Dynamic(Dynamic::default()),
            _ => Method::Walk(Box::new(Walk::new(ahead, back, forest, algorithm == Classic::Lds))),
        };
        Ok(Self {
            is_bisecting: bounding == Some(Bounding::Bisect) && objective.is_some(),
            state,
            method,
            listed,
            evaluator: Evaluator::default(),
            assignment: Vec::new(),
        })
    }

    pub fn budget(&self) -> &Budget {
        &self.state.budget
    }

    pub fn budget_mut(&mut self) -> &mut Budget {
        &mut self.state.budget
    }

    /// Goes on to the next solution, and says whether there is one.
    pub fn next(&mut self, proven: &LowerBound) -> Result<bool, Stopped> {
        loop {
            let state = &mut self.state;
            state.bound.iter().for_each(|bound| bound.report(proven));
            let is_found = match &mut self.method {
                Method::Walk(walk) => walk.next(state)?,
                Method::Dynamic(dynamic) => dynamic.next(state)?,
            };
            if is_found && self.take_solution() {
                return Ok(true);
            } else if !is_found && !self.goes_round_again() {
                return Ok(false);
            }
        }
    }

    /// Says whether it is a new one.
    fn take_solution(&mut self) -> bool {
        let Self { state, assignment, evaluator, .. } = self;
        let value = |(var, &slot): (usize, &usize)| state.network.values(var)[slot];
        assignment.clear();
        assignment.extend(state.slots.iter().enumerate().map(value));
        state.budget.charge(assignment.len());
        state.trace(|trace| trace.note_solution());
        if let Some(bound) = &mut state.bound {
            bound.improve(&state.network.model, assignment);
            if self.is_bisecting {
                bound.ask_for_half();
                self.start_again();
            }
            return true;
        }
        self.listed.as_mut().is_none_or(|(items, listed)| {
            evaluator.evaluate(&state.network.model, assignment);
            listed.insert(items.iter().map(|&item| evaluator.value(item)).collect())
        })
    }

    fn goes_round_again(&mut self) -> bool {
        let is_widened = matches!(&mut self.method, Method::Walk(walk) if walk.is_cut_short());
        let is_due = is_widened || self.state.bound.as_mut().is_some_and(Bound::raise);
        if is_due {
            self.start_again();
        }
        is_due
    }

    fn start_again(&mut self) {
        self.state.budget.stats.restarts += 1;
        self.state.clear();
        match &mut self.method {
            Method::Walk(walk) => walk.start_again(),
            Method::Dynamic(dynamic) => *dynamic = Dynamic::default(),
        }
    }
}
