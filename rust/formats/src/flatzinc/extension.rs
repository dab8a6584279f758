//! Tables, automata and decision diagrams. Constraints that name the same data share it.

use std::sync::Arc;

use arcwise_core::model::{Automaton, ExprId, Global, IntSet, Node, Rows, Transition, VALUE_LIMIT};

use super::builder::{Builder, Rule};
use super::program::Value;
use crate::error::Read;

/// A transition takes the memory of about this many operands.
const TRANSITION_SIZE: usize = 4;

pub const RULES: &[Rule] = &[
    Rule("arcwise_table", 2, table),
    Rule("fzn_table_int", 2, table),
    Rule("fzn_table_bool", 2, table),
    Rule("arcwise_regular", 5, regular),
    Rule("arcwise_regular_nfa", 5, regular),
    Rule("arcwise_mdd", 4, mdd),
];

/// The items, and the rows one after another.
fn table(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let items = b.exprs(args[0])?;
    let key = (args[1], items.len());
    if !b.shared.tables.contains_key(&key) {
        // No item is beyond the limit, and the least integer would be taken for a wildcard.
        let cell =
            |b: &mut Builder, cell| Ok(b.int(cell)?.clamp(-VALUE_LIMIT - 1, VALUE_LIMIT + 1));
        let cells = b.each(args[1], cell)?;
        let len = cells.len().checked_div(items.len()).unwrap_or(1);
        let rows = Rows::new(items.len(), len, cells).map_err(|why| b.refuse(why))?;
        b.shared.tables.insert(key, Arc::new(rows));
    }
    let rows = b.shared.tables[&key].clone();
    b.push(Node::Table { items: items.into(), rows, forbidden: false })
}

fn state(b: &Builder, number: i64, states: usize) -> Read<u32> {
    let known = u32::try_from(number).ok().filter(|&state| state as usize <= states);
    known.ok_or_else(|| b.refuse(format_args!("state {number} is outside 0..{states}")))
}

/// The items, the symbols, the next state or states for each state and symbol, the first state
/// and the accepting ones. States count from 1, and state 0 fails.
fn regular(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let key = [args[1], args[2], args[3], args[4]];
    if !b.shared.automata.contains_key(&key) {
        let automaton = automaton(b, key)?;
        b.shared.automata.insert(key, Arc::new(Global::Regular(automaton.into())));
    }
    let items = b.exprs(args[0])?;
    b.push(Node::Global(b.shared.automata[&key].clone(), items.into()))
}

fn automaton(b: &mut Builder, [symbols, next, start, accepting]: [Value; 4]) -> Read<Automaton> {
    let (symbols, next) = (b.set(symbols)?, b.items(next)?);
    let width = symbols.len().clamp(1, next.len() as u64 + 1) as usize;
    let states = next.len() / width;
    b.check_lengths(&[states * width, next.len()])?;
    let mut transitions = Vec::new();
    for (row, from) in next.chunks(width).zip(1..) {
        for (&cell, value) in row.iter().zip(symbols.values()) {
            let targets = match cell {
                Value::Int(target) => &[(target, target)],
                _ => b.set(cell)?.intervals(),
            };
            for target in targets.iter().flat_map(|&(lo, hi)| lo..=hi).filter(|&to| to != 0) {
                b.expand(TRANSITION_SIZE)?;
                transitions.push(Transition { from, value, to: state(b, target, states)? });
            }
        }
    }
    let start = b.int(start).and_then(|start| state(b, start, states))?;
    let accepting = b.set(accepting)?.within(1, states as i64);
    let accepting = accepting.flat_map(|(lo, hi)| lo as u32..=hi as u32).collect();
    Ok(Automaton::new(transitions, start, accepting))
}

/// The items, then each edge's source, values and target. Paths lead from node 1 to node 0.
fn mdd(b: &mut Builder, args: &[Value]) -> Read<ExprId> {
    let (items, labels) = (b.exprs(args[0])?, b.each(args[2], Builder::set)?);
    let (sources, targets) = (b.ints(args[1])?, b.ints(args[3])?);
    b.check_lengths(&[sources.len(), labels.len(), targets.len()])?;
    let possible = IntSet::from_intervals(items.iter().map(|&item| b.bounds(item)));
    let (mut transitions, nodes) = (Vec::new(), u32::MAX as usize);
    for ((source, target), label) in sources.into_iter().zip(targets).zip(labels) {
        let (from, to) = (state(b, source, nodes)?, state(b, target, nodes)?);
        let values = possible.intersection(label);
        b.expand(
            usize::try_from(values.len()).unwrap_or(usize::MAX).saturating_mul(TRANSITION_SIZE),
        )?;
        transitions.extend(values.values().map(|value| Transition { from, value, to }));
    }
    let diagram = Global::Regular(Automaton::new(transitions, 1, vec![0]).into());
    b.push(Node::Global(diagram.into(), items.into()))
}
