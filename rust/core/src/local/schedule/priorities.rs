//! Priority rules, as weights on a few features of each activity. The classical ones each weigh one.

use fastrand::Rng;

use super::jobs::Jobs;
use crate::structure::schedule::{NONE, Project, Resource};

/// The latest start that is on time; the work still to come, over its weight; the job's place in
/// the project; the activity's own work; its demand; and the work still to come over its own.
const FEATURES: usize = 7;

#[derive(Clone, Copy)]
pub struct Rule {
    /// The lowest sum goes first.
    weights: [f64; FEATURES],
    /// Whether it takes activities as time goes by, and not simply by priority.
    pub follows_time: bool,
    /// What a unit of work counts for against an earlier end, in the choice of a mode.
    pub thrift: f64,
    /// What a unit of set-up time counts for, in the choice of a machine's next user.
    pub batching: f64,
}

const fn rule(weights: [f64; FEATURES], follows_time: bool) -> Rule {
    Rule { weights, follows_time, thrift: 1.0, batching: 1.0 }
}

/// Least slack, which for a makespan is most work remaining; job by job; weighted shortest
/// remaining work; earliest due date; the longest and widest first; and the widest.
pub const CLASSICAL: [Rule; 7] = [
    rule([1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], true),
    rule([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0], false),
    rule([0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0], true),
    rule([0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0], true),
    rule([1.0, 0.0, 0.0, 0.0, 0.0, -0.01, 0.0], false),
    rule([0.0, 0.0, 0.0, 0.0, -0.01, -1.0, 0.0], false),
    rule([0.3, 0.0, 0.0, 0.0, 0.0, 0.0, -1.0], true),
];

impl Rule {
    pub fn varied(mut self, rng: &mut Rng) -> Self {
        let size = libm::exp2(-5.0 * rng.f64());
        for weight in &mut self.weights {
            *weight += if rng.u32(..3) == 0 { size * (2.0 * rng.f64() - 1.0) } else { 0.0 };
        }
        for factor in [&mut self.thrift, &mut self.batching] {
            *factor *= if rng.bool() { libm::exp2(3.0 * rng.f64() - 1.5) } else { 1.0 };
        }
        self
    }
}

pub struct Priorities {
    /// By activity, each with a spread of one.
    features: Vec<[f32; FEATURES]>,
    /// That of the first before scaling, in time.
    pub slack_spread: f64,
    /// What it costs on average to delay an activity by one.
    pub time_value: f64,
}

impl Priorities {
    pub fn new(project: &Project) -> Self {
        let (count, jobs) = (project.activities.len(), Jobs::new(project));
        let shortest = |it: u32| {
            project.allowed_modes(it).min_by_key(|&it| {
                (project.uses.get(it as usize).is_empty(), project.modes[it as usize].work)
            })
        };
        let modes = Vec::from_iter((0..count as u32).filter_map(shortest));
        let (mut latest, mut remaining, mut weights) =
            (vec![0; count], vec![0; count], vec![0; count]);
        for at in project.order.iter().rev().map(|&it| it as usize) {
            let (mode, weight) =
                (&project.modes[modes[at] as usize], project.activities[at].weight);
            (latest[at], weights[at]) =
                (if weight > 0 { mode.release } else { mode.latest }, weight);
            for link in project.after.get(at) {
                latest[at] =
                    latest[at].min(latest[link.to as usize] - project.length(link, &modes));
                remaining[at] = remaining[at].max(remaining[link.to as usize]);
                weights[at] = weights[at].max(weights[link.to as usize]);
            }
            remaining[at] += mode.work;
        }
        let mut columns = [const { Vec::new() }; FEATURES];
        for at in 0..count {
            let work = project.modes[modes[at] as usize].work as f64;
            let demands = project.uses.get(modes[at] as usize).iter().map(|used| {
                match project.resources[used.resource as usize] {
                    Resource::Pool { capacity } => used.demand as f64 / capacity.max(1) as f64,
                    Resource::Strip => used.demand as f64,
                    Resource::Machine { .. } => 1.0,
                }
            });
            let (latest, remaining) = (latest[at] as f64, remaining[at] as f64);
            let job = if jobs.of[at] == NONE { -1.0 } else { jobs.of[at].into() };
            let ratio = libm::log((remaining + 1.0) / (work + 1.0));
            let urgency = libm::log((remaining + 1.0) / (weights[at] as f64 + 0.01));
            let row = [latest, latest + remaining, urgency, job, work, demands.sum(), ratio];
            columns.iter_mut().zip(row).for_each(|(column, value)| column.push(value));
        }
        let scales = columns.each_ref().map(|column| centre_and_spread(column));
        let row = |at: usize| {
            std::array::from_fn(|it| ((columns[it][at] - scales[it].0) / scales[it].1) as f32)
        };
        let time_value = weights.iter().map(|&it| it as f64).sum::<f64>() / count as f64;
        Self { features: (0..count).map(row).collect(), slack_spread: scales[0].1, time_value }
    }

    pub fn of(&self, activity: u32, rule: &Rule) -> f64 {
        self.features[activity as usize]
            .iter()
            .zip(&rule.weights)
            .map(|(&feature, weight)| f64::from(feature) * weight)
            .sum()
    }
}

/// By quantiles, since the horizon stands in for a missing deadline.
fn centre_and_spread(values: &[f64]) -> (f64, f64) {
    let mut sample = Vec::from_iter(values.iter().copied().step_by(values.len() / 512 + 1));
    sample.sort_by(f64::total_cmp);
    let [low, middle, high] = [1, 3, 5].map(|sixths| sample[sample.len() * sixths / 6]);
    (middle, if high > low { (high - low) / 2.0 } else { 1.0 })
}
