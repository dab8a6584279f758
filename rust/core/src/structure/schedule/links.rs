//! Gathers the gaps between each two activities into a link, and orders the activities by those.

use super::modes::Draft;
use super::project::{Link, NO_LAG, NONE, Project};
use super::rules::Rules;
use crate::base::{Budget, Grouped, Stopped};
use crate::structure::cases::{Atom, Claim, Fact, Gap};

impl Draft<'_> {
    pub fn link(&mut self, rules: &Rules, budget: &mut Budget) -> Result<(), Stopped> {
        let mut gaps = Vec::new();
        for fact in rules.list.iter().flat_map(|rule| &rules.facts[rule.facts.clone()]) {
            if let Claim::Gap(Gap { from: from @ Some(atom), to: Some(to), .. }) = fact.claim {
                let (from, to) =
                    (self.activities.of_time(from), self.activities.of_time(Some(Atom::Point(to))));
                // The start of what pauses says nothing of its end.
                let pauses = self
                    .matching(from, &fact.when)
                    .any(|it| self.project.modes[it as usize].calendar != NONE);
                gaps.push(((from, to, !pauses || matches!(atom, Atom::Finish { .. })), fact));
            }
        }
        gaps.sort_by_key(|gap| gap.0);
        let mut links = Vec::new();
        for alike in gaps.chunk_by(|a, b| a.0 == b.0) {
            let (from, to, is_from_end) = alike[0].0;
            let link = Link { from, to, lag: 0, is_from_end, table: NONE };
            let lags = self.lags(&link, alike.iter().map(|it| it.1));
            budget.spend(32 * alike.len() + 2 * lags.len())?;
            links.push(self.simplest(link, lags));
        }
        arrange(&mut self.project, links);
        Ok(())
    }

    /// For each pair of modes.
    fn lags<'f>(&self, link: &Link, facts: impl Iterator<Item = &'f Fact>) -> Vec<i64> {
        let [rows, columns] =
            [link.from, link.to].map(|it| self.project.activities[it as usize].modes.clone());
        let mut lags = vec![NO_LAG; rows.len() * columns.len()];
        for Fact { when, claim } in facts {
            let Claim::Gap(Gap { from: Some(atom), lag, .. }) = *claim else { continue };
            for row in self.activities.matching(link.from, when) {
                let work = self.project.modes[(rows.start + row) as usize].work;
                let lag = if link.is_from_end && matches!(atom, Atom::Point(_)) {
                    lag - work
                } else {
                    lag
                };
                for column in self.activities.matching(link.to, when) {
                    let cell = &mut lags[row as usize * columns.len() + column as usize];
                    *cell = lag.max(*cell);
                }
            }
        }
        lags
    }

    /// With one lag, from the end or else from the start, if that is the same in all modes.
    fn simplest(&mut self, link: Link, lags: Vec<i64>) -> Link {
        let project = &mut self.project;
        let table = Link { table: project.lags.len() as u32, ..link };
        project.lags.extend(lags);
        let pauses =
            project.allowed_modes(link.from).any(|it| project.modes[it as usize].calendar != NONE);
        let only = |from_start: bool| {
            let rows = project.allowed_modes(link.from);
            let mut all = rows
                .flat_map(|row| project.allowed_modes(link.to).map(move |column| (row, column)))
                .map(|(row, column)| {
                    let work = if from_start && link.is_from_end {
                        project.modes[row as usize].work
                    } else {
                        0
                    };
                    project.lag_between(&table, row, column) + work
                });
            let lag = all.next().filter(|&first| all.all(|lag| lag == first))?;
            Some(Link { lag, is_from_end: link.is_from_end && !from_start, ..link })
        };
        let simple = only(false).or_else(|| only(true).filter(|_| !pauses));
        simple.inspect(|_| project.lags.truncate(table.table as usize)).unwrap_or(table)
    }
}

type End = fn(&Link) -> u32;

/// The most that a link asks from start to start.
fn longest(project: &Project, link: &Link) -> i64 {
    let of_row = |row: u32| {
        let lag = project.allowed_modes(link.to).map(|it| project.lag_between(link, row, it)).max();
        lag.unwrap_or(NO_LAG) + if link.is_from_end { project.modes[row as usize].work } else { 0 }
    };
    project.allowed_modes(link.from).map(of_row).max().unwrap_or(NO_LAG)
}

fn by_end(count: usize, links: &[Link], end: End) -> Grouped<Link> {
    Grouped::new(count, links.iter().map(|link| (end(link) as usize, *link)))
}

/// Takes activities once all links into them are taken. If none is left that way and it `insists`,
/// it takes one all the same, and rather one into which only links of no length are left.
fn peel(project: &Project, links: &[Link], [from, to]: [End; 2], insists: bool) -> Vec<u32> {
    let count = project.activities.len();
    let (onward, mut waiting, mut order) =
        (by_end(count, links, from), vec![[0u32; 2]; count], Vec::new());
    let is_long = |link: &Link| usize::from(insists && longest(project, link) > 0);
    links.iter().for_each(|link| waiting[to(link) as usize][is_long(link)] += 1);
    let mut is_taken = Vec::from_iter(waiting.iter().map(|&it| it == [0, 0]));
    order.extend((0..count as u32).filter(|&it| is_taken[it as usize]));
    let mut second_best = Vec::from_iter((0..count as u32).rev());
    second_best.sort_by_key(|&it| waiting[it as usize][1] == 0);
    for next in 0..count {
        while next == order.len() && insists {
            let candidate = second_best.pop().expect("an activity is left");
            order.extend(
                (!std::mem::replace(&mut is_taken[candidate as usize], true)).then_some(candidate),
            );
        }
        let Some(&activity) = order.get(next) else { break };
        for link in onward.get(activity as usize) {
            let (other, left) = (to(link), &mut waiting[to(link) as usize]);
            left[is_long(link)] -= 1;
            match *left {
                [0, 0] if !std::mem::replace(&mut is_taken[other as usize], true) => {
                    order.push(other)
                }
                [_, 0] => second_best.push(other),
                _ => {}
            }
        }
    }
    order
}

/// A link goes backward if it is negative and may lie on a circle, or if it closes one.
fn arrange(project: &mut Project, links: Vec<Link>) {
    let (count, [from, to]): (_, [End; 2]) = (project.activities.len(), [|it| it.from, |it| it.to]);
    let (mut order, mut forward, mut backward) =
        (peel(project, &links, [from, to], false), links, Vec::new());
    if order.len() < count {
        let mut is_clear = vec![false; count];
        order
            .iter()
            .chain(&peel(project, &forward, [to, from], false))
            .for_each(|&it| is_clear[it as usize] = true);
        let stays = |link: &Link| {
            is_clear[link.from as usize]
                || is_clear[link.to as usize]
                || longest(project, link) >= 0
        };
        (forward, backward) = forward.into_iter().partition(stays);
        order = peel(project, &forward, [from, to], true);
        let mut ranks = vec![0; count];
        order.iter().enumerate().for_each(|(rank, &it)| ranks[it as usize] = rank);
        backward.extend(
            forward.extract_if(.., |link| ranks[link.from as usize] > ranks[link.to as usize]),
        );
    }
    (project.before, project.after) = (by_end(count, &forward, to), by_end(count, &forward, from));
    let both_ends =
        backward.iter().flat_map(|link| [link.from, link.to].map(|end| (end as usize, *link)));
    (project.backward, project.order) = (Grouped::new(count, both_ends), order);
}
