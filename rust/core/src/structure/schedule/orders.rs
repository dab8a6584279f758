//! Finds the Booleans that only say which of two activities comes first, as in a big-M model.
//! The two gaps that one of them chooses between become a disjunction, and it follows from the times.

use super::rules::{Effect, Rules};
use crate::base::Grouped;
use crate::structure::cases::{Choices, Claim, Conditions, Fact, Gap};

/// The choice has its first value if all the gaps that apply hold, and otherwise its second.
pub struct Order {
    pub choice: u32,
    pub values: [i64; 2],
    pub gaps: Vec<(Conditions, Gap)>,
    /// Whether it orders several pairs at once, as in a permutation flow shop.
    pub is_common: bool,
}

/// Fewer Booleans that order several pairs at once are better left to be modes.
const LEAST_COMMON: usize = 16;

/// Two opposite gaps, each with its place among the facts.
type Pair = [(usize, Gap); 2];

pub fn find(rules: &mut Rules, choices: &Choices) -> Vec<Order> {
    let mut is_free = Vec::from_iter(choices.list.iter().map(|choice| choice.domain.len() == 2));
    let priced = rules.list.iter().flat_map(|rule| match &rule.effect {
        Some(Effect::Prices(prices)) => &prices[..],
        _ => &[],
    });
    for when in rules.usages.iter().map(|it| &it.when).chain(priced.map(|it| &it.0)) {
        when.list().iter().for_each(|it| is_free[it.0 as usize] = false);
    }
    let places = rules.facts.iter().enumerate().flat_map(|(at, fact)| {
        let free = fact.when.list().iter().filter(|it| is_free[it.0 as usize]);
        free.map(move |it| (it.0 as usize, at))
    });
    let places = Grouped::new(choices.list.len(), places);
    let pairing = |choice: u32| {
        let own = Some(places.get(choice as usize)).filter(|it| !it.is_empty())?;
        Some((choice, pair_up(&rules.facts, choice, own)?))
    };
    let mut found = Vec::from_iter((0..choices.list.len() as u32).filter_map(pairing));
    if found.iter().filter(|it| it.1.1).count() < LEAST_COMMON {
        found.retain(|it| !it.1.1);
    }
    let mut orders = Vec::new();
    for (choice, _) in found {
        // An earlier order may have taken one of its facts.
        let Some((pairs, is_common)) = pair_up(&rules.facts, choice, places.get(choice as usize))
        else {
            continue;
        };
        let values =
            <[_; 2]>::from(choices.list[choice as usize].domain.bounds().expect("it has two"));
        let mut gaps = Vec::new();
        for [(first, gap), (second, other)] in pairs {
            let when = rules.facts[first].when.without(choice);
            rules.facts[first] =
                Fact { when, claim: Claim::Gap(Gap { from: None, to: None, lag: 0 }) };
            rules.facts[second] = Fact { when, claim: Claim::Either([gap, other]) };
            gaps.push((when, gap));
        }
        orders.push(Order { choice, values, gaps, is_common });
    }
    orders
}

/// Its facts as opposite gaps that differ in no other condition, the lower value's first; and
/// whether several such pairs have the same conditions.
fn pair_up(facts: &[Fact], choice: u32, places: &[usize]) -> Option<(Vec<Pair>, bool)> {
    let keyed = |&at: &usize| {
        let Fact { when, claim: Claim::Gap(gap) } = facts[at] else { return None };
        let (from, to) = (gap.from?.point(), gap.to?);
        Some((
            (when.without(choice).list().to_vec(), from.min(to), from.max(to)),
            when.get(choice),
            at,
            gap,
        ))
    };
    let mut keyed = places.iter().map(keyed).collect::<Option<Vec<_>>>()?;
    keyed.sort_by(|a, b| (&a.0, a.1).cmp(&(&b.0, b.1)));
    let (pairs, []) = keyed.as_chunks() else { return None };
    let is_pair = pairs.iter().all(|[a, b]| a.0 == b.0 && a.1 < b.1 && a.3.to != b.3.to);
    let is_common = pairs.windows(2).any(|near| near[0][0].0.0 == near[1][0].0.0);
    let pairs = pairs.iter().map(|[a, b]| [(a.2, a.3), (b.2, b.3)]);
    is_pair.then(|| (pairs.collect(), is_common))
}
