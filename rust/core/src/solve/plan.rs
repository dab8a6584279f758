//! Compiles a problem, and turns the caller's options into a search.

use fastrand::Rng;

use super::portfolio::{Portfolio, Seat};
use super::problem::Problem;
use super::seating::{Traits, seating};
use super::shares::Shares;
use super::workers::{Cores, Counting, Pool, Relaxed, Repair, Tactic};
use super::{Algorithm, Options};
use crate::base::{CompileError, Technique};
use crate::cp::branching::activity::Activity;
use crate::cp::branching::brancher::{Brancher, Experience};
use crate::cp::branching::degrees::Degrees;
use crate::cp::branching::failure_rates::FailureRates;
use crate::cp::branching::functions::Functions;
use crate::cp::branching::stages::Scope;
use crate::cp::compile;
use crate::cp::compile::{Compiled, Costs, kernel_var};
use crate::cp::search::engine::{Engine, Event, Settings};
use crate::cp::search::guidance::Goal;
use crate::cp::search::objective::Minimum;
use crate::cp::search::recipe::Recipe;
use crate::cp::search::restarts::CleanUpSchedule;
use crate::kernel::{Kernel, Origin, View};
use crate::model::{ExprId, Node, Sense, VarOrder};

const DEFAULT_NOGOOD_LIMIT: u64 = 1000;

/// `thread` is this one's number, if there are others.
///
/// On an error the engine is left as it is, with its budget; otherwise the search takes it.
pub fn plan(
    problem: &Problem,
    thread: Option<usize>,
    kernel: &mut Kernel,
) -> Result<Portfolio, CompileError> {
    let Problem { model, goal, options, .. } = problem;
    let (objective, on) = match goal {
        Goal::Solve => (model.objective(), None),
        Goal::Enumerate { on } => (None, on.as_deref()),
    };
    let is_enumeration = matches!(goal, Goal::Enumerate { .. });
    let mut wanted: Vec<ExprId> = on.unwrap_or_default().to_vec();
    wanted
        .extend(options.search.iter().chain(&options.annotation).flat_map(|branch| &branch.items));
    let is_auto = options.algorithm == Algorithm::Auto;
    let settings = compile::Settings {
        arc_consistency: options.arc_consistency,
        shares_operations: is_auto,
        techniques: is_auto.then_some(options.techniques),
        objective,
        notes_rows: is_auto && !is_enumeration,
        ..Default::default()
    };
    let mut compiled = compile::compile(model, &wanted, settings, kernel)?;
    let exposed = std::mem::take(&mut compiled.wanted);
    let (projected, branched) = exposed.split_at(on.map_or(0, <[_]>::len));
    let minimum = objective.zip(compiled.objective).map(|(objective, exposed)| {
        kernel.add_nogood([exposed.defined.at_most(0)], Origin::NONE);
        let step = compiled.costs.as_ref().map_or(1, Costs::step);
        Minimum::new(exposed.view, objective.sense == Sense::Maximize, step)
    });
    let scope = Scope::new(
        model,
        options,
        is_enumeration,
        on.map(|_| projected),
        branched,
        &mut kernel.cx,
    )?;
    let traits = Traits {
        is_enumeration,
        is_optimising: scope.is_optimising,
        has_tasks: !compiled.starts.is_empty(),
        most_rows: model.exprs().map(|expr| rows_of(model.node(expr))).max().unwrap_or(0),
        scanned: if options.annotation.is_empty() {
            model.variables().len()
        } else {
            branched.len()
        },
        costs: compiled.costs.as_ref().map_or(0, |costs| costs.terms.len()),
        has_rows: compiled.linear_rows.as_ref().is_some_and(|linear_rows| linear_rows.is_whole()),
        is_penalty: options.is_penalty,
        has_annotation: !options.annotation.is_empty(),
        thread,
    };
    let seating = seating(options, &traits, &kernel.cx);
    let techniques: Vec<Technique> = seating.iter().map(|&(technique, _)| technique).collect();
    let recipes: Vec<Recipe> = techniques.iter().map(|&it| Recipe::of(it, options)).collect();

    // Enumeration tries every value, and an expression may take few of those in its range.
    let is_stated = |start: &View| start.var() < kernel_var(model.variables().len());
    let mut starts = std::mem::take(&mut compiled.starts);
    starts
        .retain(|start| scope.may_come_first(start.var()) && (!is_enumeration || is_stated(start)));
    let seed =
        options.seed.wrapping_add((thread.unwrap_or(0) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let mut functions = Functions { list: options.functions.clone(), items: Default::default() };
    if !functions.list.is_empty() {
        let own = model.variables().map(|var| (kernel_var(var.index()).view(), model.expr_of(var)));
        functions.items.extend(exposed.iter().map(|it| it.view).zip(wanted).chain(own));
    }
    let mut brancher = brancher(problem, seed, &scope, &recipes, (starts, functions), kernel)?;
    let is_undirected =
        !options.is_directed() && options.value_order.is_none() && options.hint.is_empty();
    if let Some(costs) =
        compiled.costs.as_ref().filter(|_| is_undirected && traits.starts_greedily())
    {
        brancher.try_cheapest_first(&costs.terms, &kernel.cx);
    }

    // Seats with the same recipe use the strategy of the first of them.
    let first_like =
        |seat: usize| recipes.iter().position(|&it| it == recipes[seat]).unwrap_or(seat);
    let (mut seats, mut strategies) = (Vec::new(), Vec::new());
    for (seat, &technique) in techniques.iter().enumerate() {
        kernel.cx.budget.spend(kernel.cx.var_count() / 4)?;
        let costs = compiled.costs.as_ref().map_or(&[][..], |costs| &costs.terms);
        let is_first = first_like(seat) == seat;
        let strategy =
            is_first.then(|| recipes[seat].strategy(options, &scope, costs, &mut kernel.cx));
        strategies.push(strategy.unwrap_or_default());
        let tactic = if technique == Technique::Neighbourhoods {
            use Technique::{FailureRate, Greedy, Neighbourhoods, Relaxation};
            let repairs =
                |at: &usize| matches!(techniques[*at], Neighbourhoods | FailureRate | Greedy);
            let repairers = (0..techniques.len()).filter(repairs).map(first_like).collect();
            let relaxed = techniques.iter().position(|&it| it == Relaxation).map(first_like);
            let pools = Pool::list(model, &compiled, branched, &mut kernel.cx)?;
            Tactic::Repair(Box::new(Repair::new(model.clone(), pools, repairers, relaxed, seed)))
        } else {
            tactic(technique, minimum.as_ref(), &mut compiled, options)
        };
        seats.push(Seat { tactic, strategy: first_like(seat), credit: 0.0 });
    }
    options.nogood_ceiling.iter().for_each(|&words| kernel.set_nogood_ceiling(words));
    let witness = options.witness.as_ref().filter(|_| !is_enumeration);
    let settings = Settings {
        clean_ups: CleanUpSchedule::new(
            options.params.nogood_limit.unwrap_or(DEFAULT_NOGOOD_LIMIT),
        ),
        node_limit: options.node_limit.unwrap_or(u64::MAX),
        minimum,
        trace: options.trace.clone(),
        witness: witness.map(|solution| complete(problem, solution)),
    };
    let search = Engine::new(std::mem::take(kernel), brancher, strategies, settings);
    let adapts =
        options.techniques.has(Technique::Adaptation) && !options.is_directed() && !is_enumeration;
    let shares = Shares::new(&seating, adapts, &traits, search.work());
    Ok(Portfolio::new(search, seats, shares, options.shortest_turn))
}

fn tactic(
    technique: Technique,
    minimum: Option<&Minimum>,
    compiled: &mut Compiled,
    options: &Options,
) -> Tactic {
    match (technique, minimum.zip(compiled.costs.as_ref())) {
        (Technique::Shaving, _) => Tactic::Shaving(Default::default()),
        (Technique::Bisection, _) => Tactic::Bisection(Default::default()),
        (Technique::Cores, Some((minimum, costs))) => {
            Tactic::Cores(Cores::new(minimum.view, costs))
        }
        (Technique::Relaxation, Some((_, costs))) => {
            let linear_rows =
                compiled.linear_rows.take().expect("it has a seat only with an linear_rows");
            let has_cuts = options.techniques.has(Technique::Cuts);
            Tactic::Relaxed(Box::new(Relaxed::new(linear_rows, costs.clone(), has_cuts)))
        }
        (Technique::Counting, _) => {
            let linear_rows =
                compiled.linear_rows.take().expect("it has a seat only with an linear_rows");
            Tactic::Counting(Box::new(Counting::new(linear_rows)))
        }
        _ => Tactic::Tree,
    }
}

fn brancher(
    Problem { model, options, .. }: &Problem,
    seed: u64,
    scope: &Scope,
    recipes: &[Recipe],
    (starts, functions): (Vec<View>, Functions),
    kernel: &mut Kernel,
) -> Result<Brancher, CompileError> {
    let mut rng = Rng::with_seed(seed);
    let mut candidates = scope.activity_candidates(kernel);
    if seed != 0 {
        rng.shuffle(&mut candidates);
    }
    let cx = &mut kernel.cx;
    cx.budget.spend(4 * candidates.len())?;
    let activity = Activity::new(cx.var_count(), &candidates);
    let orders = || recipes.iter().flat_map(|recipe| recipe.var_orders(options));
    let degrees =
        orders().any(VarOrder::needs_degrees).then(|| Degrees::new(model, cx)).transpose()?;
    let needs_rates = orders().any(|order| order == VarOrder::FailureRate);
    let failure_rates = needs_rates.then(|| FailureRates::new(cx.var_count()));
    let (mut targets, mut hints) = (vec![None; cx.var_count()], Vec::new());
    for &(var, value) in
        options.hint.iter().filter(|&&(var, value)| model.domain(var).contains(value))
    {
        let var = kernel_var(var.index());
        targets[var.index()] = Some(value);
        hints.extend(scope.may_come_first(var).then(|| var.equal(value)));
    }
    let first_auxiliary = kernel_var(model.variables().len());
    let experience = Experience {
        starts,
        activity,
        degrees,
        failure_rates,
        targets,
        has_solution: false,
        first_auxiliary,
        rng,
        functions,
    };
    Ok(Brancher::new(experience, hints, cx))
}

/// Extends a solution to the compiler's own variables.
fn complete(problem: &Problem, solution: &[i64]) -> Vec<i64> {
    let hint = problem.model.variables().zip(solution.iter().copied()).collect();
    let options = Options {
        witness: None,
        node_limit: None,
        shortest_turn: Some(1 << 40),
        hint,
        ..problem.options.clone()
    };
    let problem = Problem::new(problem.model.clone(), Goal::Solve, options);
    let mut portfolio =
        plan(&problem, None, &mut Kernel::default()).expect("the witness is a solution");
    assert_eq!(portfolio.next(), Event::Solution, "the witness is a solution");
    let cx = &portfolio.search.kernel.cx;
    let values: Vec<i64> = cx.vars().map(|var| cx.bounds(var).0).collect();
    assert_eq!(values[1..=solution.len()], *solution, "propagation has lost the witness");
    values
}

fn rows_of(node: &Node) -> usize {
    if let Node::Table { rows, .. } = node { rows.len() } else { 0 }
}
