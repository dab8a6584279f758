//! Rows that every solution meets, and the relaxation's present one does not.

use super::program::Row;

/// A cut must be violated by this much to be worth its cost.
pub const VIOLATED: f64 = 0.05;

/// A 0/1 column of a knapsack, taken so that its weight is positive.
#[derive(Clone, Copy)]
struct Item {
    column: usize,
    weight: i64,
    is_flipped: bool,
    value: f64,
}

/// A lifted cover of `sign · row <= its limit`: of some items that do not fit together, one must
/// stay out (Balas, 1975; Crowder, Johnson and Padberg, 1983). `bounds` hold at the root.
pub fn cover(
    row: &Row,
    sign: i64,
    bounds: &[(i64, i64)],
    value: impl Fn(usize) -> f64,
) -> Option<Row> {
    let (mut room, mut items) = (i128::from(if sign > 0 { row.hi } else { -row.lo }), Vec::new());
    for &(column, weight) in &row.terms {
        let (weight, (lo, hi)) = (sign * weight, bounds[column]);
        room -= i128::from(weight * if weight > 0 { lo } else { hi });
        if (lo, hi) == (0, 1) {
            let value = if weight < 0 { 1.0 - value(column) } else { value(column) };
            items.push(Item { column, weight: weight.abs(), is_flipped: weight < 0, value });
        }
    }
    let looseness = |item: &Item| (1.0 - item.value) / item.weight as f64;
    items.sort_by(|a, b| looseness(a).total_cmp(&looseness(b)));
    let fills = |item: &Item| {
        room -= i128::from(item.weight);
        room < 0
    };
    let mut others = items.split_off(items.iter().position(fills)? + 1);
    items.sort_by(|a, b| a.value.total_cmp(&b.value));
    items.retain(|item| {
        let is_needed = room + i128::from(item.weight) >= 0;
        if !is_needed {
            room += i128::from(item.weight);
            others.push(*item);
        }
        is_needed
    });
    // An item outside counts for as many of the heaviest inside as it outweighs.
    items.sort_by_key(|item| -item.weight);
    let add = |sum: &mut i64, item: &Item| {
        *sum += item.weight;
        Some(*sum)
    };
    let heaviest: Vec<i64> = items.iter().scan(0, add).collect();
    let lifted =
        others.iter().map(|it| (it, heaviest.partition_point(|&sum| sum <= it.weight) as i64));
    let most = items.len() as i64 - 1;
    let (mut cut, mut used) = (Row { terms: Vec::new(), lo: 0, hi: most }, 0.0);
    for (item, count) in items.iter().map(|item| (item, 1)).chain(lifted).filter(|it| it.1 > 0) {
        used += count as f64 * item.value;
        cut.terms.push((item.column, if item.is_flipped { -count } else { count }));
        cut.lo -= count * i64::from(item.is_flipped);
    }
    cut.hi += cut.lo;
    (most >= 0 && used > most as f64 + VIOLATED).then_some(cut)
}
