//! Restates a table as look-ups, where a few of its columns determine the others.
//!
//! A cost or a property that a table gives is then computed. As a decision of its own it would have
//! to change in the same move as its keys.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::rows::variable;
use crate::base::{Budget, Stopped};
use crate::model::{Element, ExprId, Keys, Model, ModelError, Node, Relation, Rows};

const MOST_KEYS: usize = 3;
/// Of all the look-ups together.
const MOST_ENTRIES: usize = 1 << 24;
/// The keys' combinations for each row. With more, few moves would meet a row.
const SPARSEST: usize = 2;

/// The first columns of a table, or the last, with the least value and the span of each.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Axes {
    first: usize,
    spans: Vec<(i64, usize)>,
}

/// What a table says of every combination of its keys.
struct Grid {
    /// For each other column, its number and its entries.
    columns: Vec<(usize, Box<[ExprId]>)>,
    /// The combinations without a row, and whether those are all pairs of equal values.
    gaps: Arc<Rows>,
    has_only_twin_gaps: bool,
}

impl Axes {
    fn new(model: &Model, items: &[ExprId], first: usize, count: usize) -> Option<Self> {
        let span = |&item: &ExprId| {
            let (lo, hi) = model.domain(variable(model, item)?).bounds()?;
            Some((lo, usize::try_from(hi.abs_diff(lo)).ok()?.checked_add(1)?))
        };
        Some(Self {
            first,
            spans: items[first..][..count].iter().map(span).collect::<Option<_>>()?,
        })
    }

    fn columns(&self) -> std::ops::Range<usize> {
        self.first..self.first + self.spans.len()
    }

    fn size(&self) -> usize {
        self.spans.iter().fold(1, |size, span| size.saturating_mul(span.1))
    }

    fn position(&self, row: &[i64]) -> Option<usize> {
        row[self.first..].iter().zip(&self.spans).try_fold(0, |position, (&value, &(lo, len))| {
            let at = usize::try_from(value.checked_sub(lo)?).ok().filter(|&at| at < len)?;
            Some(position * len + at)
        })
    }

    fn values(&self, mut position: usize) -> Vec<i64> {
        let mut values = vec![0; self.spans.len()];
        for (value, &(lo, len)) in values.iter_mut().zip(&self.spans).rev() {
            (*value, position) = (lo + (position % len) as i64, position / len);
        }
        values
    }
}

impl Grid {
    /// `None` unless most combinations have a row, and none has two.
    fn new(
        rows: &Rows,
        axes: &Axes,
        mut constant: impl FnMut(i64) -> Option<ExprId>,
    ) -> Option<Self> {
        let mut found: Vec<Option<&[i64]>> = vec![None; axes.size()];
        for row in rows.iter() {
            let earlier = axes.position(row).and_then(|position| found[position].replace(row));
            if row.contains(&Rows::ANY) || earlier.is_some_and(|earlier| earlier != row) {
                return None;
            }
        }
        let filler = found.iter().find_map(|&row| row)?;
        let gaps = (0..found.len()).filter(|&at| found[at].is_none()).map(|at| axes.values(at));
        let gaps = Vec::from_iter(gaps);
        if SPARSEST * (found.len() - gaps.len()) < found.len() {
            return None;
        }
        let column = |column: usize| {
            let entry = |row: &Option<&[i64]>| constant(row.unwrap_or(filler)[column]);
            Some((column, found.iter().map(entry).collect::<Option<_>>()?))
        };
        let others = (0..rows.arity()).filter(|it| !axes.columns().contains(it));
        Some(Self {
            columns: others.map(column).collect::<Option<_>>()?,
            has_only_twin_gaps: gaps.iter().all(|gap| matches!(gap[..], [a, b] if a == b)),
            gaps: Rows::new(axes.spans.len(), gaps.len(), gaps.concat()).ok()?.into(),
        })
    }

    /// `differ` says that other constraints keep the first two keys apart.
    fn require(
        &self,
        items: &[ExprId],
        axes: &Axes,
        differ: bool,
        model: &mut Model,
    ) -> Result<(), ModelError> {
        let keys = &items[axes.columns()];
        let index = |(&key, &(lo, _)): (&ExprId, &(i64, usize))| match lo {
            0 => Ok(key),
            _ => model.push(Node::Linear { terms: [(1, key)].into(), constant: -lo }),
        };
        let indices: Box<[_]> =
            keys.iter().zip(&axes.spans).map(index).collect::<Result<_, _>>()?;
        for (column, entries) in &self.columns {
            let keys = Keys::Grid(axes.spans.iter().map(|span| span.1).collect());
            let element =
                Element { indices: indices.clone(), keys, entries: entries.clone(), default: None };
            let sides = [items[*column], model.push(Node::Element(element.into()))?];
            let equation = model.push(Node::Compare(Relation::Eq, sides))?;
            model.add(equation)?;
        }
        if self.gaps.is_empty() || (self.has_only_twin_gaps && differ) {
            return Ok(());
        }
        let table = Node::Table { items: keys.into(), rows: self.gaps.clone(), forbidden: true };
        let table = model.push(table)?;
        model.add(table)
    }
}

/// The ways to choose a table's keys that its size allows. The first columns are the likelier.
fn candidates(model: &Model, constraint: ExprId) -> Vec<Axes> {
    let Node::Table { items, rows, forbidden: false } = model.node(constraint) else {
        return Vec::new();
    };
    let counts = 1..items.len().min(MOST_KEYS + 1);
    let leading = counts.clone().map(|count| (0, count));
    let ends = leading.chain(counts.map(|count| (items.len() - count, count)));
    let all = ends.filter_map(|(first, count)| Axes::new(model, items, first, count));
    let sizes = rows.len() / 2 + 1..=SPARSEST * rows.len();
    all.filter(|axes| sizes.contains(&axes.size())).collect()
}

/// The model with the same variables and solutions, if it has such tables.
pub fn restate(model: &Model, budget: &mut Budget) -> Result<Option<Model>, Stopped> {
    if model.constraints().iter().all(|&it| candidates(model, it).is_empty()) {
        return Ok(None);
    }
    let mut groups = FxHashMap::default();
    for &constraint in model.constraints() {
        if let Node::AllDifferent { items, except: None, .. } = model.node(constraint) {
            groups.extend(items.iter().map(|&item| (item, constraint)));
        }
    }
    let differ = |keys: &[ExprId]| match keys {
        [a, b] => a != b && groups.get(a).is_some_and(|group| groups.get(b) == Some(group)),
        _ => false,
    };
    budget.reserve(model.bytes())?;
    let (mut restated, mut room) = (model.clone(), MOST_ENTRIES);
    let (mut grids, mut constants) = (FxHashMap::default(), FxHashMap::default());
    'constraints: for constraint in restated.take_constraints() {
        for axes in candidates(model, constraint) {
            let Node::Table { items, rows, .. } = model.node(constraint) else { break };
            let entries = axes.size() * (items.len() - axes.spans.len());
            if entries > room {
                continue;
            }
            budget.reserve(entries * size_of::<[ExprId; 2]>())?;
            budget.spend(entries)?;
            let constant = |value| {
                *constants.entry(value).or_insert_with(|| restated.push(Node::Constant(value)).ok())
            };
            let grid = grids.entry((Arc::as_ptr(rows), axes.clone()));
            let grid = grid.or_insert_with(|| Grid::new(rows, &axes, constant));
            if let Some(grid) = grid
                && grid.require(items, &axes, differ(&items[axes.columns()]), &mut restated).is_ok()
            {
                room -= entries;
                continue 'constraints;
            }
        }
        restated.add(constraint).expect("it was a constraint before");
    }
    Ok((room < MOST_ENTRIES).then_some(restated))
}
