//! Serial schedule generation (Kolisch, 1996): each activity of a list in turn starts as early as
//! those before it allow. A machine serves its users in the list's order, and a pool fills gaps.
//!
//! A deadline that is missed, or a stock that never suffices, is a violation. Where a greatest lag
//! is broken, the activity that started too early is pushed on, and with it whatever that breaks in
//! turn (Smith and Pyle, 2004).

use std::hint::select_unpredictable;

use fastrand::Rng;

use super::profile::Profile;
use super::skyline::Skyline;
use super::timetable::Timetable;
use crate::local::side_rules::Score;
use crate::structure::schedule::{
    Activity, Anchor, Link, Mode, Moment, NO_LAG, NONE, Project, Resource, Use,
};

/// In one list, activities are pushed on at most this many times as often as there are activities.
const PUSHES: usize = 4;
/// A machine is free at this time while its user waits for an activity that is still to come.
const HELD: i64 = i64::MAX;

#[derive(Clone, Copy)]
struct Queue {
    free: i64,
    last: u32,
    kinds: [u32; 2],
}

/// A timetable that keeps to the project, from which a new one differs.
#[derive(Clone, Copy)]
pub struct Basis<'a> {
    pub timetable: &'a Timetable,
    /// The two have the same list and modes up to this position.
    pub shared: usize,
    /// Once the new one's milestones cost this much more, it is given up with the worst score.
    pub most_rise: i64,
}

/// Where an activity can go.
#[derive(Clone, Copy)]
pub struct Slot {
    pub start: i64,
    pub cause: u32,
    /// The last resource that has delayed it.
    pub resource: u32,
    /// Above zero if that resource will not do at any time, as things stand.
    pub shortage: i64,
    position: i64,
}

/// A mode that only follows one activity and takes one machine, in few bytes, since most are such.
#[derive(Clone, Copy)]
struct Plain {
    release: i64,
    latest: i64,
    work: i64,
    lag: i64,
    /// Itself if there is none, and then the lag is none either.
    linked: u32,
    /// None if the mode is not plain.
    machine: u32,
    kind: u32,
    has_setups: bool,
}

fn plain_modes(project: &Project) -> Vec<Plain> {
    let is_simple = project.backward.items().is_empty() && project.holders.items().is_empty();
    let modes = project
        .activities
        .iter()
        .zip(0..)
        .flat_map(|(activity, at)| activity.modes.clone().map(move |it| (activity, at, it)));
    let plain = |(activity, at, number): (&Activity, u32, u32)| {
        let Mode { release, latest, work, cost, calendar, machine, kind, has_bans, is_allowed } =
            project.modes[number as usize];
        let link = match *project.before.get(at as usize) {
            [] => Some((at, NO_LAG)),
            [Link { from, lag, is_from_end: true, table: NONE, .. }] => Some((from, lag)),
            _ => None,
        };
        let is_plain = is_simple
            && is_allowed
            && !has_bans
            && (cost, activity.weight, calendar) == (0, 0, NONE);
        let (machine, (linked, lag)) =
            link.filter(|_| is_plain).map_or((NONE, (at, 0)), |link| (machine, link));
        let has_setups = matches!(
            project.resources.get(machine as usize),
            Some(Resource::Machine { setups: Some(_), .. })
        );
        Plain { release, latest, work, lag, linked, machine, kind, has_setups }
    };
    modes.map(plain).collect()
}

pub struct Generator {
    plain: Vec<Plain>,
    // By resource.
    queues: Vec<Queue>,
    profiles: Vec<Profile>,
    skylines: Vec<Skyline>,
    /// By activity, but empty without backward links.
    is_placed: Vec<bool>,
    /// Those that have been taken off to be pushed on.
    lifted: Vec<u32>,
    has_holders: bool,
    work: usize,
}

impl Slot {
    #[inline]
    fn delay(&mut self, start: i64, cause: u32, resource: u32) {
        if start > self.start {
            (self.start, self.cause, self.resource) = (start, cause, resource);
        }
    }
}

#[inline]
fn time_of(moment: Moment, start: i64, end: i64) -> Option<i64> {
    match moment.anchor {
        Anchor::Start => Some(start + moment.offset),
        Anchor::End => Some(end + moment.offset),
        Anchor::Other(_) | Anchor::Never => None,
    }
}

impl Generator {
    pub fn new(project: &Project) -> Self {
        let count = project.resources.len();
        let tracked =
            if project.backward.items().is_empty() { 0 } else { project.activities.len() };
        let has_profiles =
            project.resources.iter().any(|it| !matches!(it, Resource::Machine { .. }));
        let shaped = if has_profiles { count } else { 0 };
        Self {
            plain: plain_modes(project),
            queues: vec![Queue { free: NO_LAG, last: NONE, kinds: [0; 2] }; count],
            profiles: vec![Profile::default(); shaped],
            skylines: vec![Skyline::default(); shaped],
            is_placed: vec![false; tracked],
            lifted: Vec::new(),
            has_holders: !project.holders.items().is_empty(),
            work: 0,
        }
    }

    pub fn clear(&mut self) {
        self.queues.fill(Queue { free: NO_LAG, last: NONE, kinds: [0; 2] });
        self.profiles.iter_mut().for_each(Profile::clear);
        self.skylines.iter_mut().for_each(Skyline::clear);
        self.is_placed.fill(false);
    }

    /// A time before which nothing more can start on a resource.
    pub fn vacancy(&self, resource: u32) -> i64 {
        Some(self.queues[resource as usize].free).filter(|&free| free != HELD).unwrap_or(NO_LAG)
    }

    pub fn take_work(&mut self) -> usize {
        let shaped = self
            .profiles
            .iter_mut()
            .map(|it| &mut it.work)
            .chain(self.skylines.iter_mut().map(|it| &mut it.work));
        shaped.chain([&mut self.work]).map(std::mem::take).sum()
    }

    /// The set-up time and the cost of a mode's going next on its machines.
    pub fn changeover(&self, project: &Project, mode: u32) -> (i64, i64) {
        let uses = project.uses.get(mode as usize).iter();
        uses.map(|used| self.transition(project, used))
            .fold((0, 0), |a, b| (a.0 + b.0, a.1.saturating_add(b.1)))
    }

    #[inline]
    fn transition(&self, project: &Project, used: &Use) -> (i64, i64) {
        match (&project.resources[used.resource as usize], self.queues[used.resource as usize]) {
            (Resource::Machine { costs, .. }, Queue { last, kinds, .. }) if last != NONE => {
                let cost = costs.as_ref().map(|(weight, costs)| {
                    weight.saturating_mul(costs.get(kinds[1] as usize, used.kinds[1] as usize))
                });
                (project.setup(used.resource, kinds[0], used.kinds[0]), cost.unwrap_or(0))
            }
            _ => (0, 0),
        }
    }

    /// When the links let an activity start, in the mode that the timetable gives it.
    #[inline(always)]
    pub fn ready(&self, project: &Project, timetable: &Timetable, activity: u32) -> Slot {
        let Timetable { modes, starts, ends, floors, .. } = timetable;
        let release = project.modes[modes[activity as usize] as usize].release;
        let start = floors.get(activity as usize).map_or(release, |&floor| floor.max(release));
        let mut slot = Slot { start, cause: NONE, resource: NONE, shortage: 0, position: 0 };
        for link in project.before.get(activity as usize) {
            let times = if link.is_from_end { ends } else { starts };
            slot.delay(times[link.from as usize] + project.lag(link, modes), link.from, NONE);
        }
        if !self.is_placed.is_empty() {
            let into = project.backward.get(activity as usize).iter();
            for link in into.filter(|link| self.is_placed[link.from as usize]) {
                let times = if link.is_from_end { ends } else { starts };
                slot.delay(times[link.from as usize] + project.lag(link, modes), link.from, NONE);
            }
        }
        slot
    }

    /// When the resources let it start too.
    #[inline(always)]
    pub fn earliest(&mut self, project: &Project, timetable: &Timetable, activity: u32) -> Slot {
        let (mut slot, number) =
            (self.ready(project, timetable, activity), timetable.modes[activity as usize]);
        let mode = &project.modes[number as usize];
        if mode.machine == NONE || mode.has_bans || self.has_holders {
            return self.search(project, timetable, number, slot);
        }
        let Queue { free, last, kinds } = self.queues[mode.machine as usize];
        slot.delay(free + project.setup(mode.machine, kinds[0], mode.kind), last, mode.machine);
        slot
    }

    /// Goes round the calendars and resources until none delays it any further.
    fn search(
        &mut self,
        project: &Project,
        timetable: &Timetable,
        number: u32,
        mut slot: Slot,
    ) -> Slot {
        let (mode, uses, bans) = (
            &project.modes[number as usize],
            project.uses.get(number as usize),
            project.bans.get(number as usize),
        );
        let (count, mut next, mut agreed) = (uses.len() + bans.len(), 0, 0);
        while agreed < count && slot.shortage == 0 {
            let before = slot.start;
            match uses.get(next) {
                Some(used) => self.fit(project, timetable, mode, used, &mut slot),
                None => {
                    let (calendar, unbroken) = bans[next - uses.len()];
                    slot.start =
                        project.calendars[calendar as usize].next_start(before, unbroken, false);
                }
            }
            // With pauses, a later start may change its length.
            agreed =
                if slot.start == before { agreed + 1 } else { usize::from(mode.calendar == NONE) };
            (next, self.work) = (if next + 1 == count { 0 } else { next + 1 }, self.work + 1);
        }
        slot
    }

    #[inline]
    fn fit(
        &mut self,
        project: &Project,
        timetable: &Timetable,
        mode: &Mode,
        used: &Use,
        slot: &mut Slot,
    ) {
        let (start, resource) = (slot.start, used.resource as usize);
        let is_by_end = used.from.anchor == Anchor::End || used.until.anchor == Anchor::End;
        let is_machine = matches!(project.resources[resource], Resource::Machine { .. });
        let end =
            if is_by_end && !is_machine { project.end(mode, start) } else { start + mode.work };
        let from = time_of(used.from, start, end).expect("a use begins with its own activity");
        let found = match project.resources[resource] {
            Resource::Machine { .. } => match self.queues[resource] {
                Queue { free: HELD, .. } => Err(mode.work.max(1)),
                Queue { free, last, .. } => Ok((free + self.transition(project, used).0, last)),
            },
            Resource::Pool { .. } if used.demand < 0 => return,
            Resource::Pool { capacity } => {
                let length = time_of(used.until, start, end).map(|until| until - from);
                self.profiles[resource].first_room(from, length, capacity - used.demand)
            }
            Resource::Strip => {
                let across = &project.modes[timetable.modes[used.kinds[0] as usize] as usize];
                let (time, cause, position) = self.skylines[resource].lowest(
                    from,
                    used.demand,
                    (across.release, across.latest),
                );
                slot.position = position;
                Ok((time, cause))
            }
        };
        match found {
            // A pause brings the end forward by more than the start, so that creeps up on it.
            Ok((time, cause)) if used.from.anchor == Anchor::End && time > from => {
                slot.delay(start + ((time - from) / 2).max(1), cause, used.resource)
            }
            Ok((time, cause)) => slot.delay(start + (time.max(from) - from), cause, used.resource),
            Err(shortage) => (slot.shortage, slot.resource) = (shortage, used.resource),
        }
    }

    /// Gives the activity that slot, and says what this adds to the score.
    #[inline(always)]
    pub fn place(
        &mut self,
        project: &Project,
        timetable: &mut Timetable,
        activity: u32,
        slot: Slot,
    ) -> Score {
        let (at, number) = (activity as usize, timetable.modes[activity as usize]);
        let mode = &project.modes[number as usize];
        let (start, end) = (slot.start, project.end(mode, slot.start));
        (timetable.starts[at], timetable.ends[at], timetable.causes[at]) = (start, end, slot.cause);
        let mut cost = mode.cost.saturating_add(project.activities[at].cost(start));
        if self.has_holders {
            self.release(project, timetable, activity);
        }
        match self.queues.get_mut(mode.machine as usize) {
            Some(queue) => *queue = Queue { free: end, last: activity, kinds: [mode.kind, 0] },
            None => {
                cost = cost.saturating_add(self.occupy(project, timetable, activity, slot.position))
            }
        }
        self.is_placed.get_mut(at).into_iter().for_each(|it| *it = true);
        let fault = if mode.is_allowed { 0 } else { mode.work.max(1) };
        Score { violation: (start - mode.latest).max(0) + slot.shortage + fault, cost }
    }

    /// Gives the cost of its changeovers.
    fn occupy(
        &mut self,
        project: &Project,
        timetable: &mut Timetable,
        activity: u32,
        position: i64,
    ) -> i64 {
        let (at, mut cost) = (activity as usize, 0i64);
        let (number, start, end) =
            (timetable.modes[at] as usize, timetable.starts[at], timetable.ends[at]);
        for used in project.uses.get(number) {
            let (from, until) =
                (time_of(used.from, start, end).unwrap_or(start), time_of(used.until, start, end));
            let resource = used.resource as usize;
            match project.resources[resource] {
                Resource::Machine { .. } => {
                    cost = cost.saturating_add(self.transition(project, used).1);
                    self.queues[resource] =
                        Queue { free: until.unwrap_or(HELD), last: activity, kinds: used.kinds };
                }
                Resource::Pool { .. } => {
                    let (profile, mode) = (&mut self.profiles[resource], &project.modes[number]);
                    profile.add(from, until, used.demand, activity);
                    profile.frontier = if mode.release < mode.latest {
                        profile.frontier.max(from)
                    } else {
                        profile.frontier
                    };
                }
                Resource::Strip => {
                    self.skylines[resource].add(
                        position,
                        used.demand,
                        until.unwrap_or(end),
                        activity,
                    );
                    timetable.starts[used.kinds[0] as usize] = position;
                }
            }
        }
        cost
    }

    /// Frees what others have held until this one starts.
    fn release(&mut self, project: &Project, timetable: &Timetable, activity: u32) {
        for &holder in project.holders.get(activity as usize) {
            let uses = project.uses.get(timetable.modes[holder as usize] as usize).iter();
            for used in uses.filter(|used| used.until.anchor == Anchor::Other(activity)) {
                let (time, queue) = (
                    timetable.starts[activity as usize] + used.until.offset,
                    &mut self.queues[used.resource as usize],
                );
                match project.resources[used.resource as usize] {
                    Resource::Pool { .. } => self.profiles[used.resource as usize].add(
                        time,
                        None,
                        -used.demand,
                        activity,
                    ),
                    _ if queue.last == holder => queue.free = time,
                    _ => {}
                }
            }
        }
    }

    /// Works out the times and the score.
    pub fn run(&mut self, project: &Project, timetable: &mut Timetable, basis: Option<Basis>) {
        self.clear();
        timetable.spent.resize(timetable.list.len() + 1, 0);
        if !self.is_placed.is_empty() {
            return self.run_pushing(project, timetable);
        }
        let (shared, mut next) = (basis.map_or(0, |it| it.shared), 0);
        let mut score = Score { violation: 0, cost: project.fixed_cost };
        if let Some(basis) =
            basis.filter(|_| shared > 0 && self.profiles.is_empty() && !self.has_holders)
        {
            self.resume(project, timetable, basis.timetable, shared);
            (next, score.cost) = (shared, basis.timetable.spent[shared]);
        }
        let (first, mut others, mut rise) = (next, 0, 0i64);
        loop {
            if next >= shared && timetable.floors.is_empty() {
                next = self.place_plain(project, timetable, next, &mut score);
            }
            timetable.spent[next] = score.cost;
            let Some(&activity) = timetable.list.get(next) else { break };
            let slot = match basis.filter(|_| next < shared) {
                Some(basis) => as_before(project, basis.timetable, activity),
                None => self.earliest(project, timetable, activity),
            };
            (score, next, others) =
                (score.plus(self.place(project, timetable, activity, slot)), next + 1, others + 1);
            let (at, own) = (activity as usize, &project.activities[activity as usize]);
            if let Some(basis) = basis.filter(|_| own.weight > 0) {
                rise = rise.saturating_add(
                    own.cost(slot.start).saturating_sub(own.cost(basis.timetable.starts[at])),
                );
                if rise > basis.most_rise {
                    score = Score::WORST;
                    break;
                }
            }
        }
        self.work +=
            4 + (next - first) / 3 + others * (1 + project.before.items().len() / (4 * next + 1));
        timetable.score = score;
    }

    fn run_pushing(&mut self, project: &Project, timetable: &mut Timetable) {
        let (mut rng, mut pushes, mut shortage) =
            (Rng::with_seed(0), PUSHES * timetable.list.len(), 0i64);
        for position in 0..timetable.list.len() {
            // One that cannot be settled must not use up what the rest need.
            let last = pushes - pushes / 3;
            self.lifted.push(timetable.list[position]);
            while !self.lifted.is_empty() {
                let next = self.next_lifted(project, &mut rng);
                let activity = self.lifted.swap_remove(next);
                let slot = self.earliest(project, timetable, activity);
                self.place(project, timetable, activity, slot);
                shortage = shortage.saturating_add(slot.shortage);
                for link in project.links_from(activity) {
                    if pushes > last
                        && self.is_placed[link.to as usize]
                        && excess(project, timetable, link) > 0
                    {
                        pushes -= usize::from(self.lift(project, timetable, link.to));
                    }
                    self.work += 1;
                }
            }
        }
        self.replay(project, timetable);
        let links = project.before.items().iter().chain(project.backward.items());
        let broken =
            links.map(|link| excess(project, timetable, link)).fold(shortage, i64::saturating_add);
        timetable.score = timetable.score.plus(Score { violation: broken, cost: 0 });
    }

    /// The place of any lifted activity that follows no other.
    fn next_lifted(&mut self, project: &Project, rng: &mut Rng) -> usize {
        let mut at = rng.usize(..self.lifted.len());
        let is_lifted = |link: &&Link| !self.is_placed[link.from as usize];
        while let Some(link) = project.before.get(self.lifted[at] as usize).iter().find(is_lifted) {
            at = self
                .lifted
                .iter()
                .position(|&it| it == link.from)
                .expect("it has been placed before");
            self.work += 2;
        }
        at
    }

    /// Takes an activity off, if it only uses pools and for a time of its own.
    fn lift(&mut self, project: &Project, timetable: &Timetable, activity: u32) -> bool {
        let (at, uses) =
            (activity as usize, project.uses.get(timetable.modes[activity as usize] as usize));
        let time = |moment: Moment| time_of(moment, timetable.starts[at], timetable.ends[at]);
        let is_loose = |used: &Use| {
            matches!(project.resources[used.resource as usize], Resource::Pool { .. })
                && time(used.until).is_some()
        };
        if !uses.iter().all(is_loose) || !project.holders.get(at).is_empty() {
            return false;
        }
        for used in uses {
            self.profiles[used.resource as usize].add(
                time(used.from).unwrap_or(0),
                time(used.until),
                -used.demand,
                NONE,
            );
        }
        self.is_placed[at] = false;
        self.lifted.push(activity);
        true
    }

    /// Takes over the first few of a known timetable's list, where there are only machines.
    fn resume(
        &mut self,
        project: &Project,
        timetable: &mut Timetable,
        known: &Timetable,
        count: usize,
    ) {
        timetable.starts.copy_from_slice(&known.starts);
        timetable.ends.copy_from_slice(&known.ends);
        timetable.causes.copy_from_slice(&known.causes);
        timetable.spent[..count].copy_from_slice(&known.spent[..count]);
        let mut unknown = self.queues.len();
        for &activity in known.list[..count].iter().rev() {
            let (at, number) = (activity as usize, known.modes[activity as usize] as usize);
            for used in project.uses.get(number).iter().rev() {
                let queue = &mut self.queues[used.resource as usize];
                if queue.last == NONE {
                    let free =
                        time_of(used.until, known.starts[at], known.ends[at]).unwrap_or(HELD);
                    (*queue, unknown) =
                        (Queue { free, last: activity, kinds: used.kinds }, unknown - 1);
                }
            }
            if unknown == 0 {
                break;
            }
        }
        self.work += known.list.len() / 32 + 2 * self.queues.len();
    }

    /// Goes on from a position for as long as the modes are plain, and gives the next.
    #[inline]
    fn place_plain(
        &mut self,
        project: &Project,
        timetable: &mut Timetable,
        first: usize,
        score: &mut Score,
    ) -> usize {
        let Timetable { list, modes, starts, ends, causes, spent, .. } = timetable;
        for (position, (&activity, spent)) in list.iter().zip(spent).enumerate().skip(first) {
            let (at, plain) = (activity as usize, &self.plain[modes[activity as usize] as usize]);
            let Some(queue) = self.queues.get_mut(plain.machine as usize) else { return position };
            let setup = if plain.has_setups {
                project.setup(plain.machine, queue.kinds[0], plain.kind)
            } else {
                0
            };
            let (linked, free) = (ends[plain.linked as usize] + plain.lag, queue.free + setup);
            let ready = linked.max(plain.release);
            let start = ready.max(free);
            causes[at] = select_unpredictable(
                free > ready,
                queue.last,
                select_unpredictable(linked > plain.release, plain.linked, NONE),
            );
            (starts[at], ends[at], *spent) = (start, start + plain.work, score.cost);
            *queue = Queue { free: start + plain.work, last: activity, kinds: [plain.kind, 0] };
            score.violation = score.violation.saturating_add((start - plain.latest).max(0));
        }
        list.len()
    }

    /// Works out the ends and the cost from starts that keep to the project.
    pub fn replay(&mut self, project: &Project, timetable: &mut Timetable) {
        let mut score = Score { violation: 0, cost: project.fixed_cost };
        self.clear();
        for next in 0..timetable.list.len() {
            let activity = timetable.list[next];
            let slot = as_before(project, timetable, activity);
            score = score.plus(self.place(project, timetable, activity, slot));
        }
        (self.work, timetable.score) = (self.work + timetable.list.len(), score);
    }
}

/// By how much a link is broken.
pub fn excess(project: &Project, timetable: &Timetable, link: &Link) -> i64 {
    let times = if link.is_from_end { &timetable.ends } else { &timetable.starts };
    (times[link.from as usize] + project.lag(link, &timetable.modes)
        - timetable.starts[link.to as usize])
        .max(0)
}

#[inline(always)]
fn as_before(project: &Project, known: &Timetable, activity: u32) -> Slot {
    let (at, number) = (activity as usize, known.modes[activity as usize] as usize);
    let on_strip =
        |used: &&Use| matches!(project.resources[used.resource as usize], Resource::Strip);
    let position = match project.modes[number].machine {
        NONE => project
            .uses
            .get(number)
            .iter()
            .find(on_strip)
            .map_or(0, |used| known.starts[used.kinds[0] as usize]),
        _ => 0,
    };
    Slot { start: known.starts[at], cause: known.causes[at], resource: NONE, shortage: 0, position }
}
