//! Finds, from the constraints down, how each expression is used.

use crate::base::{Budget, Stopped};
use crate::kernel::Origin;
use crate::model::{ExprId, Model, Node, Relation, VarId};

#[derive(Clone, Copy, Debug)]
pub struct Usage {
    /// The number of places that use the expression, up to two.
    pub uses: u8,
    /// Whether it needs a view. A sum that is only compared or summed does not, nor does a
    /// Boolean that is only required.
    pub needs_value: bool,
    /// Whether every solution has it defined, so that it needs no stand-in.
    pub must_be_defined: bool,
    /// Whether every solution has it false, and whether true.
    is_forced: [bool; 2],
    /// A variable that is required to equal it, and so can be its view.
    pub alias: Option<VarId>,
    /// The first constraint that uses it.
    pub origin: Origin,
}

/// Whether the node is a connective or a constraint, rather than a number that may be 0 or 1.
pub fn is_logical(node: &Node) -> bool {
    use Node::*;
    matches!(
        node,
        Compare(..)
            | In(..)
            | Not(_)
            | All(_)
            | Any(_)
            | AllDifferent { .. }
            | Table { .. }
            | Global(..)
    )
}

pub fn analyse(
    model: &Model,
    constraints: &[(Origin, ExprId)],
    wanted: &[ExprId],
    budget: &mut Budget,
) -> Result<Vec<Usage>, Stopped> {
    let unused = Usage {
        uses: 0,
        needs_value: false,
        must_be_defined: false,
        is_forced: [false; 2],
        alias: None,
        origin: Origin::NONE,
    };
    let mut usage = vec![unused; model.exprs().len()];
    for &(origin, constraint) in constraints {
        let this = &mut usage[constraint.index()];
        this.add_use(1, origin);
        this.is_forced[1] = true;
        this.needs_value |= !is_logical(model.node(constraint));
    }
    for expr in wanted {
        usage[expr.index()].add_use(1, Origin::NONE);
        usage[expr.index()].needs_value = true;
    }
    for expr in model.exprs().rev() {
        budget.spend(4)?;
        if usage[expr.index()].uses > 0 {
            pass_down(model, expr, &mut usage);
        }
    }
    Ok(usage)
}

impl Usage {
    fn add_use(&mut self, count: u8, origin: Origin) {
        self.uses = (self.uses + count).min(2);
        self.origin = Origin(self.origin.0.min(origin.0));
    }
}

fn pass_down(model: &Model, expr: ExprId, usage: &mut [Usage]) {
    let (node, this) = (model.node(expr), usage[expr.index()]);
    let [is_false, is_true] = this.is_forced;
    // A negation is looked through, so whatever shares it shares its operand.
    let uses = if matches!(node, Node::Not(_)) { this.uses } else { 1 };
    node.for_each_operand(|&operand| {
        let (inner, that) = (model.node(operand), &mut usage[operand.index()]);
        that.add_use(uses, this.origin);
        that.needs_value |= match node {
            Node::Not(_) | Node::All(_) | Node::Any(_) => !is_logical(inner),
            Node::Linear { .. } | Node::Compare(..) => {
                !matches!(inner, Node::Linear { .. } | Node::Count(_) | Node::Constant(_))
            }
            _ => true,
        };
        match node {
            Node::Not(_) => {
                that.is_forced = [that.is_forced[0] || is_true, that.is_forced[1] || is_false]
            }
            Node::All(_) => that.is_forced[1] |= is_true,
            Node::Any(_) => that.is_forced[0] |= is_false,
            Node::IfThenElse(_) | Node::Element(_) => {}
            _ if is_logical(node) => that.must_be_defined |= is_true,
            _ => that.must_be_defined |= this.must_be_defined,
        }
    });
    match *node {
        Node::Element(ref element) if this.must_be_defined => {
            element.indices.iter().for_each(|index| usage[index.index()].must_be_defined = true);
        }
        Node::Compare(Relation::Eq, [a, b]) if is_true => {
            for (variable, other) in [(a, b), (b, a)] {
                if let Node::Variable(var) = model.node(variable)
                    && !matches!(model.node(other), Node::Variable(_) | Node::Constant(_))
                {
                    usage[other.index()].alias.get_or_insert(*var);
                }
            }
        }
        _ => {}
    }
}

/// How an expression's value is read.
#[derive(Clone, Copy, Default)]
pub struct Readers {
    /// Those that tell single values apart, up to 255.
    pub(super) exact: u8,
    pub(super) by_bounds: bool,
}
