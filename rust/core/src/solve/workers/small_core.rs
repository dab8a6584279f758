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
pub fn small_core(search: &mut Engine, until: u64) -> Result<Vec<Atom>, Event> {
    let mut core = trimmed(search.core()?, search)?;
    let mut needed = 0;
    while needed < core.len()
        && (3..=LARGEST_THINNED).contains(&core.len())
        && search.work() < until
    {
        // The rest imply that this one is false, and saying so spares the search finding it out.
        let left_out = core.remove(needed);
        if !is_soon_refuted([&[!left_out], &core[..]].concat(), search)? {
            core.insert(needed, left_out);
            needed += 1;
            continue;
        }
        let smaller = search.core()?;
        let is_used = |atom: &Atom| smaller.iter().any(|it| it.var() == atom.var());
        if !is_used(&left_out) {
            needed = core[..needed].iter().filter(|it| is_used(it)).count();
            core.retain(is_used);
        }
    }
    Ok(core)
}

fn trimmed(mut core: Vec<Atom>, search: &mut Engine) -> Result<Vec<Atom>, Event> {
    for _ in 0..TRIMS {
        let size = core.len();
        if size <= 2 {
            break;
        }
        search.return_to_root()?;
        search.assume(core.clone());
        match search.run(search.work() + TRIM_WORK * size as u64) {
            Event::Refuted => core = search.core()?,
            Event::Paused => {}
            event => return Err(event),
        }
        if core.len() == size {
            break;
        }
    }
    Ok(core)
}

fn is_soon_refuted(assumptions: Vec<Atom>, search: &mut Engine) -> Result<bool, Event> {
    search.return_to_root()?;
    let last_failure = search.stats().failures + THINNING_FAILURES;
    let last_node = search.stats().nodes + assumptions.len() as u64 + THINNING_NODES;
    search.assume(assumptions);
    while search.stats().failures < last_failure && search.stats().nodes < last_node {
        match search.run(0) {
            Event::Paused => {}
            Event::Refuted => return Ok(true),
            event => return Err(event),
        }
    }
    Ok(false)
}
