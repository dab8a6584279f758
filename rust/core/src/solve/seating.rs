//! Which techniques have turns in a search, in what order, and with what share of the work at first.

use super::{Algorithm, Options};
use crate::base::Technique;
use crate::base::Technique::*;
use crate::kernel::Domains;

/// If scanning the variables is more work, an order that does so at each node is no way to start.
const MOST_SCANNED: usize = 2000;
/// With more variables than this to scan, one descent would take longer than learning ever does.
const MOST_EVER_SCANNED: usize = 20_000;
/// One conflict in a table of more rows takes too long to explain, and too much memory.
const MOST_ROWS_EXPLAINED: usize = 1 << 22;

/// What the choice depends on.
pub struct Traits {
    pub is_enumeration: bool,
    pub is_optimising: bool,
    pub has_tasks: bool,
    pub most_rows: usize,
    /// The variables that an order other than activity looks through at each node.
    pub scanned: usize,
    /// The terms of the objective, if it is a sum.
    pub costs: usize,
    pub has_rows: bool,
    pub is_penalty: bool,
    pub has_annotation: bool,
    /// Its number, if there are other threads.
    pub thread: Option<usize>,
}

impl Traits {
    /// Whether the first descent should grant what it can. Improving on a careless one takes long.
    pub fn starts_greedily(&self) -> bool {
        self.is_penalty || (self.costs > MOST_SCANNED && !self.has_annotation)
    }
}

/// Learning wins where a model is mostly logic or a schedule, and plain search where it is mostly
/// tables, sums and all-different.
fn suits_learning(traits: &Traits, domains: &Domains) -> bool {
    let open = || domains.vars().filter(|&var| !domains.is_fixed(var));
    traits.has_tasks
        || 3 * open().filter(|&var| domains.is_pair(var)).count() > open().count()
        || open().map(|var| domains.cost_of_size(var)).sum::<usize>() > MOST_SCANNED
}

/// Never empty, and the first searches the whole tree.
pub fn seating(options: &Options, traits: &Traits, domains: &Domains) -> Vec<(Technique, f64)> {
    match options.algorithm {
        Algorithm::Mac | Algorithm::MacCbj => return vec![(WeightedDegree, 1.0)],
        Algorithm::Learn => return vec![(Learning, 1.0)],
        Algorithm::Auto
            if traits.most_rows > MOST_ROWS_EXPLAINED && traits.scanned <= MOST_SCANNED =>
        {
            return vec![(WeightedDegree, 1.0)];
        }
        Algorithm::Auto => {}
        Algorithm::Textbook(_) | Algorithm::Local(_) => {
            unreachable!("those have a search of their own")
        }
    }
    let mut seats = whole_trees(options, traits, suits_learning(traits, domains));
    if !options.is_directed() && !traits.is_enumeration {
        // Every other thread starts with what the first leaves for second.
        seats.swap(0, traits.thread.unwrap_or(0) % 2);
        seats.push((Shaving, 1.0));
        if traits.is_optimising && options.value_order.is_none() {
            // These come early, since on a large model the first round may be most of the run.
            seats.insert(2, (Neighbourhoods, 4.0));
            seats.splice(4..4, [(Cores, 2.0), (Relaxation, 2.0)]);
            if traits.is_penalty {
                // Wishes tend to be nearly compatible, so that a bound from below is nearly right.
                seats.retain(|seat| !matches!(seat.0, Cores | Relaxation));
                seats[0].1 = 2.0;
                seats.splice(1..1, [(Cores, 8.0), (Relaxation, 16.0)]);
            }
            seats.extend([(Greedy, 1.5), (Bisection, 1.5)]);
        }
    }
    seats.push((Counting, 4.0));
    let applies = |technique| match technique {
        Counting => !traits.is_optimising && traits.has_rows,
        WeightedDegree | FailureRate => traits.scanned <= MOST_EVER_SCANNED,
        Greedy => traits.costs > 1 && traits.scanned.max(traits.costs) <= MOST_EVER_SCANNED,
        Relaxation => traits.costs > 0 && traits.has_rows && traits.scanned <= MOST_EVER_SCANNED,
        Cores => traits.costs > 1,
        AnnotatedLearning => traits.has_annotation,
        _ => true,
    };
    seats.retain(|&(technique, _)| options.techniques.has(technique) && applies(technique));
    let is_tree = |technique| {
        matches!(
            technique,
            Learning | AnnotatedLearning | WeightedDegree | FailureRate | StatedOrder
        )
    };
    if !seats.first().is_some_and(|&(technique, _)| is_tree(technique)) {
        seats.insert(0, (Learning, 1.0));
    }
    seats
}

fn whole_trees(options: &Options, traits: &Traits, suits_learning: bool) -> Vec<(Technique, f64)> {
    let advised = (AnnotatedLearning, 4.0);
    match suits_learning {
        true if options.is_directed() => vec![(Learning, 16.0), (WeightedDegree, 2.0)],
        false if options.is_directed() => vec![(WeightedDegree, 8.0), (Learning, 2.0)],
        true if traits.is_enumeration && traits.scanned <= MOST_SCANNED => {
            vec![(WeightedDegree, 2.0), (Learning, 16.0), (StatedOrder, 1.0)]
        }
        true if traits.is_enumeration => {
            vec![(Learning, 16.0), (WeightedDegree, 2.0), (StatedOrder, 1.0)]
        }
        false if traits.is_enumeration => {
            vec![(WeightedDegree, 8.0), (Learning, 4.0), (StatedOrder, 1.0)]
        }
        true => vec![
            (Learning, if traits.has_tasks { 24.0 } else { 12.0 }),
            (FailureRate, 2.5),
            advised,
            (StatedOrder, 1.0),
            (WeightedDegree, 2.5),
        ],
        // Modellers tend to state variables in an order that suits the problem, above all for
        // proving an optimum.
        false if traits.is_optimising => {
            vec![
                (StatedOrder, 4.0),
                (Learning, 4.0),
                (FailureRate, 4.0),
                advised,
                (WeightedDegree, 4.0),
            ]
        }
        false => vec![
            (WeightedDegree, 6.0),
            (Learning, 4.0),
            (FailureRate, 4.0),
            advised,
            (StatedOrder, 1.0),
        ],
    }
}
