//! Finds the Booleans that only say which of two activities comes first, as in a big-M model.
//! The two gaps that one of them chooses between become a disjunction, and it follows from the times.

use super::rules::{Effect, Rules};
use crate::base::Grouped;
use crate::structure::cases::{Atom, Choices, Claim, Conditions, Fact, Gap};

/// The choice has its first value if all the gaps that apply hold, and otherwise its second.
pub struct Order {
    pub choice: u32,
    pub values: [i64; 2],
    pub gaps: Vec<(Conditions, Gap)>,
}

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
    let mut orders = Vec::new();
    for choice in (0..choices.list.len() as u32).filter(|&it| !places.get(it as usize).is_empty()) {
        let Some(pairs) = pair_up(&rules.facts, choice, places.get(choice as usize)) else {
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
        orders.push(Order { choice, values, gaps });
    }
    orders
}

/// Its facts as opposite gaps that differ in no other condition, the lower value's first.
fn pair_up(facts: &[Fact], choice: u32, places: &[usize]) -> Option<Vec<[(usize, Gap); 2]>> {
    let key =
        |&at: &usize| (facts[at].when.without(choice).list().to_vec(), facts[at].when.get(choice));
    let mut places = places.to_vec();
    places.sort_by_cached_key(key);
    let (pairs, []) = places.as_chunks() else { return None };
    let pair = |&[a, b]: &[usize; 2]| {
        let (Claim::Gap(first), Claim::Gap(second)) = (facts[a].claim, facts[b].claim) else {
            return None;
        };
        let leads_to =
            |gap: Gap, other: Gap| gap.to.is_some() && gap.to == other.from.map(Atom::point);
        let is_pair = key(&a).0 == key(&b).0 && key(&a).1 < key(&b).1;
        (is_pair && leads_to(first, second) && leads_to(second, first))
            .then_some([(a, first), (b, second)])
    };
    pairs.iter().map(pair).collect()
}
