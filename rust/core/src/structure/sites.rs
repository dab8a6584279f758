//! Sites: things that must be opened before clients can choose them, such as depots, suppliers or
//! servers. A *use* is a decision with the value that takes it to the site.

use std::collections::BTreeMap;

use super::decisions::{Role, Structure};
use super::load::{Load, Use};
use super::rows::{INFINITE, Row, variable};
use crate::base::{Budget, Stopped};
use crate::model::{ExprId, Node, Relation};

const FEWEST_SITES: usize = 4;
const FEWEST_USES: usize = 4;

pub struct Site {
    /// The decision that opens it, unless that follows from its uses.
    pub flag: Option<u32>,
    pub uses: Vec<Use>,
}

/// The uses that a row allows only if some Boolean is true, with that Boolean.
fn bounded(structure: &Structure, row: &Row) -> Option<(ExprId, Vec<Use>)> {
    let (sign, limit) = if row.hi < INFINITE { (1, row.hi) } else { (-1, -row.lo) };
    let load = Load::of(structure, &row.terms, sign)?;
    let (_, flag) = load.other.filter(|it| it.0 < 0 && structure.model.flag(it.1).is_some())?;
    Some((flag, load.beyond(limit)?))
}

/// The same for a constraint that a decision selects a true one among Booleans.
fn selected(structure: &Structure, constraint: ExprId) -> Option<Vec<(ExprId, Vec<Use>)>> {
    let Structure { model, roles, definitions, .. } = structure;
    let selection = match *model.node(constraint) {
        Node::Compare(Relation::Eq, [a, b]) if model.constant(a) == Some(1) => b,
        Node::Compare(Relation::Eq | Relation::Ge, [a, b]) if model.constant(b) == Some(1) => a,
        _ => constraint,
    };
    let Node::Element(element) = model.node(selection) else { return None };
    let &[index] = &element.indices[..] else { return None };
    let load = Load::of(structure, &[(1, index)], 1).filter(|it| it.uses.is_empty())?;
    let var = variable(model, load.other.filter(|it| it.0 == 1)?.1)?;
    let Role::Decided(decision) = roles[var.index()] else { return None };
    let domain = &structure.decisions[decision as usize];
    let site = |value: i64| {
        let key = i64::try_from(load.constant + i128::from(value)).ok()?;
        let entry = element.entries[element.keys.find(&[key])?];
        let is_free = !definitions.contains_key(&model.flag(entry)?);
        is_free.then(|| (entry, vec![(decision, value)]))
    };
    (domain.len() <= 2 * element.entries.len() as u64)
        .then(|| domain.values().filter_map(site).collect())
}

/// The uses of an expression that tells whether there is any.
fn indicated(structure: &Structure, expr: ExprId) -> Option<Vec<Use>> {
    let model = &structure.model;
    let terms = match model.node(expr) {
        Node::Any(items) | Node::Max(items) => items.iter().map(|&item| (1, item)).collect(),
        &Node::Compare(relation, [sum, limit]) => match (relation, model.constant(limit)?) {
            (Relation::Gt | Relation::Ne, 0) | (Relation::Ge, 1) => vec![(1, sum)],
            _ => return None,
        },
        _ => return None,
    };
    let load = Load::of(structure, &terms, 1).filter(|it| it.other.is_none())?;
    load.beyond(0).filter(|uses| uses.len() >= FEWEST_USES)
}

/// Empty unless there are several, and at least a third of the other decisions use them.
pub fn sites(structure: &Structure, budget: &mut Budget) -> Result<Vec<Site>, Stopped> {
    let Structure { model, rows, roles, decisions, .. } = structure;
    let mut found = BTreeMap::<ExprId, Vec<Use>>::new();
    let mut note = |(site, uses): (ExprId, Vec<Use>)| found.entry(site).or_default().extend(uses);
    for row in &rows.list {
        budget.spend(4 + row.terms.len())?;
        bounded(structure, row).into_iter().for_each(&mut note);
    }
    let mut is_required = vec![false; model.exprs().len()];
    for &constraint in &rows.required {
        let sites = selected(structure, constraint).unwrap_or_default();
        budget.spend(2 + 8 * sites.len())?;
        sites.into_iter().for_each(&mut note);
        is_required[constraint.index()] = true;
    }
    for expr in model.exprs().filter(|it| !is_required[it.index()]) {
        let uses = indicated(structure, expr);
        budget.spend(1 + uses.as_ref().map_or(0, Vec::len))?;
        uses.into_iter().for_each(|uses| note((expr, uses)));
    }
    let site = |(expr, mut uses): (ExprId, Vec<Use>)| {
        uses.retain(|&(decision, value)| decisions[decision as usize].contains(value));
        uses.sort_unstable();
        uses.dedup_by_key(|it| it.0);
        let flag = model.flag(expr).and_then(|var| roles[var.index()].decision());
        let flag = flag.filter(|&flag| decisions[flag as usize].len() == 2);
        (uses.len() >= FEWEST_USES).then_some(Site { flag, uses })
    };
    let sites = Vec::from_iter(found.into_iter().filter_map(site));
    let mut is_client = vec![false; decisions.len()];
    sites.iter().flat_map(|it| &it.uses).for_each(|it| is_client[it.0 as usize] = true);
    let clients = is_client.iter().filter(|&&it| it).count();
    let flags = sites.iter().filter(|it| it.flag.is_some()).count();
    let is_central = sites.len() >= FEWEST_SITES && 3 * clients + flags >= decisions.len();
    // Far more indicators than clients, such as one for each class and period, are no places to open.
    let are_few = sites.len() - flags <= 2 * clients;
    Ok(if is_central && are_few { sites } else { Vec::new() })
}
