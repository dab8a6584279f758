//! Shrinks a core by brief searches. A smaller one gives a tighter term.

use crate::cp::search::engine::{Engine, Event};
use crate::kernel::Atom;

/// How often to ask again for the whole core, and the work of that for each of its members.
const TRIMS: usize = 3;
const TRIM_WORK: u64 = 1 << 10;
/// Up to this size each member is left out in turn, for a few failures and a few decisions.
const LARGEST_THINNED: usize = 100;
const THINNING_FAILURES: u64 = 5;
const THINNING_NODES: u64 = 20;

/// After [`Event::Refuted`], for assumptions on distinct variables. It makes haste once the work
/// count passes `until`. The error is whatever else came up on the way, such as a solution.
pub fn small_core(engine: &mut Engine, until: u64) -> Result<Vec<Atom>, Event> {
    let mut core = trimmed(engine.core()?, engine)?;
    let mut needed = 0;
    while needed < core.len()
        && (3..=LARGEST_THINNED).contains(&core.len())
        && engine.work() < until
    {
        // The rest imply that this one is false, and saying so spares the search finding it out.
        let left_out = core.remove(needed);
        if !is_soon_refuted([&[!left_out], &core[..]].concat(), engine)? {
            core.insert(needed, left_out);
            needed += 1;
            continue;
        }
        let smaller = engine.core()?;
        let is_used = |atom: &Atom| smaller.iter().any(|it| it.var() == atom.var());
        if !is_used(&left_out) {
            needed = core[..needed].iter().filter(|it| is_used(it)).count();
            core.retain(is_used);
        }
    }
    Ok(core)
}

fn trimmed(mut core: Vec<Atom>, engine: &mut Engine) -> Result<Vec<Atom>, Event> {
    for _ in 0..TRIMS {
        let size = core.len();
        if size <= 2 {
            break;
        }
        engine.return_to_root()?;
        engine.assume(core.clone());
        match engine.run(engine.work() + TRIM_WORK * size as u64) {
            Event::Refuted => core = engine.core()?,
            Event::Paused => {}
            event => return Err(event),
        }
        if core.len() == size {
            break;
        }
    }
    Ok(core)
}

fn is_soon_refuted(assumptions: Vec<Atom>, engine: &mut Engine) -> Result<bool, Event> {
    engine.return_to_root()?;
    let last_failure = engine.stats().failures + THINNING_FAILURES;
    let last_node = engine.stats().nodes + assumptions.len() as u64 + THINNING_NODES;
    engine.assume(assumptions);
    while engine.stats().failures < last_failure && engine.stats().nodes < last_node {
        match engine.run(0) {
            Event::Paused => {}
            Event::Refuted => return Ok(true),
            event => return Err(event),
        }
    }
    Ok(false)
}
