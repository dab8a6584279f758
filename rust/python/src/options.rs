//! Converts the options of a search. The core says which are valid.

use arcwise_core::model::{ValueOrder, VarOrder};
use arcwise_core::solve::{Call, Given, Log, Options};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyInt, PyList, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

use crate::assignment::read_hint;
use crate::choices::{Value, named};
use crate::errors::{bad_option, quote, wrong_type};
use crate::expr::symbols::any_operand;
use crate::expr::tasks::Task;
use crate::expr::{Expr, Operand, require_narrow};
use crate::orders::Order;
use crate::read::{self, Scalar};
use crate::saved::bundle::Bundle;
use crate::variables::Catalog;

type Object<'py> = Bound<'py, PyAny>;

/// Tells the search to decide these items before the rest. Pass one, or a list, as `search=`.
///
/// The orders are as for `Model.solve`. One that is left out is the search's own.
#[pyclass(frozen, module = "arcwise")]
pub struct Branch {
    pub items: Vec<Operand>,
    pub var_order: Option<Order<VarOrder>>,
    pub value_order: Option<Order<ValueOrder>>,
}

#[pymethods]
impl Branch {
    #[new]
    #[pyo3(signature = (items, *, var_order=None, value_order=None))]
    fn new(
        items: &Object<'_>,
        var_order: Option<&Object<'_>>,
        value_order: Option<&Object<'_>>,
    ) -> PyResult<Self> {
        Ok(Self {
            items: search_items(items, "Branch")?,
            var_order: var_order.map(|order| Order::read("var_order", order)).transpose()?,
            value_order: value_order.map(|order| Order::read("value_order", order)).transpose()?,
        })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.var_order.iter().try_for_each(|order| order.traverse(&visit))?;
        self.value_order.iter().try_for_each(|order| order.traverse(&visit))?;
        self.items.iter().try_for_each(|item| item.traverse(&visit))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let orders = self.orders(py)?;
        let arguments =
            orders.iter().map(|(option, order)| format!(", {option}={}", quote(&order)));
        Ok(format!("Branch(<{} items>{})", self.items.len(), arguments.collect::<String>()))
    }
}

impl Branch {
    /// Those that were given, as keyword arguments.
    pub fn orders<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let orders = PyDict::new(py);
        self.var_order.iter().try_for_each(|it| orders.set_item("var_order", it.given(py)?))?;
        self.value_order.iter().try_for_each(|it| orders.set_item("value_order", it.given(py)?))?;
        Ok(orders)
    }
}

#[pyfunction]
pub fn reduce_branch<'py>(branch: &Bound<'py, Branch>) -> PyResult<Object<'py>> {
    let (py, items) = (branch.py(), &branch.get().items);
    let orders = branch.get().orders(py)?;
    let make =
        py.import("functools")?.call_method("partial", (branch.get_type(),), Some(&orders))?;
    (make, (Bundle::of(py, items),)).into_bound_py_any(py)
}

/// Reads the expressions to branch on or to project on: `items`, or a single one.
pub fn search_items(items: &Object<'_>, user: &str) -> PyResult<Vec<Operand>> {
    let is_single = items.is_exact_instance_of::<Expr>();
    let items = if is_single { vec![items.clone()] } else { read::items(items, user)? };
    let read_item = |item: &Object<'_>| {
        // These would pass for constants, which tell no two solutions apart.
        let is_whole = item.is_instance_of::<Task>()
            || (!item.is_exact_instance_of::<Expr>() && item.hasattr("_value_in")?);
        if is_whole || item.is_instance_of::<PyString>() {
            return Err(wrong_type(format!("{user} needs variables or expressions"), item));
        }
        let operand = any_operand(item)?;
        require_narrow(&operand, item, "an item to search on").and(Ok(operand))
    };
    items.iter().map(read_item).collect()
}

/// Refuses the first name that the call does not take.
#[pyfunction]
pub fn check_options(call: &Object<'_>, options: &Bound<'_, PyDict>) -> PyResult<()> {
    let call: Call = named("call", call)?;
    let unknown = options.iter().find(|it| !it.0.extract().is_ok_and(|name| call.takes(name)));
    unknown.map_or(Ok(()), |(name, _)| Err(bad_option(call.lacks(&quote(&name)))))
}

fn seed(value: &Object<'_>) -> PyResult<u64> {
    match Scalar::of(value)? {
        Scalar::Int(seed) => Ok(seed as u64),
        Scalar::Huge => value.py().get_type::<PyInt>().call1((value,))?.bitand(u64::MAX)?.extract(),
        _ => Err(wrong_type("seed must be an integer", value)),
    }
}

fn branches<'py>(search: &Object<'py>) -> PyResult<Vec<Bound<'py, Branch>>> {
    let read_branch = |branch: Object<'py>| match branch.cast::<Branch>() {
        Ok(branch) => Ok(branch.clone()),
        Err(_) => Err(wrong_type("search takes aw.Branch(items) or a list of them", &branch)),
    };
    if search.is_instance_of::<PyList>() || search.is_instance_of::<PyTuple>() {
        search.try_iter()?.map(|branch| read_branch(branch?)).collect()
    } else {
        Ok(vec![read_branch(search.clone())?])
    }
}

/// Reads the options that concern the solver. The orders, and the branches with theirs, are left
/// for the caller.
pub fn read_options<'py>(
    given: &Bound<'py, PyDict>,
    catalog: &Catalog,
    call: Call,
) -> PyResult<(Options, Vec<Bound<'py, Branch>>)> {
    let (mut options, mut search, mut settings) = (Options::default(), Vec::new(), None);
    for (key, value) in given.iter().filter(|(_, value)| !value.is_none()) {
        match key.extract::<&str>()? {
            "seed" => options.seed = seed(&value)?,
            "hint" => options.hint = read_hint(&value, catalog)?,
            "repair" => options.is_repair = value.is_truthy()?,
            "search" => search = branches(&value)?,
            "params" => settings = Some(value),
            "log" => options.log = (!value.is(PyBool::new(key.py(), false))).then(Log::default),
            name => options.set(name, &Value(&value))?,
        }
    }
    if let Some(settings) = settings {
        let params = settings
            .cast::<PyDict>()
            .map_err(|_| wrong_type("params must be a dict", &settings))?;
        for (key, value) in params.copy()? {
            match Value(&key).text() {
                // No part of the interface: with these, the tests and benchmarks isolate a technique.
                Some("_head_start") => options.head_start = Some(value.extract()?),
                Some("_shortest_slice") => options.shortest_slice = Some(value.extract()?),
                Some("_without") => {
                    for name in value.try_iter()? {
                        let technique = named("_without", &name?)?;
                        options.techniques = options.techniques.without(technique);
                    }
                }
                _ => options.set_param(call, &Value(&key), &Value(&value))?,
            }
        }
    }
    Ok((options, search))
}
