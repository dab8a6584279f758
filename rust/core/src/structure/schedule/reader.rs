//! The steps from a model to its schedule.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::activities::Activities;
use super::anchors::prepare;
use super::decoding::{Decoding, Source};
use super::modes::Draft;
use super::project::{Project, Resource};
use super::rules::Rules;
use super::{holds, orders};
use crate::base::{Budget, Stopped};
use crate::model::{ExprId, Model, VALUE_LIMIT};
use crate::structure::cases::Cases;
use crate::structure::residue::{Leftovers, Residue, cost_terms};
use crate::structure::rows::variable;

pub struct Schedule {
    pub project: Project,
    pub decoding: Decoding,
    pub residue: Option<Residue>,
    /// Those of the residue's inputs.
    pub sources: Vec<Source>,
    /// Whether two jobs must keep one order on several machines, which the project does not say.
    pub has_common_order: bool,
}

impl Schedule {
    /// `None` if the model has no activities that compete for anything.
    pub fn find(model: &Arc<Model>, budget: &mut Budget) -> Result<Option<Self>, Stopped> {
        let Some((substitution, choices)) = prepare(model, budget)? else { return Ok(None) };
        let model = substitution.model.clone();
        let Some((costs, fixed_cost)) = cost_terms(&model) else { return Ok(None) };
        let mut cases = Cases::new(&model, &choices);
        let mut rules = Rules::read(&mut cases, &costs, budget)?;
        let orders = orders::find(&mut rules, &choices);
        let has_common_order = orders.iter().any(|it| it.is_common);
        holds::gather(&mut rules);
        let activities = Activities::new(&mut rules, &mut cases);
        budget.spend(32 * (rules.facts.len() + rules.usages.len()))?;

        let mut draft = Draft::new(&cases, &activities);
        draft.fill(&mut rules);
        draft.cover_disjunctions(&mut rules, budget)?;
        draft.link(&rules, budget)?;
        draft.group_uses();
        let project = Project { fixed_cost, ..draft.project };
        let has_modes = (0..project.activities.len() as u32)
            .all(|it| project.allowed_modes(it).next().is_some());
        if project.uses.items().len() < 2 || !has_modes || !is_narrow(&project) {
            return Ok(None);
        }

        let decoding = Decoding::new(substitution, choices, activities, orders, &rules.spans);
        let source = |expr: ExprId| decoding.sources[variable(&model, expr)?.index()];
        let decided = (0..decoding.choices.list.len()).filter(|&it| {
            decoding.sources[decoding.choices.list[it].variables[0].index()].is_some()
        });
        let (mut leftovers, mut ties) = (Leftovers::default(), FxHashSet::default());
        ties.extend(decided.filter_map(|choice| decoding.choices.constraint(choice as u32)));
        let loose = (0..decoding.choices.list.len() as u32)
            .filter_map(|it| decoding.choices.constraint(it));
        leftovers.constraints.extend(loose.filter(|it| !ties.contains(it)));
        for rule in &rules.list {
            match rule.weight {
                Some(weight) if rule.effect.is_none() => leftovers.costs.push((weight, rule.expr)),
                None if !rule.is_exact && !ties.contains(&rule.expr) => {
                    leftovers.constraints.push(rule.expr)
                }
                _ => {}
            }
        }
        let Ok(residue) = Residue::new(&model, &leftovers, |it| source(it).is_some(), budget)?
        else {
            return Ok(None);
        };
        let sources =
            residue.iter().flat_map(|it| &it.inputs).filter_map(|&it| source(it)).collect();
        Ok(Some(Self { project, decoding, residue, sources, has_common_order }))
    }
}

/// Whether no path through it is too long to add up, and no resource's demands too large.
fn is_narrow(project: &Project) -> bool {
    let size = |value: i64| i128::from(value.max(0));
    let works = project
        .modes
        .iter()
        .map(|mode| size(mode.work.saturating_abs()) + size(mode.release) / (1 << 10));
    let links = project.before.items().iter().chain(project.backward.items()).map(|link| link.lag);
    let uses = project.uses.items().iter().map(|used| {
        let setup = match &project.resources[used.resource as usize] {
            Resource::Machine { setups: Some(setups), .. } => setups.bounds().1,
            _ => 0,
        };
        [used.from.offset, used.until.offset, used.demand, setup]
            .map(|it| size(it.abs()))
            .iter()
            .sum()
    });
    let lags = links.chain(project.lags.iter().copied()).map(size);
    works.chain(lags).chain(uses).sum::<i128>() < i128::from(VALUE_LIMIT >> 10)
}
