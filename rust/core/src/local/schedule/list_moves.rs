//! Changes to a list of activities that keep it in the order of the links.

use super::timetable::Timetable;
use crate::structure::schedule::{Project, Resource};

/// Moves one activity past another, with what must come along.
pub struct Shifter {
    /// By activity and by resource, the last move that has carried it.
    carried: Vec<u32>,
    touched: Vec<u32>,
    stamp: u32,
    staying: Vec<u32>,
    going: Vec<u32>,
}

impl Shifter {
    pub fn new(project: &Project) -> Self {
        let (carried, touched) =
            (vec![0; project.activities.len()], vec![0; project.resources.len()]);
        Self { carried, touched, stamp: 0, staying: Vec::new(), going: Vec::new() }
    }

    /// Moves the activity at one position just past the one at another, in either direction. What
    /// is linked to it goes along, and so does whatever that would overtake on other machines.
    /// False if the other would have to go along too, which leaves the list as it was.
    pub fn shift(
        &mut self,
        project: &Project,
        timetable: &mut Timetable,
        from: usize,
        to: usize,
    ) -> bool {
        self.stamp = self.stamp.wrapping_add(1);
        self.staying.clear();
        self.going.clear();
        let (stamp, is_onward, Timetable { list, modes, .. }) = (self.stamp, from < to, timetable);
        let links = if is_onward { &project.after } else { &project.before };
        let machines = |activity: u32| {
            let uses = project
                .uses
                .get(modes[activity as usize] as usize)
                .iter()
                .map(|used| used.resource as usize);
            uses.filter(|&it| matches!(project.resources[it], Resource::Machine { .. }))
        };
        self.carried[list[from] as usize] = stamp;
        for step in 0..=from.abs_diff(to) {
            let activity = list[if is_onward { from + step } else { from - step }];
            if self.carried[activity as usize] != stamp
                && machines(activity).all(|it| self.touched[it] != stamp)
            {
                self.staying.push(activity);
                continue;
            } else if activity == list[to] {
                return false;
            }
            self.going.push(activity);
            for link in links.get(activity as usize) {
                self.carried[if is_onward { link.to } else { link.from } as usize] = stamp;
            }
            machines(activity).filter(|_| step > 0).for_each(|it| self.touched[it] = stamp);
        }
        let span = &mut list[from.min(to)..=from.max(to)];
        span.iter_mut()
            .zip(self.staying.iter().chain(&self.going))
            .for_each(|(place, &it)| *place = it);
        if !is_onward {
            span.reverse();
        }
        true
    }
}
