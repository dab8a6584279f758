//! Lowers the constraints that count, to sums over a Boolean for each item and value; or, where
//! those would be too many, to propagators that need none.

use super::distinct_values::DistinctValues;
use super::loads::Loads;
use super::taken_values::TakenValues;
use crate::cp::compile::sum::Sum;
use crate::cp::compile::{Compiler, Lowered, bounds_of};
use crate::kernel::{Atom, View};
use crate::model::{ExprId, IntSet, Relation, VALUE_LIMIT};

/// The most Booleans that one constraint may have. Each costs up to a kilobyte.
const MOST_BOOLEANS: u64 = 1 << 17;

impl Compiler<'_> {
    fn affords(&self, booleans: u64) -> bool {
        booleans <= MOST_BOOLEANS && !self.settings.never_decompose_counts
    }

    /// `item == value`, for any value at all.
    pub fn equality(&self, item: View, value: i64) -> Atom {
        let is_possible = (-VALUE_LIMIT..=VALUE_LIMIT).contains(&value);
        if is_possible && self.kernel.cx.contains(item, value) {
            item.equal(value)
        } else {
            Atom::FALSE
        }
    }

    /// Adds a multiple of `Node::Count` to a sum, and to `defined` what that takes.
    pub fn add_count(
        &mut self,
        weight: i128,
        operands: &[ExprId],
        sum: &mut Sum,
        defined: &mut Vec<Atom>,
    ) {
        let (&value, items) = operands.split_last().expect("there is a value to count");
        for &item in items {
            sum.add(weight, self.equality_indicator(self.value(item).view, self.value(value).view));
        }
        let conditions = operands.iter().map(|&operand| self.value(operand).defined);
        defined.extend(conditions.filter(|&atom| atom != Atom::TRUE));
    }

    /// A view that is 1 when the two are equal, and otherwise 0.
    fn equality_indicator(&mut self, x: View, y: View) -> View {
        let comparison = Sum::of([(1, x), (-1, y)]).compare(Relation::Eq, &self.kernel.cx);
        if let Some(atom) = comparison.as_atom(&self.kernel.cx) {
            return self.indicator(atom);
        } else if let Some(&known) = self.equalities.get(&(self.sharer(), [x, y])) {
            return known;
        }
        let view = self.new_view(0, 1);
        self.equalities.insert((self.sharer(), [x, y]), view);
        self.post_comparison(view.at_least(1), comparison);
        self.relate(view.at_most(0), x, Relation::Ne, y);
        view
    }

    /// Counts the values that are taken; or, if they are too many to list, the items that differ
    /// from all before them.
    pub fn lower_n_values(&mut self, expr: ExprId, items: Vec<View>) -> Lowered<View> {
        let sizes = items.iter().map(|item| self.kernel.cx.size(item.var()));
        let (mut sum, count) = (Sum::default(), items.len() as u64);
        let pairs = sizes.fold(0, u64::saturating_add);
        let lists_values = pairs <= count * (2 * count).max(64);
        if count > 0 && !self.affords(if lists_values { pairs } else { count * count / 2 }) {
            let most = self.values_of(&items).len().min(count);
            let taken = self.new_view(1, most as i64);
            let propagator = TakenValues::new(items.clone(), taken, &mut self.kernel.cx);
            self.kernel.add_propagator(propagator, self.origin);
            sum.add(1, taken);
        } else if lists_values {
            let mut takers = Vec::new();
            for &item in &items {
                self.spend(32 * self.kernel.cx.size(item.var()) as usize)?;
                takers.extend(self.kernel.cx.values(item).map(|value| (value, item.equal(value))));
            }
            takers.sort_unstable();
            for takers in takers.chunk_by(|a, b| a.0 == b.0) {
                self.spend(64)?;
                let is_taken = self.disjunction(takers.iter().map(|&(_, atom)| atom));
                sum.add(1, self.indicator(is_taken));
            }
        } else {
            for (position, &item) in items.iter().enumerate() {
                self.spend(256 * position)?;
                let differs = |&earlier| self.equality_indicator(item, earlier).at_most(0);
                let differences = items[..position].iter().map(differs).collect();
                let is_new = self.conjunction(differences);
                sum.add(1, self.indicator(is_new));
            }
        }
        let count = self.lower_sum(expr, sum);
        if !items.is_empty() {
            self.kernel.add_propagator(DistinctValues { items, count }, self.origin);
        }
        Ok(count)
    }

    pub fn post_cardinality(
        &mut self,
        condition: Atom,
        items: &[View],
        values: &[i64],
        limits: &[[View; 2]],
        truth: bool,
    ) -> Lowered {
        let weighted: Vec<_> = items.iter().map(|&item| (item, 1)).collect();
        let counts = self.totals(&weighted, values.iter().copied())?;
        if !truth {
            return self.post_some_total_outside(vec![!condition], counts, limits);
        }
        let values = values.iter().copied().collect();
        self.post_totals(condition, &weighted, &values, counts, limits)
    }

    pub fn post_bin_packing(
        &mut self,
        condition: Atom,
        bins: &[View],
        sizes: &[i64],
        limits: &[[View; 2]],
        truth: bool,
    ) -> Lowered {
        let (count, mut strays) = (limits.len() as i64, vec![!condition]);
        for bin in bins {
            for inside in [bin.at_least(0), bin.at_most(count - 1)] {
                if truth { self.imply(condition, inside) } else { strays.push(!inside) }
            }
        }
        let weighted: Vec<_> = bins.iter().copied().zip(sizes.iter().copied()).collect();
        let loads = self.totals(&weighted, 0..count)?;
        if !truth {
            return self.post_some_total_outside(strays, loads, limits);
        }
        self.post_totals(condition, &weighted, &IntSet::interval(0, count - 1), loads, limits)
    }

    /// For each value, the weight of the items that take it.
    fn totals(
        &mut self,
        weighted: &[(View, i64)],
        values: impl Iterator<Item = i64>,
    ) -> Lowered<Vec<Sum>> {
        let values: Vec<i64> = values.collect();
        let pairs = |it: &(View, i64)| self.kernel.cx.size(it.0.var()).min(values.len() as u64);
        if !self.affords(weighted.iter().map(pairs).sum()) {
            return self.post_loads(weighted, &values);
        }
        let mut totals = Vec::new();
        for value in values {
            self.spend(4 * weighted.len())?;
            let mut total = Sum::default();
            for &(item, weight) in weighted.iter().filter(|&&(_, weight)| weight > 0) {
                match self.equality(item, value) {
                    Atom::FALSE => {}
                    atom => total.add(weight.into(), self.indicator(atom)),
                }
            }
            total.normalise(&self.kernel.cx);
            totals.push(total);
        }
        Ok(totals)
    }

    /// The same, with a variable for each total.
    fn post_loads(&mut self, weighted: &[(View, i64)], values: &[i64]) -> Lowered<Vec<Sum>> {
        let mut sorted = values.to_vec();
        sorted.retain(|value| (-VALUE_LIMIT..=VALUE_LIMIT).contains(value));
        sorted.sort_unstable();
        let loads = Loads::new(weighted, &sorted, &mut self.kernel.cx)?;
        let total = |&value: &i64| Sum::of(loads.load_of(value).map(|load| (1, load)));
        let totals = values.iter().map(total).collect();
        self.kernel.add_propagator(loads, self.origin);
        Ok(totals)
    }

    /// Holds each total within its limits. The totals also add up to the items' whole weight, less
    /// that of items which take other values; no one sum would see that.
    fn post_totals(
        &mut self,
        condition: Atom,
        weighted: &[(View, i64)],
        values: &IntSet,
        totals: Vec<Sum>,
        limits: &[[View; 2]],
    ) -> Lowered {
        let mut all = Sum::default();
        for (mut total, &[least, most]) in totals.into_iter().zip(limits) {
            self.spend(16 * total.terms.len())?;
            let view = if least == most {
                least
            } else {
                let (lo, hi) = bounds_of(&total.terms, &self.kernel.cx);
                let view =
                    self.new_view((lo + total.constant) as i64, (hi + total.constant) as i64);
                self.relate(condition, least, Relation::Le, view);
                self.relate(condition, view, Relation::Le, most);
                view
            };
            total.add(-1, view);
            self.post_sum(if least == most { condition } else { Atom::TRUE }, total, Relation::Eq);
            all.add(1, view);
        }
        let (mut whole, mut sure) = (0, 0);
        for &(item, weight) in weighted {
            let domain = self.values_of(&[item]);
            whole += i128::from(weight);
            sure += i128::from(if domain.intersection(values) == domain { weight } else { 0 });
        }
        let against = |weight| Sum { constant: all.constant - weight, ..all.clone() };
        if sure == whole {
            self.post_sum(condition, against(whole), Relation::Eq);
        } else {
            self.post_sum(condition, against(whole), Relation::Le);
            self.post_sum(condition, against(sure), Relation::Ge);
        }
        Ok(())
    }

    /// Requires one of the `ways`, or else a total outside its limits.
    fn post_some_total_outside(
        &mut self,
        mut ways: Vec<Atom>,
        totals: Vec<Sum>,
        limits: &[[View; 2]],
    ) -> Lowered {
        for (total, &[least, most]) in totals.into_iter().zip(limits) {
            self.spend(16 * total.terms.len())?;
            for (limit, relation) in [(least, Relation::Lt), (most, Relation::Gt)] {
                let mut difference = total.clone();
                difference.add(-1, limit);
                ways.push(self.implying_sum(difference, relation));
            }
        }
        self.clause(ways);
        Ok(())
    }
}
