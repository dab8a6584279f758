//! One vehicle's places in order, with a summary of each beginning and each end (Vidal, Crainic,
//! Gendreau and Prins, 2013). A [`Cursor`] puts a beginning, a few stops and an end together.

use crate::local::side_rules::Score;
use crate::structure::routes::{Fleet, MOST_CLOCKS, MOST_PEAKS, NEVER};

#[derive(Default)]
pub struct Route {
    /// The start, the stops and the end.
    pub places: Vec<u32>,
    /// What each leg costs. Without a stop, what the vehicle saves by that.
    pub legs: Vec<i64>,
    pub loads: Vec<i64>,
    /// For each place and each clock: when it is left, and the latest that it may be reached.
    /// Then for each peak: the level there, and the most that it rises from there on.
    marks: Vec<[i64; 2]>,
    pub score: Score,
    pub length: i64,
}

/// How things stand on leaving a place.
#[derive(Clone, Copy)]
pub struct Cursor {
    place: u32,
    values: [i64; MOST_CLOCKS + MOST_PEAKS],
    /// What the stops that it has passed cost by being late.
    pub lateness: i64,
}

/// A vehicle that must drive saves so little by staying that any stop goes to it.
const IDLING: i64 = NEVER / 4;

#[inline]
pub fn width(fleet: &Fleet) -> usize {
    fleet.clocks.len() + fleet.peaks.len()
}

impl Route {
    pub fn copy_from(&mut self, other: &Self) {
        self.places.clone_from(&other.places);
        self.legs.clone_from(&other.legs);
        self.loads.clone_from(&other.loads);
        self.marks.clone_from(&other.marks);
        (self.score, self.length) = (other.score, other.length);
    }

    #[inline]
    pub fn stops(&self) -> &[u32] {
        &self.places[1..self.places.len() - 1]
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.places.len() == 2
    }

    /// Works out all else from the places. The rules between stops are not its business.
    pub fn refresh(&mut self, fleet: &Fleet, number: usize) {
        let (vehicle, count) = (&fleet.vehicles[number], self.places.len());
        self.legs.clear();
        self.legs.extend(self.places.windows(2).map(|leg| vehicle.leg(leg[0], leg[1])));
        self.length = self.legs.iter().sum();
        let mut score = Score {
            violation: 0,
            cost: vehicle.fixed_cost + if fleet.is_unpriced { 0 } else { self.length },
        };
        if self.is_empty() {
            self.legs[0] = if vehicle.must_drive { IDLING } else { -vehicle.fixed_cost };
            (self.length, score) = (0, Score { violation: vehicle.must_drive.into(), cost: 0 });
        } else if fleet.forbidden < NEVER {
            score.violation +=
                self.legs.iter().filter(|&&leg| leg >= fleet.forbidden).count() as i64;
        }
        let stops = &self.places[1..count - 1];
        for price in stops.iter().map(|&stop| fleet.price(stop, number)) {
            score = score.plus(if price == NEVER {
                Score { violation: 1, cost: 0 }
            } else {
                Score { violation: 0, cost: price }
            });
        }
        self.loads.clear();
        self.loads.extend(
            fleet
                .loads
                .iter()
                .map(|load| stops.iter().map(|&it| load.amounts[it as usize]).sum::<i64>()),
        );
        let excesses = fleet
            .loads
            .iter()
            .zip(&self.loads)
            .map(|(load, total)| (total - load.limits[number]).max(0));
        score.violation += excesses.sum::<i64>();
        self.marks.resize(count * width(fleet), [0; 2]);
        (0..fleet.clocks.len())
            .for_each(|clock| score = score.plus(self.wind(fleet, number, clock)));
        (0..fleet.peaks.len()).for_each(|peak| score.violation += self.level(fleet, number, peak));
        self.score = score;
    }

    fn wind(&mut self, fleet: &Fleet, vehicle: usize, column: usize) -> Score {
        let (clock, width, last) = (&fleet.clocks[column], width(fleet), self.places.len() - 1);
        let (end, mut now, mut score) =
            (fleet.stops + vehicle, clock.leave[vehicle], Score::default());
        self.marks[column] = [now, NEVER];
        for at in 1..=last {
            let (place, entry) =
                (self.places[at] as usize, if at < last { self.places[at] as usize } else { end });
            let leg =
                if last > 1 { clock.travel.get(self.places[at - 1] as usize, place) } else { 0 };
            now = if at < last { (now + leg).max(clock.opens[place]) } else { now + leg };
            score = score.plus(Score {
                violation: if last > 1 { (now - clock.closes[entry]).max(0) } else { 0 },
                cost: clock.price(entry, now),
            });
            now += if at < last { clock.service[place] } else { 0 };
            self.marks[at * width + column] = [now, leg];
        }
        let mut latest = clock.closes[end];
        for at in (1..=last).rev() {
            let leg = std::mem::replace(&mut self.marks[at * width + column][1], latest);
            let before = self.places[at - 1] as usize;
            latest = if at > 1 {
                (latest - leg - clock.service[before]).min(clock.closes[before])
            } else {
                latest
            };
        }
        score
    }

    /// Gives the excess.
    fn level(&mut self, fleet: &Fleet, vehicle: usize, number: usize) -> i64 {
        let (peak, width, last, column) = (
            &fleet.peaks[number],
            width(fleet),
            self.places.len() - 1,
            fleet.clocks.len() + number,
        );
        (self.marks[column], self.marks[last * width + column]) = ([0; 2], [0; 2]);
        let change = |at: usize| peak.amounts[self.places[at] as usize];
        (1..last).for_each(|at| {
            self.marks[at * width + column][0] =
                self.marks[(at - 1) * width + column][0] + change(at)
        });
        let rise = (1..last).rev().fold(0, |rise: i64, at| {
            self.marks[at * width + column][1] = (change(at) + rise).max(0);
            self.marks[at * width + column][1]
        });
        (rise - peak.limits[vehicle]).max(0)
    }

    /// Whether the loads leave room for these stops, when those others have gone.
    #[inline]
    pub fn has_room(&self, fleet: &Fleet, vehicle: usize, coming: &[u32], going: &[u32]) -> bool {
        fleet.loads.iter().zip(&self.loads).all(|(load, total)| {
            let sum =
                |stops: &[u32]| stops.iter().map(|&it| load.amounts[it as usize]).sum::<i64>();
            total + sum(coming) - sum(going) <= load.limits[vehicle]
        })
    }

    #[inline(always)]
    pub fn cursor(&self, fleet: &Fleet, index: usize) -> Cursor {
        let (mut values, width) = ([0; MOST_CLOCKS + MOST_PEAKS], width(fleet));
        values
            .iter_mut()
            .zip(&self.marks[index * width..][..width])
            .for_each(|(value, mark)| *value = mark[0]);
        Cursor { place: self.places[index], values, lateness: 0 }
    }

    /// Whether these stops fit between the beginning up to one index and the end from another on.
    /// Gives what lateness then costs in addition, at the new stops and after them.
    #[inline(always)]
    pub fn splice(
        &self,
        fleet: &Fleet,
        vehicle: usize,
        (before, after): (usize, usize),
        stops: impl IntoIterator<Item = u32>,
    ) -> Option<i64> {
        if width(fleet) == 0 {
            return Some(0);
        }
        let mut cursor = self.cursor(fleet, before);
        stops
            .into_iter()
            .all(|stop| cursor.visit(fleet, vehicle, stop))
            .then(|| cursor.join(fleet, vehicle, self, after))?
    }

    /// What it costs that the stop at this index is as late as it is.
    pub fn lateness_at(&self, fleet: &Fleet, index: usize) -> i64 {
        let (stop, marks) = (self.places[index] as usize, &self.marks[index * width(fleet)..]);
        fleet
            .clocks
            .iter()
            .zip(marks)
            .map(|(clock, mark)| clock.price(stop, mark[0] - clock.service[stop]))
            .sum()
    }
}

impl Cursor {
    /// Goes on to a stop. False if that breaks a limit.
    #[inline(always)]
    pub fn visit(&mut self, fleet: &Fleet, vehicle: usize, stop: u32) -> bool {
        let (from, to) = (std::mem::replace(&mut self.place, stop) as usize, stop as usize);
        let (times, levels) = self.values.split_at_mut(fleet.clocks.len());
        fleet.clocks.iter().zip(times).all(|(clock, time)| {
            let begin = (*time + clock.travel.get(from, to)).max(clock.opens[to]);
            (*time, self.lateness) =
                (begin + clock.service[to], self.lateness + clock.price(to, begin));
            begin <= clock.closes[to]
        }) && fleet.peaks.iter().zip(levels).all(|(peak, level)| {
            *level += peak.amounts[to];
            *level <= peak.limits[vehicle]
        })
    }

    /// Goes on with a route's end from that index on, unless that breaks a limit. Gives its lateness so
    /// far and what this adds there; that alone takes a step for each stop that is delayed.
    #[inline(always)]
    pub fn join(&self, fleet: &Fleet, vehicle: usize, route: &Route, index: usize) -> Option<i64> {
        let (marks, mut lateness) = (&route.marks[index * width(fleet)..], self.lateness);
        for (column, clock) in fleet.clocks.iter().enumerate() {
            let arrival = self.values[column]
                + clock.travel.get(self.place as usize, route.places[index] as usize);
            if arrival > marks[column][1] {
                return None;
            } else if !clock.lateness.is_empty() {
                lateness += delay_cost(fleet, vehicle, route, (index, column), arrival);
            }
        }
        let mut levels = fleet.peaks.iter().zip(fleet.clocks.len()..);
        levels
            .all(|(peak, column)| self.values[column] + marks[column][1] <= peak.limits[vehicle])
            .then_some(lateness)
    }
}

fn delay_cost(
    fleet: &Fleet,
    vehicle: usize,
    route: &Route,
    (first, column): (usize, usize),
    mut arrival: i64,
) -> i64 {
    let (clock, last, mut cost) = (&fleet.clocks[column], route.places.len() - 1, 0);
    let left = |index: usize| route.marks[index * width(fleet) + column][0];
    for (index, stop) in (first..last).map(|index| (index, route.places[index] as usize)) {
        let (old, new) = (left(index) - clock.service[stop], arrival.max(clock.opens[stop]));
        if new == old {
            return cost;
        }
        cost += clock.price(stop, new) - clock.price(stop, old);
        arrival =
            new + clock.service[stop] + clock.travel.get(stop, route.places[index + 1] as usize);
    }
    cost + clock.price(fleet.stops + vehicle, arrival)
        - clock.price(fleet.stops + vehicle, left(last))
}
