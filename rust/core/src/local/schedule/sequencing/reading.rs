//! Reads a project as a [`Flow`], if its jobs are chains that pass the machines in one direction.

use super::flow::{Exit, Flow, Route, Visit};
use crate::base::{Grouped, root_of};
use crate::local::schedule::jobs::{Jobs, flows_one_way};
use crate::local::schedule::timetable::Timetable;
use crate::structure::schedule::{Anchor, Link, NO_LAG, NONE, Project, Resource};

/// A pool whose users all take the same is so many machines at most.
const MOST_ALIKE: i64 = 32;
const MOST_MILESTONES: usize = 4;
const MOST_VISITS: usize = 1 << 19;
/// A row may be so wide for each visit of a route.
const MOST_COLUMNS: usize = 16;

struct Reader<'a> {
    project: &'a Project,
    flow: Flow,
    /// By resource, how many machines it is.
    machines: Vec<u32>,
    /// By activity, its links to milestones that say something of their own.
    exits: Grouped<Link>,
    /// By activity: its column if it is a milestone of many jobs, and the modes of the route in hand.
    columns: Vec<u32>,
    modes: Vec<u32>,
}

fn machine_counts(project: &Project) -> Option<Vec<u32>> {
    let mut demands = vec![None; project.resources.len()];
    for used in project.uses.items() {
        (*demands[used.resource as usize].get_or_insert(used.demand) == used.demand)
            .then_some(())?;
    }
    let count = |(resource, demand): (&Resource, Option<i64>)| match (resource, demand) {
        (Resource::Machine { .. }, _) | (_, None) => Some(1),
        (Resource::Pool { capacity }, Some(demand @ 1..)) => {
            Some(capacity / demand).filter(|it| (1..=MOST_ALIKE).contains(it)).map(|it| it as u32)
        }
        _ => None,
    };
    project.resources.iter().zip(demands).map(count).collect()
}

/// Whether it only marks a time: nothing follows it, and it uses nothing.
fn is_milestone(project: &Project, activity: u32) -> bool {
    let (at, modes) = (activity as usize, &project.activities[activity as usize].modes);
    modes.len() == 1
        && project.uses.get(modes.start as usize).is_empty()
        && [&project.after, &project.backward].iter().all(|links| links.get(at).is_empty())
        && project.holders.get(at).is_empty()
}

/// From start to start.
fn span(project: &Project, link: &Link, from: u32, to: u32) -> i64 {
    let work = if link.is_from_end { project.modes[from as usize].work } else { 0 };
    (project.lag_between(link, from, to) + work).max(NO_LAG)
}

/// Whether a link to a milestone says no more than the way through the job's next step.
fn is_implied(project: &Project, link: &Link) -> bool {
    let last = project.activities[link.to as usize].modes.start;
    let leaving = |activity: u32| project.after.get(activity as usize).iter();
    leaving(link.from).any(|step| {
        leaving(step.to).filter(|it| it.to == link.to).any(|exit| {
            project.allowed_modes(link.from).all(|own| {
                project.allowed_modes(step.to).all(|next| {
                    span(project, link, own, last)
                        <= span(project, step, own, next) + span(project, exit, next, last)
                })
            })
        })
    })
}

fn exit_to(project: &Project, activity: u32, mode: u32, lag: i64, column: u32) -> Exit {
    let (own, mode) = (&project.activities[activity as usize], &project.modes[mode as usize]);
    let (floor, latest, ceiling, weight) =
        (mode.release, mode.latest, own.ceiling, own.weight as f64);
    Exit { lag, floor, ceiling, latest, weight, column }
}

impl Flow {
    pub fn new(project: &Project) -> Option<Self> {
        let is_plain = project.modes.iter().all(|it| it.calendar == NONE && !it.has_bans);
        let (machines, jobs) = (machine_counts(project).filter(|_| is_plain)?, Jobs::new(project));
        let (modes, columns) = (Timetable::new(project).modes, vec![NONE; jobs.of.len()]);
        let (mut exits, mut counts) = (Grouped::default(), vec![0u32; jobs.of.len()]);
        for (at, &job) in jobs.of.iter().enumerate() {
            (job != NONE || is_milestone(project, at as u32)).then_some(())?;
            let is_exit = |it: &&Link| is_milestone(project, it.to) && !is_implied(project, it);
            exits.push(project.after.get(at).iter().filter(is_exit).copied());
        }
        exits.items().iter().for_each(|link| counts[link.to as usize] += 1);
        let mut reader = Reader { project, flow: Self::default(), machines, exits, columns, modes };
        for (_, activity) in counts.into_iter().zip(0..).filter(|it| it.0 > 1) {
            reader.share_milestone(activity)?;
        }
        for job in 0..jobs.count() {
            let steps = jobs.members.get(job).iter().copied();
            reader.add_job(&Vec::from_iter(steps.filter(|&it| !is_milestone(project, it))))?;
        }
        reader.lay_out()
    }
}

impl Reader<'_> {
    fn share_milestone(&mut self, activity: u32) -> Option<()> {
        let Self { project, flow: Flow { milestones, .. }, columns, modes, .. } = self;
        columns[activity as usize] = milestones.len() as u32;
        milestones.push(exit_to(project, activity, modes[activity as usize], 0, NONE));
        (milestones.len() <= MOST_MILESTONES).then_some(())
    }

    /// A job with one choice has a route for each value. With more, each step chooses as it goes.
    fn add_job(&mut self, steps: &[u32]) -> Option<()> {
        let (project, first) = (self.project, self.flow.routes.len() as u32);
        let digits = || steps.iter().flat_map(|&it| project.digits.get(it as usize));
        let chooser = steps.iter().copied().find(|&it| !project.digits.get(it as usize).is_empty());
        match chooser.zip(digits().next()) {
            _ if steps.is_empty() => return Some(()),
            Some((chooser, digit)) if digits().all(|it| it.choice == digit.choice) => {
                (project.owners.get(digit.choice as usize).len() == digits().count())
                    .then_some(())?;
                for mode in project.allowed_modes(chooser) {
                    project.set_mode(chooser, mode, &mut self.modes, |_, _| {});
                    let mode = |&it: &u32| self.modes[it as usize];
                    if steps.iter().all(|it| project.modes[mode(it) as usize].is_allowed) {
                        self.add_route(
                            steps,
                            &Vec::from_iter(steps.iter().map(|it| vec![mode(it)])),
                        )?;
                    }
                }
            }
            _ => {
                let is_alone = |&it: &u32| {
                    let own = &project.activities[it as usize];
                    own.is_private || own.modes.len() == 1
                };
                let modes = steps.iter().map(|&it| project.allowed_modes(it).collect());
                steps.iter().all(is_alone).then_some(())?;
                self.add_route(steps, &Vec::from_iter(modes))?;
            }
        }
        self.flow.routes_of.push(first..self.flow.routes.len() as u32);
        (first < self.flow.routes.len() as u32).then_some(())
    }

    /// `modes` has those that each step may take.
    fn add_route(&mut self, steps: &[u32], modes: &[Vec<u32>]) -> Option<()> {
        let (project, first) = (self.project, self.flow.visits.len());
        let mut last_step = first;
        for (step, &activity) in steps.iter().enumerate() {
            let next = steps.get(step + 1).map(|&it| (it, &modes[step + 1][..]));
            let near = &steps[step.saturating_sub(1)..steps.len().min(step + 2)];
            let is_near = |it: u32| near.contains(&it) || is_milestone(project, it);
            project.links_from(activity).all(|link| is_near(link.to)).then_some(())?;
            let start = self.flow.visits.len();
            for &mode in &modes[step] {
                self.add_visits(activity, mode, next, modes[step].len() == 1)?;
            }
            let (earlier, own) = self.flow.visits.split_at_mut(start);
            if own[0].alternatives == 0 {
                own[0].alternatives = own.len() as u32;
            }
            // The lags so far lead to the activity's start, and not to its first visit.
            let offset = own[0].offset;
            own[..own[0].alternatives as usize]
                .iter()
                .all(|it| it.offset == offset)
                .then_some(())?;
            for visit in &mut earlier[last_step..] {
                (visit.onward, visit.back) = (visit.onward + offset, visit.back - offset);
                visit.length -= if visit.is_held { offset } else { 0 };
            }
            last_step = start + if own[0].alternatives == 1 { own.len() - 1 } else { 0 };
        }
        let visits = &self.flow.visits[first..];
        let looks_ahead = visits.iter().any(|it| it.is_held || it.back > NO_LAG / 2);
        self.flow.routes.push(Route {
            job: self.flow.routes_of.len() as u32,
            line: 0,
            visits: first as u32..self.flow.visits.len() as u32,
            looks_ahead,
        });
        (self.flow.visits.len() <= MOST_VISITS).then_some(())
    }

    /// Several uses become as many steps with fixed lags, which leaves no room for alternatives.
    fn add_visits(
        &mut self,
        activity: u32,
        number: u32,
        next: Option<(u32, &[u32])>,
        is_only_mode: bool,
    ) -> Option<()> {
        let (project, mode) = (self.project, &self.project.modes[number as usize]);
        let (following, later_modes) = next.unwrap_or((NONE, &[]));
        let longest = |links: &mut dyn Iterator<Item = &Link>| {
            let spans = links.flat_map(|link| {
                later_modes.iter().map(move |&later| match link.from == activity {
                    true => span(project, link, number, later),
                    false => span(project, link, later, number),
                })
            });
            spans.max().unwrap_or(NO_LAG)
        };
        let onward = longest(&mut project.links_from(activity).filter(|it| it.to == following));
        let back = longest(&mut project.links_into(activity).filter(|it| it.from == following));
        (onward + back <= 0).then_some(())?;

        let mut uses = project.uses.get(number as usize).to_vec();
        let offset_of = |anchor, offset| offset + if anchor == Anchor::End { mode.work } else { 0 };
        uses.sort_by_key(|it| offset_of(it.from.anchor, it.from.offset));
        let offsets =
            Vec::from_iter(uses.iter().map(|it| offset_of(it.from.anchor, it.from.offset)));
        for at in 0..uses.len().max(1) {
            let (offset, is_last) = (offsets.get(at).copied().unwrap_or(0), at + 1 >= uses.len());
            let gap = offsets.get(at + 1).map(|later| later - offset);
            let first_exit = self.flow.exits.len() as u32;
            if is_last {
                self.add_exits(activity, number, offset);
            }
            let idle = Visit {
                column: NONE,
                alternatives: u32::from(uses.len() > 1),
                release: mode.release + offset,
                latest: mode.latest.saturating_add(offset),
                length: mode.work,
                is_held: false,
                onward: gap.unwrap_or(onward - offset),
                back: gap.map_or(back + offset, |gap| -gap),
                exits: first_exit..self.flow.exits.len() as u32,
                cost: if is_last { mode.cost as f64 } else { 0.0 },
                resource: NONE,
                kinds: [0; 2],
                activity,
                mode: number,
                offset,
            };
            let Some(used) = uses.get(at) else {
                self.flow.visits.push(idle);
                break;
            };
            let (length, is_held) = match used.until.anchor {
                Anchor::Other(other) if other == following && is_last => (used.until.offset, true),
                Anchor::Other(_) | Anchor::Never => return None,
                anchor => (offset_of(anchor, used.until.offset) - offset, false),
            };
            let (resource, machines) = (used.resource, self.machines[used.resource as usize]);
            (uses.len() == 1 || (is_only_mode && machines == 1)).then_some(())?;
            let visit = Visit { length, is_held, resource, kinds: used.kinds, ..idle };
            self.flow.visits.extend((0..machines).map(|column| Visit { column, ..visit.clone() }));
        }
        Some(())
    }

    fn add_exits(&mut self, activity: u32, mode: u32, offset: i64) {
        let Self { project, flow: Flow { exits, .. }, exits: links, columns, modes, .. } = self;
        if project.activities[activity as usize].weight != 0 {
            exits.push(Exit { latest: -NO_LAG, ..exit_to(project, activity, mode, -offset, NONE) });
        }
        for link in links.get(activity as usize) {
            let (last, column) = (modes[link.to as usize], columns[link.to as usize]);
            let lag = span(project, link, mode, last) - offset;
            exits.push(exit_to(project, link.to, last, lag, column));
        }
    }

    /// Gathers the machines that routes join into lines, and gives each its column there.
    fn lay_out(self) -> Option<Flow> {
        let Self { project, mut flow, machines, .. } = self;
        let Flow { visits, routes, widths, milestones, .. } = &mut flow;
        let idle = machines.len();
        let mut parents = Vec::from_iter(0..=idle);
        // Between two steps lies a junction, which all alternatives lead to and from.
        let (mut passages, mut junction) = (Vec::new(), idle);
        for route in routes.iter_mut() {
            (route.line, junction) = (idle as u32, junction + 1);
            for visit in &visits[route.visits.start as usize..route.visits.end as usize] {
                if visit.alternatives > 0 {
                    passages.push((junction, junction + 1));
                    junction += 1;
                }
                if visit.resource != NONE {
                    route.line =
                        if route.line == idle as u32 { visit.resource } else { route.line };
                    let [own, line] = [visit.resource, route.line].map(|it| it as usize);
                    passages.extend([(junction - 1, own), (own, junction)]);
                    let [a, b] = [own, line].map(|it| root_of(&mut parents, it));
                    parents[a] = b;
                }
            }
        }
        flows_one_way(junction + 1, passages.into_iter()).then_some(())?;
        let (mut lines, mut columns) = (vec![None; idle + 1], vec![None; idle]);
        for route in routes.iter_mut() {
            let line =
                *lines[root_of(&mut parents, route.line as usize)].get_or_insert_with(|| {
                    widths.push(milestones.len());
                    widths.len() - 1
                });
            route.line = line as u32;
            let own = &mut visits[route.visits.start as usize..route.visits.end as usize];
            for visit in own.iter_mut().filter(|it| it.resource != NONE) {
                visit.column += *columns[visit.resource as usize].get_or_insert_with(|| {
                    widths[line] += machines[visit.resource as usize] as usize;
                    widths[line] as u32 - machines[visit.resource as usize]
                });
            }
        }
        let columns: usize = routes.iter().map(|it| widths[it.line as usize]).sum();
        (flow.routes_of.len() > 2 && columns <= MOST_COLUMNS * flow.visits.len()).then_some(())?;
        flow.has_changeovers = project.resources.iter().any(|it| {
            matches!(it, Resource::Machine { setups, costs } if setups.is_some() || costs.is_some())
        });
        flow.price = 1.0 + project.activities.iter().map(|it| it.weight as f64).sum::<f64>();
        Some(flow)
    }
}
