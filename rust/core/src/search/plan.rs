//! Compiles a model, and turns the caller's options into a search.

use fastrand::Rng;

use super::activity::Activity;
use super::branching::{Brancher, Candidates, Experience, Stage};
use super::degrees::Degrees;
use super::objective::Minimum;
use super::restarts::{CleanUpSchedule, RestartSchedule};
use super::tree::{Recovery, Search, Settings, Step};
use super::{Algorithm, Goal, Options, Restarts, ValueOrder, VarOrder};
use crate::compile::{self, CompileError, Exposed, kernel_var};
use crate::kernel::{Atom, Engine, Origin, Var, View};
use crate::model::{ExprId, Model, Sense};

const DEFAULT_RESTART_BASE: u64 = 100;
const DEFAULT_NOGOOD_LIMIT: u64 = 2000;

/// On an error the engine is left as it is, with its budget; otherwise the search takes it.
pub fn plan(
    model: &Model,
    goal: &Goal,
    options: &Options,
    engine: &mut Engine,
) -> Result<Search, CompileError> {
    let (objective, on) = match goal {
        Goal::Solve => (model.objective(), None),
        Goal::Enumerate { on } => (None, on.as_deref()),
    };
    let branched = options.search.iter().flat_map(|branch| &branch.items).copied();
    let wanted: Vec<ExprId> = objective
        .map(|objective| objective.expr)
        .into_iter()
        .chain(on.unwrap_or_default().iter().copied())
        .chain(branched)
        .collect();
    let settings = compile::Settings {
        arc_consistency: options.arc_consistency,
        is_adaptive: options.algorithm == Algorithm::Auto,
        ..Default::default()
    };
    let exposed = compile::compile(model, &wanted, settings, engine)?;
    let (for_objective, rest) = exposed.split_at(usize::from(objective.is_some()));
    let (projected, branched) = rest.split_at(on.map_or(0, <[_]>::len));

    let minimum = objective.zip(for_objective.first()).map(|(objective, exposed)| {
        engine.add_nogood([exposed.defined.at_most(0)], Origin::NONE);
        Minimum::new(exposed.view, objective.sense == Sense::Maximize)
    });
    let is_enumeration = matches!(goal, Goal::Enumerate { .. });
    let recovery = match options.algorithm {
        Algorithm::Mac => Recovery::Backtrack,
        Algorithm::MacCbj => Recovery::Backjump,
        Algorithm::Learn => Recovery::Learn,
        Algorithm::Auto => Recovery::Learn,
    };
    let planner = Planner {
        model,
        options,
        recovery,
        is_enumeration,
        projected: on.map(|_| projected),
        branched,
    };
    let brancher = planner.brancher(engine)?;
    let restarts = planner.restarts();
    let settings = Settings {
        recovery,
        restarts: RestartSchedule::new(
            restarts,
            options.params.restart_base.unwrap_or(DEFAULT_RESTART_BASE),
        ),
        clean_ups: CleanUpSchedule::new(
            options.params.nogood_limit.unwrap_or(DEFAULT_NOGOOD_LIMIT),
        ),
        node_limit: options.node_limit.unwrap_or(u64::MAX),
        minimum,
        leaps: restarts != Restarts::Never,
        witness: options
            .witness
            .as_ref()
            .filter(|_| !is_enumeration)
            .map(|values| complete(model, options, values)),
    };
    Ok(Search::new(std::mem::take(engine), brancher, settings))
}

/// Extends a solution to the compiler's own variables.
fn complete(model: &Model, options: &Options, solution: &[i64]) -> Vec<i64> {
    let mut options = Options { witness: None, node_limit: None, ..options.clone() };
    options.hint = model.variables().zip(solution.iter().copied()).collect();
    let mut search = plan(model, &Goal::Solve, &options, &mut Engine::default())
        .expect("the witness is a solution");
    assert_eq!(search.next(), Step::Solution, "the witness is a solution");
    let cx = &search.engine.cx;
    let values: Vec<i64> = cx.vars().map(|var| cx.bounds(var).0).collect();
    assert_eq!(values[1..=solution.len()], *solution, "propagation has lost the witness");
    values
}

struct Planner<'a> {
    model: &'a Model,
    options: &'a Options,
    recovery: Recovery,
    is_enumeration: bool,
    projected: Option<&'a [Exposed]>,
    branched: &'a [Exposed],
}

impl Planner<'_> {
    fn var_order(&self) -> VarOrder {
        let default = if self.recovery == Recovery::Learn {
            VarOrder::Activity
        } else {
            VarOrder::DomOverWdeg
        };
        self.options.var_order.unwrap_or(default)
    }

    fn var_orders(&self) -> impl Iterator<Item = VarOrder> {
        let stated = self.options.search.iter().filter_map(|branch| branch.var_order);
        stated.chain([self.var_order()])
    }

    /// A restart is of use only to an order that will then choose differently.
    fn restarts(&self) -> Restarts {
        let first_order = self
            .options
            .search
            .first()
            .and_then(|branch| branch.var_order)
            .unwrap_or(self.var_order());
        match (self.options.params.restarts, first_order) {
            _ if self.is_enumeration => Restarts::Never,
            (Some(restarts), _) => restarts,
            (None, VarOrder::DomOverWdeg | VarOrder::Activity | VarOrder::Random)
                if self.recovery == Recovery::Learn =>
            {
                Restarts::Luby
            }
            (None, VarOrder::DomOverWdeg | VarOrder::Activity | VarOrder::Random) => {
                Restarts::Geometric
            }
            (None, _) if self.options.params.restart_base.is_some() => Restarts::Geometric,
            (None, _) => Restarts::Never,
        }
    }

    fn user_vars(&self) -> impl Iterator<Item = Var> + use<> {
        self.model.variables().map(|var| kernel_var(var.index()))
    }

    /// The views that tell solutions apart. All of them are fixed before any other is decided.
    fn primary_views(&self) -> Vec<View> {
        match self.projected {
            Some(projected) => {
                projected.iter().flat_map(|exposed| [exposed.view, exposed.defined]).collect()
            }
            None => self.user_vars().map(Var::view).collect(),
        }
    }

    fn brancher(&self, engine: &mut Engine) -> Result<Brancher, CompileError> {
        let (options, cx) = (self.options, &mut engine.cx);
        let primary = self.primary_views();
        // Without a projection, whatever may be branched on first is a function of the variables.
        let mut is_primary = vec![self.projected.is_none(); cx.var_count()];
        primary.iter().for_each(|view| is_primary[view.var().index()] = true);

        let (mut stages, mut later) = (Vec::new(), Vec::new());
        let mut items = self.branched.iter().map(|exposed| exposed.view);
        for branch in &options.search {
            let (now, after) = items
                .by_ref()
                .take(branch.items.len())
                .partition(|item| is_primary[item.var().index()]);
            for (items, is_projected, stages) in
                [(now, true, &mut stages), (after, false, &mut later)]
            {
                let candidates =
                    Candidates::listed(items, branch.var_order.unwrap_or(self.var_order()), cx);
                stages.push(Stage {
                    candidates,
                    value_order: branch.value_order.or(options.value_order),
                    is_projected,
                });
            }
        }

        // Activity ranges over the compiler's variables too, where nothing asked for stands against it.
        let is_free = !self.is_enumeration && options.value_order.is_none();
        let mut in_heap: Vec<Var> = if is_free {
            cx.vars().collect()
        } else {
            primary.iter().map(|view| view.var()).collect()
        };
        in_heap.sort_unstable();
        in_heap.dedup();
        let is_plain = primary.iter().all(|view| !view.signed.is_negated());
        let candidates = match self.var_order() {
            VarOrder::Activity if is_plain => Candidates::MostActive,
            order => Candidates::listed(primary, order, cx),
        };
        stages.push(Stage { candidates, value_order: options.value_order, is_projected: true });
        stages.append(&mut later);
        if self.projected.is_some() {
            let candidates =
                Candidates::listed(self.user_vars().map(Var::view).collect(), self.var_order(), cx);
            stages.push(Stage {
                candidates,
                value_order: options.value_order,
                is_projected: false,
            });
        }
        // What is left are conditions that nothing has refuted, and it is safe to make them true.
        let rest = cx.vars().skip(1 + self.model.variables().len()).map(Var::view).collect();
        let candidates = Candidates::listed(rest, VarOrder::Input, cx);
        stages.push(Stage {
            candidates,
            value_order: Some(ValueOrder::ReverseSplit),
            is_projected: false,
        });

        let mut rng = Rng::with_seed(options.seed);
        if options.seed != 0 {
            rng.shuffle(&mut in_heap);
        }
        let needs_degrees = |order| {
            matches!(
                order,
                VarOrder::Deg | VarOrder::DomThenDeg | VarOrder::DomOverDeg | VarOrder::DomOverWdeg
            )
        };
        let degrees = self
            .var_orders()
            .any(needs_degrees)
            .then(|| Degrees::new(self.model, cx))
            .transpose()?;
        let (mut targets, mut hints) = (vec![None; cx.var_count()], Vec::<Atom>::new());
        for &(var, value) in
            options.hint.iter().filter(|&&(var, value)| self.model.domain(var).contains(value))
        {
            let var = kernel_var(var.index());
            targets[var.index()] = Some(value);
            hints.extend(is_primary[var.index()].then(|| var.equal(value)));
        }
        let activity = Activity::new(cx.var_count(), in_heap);
        Ok(Brancher::new(
            stages,
            Experience { activity, degrees, targets, has_solution: false, rng },
            hints,
            cx,
        ))
    }
}
