//! The workers that a thread starts with. Those that need an engine come when it is compiled.

use super::annealing::Annealing;
use super::compilation::Compilation;
use super::effort::Effort;
use super::first_solution::FirstSolution;
use super::frank_wolfe::FrankWolfe;
use super::packing::Packing;
use super::recognition::Recognition;
use super::site_search::SiteSearch;
use super::sub_models::SubModels;
use super::tabu_search::TabuSearch;
use super::weighting::Weighting;
use crate::base::Technique;
use crate::solve::context::Context;
use crate::solve::weights::{
    AT_ONCE, HEAD_START, LARGE, LOCAL_ROLE, PROVABLE, STRUCTURED, UNAIMED,
};
use crate::solve::worker::{Recruit, Worker};

/// Each with its own bias. Without an objective a prover mostly finishes first, unless there are rows.
fn local_searches(is_optimising: bool, has_rows: bool) -> Vec<(Technique, Box<dyn Worker>, f64)> {
    let when = |applies: bool| f64::from(applies);
    let annealing = if is_optimising || has_rows { 1.0 } else { UNAIMED };
    vec![
        (Technique::FirstSolution, Box::<FirstSolution>::default(), 1.0),
        (Technique::Packing, Box::<Packing>::default(), when(is_optimising)),
        (Technique::FrankWolfe, Box::<FrankWolfe>::default(), when(is_optimising || has_rows)),
        (Technique::SiteSearch, Box::<SiteSearch>::default(), when(is_optimising)),
        (Technique::PricedAnnealing, Box::new(Annealing::new(true)), when(is_optimising)),
        (Technique::Annealing, Box::new(Annealing::new(false)), annealing),
        (Technique::Weighting, Box::<Weighting>::default(), when(is_optimising)),
        (Technique::SubModels, Box::<SubModels>::default(), when(is_optimising)),
        (Technique::TabuSearch, Box::<TabuSearch>::default(), 1.0),
    ]
}

pub fn roster(context: &Context) -> Vec<Recruit> {
    let (problem, options) = (&*context.problem, &context.problem.options);
    // Without an objective one solution is enough, so every other thread only proves.
    let searches_locally = options.is_free()
        && !problem.is_enumeration()
        && context.thread.is_none_or(|thread| thread % 2 == 1 || problem.is_optimising())
        && !problem.model.calls_out();
    let (mut recruits, mut compilation) = (Vec::new(), Compilation::default());
    let bias = context.thread.map_or(1.0, |thread| LOCAL_ROLE[thread % 2]);
    if searches_locally {
        let effort = Effort::of(&problem.model);
        let (large, times) = LARGE[usize::from(problem.is_optimising())];
        // Their moves are not nodes, so under a limit on those they would come for free.
        let goes_first =
            effort.engine > large.max(times * effort.local) && options.node_limit.is_none();
        let usual = if goes_first { 0 } else { HEAD_START + 4 * effort.local };
        let due_at = options.head_start.unwrap_or(usual);
        compilation.effort = if goes_first { effort.engine } else { 0 };
        let chosen = local_searches(problem.is_optimising(), effort.has_rows)
            .into_iter()
            .filter(|it| it.2 > 0.0 && options.techniques.has(it.0));
        recruits.extend(chosen.map(|(technique, worker, own)| Recruit {
            technique,
            worker,
            bias: bias * own,
            due_at,
        }));
        if options.techniques.has(Technique::Recognition)
            && (effort.is_structured || effort.may_be_structured)
        {
            let is_large = effort.is_structured
                && effort.engine > STRUCTURED.1
                && options.node_limit.is_none();
            let usual = match () {
                _ if is_large => 0,
                _ if effort.is_structured => usual.min(STRUCTURED.0),
                _ => usual,
            };
            compilation.effort = if usual == 0 { effort.engine } else { 0 };
            let lead = (effort.engine as f64 / PROVABLE.0).clamp(PROVABLE.1[0], PROVABLE.1[1]);
            let general = std::mem::take(&mut recruits);
            let worker = Box::new(Recognition::new(general, bias * lead, effort.is_structured));
            let due_at = options.head_start.unwrap_or(usual);
            recruits.push(Recruit { technique: Technique::Recognition, worker, bias, due_at });
        }
    }
    // Once it has waited its time, those that went first must not outweigh it.
    let urgency = if compilation.effort > 0 { AT_ONCE } else { 1.0 };
    recruits.push(Recruit {
        technique: Technique::Compilation,
        worker: Box::new(compilation),
        bias: bias * urgency,
        due_at: 0,
    });
    recruits
}
