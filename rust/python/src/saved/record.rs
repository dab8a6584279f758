//! Copies expressions into a document, with no recursion and each shared one once.

use std::sync::Arc;

use arcwise_core::model::{Effort, Global, Node, VarId};
use arcwise_core::solve::supervisor::LARGE;
use arcwise_formats::saved::{self, Document, Expression, Show, Type, Value, first_repeat};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};
use rustc_hash::FxHashMap;

use super::group::Group;
use super::values::{Objects, text_of, value_of};
use super::{Object, heed_signals};
use crate::errors::{model_error, quote};
use crate::expr::{Expr, Form, Kind, Operand};
use crate::predicate::{Functions, kinds_of};
use crate::variables::{Block, BlockId};
use crate::watch::on_budget;

/// A predicate: its position, its name, its effort if not automatic, and how its items read back.
/// The document has an `all_equal` of those items in its place.
pub type Call = (usize, String, Option<usize>, Vec<TypeCode>);

/// The position of a list of symbols, or else whether the type is Boolean.
pub type TypeCode = (Option<usize>, bool);

/// What a pickle holds: the text, the objects, the groups, the predicates and their functions.
pub type Parcel<'py> = (
    Bound<'py, PyBytes>,
    Bound<'py, PyList>,
    Vec<Bound<'py, Group>>,
    Vec<Call>,
    Vec<(Object<'py>, Option<Object<'py>>)>,
);

/// Whatever it is given must outlive it, since it goes by addresses.
pub struct Recorder<'py> {
    py: Python<'py>,
    pub document: Document,
    /// `None` for a file.
    objects: Option<Objects<'py>>,
    /// The blocks met, and the number of the first variable of each.
    blocks: Vec<Arc<Block>>,
    firsts: FxHashMap<BlockId, u32>,
    variable_count: u32,
    positions: FxHashMap<*const Expr, u32>,
    types_by_address: FxHashMap<usize, Type>,
    lists: FxHashMap<saved::Symbols, usize>,
    calls: Vec<Call>,
    functions: Vec<Py<Functions>>,
}

impl<'py> Recorder<'py> {
    pub fn for_file(py: Python<'py>) -> Self {
        Self {
            py,
            document: Document::default(),
            objects: None,
            blocks: Vec::new(),
            firsts: FxHashMap::default(),
            variable_count: 0,
            positions: FxHashMap::default(),
            types_by_address: FxHashMap::default(),
            lists: FxHashMap::default(),
            calls: Vec::new(),
            functions: Vec::new(),
        }
    }

    pub fn for_pickle(py: Python<'py>) -> Self {
        Self { objects: Some(Objects::new(py)), ..Self::for_file(py) }
    }

    /// The number of a block's first variable. Blocks are numbered on in the order met.
    pub fn enrol(&mut self, block: &Arc<Block>) -> u32 {
        *self.firsts.entry(block.id).or_insert_with(|| {
            let first = self.variable_count;
            self.variable_count += block.vars.len() as u32;
            self.blocks.push(block.clone());
            first
        })
    }

    fn value(&mut self, object: &Object<'py>) -> PyResult<Value> {
        if let Some(objects) = &mut self.objects {
            return objects.refer_to(object);
        }
        value_of(object, 0)?.ok_or_else(|| {
            let class = object.get_type().name().map_or("?".into(), |name| name.to_string());
            model_error(format!(
                "a file cannot hold the value {} ({class}). It holds strings, integers, floats, \
                 decimals, fractions, Booleans, None, bytes, dates, Enum members and tuples of \
                 these; pickle takes more",
                quote(object)
            ))
        })
    }

    /// Values that must still differ when they are read back.
    pub fn distinct(&mut self, objects: &[Object<'py>]) -> PyResult<Vec<Value>> {
        let each = |(at, object)| heed_signals(self.py, at).and_then(|()| self.value(object));
        let values: Vec<_> = objects.iter().enumerate().map(each).collect::<PyResult<_>>()?;
        let Some((a, b)) = first_repeat(&values) else { return Ok(values) };
        let (value, a, b) = (&values[a], quote(&objects[a]), quote(&objects[b]));
        Err(model_error(format!("{a} and {b} would both be read back as {value}")))
    }

    pub fn kind(&mut self, kind: &Kind) -> PyResult<Type> {
        let address = match kind {
            Kind::Int => return Ok(Type::Int),
            Kind::Bool => return Ok(Type::Bool),
            Kind::Scaled(scale) => return Ok((*scale).into()),
            Kind::Aliased(originals) => Arc::as_ptr(originals).addr(),
            Kind::Symbolic(symbols) => Arc::as_ptr(symbols).addr(),
        };
        if let Some(&known) = self.types_by_address.get(&address) {
            return Ok(known);
        }
        let symbols = self.symbols(kind)?;
        let found = if symbols.integers.as_ref().is_some_and(Vec::is_empty) {
            Type::Int
        } else {
            Type::Symbols(*self.lists.entry(symbols).or_insert_with_key(|symbols| {
                self.document.symbols.push(symbols.clone());
                self.document.symbols.len() - 1
            }))
        };
        self.types_by_address.insert(address, found);
        Ok(found)
    }

    fn symbols(&mut self, kind: &Kind) -> PyResult<saved::Symbols> {
        let py = self.py;
        let Kind::Aliased(originals) = kind else {
            let listed = kind.symbols().map_or(&[][..], |symbols| symbols.values());
            let objects: Vec<_> = listed.iter().map(|value| value.bind(py).clone()).collect();
            return Ok(saved::Symbols { values: self.distinct(&objects)?, integers: None });
        };
        let pairs = originals.bind(py).items().extract::<Vec<(i64, Object<'py>)>>()?;
        let (integers, objects): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
        let mut pairs: Vec<_> = integers.into_iter().zip(self.distinct(&objects)?).collect();
        // In a file, NumPy's integers are plain ones.
        pairs.retain(|(integer, value)| self.objects.is_some() || *value != Value::Int(*integer));
        pairs.sort_unstable_by_key(|&(integer, _)| integer);
        let (integers, values) = pairs.into_iter().unzip();
        Ok(saved::Symbols { values, integers: Some(integers) })
    }

    /// An operand's place in the document, if it has one yet.
    fn find(&mut self, operand: &Operand) -> Option<saved::Operand> {
        let expr = match operand {
            Operand::Constant(value) => return Some(saved::Operand::Constant(*value)),
            Operand::Expr(expr) => expr.get(),
        };
        if let (Form::Variable(block), Node::Variable(var)) = (&expr.form, &expr.node) {
            let number = self.enrol(block) + (var.0 - block.vars.start);
            return Some(saved::Operand::Variable(VarId(number)));
        }
        self.positions.get(&std::ptr::from_ref(expr)).copied().map(saved::Operand::Expression)
    }

    pub fn operand(&mut self, root: &Operand) -> PyResult<saved::Operand> {
        let mut pending = vec![root];
        while let Some(&operand) = pending.last() {
            let (None, Some(expr)) = (self.find(operand), operand.expr()) else {
                pending.pop();
                continue;
            };
            let waiting = pending.len();
            expr.node.for_each_operand(|operand| {
                if self.find(operand).is_none() {
                    pending.push(operand);
                }
            });
            if pending.len() == waiting {
                self.expression(expr)?;
                pending.pop();
            } else {
                pending[waiting..].reverse();
            }
        }
        Ok(self.find(root).expect("it has just been recorded"))
    }

    fn expression(&mut self, expr: &Expr) -> PyResult<()> {
        let position = self.document.expressions.len();
        heed_signals(self.py, position)?;
        let mut node = expr.node.map(|operand| self.find(operand).expect("operands come first"));
        if let (Form::Calling(functions), Node::Global(global, _)) = (&expr.form, &mut node) {
            self.call(position, functions, global)?;
            *global = Arc::new(Global::AllEqual);
        }
        let (kind, show) = (self.kind(&expr.kind)?, self.show(expr)?);
        self.document.expressions.push(Expression { node, kind, show });
        self.positions.insert(expr, position as u32);
        Ok(())
    }

    fn show(&mut self, expr: &Expr) -> PyResult<Option<Show>> {
        let py = self.py;
        Ok(Some(match &expr.form {
            Form::Hidden => Show::Operand,
            Form::Xor => Show::Xor,
            Form::Implies => Show::Implies,
            Form::Symbol(symbol) => Show::Value(self.value(symbol.bind(py))?),
            Form::Values(values) => {
                let values = values.bind(py).iter().map(|value| self.value(&value));
                Show::Values(values.collect::<PyResult<_>>()?)
            }
            Form::Quoting(text) => Show::Text(text_of(text.bind(py))?),
            Form::Call(text) => Show::Call(text_of(text.bind(py))?),
            Form::Among(symbols) => {
                if let Node::AllDifferent { except: None, .. } = expr.node {
                    return Ok(None);
                }
                match self.kind(&Kind::Symbolic(symbols.clone()))? {
                    Type::Symbols(list) => Show::Symbols(list),
                    _ => unreachable!("symbols are always listed"),
                }
            }
            Form::Plain | Form::Variable(_) | Form::Calling(_) => return Ok(None),
        }))
    }

    fn call(
        &mut self,
        position: usize,
        functions: &Py<Functions>,
        global: &Global,
    ) -> PyResult<()> {
        let name = functions.get().name.clone();
        if self.objects.is_none() {
            return Err(model_error(format!(
                "the predicate {name} has too many combinations of values to have become a \
                 table, and a file holds no code; state it with expressions or aw.table, or \
                 pickle the model"
            )));
        }
        let Global::Predicate { function, effort } = global else {
            unreachable!("only a predicate calls a function")
        };
        let kinds = kinds_of(&**function).iter().map(|kind| {
            self.kind(kind).map(|kind| match kind {
                Type::Symbols(list) => (Some(list), false),
                _ => (None, kind == Type::Bool),
            })
        });
        let kinds = kinds.collect::<PyResult<_>>()?;
        let most_open = if let Effort::Open(count) = effort { Some(*count) } else { None };
        self.calls.push((position, name, most_open, kinds));
        self.functions.push(functions.clone_ref(self.py));
        Ok(())
    }

    pub fn into_parcel(self) -> PyResult<Parcel<'py>> {
        let Self { py, document, objects, blocks, calls, functions, .. } = self;
        let leaves = document.expressions.len() >= LARGE;
        let text = on_budget(py, leaves, move |budget| document.write(budget))?;
        let text = PyBytes::new(py, &text.expect("only an exception stops it"));
        let groups = blocks.iter().map(|block| Group::of(py, block)).collect::<PyResult<_>>()?;
        let mut portable = Vec::new();
        if !functions.is_empty() {
            let parts = functions.iter().map(Py::get).map(|f| (&f.name, &f.holds, &f.prune));
            let pickling = py.import("arcwise._portable")?;
            portable = pickling.call_method1("portable", (Vec::from_iter(parts),))?.extract()?;
        }
        let objects = objects.map_or_else(|| PyList::empty(py), |objects| objects.list);
        Ok((text, objects, groups, calls, portable))
    }
}
