//! The upper edge of what has been placed on a strip. A rectangle goes where it can start first,
//! and among such places where it covers the least unused area.

use crate::structure::schedule::NONE;

/// From this position to the next ledge's, the strip is free from that time on.
#[derive(Clone, Copy)]
struct Ledge {
    position: i64,
    time: i64,
    activity: u32,
}

#[derive(Clone, Default)]
pub struct Skyline {
    ledges: Vec<Ledge>,
    pub work: usize,
}

impl Skyline {
    pub fn clear(&mut self) {
        self.ledges.clear();
        self.ledges.push(Ledge { position: i64::MIN, time: i64::MIN, activity: NONE });
    }

    fn under(&self, position: i64, width: i64) -> &[Ledge] {
        let first = self.ledges.partition_point(|ledge| ledge.position <= position) - 1;
        &self.ledges[first..self.ledges.partition_point(|ledge| ledge.position < position + width)]
    }

    /// The time, the activity that it waits for, and a position within `lo..=hi`.
    pub fn lowest(&mut self, from: i64, width: i64, (lo, hi): (i64, i64)) -> (i64, u32, i64) {
        let mut best = ((i64::MAX, f64::MAX), NONE, lo);
        let edges = self.ledges.iter().map(|ledge| ledge.position).filter(|&it| lo < it && it < hi);
        for position in [lo, hi].into_iter().chain(edges) {
            let under = self.under(position, width);
            let top = under.iter().max_by_key(|ledge| ledge.time).expect("the strip is covered");
            let time = top.time.max(from);
            if time <= best.0.0 {
                let ends = under[1..].iter().map(|ledge| ledge.position).chain([position + width]);
                let hollow = |(ledge, end): (&Ledge, i64)| {
                    (time - ledge.time.max(from)) as f64
                        * (end - ledge.position.max(position)) as f64
                };
                let merit = (time, under.iter().zip(ends).map(hollow).sum());
                best = if merit < best.0 { (merit, top.activity, position) } else { best };
            }
        }
        self.work += 3 * self.ledges.len();
        (best.0.0, best.1, best.2)
    }

    pub fn add(&mut self, position: i64, width: i64, until: i64, activity: u32) {
        let [first, end] = [position - 1, position + width]
            .map(|edge| self.ledges.partition_point(|it| it.position <= edge));
        let beyond = Ledge { position: position + width, ..self.ledges[end - 1] };
        self.ledges.splice(first..end, [Ledge { position, time: until, activity }, beyond]);
        self.work += 4;
    }
}
