//! Routes, and what is measured along them.
//!
//! With `n` stops, the operands are what comes before each stop, and then what comes before each
//! vehicle's end. A value below `n` is a stop, and `n + v` is the start of vehicle `v`. A stop that
//! is not visited comes before itself. So the lists of stops and the operands match one to one.

use std::sync::Arc;

use super::{Matrix, ModelError};

/// The stops of each vehicle in order, if the operands are routes.
pub fn route_lists(previous: &[i64], vehicles: usize) -> Option<Vec<Vec<usize>>> {
    let stops = previous.len() - vehicles;
    let mut left = (0..stops).filter(|&stop| previous[stop] != stop as i64).count();
    let mut lists = Vec::with_capacity(vehicles);
    for end in stops..previous.len() {
        let (mut list, mut node) = (Vec::new(), usize::try_from(previous[end]).ok()?);
        while node < stops {
            left = left.checked_sub(1)?;
            list.push(node);
            node = usize::try_from(previous[node]).ok()?;
        }
        list.reverse();
        lists.push((node == end).then_some(list)?);
    }
    (left == 0).then_some(lists)
}

/// The reverse. The lists have no stop twice.
pub fn predecessors(stops: usize, lists: &[Vec<usize>]) -> Vec<i64> {
    let mut previous: Vec<i64> = (0..(stops + lists.len()) as i64).collect();
    for (list, depot) in lists.iter().zip(stops..) {
        let mut last = depot;
        for &node in list.iter().chain([&depot]) {
            previous[node] = std::mem::replace(&mut last, node) as i64;
        }
    }
    previous
}

/// A table over places, of which the stops are the first, and where each vehicle starts and ends.
/// A vehicle with no stop drives no leg.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Legs {
    pub table: Arc<Matrix>,
    pub starts: Arc<[i64]>,
    pub ends: Arc<[i64]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Times {
    pub travel: Legs,
    /// These two are by stop.
    pub service: Arc<[i64]>,
    pub opens: Arc<[i64]>,
    /// By vehicle.
    pub leave: Arc<[i64]>,
}

/// A list of numbers that follows from the routes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Measure {
    /// For each stop, its vehicle, or its place in that one's list. Undefined if it is not visited.
    Vehicle {
        vehicles: usize,
    },
    Position {
        vehicles: usize,
    },
    /// For each vehicle, the sum over its stops; or the greatest running sum, and at least zero.
    Load {
        vehicles: usize,
        amounts: Arc<[i64]>,
    },
    Peak {
        vehicles: usize,
        changes: Arc<[i64]>,
    },
    /// For each vehicle the sum over its legs, and last the sum of those.
    Total(Legs),
    /// For each stop when service begins, or else opens; then when each vehicle finishes.
    Times(Times),
}

impl Legs {
    /// The place that each leg reaches, and its entry in the table.
    pub fn along(&self, vehicle: usize, list: &[usize]) -> impl Iterator<Item = (usize, i64)> {
        let mut from = self.starts[vehicle] as usize;
        let end = (!list.is_empty()).then_some(self.ends[vehicle] as usize);
        let places = list.iter().copied().chain(end);
        places.map(move |to| (to, self.table.get(std::mem::replace(&mut from, to), to)))
    }

    fn check(&self, stops: usize) -> Result<(), ModelError> {
        self.table.require_rows(&self.starts)?;
        self.table.require_rows(&self.ends)?;
        self.table.require_rows(&[stops.max(1) as i64 - 1])
    }

    /// On any sum of this many legs or fewer.
    fn bounds(&self, legs: usize) -> (i128, i128) {
        let (lo, hi) = self.table.bounds();
        (i128::from(lo.min(0)) * legs as i128, i128::from(hi.max(0)) * legs as i128)
    }
}

/// On any sum of some of these.
fn sum_bounds(all: &[i64]) -> (i128, i128) {
    let sum = |side: fn(i64, i64) -> i64| all.iter().map(|&it| i128::from(side(it, 0))).sum();
    (sum(i64::min), sum(i64::max))
}

impl Measure {
    pub fn vehicles(&self) -> usize {
        match self {
            Self::Vehicle { vehicles }
            | Self::Position { vehicles }
            | Self::Load { vehicles, .. }
            | Self::Peak { vehicles, .. } => *vehicles,
            Self::Total(legs) | Self::Times(Times { travel: legs, .. }) => legs.starts.len(),
        }
    }

    pub fn entries(&self, stops: usize) -> usize {
        match self {
            Self::Vehicle { .. } | Self::Position { .. } => stops,
            Self::Load { .. } | Self::Peak { .. } => self.vehicles(),
            Self::Total(_) => self.vehicles() + 1,
            Self::Times(_) => stops + self.vehicles(),
        }
    }

    pub fn is_partial(&self) -> bool {
        matches!(self, Self::Vehicle { .. } | Self::Position { .. })
    }

    /// Checks it against the number of operands, and gives bounds on all its entries.
    pub(super) fn bounds(&self, operands: usize) -> Result<(i128, i128), ModelError> {
        let fault = ModelError::Malformed("the arguments' lengths do not match");
        let stops = operands.checked_sub(self.vehicles()).ok_or(fault.clone())?;
        let by_stop = |all: &[i64]| if all.len() == stops { Ok(()) } else { Err(fault.clone()) };
        Ok(match self {
            Self::Vehicle { vehicles } => (0, *vehicles.max(&1) as i128 - 1),
            Self::Position { .. } => (0, stops.max(1) as i128 - 1),
            Self::Load { amounts, .. } => by_stop(amounts).map(|()| sum_bounds(amounts))?,
            Self::Peak { changes, .. } => by_stop(changes).map(|()| sum_bounds(changes))?,
            Self::Total(legs) => legs.check(stops).map(|()| legs.bounds(operands))?,
            Self::Times(Times { travel, service, opens, leave }) => {
                by_stop(service).and(by_stop(opens)).and(travel.check(stops))?;
                if travel.table.bounds().0 < 0 || service.iter().any(|&time| time < 0) {
                    return Err(ModelError::Malformed("a time of travel or service is negative"));
                }
                let moments = || opens.iter().chain(&**leave).map(|&it| i128::from(it));
                let busy = travel.bounds(stops + 1).1 + sum_bounds(service).1;
                (moments().min().unwrap_or(0), moments().max().unwrap_or(0) + busy)
            }
        })
    }

    /// The entry that a stop has while it is not visited.
    pub fn of_unvisited(&self, stop: usize) -> Option<i64> {
        if let Self::Times(times) = self { Some(times.opens[stop]) } else { None }
    }

    /// Gives the position and value of each entry that one vehicle's list decides by itself.
    #[inline]
    pub fn along(
        &self,
        stops: usize,
        vehicle: usize,
        list: &[usize],
        mut give: impl FnMut(usize, i64),
    ) {
        match self {
            Self::Vehicle { .. } => list.iter().for_each(|&stop| give(stop, vehicle as i64)),
            Self::Position { .. } => list.iter().zip(0..).for_each(|(&stop, at)| give(stop, at)),
            Self::Load { amounts, .. } => {
                give(vehicle, list.iter().map(|&stop| amounts[stop]).sum())
            }
            Self::Peak { changes, .. } => {
                let step = |(sum, peak): (i64, i64), &stop: &usize| {
                    (sum + changes[stop], peak.max(sum + changes[stop]))
                };
                give(vehicle, list.iter().fold((0, 0), step).1)
            }
            Self::Total(legs) => give(vehicle, legs.along(vehicle, list).map(|leg| leg.1).sum()),
            Self::Times(Times { travel, service, opens, leave }) => {
                let mut now = leave[vehicle];
                for (at, (stop, leg)) in travel.along(vehicle, list).enumerate() {
                    now += leg;
                    if at < list.len() {
                        now = now.max(opens[stop]);
                        give(stop, now);
                        now += service[stop];
                    }
                }
                give(stops + vehicle, now)
            }
        }
    }

    /// All its entries. Operands that are no routes count as if no stop were visited.
    pub fn of(&self, previous: &[i64]) -> Vec<Option<i64>> {
        let (vehicles, stops) = (self.vehicles(), previous.len() - self.vehicles());
        let lists = route_lists(previous, vehicles).unwrap_or_else(|| vec![Vec::new(); vehicles]);
        let unvisited = |at: usize| if at < stops { self.of_unvisited(at) } else { None };
        let mut entries: Vec<_> = (0..self.entries(stops)).map(unvisited).collect();
        for (vehicle, list) in lists.iter().enumerate() {
            self.along(stops, vehicle, list, |at, value| entries[at] = Some(value));
        }
        if let Self::Total(_) = self {
            entries[vehicles] = entries[..vehicles].iter().copied().sum();
        }
        entries
    }
}
