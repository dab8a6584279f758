//! Adjacent string removal (Christiaens and Vanden Berghe, 2020): a string of stops from each of a
//! few routes that pass near one stop.

use super::plan::{NOWHERE, Plan, Spot};
use crate::base::Grouped;
use crate::structure::routes::{Fleet, NO_BUNDLE};

const MEAN_REMOVED: f64 = 10.0;
const LONGEST_STRING: f64 = 10.0;
/// The chance that a gap in a string grows by one more stop.
const WIDENING: f64 = 0.9;

/// Lists the stops that it has taken off, and absent ones nearby. Of a bundle it lists the first.
pub fn remove_strings(
    plan: &mut Plan,
    fleet: &Fleet,
    adjacent: &Grouped<u32>,
    seed: u32,
    removed: &mut Vec<u32>,
) {
    let used = plan.routes.iter().filter(|route| !route.is_empty()).count();
    let longest = ((fleet.stops - plan.absent.members().len()) as f64 / used.max(1) as f64)
        .clamp(1.0, LONGEST_STRING);
    let mean = MEAN_REMOVED * if fleet.bundles.items().is_empty() { 1.0 } else { 0.7 };
    let (mut strings, mut ruined) =
        ((plan.rng.f64() * (4.0 * mean / (1.0 + longest) - 1.0)) as usize + 1, Vec::new());
    let mut absentees = plan.rng.usize(..=2 * mean as usize);
    // With few routes, one may lose several strings.
    let each = strings.div_ceil(used.max(1));
    removed.clear();
    for &stop in [seed].iter().chain(adjacent.get(seed as usize)) {
        let Spot { vehicle, index } = plan.spots[stop as usize];
        if vehicle == NOWHERE && absentees > 0 {
            absentees -= 1;
            removed.push(stop);
        } else if vehicle != NOWHERE
            && strings > 0
            && ruined.iter().filter(|&&it| it == vehicle).count() < each
            && (each == 1 || !removed.contains(&stop))
        {
            let (stops, rng) = (plan.routes[vehicle as usize].stops(), &mut plan.rng);
            let length =
                ((rng.f64() * longest.min(stops.len() as f64)) as usize + 1).min(stops.len());
            let mut gap = usize::from(length > 1 && length < stops.len() && rng.bool());
            while gap > 0 && length + gap < stops.len() && rng.f64() < WIDENING {
                gap += 1;
            }
            let (span, at) = (length + gap, index as usize - 1);
            let first = rng.usize((at + 1).saturating_sub(span)..=at.min(stops.len() - span));
            let before_gap = if gap > 0 { rng.usize(1..length) } else { length };
            removed.extend(
                stops[first..first + before_gap]
                    .iter()
                    .chain(&stops[first + before_gap + gap..first + span]),
            );
            ruined.push(vehicle);
            strings -= 1;
        } else if strings == 0 && (absentees == 0 || plan.absent.members().is_empty()) {
            break;
        }
    }
    if each > 1 {
        removed.sort_unstable();
        removed.dedup();
    }
    plan.work += 24 + plan.routes.len() / 4;
    take_off(plan, fleet, removed);
}

/// Takes stops off with their whole bundles, and leaves the first of each in the list.
pub fn take_off(plan: &mut Plan, fleet: &Fleet, removed: &mut Vec<u32>) {
    if fleet.bundles.items().is_empty() {
        return plan.remove(fleet, removed);
    }
    let all = Vec::from_iter(removed.iter().flat_map(|stop| members(fleet, stop)).copied());
    plan.remove(fleet, &all);
    removed.iter_mut().for_each(|stop| *stop = members(fleet, stop)[0]);
    removed.sort_unstable();
    removed.dedup();
}

/// Those of a stop's bundle, or the stop alone.
#[inline]
pub fn members<'a>(fleet: &'a Fleet, stop: &'a u32) -> &'a [u32] {
    match fleet.bundle_of[*stop as usize] {
        NO_BUNDLE => std::slice::from_ref(stop),
        bundle => fleet.bundles.get(bundle as usize),
    }
}
