//! What a sum costs as a function of its value: the convex envelope, as a list of slopes.

/// A function is sampled at this many steps, and then wherever it bends, up to the most.
const FIRST_STEPS: i64 = 4;
const MOST_SAMPLES: usize = 256;

/// A value of the sum, with its violation and its cost.
#[derive(Clone, Copy)]
struct Sample {
    value: i64,
    heights: [f64; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// The values with the least violation.
    pub allowed: (i64, i64),
    /// Between those: the first slope, and each value where it rises with the slope after that.
    pub slope: f64,
    pub bends: Vec<(f64, f64)>,
}

fn slope(a: Sample, b: Sample, part: usize) -> f64 {
    (b.heights[part] - a.heights[part]) / (b.value - a.value) as f64
}

fn rises(before: f64, after: f64) -> bool {
    after - before > 1e-9 * (before.abs() + after.abs())
}

/// In order. A convex function is straight between two values if it is so at their middle.
fn samples((lo, hi): (i64, i64), mut heights: impl FnMut(i64) -> [f64; 2]) -> Vec<Sample> {
    let mut sample = |value| Sample { value, heights: heights(value) };
    let steps = FIRST_STEPS.min(hi - lo).max(1);
    let marks = (1..=steps).rev().map(|step| lo + (hi - lo) * step / steps);
    let mut ahead: Vec<Sample> = marks.filter(|&it| it > lo).map(&mut sample).collect();
    let mut done = vec![sample(lo)];
    while let (Some(&next), Some(&last)) = (ahead.last(), done.last()) {
        let is_open = next.value - last.value > 1 && done.len() + ahead.len() < MOST_SAMPLES;
        let bend = is_open.then(|| sample(last.value.midpoint(next.value))).filter(|&middle| {
            let sides = [0, 1].map(|part| (slope(last, middle, part), slope(middle, next, part)));
            sides.into_iter().any(|(a, b)| rises(a, b) || rises(b, a))
        });
        match bend {
            Some(middle) => ahead.push(middle),
            None => done.extend(ahead.pop()),
        }
    }
    done
}

impl Curve {
    /// `heights` gives the violation and the cost at a value of the span.
    pub fn new(span: (i64, i64), heights: impl FnMut(i64) -> [f64; 2]) -> Self {
        let samples = samples(span, heights);
        let least = samples.iter().map(|it| it.heights[0]).fold(f64::INFINITY, f64::min);
        let mut hull: Vec<Sample> = Vec::new();
        for sample in samples.into_iter().filter(|it| it.heights[0] < least + 0.5) {
            while let [.., a, b] = hull[..]
                && !rises(slope(a, b, 1), slope(b, sample, 1))
            {
                hull.pop();
            }
            hull.push(sample);
        }
        let mut pieces = hull.windows(2).map(|it| (it[0].value as f64, slope(it[0], it[1], 1)));
        Self {
            allowed: (hull[0].value, hull[hull.len() - 1].value),
            slope: pieces.next().map_or(0.0, |it| it.1),
            bends: pieces.collect(),
        }
    }

    /// Makes it infinitely steep where the span goes beyond what is allowed.
    pub fn wall_in(&mut self, (lo, hi): (i64, i64)) {
        let (least, most) = self.allowed;
        if lo < least {
            self.bends.insert(0, (least as f64, self.slope));
            self.slope = f64::NEG_INFINITY;
        }
        self.bends.extend((most < hi).then_some((most as f64, f64::INFINITY)));
    }
}
