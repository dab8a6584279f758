//! A model as a labelled graph, for finding and checking its symmetries.
//!
//! An expression is a label and its operands, each in a role; operands in one role may be listed in
//! any order. Colours come from hashing up and down the graph, and only suggest. A permutation is
//! checked exactly.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::base::Grouped;
use crate::model::{ExprId, Global, Keys, Model, Node, Operator, Relation, Rows, VarId};

const MOST_COMPARED: usize = 256;

#[derive(PartialEq, Eq, Hash)]
enum Label {
    Plain(std::mem::Discriminant<Node>, i64),
    Detailed(String),
    /// With constants that are too many to compare, it is like no other.
    Unique(ExprId),
}

/// A label's number, and the operands' roles and forms in order.
type Form = (u32, Vec<(i64, u32)>);

pub struct Graph<'a> {
    model: &'a Model,
    /// The expressions in use that are no variables, operands first.
    used: Vec<ExprId>,
    /// By expression.
    labels: Vec<u32>,
    operands: Grouped<(i64, ExprId)>,
    /// Equal for expressions that are the same up to the order of their operands.
    forms: Vec<u32>,
    numbers: FxHashMap<Form, u32>,
    required: FxHashSet<u32>,
}

fn label(expr: ExprId, node: &Node) -> Label {
    let plain = |detail: i64| Label::Plain(std::mem::discriminant(node), detail);
    let listed = |kind: &str, rows: &Rows| match rows.len() {
        ..=MOST_COMPARED => Label::Detailed(format!("{kind} {:?}", Vec::from_iter(rows.iter()))),
        _ => Label::Unique(expr),
    };
    match node {
        Node::Constant(constant) | Node::Linear { constant, .. } => plain(*constant),
        Node::Arithmetic(operator, _) => plain(*operator as i64),
        Node::Compare(relation, _) => plain(*relation as i64),
        Node::In(_, set) => Label::Detailed(format!("in {:?}", set.intervals())),
        Node::AllDifferent { except: Some(set), .. } => {
            Label::Detailed(format!("except {:?}", set.intervals()))
        }
        Node::Table { rows, forbidden, .. } => {
            listed(if *forbidden { "not" } else { "table" }, rows)
        }
        Node::Function(..) => Label::Unique(expr),
        Node::Element(element) => match &element.keys {
            Keys::Grid(shape) => Label::Detailed(format!("grid {shape:?}")),
            Keys::Listed(keys) => listed("keys", keys),
        },
        Node::Global(global, _) => match &**global {
            Global::Regular(it) if it.transitions().len() > MOST_COMPARED => Label::Unique(expr),
            Global::Setups(_) | Global::Open { .. } | Global::Predicate { .. } => {
                Label::Unique(expr)
            }
            Global::Regular(_)
            | Global::AllEqual
            | Global::Increasing { .. }
            | Global::LexLess { .. }
            | Global::Cardinality { .. }
            | Global::BinPacking { .. }
            | Global::Inverse
            | Global::ValuePrecede { .. }
            | Global::Circuit { .. }
            | Global::Runs(_)
            | Global::Avoid(_)
            | Global::NoOverlap { .. }
            | Global::Cumulative
            | Global::NoOverlap2d
            | Global::Stock
            | Global::Routes { .. } => Label::Detailed(format!("{global:?}")),
        },
        Node::Variable(_)
        | Node::Abs(_)
        | Node::Min(_)
        | Node::Max(_)
        | Node::IfThenElse(_)
        | Node::Count(_)
        | Node::NValues(_)
        | Node::Not(_)
        | Node::All(_)
        | Node::Any(_)
        | Node::AllDifferent { except: None, .. } => plain(0),
    }
}

fn roles(node: &Node) -> Vec<(i64, ExprId)> {
    let mut roles = Vec::new();
    node.for_each_operand(|&operand| roles.push((roles.len() as i64, operand)));
    match node {
        Node::Linear { terms, .. } => return terms.to_vec(),
        Node::Count(items) => roles[..items.len() - 1].iter_mut().for_each(|it| it.0 = -1),
        Node::Arithmetic(Operator::Product, _)
        | Node::Compare(Relation::Eq | Relation::Ne, _)
        | Node::Min(_)
        | Node::Max(_)
        | Node::NValues(_)
        | Node::All(_)
        | Node::Any(_)
        | Node::AllDifferent { .. } => roles.iter_mut().for_each(|it| it.0 = 0),
        _ => {}
    }
    roles
}

#[inline]
pub fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b ^ 0xbf58_476d_1ce4_e5b9);
    (product >> 64) as u64 ^ product as u64
}

impl<'a> Graph<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut is_used = vec![false; model.exprs().len()];
        let objective = model.objective().map(|it| it.expr);
        model.constraints().iter().chain(&objective).for_each(|it| is_used[it.index()] = true);
        for expr in model.exprs().rev() {
            if is_used[expr.index()] {
                model.node(expr).for_each_operand(|operand| is_used[operand.index()] = true);
            }
        }
        let (mut known, mut labels, mut operands) =
            (FxHashMap::default(), Vec::new(), Grouped::default());
        for (expr, node) in model.exprs().map(|expr| (expr, model.node(expr))) {
            let next = known.len() as u32;
            labels.push(*known.entry(label(expr, node)).or_insert(next));
            operands.push(roles(node));
        }
        let is_inner =
            |it: &ExprId| is_used[it.index()] && !matches!(model.node(*it), Node::Variable(_));
        let (used, (forms, numbers, required)) =
            (model.exprs().filter(is_inner).collect(), Default::default());
        Self { model, used, labels, operands, forms, numbers, required }
    }

    /// That of a pass over it.
    pub fn work(&self) -> usize {
        2 * (self.labels.len() + self.operands.items().len())
    }

    /// By variable.
    pub fn first_colours(&self) -> Vec<u64> {
        let colour = |var| FxBuildHasher.hash_one(self.model.domain(var).intervals());
        self.model.variables().map(colour).collect()
    }

    /// Tells variables apart by the colours in the constraints that they take part in.
    pub fn refine(&self, colours: &mut [u64]) {
        let (model, mut up) = (self.model, vec![0; self.labels.len()]);
        model.variables().for_each(|var| up[model.expr_of(var).index()] = colours[var.index()]);
        for at in self.used.iter().map(|it| it.index()) {
            let parts =
                self.operands.get(at).iter().map(|&(role, it)| mix(role as u64, up[it.index()]));
            up[at] = mix(self.labels[at].into(), parts.fold(0, u64::wrapping_add));
        }
        let mut down = vec![0u64; up.len()];
        model.constraints().iter().for_each(|it| down[it.index()] |= 1);
        model.objective().into_iter().for_each(|it| down[it.expr.index()] |= 2);
        for at in self.used.iter().rev().map(|it| it.index()) {
            let context = mix(down[at], up[at]);
            for &(role, operand) in self.operands.get(at) {
                down[operand.index()] =
                    down[operand.index()].wrapping_add(mix(context, role as u64));
            }
        }
        for (var, colour) in model.variables().zip(colours) {
            *colour = mix(*colour, down[model.expr_of(var).index()]);
        }
    }

    fn form(&self, expr: ExprId, forms: &[u32]) -> Form {
        let operands = self.operands.get(expr.index()).iter();
        let mut parts = Vec::from_iter(operands.map(|&(role, it)| (role, forms[it.index()])));
        parts.sort_unstable();
        (self.labels[expr.index()], parts)
    }

    /// Whether exchanging the variables of each pair leaves the constraints and the objective the
    /// same. No variable may occur twice.
    pub fn is_symmetric_in(&mut self, pairs: &[[VarId; 2]]) -> bool {
        let model = self.model;
        if self.forms.is_empty() {
            self.forms = model.exprs().map(|expr| expr.0).collect();
            for &expr in &self.used {
                let form = self.form(expr, &self.forms);
                self.forms[expr.index()] = *self.numbers.entry(form).or_insert(expr.0);
            }
            self.required = model.constraints().iter().map(|it| self.forms[it.index()]).collect();
        }
        let mut images = self.forms.clone();
        for &[a, b] in pairs {
            images.swap(model.expr_of(a).index(), model.expr_of(b).index());
        }
        for &expr in &self.used {
            let is_moved = |(_, it): &(i64, ExprId)| images[it.index()] != self.forms[it.index()];
            if self.operands.get(expr.index()).iter().any(is_moved) {
                let Some(&image) = self.numbers.get(&self.form(expr, &images)) else {
                    return false;
                };
                images[expr.index()] = image;
            }
        }
        pairs.iter().all(|&[a, b]| model.domain(a) == model.domain(b))
            && model.constraints().iter().all(|it| self.required.contains(&images[it.index()]))
            && model
                .objective()
                .is_none_or(|it| images[it.expr.index()] == self.forms[it.expr.index()])
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::model::{Evaluator, IntSet, Objective, Sense};
    use crate::tests::plans::Sketch;
    use crate::tests::{brute_force, for_all};

    const KINDS: usize = 10;

    /// Each kind comes in two forms, which differ in one detail.
    fn rule(sketch: &mut Sketch, kind: usize, is_other: bool, [a, b, c]: [ExprId; 3]) -> Node {
        let (detail, pair) = (i64::from(is_other), if is_other { [b, a] } else { [a, b] });
        let mut is_one =
            |node| Node::Compare(Relation::Eq, [sketch.push(node), sketch.constant(1)]);
        match kind {
            0 => is_one(Node::Linear { terms: [(1, a), (-1, b)].into(), constant: detail }),
            1 => is_one(Node::Linear { terms: [(1 + detail, a), (-1, b)].into(), constant: 0 }),
            2 => is_one(Node::Count([c, pair[0], pair[1]].into())),
            3 => is_one(Node::Arithmetic(Operator::FloorDiv, pair)),
            4 => Node::Compare(Relation::Le, pair),
            5 => Node::Compare(if is_other { Relation::Lt } else { Relation::Le }, [a, b]),
            6 => Node::In(a, IntSet::interval(0, detail).into()),
            7 => {
                let rows = Rows::new(2, 2, vec![0, 1, 2, 2]).unwrap().into();
                Node::Table { items: [a, b].into(), rows, forbidden: is_other }
            }
            8 => {
                let except = Some(IntSet::interval(detail, detail).into());
                Node::AllDifferent { items: [a, b].into(), except, strength: None }
            }
            _ => Node::Global(Global::Increasing { strict: is_other }.into(), [a, b].into()),
        }
    }

    /// The colours turn most false exchanges away first, so a whole search seldom asks about one.
    #[test]
    fn an_accepted_exchange_keeps_solutions_and_their_costs() {
        let accepted = Cell::new(0);
        for_all(400, |draw| {
            let mut sketch = Sketch::default();
            let [a, b, c, d, shared] =
                [(); 5].map(|()| sketch.between(0, 2 + i64::from(draw.one_in(20))));
            let kind = draw.below(KINDS);
            for items in [[a, c, shared], [b, d, shared]] {
                let node = rule(&mut sketch, kind, draw.one_in(3), items);
                sketch.require(node);
            }
            let terms = [a, b, c, d].map(|it| (1 + i64::from(draw.one_in(12)), it));
            let sum = sketch.sum(terms, 0);
            let (expr, mut model) = (draw.pick(&[sum, sum, sum, shared, a]), sketch.model);
            model.set_objectives([Objective { sense: Sense::Minimize, expr }]).unwrap();
            if !Graph::new(&model).is_symmetric_in(&[[0, 1], [2, 3]].map(|it| it.map(VarId))) {
                return;
            }
            accepted.set(accepted.get() + 1);
            let cost = |values: &[i64]| {
                let mut evaluator = Evaluator::default();
                evaluator.evaluate(&model, values);
                evaluator.value(expr)
            };
            let solutions = brute_force(&model);
            for it in &solutions {
                let image = vec![it[1], it[0], it[3], it[2], it[4]];
                let is_kept = solutions.binary_search(&image).is_ok() && cost(&image) == cost(it);
                assert!(is_kept, "{it:?} {model:?}");
            }
        });
        assert!(accepted.get() >= 50, "only {accepted:?}");
    }
}
