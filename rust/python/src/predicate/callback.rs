//! A predicate that the solver calls during search.

use std::any::Any;
use std::fmt;
use std::panic::resume_unwind;

use arcwise_core::model::Predicate;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple, PyWeakrefReference};

use super::ask::{Object, ask};
use super::functions::Functions;
use crate::errors::{quote, wrong_type};
use crate::expr::Kind;
use crate::expr::symbols::code_in;
use crate::read;
use crate::shutdown;

pub struct Callback {
    /// Weak, as a function may refer to its model, and the collector cannot look into the core.
    /// Whatever lowers the expression keeps it alive.
    functions: Py<PyWeakrefReference>,
    kinds: Vec<Kind>,
    can_prune: bool,
}

impl fmt::Debug for Callback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<Python function>")
    }
}

/// How a predicate's items reach the user's function.
pub fn kinds_of(function: &dyn Predicate) -> &[Kind] {
    let callback = (function as &dyn Any).downcast_ref::<Callback>();
    &callback.expect("the binding makes no other predicate").kinds
}

impl Callback {
    pub fn new(functions: &Bound<'_, Functions>, kinds: Vec<Kind>) -> PyResult<Self> {
        let can_prune = functions.get().prune.is_some();
        Ok(Self { functions: PyWeakrefReference::new(functions)?.unbind(), kinds, can_prune })
    }

    /// Runs `work` with the GIL. An exception unwinds to [`crate::watch::caught`].
    fn attached<T>(&self, work: impl FnOnce(Python<'_>, &Functions) -> PyResult<T>) -> T {
        let outcome = Python::try_attach(|py| {
            // A built-in function would never look for Ctrl-C itself.
            py.check_signals()?;
            let functions = self.functions.bind(py).upgrade_as::<Functions>()?;
            let collected = || PyRuntimeError::new_err("the predicate has been garbage collected");
            work(py, functions.ok_or_else(collected)?.get())
        });
        match outcome {
            Some(Ok(answer)) => answer,
            Some(Err(error)) => resume_unwind(Box::new(error)),
            None => resume_unwind(Box::new("the interpreter is shutting down")),
        }
    }

    /// One thing that `prune` yielded, unless the item has no such value.
    fn removal(&self, pair: &Object<'_>) -> PyResult<Option<(usize, i64)>> {
        let Some([position, value]) = read::pair(pair, || "what prune yields".into())? else {
            return Err(wrong_type("prune must yield (position, value) pairs", pair));
        };
        let position = read::integer(&position, "a position that prune yields must be an integer")?;
        let Some(kind) = usize::try_from(position).ok().and_then(|at| self.kinds.get(at)) else {
            let (pair, count) = (quote(pair), self.kinds.len());
            return Err(PyValueError::new_err(format!(
                "prune yielded {pair}, whose position is out of range for {count} items"
            )));
        };
        Ok(code_in(kind, None, &value)?.map(|code| (position as usize, code)))
    }
}

impl Predicate for Callback {
    fn holds(&self, codes: &[i64]) -> bool {
        self.attached(|py, functions| {
            let values = self.kinds.iter().zip(codes).map(|(kind, &code)| kind.decode(py, code));
            ask(functions.holds.bind(py), &values.collect::<PyResult<Vec<_>>>()?)
        })
    }

    fn can_prune(&self) -> bool {
        self.can_prune
    }

    fn prune(&self, domains: &[Vec<i64>]) -> Vec<(usize, i64)> {
        self.attached(|py, functions| {
            let mut removals = Vec::new();
            let Some(prune) = &functions.prune else { return Ok(removals) };
            let listed = |(kind, codes): (&Kind, &Vec<i64>)| {
                let values = codes.iter().map(|&code| kind.decode(py, code));
                PyList::new(py, values.collect::<PyResult<Vec<_>>>()?)
            };
            let lists = self.kinds.iter().zip(domains).map(listed).collect::<PyResult<Vec<_>>>()?;
            let pairs = shutdown::call(prune.bind(py), PyTuple::new(py, lists)?)?;
            if !pairs.is_none() {
                read::for_each(&pairs, "the result of prune", |pair| {
                    removals.extend(self.removal(&pair)?);
                    Ok(())
                })?;
            }
            Ok(removals)
        })
    }
}
