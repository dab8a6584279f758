//! Converts a call's arguments into a request, on the model as it is now.

use std::sync::Arc;
use std::time::Instant;

use arcwise_core::model::{Branch, Scales, ValueOrder, VarOrder};
use arcwise_core::solve::{Assumptions, BadRequest, Call, Request};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pyo3::{PyTraverseError, PyVisit};

use crate::errors::{bad_option, model_error};
use crate::expr::{Operand, calls_python};
use crate::model::{Model, read_constraints};
use crate::options::read_options;
use crate::orders::{Items, Order, PythonOrder};
use crate::variables::MAX_VARIABLES;

/// The positions of the model's constraints, the assumed ones, and the positions of objectives.
pub type Members = (Vec<usize>, Vec<Py<PyAny>>, Vec<usize>);

/// The objects that must live as long as a request.
pub struct Held {
    assumptions: Assumptions,
    pub assumed: Vec<Operand>,
    /// Those of the model at the time.
    pub scales: Scales,
    /// The expressions that own the predicates which the solver calls.
    predicates: Vec<Operand>,
}

impl Held {
    pub fn members(&self, py: Python<'_>, broken: Vec<usize>, objectives: Vec<usize>) -> Members {
        let (stated, assumed) = self.assumptions.part(broken);
        (stated, assumed.into_iter().map(|at| self.assumed[at].to_truth(py)).collect(), objectives)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.predicates.iter().chain(&self.assumed).try_for_each(|it| it.traverse(visit))
    }
}

/// `items` are those to project on, or for a Pareto front the objectives.
pub fn read_request(
    model: &Bound<'_, Model>,
    call: Call,
    given: &Bound<'_, PyDict>,
    items: Option<&[Operand]>,
) -> PyResult<(Request, Held)> {
    let started = Instant::now();
    let (py, mut assumed) = (model.py(), Vec::new());
    if let Some(assume) = given.get_item("assume")?.filter(|assume| !assume.is_none()) {
        read_constraints(&assume, "assume", &mut assumed)?;
    }
    let catalog = model.try_borrow()?.catalog.clone();
    let (mut options, branches) = read_options(given, &catalog, call)?;
    let option = |name| given.get_item(name).map(|value| value.filter(|it| !it.is_none()));
    let var_order = option("var_order")?.map(|it| Order::read("var_order", &it)).transpose()?;
    let value_order =
        option("value_order")?.map(|it| Order::read("value_order", &it)).transpose()?;
    let branched = branches.iter().flat_map(|branch| &branch.get().items);
    let all: Vec<_> = branched.chain(&assumed).chain(items.unwrap_or_default()).collect();

    let mut state = model.try_borrow_mut()?;
    let (snapshot, ids) = state.snapshot(py, &all)?;
    let mut predicates = state.predicates(py);
    predicates.extend(all.iter().filter(|it| calls_python(it)).map(|it| it.clone_ref(py)));
    let mut scales = state.scales();
    if call == Call::Pareto {
        scales.objectives = items.unwrap_or_default().iter().map(Operand::scale).collect();
    }
    options.log.iter().for_each(|log| log.set_scales(scales.clone()));
    let mut functions = Vec::new();
    options.var_order = var_order.map(|it| it.resolve(py, VarOrder::Called, &mut functions));
    options.value_order = value_order.map(|it| it.resolve(py, ValueOrder::Called, &mut functions));
    let places = ids.clone();
    let mut ids = ids.into_iter();
    for branch in branches.iter().map(Bound::get) {
        options.search.push(Branch {
            items: ids.by_ref().take(branch.items.len()).collect(),
            var_order: branch
                .var_order
                .as_ref()
                .map(|it| it.resolve(py, VarOrder::Called, &mut functions)),
            value_order: branch
                .value_order
                .as_ref()
                .map(|it| it.resolve(py, ValueOrder::Called, &mut functions)),
        });
    }
    if !functions.is_empty() {
        let variables = snapshot.variables().map(|var| snapshot.expr_of(var));
        let mut items: Items = variables.zip(state.variables(py, 0, MAX_VARIABLES)).collect();
        for (place, item) in places.into_iter().zip(all) {
            if let Operand::Expr(expr) = item {
                items.insert(place, expr.clone_ref(py));
            }
        }
        let items = Arc::new(items);
        let order = |function| Arc::new(PythonOrder { function, items: items.clone() }) as _;
        options.functions = functions.into_iter().map(order).collect();
    }
    let constraints = Vec::from_iter(ids.by_ref().take(assumed.len()));
    let items = match items {
        Some(_) => Some(ids.collect()),
        None => call.enumerates().then(|| state.default_projection()).flatten(),
    };
    let request = Request::new(call, snapshot, options, &constraints, items, started);
    let request = request.map_err(|error| match error {
        BadRequest::Option(error) => bad_option(error),
        BadRequest::Model(error) => model_error(error),
    })?;
    let held = Held { assumptions: request.assumptions, assumed, scales, predicates };
    Ok((request, held))
}
