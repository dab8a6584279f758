//! All of a model's `condition → ±x + gap <= ±y`, as one graph.
//!
//! Bounds consistent on each. Lower bounds spread along the edges as in Bellman-Ford, at a step
//! per edge of each variable that moves. A bound that keeps coming round reveals a positive cycle
//! among the edges that last pushed, which fails at once (Cherkassky and Goldberg, 1999).

use crate::base::Grouped;
use crate::kernel::{
    Atom, Context, Domains, Fact, Inequality, Origin, Outcome, Past, Priority, Propagator, Signed,
    Status, Subscriptions, bits,
};

/// The length of a chain of pushes at which to look for a cycle first; then at each doubling.
const FIRST_CYCLE_CHECK: u32 = 8;

/// What a payload's last two bits mean. The rest is an edge's position.
const PUSH: u32 = 0;
const REFUTE: u32 = 1;
const CYCLE: u32 = 2;

#[derive(Clone, Copy, Debug)]
pub struct Difference {
    /// Must be a bound.
    pub condition: Atom,
    pub from: Signed,
    pub gap: i64,
    pub to: Signed,
    pub origin: Origin,
}

impl Difference {
    /// Whether the source's bound pushes the target or refutes the condition. It has no branch,
    /// since most edges do nothing and it is hard to predict which.
    #[inline(always)]
    fn would_act(&self, source: i64, domains: &Domains) -> bool {
        let Fact::AtLeast(guard, least) = self.condition.fact() else { unreachable!() };
        let (is_on, is_off) = (domains.lower(guard) >= least, domains.upper(guard) < least);
        let bound = source + self.gap;
        (is_on & (bound > domains.lower(self.to))) | (!is_off & (bound > domains.upper(self.to)))
    }
}

/// The last push on a signed variable. It is not undone, so it is only a hint.
#[derive(Clone, Copy, Default)]
struct Push {
    bound: i64,
    edge: u32,
    /// The number of pushes in a row that led here; zero if there was none.
    chain: u32,
}

pub struct Differences {
    /// Each constraint twice: for its lower bounds, and mirrored for its upper bounds.
    edges: Grouped<Difference>,
    /// The edges of each distinct condition.
    guarded: Grouped<u32>,
    pushes: Vec<Push>,
    /// The edges of the cycle that has just failed.
    cycle: Vec<u32>,
}

impl Differences {
    pub fn new(differences: &[Difference], var_count: usize) -> Self {
        let mirrored =
            |&edge: &Difference| [edge, Difference { from: -edge.to, to: -edge.from, ..edge }];
        let edges = differences.iter().flat_map(mirrored).map(|edge| (edge.from.index(), edge));
        let edges = Grouped::new(2 * var_count, edges);

        let condition = |position: &u32| edges.items()[*position as usize].condition;
        let mut guarded: Vec<u32> = (0..edges.items().len() as u32).collect();
        guarded.retain(|position| condition(position) != Atom::TRUE);
        guarded.sort_by_key(condition);
        let groups = guarded.chunk_by(|a, b| condition(a) == condition(b));
        let pairs = groups
            .clone()
            .enumerate()
            .flat_map(|(key, group)| group.iter().map(move |&edge| (key, edge)));
        let guarded = Grouped::new(groups.count(), pairs);
        Self { edges, guarded, pushes: vec![Push::default(); 2 * var_count], cycle: Vec::new() }
    }

    /// Sources before their targets, so that the first pass along a chain is also the last.
    fn topological_order(&self) -> Vec<usize> {
        let mut is_seen = vec![false; self.edges.keys()];
        let (mut order, mut path) = (Vec::new(), Vec::new());
        for root in (0..self.edges.keys()).rev() {
            if !std::mem::replace(&mut is_seen[root], true) {
                path.push((root, self.edges.get(root).iter()));
            }
            while let Some((node, edges)) = path.last_mut() {
                match edges.find(|edge| edge.condition == Atom::TRUE && !is_seen[edge.to.index()]) {
                    Some(edge) => {
                        is_seen[edge.to.index()] = true;
                        path.push((edge.to.index(), self.edges.get(edge.to.index()).iter()));
                    }
                    None => {
                        order.push(*node);
                        path.pop();
                    }
                }
            }
        }
        order.reverse();
        order
    }

    /// Acts on an edge whose source asks for this bound on its target.
    #[inline]
    fn relax(&mut self, position: usize, bound: i64, cx: &mut Context) -> Outcome {
        let Difference { condition, from, to, .. } = self.edges.items()[position];
        if !cx.is_true(condition) {
            if bound > cx.upper(to) {
                let reason = cx.reason((position as u32) << 2 | REFUTE);
                cx.post(!condition, reason)?;
            }
            return Ok(());
        }
        let reason = cx.reason((position as u32) << 2 | PUSH);
        if bound <= cx.lower(to) {
            return Ok(());
        }
        cx.set_lower(to, bound, reason)?;
        let source = self.pushes[from.index()];
        let chain = if source.bound == cx.lower(from) { source.chain.wrapping_add(1) } else { 1 };
        self.pushes[to.index()] = Push { bound: cx.lower(to), edge: position as u32, chain };
        if chain >= FIRST_CYCLE_CHECK && chain.is_power_of_two() {
            self.check_for_cycle(to, chain, cx)?;
        }
        Ok(())
    }

    /// Follows the pushes back from `start`, with Brent's method, and fails on a positive cycle.
    #[cold]
    fn check_for_cycle(&mut self, start: Signed, steps: u32, cx: &mut Context) -> Outcome {
        let (mut node, mut anchor, mut gain) = (start, start, 0i128);
        self.cycle.clear();
        for step in 1..=steps {
            let push = self.pushes[node.index()];
            let edge = self.edges.items()[push.edge as usize];
            if push.chain == 0 || push.bound != cx.lower(node) || !cx.is_true(edge.condition) {
                break;
            }
            cx.budget.charge(1);
            self.cycle.push(push.edge);
            (node, gain) = (edge.from, gain + i128::from(edge.gap));
            if node == anchor && gain > 0 {
                let reason = cx.reason(push.edge << 2 | CYCLE);
                return Err(cx.fail(reason));
            }
            if step.is_power_of_two() {
                (anchor, gain) = (node, 0);
                self.cycle.clear();
            }
        }
        Ok(())
    }
}

impl Propagator for Differences {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for node in self.topological_order() {
            if !self.edges.get(node).is_empty() {
                subscriptions
                    .demon(node as u32, Priority::Immediate)
                    .on_lower(Signed::from_index(node));
            }
        }
        for group in 0..self.guarded.keys() {
            let condition = self.edges.items()[self.guarded.get(group)[0] as usize].condition;
            let tag = (self.edges.keys() + group) as u32;
            subscriptions.demon(tag, Priority::Immediate).on_true(condition);
        }
    }

    fn propagate(&mut self, tag: u32, cx: &mut Context) -> Outcome<Status> {
        if let Some(group) = (tag as usize).checked_sub(self.edges.keys()) {
            for index in self.guarded.span(group) {
                let position = self.guarded.items()[index] as usize;
                let edge = &self.edges.items()[position];
                if edge.would_act(cx.lower(edge.from), cx) {
                    self.relax(position, cx.lower(edge.from) + edge.gap, cx)?;
                }
            }
        } else {
            let (lower, span) =
                (cx.lower(Signed::from_index(tag as usize)), self.edges.span(tag as usize));
            cx.budget.charge(span.len());
            for first in span.clone().step_by(64) {
                let edges = &self.edges.items()[first..span.end.min(first + 64)];
                let acting = edges.iter().enumerate().fold(0, |acting, (at, edge)| {
                    acting | u64::from(edge.would_act(lower, cx)) << at
                });
                for at in bits::ones(acting) {
                    self.relax(first + at, lower + self.edges.items()[first + at].gap, cx)?;
                }
            }
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let Difference { condition, from, gap, to, .. } = self.edges.items()[payload as usize >> 2];
        match payload & 3 {
            PUSH => premises.extend([condition, from.at_least(to.view().bound_in(needed) - gap)]),
            REFUTE => {
                let upper = past.max(to.view());
                premises.extend([to.view().at_most(upper), from.at_least(upper + 1 - gap)]);
            }
            _ => premises
                .extend(self.cycle.iter().map(|&edge| self.edges.items()[edge as usize].condition)),
        }
    }

    fn inequalities(&self, tag: u32, domains: &Domains, system: &mut Vec<Inequality>) {
        if (tag as usize) < self.edges.keys() {
            let active =
                self.edges.get(tag as usize).iter().filter(|edge| domains.is_true(edge.condition));
            system.extend(active.map(|edge| {
                Inequality::new(edge.condition, [(1, edge.from), (-1, edge.to)], (-edge.gap).into())
            }));
        }
    }

    fn origin(&self, payload: u32) -> Option<Origin> {
        Some(self.edges.items()[payload as usize >> 2].origin)
    }
}
