//! Decides which points are activities and which choices make their modes, and turns away the
//! rules that speak of anything else.
//!
//! An activity is a point that uses a resource or is in a disjunction, or is linked to one.

use std::ops::Range;

use super::project::{Digit, NONE};
use super::rules::{Effect, Rule, Rules};
use crate::base::Grouped;
use crate::model::VarId;
use crate::structure::cases::{Atom, Cases, Choices, Claim, Conditions, Fact, Gap};

const MOST_MODES: u64 = 1 << 10;

#[derive(Default)]
pub struct Activities {
    /// By point, and by activity.
    numbers: Vec<u32>,
    pub points: Vec<VarId>,
    pub is_position: Vec<bool>,
    pub digits: Vec<Vec<Digit>>,
    /// By choice.
    pub owners: Vec<Vec<u32>>,
    pub values: Vec<Vec<i64>>,
}

/// The points that a claim speaks of.
pub fn points(claim: &Claim) -> [Option<VarId>; 2] {
    match *claim {
        Claim::Never => [None, None],
        Claim::Gap(Gap { from, to, .. }) | Claim::Either([Gap { from, to, .. }, _]) => {
            [from.map(Atom::point), to]
        }
        Claim::Within { point, .. } | Claim::Open { point, .. } => [Some(point), None],
    }
}

/// Whether it says that one of two points comes after the other, whichever.
fn is_disjunction(claim: &Claim) -> bool {
    let Claim::Either([first, second]) = *claim else { return false };
    let [from, to] = points(claim);
    from.is_some()
        && to.is_some()
        && from != to
        && [to, from] == points(&Claim::Gap(second))
        && first.lag.min(second.lag) >= 0
}

impl Activities {
    pub fn new(rules: &mut Rules, cases: &mut Cases) -> Self {
        // What happens at a fixed time is an activity that cannot move.
        for usage in &mut rules.usages {
            for time in [Some(&mut usage.from), usage.across.as_mut()]
                .into_iter()
                .flatten()
                .filter(|it| it.0.is_none())
            {
                *time = (Some(Atom::Point(cases.new_point(time.1, time.1))), 0);
            }
            if let Some((atom @ None, end)) = &mut usage.until {
                *atom = usage.from.0;
                *end -= atom.map_or(0, |atom| cases.bounds[atom.point().index()].0);
            }
        }
        let (choices, numbers) = (cases.choices, vec![NONE; cases.bounds.len()]);
        let mut this = Self { numbers, ..Self::default() };
        this.owners.resize(choices.list.len(), Vec::new());
        this.values.resize(choices.list.len(), Vec::new());
        this.enlist(rules);
        let Rules { list, facts, usages, .. } = rules;
        for rule in list.iter_mut().filter(|rule| matches!(rule.effect, Some(Effect::Resource(_))))
        {
            let fits = usages[rule.usages.clone()].iter().all(|usage| {
                let user = this.of_time(usage.from.0);
                !this.is_position[user as usize] && this.attach(&usage.when, &[user], choices)
            });
            rule.keep_if(fits);
        }
        for rule in list.iter_mut() {
            let fits = facts[rule.facts.clone()].iter().all(|fact| this.admit(fact, choices));
            rule.keep_if(fits);
        }
        for rule in list.iter_mut() {
            let mut loose =
                facts[rule.facts.clone()].iter().filter(|it| matches!(it.claim, Claim::Never));
            let fits = loose.all(|fact| this.holder(&fact.when).is_some())
                && match &rule.effect {
                    Some(Effect::Prices(prices)) => {
                        prices.iter().all(|it| this.holder(&it.0).is_some())
                    }
                    Some(Effect::Milestone { point, .. }) => {
                        this.of(*point).is_some_and(|it| !this.is_position[it as usize])
                    }
                    _ => true,
                };
            rule.keep_if(fits);
        }
        this
    }

    fn enlist(&mut self, Rules { list, facts, usages, .. }: &Rules) {
        let mut is_activity = vec![false; self.numbers.len()];
        let resources = list.iter().filter(|rule| matches!(rule.effect, Some(Effect::Resource(_))));
        let used = || resources.clone().flat_map(|rule| &usages[rule.usages.clone()]);
        let times = used()
            .flat_map(|it| [Some(it.from), it.until, it.across])
            .filter_map(|it| Some(it?.0?.point()));
        let disjunctions = facts.iter().filter(|fact| is_disjunction(&fact.claim));
        let mut unread =
            Vec::from_iter(times.chain(disjunctions.flat_map(|it| points(&it.claim)).flatten()));
        let pairs = facts.iter().filter_map(|fact| match points(&fact.claim) {
            [Some(a), Some(b)] => Some([(a.index(), b), (b.index(), a)]),
            _ => None,
        });
        let neighbours = Grouped::new(is_activity.len(), pairs.flatten());
        while let Some(point) = unread.pop() {
            if !std::mem::replace(&mut is_activity[point.index()], true) {
                unread.extend(neighbours.get(point.index()));
            }
        }
        self.points.extend((0..).map(VarId).zip(is_activity).filter(|it| it.1).map(|it| it.0));
        self.points
            .iter()
            .zip(0..)
            .for_each(|(point, number)| self.numbers[point.index()] = number);
        self.digits.resize(self.points.len(), Vec::new());
        self.is_position.resize(self.points.len(), false);
        for across in used().filter_map(|usage| usage.across) {
            let position = self.of_time(across.0);
            self.is_position[position as usize] = true;
        }
    }

    pub fn of(&self, point: VarId) -> Option<u32> {
        Some(*self.numbers.get(point.index())?).filter(|&number| number != NONE)
    }

    /// For a time that belongs to an activity.
    pub fn of_time(&self, atom: Option<Atom>) -> u32 {
        self.numbers[atom.expect("a fixed time has been given a point").point().index()]
    }

    pub fn mode_count(&self, activity: u32) -> u32 {
        self.digits[activity as usize].last().map_or(1, |last| last.stride * last.count)
    }

    fn has(&self, activity: u32, choice: u32) -> bool {
        self.digits[activity as usize].iter().any(|digit| digit.choice == choice)
    }

    /// Sees to it that the modes of these activities decide the conditions.
    fn attach(&mut self, when: &Conditions, activities: &[u32], choices: &Choices) -> bool {
        when.list().iter().all(|&(choice, _)| {
            if activities.iter().any(|&activity| self.has(activity, choice)) {
                return true;
            }
            let (owner, domain) = (activities[0], &choices.list[choice as usize].domain);
            let (stride, count) = (self.mode_count(owner), domain.len());
            if count.saturating_mul(stride.into()) > MOST_MODES {
                return false;
            }
            self.digits[owner as usize].push(Digit { choice, stride, count: count as u32 });
            self.owners[choice as usize].push(owner);
            self.values[choice as usize] = domain.values().collect();
            true
        })
    }

    fn admit(&mut self, Fact { when, claim }: &Fact, choices: &Choices) -> bool {
        let is_time = |this: &Self, activity: u32| !this.is_position[activity as usize];
        match points(claim).map(|point| point.map(|point| self.of(point))) {
            _ if matches!(claim, Claim::Either(_)) && !is_disjunction(claim) => false,
            [None, None] => true,
            [Some(Some(only)), None] | [None, Some(Some(only))] => {
                (is_time(self, only) || matches!(claim, Claim::Gap(_)))
                    && self.attach(when, &[only], choices)
            }
            [Some(Some(a)), Some(Some(b))] => {
                a != b
                    && is_time(self, a)
                    && is_time(self, b)
                    && self.attach(when, &[a, b], choices)
            }
            _ => false,
        }
    }

    /// An activity whose mode decides all these conditions.
    pub fn holder(&self, when: &Conditions) -> Option<u32> {
        let owners = &self.owners[when.list().first()?.0 as usize];
        owners.iter().copied().find(|&owner| when.list().iter().all(|it| self.has(owner, it.0)))
    }

    /// Those of an activity's modes that agree with the conditions, by their own numbers.
    pub fn matching<'a>(
        &'a self,
        activity: u32,
        when: &'a Conditions,
    ) -> impl Iterator<Item = u32> + Clone {
        let digits = &self.digits[activity as usize];
        let wanted = |digit: &Digit| {
            let value = when.get(digit.choice)?;
            Some(self.values[digit.choice as usize].partition_point(|&it| it < value) as u32)
        };
        let candidates: Range<u32> = match digits[..] {
            [only] => wanted(&only).map_or(0..only.count, |number| number..number + 1),
            _ => 0..self.mode_count(activity),
        };
        candidates.filter(move |&mode| {
            digits.iter().all(|it| wanted(it).is_none_or(|own| own == it.of(mode)))
        })
    }
}

impl Rule {
    pub fn keep_if(&mut self, fits: bool) {
        if !fits {
            (self.effect, self.is_exact, self.facts, self.usages) = (None, false, 0..0, 0..0);
        }
    }
}
