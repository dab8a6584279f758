//! The curves, the blocks and the beam against plain enumeration.

use fastrand::Rng;

use super::beam::Beam;
use super::blocks::{Block, Blocks};
use super::curve::Curve;
use super::link::Link;
use crate::base::Budget;
use crate::local::Landscape;
use crate::structure::{Reach, Structure};
use crate::tests::{for_all, plans};

#[test]
fn a_curve_has_the_bends_and_limits_of_a_convex_function() {
    for_all(300, |draw| {
        let (least, most) = (draw.between(-900, -300), draw.between(300, 900));
        let hinges = draw.many(0, 4, |draw| (draw.between(-299, 299), draw.between(1, 50)));
        let cost =
            |at: i64| hinges.iter().map(|it| it.1 * (at - it.0).max(0)).sum::<i64>() - 7 * at;
        let violation = |at: i64| (least - at).max(at - most).max(0);
        let mut curve =
            Curve::new((-1000, 1000), |at| [violation(at), cost(at)].map(|it| it as f64));
        assert_eq!(curve.allowed, (least, most));
        curve.wall_in((-1000, 1000));
        let mut link = Link::new(curve, 1.0);
        for at in least..most {
            link.load = at as f64 + 0.5;
            link.reprice(1e6);
            assert_eq!(link.price, (cost(at + 1) - cost(at)) as f64);
        }
        for (load, price) in [(least - 2, -2e6), (most + 1, 1e6)] {
            link.load = load as f64;
            link.reprice(1e6);
            assert_eq!(link.price, price);
        }
    });
}

/// The least cost of a row from this state on, by its number of rests.
fn cheapest(block: &Block, costs: &[f32], state: usize, known: &mut Vec<Vec<f32>>) -> Vec<f32> {
    if known[state].is_empty() {
        let mut least = vec![f32::INFINITY; block.path.len() + 2];
        for arc in block.diagram.arcs.get(state) {
            let rests = usize::from(block.diagram.values[arc.label as usize] == 0);
            let onward = cheapest(block, costs, arc.to as usize, known);
            for (own, cost) in least[rests..].iter_mut().zip(onward) {
                *own = own.min(cost + costs[arc.label as usize]);
            }
        }
        known[state] = least;
    }
    known[state].clone()
}

#[test]
fn the_beam_finds_the_cheapest_row_with_enough_rests() {
    let (rng, budget) = (&mut Rng::with_seed(0), &mut Budget::default());
    let structure = Structure::new(plans::roster(rng).model, Reach::All, budget).unwrap();
    let mut landscape = Landscape::new(structure.into(), 0, budget).unwrap();
    landscape.start(&[], budget).unwrap();
    assert!(landscape.is_mostly_rows(budget).unwrap());
    let Blocks { blocks, links, is_seen } = Blocks::new(&mut landscape.mover).unwrap().unwrap();
    let network = &mut landscape.mover.walker.network;
    assert_eq!(blocks.len(), 12);
    assert!(links.len() > 35 && network.hard.iter().all(|&it| is_seen[it as usize]));
    let mut beam = Beam::default();
    for mut block in blocks {
        // Resting is dear, so the limit binds.
        let cost = |&value: &i64| (rng.i32(0..8) + if value == 0 { 9 } else { 0 }) as f32;
        let costs: Vec<f32> = block.diagram.values.iter().map(cost).collect();
        for _ in 0..30 {
            let totals = block.totals.as_mut().unwrap();
            beam.improve(&block.diagram, totals, &costs, 5.0, &mut block.path);
        }
        block.diagram.set(0, &block.path, network);
        network.change();
        network.commit();
        let mut known = vec![Vec::new(); block.diagram.arcs.keys()];
        known.push(vec![0.0]);
        let labels = block.path.iter().map(|&it| it as usize);
        let rests = labels.clone().filter(|&it| block.diagram.values[it] == 0).count();
        let least =
            cheapest(&block, &costs, 0, &mut known)[rests..].iter().copied().reduce(f32::min);
        assert_eq!(Some(labels.map(|it| costs[it]).sum()), least);
    }
    assert_eq!(network.violation, 0);
}
