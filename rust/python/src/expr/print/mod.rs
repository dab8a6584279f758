//! Prints an expression as the source that would build it, cut short when it is huge.

mod globals;
mod sums;

use std::borrow::Cow;

use arcwise_core::model::{
    Element, IntSet, Keys, Matrix, Node, Operator, Relation, Rows, Scale, Strength,
};
use pyo3::prelude::*;

use super::{Expr, Form, Kind, Operand};
use crate::errors::quote;

const SOURCE_LIMIT: usize = 400;
const BRIEF_LIMIT: usize = 80;
/// The most items shown of any one list or sum.
const ITEM_LIMIT: usize = 12;

/// How tightly an expression holds together, as in Python's grammar.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Comparison,
    Or,
    Xor,
    And,
    Sum,
    Product,
    Unary,
    Power,
    Atom,
}

enum Piece<'a> {
    Text(Cow<'static, str>),
    /// An operand, in parentheses if it binds less tightly than this.
    Operand(&'a Operand, Binding),
}

/// One node's own text, with its operands still to be expanded.
struct Layout<'a, 'py> {
    py: Python<'py>,
    pieces: Vec<Piece<'a>>,
    /// That of the node's value; for a condition, that of its operands.
    scale: Scale,
}

pub fn source(py: Python<'_>, expr: &Expr) -> String {
    write(py, &expr.node, &expr.kind, &expr.form, SOURCE_LIMIT)
}

pub fn brief(py: Python<'_>, node: &Node<Operand>, kind: &Kind, form: &Form) -> String {
    write(py, node, kind, form, BRIEF_LIMIT)
}

/// A list of the first few items.
pub fn listing(mut items: impl ExactSizeIterator<Item = String>) -> String {
    let shown: Vec<_> = items.by_ref().take(ITEM_LIMIT).collect();
    format!("[{}{}]", shown.join(", "), if items.len() == 0 { "" } else { ", ..." })
}

pub fn calendar(closed: &IntSet) -> String {
    const SHOWN: usize = 3;
    let periods = closed.intervals().iter().take(SHOWN);
    let mut shown =
        Vec::from_iter(periods.map(|&(lo, hi)| format!("({lo}, {})", hi.saturating_add(1))));
    shown.extend((closed.intervals().len() > SHOWN).then(|| "...".into()));
    format!("Calendar([{}])", shown.join(", "))
}

pub fn matrix(table: &Matrix) -> String {
    format!("<{0}x{0} table>", table.side())
}

fn write(py: Python<'_>, node: &Node<Operand>, kind: &Kind, form: &Form, limit: usize) -> String {
    let mut text = String::new();
    let mut pending = Vec::new();
    expand(py, &mut pending, node, kind, form, Binding::Comparison);
    while let Some(piece) = pending.pop() {
        if text.len() > limit {
            return text + " ...";
        }
        match piece {
            Piece::Text(part) => text += &part,
            Piece::Operand(Operand::Expr(expr), context) => {
                let Expr { node, kind, form, .. } = expr.get();
                expand(py, &mut pending, node, kind, form, context);
            }
            Piece::Operand(Operand::Constant(value), context) => {
                let is_wrapped = context > Binding::Unary && *value < 0;
                text += &if is_wrapped { format!("({value})") } else { value.to_string() };
            }
        }
    }
    text
}

fn expand<'a>(
    py: Python<'_>,
    pending: &mut Vec<Piece<'a>>,
    node: &'a Node<Operand>,
    kind: &Kind,
    form: &Form,
    context: Binding,
) {
    if let Form::Hidden = form {
        let mut first = None;
        node.for_each_operand(|operand| first = first.or(Some(operand)));
        return pending.extend(first.map(|operand| Piece::Operand(operand, context)));
    }
    let mut scale = kind.scale();
    // Each column of a table has its own.
    let is_table = matches!(node, Node::Table { .. });
    if !is_table && matches!((kind, node), (Kind::Bool, _) | (_, Node::Count(_) | Node::NValues(_)))
    {
        node.for_each_operand(|it| scale = scale.common(it.scale()).unwrap_or(scale));
    }
    let mut layout = Layout { py, pieces: Vec::new(), scale };
    if layout.node(node, form) < context {
        layout.pieces.insert(0, Piece::Text("(".into()));
        layout.text(")");
    }
    pending.extend(layout.pieces.into_iter().rev());
}

fn kind_of(operand: &Operand) -> &Kind {
    operand.expr().map_or(&Kind::Int, |expr| &expr.kind)
}

impl<'a> Layout<'a, '_> {
    fn text(&mut self, text: impl Into<Cow<'static, str>>) -> &mut Self {
        self.pieces.push(Piece::Text(text.into()));
        self
    }

    fn operand(&mut self, operand: &'a Operand, context: Binding) -> &mut Self {
        self.pieces.push(Piece::Operand(operand, context));
        self
    }

    fn argument(&mut self, operand: &'a Operand) -> &mut Self {
        self.operand(operand, Binding::Comparison)
    }

    /// An operand that shares the node's scale, which a plain constant does not know.
    fn aligned(&mut self, operand: &'a Operand, context: Binding) -> &mut Self {
        match operand {
            Operand::Constant(value) => self.text(self.scale.text((*value).into())),
            Operand::Expr(_) => self.operand(operand, context),
        }
    }

    fn entry(&mut self, operand: &'a Operand) -> &mut Self {
        self.aligned(operand, Binding::Comparison)
    }

    fn condition(&mut self, operand: &'a Operand, context: Binding) -> &mut Self {
        match operand {
            Operand::Constant(value) => self.text(if *value == 0 { "False" } else { "True" }),
            Operand::Expr(_) => self.operand(operand, context),
        }
    }

    fn value(&mut self, kind: &Kind, code: i64) -> &mut Self {
        match kind.decode(self.py, code) {
            _ if code == Rows::ANY => self.text("ANY"),
            Ok(value) if !matches!(kind, Kind::Bool | Kind::Scaled(_)) => self.text(quote(&value)),
            _ => self.text(kind.scale().text(code.into())),
        }
    }

    fn commas<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut show: impl FnMut(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        for (position, item) in items.into_iter().enumerate() {
            if position == ITEM_LIMIT {
                return self.text(", ...");
            }
            show(self.text(if position == 0 { "" } else { ", " }), item);
        }
        self
    }

    fn list(&mut self, items: &'a [Operand]) -> &mut Self {
        self.text("[").commas(items, Self::entry).text("]")
    }

    fn row(&mut self, columns: &[Operand], row: &[i64]) -> &mut Self {
        self.text("(")
            .commas(columns.iter().zip(row), |out, (item, &code)| out.value(kind_of(item), code))
            .text(if row.len() == 1 { ",)" } else { ")" })
    }

    fn set(&mut self, kind: &Kind, set: &IntSet) -> &mut Self {
        match set.intervals() {
            [(lo, hi)] if !matches!(kind, Kind::Symbolic(_) | Kind::Scaled(_)) && set.len() > 3 => {
                self.text(format!("range({lo}, {})", i128::from(*hi) + 1))
            }
            _ => self.text("[").commas(set.values(), |out, code| out.value(kind, code)).text("]"),
        }
    }

    fn node(&mut self, node: &'a Node<Operand>, form: &Form) -> Binding {
        match (form, node) {
            (Form::Variable(block), Node::Variable(var)) => {
                self.text(block.label_of(self.py, *var))
            }
            (Form::Symbol(symbol), _) => self.text(quote(symbol.bind(self.py))),
            (Form::Call(text), _) => self.text(text.to_string()),
            (_, Node::Global(_, all) | Node::Function(_, all)) => self.global(node, all, form),
            (Form::Quoting(_), Node::Table { items, .. }) => self.predicate(items, form).text(")"),
            (Form::Quoting(_), _) => self.text("makespan(").quoted(form).text(")"),
            (Form::Implies, Node::Any(pair)) => {
                self.text("implies(").commas(pair, Self::argument).text(")")
            }
            (Form::Xor, Node::Compare(_, pair)) => return self.logic(pair, " ^ ", Binding::Xor),
            (_, Node::All(pair)) if pair.len() == 2 => {
                return self.logic(pair, " & ", Binding::And);
            }
            (_, Node::Any(pair)) if pair.len() == 2 => return self.logic(pair, " | ", Binding::Or),
            (_, Node::Linear { terms, constant }) => return self.sum(terms, *constant),
            (_, Node::Arithmetic(op, pair)) => return self.arithmetic(*op, pair),
            (_, Node::Compare(relation, [a, b])) => {
                self.aligned(a, Binding::Sum).text(sign_of(*relation)).aligned(b, Binding::Sum);
                return Binding::Comparison;
            }
            (_, Node::Not(constant @ Operand::Constant(_))) => {
                self.text("not_(").condition(constant, Binding::Comparison).text(")")
            }
            (_, Node::Not(operand)) => {
                self.text("~").operand(operand, Binding::Unary);
                return Binding::Unary;
            }
            (_, Node::Constant(value)) => self.text(self.scale.text((*value).into())),
            (_, Node::Variable(var)) => self.text(format!("<variable {}>", var.0)),
            (_, Node::Abs(operand)) => self.text("abs(").argument(operand).text(")"),
            (_, Node::Min(items)) => self.text("min(").list(items).text(")"),
            (_, Node::Max(items)) => self.text("max(").list(items).text(")"),
            (_, Node::Count(operands)) => {
                let (items, value) = operands.split_at(operands.len() - 1);
                self.text("count(").list(items).text(", ").entry(&value[0]).text(")")
            }
            (_, Node::NValues(items)) => self.text("n_values(").list(items).text(")"),
            (_, Node::All(items)) => self.text("all_of(").conditions(items).text(")"),
            (_, Node::Any(items)) => self.text("any_of(").conditions(items).text(")"),
            (_, Node::IfThenElse([condition, branches @ ..])) => {
                self.text("if_then_else(").condition(condition, Binding::Comparison);
                self.text(", ").commas(branches, Self::entry).text(")")
            }
            (_, Node::Element(element)) => self.element(element),
            (_, Node::In(item, set)) => {
                self.operand(item, Binding::Atom).text(".is_in(").set(kind_of(item), set).text(")")
            }
            (_, Node::AllDifferent { items, except, strength }) => {
                self.text("all_different(").list(items);
                if let Some(except) = except {
                    let kind = match form {
                        Form::Among(symbols) => Kind::Symbolic(symbols.clone()),
                        _ => Kind::of(self.scale),
                    };
                    self.text(", except_values=").set(&kind, except);
                }
                self.text(match strength {
                    None => ")",
                    Some(Strength::Value) => ", level='value')",
                    Some(Strength::Bounds) => ", level='bounds')",
                    Some(Strength::Domain) => ", level='domain')",
                })
            }
            (_, Node::Table { items, rows, forbidden }) => {
                self.text("table(").list(items).text(", [");
                self.commas(rows.iter(), |out, row| out.row(items, row));
                self.text(if *forbidden { "], forbidden=True)" } else { "])" })
            }
        };
        Binding::Atom
    }

    fn conditions(&mut self, items: &'a [Operand]) -> &mut Self {
        self.text("[").commas(items, |out, item| out.condition(item, Binding::Comparison)).text("]")
    }

    fn logic(&mut self, pair: &'a [Operand], sign: &'static str, binding: Binding) -> Binding {
        self.condition(&pair[0], binding).text(sign).condition(&pair[1], Binding::Sum);
        binding
    }

    fn arithmetic(&mut self, op: Operator, pair: &'a [Operand; 2]) -> Binding {
        let sign = match op {
            Operator::Product => " * ",
            Operator::FloorDiv => " // ",
            Operator::FloorMod => " % ",
            Operator::Power => {
                self.operand(&pair[0], Binding::Atom).text(" ** ");
                self.operand(&pair[1], Binding::Unary);
                return Binding::Power;
            }
            Operator::TruncDiv | Operator::TruncMod => {
                self.text(if op == Operator::TruncDiv { "trunc_div(" } else { "trunc_mod(" });
                self.commas(pair, Self::argument).text(")");
                return Binding::Atom;
            }
        };
        self.operand(&pair[0], Binding::Product).text(sign).operand(&pair[1], Binding::Unary);
        Binding::Product
    }

    fn element(&mut self, element: &'a Element<Operand>) -> &mut Self {
        let Element { indices, keys, entries, default } = element;
        self.text("element(");
        match keys {
            Keys::Grid(shape) => match shape[..] {
                [_] => self.list(entries),
                [_, width @ (1..)] => {
                    self.text("[").commas(entries.chunks(width), Self::list).text("]")
                }
                _ => self.text(format!("<array of shape {shape:?}>")),
            },
            Keys::Listed(rows) => {
                self.text("{").commas(rows.iter().zip(entries), |out, (key, entry)| {
                    match key {
                        [code] => out.value(kind_of(&indices[0]), *code),
                        _ => out.row(indices, key),
                    }
                    .text(": ")
                    .entry(entry)
                });
                self.text("}")
            }
        };
        match &indices[..] {
            [index] => self.text(", ").argument(index),
            _ => self.text(", (").commas(indices, Self::argument).text(")"),
        };
        if let Some(default) = default {
            self.text(", default=").entry(default);
        }
        self.text(")")
    }
}

fn sign_of(relation: Relation) -> &'static str {
    match relation {
        Relation::Eq => " == ",
        Relation::Ne => " != ",
        Relation::Lt => " < ",
        Relation::Le => " <= ",
        Relation::Gt => " > ",
        Relation::Ge => " >= ",
    }
}
