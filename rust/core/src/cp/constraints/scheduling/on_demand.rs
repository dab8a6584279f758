//! Makes a Boolean for the order of two jobs once conflicts keep naming the two.
//!
//! The Booleans only repeat what the group's propagators enforce, so each engine has its own. They
//! are made at the root, in batches far enough apart that taking them in is a small part of the work.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::group::{Group, Sharing};
use crate::base::lock;
use crate::kernel::{Atom, Context, Outcome, Past, Propagator, Status, Subscriptions, Var};

/// An explanation that names more jobs says little about any two.
const MOST_NAMED: usize = 3;
/// A pair is wanted once this many explanations have named it.
const CLASHES: u32 = 3;
/// In one group, so that memory stays linear.
const MOST_COUNTED_PER_JOB: usize = 64;

/// What the explanations of one group's propagators have named.
#[derive(Clone)]
pub struct Clashes(Arc<Mutex<Tally>>);

struct Tally {
    /// The position of the job that each variable is a time of.
    jobs: FxHashMap<Var, u32>,
    counts: FxHashMap<[u32; 2], u32>,
    wanted: Vec<[u32; 2]>,
}

impl Tally {
    fn note(&mut self, premises: &[Atom]) {
        let mut named = Vec::new();
        for &job in premises.iter().filter_map(|atom| self.jobs.get(&atom.var())) {
            named.extend((!named.contains(&job)).then_some(job));
            if named.len() > MOST_NAMED {
                return;
            }
        }
        for (at, &a) in named.iter().enumerate() {
            for pair in named[..at].iter().map(|&b| [a.min(b), a.max(b)]) {
                let has_room = self.counts.len() < MOST_COUNTED_PER_JOB * self.jobs.len();
                if has_room || self.counts.contains_key(&pair) {
                    let count = self.counts.entry(pair).or_insert(0);
                    *count = count.saturating_add(1);
                    self.wanted.extend((*count == CLASHES).then_some(pair));
                }
            }
        }
    }
}

/// The groups that have no Booleans from the start.
#[derive(Default)]
pub struct OnDemand {
    pub(super) groups: Vec<(Group, Clashes)>,
}

impl OnDemand {
    pub(super) fn add(&mut self, group: &Group) -> Clashes {
        let others = if let Sharing::Plane { others } = &group.sharing { &others[..] } else { &[] };
        let sides = group.jobs.iter().zip(0..).chain(others.iter().zip(0..));
        let times = sides.flat_map(|(job, at)| [(job.start.var(), at), (job.end.var(), at)]);
        let jobs = times.filter(|it| it.0 != Var::ZERO).collect();
        let tally = Tally { jobs, counts: FxHashMap::default(), wanted: Vec::new() };
        self.groups.push((group.clone(), Clashes(Arc::new(Mutex::new(tally)))));
        self.groups[self.groups.len() - 1].1.clone()
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// The pairs that have come to be wanted since the last call.
    pub fn take_wanted(&self) -> impl Iterator<Item = (&Group, [usize; 2])> {
        self.groups.iter().flat_map(|(group, clashes)| {
            let wanted = std::mem::take(&mut lock(&clashes.0).wanted);
            wanted.into_iter().map(move |pair| (group, pair.map(|it| it as usize)))
        })
    }
}

/// Runs another propagator, and counts the jobs that it explains by.
pub struct Noting<P> {
    pub inner: P,
    pub clashes: Option<Clashes>,
}

impl<P: Propagator> Propagator for Noting<P> {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.inner.subscribe(subscriptions);
    }

    fn propagate(&mut self, tag: u32, cx: &mut Context) -> Outcome<Status> {
        self.inner.propagate(tag, cx)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let first = premises.len();
        self.inner.explain(payload, needed, past, premises);
        self.clashes.iter().for_each(|clashes| lock(&clashes.0).note(&premises[first..]));
    }
}
