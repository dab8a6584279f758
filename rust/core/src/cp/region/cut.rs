//! Cuts what a paused search has left into regions (after Régin, Rezgui and Malapert, 2013).
//!
//! It goes breadth first, halves the domain of the variable that the search would decide, and
//! drops the halves that propagation refutes. The search's own branches would be too uneven.

use std::collections::VecDeque;
use std::time::Instant;

use super::Region;

use crate::base::Stopped;
use crate::cp::search::engine::{Engine, Event};
use crate::kernel::Atom;

/// Where most halves fail, cutting would turn into a search. It halves this often for each region.
const MOST_HALVINGS: usize = 4;

pub struct Cutting {
    pub region: Region,
    /// No solution in it costs less, unless it is no better than the best so far.
    pub bound: Option<i64>,
    /// Those with the same number agree on all that is enumerated, so they have one solution to
    /// list among them, or none.
    pub group: Option<usize>,
}

#[derive(Clone, Default)]
struct Cube {
    atoms: Vec<Atom>,
    /// For each atom, whether the search would have come to it second.
    turns: Vec<bool>,
    bound: Option<i64>,
    group: Option<usize>,
    /// The atom to halve it by, and whether that tells solutions apart.
    halving: Option<(Atom, bool)>,
}

/// About `ways` regions, each smaller than the search's own, in the order in which it would have
/// come to them. Past `due` it makes do with fewer. The search cannot go on.
pub fn cut(engine: &mut Engine, ways: usize, due: Instant) -> Result<Vec<Cutting>, Stopped> {
    match engine.return_to_root() {
        Ok(()) => {}
        Err(Event::Stopped) => return Err(Stopped),
        Err(_) => return Ok(Vec::new()),
    }
    engine.assume(Vec::new());
    engine.first_recipe.map_or(Ok(()), |recipe| engine.adopt(recipe))?;
    let journal = engine.journal.take().expect("it has entered a region");
    let var_count = journal.var_count;
    let mut open = VecDeque::from_iter(examine(Cube::default(), var_count, engine)?);
    let mut cubes = Vec::new();
    for number in 0..MOST_HALVINGS * ways.max(1) {
        if number > 0 && (open.len() + cubes.len() >= ways || Instant::now() >= due) {
            break;
        }
        let Some(mut cube) = open.pop_front() else { break };
        let Some((atom, is_projected)) = cube.halving else {
            if number == 0 {
                // What fixed the variables may not be handed on, and the region must shrink.
                let cx = &engine.kernel.cx;
                cube.atoms =
                    cx.vars().take(var_count).map(|it| it.equal(cx.bounds(it).0)).collect();
            }
            cubes.push(cube);
            continue;
        };
        cube.group = cube.group.or((!is_projected).then_some(number));
        for (atom, is_second) in [(atom, false), (!atom, true)] {
            let mut half = cube.clone();
            half.atoms.push(atom);
            half.turns.push(is_second);
            open.extend(examine(half, var_count, engine)?);
        }
    }
    cubes.extend(open);
    cubes.sort_by(|a, b| a.turns.cmp(&b.turns));
    let (left, objective) = (journal.into_region(), engine.minimum.as_ref());
    let objective = objective.map(|it| it.view).filter(|it| it.var().index() < var_count);
    let cutting = |Cube { mut atoms, bound, group, .. }| {
        atoms.extend(objective.zip(bound).map(|(view, bound)| view.at_least(bound)));
        Cutting { region: left.under(&atoms), bound, group }
    };
    Ok(cubes.into_iter().map(cutting).collect())
}

/// Propagates the cube, and finds its bound and how to halve it. `None` if it fails.
fn examine(mut cube: Cube, var_count: usize, engine: &mut Engine) -> Result<Option<Cube>, Stopped> {
    if !cube.atoms.is_empty() && !engine.attempt(&cube.atoms)? {
        return Ok(None);
    }
    let cx = &mut engine.kernel.cx;
    cube.bound = engine.minimum.as_ref().map(|minimum| cx.min(minimum.view));
    cube.halving = engine.brancher.pick(&engine.strategy, cx).and_then(|decision| {
        let var = Some(decision.atom.var()).filter(|var| var.index() < var_count);
        let var = var.or_else(|| cx.vars().take(var_count).find(|&var| !cx.is_fixed(var)))?;
        let (lo, hi) = cx.bounds(var);
        let low = var.view().at_most(lo + (hi - lo) / 2);
        let is_low_first = decision.atom.holds_for(lo) || decision.atom.implies(low);
        Some((if is_low_first { low } else { !low }, decision.is_projected))
    });
    engine.backtrack(0);
    engine.brancher.on_restart();
    Ok(Some(cube))
}
