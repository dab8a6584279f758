//! Random expressions and models.

use std::sync::Arc;

use super::Draw;
use crate::model::{
    Element, ExprId, IntSet, Keys, Model, Node, Operator, Relation, Rows, Strength,
};

pub const RELATIONS: [Relation; 6] =
    [Relation::Le, Relation::Ne, Relation::Eq, Relation::Lt, Relation::Gt, Relation::Ge];
pub const OPERATORS: [Operator; 6] = [
    Operator::Product,
    Operator::FloorDiv,
    Operator::FloorMod,
    Operator::TruncDiv,
    Operator::TruncMod,
    Operator::Power,
];

/// A model under construction. A node that the model refuses as too large becomes a constant.
pub struct Builder<'a> {
    pub draw: &'a mut Draw,
    pub model: Model,
    numbers: Vec<ExprId>,
    booleans: Vec<ExprId>,
}

impl<'a> Builder<'a> {
    pub fn new(draw: &'a mut Draw) -> Self {
        Self { draw, model: Model::default(), numbers: Vec::new(), booleans: Vec::new() }
    }

    pub fn push(&mut self, node: Node) -> ExprId {
        self.model.push(node).or_else(|_| self.model.push(Node::Constant(1))).unwrap()
    }

    pub fn variable_in(&mut self, domain: IntSet) -> ExprId {
        let var = self.model.new_variable(domain).unwrap();
        self.model.expr_of(var)
    }

    pub fn variable(&mut self) -> ExprId {
        let domain = self.draw.domain();
        let variable = self.variable_in(domain);
        self.numbers.push(variable);
        variable
    }

    /// Lets later expressions use this one.
    pub fn offer(&mut self, number: ExprId) {
        self.numbers.push(number);
    }

    pub fn boolean_variable(&mut self) -> ExprId {
        let variable = self.variable_in(IntSet::interval(0, 1));
        self.booleans.push(variable);
        variable
    }

    pub fn constant(&mut self) -> ExprId {
        self.literal(-3, 4)
    }

    pub fn literal(&mut self, lo: i64, hi: i64) -> ExprId {
        let value = self.draw.between(lo, hi);
        self.push(Node::Constant(value))
    }

    /// `±operand + offset`.
    pub fn shifted(&mut self, operand: ExprId) -> ExprId {
        let (sign, constant) = (self.draw.pick(&[1, -1]), self.draw.pick(&[0, 1, -1, 2]));
        self.push(Node::Linear { terms: [(sign, operand)].into(), constant })
    }

    pub fn weighted_sum(&mut self, items: Vec<ExprId>) -> ExprId {
        let weights = [1, -1, 1, -1, 2, -2, 3, 5, 0, 1 << 40, i64::MAX];
        let terms = items.into_iter().map(|item| (self.draw.pick(&weights), item)).collect();
        let constant = self.draw.between(-4, 4);
        self.push(Node::Linear { terms, constant })
    }

    pub fn rows(&mut self, arity: usize, most: usize, wildcards: bool) -> Arc<Rows> {
        let cell = |draw: &mut Draw| match draw.below(12) {
            10 | 11 if wildcards => Rows::ANY,
            9 => draw.pick(&[-4, -3, 63, 70, 1000, 1 << 33, i64::MAX]),
            _ => draw.between(-2, 3),
        };
        let mut rows = self.draw.many(0, most, |draw| draw.many(arity, arity, cell));
        if !wildcards {
            rows.sort();
            rows.dedup();
        }
        Arc::new(Rows::new(arity, rows.len(), rows.concat()).unwrap())
    }

    pub fn element(
        &mut self,
        mut index: impl FnMut(&mut Self) -> ExprId,
        mut entry: impl FnMut(&mut Self) -> ExprId,
    ) -> ExprId {
        let indices: Box<[_]> = (0..self.draw.between(1, 2)).map(|_| index(self)).collect();
        let (keys, len) = if self.draw.one_in(3) {
            let keys = self.rows(indices.len(), 5, false);
            (Keys::Listed(keys.clone()), keys.len())
        } else {
            let shape: Box<[_]> =
                indices.iter().map(|_| self.draw.pick(&[2, 3, 1, 3, 2, 0])).collect();
            (Keys::Grid(shape.clone()), shape.iter().product())
        };
        let are_constant = self.draw.one_in(3);
        let entries =
            (0..len).map(|_| if are_constant { self.constant() } else { entry(self) }).collect();
        let default = self.draw.one_in(3).then(|| entry(self));
        self.push(Node::Element(Box::new(Element { indices, keys, entries, default })))
    }

    fn numbers(&mut self, fewest: usize, most: usize, depth: usize) -> Vec<ExprId> {
        (0..fewest + self.draw.below(most - fewest + 1)).map(|_| self.number(depth)).collect()
    }

    /// A new expression, or one made before, so that subexpressions get shared.
    pub fn number(&mut self, depth: usize) -> ExprId {
        let Some(depth) = depth.checked_sub(1).filter(|_| !self.draw.one_in(3)) else {
            return if self.draw.one_in(8) {
                self.constant()
            } else {
                self.draw.pick(&self.numbers)
            };
        };
        let node = match self.draw.below(14) {
            0..=2 => {
                let items = self.numbers(0, 3, depth);
                return self.weighted_sum(items);
            }
            3 => {
                let operand = self.number(depth);
                return self.shifted(operand);
            }
            4 | 5 => Node::Arithmetic(
                self.draw.pick(&OPERATORS),
                [self.number(depth), self.number(depth)],
            ),
            6 => Node::Abs(self.number(depth)),
            7 => self.draw.pick(&[Node::Min as fn(_) -> _, Node::Max])(
                self.numbers(1, 3, depth).into(),
            ),
            8 => Node::IfThenElse([self.boolean(depth), self.number(depth), self.number(depth)]),
            9 => return self.element(|this| this.number(depth), |this| this.number(depth)),
            10 => Node::Count(self.numbers(1, 4, depth).into()),
            11 => Node::NValues(self.numbers(0, 3, depth).into()),
            12 => self.any_function(|this| this.number(depth)),
            _ => return self.boolean(depth),
        };
        let number = self.push(node);
        if self.draw.one_in(3) {
            self.numbers.push(number);
        }
        number
    }

    pub fn boolean(&mut self, depth: usize) -> ExprId {
        let inner = depth.saturating_sub(1);
        let node = match self.draw.below(if depth == 0 { 5 } else { 19 }) {
            4 if !self.booleans.is_empty() => return self.draw.pick(&self.booleans),
            0..=5 => {
                Node::Compare(self.draw.pick(&RELATIONS), [self.number(depth), self.number(inner)])
            }
            6 => Node::In(self.number(inner), self.draw.domain().into()),
            7 => Node::Not(self.boolean(inner)),
            8 => Node::All((0..self.draw.between(0, 3)).map(|_| self.boolean(inner)).collect()),
            9..=11 => Node::Any(
                (0..self.draw.pick(&[2, 2, 3, 4, 1, 0])).map(|_| self.boolean(inner)).collect(),
            ),
            12 => Node::AllDifferent {
                items: self.numbers(0, 4, inner).into(),
                except: self.draw.one_in(4).then(|| IntSet::interval(0, 0).into()),
                strength: self.draw.pick(&[
                    None,
                    Some(Strength::Value),
                    Some(Strength::Bounds),
                    Some(Strength::Domain),
                ]),
            },
            14.. => self.any_global(|this| this.number(inner)),
            _ => {
                let items: Box<[_]> = self.numbers(0, 3, inner).into();
                Node::Table {
                    rows: self.rows(items.len(), 12, true),
                    items,
                    forbidden: self.draw.one_in(2),
                }
            }
        };
        let boolean = self.push(node);
        if self.draw.one_in(3) {
            self.booleans.push(boolean);
        }
        boolean
    }
}
