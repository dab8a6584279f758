//! Prints a global constraint or function by its signature.

use arcwise_core::model::{Argument, Constant, Effort, Global, IntSet, Node, Parameter, Shape};
use pyo3::prelude::*;

use super::{Layout, calendar, kind_of, matrix};
use crate::errors::quote;
use crate::expr::{Form, Kind, Operand};

fn is_same(a: &Operand, b: &Operand) -> bool {
    match (a, b) {
        (Operand::Constant(a), Operand::Constant(b)) => a == b,
        (Operand::Expr(a), Operand::Expr(b)) => a.is(b),
        _ => false,
    }
}

fn is_default(shape: Shape, constant: &Constant) -> bool {
    match (shape, constant) {
        (Shape::Flag { default }, Constant::Flag(given)) => default == *given,
        (Shape::Length { default }, Constant::Length(given)) => default == *given,
        _ => false,
    }
}

impl<'a> Layout<'a, '_> {
    pub(super) fn global(
        &mut self,
        node: &'a Node<Operand>,
        operands: &'a [Operand],
        form: &Form,
    ) -> &mut Self {
        if let Node::Global(global, _) = node
            && let Global::Predicate { effort, .. } = &**global
        {
            return self.predicate(operands, form).text(match effort {
                Effort::Auto => ")".into(),
                Effort::Open(1) => ", level='value')".into(),
                Effort::Open(usize::MAX) => ", level='domain')".into(),
                Effort::Open(count) => format!(", level={count})"),
            });
        }
        let Some((signature, arguments)) = node.call() else {
            return self.text("...");
        };
        let kind = match (form, operands.first().map(kind_of)) {
            (Form::Among(symbols), _) => Kind::Symbolic(symbols.clone()),
            (_, Some(kind @ Kind::Aliased(_))) => kind.clone(),
            _ => Kind::of(self.scale),
        };
        let (mut keys, mut is_quoted, mut comma) = (&[][..], false, "");
        self.text(signature.name).text("(");
        for (&Parameter { name, shape, .. }, argument) in
            signature.parameters.iter().zip(&arguments)
        {
            match (shape, argument) {
                // One text holds all the arguments that the node does not keep.
                (Shape::Tasks | Shape::Automaton, _) if is_quoted => continue,
                (Shape::Tasks | Shape::Automaton, _) => {
                    is_quoted = true;
                    self.text(comma).quoted(form)
                }
                (Shape::Keys, Argument::Constant(Constant::Integers(values))) => {
                    keys = values;
                    continue;
                }
                (Shape::Calendar, Argument::Constant(Constant::Set(closed))) => {
                    self.text(comma).text(calendar(closed))
                }
                (_, Argument::Operands(all)) => self.text(comma).operands(shape, all, keys, form),
                (_, Argument::Constant(constant)) if is_default(shape, constant) => continue,
                (Shape::Flag { .. } | Shape::Length { .. }, Argument::Constant(constant)) => {
                    self.text(comma).text(name).text("=").constant(constant, &kind, form)
                }
                (_, Argument::Constant(constant)) => {
                    self.text(comma).constant(constant, &kind, form)
                }
            };
            comma = ", ";
        }
        self.text(")")
    }

    fn operands(
        &mut self,
        shape: Shape,
        all: &'a [Operand],
        keys: &[i64],
        form: &Form,
    ) -> &mut Self {
        let pairs = all.as_chunks().0;
        match shape {
            Shape::Amount => self.argument(&all[0]),
            Shape::Limits => self.text("[").commas(pairs, Self::limits).text("]"),
            Shape::Counts => {
                self.text("{").commas(pairs.iter().enumerate(), |out, (at, limits)| {
                    out.given_value(keys, at, form).text(": ").limits(limits)
                });
                self.text("}")
            }
            _ => self.list(all),
        }
    }

    /// `kind` is that of the values in a set.
    fn constant(&mut self, constant: &Constant, kind: &Kind, form: &Form) -> &mut Self {
        match constant {
            Constant::Integers(all) => self
                .text("[")
                .commas(0..all.len(), |out, at| out.given_value(all, at, form))
                .text("]"),
            Constant::Set(set) => self.set(kind, set),
            Constant::Patterns(patterns) => {
                self.text("[").commas(patterns.iter(), |out, cells| {
                    out.text("[")
                        .commas(cells, |out, cell| out.cell(kind, cell.as_deref()))
                        .text("]")
                });
                self.text("]")
            }
            Constant::Automaton(_) => self.quoted(form),
            Constant::Matrix(table) => self.text(matrix(table)),
            Constant::Flag(flag) => self.text(if *flag { "True" } else { "False" }),
            Constant::Length(length) => {
                self.text(length.map_or("None".into(), |it| it.to_string()))
            }
        }
    }

    fn cell(&mut self, kind: &Kind, cell: Option<&IntSet>) -> &mut Self {
        let Some(set) = cell else { return self.text("ANY") };
        match set.intervals() {
            [] => self.text("set()"),
            [(lo, hi)] if lo == hi => self.value(kind, *lo),
            [_] if kind.symbols().is_none() && set.len() > 3 => self.set(kind, set),
            _ => self.text("{").commas(set.values(), |out, code| out.value(kind, code)).text("}"),
        }
    }

    fn given_value(&mut self, codes: &[i64], position: usize, form: &Form) -> &mut Self {
        let value = match form {
            Form::Values(values) => values.bind(self.py).get_item(position).ok(),
            _ => None,
        };
        self.text(value.map_or_else(|| codes[position].to_string(), |value| quote(&value)))
    }

    /// All of a predicate's call but its options and the closing parenthesis.
    pub(super) fn predicate(&mut self, items: &'a [Operand], form: &Form) -> &mut Self {
        self.text("predicate(").quoted(form).text(if items.is_empty() { "" } else { ", " });
        self.commas(items, Self::argument)
    }

    pub(super) fn quoted(&mut self, form: &Form) -> &mut Self {
        match form {
            Form::Quoting(text) => self.text(text.to_string()),
            Form::Calling(functions) => self.text(functions.get().name.clone()),
            _ => self.text("..."),
        }
    }

    fn limits(&mut self, limits: &'a [Operand; 2]) -> &mut Self {
        if is_same(&limits[0], &limits[1]) {
            return self.argument(&limits[0]);
        }
        self.text("(").commas(limits, Self::argument).text(")")
    }
}
