//! The jobs of a project: what its links hold together, apart from milestones that many share.

use crate::base::Grouped;
use crate::structure::schedule::{NONE, Project};

pub struct Jobs {
    /// By activity. A shared milestone has none.
    pub of: Vec<u32>,
    /// Each job's activities, in the project's order.
    pub members: Grouped<u32>,
}

impl Jobs {
    pub fn new(project: &Project) -> Self {
        let is_idle = |activity: u32| {
            project.allowed_modes(activity).all(|it| project.uses.get(it as usize).is_empty())
        };
        let is_shared = |activity: u32| {
            let links =
                [&project.before, &project.after].map(|all| all.get(activity as usize).len());
            is_idle(activity) && (links[0].max(links[1]) > 1 || links == [0, 0])
        };
        let is_member =
            Vec::from_iter((0..project.activities.len() as u32).map(|it| !is_shared(it)));
        let (mut of, mut count, mut unread) = (vec![NONE; is_member.len()], 0, Vec::new());
        for &first in project.order.iter().filter(|&&it| is_member[it as usize]) {
            unread.extend((of[first as usize] == NONE).then_some(first as usize));
            count += unread.len() as u32;
            while let Some(activity) = unread.pop() {
                if is_member[activity] && std::mem::replace(&mut of[activity], count - 1) == NONE {
                    let links = [&project.before, &project.after, &project.backward]
                        .map(|all| all.get(activity));
                    unread.extend(
                        links
                            .into_iter()
                            .flatten()
                            .flat_map(|link| [link.from as usize, link.to as usize]),
                    );
                }
            }
        }
        let members = project
            .order
            .iter()
            .filter(|&&it| is_member[it as usize])
            .map(|&it| (of[it as usize] as usize, it));
        let members = Grouped::new(count as usize, members);
        Self { of, members }
    }

    pub fn count(&self) -> usize {
        self.members.keys()
    }
}

/// Whether no two jobs pass two machines in opposite directions, given where they go from each.
pub fn flows_one_way(
    machines: usize,
    passages: impl Iterator<Item = (usize, usize)> + Clone,
) -> bool {
    let onward = Grouped::new(machines, passages);
    let mut waiting = vec![0; machines];
    onward.items().iter().for_each(|&next| waiting[next] += 1);
    let mut free = Vec::from_iter((0..machines).filter(|&it| waiting[it] == 0));
    while let Some(machine) = free.pop() {
        for &next in onward.get(machine) {
            waiting[next] -= 1;
            free.extend((waiting[next] == 0).then_some(next));
        }
    }
    waiting.iter().all(|&left| left == 0)
}
