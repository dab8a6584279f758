//! The greedy matching of `bounds` in two registers, for few items with close values.
//!
//! Fixed items take their values beforehand, and the others are sorted by counting, so that
//! hardly a branch depends on the data.

use crate::kernel::Outcome;

/// The most items, and the most values from the least to the greatest. The bit at each end of a
/// register stays clear.
pub const MOST: usize = 126;

/// An item's bounds, counted from one.
#[derive(Clone, Copy, Default)]
struct Span {
    lo: u8,
    hi: u8,
    item: u8,
}

/// `lowers` are the items' lower bounds and negated upper bounds, and `least` the least of each.
/// `push_past` gets a side, an item, and the end of a Hall interval that holds its lower bound.
#[inline]
pub fn push_bounds(
    lowers: &[Vec<i64>; 2],
    least: [i64; 2],
    mut push_past: impl FnMut(usize, u32, i64) -> Outcome,
) -> Outcome {
    let (base, top) = (least[0] - 1, (1 - least[1] - least[0]) as u8);
    let (mut spans, mut count, mut fixed) = ([Span::default(); MOST], 0, 0u128);
    for ((&lower, &negated_upper), item) in lowers[0].iter().zip(&lowers[1]).zip(0..) {
        let (lo, hi) = ((lower - base) as u8, (-negated_upper - base) as u8);
        // A second item that is fixed at one value is kept, and fails when it is pushed.
        let own = u128::from(lo == hi) << lo & !fixed;
        fixed |= own;
        spans[count] = Span { lo, hi, item };
        count += usize::from(own == 0);
    }
    let open = &mut spans[..count];
    for (side, least) in least.into_iter().enumerate() {
        let sorted = by_upper_bound(open, top);
        push_lower_bounds(&sorted[..count], fixed, |item, end| {
            push_past(side, item.into(), least - 1 + i64::from(end))
        })?;
        open.iter_mut().for_each(|it| (it.lo, it.hi) = (top + 1 - it.hi, top + 1 - it.lo));
        fixed = fixed.reverse_bits() >> (MOST as u8 - top);
    }
    Ok(())
}

#[inline(always)]
fn by_upper_bound(spans: &[Span], top: u8) -> [Span; MOST] {
    let (mut places, mut before) = ([0u8; MOST + 2], 0);
    spans.iter().for_each(|span| places[usize::from(span.hi) + 1] += 1);
    // One multiplication makes the running totals of eight bytes.
    for counts in &mut places.as_chunks_mut().0[..=usize::from(top / 8)] {
        let totals = (u64::from_le_bytes(*counts) + before).wrapping_mul(0x0101_0101_0101_0101);
        (*counts, before) = (totals.to_le_bytes(), totals >> 56);
    }
    let mut sorted = [Span::default(); MOST];
    for &span in spans {
        let place = &mut places[usize::from(span.hi)];
        sorted[usize::from(*place)] = span;
        *place += 1;
    }
    sorted
}

#[inline(always)]
fn push_lower_bounds(
    sorted: &[Span],
    fixed: u128,
    mut push_past: impl FnMut(u8, u32) -> Outcome,
) -> Outcome {
    let (mut taken, mut in_hall_interval) = (fixed, fixed);
    // Adding a bit carries through the run of ones that it lands in, to the first zero.
    let first_zero_from = |ones: u128, bit: u128| (ones + bit) & !ones;
    for &Span { lo, hi, item } in sorted {
        let start = 1u128 << lo;
        if in_hall_interval & start != 0 {
            push_past(item, first_zero_from(in_hall_interval, start).trailing_zeros() - 1)?;
        }
        let free = first_zero_from(taken, start);
        taken |= free;
        // The part of a run that lies past this upper bound can hold only fixed items.
        let after_run = first_zero_from(taken, free);
        if after_run > 1 << hi {
            let before_run = 1u128 << (!taken & (free - 1)).ilog2();
            in_hall_interval |= after_run - 2 * before_run;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Conflict;

    /// The lower bounds and negated upper bounds.
    type Lowers = [Vec<i64>; 2];

    fn fixpoint(mut lowers: Lowers, step: impl Fn(&Lowers) -> Option<Lowers>) -> Option<Lowers> {
        loop {
            let next = step(&lowers)?;
            if std::mem::replace(&mut lowers, next) == lowers {
                return Some(lowers);
            }
        }
    }

    fn by_registers(lowers: &Lowers) -> Option<Lowers> {
        let mut next = lowers.clone();
        let least = [0, 1].map(|side| *lowers[side].iter().min().unwrap());
        let outcome = push_bounds(lowers, least, |side, item, end| {
            let item = item as usize;
            next[side][item] = end + 1;
            if next[0][item] + next[1][item] > 0 { Err(Conflict) } else { Ok(()) }
        });
        outcome.ok().map(|()| next)
    }

    fn by_definition([los, negated_his]: &Lowers) -> Option<Lowers> {
        let mut next = [los.clone(), negated_his.clone()];
        for (&a, b) in los.iter().flat_map(|a| negated_his.iter().map(move |b| (a, -b))) {
            let is_inside = |&item: &usize| a <= los[item] && -negated_his[item] <= b;
            let inside = (0..los.len()).filter(is_inside).count() as i64;
            if inside > (b - a + 1).max(0) {
                return None;
            }
            for item in (0..los.len()).filter(|item| inside == b - a + 1 && !is_inside(item)) {
                for (side, start, end) in [(0, a, b), (1, -b, -a)] {
                    if (start..=end).contains(&next[side][item]) {
                        next[side][item] = end + 1;
                    }
                }
            }
        }
        Some(next)
    }

    #[test]
    fn it_finds_every_hall_interval() {
        let (mut rng, mut narrowed) = (fastrand::Rng::with_seed(0), 0);
        for _ in 0..3000 {
            // Crowds at both ends of the register, and across the middle of it.
            let (first, mut lowers) = (rng.i64(-200..100), [Vec::new(), Vec::new()]);
            for _ in 0..rng.usize(1..24) {
                let lo = first + [0, 59, MOST as i64 - 8][rng.usize(..3)] + rng.i64(0..8);
                let width = [0, 1, 1, 2, 2, 3, 5, 70][rng.usize(..8)];
                lowers[0].push(lo);
                lowers[1].push(-(lo + width).min(first + MOST as i64 - 1));
            }
            let expected = fixpoint(lowers.clone(), by_definition);
            narrowed += usize::from(expected.as_ref().is_some_and(|it| *it != lowers));
            assert_eq!(fixpoint(lowers.clone(), by_registers), expected, "{lowers:?}");
        }
        assert!(narrowed > 500);
    }
}
