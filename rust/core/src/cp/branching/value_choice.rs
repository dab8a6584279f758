//! What to decide about the chosen variable. The other branch is the negation.

use fastrand::Rng;

use crate::kernel::{Atom, Domains, View};
use crate::model::ValueOrder;

/// By default a domain wider than this is halved, since refuting its values one by one could
/// take for ever.
const WIDEST_ENUMERATED: u64 = 1 << 10;

pub fn by_order(order: ValueOrder, view: View, domains: &Domains, rng: &mut Rng) -> Atom {
    let (lo, hi) = (domains.min(view), domains.max(view));
    let middle = lo + (hi - lo) / 2;
    match order {
        ValueOrder::Min => view.at_most(lo),
        // The search replaces these two if it can try the values out.
        ValueOrder::LeastConstraining | ValueOrder::Promise => toward(None, view, domains),
        ValueOrder::Called(_) => unreachable!("the brancher calls it"),
        ValueOrder::Max => view.at_least(hi),
        ValueOrder::Median => {
            view.equal(domains.nth_value(view, (domains.size(view.var()) - 1) / 2))
        }
        ValueOrder::Random => {
            view.equal(domains.nth_value(view, rng.u64(..domains.size(view.var()))))
        }
        ValueOrder::Split => view.at_most(middle),
        ValueOrder::ReverseSplit => view.at_least(middle + 1),
    }
}

/// The same for an expression. Most values of a wide range may be ones that it never takes, so
/// the range is split instead of being tried value by value.
pub fn for_expression(order: ValueOrder, view: View, domains: &Domains, rng: &mut Rng) -> Atom {
    let order = match order {
        _ if domains.size(view.var()) <= WIDEST_ENUMERATED => order,
        ValueOrder::Max | ValueOrder::ReverseSplit => ValueOrder::ReverseSplit,
        ValueOrder::Random if rng.bool() => ValueOrder::ReverseSplit,
        _ => ValueOrder::Split,
    };
    by_order(order, view, domains, rng)
}

/// A range that reaches further below zero stands for no bound at all.
const FAR: i64 = -(1 << 16);

/// What a variable heads for until it has a value to remember. That is the least, unless it is far
/// below zero: sums over such values push others to the far ends of their ranges, where the search
/// refutes one value after another. Near zero, values stay as small as the model's constants.
pub fn start(view: View, domains: &Domains) -> i64 {
    let least = domains.root_lower(view.signed) + view.offset;
    if least < FAR { 0 } else { least }
}

/// A remaining value next to the target, or else to the start.
pub fn nearest(target: Option<i64>, view: View, domains: &Domains) -> i64 {
    let target = target.unwrap_or_else(|| start(view, domains));
    domains.value_from(view, target).unwrap_or(domains.max(view))
}

/// Heads for a remembered value, or else for the start.
pub fn toward(target: Option<i64>, view: View, domains: &Domains) -> Atom {
    let value = nearest(target, view, domains);
    if domains.size(view.var()) <= WIDEST_ENUMERATED {
        return view.equal(value);
    }
    let middle = domains.min(view) + (domains.max(view) - domains.min(view)) / 2;
    if value <= middle { view.at_most(middle) } else { view.at_least(middle + 1) }
}
