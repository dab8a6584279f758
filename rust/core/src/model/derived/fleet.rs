//! The variables of routes.

use crate::model::IntSet;

/// What may come before each stop, and then before each vehicle's end. `optional` is by stop.
pub fn predecessor_domains(optional: &[bool], vehicles: usize) -> impl Iterator<Item = IntSet> {
    let (stops, last) = (optional.len() as i64, (optional.len() + vehicles) as i64 - 1);
    let of_stops = optional.iter().zip(0..).map(move |(&is_optional, stop)| {
        IntSet::from_intervals([(0, stop - i64::from(!is_optional)), (stop + 1, last)])
    });
    let may_idle = vehicles > 1 || !optional.contains(&false);
    of_stops.chain((stops..=last).map(move |start| {
        IntSet::from_intervals(
            [(0, stops - 1)].into_iter().chain(may_idle.then_some((start, start))),
        )
    }))
}
