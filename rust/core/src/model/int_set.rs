//! Sets of integers, stored as intervals so that width costs nothing.

/// Sorted intervals, both ends included, that neither touch nor overlap.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct IntSet {
    intervals: Vec<(i64, i64)>,
}

impl IntSet {
    pub fn interval(lo: i64, hi: i64) -> Self {
        Self { intervals: if lo <= hi { vec![(lo, hi)] } else { Vec::new() } }
    }

    /// The union of intervals in any order; those with `lo > hi` are empty.
    pub fn from_intervals(intervals: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let mut intervals: Vec<_> = intervals.into_iter().filter(|(lo, hi)| lo <= hi).collect();
        intervals.sort_unstable();
        intervals.dedup_by(|next, kept| {
            let joins = next.0 <= kept.1.saturating_add(1);
            if joins {
                kept.1 = kept.1.max(next.1);
            }
            joins
        });
        intervals.shrink_to_fit();
        Self { intervals }
    }

    pub fn intervals(&self) -> &[(i64, i64)] {
        &self.intervals
    }

    pub fn is_empty(&self) -> bool {
        self.intervals.is_empty()
    }

    /// The number of values, saturating.
    pub fn len(&self) -> u64 {
        let widths = self.intervals.iter().map(|&(lo, hi)| hi.abs_diff(lo).saturating_add(1));
        widths.fold(0, u64::saturating_add)
    }

    /// The least and the greatest value.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        Some((self.intervals.first()?.0, self.intervals.last()?.1))
    }

    pub fn contains(&self, value: i64) -> bool {
        self.at_or_after(value) == Some(value)
    }

    /// The least member that is not below `value`.
    pub fn at_or_after(&self, value: i64) -> Option<i64> {
        let position = self.intervals.partition_point(|&(_, hi)| hi < value);
        self.intervals.get(position).map(|&(lo, _)| lo.max(value))
    }

    /// The greatest member that is not above `value`.
    pub fn at_or_before(&self, value: i64) -> Option<i64> {
        let position = self.intervals.partition_point(|&(lo, _)| lo <= value);
        self.intervals[..position].last().map(|&(_, hi)| hi.min(value))
    }

    /// The member nearest to the target, and the lower of two. There must be one.
    pub fn nearest(&self, target: i128) -> i64 {
        let target = target.clamp(-1 << 62, 1 << 62) as i64;
        match (self.at_or_before(target), self.at_or_after(target)) {
            (Some(below), Some(above)) if above - target < target - below => above,
            (below, above) => below.or(above).expect("a domain has a value"),
        }
    }

    pub fn values(&self) -> impl Iterator<Item = i64> {
        self.intervals.iter().flat_map(|&(lo, hi)| lo..=hi)
    }

    /// The members within `lo..=hi`, as intervals.
    pub fn within(&self, lo: i64, hi: i64) -> impl Iterator<Item = (i64, i64)> {
        let first = self.intervals.partition_point(|&(_, end)| end < lo);
        let clipped = self.intervals[first..].iter().map(move |&(a, b)| (a.max(lo), b.min(hi)));
        clipped.take_while(|(a, b)| a <= b)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self::from_intervals(other.intervals.iter().flat_map(|&(lo, hi)| self.within(lo, hi)))
    }

    /// The values of `lo..=hi` that are not members. `hi` must be below `i64::MAX`.
    pub fn complement(&self, lo: i64, hi: i64) -> Self {
        let mut gaps = Vec::new();
        let mut next = lo;
        for (start, end) in self.within(lo, hi) {
            if next < start {
                gaps.push((next, start - 1));
            }
            next = end + 1;
        }
        gaps.push((next, hi));
        Self::from_intervals(gaps)
    }
}

/// Intervals under a shift or a change of sign.
pub fn mapped(
    intervals: &[(i64, i64)],
    map: impl Fn(i64) -> i64,
) -> impl Iterator<Item = (i64, i64)> {
    intervals.iter().map(move |&(lo, hi)| (map(lo).min(map(hi)), map(lo).max(map(hi))))
}

impl FromIterator<i64> for IntSet {
    fn from_iter<I: IntoIterator<Item = i64>>(values: I) -> Self {
        Self::from_intervals(values.into_iter().map(|value| (value, value)))
    }
}
