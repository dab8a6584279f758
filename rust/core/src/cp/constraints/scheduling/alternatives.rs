//! Optional jobs that share a start, and of which one must be present: a task's modes.
//!
//! Each gets a *shadow* for either direction of time, which is the start if the job is present and
//! beyond every start if not. A resource that finds a bound "if present" puts it on the shadow, and
//! the start is the least of its shadows. Beside Booleans for all orders, shadows cost more than
//! they save, and are left out.

use rustc_hash::FxHashMap;

use super::Job;
use super::group::{Group, Sharing};
use super::schedule::Alternative;
use crate::cp::compile::{Compiler, Lowered};
use crate::kernel::{Atom, Context, Outcome, Past, Var, View};
use crate::model::Relation;

/// Shadows take kilobytes for each task, and a search gets nowhere with more tasks than this.
const MOST_SHADOWED: usize = 1 << 12;

/// By job, or empty if there are none: a shadow of its start, and of the start of its mirror image.
#[derive(Clone, Default)]
pub struct Shadows(Vec<Option<[View; 2]>>);

/// What a resource's bound on a start has come to. It is noted beside the reason for the bound.
pub const MOVED: i64 = 0;
const ABSENT: i64 = 1;
const SHADOWED: i64 = 2;

impl Shadows {
    fn get(&self, number: usize, side: i64) -> Option<View> {
        Some((*self.0.get(number)?)?[side as usize])
    }

    /// Acts on a bound on a job's start that holds if it is present. The job is as seen from that
    /// side, and the note gets the effect put before it.
    #[inline]
    pub fn push<const N: usize>(
        &self,
        (job, number, side): (Job, usize, i64),
        bound: i64,
        note: [i64; N],
        cx: &mut Context,
    ) -> Outcome {
        let (effect, atom) = match self.get(number, side) {
            _ if cx.is_true(job.present) => (MOVED, job.start.at_least(bound)),
            _ if bound > cx.max(job.start) => (ABSENT, !job.present),
            Some(shadow) => (SHADOWED, shadow.at_least(bound.min(cx.max(shadow)))),
            None => return Ok(()),
        };
        if cx.is_true(atom) {
            return Ok(());
        }
        let reason = cx.noted([effect].into_iter().chain(note));
        cx.post(atom, reason)
    }

    /// Adds the premise that an effect needs, and returns the bound that is left to explain.
    pub fn bound_behind(
        &self,
        (job, number, side): (Job, usize, i64),
        (effect, needed): (i64, Atom),
        past: Past,
        premises: &mut Vec<Atom>,
    ) -> i64 {
        match (effect, self.get(number, side)) {
            (SHADOWED, Some(shadow)) => shadow.bound_in(needed),
            (MOVED, _) => {
                premises.push(job.present);
                job.start.bound_in(needed)
            }
            _ => {
                premises.push(job.start.at_most(past.max(job.start)));
                past.max(job.start) + 1
            }
        }
    }
}

impl Compiler<'_> {
    /// Those whose presences are about one variable, and between them hold for all its values.
    fn find_alternatives(&mut self, groups: &[Group]) -> Lowered<Vec<Alternative>> {
        let (cx, mut optional) = (&self.kernel.cx, Vec::new());
        for (at, group) in groups.iter().enumerate() {
            let jobs = group.jobs.iter().enumerate().filter(|it| cx.is_open(it.1.present));
            let is_plane = matches!(group.sharing, Sharing::Plane { .. });
            optional.extend(jobs.filter(|_| !is_plane).map(|(position, _)| (at, position)));
        }
        if optional.is_empty() {
            return Ok(Vec::new());
        }
        let indicated = self.indicators.iter().map(|(&atom, view)| (view.at_least(1), atom));
        let meanings: FxHashMap<Atom, Atom> =
            indicated.flat_map(|(a, b)| [(a, b), (!a, !b)]).collect();
        let job = |&(group, position): &(usize, usize)| groups[group].jobs[position];
        let cause = |it: &_| meanings.get(&job(it).present).copied().unwrap_or(job(it).present);
        let key = |it: &_| (job(it).start.signed, job(it).start.offset, cause(it).var());
        optional.sort_by_cached_key(key);
        let is_whole = |alike: &&[(usize, usize)]| {
            let (mode, causes): (Var, _) =
                (cause(&alike[0]).var(), Vec::from_iter(alike.iter().map(cause)));
            let is_covered = |value| causes.iter().any(|cause| cause.holds_for(value));
            cx.size(mode) <= alike.len() as u64 && cx.values(mode.view()).all(is_covered)
        };
        let found = optional
            .chunk_by(|a, b| key(a) == key(b))
            .filter(is_whole)
            .map(<[_]>::to_vec)
            .collect();
        self.spend(32 * optional.len())?;
        Ok(found)
    }

    /// Returns the shadows of each group.
    pub(super) fn post_alternatives(
        &mut self,
        groups: &[Group],
        is_ordered: &[bool],
    ) -> Lowered<Vec<Shadows>> {
        let alternatives = self.find_alternatives(groups)?;
        let mut shadows = vec![Shadows::default(); groups.len()];
        let unordered = alternatives.iter().filter(|it| it.iter().any(|job| !is_ordered[job.0]));
        for alternative in unordered.take(MOST_SHADOWED) {
            self.spend(256 * alternative.len())?;
            self.origin = groups[alternative[0].0].origin;
            let jobs = Vec::from_iter(alternative.iter().map(|&(at, job)| groups[at].jobs[job]));
            let [early, late] =
                [jobs[0].start, -jobs[0].start].map(|it| self.shadows_of(it, &jobs));
            for (number, &(at, position)) in alternative.iter().enumerate() {
                let shortest = self.bounds(jobs[number].duration).0.max(0);
                shadows[at].0.resize(groups[at].jobs.len(), None);
                shadows[at].0[position] = Some([early[number], late[number] + -shortest]);
            }
        }
        self.schedule.alternatives = alternatives;
        Ok(shadows)
    }

    fn shadows_of(&mut self, time: View, jobs: &[Job]) -> Vec<View> {
        let (lo, hi) = self.bounds(time);
        let shadows = Vec::from_iter(jobs.iter().map(|_| self.new_view(lo, hi + 1)));
        for (job, &shadow) in jobs.iter().zip(&shadows) {
            self.relate(job.present, shadow, Relation::Le, time);
            self.imply(!job.present, shadow.at_least(hi + 1));
        }
        self.post_maximum(shadows.iter().map(|&shadow| -shadow).collect(), -time);
        shadows
    }
}
