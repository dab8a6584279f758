//! Gives each mode its bounds, calendars, cost and uses.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::activities::{Activities, points};
use super::project::{Activity, Anchor, Mode, Moment, NONE, Project, Resource, Use};
use super::rules::{Effect, Rule, Rules};
use super::usage::{Time, Usage};
use crate::base::Grouped;
use crate::model::{Calendar, ExprId, Function, Global, IntSet, Node, VALUE_LIMIT, mapped};
use crate::structure::cases::{Atom, Cases, Claim, Conditions, Fact, Gap};

/// A project in the making.
pub struct Draft<'a> {
    pub cases: &'a Cases<'a>,
    pub activities: &'a Activities,
    pub project: Project,
    /// Each with its mode.
    pub uses: Vec<(u32, Use)>,
    bans: Vec<(usize, (u32, i64))>,
    /// By the address of a set, and for one of allowed starts its offset.
    calendars: FxHashMap<(*const IntSet, Option<i64>), u32>,
}

impl<'a> Draft<'a> {
    pub fn new(cases: &'a Cases<'a>, activities: &'a Activities) -> Self {
        let (project, uses, bans, calendars) = Default::default();
        let mut this = Self { cases, activities, project, uses, bans, calendars };
        for (&point, number) in activities.points.iter().zip(0..) {
            let ((release, latest), project) = (cases.bounds[point.index()], &mut this.project);
            let (first, digits) = (project.modes.len() as u32, &activities.digits[number as usize]);
            let modes = first..first + activities.mode_count(number);
            let mode = Mode {
                release,
                latest,
                work: 0,
                cost: 0,
                calendar: NONE,
                machine: NONE,
                kind: 0,
                has_bans: false,
                is_allowed: true,
            };
            project.modes.resize(modes.end as usize, mode);
            project.digits.push(digits.iter().copied());
            project.activities.push(Activity {
                modes: modes.clone(),
                weight: 0,
                ceiling: i64::MAX,
                is_private: digits
                    .iter()
                    .all(|it| activities.owners[it.choice as usize].len() == 1),
                is_position: activities.is_position[number as usize],
            });
            if point.index() < cases.model.variables().len()
                && cases.model.domain(point).intervals().len() > 1
            {
                let calendar = this.outside(cases.model.domain(point), 0);
                this.bans.extend(modes.map(|mode| (mode as usize, (calendar, 1))));
            }
        }
        activities
            .owners
            .iter()
            .for_each(|owners| this.project.owners.push(owners.iter().copied()));
        this
    }

    pub fn matching<'w>(
        &self,
        activity: u32,
        when: &'w Conditions,
    ) -> impl Iterator<Item = u32> + Clone + use<'w, 'a>
    where
        'a: 'w,
    {
        let first = self.project.activities[activity as usize].modes.start;
        self.activities.matching(activity, when).map(move |own| first + own)
    }

    fn intern(
        &mut self,
        key: (*const IntSet, Option<i64>),
        make: impl FnOnce() -> Calendar,
    ) -> u32 {
        let calendars = &mut self.project.calendars;
        *self.calendars.entry(key).or_insert_with(|| {
            calendars.push(make());
            calendars.len() as u32 - 1
        })
    }

    fn calendar_of(&mut self, expr: ExprId) -> u32 {
        let calendar = self.cases.calendar(expr);
        self.intern((Arc::as_ptr(&calendar.closed), None), || calendar.clone())
    }

    /// The calendar that is closed wherever a start plus the offset is not in the set.
    fn outside(&mut self, set: &Arc<IntSet>, offset: i64) -> u32 {
        self.intern((Arc::as_ptr(set), Some(offset)), || {
            let allowed =
                IntSet::from_intervals(mapped(set.intervals(), |it| it.saturating_sub(offset)));
            let last = allowed.bounds().map_or(0, |it| it.1.min(VALUE_LIMIT));
            Calendar { closed: allowed.complement(-VALUE_LIMIT, last).into() }
        })
    }

    /// Makes a mode end at this finish. False if it ends at another already.
    pub fn finish_by(&mut self, mode: u32, atom: Option<Atom>) -> bool {
        let Some(Atom::Finish { call, work, .. }) = atom else { return true };
        let (calendar, mode) = (self.calendar_of(call), &mut self.project.modes[mode as usize]);
        if mode.calendar == NONE {
            (mode.calendar, mode.work) = (calendar, work);
        }
        (mode.calendar, mode.work) == (calendar, work)
    }

    /// Takes in all but the links and the disjunctions.
    pub fn fill(&mut self, Rules { list, facts, usages, .. }: &mut Rules) {
        for rule in list.iter_mut() {
            for Fact { when, claim } in &facts[rule.facts.clone()] {
                rule.is_exact &= self.note_finishes(when, claim);
            }
            if let Some(Effect::Resource(resource)) = &rule.effect {
                rule.is_exact &=
                    self.add_resource(resource.clone(), rule.expr, &usages[rule.usages.clone()]);
            }
        }
        for &(mode, Use { until, .. }) in
            self.uses.iter().filter(|it| it.1.until.anchor == Anchor::Start)
        {
            let mode = &mut self.project.modes[mode as usize];
            mode.work = if mode.calendar == NONE { mode.work.max(until.offset) } else { mode.work };
        }
        for rule in list.iter_mut() {
            facts[rule.facts.clone()].iter().for_each(|fact| self.restrict(fact));
            let is_priced = self.add_cost(rule, &usages[rule.usages.clone()]);
            rule.keep_if(is_priced);
        }
    }

    fn note_finishes(&mut self, when: &Conditions, claim: &Claim) -> bool {
        let gaps = match claim {
            Claim::Gap(gap) => std::slice::from_ref(gap),
            Claim::Either(gaps) => gaps,
            _ => &[],
        };
        let mut finishes = gaps.iter().filter(|gap| matches!(gap.from, Some(Atom::Finish { .. })));
        finishes.all(|gap| {
            self.matching(self.activities.of_time(gap.from), when)
                .all(|it| self.finish_by(it, gap.from))
        })
    }

    fn moment(&self, activity: u32, (atom, offset): Time) -> Moment {
        let anchor = match self.activities.of_time(atom) {
            other if other != activity => Anchor::Other(other),
            _ if matches!(atom, Some(Atom::Finish { .. })) => Anchor::End,
            _ => Anchor::Start,
        };
        Moment { anchor, offset }
    }

    fn add_resource(&mut self, mut resource: Resource, expr: ExprId, usages: &[Usage]) -> bool {
        // A machine that is made of disjunctions has none.
        let global = match self.cases.model.node(expr) {
            Node::Global(global, _) => Some(&**global),
            _ => None,
        };
        let counts_instants =
            matches!(global, Some(Global::Setups(_) | Global::NoOverlap { strict: true }));
        let (number, first, mut is_exact) =
            (self.project.resources.len() as u32, self.uses.len(), true);
        for usage in usages.iter().filter(|it| counts_instants || Some(it.from) != it.until) {
            let activity = self.activities.of_time(usage.from.0);
            let never = Moment { anchor: Anchor::Never, offset: 0 };
            let (from, until) = (
                self.moment(activity, usage.from),
                usage.until.map_or(never, |it| self.moment(activity, it)),
            );
            let kind = match (global, usage.across) {
                (Some(Global::Setups(setups)), _) => setups.kinds[usage.position] as u32,
                (_, Some((place, offset))) => {
                    is_exact &= offset == 0;
                    self.activities.of_time(place)
                }
                _ => 0,
            };
            for mode in self.matching(activity, &usage.when) {
                is_exact &= self.finish_by(mode, usage.from.0)
                    && self.finish_by(mode, usage.until.and_then(|it| it.0));
                self.uses.push((
                    mode,
                    Use { resource: number, from, until, demand: usage.demand, kinds: [kind, 0] },
                ));
            }
        }
        if let Resource::Pool { capacity } = resource
            && !matches!(global, Some(Global::Stock))
        {
            let own = &self.uses[first..];
            own.iter()
                .filter(|it| it.1.demand > capacity)
                .for_each(|it| self.project.modes[it.0 as usize].is_allowed = false);
            if own.iter().all(|it| 2 * it.1.demand > capacity) {
                resource = Resource::Machine { setups: None, costs: None };
            }
        }
        self.project.resources.push(resource);
        is_exact
    }

    /// Applies a fact about one activity.
    fn restrict(&mut self, Fact { when, claim }: &Fact) {
        let activity = match (claim, points(claim)) {
            (Claim::Never, _) => self.activities.holder(when),
            (_, [Some(point), None] | [None, Some(point)]) => self.activities.of(point),
            _ => None,
        };
        let Some(activity) = activity else { return };
        for number in self.matching(activity, when) {
            let mut mode = self.project.modes[number as usize];
            match *claim {
                Claim::Gap(Gap { from: None, lag, .. }) => mode.release = mode.release.max(lag),
                Claim::Gap(Gap { from: Some(Atom::Point(_)), lag, .. }) => {
                    mode.latest = mode.latest.min(-lag)
                }
                Claim::Gap(Gap { lag, .. }) => mode.latest = self.last_start(&mode, -lag),
                Claim::Open { work, test, .. } => {
                    let pauses = matches!(self.cases.model.node(test), Node::Global(global, _) if matches!(**global, Global::Open { pauses: true, .. }));
                    let ban = (self.calendar_of(test), if pauses { work.min(1) } else { work });
                    self.bans.push((number as usize, ban));
                }
                Claim::Within { offset, test, .. } => {
                    let Node::In(_, set) = self.cases.model.node(test) else { continue };
                    mode.latest = mode
                        .latest
                        .min(set.bounds().map_or(i64::MIN, |it| it.1.saturating_sub(offset)));
                    let ban = (self.outside(set, offset), 1);
                    self.bans.push((number as usize, ban));
                }
                Claim::Never | Claim::Either(_) => mode.is_allowed = false,
            }
            mode.is_allowed &= mode.release <= mode.latest;
            mode.latest = mode.latest.max(mode.release);
            self.project.modes[number as usize] = mode;
        }
    }

    /// The last start that ends in time, or one before the release.
    fn last_start(&self, mode: &Mode, deadline: i64) -> i64 {
        let (mut early, mut late) = (mode.release - 1, mode.latest + 1);
        while late - early > 1 {
            let middle = early + (late - early) / 2;
            *if self.project.end(mode, middle) <= deadline { &mut early } else { &mut late } =
                middle;
        }
        early
    }

    /// False if it is a cost that has no place.
    fn add_cost(&mut self, rule: &Rule, usages: &[Usage]) -> bool {
        let weight = rule.weight.unwrap_or(0);
        match &rule.effect {
            Some(Effect::Milestone { point, ceiling }) => {
                let number = self.activities.of(*point).expect("it was admitted");
                let activity = &mut self.project.activities[number as usize];
                activity.weight = activity.weight.saturating_add(weight.saturating_abs());
                activity.ceiling = *ceiling;
            }
            Some(Effect::Prices(prices)) => {
                for (when, price) in prices {
                    for mode in
                        self.matching(self.activities.holder(when).expect("it was admitted"), when)
                    {
                        let cost = &mut self.project.modes[mode as usize].cost;
                        *cost = cost.saturating_add(*price);
                    }
                }
            }
            Some(Effect::Changeovers) => {
                return self.add_changeovers(weight, rule.expr, usages).is_some();
            }
            _ => {}
        }
        true
    }

    /// They go to a machine that has the very same users.
    fn add_changeovers(&mut self, weight: i64, expr: ExprId, usages: &[Usage]) -> Option<()> {
        let Node::Function(function, _) = self.cases.model.node(expr) else { return None };
        let Function::Changeovers(costs) = &**function else { return None };
        let mut kinds = FxHashMap::default();
        for usage in usages {
            let activity = self.activities.of(usage.from.0?.point())?;
            kinds.extend(
                self.matching(activity, &usage.when)
                    .map(|mode| (mode, costs.kinds[usage.position] as u32)),
            );
        }
        let mut counts = vec![(0, 0); self.project.resources.len()];
        for (mode, Use { resource, .. }) in &self.uses {
            let (all, shared) = &mut counts[*resource as usize];
            (*all, *shared) = (*all + 1, *shared + usize::from(kinds.contains_key(mode)));
        }
        let mut resources = self.project.resources.iter_mut().zip(counts).zip(0..);
        let (slot, machine) =
            resources.find_map(|((resource, counts), number)| match resource {
                Resource::Machine { costs: slot @ None, .. }
                    if counts == (kinds.len(), kinds.len()) =>
                {
                    Some((slot, number))
                }
                _ => None,
            })?;
        *slot = Some((weight, costs.table.clone()));
        self.uses
            .iter_mut()
            .filter(|it| it.1.resource == machine)
            .for_each(|it| it.1.kinds[1] = kinds[&it.0]);
        Some(())
    }

    /// Once there are no more uses or links.
    pub fn group_uses(&mut self) {
        let Self { project, uses, bans, .. } = self;
        project.uses =
            Grouped::new(project.modes.len(), uses.iter().map(|it| (it.0 as usize, it.1)));
        project.bans = Grouped::new(project.modes.len(), bans.iter().copied());
        let mut held = Vec::new();
        for (activity, number) in project.activities.iter().zip(0..) {
            for at in activity.modes.clone().map(|mode| mode as usize) {
                let (mode, uses) = (&mut project.modes[at], project.uses.get(at));
                mode.has_bans = !project.bans.get(at).is_empty();
                let (anchor, offset) = if mode.calendar == NONE {
                    (Anchor::Start, mode.work)
                } else {
                    (Anchor::End, 0)
                };
                if let [only] = uses
                    && matches!(
                        project.resources[only.resource as usize],
                        Resource::Machine { costs: None, .. }
                    )
                    && (only.from, only.until)
                        == (Moment { anchor: Anchor::Start, offset: 0 }, Moment { anchor, offset })
                {
                    (mode.machine, mode.kind) = (only.resource, only.kinds[0]);
                }
                held.extend(uses.iter().filter_map(|it| match it.until.anchor {
                    Anchor::Other(other) => Some((other as usize, number)),
                    _ => None,
                }));
            }
        }
        held.sort_unstable();
        held.dedup();
        project.holders = Grouped::new(project.activities.len(), held.into_iter());
        // What is fixed, lies within a rigid group or is pushed on leaves gaps that others must fill.
        let mut has_gaps = vec![!project.backward.items().is_empty(); project.resources.len()];
        for &(mode, Use { resource, from, .. }) in &*uses {
            let Mode { release, latest, .. } = project.modes[mode as usize];
            has_gaps[resource as usize] |= release == latest || from.offset != 0;
        }
        project.open_gaps(|resource| has_gaps[resource]);
    }
}
