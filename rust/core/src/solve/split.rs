//! Decides whether a call falls into independent parts, and what each of those is asked.

use super::options::{Algorithm, Options};
use crate::cp::search::guidance::Goal;
use crate::model::{Components, ExprId, Model, Node, Objective, Piece};

/// Each search costs something to set up, so beyond these numbers several components share one.
/// That loses little unless they are to be counted.
const MOST_SATISFIED_APART: usize = 64;
const MOST_OPTIMISED_APART: usize = 1 << 12;
/// Solving is not split for less than one part in this many.
const SMALLEST_SHARE: usize = 50;

pub struct Split {
    pub parts: Vec<(Piece, Goal)>,
    /// What the objective adds to those of the parts.
    pub constant: i128,
    /// When counting, the sizes of the variables that nothing constrains.
    pub free_sizes: Vec<u64>,
}

/// The weight of each term that is no sum, and the constant.
fn terms_of(model: &Model, sum: ExprId) -> Option<(Vec<(i64, ExprId)>, i128)> {
    let (terms, constant) = model.open_sums(&[(1, sum)])?;
    let narrowed = terms.into_iter().map(|(weight, term)| Some((weight.try_into().ok()?, term)));
    Some((narrowed.collect::<Option<_>>()?, constant))
}

/// Only `auto` splits, and only if no option speaks of the model as a whole.
fn is_allowed(options: &Options) -> bool {
    options.algorithm == Algorithm::Auto
        && options.techniques.has(crate::base::Technique::Components)
        && options.hint.is_empty()
        && options.search.is_empty()
        && options.annotation.is_empty()
        && options.functions.is_empty()
        && options.witness.is_none()
}

pub fn for_solving(model: &Model, options: &Options) -> Option<Split> {
    if !is_allowed(options) || options.threads > 1 {
        return None;
    }
    let objective = model.objective();
    let (terms, constant) =
        objective.map_or(Some((Vec::new(), 0)), |it| terms_of(model, it.expr))?;
    let exprs: Vec<ExprId> = terms.iter().map(|term| term.1).collect();
    let components = Components::new(model, &exprs);
    let sizes = components.sizes.iter().filter(|&&size| size > 1);
    let (count, total) = (sizes.clone().count(), sizes.clone().sum::<usize>());
    if count < 2 || SMALLEST_SHARE * (total - sizes.max()?) < total {
        return None;
    }
    let most = if objective.is_some() { MOST_OPTIMISED_APART } else { MOST_SATISFIED_APART };
    let mut rank = 0;
    let home = |&size: &usize| {
        rank += usize::from(size > 1);
        Some(rank.saturating_sub(1) / count.div_ceil(most))
    };
    let homes: Vec<_> = components.sizes.iter().map(home).collect();
    let (mut pieces, copies) = components.deal(model, &homes);
    let mut sums = vec![Vec::new(); pieces.len()];
    for (weight, term) in terms {
        sums[homes[components.of(term)]?].push((weight, copies[term.index()]));
    }
    for (Piece { model, .. }, terms) in pieces.iter_mut().zip(sums).filter(|it| !it.1.is_empty()) {
        let expr = model.push(Node::Linear { terms: terms.into(), constant: 0 }).ok()?;
        model.set_objectives([Objective { expr, ..objective? }]).ok()?;
    }
    let parts = pieces.into_iter().map(|piece| (piece, Goal::Solve)).collect();
    Some(Split { parts, constant, free_sizes: Vec::new() })
}

pub fn for_counting(model: &Model, on: Option<&[ExprId]>, options: &Options) -> Option<Split> {
    if !is_allowed(options) {
        return None;
    }
    let components = Components::new(model, on.unwrap_or_default());
    let mut is_searched: Vec<bool> = components.sizes.iter().map(|&size| size > 1).collect();
    model.constraints().iter().for_each(|&it| is_searched[components.of(it)] = true);
    if is_searched == [true] {
        return None;
    }
    let mut next = 0..;
    let homes: Vec<_> = is_searched.iter().map(|&it| it.then(|| next.next()).flatten()).collect();
    let (pieces, copies) = components.deal(model, &homes);
    let (mut items, mut free) = (vec![Vec::new(); pieces.len()], Vec::new());
    let every = || model.variables().map(|var| model.expr_of(var)).collect();
    for item in on.map_or_else(every, <[_]>::to_vec) {
        match (homes[components.of(item)], model.node(item)) {
            (Some(home), _) => items[home].push(copies[item.index()]),
            (None, &Node::Variable(var)) => free.push(var),
            (None, _) => {}
        }
    }
    free.sort_unstable();
    free.dedup();
    let goals = items.into_iter().map(|items| Goal::Enumerate { on: on.and(Some(items)) });
    Some(Split {
        parts: pieces.into_iter().zip(goals).collect(),
        constant: 0,
        free_sizes: free.into_iter().map(|var| model.domain(var).len()).collect(),
    })
}
