//! Makes Python's expressions of a document's.

use std::sync::Arc;

use arcwise_core::model::{Effort, Node, Range};
use arcwise_core::solve::supervisor::VERY_LARGE;
use arcwise_formats::ReadError;
use arcwise_formats::saved::{self, Document, Expression, Show, Type, Value};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

use super::record::{Call, Parcel};
use super::values::{object_of, referred, string_of};
use super::{Object, damaged, heed_signals};
use crate::errors::model_error;
use crate::expr::kind::Symbols;
use crate::expr::{Expr, Form, Kind, Operand};
use crate::predicate::{Functions, calling};
use crate::watch::on_budget;

type Predicates<'py> = Vec<(Call, (Object<'py>, Option<Object<'py>>))>;

pub struct Restorer<'py> {
    py: Python<'py>,
    /// What a pickle's values refer to; `None` for a file.
    objects: Option<Bound<'py, PyList>>,
    kinds: Vec<Kind>,
    /// The caller makes these, before any expression.
    pub variables: Vec<Py<Expr>>,
    expressions: Vec<Py<Expr>>,
}

impl<'py> Restorer<'py> {
    pub fn for_file(py: Python<'py>, document: &Document) -> PyResult<Self> {
        Self::new(py, document, None)
    }

    /// Restores all of a pickle's variables and expressions.
    pub fn for_pickle(parcel: Parcel<'py>) -> PyResult<(Self, Document)> {
        let (text, objects, groups, calls, functions) = parcel;
        let (py, text) = (text.py(), str::from_utf8(text.as_bytes()).map_err(|_| damaged())?);
        let (leaves, text) = (text.len() >= VERY_LARGE, text.to_owned());
        let document = match on_budget(py, leaves, move |budget| Document::parse(&text, budget))? {
            Ok(document) => document,
            Err(ReadError::Fault(fault)) => {
                return Err(PyValueError::new_err(format!("in the pickle: {}", fault.cause)));
            }
            Err(ReadError::Stopped) => unreachable!("only an exception stops it"),
        };
        let mut restorer = Self::new(py, &document, Some(objects))?;
        for group in groups {
            restorer.variables.extend(group.get().variables(py)?.iter().map(|v| v.clone_ref(py)));
        }
        restorer.expressions(&document, calls.into_iter().zip(functions).collect())?;
        Ok((restorer, document))
    }

    fn new(
        py: Python<'py>,
        document: &Document,
        objects: Option<Bound<'py, PyList>>,
    ) -> PyResult<Self> {
        let mut restorer =
            Self { py, objects, kinds: Vec::new(), variables: Vec::new(), expressions: Vec::new() };
        let kinds = document.symbols.iter().map(|symbols| restorer.symbols(symbols));
        restorer.kinds = kinds.collect::<PyResult<_>>()?;
        Ok(restorer)
    }

    fn value(&self, value: &Value) -> PyResult<Object<'py>> {
        match &self.objects {
            Some(objects) => referred(objects, value),
            None => object_of(self.py, value),
        }
    }

    pub fn values(&self, values: &[Value]) -> PyResult<Vec<Object<'py>>> {
        let each = |(at, value)| heed_signals(self.py, at).and_then(|()| self.value(value));
        values.iter().enumerate().map(each).collect()
    }

    fn symbols(&self, symbols: &saved::Symbols) -> PyResult<Kind> {
        let values = self.values(&symbols.values)?;
        let Some(integers) = &symbols.integers else {
            return Ok(Kind::Symbolic(Arc::new(Symbols::of_distinct(self.py, &values)?)));
        };
        let originals = PyDict::new(self.py);
        integers
            .iter()
            .zip(values)
            .try_for_each(|(code, value)| originals.set_item(code, value))?;
        Ok(Kind::Aliased(Arc::new(originals.unbind())))
    }

    pub fn kind(&self, kind: Type) -> PyResult<Kind> {
        match kind {
            Type::Int => Ok(Kind::Int),
            Type::Bool => Ok(Kind::Bool),
            Type::Decimal(1..) | Type::Fraction(1..) | Type::Float(1..) => {
                Ok(Kind::of(kind.scale()))
            }
            Type::Decimal(_) | Type::Fraction(_) | Type::Float(_) => Err(damaged()),
            Type::Symbols(list) => self.kinds.get(list).cloned().ok_or_else(damaged),
        }
    }

    pub fn operand(&self, operand: saved::Operand) -> PyResult<Operand> {
        let found = match operand {
            saved::Operand::Constant(value) => return Ok(Operand::Constant(value)),
            saved::Operand::Variable(var) => self.variables.get(var.index()),
            saved::Operand::Expression(position) => self.expressions.get(position as usize),
        };
        found.map(|expr| Operand::Expr(expr.clone_ref(self.py))).ok_or_else(damaged)
    }

    pub fn expressions(&mut self, document: &Document, calls: Predicates<'py>) -> PyResult<()> {
        let mut calls = calls.into_iter().peekable();
        for (position, Expression { node, kind, show }) in document.expressions.iter().enumerate() {
            heed_signals(self.py, position)?;
            let mut is_sound = true;
            let node = node.map(|&operand| {
                self.operand(operand)
                    .inspect_err(|_| is_sound = false)
                    .unwrap_or(Operand::Constant(0))
            });
            let made = match (calls.next_if(|(call, _)| call.0 == position), node) {
                _ if !is_sound => Err(damaged()),
                (Some((call, functions)), Node::Global(_, items)) => {
                    self.predicate(call, functions, items)
                }
                (_, node) => {
                    let range = Range::of(&node, Operand::range).map_err(model_error)?;
                    let form = show.as_ref().map_or(Ok(Form::Plain), |show| self.form(show))?;
                    Expr { node, range, kind: self.kind(*kind)?, form }.allocate(self.py)
                }
            };
            self.expressions.push(made?);
        }
        Ok(())
    }

    fn form(&self, show: &Show) -> PyResult<Form> {
        Ok(match show {
            Show::Operand => Form::Hidden,
            Show::Xor => Form::Xor,
            Show::Implies => Form::Implies,
            Show::Value(value) => Form::Symbol(self.value(value)?.unbind()),
            Show::Values(all) => Form::Values(PyTuple::new(self.py, self.values(all)?)?.unbind()),
            Show::Text(text) => Form::Quoting(string_of(self.py, text)?.unbind()),
            Show::Call(text) => Form::Call(string_of(self.py, text)?.unbind()),
            Show::Symbols(list) => match self.kind(Type::Symbols(*list))? {
                Kind::Symbolic(symbols) => Form::Among(symbols),
                _ => Form::Plain,
            },
        })
    }

    fn predicate(
        &self,
        (_, name, most_open, kinds): Call,
        (holds, prune): (Object<'py>, Option<Object<'py>>),
        items: Box<[Operand]>,
    ) -> PyResult<Py<Expr>> {
        let kinds = kinds.into_iter().zip(&items).map(|(code, item)| match code {
            (Some(list), _) => self.kind(Type::Symbols(list)),
            (None, is_boolean) => Ok(if is_boolean { Kind::Bool } else { Kind::of(item.scale()) }),
        });
        let kinds = kinds.collect::<PyResult<_>>()?;
        let functions = Functions { name, holds: holds.unbind(), prune: prune.map(Bound::unbind) };
        let effort = most_open.map_or(Effort::Auto, Effort::Open);
        calling(self.py, functions, items.into(), kinds, effort)
    }
}
