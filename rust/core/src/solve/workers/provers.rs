//! Which workers drive a compiled model's engine, in what order, and which the model favours.

use super::driver::{Driver, OnEngine};
use super::relaxation::Relaxed;
use super::tree::Tree;
use super::{
    congruences, cores, diving, failure_directed, lp_feasibility, neighbourhoods,
    objective_probing, shaving,
};
use crate::base::Technique::{self, *};
use crate::cp::relaxation::builder::MOST_COLUMNS;
use crate::cp::search::engine::Engine;
use crate::cp::search::plan::Plan;
use crate::cp::search::recipe::Recipe;
use crate::cp::search::strategy::Recovery;
use crate::model::{Node, VarOrder};
use crate::solve::context::Context;
use crate::solve::options::{Algorithm, Options};
use crate::solve::weights::diving::{DUE, LARGE};
use crate::solve::weights::{FAVOURITE, HARD, LIGHT, ROLE};
use crate::solve::worker::{Recruit, Worker};
use crate::structure::is_distance;

/// If scanning the variables is more work, an order that does so at each node is no way to start.
const MOST_SCANNED: usize = 2000;
/// With more variables than this to scan, one descent would take longer than learning ever does.
const MOST_EVER_SCANNED: usize = 20_000;
/// One conflict in a table of more rows takes too long to explain, and too much memory.
const MOST_ROWS_EXPLAINED: usize = 1 << 22;

const WHOLE_TREES: [Technique; 5] =
    [Learning, FailureRate, AnnotatedLearning, StatedOrder, WeightedDegree];

/// The variables that an order other than activity looks through at each node.
fn scanned(Plan { model, guidance, scope, .. }: &Plan) -> usize {
    if guidance.annotation.is_empty() { model.variables().len() } else { scope.branched.len() }
}

/// Learning wins where a model is mostly logic or a schedule, and plain search where it is mostly
/// tables, sums and all-different. Modellers tend to state variables in an order that suits the
/// proof of an optimum.
fn favourite(Engine { plan, kernel, .. }: &Engine) -> Technique {
    let open = || kernel.cx.vars().filter(|&var| !kernel.cx.is_fixed(var));
    let suits_learning = !plan.compiled.starts.is_empty()
        || 3 * open().filter(|&var| kernel.cx.is_pair(var)).count() > open().count()
        || open().map(|var| kernel.cx.cost_of_size(var)).sum::<usize>() > MOST_SCANNED;
    match () {
        _ if suits_learning => Learning,
        _ if plan.scope.is_optimising && !plan.guidance.is_directed() => StatedOrder,
        _ => WeightedDegree,
    }
}

/// Never empty, and the first searches the whole tree.
fn techniques(engine: &Engine, options: &Options, favourite: Technique) -> Vec<Technique> {
    let (plan @ Plan { model, guidance, scope, compiled }, scanned) =
        (&engine.plan, scanned(&engine.plan));
    let is_huge =
        |node: &Node| matches!(node, Node::Table { rows, .. } if rows.len() > MOST_ROWS_EXPLAINED);
    let has_huge_table = || model.exprs().any(|expr| is_huge(model.node(expr)));
    match options.algorithm {
        Algorithm::Learn => return vec![Learning],
        Algorithm::Auto if scanned > MOST_SCANNED || !has_huge_table() => {}
        _ => return vec![WeightedDegree],
    }
    let mut list = match () {
        _ if guidance.is_directed() => vec![Learning, WeightedDegree],
        _ if scope.is_enumeration => vec![WeightedDegree, Learning, StatedOrder],
        _ => WHOLE_TREES.to_vec(),
    };
    // Backtracking lists solutions faster, if it can.
    if !scope.is_enumeration || guidance.is_directed() || scanned > MOST_SCANNED {
        list.sort_by_key(|&it| it != favourite);
    }
    if !guidance.is_directed() && !scope.is_enumeration {
        list.extend([FailureDirected, Shaving]);
        if scope.is_optimising && guidance.value_order.is_none() {
            // These come early, since on a large model the first round may be most of the run.
            list.insert(2, Neighbourhoods);
            let place = if options.is_penalty { 1 } else { 4 };
            list.splice(place..place, [Cores, Relaxation]);
            list.extend([Greedy, ObjectiveProbing, Diving]);
        }
    }
    list.extend([LpFeasibility, Congruences]);
    let costs = compiled.costs.as_ref().map_or(0, |costs| costs.terms.len());
    let has_rows = compiled.linear_rows.as_ref().is_some_and(|rows| rows.is_whole());
    let applies = |technique| match technique {
        LpFeasibility => !scope.is_optimising && has_rows,
        Congruences => compiled.linear_rows.is_some() && !guidance.is_directed(),
        WeightedDegree | FailureRate => scanned <= MOST_EVER_SCANNED,
        Greedy => costs > 1 && scanned.max(costs) <= MOST_EVER_SCANNED,
        Relaxation => costs > 0 && has_rows && scanned <= MOST_COLUMNS,
        // Its branches are not nodes, so under a limit on those they would come for free.
        Diving if options.node_limit.is_some() => false,
        Diving => costs > 1 && has_rows && scanned <= MOST_COLUMNS && diving::is_linear(model),
        FailureDirected => {
            !compiled.starts.is_empty() && engine.kernel.cx.var_count() <= MOST_EVER_SCANNED
        }
        Cores => costs > 1,
        AnnotatedLearning => !plan.guidance.annotation.is_empty(),
        _ => true,
    };
    list.retain(|&technique| options.techniques.has(technique) && applies(technique));
    if !list.first().is_some_and(|first| {
        WHOLE_TREES.contains(first) || matches!(first, Relaxation | FailureDirected)
    }) {
        list.insert(0, Learning);
    }
    list
}

fn on_engine(driver: impl Driver + 'static, recipe: Recipe) -> Box<dyn Worker> {
    Box::new(OnEngine { driver, recipe })
}

/// For a context that has just compiled its model.
pub fn provers(context: &mut Context) -> Vec<Recruit> {
    let (problem, thread, seed) = (context.problem.clone(), context.thread, context.seed());
    let is_light = context.setup < LIGHT.1;
    let hard_at =
        context.work() + problem.options.head_start.unwrap_or(HARD.0 + HARD.1 * context.setup);
    let dives_at = context.work()
        + problem.options.head_start.unwrap_or(if context.setup < LARGE { DUE } else { 0 });
    let (options, engine) = (&problem.options, context.engine());
    let favourite = favourite(engine);
    let mut list = techniques(engine, options, favourite);
    // A plan that is being mended is nearly a solution, so the relaxation has few pivots to make.
    let is_repair = options.is_free()
        && problem.is_optimising()
        && (options.is_repair || is_distance(&problem.model));
    if is_repair && list.contains(&Relaxation) {
        list.sort_by_key(|&it| (it != Relaxation, it != Cores));
    }
    let is_wishful = options.is_penalty || is_repair;
    let Engine { plan, brancher, kernel, .. } = engine;
    let Plan { guidance, compiled, .. } = &*plan;
    // Improving on a careless first descent takes long, so it grants what it can.
    if let Some(costs) =
        compiled.costs.as_ref().filter(|_| options.is_free() && guidance.hint.is_empty())
        && (is_wishful || (costs.terms.len() > MOST_SCANNED && guidance.annotation.is_empty()))
    {
        brancher.try_cheapest_first(&costs.terms, &kernel.cx);
    }

    // Nogoods from the relaxation alone are long. They pay where clauses take part in them.
    let has_logic = compiled.linear_rows.as_ref().is_some_and(|it| it.has_logic());
    let recipe = |technique| match (options.algorithm, Recipe::of(technique, guidance)) {
        (Algorithm::MacCbj, recipe) => Recipe { recovery: Recovery::Backjump, ..recipe },
        (_, recipe) if technique == Relaxation && has_logic => {
            Recipe { recovery: Recovery::Learn, var_order: VarOrder::Activity, ..recipe }
        }
        (_, recipe) => recipe,
    };
    // Every other thread leaves the favourite's way of searching to the rest, and improves solutions.
    let role =
        thread.filter(|_| options.is_free() && !problem.is_enumeration()).map(|it| it % 2 == 0);
    let is_in_role = |technique| {
        let is_like = recipe(technique).recovery == recipe(favourite).recovery;
        role == Some(
            is_like
                && !matches!(
                    technique,
                    Neighbourhoods | Diving | Shaving | LpFeasibility | Congruences
                ),
        )
    };
    if role == Some(false)
        && let Some(at) = list.iter().position(|&it| WHOLE_TREES.contains(&it) && is_in_role(it))
    {
        list.swap(0, at);
    }
    let is_alone = list.len() == 1 && !options.is_free();

    let recruit = |(place, &technique): (usize, &Technique)| {
        let (tree, own) = (Tree::new(place == 0, is_alone, problem.adapts()), recipe(technique));
        let worker = match (technique, engine.minimum.as_ref().zip(compiled.costs.as_ref())) {
            (Shaving, _) => on_engine(shaving::Shaving::default(), own),
            (ObjectiveProbing, _) => on_engine(objective_probing::ObjectiveProbing::default(), own),
            (LpFeasibility, _) => on_engine(lp_feasibility::LpFeasibility::default(), own),
            (Congruences, _) => {
                let rows = compiled.linear_rows.clone().expect("it applies only with those");
                on_engine(congruences::Congruences::new(rows), own)
            }
            (Diving, _) => {
                let rows = compiled.linear_rows.clone().expect("it applies only with those");
                on_engine(diving::Diving::new(rows, seed), own)
            }
            (Cores, Some((minimum, costs))) => {
                on_engine(cores::Cores::new(minimum.view, costs), own)
            }
            (FailureDirected, _) => on_engine(failure_directed::FailureDirected(tree), own),
            (Relaxation, _) => on_engine(Relaxed(tree), own),
            (Neighbourhoods, _) => {
                let repairs = |it: &&Technique| matches!(it, Neighbourhoods | FailureRate | Greedy);
                let strategies = list.iter().filter(repairs).map(|&it| recipe(it)).collect();
                let relaxed = list.contains(&Relaxation).then(|| recipe(Relaxation));
                on_engine(neighbourhoods::Neighbourhoods::new(strategies, relaxed, seed), own)
            }
            _ => on_engine(tree, own),
        };
        // Wishes tend to be nearly compatible, so that a bound from below is nearly right.
        let suits_wishes = is_wishful && matches!(technique, Cores | Relaxation);
        let factor = |applies, factor| if applies { factor } else { 1.0 };
        let bias = factor(technique == favourite, FAVOURITE)
            * factor(technique == favourite && favourite == StatedOrder && is_light, LIGHT.0)
            * factor(technique == Learning && !compiled.starts.is_empty(), FAVOURITE)
            * factor(suits_wishes, FAVOURITE * FAVOURITE)
            * factor(is_in_role(technique), ROLE);
        let due_at = match technique {
            Congruences => options.head_start.unwrap_or(hard_at),
            Diving => dives_at,
            _ => 0,
        };
        Recruit { technique, worker, bias, due_at }
    };
    let mut recruits: Vec<_> = list.iter().enumerate().map(recruit).collect();
    // A first descent through thousands of amounts takes longer than a dive, and ends far worse.
    recruits.sort_by_key(|it| is_wishful || it.technique != Diving);
    engine.is_shared |= !is_alone;
    recruits
}
