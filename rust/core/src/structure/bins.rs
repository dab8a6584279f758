//! Bins: decisions whose value is a place with a capacity, and whose size is the same in each.

use std::collections::BTreeMap;

use super::decisions::{Role, Structure};
use super::load::Load;
use super::rows::{INFINITE, Row, variable};
use crate::base::{Budget, Grouped, Stopped};
use crate::model::{ExprId, Global, Node, Relation, items_and_limits};

const FEWEST_BINS: usize = 3;
const MOST_DIMENSIONS: usize = 8;
/// Of an item and a bin, and of two items that conflict.
const MOST_PAIRS: [usize; 2] = [1 << 24, 1 << 21];
/// All sizes together, so that loads can be added up freely.
const MOST_SIZE: i128 = 1 << 60;

/// Each item's decision and size, in order.
type Sizes = Vec<(u32, i128)>;

pub struct Bins {
    /// By item, its decision.
    pub decisions: Vec<u32>,
    /// The value that stands for the first bin, and how many there are.
    pub first: i64,
    pub count: usize,
    /// By item and by bin: one figure for each dimension.
    pub sizes: Grouped<i64>,
    pub capacities: Grouped<i64>,
    /// By item: those that may not share its bin; those in no later bin; and those in no earlier one.
    pub conflicts: Grouped<u32>,
    pub earlier: Grouped<u32>,
    pub later: Grouped<u32>,
}

struct Reader<'a> {
    structure: &'a Structure,
    /// For each list of sizes, the capacity by value.
    limits: BTreeMap<Sizes, BTreeMap<i64, i128>>,
    /// Decisions that all differ; and pairs of which the first is at most the second.
    apart: Vec<Vec<u32>>,
    ordered: Vec<(u32, u32)>,
}

impl Reader<'_> {
    /// The decision of an expression that is one plus a constant, and the constant.
    fn shifted(&self, expr: ExprId) -> Option<(u32, i64)> {
        let Structure { model, roles, .. } = self.structure;
        let (inner, shift) = match *model.node(expr) {
            Node::Linear { ref terms, constant } if matches!(terms[..], [(1, _)]) => {
                (terms[0].1, constant)
            }
            _ => (expr, 0),
        };
        let Role::Decided(decision) = roles[variable(model, inner)?.index()] else { return None };
        Some((decision, shift))
    }

    fn plain(&self, expr: ExprId) -> Option<u32> {
        self.shifted(expr).filter(|it| it.1 == 0).map(|it| it.0)
    }

    fn limit(&mut self, mut sizes: Sizes, capacities: impl IntoIterator<Item = (i64, i128)>) {
        sizes.sort_unstable();
        if sizes.is_sorted_by(|a, b| a.0 < b.0) && sizes.iter().all(|it| it.1 >= 0) {
            let known = self.limits.entry(sizes).or_default();
            for (value, capacity) in capacities {
                known.entry(value).and_modify(|it| *it = capacity.min(*it)).or_insert(capacity);
            }
        }
    }

    fn read_packing(&mut self, sizes: &[i64], operands: &[ExprId]) -> Option<()> {
        let model = &self.structure.model;
        let (items, limits) = items_and_limits(operands, (operands.len() - sizes.len()) / 2);
        let mut capacities = Vec::from_iter(limits.iter().map(|it| model.range(it[1]).hi));
        let (mut found, mut common) = (Vec::new(), None);
        for (&item, &size) in items.iter().zip(sizes) {
            match (self.shifted(item), model.range(item)) {
                (Some((decision, shift)), _) if *common.get_or_insert(shift) == shift => {
                    found.push((decision, size.into()))
                }
                (_, range) if range.lo == range.hi => {
                    *capacities.get_mut(usize::try_from(range.lo).ok()?)? -= i128::from(size)
                }
                _ => return None,
            }
        }
        self.limit(found, (-common?..).zip(capacities));
        Some(())
    }

    /// One side of a row, as `sign × terms <= limit`.
    fn read_side(&mut self, row: &Row, sign: i64, mut limit: i128) -> Option<()> {
        if let [(a @ (1 | -1), first), (b, second)] = row.terms[..]
            && let (Some(first), Some(second)) = (self.plain(first), self.plain(second))
        {
            (a == -b && (-1..=0).contains(&limit)).then_some(())?;
            self.ordered.push(if a == sign { (first, second) } else { (second, first) });
            self.apart.extend((limit < 0).then(|| vec![first, second]));
            return Some(());
        }
        // A load or a flag that makes room counts at its greatest.
        let (model, mut terms) = (&self.structure.model, Vec::new());
        for &(weight, term) in &row.terms {
            match variable(model, term).filter(|_| weight.signum() == -sign) {
                Some(_) => {
                    limit = limit.checked_add(model.range(term).hi * i128::from(weight).abs())?
                }
                None => terms.push((weight, term)),
            }
        }
        let load = Load::of(self.structure, &terms, sign.into())?;
        let value = load.uses.get(1)?.1.1;
        (load.other.is_none() && load.uses.iter().all(|it| it.1.1 == value)).then_some(())?;
        let sizes = load.uses.iter().map(|&(size, (decision, _))| (decision, size)).collect();
        self.limit(sizes, [(value, limit.checked_sub(load.constant)?)]);
        Some(())
    }

    fn read_conflicts(&mut self, constraint: ExprId) {
        let items = match self.structure.model.node(constraint) {
            Node::Compare(Relation::Ne, pair) => &pair[..],
            Node::AllDifferent { items, except: None, .. } => items,
            _ => return,
        };
        self.apart.push(items.iter().filter_map(|&it| self.plain(it)).collect());
    }

    fn finish(mut self) -> Option<Bins> {
        let mut dimensions = Vec::new();
        for (sizes, limits) in self.limits.into_iter().filter(|it| it.1.len() >= FEWEST_BINS) {
            match sizes.iter().map(|it| &it.1).chain(limits.values()).all(|&it| it == 1) {
                true => self.apart.push(sizes.iter().map(|it| it.0).collect()),
                false => dimensions.push((sizes, limits)),
            }
        }
        (1..=MOST_DIMENSIONS).contains(&dimensions.len()).then_some(())?;
        let all = || dimensions.iter().flat_map(|it| &it.0);
        all().try_fold(0, |sum: i128, it| sum.checked_add(it.1).filter(|&it| it < MOST_SIZE))?;
        let mut decisions = Vec::from_iter(all().map(|it| it.0));
        decisions.sort_unstable();
        decisions.dedup();
        let spans =
            decisions.iter().filter_map(|&it| self.structure.decisions[it as usize].bounds());
        let (first, last) = spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        let count = usize::try_from(last.abs_diff(first)).ok()?.checked_add(1)?;
        let pairs: usize = self.apart.iter().map(|it| it.len() * it.len()).sum();
        let fits = count.checked_mul(decisions.len())? <= MOST_PAIRS[0] && pairs <= MOST_PAIRS[1];
        (count >= FEWEST_BINS && fits).then_some(())?;

        let (mut sizes, mut capacities) = (Grouped::default(), Grouped::default());
        for decision in &decisions {
            sizes.push(dimensions.iter().map(|(all, _)| {
                all.binary_search_by_key(decision, |it| it.0).map_or(0, |at| all[at].1 as i64)
            }));
        }
        for value in first..=last {
            let capacity =
                |limit: Option<&i128>| limit.map_or(MOST_SIZE, |&it| it.clamp(0, MOST_SIZE));
            capacities.push(dimensions.iter().map(|it| capacity(it.1.get(&value)) as i64));
        }
        let item = |decision: u32| decisions.binary_search(&decision).ok();
        let by_item = |pairs: &mut dyn Iterator<Item = (u32, u32)>| {
            let mut known =
                Vec::from_iter(pairs.filter_map(|(a, b)| Some((item(a)?, item(b)? as u32))));
            known.retain(|it| it.0 != it.1 as usize);
            known.sort_unstable();
            known.dedup();
            Grouped::new(decisions.len(), known.into_iter())
        };
        let mut rivals = self
            .apart
            .iter()
            .flat_map(|all| all.iter().flat_map(move |&a| all.iter().map(move |&b| (a, b))));
        Some(Bins {
            conflicts: by_item(&mut rivals),
            earlier: by_item(&mut self.ordered.iter().map(|it| (it.1, it.0))),
            later: by_item(&mut self.ordered.iter().copied()),
            decisions,
            first,
            count,
            sizes,
            capacities,
        })
    }
}

impl Bins {
    pub fn find(structure: &Structure, budget: &mut Budget) -> Result<Option<Self>, Stopped> {
        let (limits, apart, ordered) = Default::default();
        let mut reader = Reader { structure, limits, apart, ordered };
        for &constraint in &structure.rows.required {
            budget.spend(4)?;
            if let Node::Global(global, operands) = structure.model.node(constraint)
                && let Global::BinPacking { sizes } = &**global
            {
                reader.read_packing(sizes, operands);
            }
        }
        for row in &structure.rows.list {
            budget.spend(4 + 2 * row.terms.len())?;
            for (sign, limit) in
                [(1, row.hi), (-1, -row.lo)].into_iter().filter(|it| it.1 < INFINITE)
            {
                reader.read_side(row, sign, limit);
            }
        }
        if !reader.limits.is_empty() {
            structure.rows.required.iter().for_each(|&it| reader.read_conflicts(it));
        }
        Ok(reader.finish())
    }
}
