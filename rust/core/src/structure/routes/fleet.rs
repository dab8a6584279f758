//! A routing problem as plain data. The stops are the first places.

use std::sync::Arc;

use crate::base::Grouped;
use crate::model::{Matrix, VALUE_LIMIT};

pub const MOST_CLOCKS: usize = 3;
pub const MOST_PEAKS: usize = 2;
/// A limit that is never reached, and the price of what is not allowed.
pub const NEVER: i64 = 2 * VALUE_LIMIT;
pub const NO_BUNDLE: u32 = u32::MAX;

#[derive(Clone)]
pub struct Vehicle {
    pub start: u32,
    pub end: u32,
    /// What its legs cost, and the factor on that.
    pub costs: Option<Arc<Matrix>>,
    pub scale: i64,
    /// What it costs if it has a stop.
    pub fixed_cost: i64,
    pub must_drive: bool,
}

/// Amounts by stop, and a limit by vehicle: on their sum, or on their running sum.
pub struct Load {
    pub amounts: Arc<[i64]>,
    pub limits: Vec<i64>,
}

/// Something that grows along a route, and may have to wait: a time, a length or a plain model's load.
#[derive(Clone)]
pub struct Clock {
    pub travel: Arc<Matrix>,
    /// These two are by stop, and the next by vehicle.
    pub service: Arc<[i64]>,
    pub opens: Arc<[i64]>,
    pub leave: Arc<[i64]>,
    /// By stop and then by vehicle: the latest time, and a time from which each unit has a price.
    pub closes: Vec<i64>,
    pub lateness: Vec<(i64, i64)>,
}

#[derive(Default)]
pub struct Fleet {
    pub stops: usize,
    pub vehicles: Vec<Vehicle>,
    pub loads: Vec<Load>,
    pub peaks: Vec<Load>,
    pub clocks: Vec<Clock>,
    /// By stop, what it costs to leave it out.
    pub absences: Vec<i64>,
    /// By stop: what it costs on each vehicle, or nothing if that makes no difference.
    pub prices: Vec<Vec<i64>>,
    /// Stops that go on one vehicle or on none; and by stop, its bundle.
    pub bundles: Grouped<u32>,
    pub bundle_of: Vec<u32>,
    /// By stop: those that must come before it, those after it, and those that must not share its vehicle.
    pub earlier: Grouped<u32>,
    pub later: Grouped<u32>,
    pub rivals: Grouped<u32>,
    /// Whether the legs cost nothing, and their table only says which are short.
    pub is_unpriced: bool,
    /// A leg that costs this much is not allowed.
    pub forbidden: i64,
    pub fixed_cost: i64,
}

impl Vehicle {
    pub fn between(start: u32, end: u32) -> Self {
        Self { start, end, costs: None, scale: 1, fixed_cost: 0, must_drive: false }
    }

    #[inline(always)]
    pub fn leg(&self, from: u32, to: u32) -> i64 {
        self.costs.as_ref().map_or(0, |costs| self.scale * costs.get(from as usize, to as usize))
    }
}

impl Clock {
    /// What it costs to be at a stop, or for a vehicle to finish, at this time.
    #[inline]
    pub fn price(&self, entry: usize, time: i64) -> i64 {
        self.lateness.get(entry).map_or(0, |&(due, weight)| weight * (time - due).max(0))
    }
}

impl Fleet {
    /// With every stop required, and no rule.
    pub fn new(stops: usize, vehicles: Vec<Vehicle>) -> Self {
        let none = || Grouped::new(stops, std::iter::empty());
        Self {
            stops,
            vehicles,
            absences: vec![NEVER; stops],
            prices: vec![Vec::new(); stops],
            bundle_of: vec![NO_BUNDLE; stops],
            earlier: none(),
            later: none(),
            rivals: none(),
            forbidden: NEVER,
            ..Self::default()
        }
    }

    #[inline]
    pub fn price(&self, stop: u32, vehicle: usize) -> i64 {
        self.prices[stop as usize].get(vehicle).copied().unwrap_or(0)
    }

    /// Whether it asks only for the shortest way through all stops.
    pub fn is_tour(&self) -> bool {
        self.vehicles.len() == 1
            && self.peaks.is_empty()
            && self.clocks.is_empty()
            && self.earlier.items().is_empty()
            && self.absences.iter().all(|&cost| cost == NEVER)
    }

    /// Whether costs and times can be added up along all routes without a check.
    pub(super) fn is_narrow(&self) -> bool {
        let size = |table: &Matrix| i128::from(table.bounds().0.abs().max(table.bounds().1.abs()));
        let (count, finite) =
            ((self.stops + self.vehicles.len() + 2) as i128, |&&it: &&i64| it != NEVER);
        let legs = self.vehicles.iter().map(|it| {
            it.costs.as_deref().map_or(0, size) * i128::from(it.scale)
                + i128::from(it.fixed_cost).abs()
        });
        let prices = self
            .absences
            .iter()
            .chain(self.prices.iter().flatten())
            .filter(finite)
            .map(|&it| i128::from(it).abs());
        let times = self.clocks.iter().map(|clock| {
            let moments = [&clock.opens, &clock.leave, &clock.service]
                .into_iter()
                .flat_map(|all| all.iter().copied());
            let moments =
                moments.chain(clock.lateness.iter().map(|it| it.0)).map(|it| i128::from(it).abs());
            let weight = clock.lateness.iter().map(|it| i128::from(it.1) * count).max();
            (size(&clock.travel) + moments.max().unwrap_or(0))
                .saturating_mul(weight.unwrap_or(0).max(1))
        });
        legs.chain(prices)
            .chain(times)
            .all(|most| most.saturating_mul(count) < (VALUE_LIMIT >> 2).into())
    }
}
