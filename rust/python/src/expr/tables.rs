//! Tables and elements: the expressions that hold rows of constants.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use arcwise_core::model::{Element, Keys, Node, Rows, VALUE_LIMIT};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::symbols::{Strangers, any_operand, code_for, is_symbolic, unify_choices};
use super::{Expr, Kind, Operand};
use crate::errors::{model_error, quote, wrong_type};
use crate::read;

type Object<'py> = Bound<'py, PyAny>;

const RECENT_TABLES: usize = 64;

/// Reuses an equal table that is still alive, as when a loop posts one relation many times.
pub fn share(arity: usize, len: usize, mut cells: Vec<i64>) -> PyResult<Arc<Rows>> {
    static RECENT: Mutex<[Weak<Rows>; RECENT_TABLES]> =
        Mutex::new([const { Weak::new() }; RECENT_TABLES]);
    cells.shrink_to_fit();
    let slot = FxBuildHasher.hash_one(&cells) as usize % RECENT_TABLES;
    let rows = Rows::new(arity, len, cells).map_err(model_error)?;
    let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    let is_equal = |known: &Arc<Rows>| known.arity() == arity && known.iter().eq(rows.iter());
    let shared = recent[slot].upgrade().filter(is_equal).unwrap_or_else(|| Arc::new(rows));
    recent[slot] = Arc::downgrade(&shared);
    Ok(shared)
}

/// Appends a row's codes to `cells`, unless the columns can never take it. Tells whether it did.
fn push_row(
    cells: &mut Vec<i64>,
    columns: &[Operand],
    row: &Object<'_>,
    wildcard: Option<&Object<'_>>,
) -> PyResult<bool> {
    let start = cells.len();
    let mut len = 0;
    read::for_each(row, "each row of a table", |value| {
        match columns.get(len) {
            Some(_) if wildcard.is_some_and(|any| value.is(any)) => cells.push(Rows::ANY),
            Some(column) => cells.extend(code_for(column, &value, Strangers::Ignore)?),
            None => {}
        }
        len += 1;
        Ok(())
    })?;
    if len != columns.len() {
        let (row, arity) = (quote(row), columns.len());
        return Err(model_error(format!("the row {row} has {len} values for {arity} items")));
    }
    let is_possible = cells.len() == start + len;
    if !is_possible {
        cells.truncate(start);
    }
    Ok(is_possible)
}

fn columns(items: &[Object<'_>]) -> PyResult<Box<[Operand]>> {
    items.iter().map(any_operand).collect()
}

/// The rows of a numeric array that integer columns could take, with no Python object for each.
fn integer_cells(rows: &Object<'_>, columns: &[Operand]) -> PyResult<Option<Vec<i64>>> {
    let (py, arity) = (rows.py(), columns.len());
    let is_coded = |it: &Expr| matches!(it.kind, Kind::Symbolic(_) | Kind::Scaled(_));
    if columns.iter().filter_map(Operand::expr).any(is_coded) || rows.is_instance_of::<PyList>() {
        return Ok(None);
    }
    let chunks = read::foreign(py, "integer_chunks", (rows, arity))?;
    if chunks.is_none() {
        return Ok(None);
    }
    let mut cells = Vec::new();
    let too_large = |_| PyMemoryError::new_err("the table does not fit in memory");
    cells.try_reserve_exact(rows.len()?.saturating_mul(arity)).map_err(too_large)?;
    for chunk in chunks.try_iter()? {
        py.check_signals()?;
        for row in chunk?.cast::<PyBytes>()?.as_bytes().as_chunks().0.chunks_exact(arity) {
            let values = row.iter().map(|&bytes| i64::from_ne_bytes(bytes));
            if values.clone().all(|value| value.unsigned_abs() <= VALUE_LIMIT as u64) {
                cells.extend(values);
            }
        }
    }
    Ok(Some(cells))
}

#[pyfunction]
pub fn table(
    items: &Object<'_>,
    rows: &Object<'_>,
    forbidden: bool,
    wildcard: &Object<'_>,
) -> PyResult<Py<Expr>> {
    let items = columns(&read::items(items, "table")?)?;
    let (mut cells, mut len) = (Vec::new(), 0);
    if let Some(numbers) = integer_cells(rows, &items)? {
        (len, cells) = (numbers.len() / items.len(), numbers);
    } else {
        read::for_each(rows, "table", |row| {
            if items.len() == 1 && row.is_instance_of::<PyString>() {
                return Err(wrong_type("each row of a table must be a tuple or a list", &row));
            }
            len += usize::from(push_row(&mut cells, &items, &row, Some(wildcard))?);
            Ok(())
        })?;
    }
    let node = Node::Table { rows: share(items.len(), len, cells)?, items, forbidden };
    Expr::build(rows.py(), node, Kind::Bool)
}

fn element<'py>(
    py: Python<'py>,
    indices: Box<[Operand]>,
    keys: Keys,
    mut entries: Vec<Object<'py>>,
    default: Option<Object<'py>>,
) -> PyResult<Py<Expr>> {
    let has_default = default.is_some();
    entries.extend(default);
    let selectors =
        indices.iter().map(|index| index.to_object(py)).collect::<PyResult<Vec<_>>>()?;
    let (mut entries, kind) = unify_choices(&entries, &selectors)?;
    let default = if has_default { entries.pop() } else { None };
    if let Keys::Listed(rows) = &keys {
        entries.truncate(rows.len());
    }
    let element = Element { indices, keys, entries: entries.into(), default };
    Expr::build_choice(py, Node::Element(Box::new(element)), kind)
}

/// An element of an array of this shape, whose entries come in row-major order.
#[pyfunction]
pub fn grid_element<'py>(
    py: Python<'py>,
    indices: Vec<Object<'py>>,
    shape: Vec<usize>,
    entries: Vec<Object<'py>>,
    default: Option<Object<'py>>,
) -> PyResult<Py<Expr>> {
    if let Some(index) = indices.iter().find(|index| is_symbolic(index)) {
        return Err(wrong_type("a symbolic index needs a dict; a list needs an integer", index));
    }
    let indices = indices.iter().map(Operand::number).collect::<PyResult<_>>()?;
    element(py, indices, Keys::Grid(shape.into()), entries, default)
}

/// An element of a mapping, given as pairs of a key, with one value for each index, and an entry.
#[pyfunction]
pub fn keyed_element<'py>(
    py: Python<'py>,
    indices: Vec<Object<'py>>,
    pairs: Vec<(Object<'py>, Object<'py>)>,
    default: Option<Object<'py>>,
) -> PyResult<Py<Expr>> {
    let indices = columns(&indices)?;
    let (mut cells, mut entries, mut unreachable) = (Vec::new(), Vec::new(), Vec::new());
    let mut seen = FxHashSet::default();
    for (key, entry) in pairs {
        let start = cells.len();
        if !push_row(&mut cells, &indices, &key, None)? {
            unreachable.push(entry);
        } else if seen.insert(cells[start..].to_vec()) {
            entries.push(entry);
        } else {
            return Err(model_error(format!("element was given the key {} twice", quote(&key))));
        }
    }
    let keys = Keys::Listed(share(indices.len(), entries.len(), cells)?);
    // Entries that no index can reach still count toward the kind of the result.
    entries.append(&mut unreachable);
    element(py, indices, keys, entries, default)
}
