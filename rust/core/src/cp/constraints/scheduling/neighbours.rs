//! Finds the jobs that surely follow each other directly, in O(n log n).
//!
//! A job is *settled* once it is present at fixed times. Two that are next to each other among the
//! settled ones are neighbours if no other job can start between their starts.

use super::Job;
use crate::kernel::Domains;

#[derive(Default)]
pub struct Neighbours {
    /// Scratch: the start, end and position of each settled job; the starts of the open ones.
    settled: Vec<(i64, i64, usize)>,
    open: Vec<(i64, i64)>,
    /// Each job whose predecessor is known, after that one. The first job has none.
    pub links: Vec<(Option<usize>, usize)>,
}

impl Neighbours {
    pub fn find(&mut self, jobs: &[Job], domains: &Domains) {
        self.settled.clear();
        self.open.clear();
        for (number, job) in jobs.iter().enumerate().filter(|it| !domains.is_false(it.1.present)) {
            match domains.value(job.start).zip(domains.value(job.end)) {
                Some((start, end)) if domains.is_true(job.present) => {
                    self.settled.push((start, end, number))
                }
                _ => self.open.push((domains.min(job.start), domains.max(job.start))),
            }
        }
        self.settled.sort_unstable();
        self.open.sort_unstable();
        self.links.clear();
        let (mut open, mut reach, mut last) = (self.open.iter().peekable(), None, None);
        for &(start, _, job) in &self.settled {
            while let Some(&(_, latest)) = open.next_if(|starts| starts.0 <= start) {
                reach = reach.max(Some(latest));
            }
            if reach.is_none() || reach < last.map(|(start, _)| start) {
                self.links.push((last.map(|(_, job)| job), job));
            }
            last = Some((start, job));
        }
    }
}
