//! Bounds an objective that comes after the jobs, such as a makespan, once at the root.
//!
//! Any jobs on one resource take at least their energy over its capacity, after the least of their
//! heads and before the least of their tails (Carlier, 1982). A tail is the longest path to the
//! objective among the differences. Machines that are alternatives for some task also count as one
//! resource. It takes O(n log n) in all.

use super::Job;
use super::group::{Group, Sharing};
use super::schedule::Lag;
use crate::base::{Grouped, Technique};
use crate::cp::compile::{Comparison, Compiler, Lowered, Test};
use crate::kernel::{Atom, Domains, View};
use crate::model::VALUE_LIMIT;

/// Without cycles one pass finds the longest paths, and any path will do.
const PASSES: usize = 3;

#[derive(Clone, Copy)]
struct Load {
    head: i64,
    energy: i128,
    tail: i64,
}

/// The greatest head + energy / capacity + tail over all sets of the loads.
fn least_end(mut loads: Vec<Load>, capacity: i64) -> Option<i128> {
    loads.sort_unstable_by_key(|load| load.head);
    let mut longest_first = Vec::from_iter(0..loads.len());
    longest_first.sort_unstable_by_key(|&at| -loads[at].tail);
    // A tree of the energy, and of the most that is due by the end, of the loads so far.
    let (first_leaf, capacity) = (loads.len().next_power_of_two(), i128::from(capacity));
    let mut tree = vec![(0i128, i128::MIN); 2 * first_leaf];
    let add = |at: usize| {
        let (Load { head, energy, tail }, mut node) = (loads[at], first_leaf + at);
        tree[node] = (energy, i128::from(head) * capacity + energy);
        while node > 1 {
            node /= 2;
            let (left, right) = (tree[2 * node], tree[2 * node + 1]);
            let through_left = if left.0 > 0 { left.1.saturating_add(right.0) } else { i128::MIN };
            tree[node] = (left.0.saturating_add(right.0), right.1.max(through_left));
        }
        (-(-tree[1].1).div_euclid(capacity)).saturating_add(tail.into())
    };
    longest_first.into_iter().map(add).max()
}

/// By signed variable: how far at least the objective lies beyond it.
struct Tails(Vec<Option<i64>>);

impl Tails {
    fn new(objective: View, lags: &[Lag], domains: &Domains) -> Self {
        let edges = lags.iter().map(|&(from, gap, to)| (to.index(), (from.index(), gap)));
        let (edges, root) =
            (Grouped::new(2 * domains.var_count(), edges), objective.signed.index());
        let (mut is_seen, mut order) = (vec![false; edges.keys()], Vec::new());
        let mut path = vec![(root, edges.get(root).iter())];
        is_seen[root] = true;
        while let Some((node, earlier)) = path.last_mut() {
            match earlier.find(|edge| !std::mem::replace(&mut is_seen[edge.0], true)) {
                Some(&(from, _)) => path.push((from, edges.get(from).iter())),
                None => {
                    order.push(*node);
                    path.pop();
                }
            }
        }
        let mut tails = vec![None; edges.keys()];
        tails[root] = Some(objective.offset);
        for &node in (0..PASSES).flat_map(|_| order.iter().rev()) {
            for &(from, gap) in edges.get(node) {
                let through = tails[node].map(|tail: i64| tail.saturating_add(gap));
                tails[from] = tails[from].max(through.filter(|it| it.abs_diff(0) < 1 << 62));
            }
        }
        Self(tails)
    }

    /// That of a job which surely runs for this long, with this demand.
    fn load(&self, job: Job, length: i64, demand: i64, domains: &Domains) -> Option<Load> {
        let beyond = |view: View| self.0[view.signed.index()]?.checked_sub(view.offset);
        let after_end = beyond(job.end).filter(|_| domains.is_true(job.present));
        let tail = beyond(job.start).and_then(|it| it.checked_sub(length)).max(after_end)?;
        let energy = i128::from(length) * i128::from(demand);
        (length > 0 && demand > 0).then_some(Load { head: domains.min(job.start), energy, tail })
    }
}

/// The first of the machines that this one is pooled with.
fn pool_of(pools: &mut [usize], mut machine: usize) -> usize {
    while pools[machine] != machine {
        pools[machine] = pools[pools[machine]];
        machine = pools[machine];
    }
    machine
}

impl Compiler<'_> {
    /// For a comparison that holds: takes the narrowest of three terms for a duration.
    pub fn note_lags(&mut self, Comparison { terms, test, total }: &Comparison) {
        let [a, b, c] = &terms[..] else { return };
        if *test == Test::NotEqual || terms.iter().any(|term| term.weight != 1) {
            return;
        }
        let (cx, mut all, total) = (&self.kernel.cx, [a, b, c].map(|it| it.signed), *total as i64);
        all.sort_by_key(|&it| cx.upper(it) - cx.lower(it));
        let mirrored = (*test == Test::Equal).then(|| (all.map(|it| -it), -total));
        for ([duration, x, y], total) in [(all, total)].into_iter().chain(mirrored) {
            let gap = cx.lower(duration) - total;
            self.schedule.lags.extend([(x, gap, -y), (y, gap, -x)]);
        }
    }

    /// The objective is to be minimised.
    pub fn bound_by_loads(&mut self, objective: View) -> Lowered {
        if self.schedule.groups.is_empty() {
            return Ok(());
        }
        self.kernel.propagate()?;
        let mut lags = std::mem::take(&mut self.schedule.lags);
        let plain = self.differences.iter().filter(|it| it.condition == Atom::TRUE);
        lags.extend(plain.flat_map(|it| [(it.from, it.gap, it.to), (-it.to, it.gap, -it.from)]));
        self.spend(8 * (lags.len() + self.kernel.cx.var_count()))?;
        let (tails, groups) = (
            Tails::new(objective, &lags, &self.kernel.cx),
            std::mem::take(&mut self.schedule.groups),
        );
        let (mut bound, mut on_machines) = (None, Vec::new());
        for group in &groups {
            self.spend(64 * group.jobs.len())?;
            let cx = &self.kernel.cx;
            on_machines.push(Vec::new());
            for resource in group.resources(cx).iter().filter(|it| cx.max(it.capacity) > 0) {
                let present = resource.users.iter().filter(|it| cx.is_true(it.0.present));
                let load = |&(job, demand): &(Job, View)| {
                    tails.load(job, cx.min(job.duration), cx.min(demand), cx)
                };
                let loads = Vec::from_iter(present.filter_map(load));
                on_machines.last_mut().expect("it was just pushed").clone_from(&loads);
                bound = bound.max(least_end(loads, cx.max(resource.capacity)));
            }
        }
        bound = bound.max(self.bound_by_pools(&groups, on_machines, &tails));
        if let Some(bound) = bound.filter(|&bound| bound > self.bounds(objective).0.into()) {
            self.kernel.cx.budget.fire(Technique::LoadBound);
            self.unnoted_clause([objective.at_least(bound.min((VALUE_LIMIT + 1).into()) as i64)]);
        }
        self.spend(64 * self.schedule.alternatives.len())
    }

    /// `loads` are those that each machine is sure to have.
    fn bound_by_pools(
        &self,
        groups: &[Group],
        mut loads: Vec<Vec<Load>>,
        tails: &Tails,
    ) -> Option<i128> {
        let (cx, mut pools) = (&self.kernel.cx, Vec::from_iter(0..groups.len()));
        let is_machine =
            |&(at, _): &(usize, usize)| matches!(groups[at].sharing, Sharing::Machine { .. });
        for alternative in self.schedule.alternatives.iter().filter(|it| it.iter().all(is_machine))
        {
            let jobs = alternative.iter().map(|&(at, position)| groups[at].jobs[position]);
            // One that has become present is among its machine's loads.
            if jobs.clone().any(|job| cx.is_true(job.present)) {
                continue;
            }
            let pool = pool_of(&mut pools, alternative[0].0);
            for &(at, _) in alternative {
                let other = pool_of(&mut pools, at);
                pools[other] = pool;
            }
            let shortest = jobs.min_by_key(|job| cx.min(job.duration))?;
            loads[pool].extend(tails.load(shortest, cx.min(shortest.duration), 1, cx));
        }
        let mut machines =
            Vec::from_iter((0..groups.len()).map(|at| (pool_of(&mut pools, at), at)));
        machines.sort_unstable();
        let pooled = machines.chunk_by(|a, b| a.0 == b.0).filter(|pool| pool.len() > 1);
        let all_loads =
            |pool: &[(usize, usize)]| pool.iter().flat_map(|it| &loads[it.1]).copied().collect();
        pooled.filter_map(|pool| least_end(all_loads(pool), pool.len() as i64)).max()
    }
}
