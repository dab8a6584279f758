//! The load on a pool over time, as steps in order.

use crate::structure::schedule::NONE;

/// A search for room looks back over this many steps from the latest start, so that a whole
/// schedule takes linear time.
const LOOK_BACK: usize = 384;

#[derive(Clone, Copy)]
struct Step {
    time: i64,
    load: i64,
    /// An activity that gives something back here.
    giver: u32,
}

#[derive(Clone, Default)]
pub struct Profile {
    steps: Vec<Step>,
    /// The latest start of what could have started sooner or later.
    pub frontier: i64,
    pub work: usize,
}

impl Profile {
    pub fn clear(&mut self) {
        self.steps.clear();
        self.steps.push(Step { time: i64::MIN, load: 0, giver: NONE });
        self.frontier = i64::MIN;
    }

    #[inline]
    fn step_at(&self, time: i64) -> usize {
        self.steps.partition_point(|step| step.time <= time) - 1
    }

    /// The first time from this on at which the load stays within `room` for so long, or for ever,
    /// with an activity that it waits for. Otherwise, by how much the load is too high in the end.
    #[inline]
    pub fn first_room(
        &mut self,
        from: i64,
        length: Option<i64>,
        room: i64,
    ) -> Result<(i64, u32), i64> {
        let mut found = (from, NONE);
        let Some(length) = length else {
            let later = &self.steps[self.step_at(from)..];
            self.work += 2 + later.len() / 8;
            return match later.iter().rposition(|step| step.load > room) {
                None => Ok(found),
                Some(at) => later
                    .get(at + 1)
                    .map(|next| (next.time, next.giver))
                    .ok_or(later[at].load - room),
            };
        };
        let mut first = self.step_at(from);
        if self.steps.len() > first + LOOK_BACK {
            first = first.max(self.step_at(self.frontier).saturating_sub(LOOK_BACK));
            found.0 = from.max(self.steps[first].time);
        }
        let mut at = first;
        while let Some(step) = self.steps.get(at).filter(|step| step.time < found.0 + length) {
            at += 1;
            if step.load > room {
                found = self
                    .steps
                    .get(at)
                    .map(|next| (next.time, next.giver))
                    .ok_or(step.load - room)?;
            }
        }
        self.work += 2 + (at - first) / 4;
        Ok(found)
    }

    /// The position of a step that begins at this time, which is no sooner than the one given.
    #[inline]
    fn split(&mut self, at: usize, time: i64) -> usize {
        if self.steps[at].time == time {
            return at;
        }
        self.work += (self.steps.len() - at) / 64;
        self.steps.insert(at + 1, Step { time, giver: NONE, ..self.steps[at] });
        at + 1
    }

    /// A negative demand gives something back.
    #[inline]
    pub fn add(&mut self, from: i64, until: Option<i64>, demand: i64, activity: u32) {
        let first = self.split(self.step_at(from), from);
        let covered = self.steps[first..]
            .iter()
            .take_while(|step| until.is_none_or(|until| step.time < until));
        let end = first + covered.count();
        match until {
            Some(until) if end > first => {
                let is_there = self.steps.get(end).is_some_and(|step| step.time == until);
                let at = if is_there { end } else { self.split(end - 1, until) };
                self.steps[at].giver = activity;
            }
            None if demand < 0 => self.steps[first].giver = activity,
            _ => {}
        }
        self.steps[first..end].iter_mut().for_each(|step| step.load += demand);
        self.work += 3 + (end - first) / 8;
    }
}
