//! Rough estimates, in units of work, of what it takes to set each kind of search up on a model.

use crate::model::{ExprId, Global, Model, Node};

const LARGE_TABLE: u64 = 1 << 16;
/// Each operand is reckoned to meet at most this many others.
const PAIRED: u64 = 1024;
/// A variable with more values may be a time.
const FEW_VALUES: u64 = 8;

#[derive(Default)]
pub struct Effort {
    /// Of the local searches: linear in the model, but for constraints that each move evaluates whole.
    pub local: u64,
    /// Of compiling and of a first descent. Some constraints cost the square of their size.
    pub engine: u64,
    /// Whether it has rules on consecutive items.
    pub has_rows: bool,
    /// Whether it has tasks or tours, and whether it has what a schedule without tasks is made of.
    pub is_structured: bool,
    pub may_be_structured: bool,
}

fn is_evaluated(global: &Global) -> bool {
    use Global::*;
    !matches!(global, AllEqual | Increasing { .. } | Cardinality { .. } | BinPacking { .. })
}

fn is_structure(global: &Global) -> bool {
    use Global::*;
    matches!(
        global,
        NoOverlap { .. }
            | Setups(_)
            | Cumulative
            | NoOverlap2d
            | Stock
            | Circuit { .. }
            | Routes { .. }
    )
}

impl Effort {
    pub fn of(model: &Model) -> Self {
        let width = |items: &[ExprId]| {
            let range = model.range(items[0]);
            (range.hi - range.lo + 1).min(4 * items.len() as i128) as u64
        };
        let sizes = || model.variables().map(|var| model.domain(var).len());
        let (mut effort, mut has_alternatives) = (Self::default(), sizes().any(|size| size == 2));
        for node in model.exprs().map(|expr| model.node(expr)) {
            let mut operands = 0;
            node.for_each_operand(|_| operands += 1);
            let extra = match node {
                _ if operands < 2 => 0,
                Node::Function(..) if operands > 2 => 16 * operands * operands.min(PAIRED),
                Node::AllDifferent { items, .. } => 16 * operands * width(items),
                Node::NValues(items) => 24 * operands * width(items),
                Node::Table { rows, .. } => 4 * operands * rows.len() as u64,

                Node::Global(global, items) => match &**global {
                    Global::Regular(automaton) => {
                        16 * operands * automaton.transitions().len() as u64
                    }
                    Global::Cardinality { .. } | Global::BinPacking { .. } => {
                        24 * operands * width(items)
                    }
                    Global::Circuit { .. } | Global::Routes { .. } | Global::Inverse => {
                        16 * operands * operands
                    }
                    // The order of each pair.
                    Global::NoOverlap { .. }
                    | Global::Setups(_)
                    | Global::NoOverlap2d
                    | Global::Stock => 8 * operands * operands.min(PAIRED),
                    _ => 0,
                },
                _ => 0,
            };
            // Looking a row up begins with an index.
            let rows = if let Node::Table { rows, .. } = node { rows.len() as u64 } else { 0 };
            effort.local += 48 + 24 * operands + if rows > LARGE_TABLE { 64 * rows } else { 0 };
            effort.engine += 96 + 24 * operands + extra;
            effort.is_structured |= matches!(node, Node::Global(global, _) if is_structure(global));
            has_alternatives |= matches!(node, Node::Any(_));
            match node {
                Node::Global(global, _)
                    if matches!(
                        **global,
                        Global::Regular(_) | Global::Runs(_) | Global::Avoid(_)
                    ) =>
                {
                    effort.has_rows = true
                }
                Node::Global(global, _) if is_evaluated(global) => {
                    effort.local += 64 * operands * operands
                }
                _ => {}
            }
        }
        effort.may_be_structured =
            has_alternatives && sizes().filter(|&size| size > FEW_VALUES).nth(2).is_some();
        effort
    }
}
