//! Where a greatest lag is broken, the activity that started too early is pushed on, and with it
//! whatever that breaks in turn (Smith and Pyle, 2004).

use fastrand::Rng;

use super::{Generator, time_of};
use crate::local::schedule::timetable::Timetable;
use crate::local::side_rules::Score;
use crate::structure::schedule::{Link, Moment, NONE, Project, Resource, Use};

/// In one list, activities are pushed on at most this many times as often as there are activities.
const PUSHES: usize = 4;

impl Generator {
    pub(super) fn run_pushing(&mut self, project: &Project, timetable: &mut Timetable) {
        let (mut rng, mut pushes, mut shortage) =
            (Rng::with_seed(0), PUSHES * timetable.list.len(), 0i64);
        for position in 0..timetable.list.len() {
            // One that cannot be settled must not use up what the rest need.
            let last = pushes - pushes / 3;
            self.lifted.push(timetable.list[position]);
            while !self.lifted.is_empty() {
                let next = self.next_lifted(project, &mut rng);
                let activity = self.lifted.swap_remove(next);
                self.work += 6;
                let slot = self.earliest(project, timetable, activity);
                self.place(project, timetable, activity, slot);
                shortage = shortage.saturating_add(slot.shortage);
                for link in project.links_from(activity) {
                    if pushes > last
                        && self.is_placed[link.to as usize]
                        && timetable.excess(project, link) > 0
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
            links.map(|link| timetable.excess(project, link)).fold(shortage, i64::saturating_add);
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
}
