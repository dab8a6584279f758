//! Reads the constraints on resources: who uses how much, from when until when, in which case.

use super::project::Resource;
use super::spans::Spans;
use crate::model::{Event, ExprId, Global, Model, Node, Task, halves};
use crate::structure::cases::{Atom, Cases, Conditions, Fact, Opaque};

/// A task on a resource. An event on a stock begins and ends at its time.
pub struct Demand {
    pub task: Task<ExprId>,
    pub amount: Option<ExprId>,
    pub is_event: bool,
}

/// A point or a finish, if any, plus a constant.
pub type Time = (Option<Atom>, i64);

pub struct Usage {
    pub when: Conditions,
    pub from: Time,
    /// `None` for ever.
    pub until: Option<Time>,
    pub demand: i64,
    /// That of its task in the constraint.
    pub position: usize,
    /// On a strip, where it lies.
    pub across: Option<Time>,
}

/// Those of a constraint on a resource.
pub fn demands(model: &Model, constraint: ExprId) -> Option<Vec<Demand>> {
    let Node::Global(global, operands) = model.node(constraint) else { return None };
    let whole = |task| Demand { task, amount: None, is_event: false };
    Some(match **global {
        Global::NoOverlap { .. } | Global::Setups(_) | Global::NoOverlap2d => {
            Task::list(operands).into_iter().map(whole).collect()
        }
        Global::Cumulative => {
            let (tasks, amounts, _) = Task::with_demands(operands);
            tasks
                .into_iter()
                .zip(amounts)
                .map(|(task, &it)| Demand { amount: Some(it), ..whole(task) })
                .collect()
        }
        Global::Stock => {
            let demand = |Event { time, change, present }| {
                let task = Task { start: time, duration: change, end: time, present };
                Demand { task, amount: Some(change), is_event: true }
            };
            Event::with_initial(operands).0.into_iter().map(demand).collect()
        }
        _ => return None,
    })
}

/// The resource, and whether it is all that the constraint says. `axis` is the time of a strip.
pub fn read(
    cases: &mut Cases,
    constraint: ExprId,
    axis: usize,
    (usages, facts, spans): (&mut Vec<Usage>, &mut Vec<Fact>, &mut Spans),
) -> Result<(Resource, bool), Opaque> {
    let model = cases.model;
    let (Some(all), Node::Global(global, operands)) =
        (demands(model, constraint), model.node(constraint))
    else {
        return Err(Opaque);
    };
    cases.allow(4 * operands.len());
    if let Global::NoOverlap2d = **global {
        let sides = <[_; 2]>::from(halves(&all));
        for (position, (along, across)) in sides[axis].iter().zip(sides[1 - axis]).enumerate() {
            read_rectangle(cases, [along.task, across.task], position, usages)?;
        }
        return Ok((Resource::Strip, true));
    }
    for (position, demand) in all.iter().enumerate() {
        if !Spans::is_span(cases, demand.task) {
            read_demand(cases, demand, position, usages)?;
            continue;
        }
        let [from, until] = spans.read(cases, demand.task, facts)?.map(|it| (Some(it), 0));
        let amount = |cases: &mut Cases| demand.amount.map_or(Ok(1), |it| cases.number(it));
        cases.when(&[demand.task.present], &mut |cases| {
            cases.each(&amount, &mut |cases, amount| {
                let (when, demand) = (cases.assumed, amount.filter(|&it| it >= 0).ok_or(Opaque)?);
                let usage =
                    Usage { when, from, until: Some(until), demand, position, across: None };
                usages.extend((demand != 0).then_some(usage));
                Ok(())
            })
        })?;
    }
    Ok(match &**global {
        Global::Setups(setups) => {
            (Resource::Machine { setups: Some(setups.table.clone()), costs: None }, true)
        }
        Global::NoOverlap { .. } => (Resource::Machine { setups: None, costs: None }, true),
        _ => {
            let capacity = model.range(operands[operands.len() - 1]);
            (
                Resource::Pool { capacity: capacity.hi as i64 },
                capacity.lo == capacity.hi && capacity.lo >= 0,
            )
        }
    })
}

pub fn read_demand(
    cases: &mut Cases,
    &Demand { task, amount, is_event }: &Demand,
    position: usize,
    usages: &mut Vec<Usage>,
) -> Result<(), Opaque> {
    let parts = |cases: &mut Cases| {
        let amount = amount.map_or(Ok(1), |amount| cases.number(amount))?;
        Ok((amount, cases.sum(&[(1, task.start)])?, cases.sum(&[(1, task.end)])?))
    };
    cases.when(&[task.present], &mut |cases| {
        cases.each(&parts, &mut |cases, parts| {
            let (amount, start, end) = parts.ok_or(Opaque)?;
            let (from, until) = ((start.moment()?, start.constant), (end.moment()?, end.constant));
            let (until, demand) = if is_event { (None, -amount) } else { (Some(until), amount) };
            let usage = Usage { when: cases.assumed, from, until, demand, position, across: None };
            usages.extend((demand != 0).then_some(usage));
            if demand < 0 && !is_event { Err(Opaque) } else { Ok(()) }
        })
    })
}

fn read_rectangle(
    cases: &mut Cases,
    [along, across]: [Task<ExprId>; 2],
    position: usize,
    usages: &mut Vec<Usage>,
) -> Result<(), Opaque> {
    let (first, demand) =
        (usages.len(), Demand { task: along, amount: Some(across.duration), is_event: false });
    cases.when(&[across.present], &mut |cases| read_demand(cases, &demand, position, usages))?;
    let place = cases.sum(&[(1, across.start)]).map_err(|_| Opaque)?;
    for usage in &mut usages[first..] {
        usage.across = Some((place.moment()?, place.constant));
    }
    Ok(())
}
