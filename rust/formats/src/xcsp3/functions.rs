//! Builds the expression that an operator stands for.

use std::sync::Arc;
use std::vec::Drain;

use arcwise_core::model::{ExprId, Global, Node, Operator, Relation};

use super::builder::Builder;
use super::item::Item;
use super::operators::Function;
use crate::error::Read;

impl Builder<'_> {
    pub fn call(&mut self, function: Function, mut operands: Drain<Item>) -> Read<Item> {
        self.check_call(function, operands.as_slice())?;
        let expr = match function {
            Function::Neg => return self.sum(operands.map(|operand| (-1, operand))),
            Function::Add => return self.sum(operands.map(|operand| (1, operand))),
            Function::Sub => return self.sum([1, -1].into_iter().zip(operands)),
            Function::Mul => return self.product(operands),
            Function::Set if operands.as_slice().iter().all(|item| self.int(item).is_ok()) => {
                return Ok(Item::Set(Arc::new(self.union(operands.as_slice())?)));
            }
            Function::Set => return self.tuple(operands),
            Function::Dist => {
                let difference = self.sum([1, -1].into_iter().zip(operands))?;
                let difference = self.expr(difference)?;
                self.push(Node::Abs(difference))?
            }
            Function::In | Function::NotIn => {
                let mut next = || operands.next().unwrap_or(Item::Star);
                let (item, set) = (self.expr(next())?, next());
                let condition = self.condition_of(function, set)?;
                self.test(item, &condition)?
            }
            _ => {
                let operands = self.each(operands, Self::expr)?;
                self.apply(function, operands)?
            }
        };
        Ok(Item::Expr(expr))
    }

    fn check_call(&self, function: Function, operands: &[Item]) -> Read {
        let symbols = operands.iter().filter(|operand| self.is_symbolic(operand)).count();
        let fits_symbols = match function {
            Function::Set | Function::In | Function::NotIn => true,
            Function::Compare(Relation::Eq | Relation::Ne) => symbols == operands.len(),
            _ => false,
        };
        let count = operands.len();
        if !function.takes(count) {
            Err(self.fault(format_args!("`{}` cannot take {count} operands", function.name())))
        } else if symbols > 0 && !fits_symbols {
            Err(self.fault(format_args!(
                "`{}` is given a symbol where it needs an integer",
                function.name()
            )))
        } else {
            Ok(())
        }
    }

    fn apply(&mut self, function: Function, operands: Vec<ExprId>) -> Read<ExprId> {
        let node = match (function, &operands[..]) {
            (Function::Abs, &[a]) => Node::Abs(a),
            (Function::Sqr, &[a]) => Node::Arithmetic(Operator::Product, [a, a]),
            (Function::Arithmetic(operator), &[a, b]) => Node::Arithmetic(operator, [a, b]),
            (Function::Min, _) => Node::Min(operands.into()),
            (Function::Max, _) => Node::Max(operands.into()),
            (Function::Compare(relation), _) => chain(relation, operands),
            (Function::If, &[condition, a, b]) => Node::IfThenElse([self.truth(condition)?, a, b]),
            _ => {
                let truths = self.each(operands, Self::truth)?;
                return self.connect(function, truths);
            }
        };
        self.push(node)
    }

    fn connect(&mut self, function: Function, truths: Vec<ExprId>) -> Read<ExprId> {
        match (function, &truths[..]) {
            (Function::Not, &[a]) => self.push(Node::Not(a)),
            (Function::Imp, &[a, b]) => {
                let unless = self.push(Node::Not(a))?;
                self.any(vec![unless, b])
            }
            (Function::Xor, [first, rest @ ..]) => {
                rest.iter().try_fold(*first, |odd, &next| self.compare(odd, Relation::Ne, next))
            }
            (Function::Iff, _) => self.push(chain(Relation::Eq, truths)),
            (Function::And, _) => self.all(truths),
            _ => self.any(truths),
        }
    }
}

/// The relation between every item and every later one.
pub fn chain(relation: Relation, mut items: Vec<ExprId>) -> Node {
    let global = match (relation, &items[..]) {
        (_, &[a, b]) => return Node::Compare(relation, [a, b]),
        (Relation::Ne, _) => {
            return Node::AllDifferent { items: items.into(), except: None, strength: None };
        }
        (Relation::Eq, _) => Global::AllEqual,
        _ => Global::Increasing { strict: matches!(relation, Relation::Lt | Relation::Gt) },
    };
    if matches!(relation, Relation::Gt | Relation::Ge) {
        items.reverse();
    }
    Node::Global(Arc::new(global), items.into())
}
