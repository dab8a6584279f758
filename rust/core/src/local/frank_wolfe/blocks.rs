//! Takes a landscape apart. A block is a row with rules, or else one decision. A sum is a cost of
//! the labels, a total of one block, or a link.

use super::beam::{LANES, Total, Totals};
use super::link::Link;
use super::sums::{Sum, Use, origins, sums};
use crate::base::{Grouped, Stopped};
use crate::local::moves::{Diagram, Mover};

/// A total is added up in single precision.
const WIDEST_TOTAL: i64 = 1 << 22;

pub struct Block {
    pub diagram: Diagram,
    /// By label. The cost is infinite if a hard constraint rules the label out.
    pub costs: Vec<f64>,
    pub uses: Grouped<(u32, f32)>,
    /// The links that any label uses.
    pub links: Vec<u32>,
    pub totals: Option<Box<Totals>>,
    /// By position, the label of its latest row.
    pub path: Vec<u32>,
}

pub struct Blocks {
    pub blocks: Vec<Block>,
    pub links: Vec<Link>,
    /// By source, whether the blocks and links account for an invariant.
    pub is_seen: Vec<bool>,
}

/// The present row if that is valid, and otherwise one that follows it where it can.
fn nearest_path(diagram: &Diagram, values: &[i64]) -> Vec<u32> {
    let mut state = 0;
    let step = |&member: &u32| {
        let arcs = diagram.arcs.get(state);
        let same =
            arcs.iter().find(|it| diagram.values[it.label as usize] == values[member as usize]);
        let arc = same.unwrap_or(&arcs[0]);
        state = arc.to as usize;
        arc.label
    };
    diagram.members.iter().map(step).collect()
}

/// The share of a sum's span that is allowed.
fn looseness(Sum { span, curve, .. }: &Sum) -> f64 {
    (curve.allowed.1 - curve.allowed.0 + 1) as f64 / (span.1 - span.0 + 1) as f64
}

impl Blocks {
    /// `None` if a decision has too many values, or a sum is too wide.
    pub fn new(mover: &mut Mover) -> Result<Option<Self>, Stopped> {
        let Some(diagrams) = mover.rows.partition(&mut mover.walker)? else { return Ok(None) };
        let network = &mut mover.walker.network;
        let paths: Vec<_> = diagrams.iter().map(|it| nearest_path(it, &network.values)).collect();
        diagrams.iter().zip(&paths).for_each(|(diagram, path)| diagram.set(0, path, network));
        network.change();
        network.commit();
        let origins = origins(&diagrams, network);
        let Some(mut sums) = sums(&diagrams, &paths, &origins, &mut mover.walker)? else {
            return Ok(None);
        };
        sums.sort_by(|a, b| looseness(a).total_cmp(&looseness(b)));

        let block = |(diagram, path): (Diagram, _)| Block {
            costs: vec![0.0; diagram.values.len()],
            uses: Grouped::default(),
            links: Vec::new(),
            totals: None,
            diagram,
            path,
        };
        let blocks: Vec<Block> = diagrams.into_iter().zip(paths).map(block).collect();
        let (mut totals, mut uses) =
            (vec![Vec::new(); blocks.len()], vec![Vec::new(); blocks.len()]);
        let mut all = Self {
            blocks,
            links: Vec::new(),
            is_seen: origins.iter().map(Option::is_some).collect(),
        };
        for mut sum in sums {
            mover.walker.budget.spend(16 + 8 * sum.uses.len())?;
            let owner = sum.uses[0].block as usize;
            if sum.uses.iter().all(|it| it.block as usize == owner) {
                all.blocks[owner].take_limits(&mut sum, &mut totals[owner]);
            }
            all.take_costs(sum, &mut uses);
        }
        for ((block, totals), uses) in all.blocks.iter_mut().zip(totals).zip(uses) {
            mover.walker.budget.spend(16 + 4 * (uses.len() + block.diagram.arcs.items().len()))?;
            block.uses = Grouped::new(block.costs.len(), uses.into_iter());
            block.totals = (block.path.len() > 1)
                .then(|| Totals::new(&block.diagram, &block.costs, &totals).into());
        }
        Ok(Some(all))
    }

    /// `uses` are by block, each with its label.
    fn take_costs(&mut self, mut sum: Sum, uses: &mut [Vec<(usize, (u32, f32))>]) {
        sum.curve.wall_in(sum.span);
        let (link, is_straight) = (self.links.len() as u32, sum.curve.bends.is_empty());
        for &Use { block: number, label, gain, .. } in &sum.uses {
            let block = &mut self.blocks[number as usize];
            if is_straight {
                block.costs[label as usize] += sum.curve.slope * gain as f64;
            } else {
                uses[number as usize].push((label as usize, (link, gain as f32)));
                block.links.extend((block.links.last() != Some(&link)).then_some(link));
            }
        }
        if !is_straight {
            let squares: f64 = sum.uses.iter().map(|it| (it.gain as f64).powi(2)).sum();
            self.links.push(Link::new(sum.curve, sum.uses.len() as f64 / squares));
        }
    }
}

impl Block {
    /// Narrows a sum of its own to what is allowed, if each of its rows can be made to keep that.
    fn take_limits(&mut self, sum: &mut Sum, totals: &mut Vec<Total>) {
        let ((lo, hi), allowed) = (sum.span, sum.curve.allowed);
        if allowed == (0, 0) && sum.uses.iter().all(|it| it.gain > 0) {
            sum.uses.iter().for_each(|it| self.costs[it.label as usize] = f64::INFINITY);
        } else if allowed != sum.span
            && self.path.len() > 1
            && totals.len() < LANES
            && hi.max(-lo) < WIDEST_TOTAL
        {
            let gains = sum.uses.iter().map(|it| (it.label, it.gain as f32)).collect();
            let limit = |own, end, open| if own == end { open } else { own as f32 };
            let (least, most) = (limit(allowed.0, lo, f32::MIN), limit(allowed.1, hi, f32::MAX));
            totals.push(Total { gains, least, most });
        } else {
            return;
        }
        sum.span = allowed;
    }
}
