//! The moves on a critical path, each with an estimate of the longest path through what it moves.
//!
//! Within a block they are N7's (Zhang, Li, Guan and Rao, 2007): to an end, or from an end. One
//! sweep of the block gives all those estimates (Balas and Vazacopoulos, 1998). To another machine
//! a node goes where Mastrolilli and Gambardella (2000) show its best place to be.

use fastrand::Rng;

use super::graph::{Graph, HEADS, TAILS};
use crate::structure::schedule::{NO_LAG, NONE, Project, Resource};

/// Where there are set-up times, any node of a block may pass this many others.
const INNER_REACH: usize = 6;

#[derive(Clone, Copy)]
pub struct Move {
    pub node: u32,
    pub mode: u32,
    /// Its new place on the machine.
    pub index: u32,
    pub estimate: i64,
    /// What it adds to the work of all machines.
    pub extra: i64,
}

/// The first node last. Ties are broken at random.
pub fn critical_path(graph: &Graph, rng: &mut Rng, path: &mut Vec<u32>) {
    let [heads, tails] = &graph.directions;
    let mut draw = |chosen: &mut (u32, u32), node: u32| {
        chosen.1 += 1;
        chosen.0 = if chosen.1 == 1 || rng.u32(..chosen.1) == 0 { node } else { chosen.0 };
    };
    let is_critical =
        |&&it: &&u32| heads.reach[it as usize] + tails.nodes[it as usize].floor == graph.makespan;
    let mut chosen = (NONE, 0);
    graph.exits.iter().filter(is_critical).for_each(|&node| draw(&mut chosen, node));
    path.clear();
    while let (node, 1..) = std::mem::replace(&mut chosen, (NONE, 0)) {
        path.push(node);
        let start = heads.reach[node as usize] - heads.nodes[node as usize].work;
        heads
            .sources(node)
            .filter(|&(it, gap)| heads.reach[it as usize] + gap == start)
            .for_each(|it| draw(&mut chosen, it.0));
    }
}

pub fn for_each_move(
    graph: &Graph,
    project: &Project,
    path: &[u32],
    offer: &mut impl FnMut(Move),
) -> usize {
    let (nodes, mut work) = (&graph.nodes, 3 * path.len());
    let follows = |&later: &u32, &earlier: &u32| {
        graph.directions[HEADS].nodes[later as usize].neighbour == earlier
    };
    let mut seen = 0;
    for block in path.chunk_by(follows) {
        let (is_last, is_first) = (seen == 0, seen + block.len() == path.len());
        seen += block.len();
        let [last, first] = [block[0], block[block.len() - 1]].map(|it| nodes[it as usize]);
        let (lo, end) =
            (first.index + u32::from(first.is_fixed), last.index + u32::from(!last.is_fixed));
        if lo + 1 >= end {
            continue;
        }
        let block =
            Block { graph, project, machine: first.machine, lo: lo as usize, hi: end as usize - 1 };
        let has_setups = matches!(
            project.resources[first.machine as usize],
            Resource::Machine { setups: Some(_), .. }
        );
        // Nothing is gained at an end of the path, unless another node could begin sooner there.
        let is_open =
            [(is_first, HEADS, lo), (is_last, TAILS, end - 1)].map(|(is_end, way, index)| {
                let node = graph.lines[first.machine as usize][index as usize];
                !is_end || has_setups || graph.directions[way].nodes[node as usize].floor != 0
            });
        if is_open[HEADS] {
            block.leave_front::<HEADS>(0, usize::MAX, offer);
            block.to_back::<TAILS>(offer);
        }
        if is_open[TAILS] && (lo + 2 < end || !is_open[HEADS]) {
            block.leave_front::<TAILS>(0, usize::MAX, offer);
            block.to_back::<HEADS>(offer);
        }
        for step in (1..block.hi - block.lo).filter(|_| has_setups) {
            block.leave_front::<HEADS>(step, INNER_REACH, offer);
            block.leave_front::<TAILS>(step, INNER_REACH, offer);
            work += 2 * INNER_REACH;
        }
    }
    let flexible = path.iter().filter(|&&node| nodes[node as usize].is_flexible);
    work + flexible.map(|&node| to_other_machines(graph, project, node, offer)).sum::<usize>()
}

/// Places on one machine. Each method looks at it in the direction of its parameter.
struct Block<'a> {
    graph: &'a Graph,
    project: &'a Project,
    machine: u32,
    lo: usize,
    hi: usize,
}

impl Block<'_> {
    /// The place and the node so many steps in.
    #[inline(always)]
    fn at<const WAY: usize>(&self, step: usize) -> (u32, u32) {
        let index = if WAY == HEADS { self.lo + step } else { self.hi - step };
        (index as u32, self.graph.lines[self.machine as usize][index])
    }

    #[inline(always)]
    fn setup<const WAY: usize>(&self, first: u32, second: u32) -> i64 {
        let (first, second) = if WAY == HEADS { (first, second) } else { (second, first) };
        self.graph.setup(self.project, self.machine, first, second)
    }

    /// Whether no path leads from what follows the node by a link to the other.
    #[inline(always)]
    fn may_pass<const WAY: usize>(&self, node: u32, other: u32) -> bool {
        let behind = &self.graph.directions[1 - WAY];
        let linked = behind.nodes[node as usize].linked;
        let work = behind.nodes.get(linked as usize).map_or(0, |it| it.work);
        linked != other && behind.reach[linked as usize] - work < behind.reach[other as usize]
    }

    /// Moves one node ever further toward the back.
    #[inline]
    fn leave_front<const WAY: usize>(
        &self,
        first: usize,
        reach: usize,
        offer: &mut impl FnMut(Move),
    ) {
        let (ahead, behind) = (&self.graph.directions[WAY], &self.graph.directions[1 - WAY]);
        let node = self.at::<WAY>(first).1;
        let (own_head, own_tail, work) =
            (ahead.by_links(node), behind.by_links(node), ahead.nodes[node as usize].work);
        let mut previous = ahead.nodes[node as usize].neighbour;
        let (mut end, mut longest) = (ahead.reach[previous as usize], NO_LAG);
        for (index, other) in
            (first + 1..=self.hi - self.lo).take(reach).map(|step| self.at::<WAY>(step))
        {
            if !self.may_pass::<WAY>(node, other) {
                return;
            }
            end = ahead.by_links(other).max(end + self.setup::<WAY>(previous, other))
                + ahead.nodes[other as usize].work;
            (longest, previous) = (longest.max(end + behind.by_links(other)), other);
            let next = behind.nodes[other as usize].neighbour;
            let head = own_head.max(end + self.setup::<WAY>(other, node));
            let tail = own_tail.max(behind.reach[next as usize] + self.setup::<WAY>(node, next));
            offer(Move {
                node,
                mode: self.graph.nodes[node as usize].mode,
                index,
                estimate: longest.max(head + work + tail),
                extra: 0,
            });
        }
    }

    /// Moves each inner node to the back.
    #[inline]
    fn to_back<const WAY: usize>(&self, offer: &mut impl FnMut(Move)) {
        let (ahead, behind) = (&self.graph.directions[WAY], &self.graph.directions[1 - WAY]);
        let (index, last) = self.at::<WAY>(self.hi - self.lo);
        let next = behind.nodes[last as usize].neighbour;
        // From the start of the first node passed: the longest path that leaves by a link, and the
        // path to the end of the last. Then the same for paths that enter by a link.
        let (mut leaving, mut through, mut entering) = (NO_LAG, 0, [NO_LAG; 2]);
        for step in (0..self.hi - self.lo).rev() {
            let (node, passed) = (self.at::<WAY>(step).1, self.at::<WAY>(step + 1).1);
            let (work, setup) = (
                ahead.nodes[passed as usize].work,
                if passed == last { 0 } else { behind.nodes[passed as usize].setup },
            );
            (leaving, through) =
                (work + behind.by_links(passed).max(leaving + setup), through + work + setup);
            entering = [
                entering[0].max(ahead.by_links(passed) + leaving),
                entering[1].max(ahead.by_links(passed) + through),
            ];
            if passed == last || !self.may_pass::<WAY>(node, last) {
                continue;
            }
            let previous = ahead.nodes[node as usize].neighbour;
            let along = ahead.reach[previous as usize] + self.setup::<WAY>(previous, passed);
            let head = ahead
                .by_links(node)
                .max(entering[1].max(along + through) + self.setup::<WAY>(last, node));
            let tail = behind
                .by_links(node)
                .max(behind.reach[next as usize] + self.setup::<WAY>(node, next));
            let estimate =
                entering[0].max(along + leaving).max(head + ahead.nodes[node as usize].work + tail);
            offer(Move {
                node,
                mode: self.graph.nodes[node as usize].mode,
                index,
                estimate,
                extra: 0,
            });
        }
    }
}

/// Gives the work.
fn to_other_machines(
    graph: &Graph,
    project: &Project,
    node: u32,
    offer: &mut impl FnMut(Move),
) -> usize {
    let ([heads, tails], own, mut work) = (&graph.directions, graph.nodes[node as usize], 0);
    let (head, tail) = (heads.by_links(node), tails.by_links(node));
    let [previous, next] = [heads, tails].map(|it| it.nodes[node as usize].neighbour);
    let left = heads.reach[previous as usize]
        + graph.setup(project, own.machine, previous, next)
        + tails.reach[next as usize];
    for number in project
        .allowed_modes(own.activity)
        .filter(|&it| project.modes[it as usize].machine != own.machine)
    {
        let mode = &project.modes[number as usize];
        let line = &graph.lines[mode.machine as usize];
        let is_fixed = |node: Option<&u32>, way: usize| {
            node.is_some_and(|&it| {
                graph.nodes[it as usize].is_fixed
                    && graph.directions[way].nodes[it as usize].floor > NO_LAG / 2
            })
        };
        let (lo, hi) = (
            usize::from(is_fixed(line.first(), HEADS)),
            line.len() - usize::from(is_fixed(line.last(), TAILS)),
        );
        let early = line.partition_point(|&it| heads.reach[it as usize] <= head);
        let late = line.partition_point(|&it| tails.reach[it as usize] > tail);
        let estimate = |index: usize| {
            let [before, after] = [index.wrapping_sub(1), index]
                .map(|it| line.get(it).map(|&it| (it as usize, graph.nodes[it as usize].kind)));
            let head = before.map_or(head, |(it, kind)| {
                head.max(heads.reach[it] + project.setup(mode.machine, kind, mode.kind))
            });
            let tail = after.map_or(tail, |(it, kind)| {
                tail.max(tails.reach[it] + project.setup(mode.machine, mode.kind, kind))
            });
            (head.max(mode.release) + mode.work + tail, index)
        };
        let places = early.min(late).clamp(lo, hi.max(lo))..=early.max(late).clamp(lo, hi.max(lo));
        work += 4 + places.clone().count() / 2;
        let (estimate, index) = places.map(estimate).min().expect("there is a place");
        let extra = mode.work - heads.nodes[node as usize].work;
        offer(Move {
            node,
            mode: number,
            index: index as u32,
            estimate: estimate.max(left),
            extra,
        });
    }
    work
}
