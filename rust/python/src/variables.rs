//! Who a variable is: its model, its name, and how its values read back.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use arcwise_core::model::{IntSet, VarId};
use arcwise_formats::cell_name;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString, PyTuple, PyWeakrefReference};
use pyo3::{IntoPyObjectExt, intern};

use crate::errors::model_error;
use crate::expr::Kind;
use crate::expr::kind::KnownSymbols;
use crate::text::{extended, plain, str_of};

/// About 10 GB of variables: more is surely a mistake in a shape.
pub const MAX_VARIABLES: usize = 1 << 25;

/// The variables made by one call. They share all but their position, and names are made on demand.
pub struct Block {
    pub id: BlockId,
    /// Its place in the catalog of every model that has it.
    pub position: usize,
    pub vars: Range<u32>,
    pub name: Option<Py<PyString>>,
    /// Whether the name is only for printing, as the file had names of its own.
    pub is_label: bool,
    /// How many unnamed variables came before.
    pub unnamed_before: usize,
    pub layout: Layout,
    pub domain: Arc<IntSet>,
    pub kind: Kind,
    pub known_symbols: Py<KnownSymbols>,
    /// What stands for the block in the pickles that are being written.
    pub group: Mutex<Option<Py<PyWeakrefReference>>>,
}

/// A model's random number and a serial number: unique across processes, so it survives pickling.
pub type BlockId = (u64, u64);

/// A number that no other model has, in this process or another.
pub fn fresh_origin() -> u64 {
    // A forked process inherits the hasher's keys, hence the clock and the process id.
    RandomState::new().hash_one((SystemTime::now(), std::process::id()))
}

pub fn fresh_id(origin: u64) -> BlockId {
    static SERIAL: AtomicU64 = AtomicU64::new(0);
    (origin, SERIAL.fetch_add(1, Ordering::Relaxed))
}

pub enum Layout {
    Single,
    Grid(Box<[usize]>),
    Keyed { keys: Py<PyList>, count: usize },
}

impl Layout {
    /// Reads `None`, a shape as a tuple, or keys as a list.
    pub fn read(layout: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(if layout.is_none() {
            Self::Single
        } else if let Ok(keys) = layout.cast::<PyList>() {
            Self::Keyed { keys: keys.get_slice(0, keys.len()).unbind(), count: keys.len() }
        } else {
            Self::Grid(layout.extract::<Vec<usize>>()?.into())
        })
    }

    pub fn write<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match self {
            Self::Single => py.None().into_bound_py_any(py),
            Self::Grid(shape) => Ok(PyTuple::new(py, shape)?.into_any()),
            Self::Keyed { keys, .. } => keys.into_bound_py_any(py),
        }
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Single => 1,
            Self::Grid(shape) => shape.iter().fold(1, |size, &len| size.saturating_mul(len)),
            Self::Keyed { count, .. } => *count,
        }
    }
}

impl Block {
    /// A variable's name, with the user's text unchanged.
    pub fn name_of<'py>(&self, py: Python<'py>, var: VarId) -> PyResult<Bound<'py, PyString>> {
        let offset = (var.0 - self.vars.start) as usize;
        let Some(name) = self.name.as_ref().map(|name| name.bind(py)) else {
            return Ok(PyString::new(py, &format!("v{}", self.unnamed_before + offset)));
        };
        let key = match &self.layout {
            Layout::Single => return Ok(str_of(name)),
            Layout::Grid(shape) => return extended(name, &cell_name("", shape, offset)),
            Layout::Keyed { keys, .. } => keys.bind(py).get_item(offset),
        };
        // Only while a pickle is being read can a key be missing.
        let Ok(key) = key else { return extended(name, "[?]") };
        let key = match key.cast::<PyTuple>() {
            Ok(key) => {
                let parts = Vec::from_iter(key.iter().map(|part| str_of(&part)));
                intern!(py, ",").call_method1(intern!(py, "join"), (parts,))?
            }
            Err(_) => str_of(&key).into_any(),
        };
        Ok(intern!(py, "{}[{}]")
            .call_method1(intern!(py, "format"), (str_of(name), key))?
            .cast_into()?)
    }

    /// The same, fit to print.
    pub fn label_of(&self, py: Python<'_>, var: VarId) -> String {
        self.name_of(py, var).map_or_else(|_| "?".into(), |name| plain(&name))
    }
}

/// A model's variables, as its solutions need to know them.
#[derive(Clone, Default)]
pub struct Catalog {
    pub blocks: Vec<Arc<Block>>,
}

impl Catalog {
    pub fn has(&self, block: &Block) -> bool {
        self.blocks.get(block.position).is_some_and(|own| own.id == block.id)
    }

    pub fn require(&self, py: Python<'_>, block: &Block, var: VarId) -> PyResult<()> {
        if self.has(block) {
            return Ok(());
        }
        Err(model_error(format!(
            "the variable {} belongs to another model, or was made after this one was copied \
             or solved",
            block.label_of(py, var)
        )))
    }

    pub fn variables(&self) -> impl Iterator<Item = (&Block, VarId)> {
        self.blocks.iter().flat_map(|block| block.vars.clone().map(|var| (&**block, VarId(var))))
    }
}
