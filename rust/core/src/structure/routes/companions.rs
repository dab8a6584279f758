//! Finds the stops that must share a vehicle, come in order on one, or keep to different ones.

use super::fleet::{Fleet, NEVER, NO_BUNDLE};
use super::stop_rules::{Stated, StopRules};
use crate::base::Grouped;
use crate::model::{ExprId, Measure, Node, Relation};

#[derive(Default)]
pub struct Companions {
    together: Vec<(usize, usize)>,
    apart: Vec<(usize, usize)>,
    /// The earlier first, with the constraint if the order is all that it says.
    ordered: Vec<(usize, usize, Option<ExprId>)>,
}

/// The measure and the stop of an entry, or of a look-up that only gives each vehicle a label.
fn subject<'a>(stated: &Stated<'a>, expr: ExprId) -> Option<(&'a Measure, usize)> {
    let inner = match stated.model.node(expr) {
        Node::Element(element) if element.indices.len() == 1 && element.default.is_none() => {
            let labels = element.entries.iter().map(|&it| stated.model.constant(it));
            let mut labels = labels.collect::<Option<Vec<_>>>()?;
            labels.sort_unstable();
            Some(element.indices[0]).filter(|_| labels.is_sorted_by(|a, b| a < b))?
        }
        _ => expr,
    };
    let (measure, _, stop) = stated.entry(inner).filter(|it| it.2 < stated.stops)?;
    (inner == expr || matches!(measure, Measure::Vehicle { .. })).then_some((measure, stop))
}

impl Companions {
    /// Says whether the fleet will see to the whole constraint.
    pub fn read(
        &mut self,
        stated: &Stated,
        rules: &StopRules,
        constraint: ExprId,
        fleet: &mut Fleet,
    ) -> bool {
        let Node::Any(items) = stated.model.node(constraint) else {
            let exact = self.read_pair(stated, constraint, Some(constraint));
            exact.into_iter().flatten().for_each(|stop| fleet.absences[stop] = NEVER);
            return exact.is_some();
        };
        // What holds of two stops if they are visited only guides the search.
        if let [only] = Vec::from_iter(items.iter().filter(|&&it| rules.node(it).is_none()))[..] {
            let parts = if let Node::All(parts) = stated.model.node(*only) {
                parts
            } else {
                std::slice::from_ref(only)
            };
            let is_own = |pair: [usize; 2]| {
                items.iter().all(|&it| rules.node(it).is_none_or(|node| pair.contains(&node)))
            };
            let mut found = Self::default();
            if parts.iter().filter_map(|&part| found.read_pair(stated, part, None)).all(is_own) {
                self.together.append(&mut found.together);
                self.ordered.append(&mut found.ordered);
            }
        }
        false
    }

    /// Gives the stops, if the comparison is one that needs both to be visited and that a fleet can hold.
    fn read_pair(
        &mut self,
        stated: &Stated,
        expr: ExprId,
        constraint: Option<ExprId>,
    ) -> Option<[usize; 2]> {
        let Node::Compare(relation, sides) = *stated.model.node(expr) else { return None };
        let ((measure, a), (other, b)) = (subject(stated, sides[0])?, subject(stated, sides[1])?);
        let is_alike = std::mem::discriminant(measure) == std::mem::discriminant(other)
            && std::mem::discriminant(stated.model.node(sides[0]))
                == std::mem::discriminant(stated.model.node(sides[1]));
        let (earlier, later) =
            if matches!(relation, Relation::Lt | Relation::Le) { (a, b) } else { (b, a) };
        match (measure, relation) {
            _ if a == b || !is_alike => return None,
            (Measure::Vehicle { .. }, Relation::Eq) => self.together.push((a, b)),
            (Measure::Vehicle { .. }, Relation::Ne) => self.apart.push((a, b)),
            (Measure::Vehicle { .. }, _) | (_, Relation::Eq | Relation::Ne) => return None,
            (Measure::Position { .. }, _) => self.ordered.push((earlier, later, constraint)),
            _ => {
                self.ordered.push((earlier, later, None));
                return None;
            }
        }
        Some([a, b])
    }

    /// Gives the constraints that it cannot see to after all: orders across vehicles.
    pub fn settle(mut self, fleet: &mut Fleet) -> Vec<ExprId> {
        fn both(pairs: &[(usize, usize)]) -> impl Iterator<Item = (usize, u32)> + Clone {
            pairs.iter().flat_map(|&(a, b)| [(a, b as u32), (b, a as u32)])
        }
        fleet.rivals = Grouped::new(fleet.stops, both(&self.apart));
        let is_alone = fleet.vehicles.len() == 1;
        // Required stops share the one vehicle anyway, and move more freely by themselves.
        self.together
            .retain(|&(a, b)| !is_alone || fleet.absences[a].min(fleet.absences[b]) < NEVER);
        let together = Grouped::new(fleet.stops, both(&self.together));
        let mut groups = vec![NO_BUNDLE; fleet.stops];
        for first in 0..fleet.stops {
            let mut unread = vec![first as u32];
            while let Some(stop) = unread.pop() {
                if groups[stop as usize] == NO_BUNDLE {
                    groups[stop as usize] = first as u32;
                    unread.extend(together.get(stop as usize));
                }
            }
        }
        let (inner, across): (Vec<_>, Vec<_>) =
            self.ordered.into_iter().partition(|it| is_alone || groups[it.0] == groups[it.1]);
        fleet.earlier = Grouped::new(fleet.stops, inner.iter().map(|it| (it.1, it.0 as u32)));
        fleet.later = Grouped::new(fleet.stops, inner.iter().map(|it| (it.0, it.1 as u32)));
        let members = Grouped::new(
            fleet.stops,
            groups.iter().zip(0..).map(|(&group, stop)| (group as usize, stop)),
        );
        for members in
            (0..fleet.stops).map(|group| members.get(group)).filter(|members| members.len() > 1)
        {
            members.iter().for_each(|&stop: &u32| {
                fleet.bundle_of[stop as usize] = fleet.bundles.keys() as u32
            });
            let mut members = members.to_vec();
            members.sort_by_key(|&stop| fleet.earlier.get(stop as usize).len());
            fleet.bundles.push(members);
        }
        across.into_iter().filter_map(|it| it.2).collect()
    }
}
