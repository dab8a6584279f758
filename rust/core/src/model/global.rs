//! The global constraints, and what each means.
//!
//! A global's operands are one flat list, which its signature lays out. So the same functions take
//! apart a list of expressions, of values or of the kernel's views.

use std::sync::Arc;

use super::routes::route_lists;
use super::schedule::{self, Event, Task, Transitions};
use super::sequence::{self, Pattern, Runs};
use super::{Automaton, Calendar, Effort, ModelError, Predicate};

#[derive(Clone, Debug)]
pub enum Global {
    AllEqual,
    Increasing {
        strict: bool,
    },
    /// Two sequences of equal length.
    LexLess {
        strict: bool,
    },
    /// The items, then the least and the greatest count of each value in turn. The values differ.
    Cardinality {
        values: Arc<[i64]>,
    },
    /// Each item's bin, then the least and the greatest load of each bin in turn. No size is
    /// negative.
    BinPacking {
        sizes: Arc<[i64]>,
    },
    /// Two permutations of equal length.
    Inverse,
    /// The values differ.
    ValuePrecede {
        values: Arc<[i64]>,
    },
    /// Each node's successor. If partial, the tour leaves out those that are their own.
    Circuit {
        is_partial: bool,
    },
    Regular(Arc<Automaton>),
    Runs(Runs),
    /// No pattern occurs on consecutive items. None is empty.
    Avoid(Arc<[Pattern]>),
    /// [`Task`]s.
    NoOverlap {
        strict: bool,
    },
    /// [`Task`]s, then the demand of each, then the capacity.
    Cumulative,
    /// The [`Task`]s of one axis, then those of the other.
    NoOverlap2d,
    /// [`Task`]s. Between each present one and the next, its set-up time passes. None is negative.
    Setups(Transitions),
    /// A start and an amount of work, which [may begin](Calendar::next_start) there.
    Open {
        calendar: Calendar,
        pauses: bool,
    },
    /// [`Event`]s, then a stock that is never negative, at first or after any moment's changes.
    Stock,
    /// What comes before each stop and each vehicle's end, as [`route_lists`] reads them.
    Routes {
        vehicles: usize,
    },
    Predicate {
        function: Arc<dyn Predicate>,
        effort: Effort,
    },
}

pub fn halves<T>(operands: &[T]) -> (&[T], &[T]) {
    operands.split_at(operands.len() / 2)
}

/// The items, and after them the two limits on each of `totals` totals.
pub fn items_and_limits<T>(operands: &[T], totals: usize) -> (&[T], &[[T; 2]]) {
    let (items, limits) = operands.split_at(operands.len() - 2 * totals);
    (items, limits.as_chunks().0)
}

impl Global {
    pub(super) fn check_constants(&self, operands: usize) -> Result<(), ModelError> {
        let require = |holds, fault| if holds { Ok(()) } else { Err(ModelError::Malformed(fault)) };
        let are_distinct = |values: &[i64]| count_distinct(&mut values.to_vec()) == values.len();
        match self {
            Self::Cardinality { values } => {
                require(are_distinct(values), "a value is counted twice")
            }
            Self::BinPacking { sizes } => {
                require(sizes.iter().all(|&size| size >= 0), "a size is negative")?;
                let total: i128 = sizes.iter().map(|&size| i128::from(size)).sum();
                if total > super::VALUE_LIMIT.into() {
                    return Err(ModelError::TooLarge("the sum of the sizes"));
                }
                Ok(())
            }
            Self::ValuePrecede { values } => {
                require(are_distinct(values), "a value is listed twice")
            }
            Self::Runs(Runs { least, most, .. }) => {
                require(*least >= 0 && most.unwrap_or(0) >= 0, "a length is negative")?;
                // With the default least, `most=0` says that there is no run.
                require(
                    *least <= 1 || most.is_none_or(|most| *least <= most),
                    "least is above most",
                )
            }
            Self::Avoid(patterns) => {
                require(patterns.iter().all(|pattern| !pattern.is_empty()), "a pattern is empty")
            }
            Self::Setups(setups) => {
                require(setups.table.bounds().0 >= 0, "a set-up time is negative")
                    .and(setups.check())
            }
            Self::Open { calendar, .. } => calendar.check(),
            Self::Routes { vehicles } => require(*vehicles <= operands, "a vehicle has no end"),
            Self::AllEqual
            | Self::Increasing { .. }
            | Self::LexLess { .. }
            | Self::Inverse
            | Self::Circuit { .. }
            | Self::Regular(_)
            | Self::NoOverlap { .. }
            | Self::Cumulative
            | Self::NoOverlap2d
            | Self::Stock
            | Self::Predicate { .. } => Ok(()),
        }
    }

    /// For a constraint on a sequence, an automaton that accepts the same words over these distinct
    /// values, and no others. `None` for any other constraint, or if it would be very large.
    pub fn automaton(&self, alphabet: &[i64]) -> Option<Arc<Automaton>> {
        match self {
            Self::Regular(automaton) => Some(automaton.over(alphabet)),
            Self::Runs(runs) => runs.automaton(alphabet, sequence::MOST_STATES).map(Arc::new),
            Self::Avoid(patterns) => sequence::avoiding(patterns, alphabet).map(Arc::new),
            Self::AllEqual
            | Self::Increasing { .. }
            | Self::LexLess { .. }
            | Self::Cardinality { .. }
            | Self::BinPacking { .. }
            | Self::Inverse
            | Self::ValuePrecede { .. }
            | Self::Circuit { .. }
            | Self::NoOverlap { .. }
            | Self::Cumulative
            | Self::NoOverlap2d
            | Self::Setups(_)
            | Self::Open { .. }
            | Self::Stock
            | Self::Routes { .. }
            | Self::Predicate { .. } => None,
        }
    }

    pub fn holds(&self, operands: &[i64]) -> bool {
        match self {
            Self::AllEqual => operands.is_sorted_by(|a, b| a == b),
            Self::Increasing { strict } => operands.is_sorted_by(|a, b| is_less(a, b, *strict)),
            Self::LexLess { strict } => {
                let (a, b) = halves(operands);
                is_less(a, b, *strict)
            }
            Self::Cardinality { values } => {
                let (items, limits) = items_and_limits(operands, values.len());
                let mut items = items.to_vec();
                items.sort_unstable();
                let count = |&value: &i64| {
                    let end = items.partition_point(|&item| item <= value);
                    (end - items.partition_point(|&item| item < value)) as i64
                };
                are_within(values.iter().map(count), limits)
            }
            Self::BinPacking { sizes } => {
                let (bins, limits) = items_and_limits(operands, (operands.len() - sizes.len()) / 2);
                let mut loads = vec![0; limits.len()];
                for (&bin, size) in bins.iter().zip(sizes.iter()) {
                    let Some(load) = index(bin).and_then(|bin| loads.get_mut(bin)) else {
                        return false;
                    };
                    *load += size;
                }
                are_within(loads, limits)
            }
            Self::Inverse => {
                let (a, b) = halves(operands);
                a.iter().zip(0..).all(|(&j, i)| index(j).and_then(|j| b.get(j)) == Some(&i))
            }
            Self::ValuePrecede { values } => {
                let first = |value| operands.iter().position(|item| item == value);
                values.iter().map(|value| first(value).unwrap_or(usize::MAX)).is_sorted()
            }
            Self::Circuit { is_partial } => is_tour(operands, *is_partial),
            Self::Regular(automaton) => automaton.accepts(operands),
            Self::Runs(runs) => runs.holds(operands),
            Self::Avoid(patterns) => !patterns.iter().any(|it| sequence::occurs(it, operands)),
            Self::NoOverlap { strict } => schedule::are_apart(&Task::list(operands), *strict),
            Self::Cumulative => {
                let (tasks, demands, capacity) = Task::with_demands(operands);
                schedule::fit_capacity(&tasks, demands, capacity)
            }
            Self::NoOverlap2d => {
                let (xs, ys) = halves(operands);
                schedule::share_no_area(&Task::list(xs), &Task::list(ys))
            }
            Self::Setups(setups) => schedule::leave_setups(&Task::list(operands), setups),
            Self::Open { calendar, pauses } => {
                calendar.next_start(operands[0], operands[1], *pauses) == operands[0]
            }
            Self::Stock => {
                let (events, initial) = Event::with_initial(operands);
                schedule::never_runs_out(events, initial)
            }
            Self::Routes { vehicles } => route_lists(operands, *vehicles).is_some(),
            Self::Predicate { function, .. } => function.holds(operands),
        }
    }
}

pub(super) fn count_distinct(values: &mut [i64]) -> usize {
    values.sort_unstable();
    values.chunk_by(|a, b| a == b).count()
}

fn index(value: i64) -> Option<usize> {
    usize::try_from(value).ok()
}

fn is_less<T: Ord>(a: T, b: T, strict: bool) -> bool {
    a < b || (a == b && !strict)
}

fn are_within(totals: impl IntoIterator<Item = i64>, limits: &[[i64; 2]]) -> bool {
    totals.into_iter().zip(limits).all(|(total, &[least, most])| least <= total && total <= most)
}

fn is_tour(successors: &[i64], is_partial: bool) -> bool {
    let mut members =
        (0..successors.len()).filter(|&node| !is_partial || successors[node] != node as i64);
    let Some(first) = members.next() else { return true };
    let length = 1 + members.count();
    let next = |&node: &usize| index(successors[node]).filter(|&next| next < successors.len());
    let mut walk = std::iter::successors(next(&first), next).take(length);
    walk.position(|node| node == first) == Some(length - 1)
}
