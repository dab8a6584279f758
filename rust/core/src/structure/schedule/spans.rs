//! Reads a span of tasks on a resource as two points of its own: one before all their starts, which
//! takes the resource, and one after all their ends, which gives it back.

use rustc_hash::FxHashMap;

use crate::model::{ExprId, Node, Task, VarId};
use crate::structure::cases::{Atom, Cases, Fact, Opaque};

/// By first start and by last end, its point. A span on several resources takes them all at once.
#[derive(Default)]
pub struct Spans(pub FxHashMap<ExprId, VarId>);

impl Spans {
    pub fn is_span(cases: &Cases, task: Task<ExprId>) -> bool {
        matches!(
            [task.start, task.end].map(|it| cases.model.node(it)),
            [Node::Min(_), Node::Max(_)]
        )
    }

    /// Gives its start and its end, and adds the facts that tie them to its tasks.
    pub fn read(
        &mut self,
        cases: &mut Cases,
        task: Task<ExprId>,
        facts: &mut Vec<Fact>,
    ) -> Result<[Atom; 2], Opaque> {
        let mut time = |sign: i64, expr: ExprId| {
            let range = Some(cases.model.range(expr)).filter(|it| it.is_narrow()).ok_or(Opaque)?;
            let new = || cases.new_point(range.lo as i64, range.hi as i64);
            let point = Atom::Point(*self.0.entry(expr).or_insert_with(new));
            let difference = |cases: &mut Cases| {
                let mut sum = cases.sum(&[(sign, expr)])?;
                sum.add_atom(-sign, point).and(Ok(sum))
            };
            cases.each(&difference, &mut |cases, sum| {
                cases.at_most_zero(sum.ok_or(Opaque)?, facts)
            })?;
            Ok(point)
        };
        Ok([time(-1, task.start)?, time(1, task.end)?])
    }
}
