//! A block with a mixture of its rows, kept as the share of each label.

use super::beam::Beam;
use super::blocks::Block;
use super::link::Link;
use super::pace::Pace;

/// A smaller share is dropped, so that a mixture can become pure.
const LEAST_SHARE: f32 = 1e-3;
/// What breaks ties between labels, in stiffnesses.
const NOISE: f64 = 0.01;
/// What a label pays for each sweep in which it is to blame for a rule that is no link, in
/// stiffnesses; and the share of that which it is spared at each sweep, in steps.
const SURCHARGE: f64 = 0.05;
const PARDON: f32 = 0.05;

pub struct Mixture {
    pub block: Block,
    /// By label.
    shares: Vec<f32>,
    surcharges: Vec<f32>,
    /// The mean stiffness of a label's links.
    pub curvature: f64,
}

impl Mixture {
    /// It is empty until the first row is mixed in.
    pub fn new(block: Block, links: &[Link]) -> Self {
        let (uses, zeros) = (&block.uses, vec![0.0; block.costs.len()]);
        let own =
            |&(link, gain): &(u32, f32)| links[link as usize].stiffness * f64::from(gain * gain);
        let linked = (0..uses.keys()).filter(|&label| !uses.get(label).is_empty()).count();
        let curvature = uses.items().iter().map(own).sum::<f64>() / linked.max(1) as f64;
        Self { block, shares: zeros.clone(), surcharges: zeros, curvature }
    }

    /// Takes a row that is cheap at the links' prices as the block's path.
    pub fn choose_row(
        &mut self,
        links: &[Link],
        pace: Pace,
        mut noise: u32,
        costs: &mut Vec<f32>,
        beam: &mut Beam,
    ) {
        let Block { diagram, costs: own, uses, totals, path, .. } = &mut self.block;
        let (reward, loudness) =
            (pace.reward * self.curvature, NOISE * pace.stiffness / f64::from(u32::MAX));
        costs.clear();
        for (label, (&share, surcharge)) in self.shares.iter().zip(&mut self.surcharges).enumerate()
        {
            let charge = |&(link, gain): &(u32, f32)| links[link as usize].price * f64::from(gain);
            let cost = own[label] + uses.get(label).iter().map(charge).sum::<f64>();
            noise = noise.wrapping_mul(0x2c92_77b5).wrapping_add(1);
            *surcharge *= 1.0 - PARDON * pace.step;
            costs.push(
                (cost - reward * f64::from(share) + loudness * f64::from(noise)) as f32
                    + *surcharge,
            );
        }
        beam.work += 2 + own.len() / 2 + uses.items().len() / 4;
        if let Some(totals) = totals {
            beam.improve(diagram, totals, costs, pace.stiffness as f32, path);
        } else if let Some((_, best)) = costs.iter().zip(0..).min_by(|a, b| a.0.total_cmp(b.0)) {
            path[0] = best;
        }
    }

    /// Moves toward the path. Gives the shares that are left off it, and adds the work.
    pub fn mix_in(&mut self, links: &mut [Link], step: f32, work: &mut usize) -> f64 {
        let (Self { block, shares, .. }, mut doubt) = (self, 0.0);
        let mut set = |label: u32, share: &mut f32, new: f32| {
            let change = f64::from(new) - f64::from(std::mem::replace(share, new));
            let uses = block.uses.get(label as usize);
            uses.iter()
                .for_each(|&(link, gain)| links[link as usize].load += change * f64::from(gain));
            *work += 1 + uses.len() / 4;
        };
        for (labels, &taken) in block.diagram.labels.windows(2).zip(&block.path) {
            if shares[taken as usize] == 1.0 {
                continue;
            }
            let mut others = 0.0;
            for label in (labels[0]..labels[1]).filter(|&it| it != taken) {
                let share = &mut shares[label as usize];
                if *share > 0.0 {
                    let kept = *share * (1.0 - step);
                    set(label, share, if kept < LEAST_SHARE { 0.0 } else { kept });
                    others += *share;
                }
            }
            set(taken, &mut shares[taken as usize], 1.0 - others);
            doubt += f64::from(others);
        }
        doubt
    }

    /// Makes the path's label at this position dearer.
    pub fn blame(&mut self, position: usize, pace: Pace) {
        self.surcharges[self.block.path[position] as usize] += (SURCHARGE * pace.stiffness) as f32;
    }
}
