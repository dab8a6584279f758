//! What one call asks of the solver: the model as it is now, with the call's own additions.

use std::sync::Arc;

use arcwise_core::model::{self as core, Branch, ExprId, ValueOrder, VarOrder};
use arcwise_core::solve::Options;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::model_error;
use crate::expr::{Operand, calls_python};
use crate::model::{Model, read_constraints};
use crate::options::{read_options, require_applicable};
use crate::orders::{Items, Order, PythonOrder};
use crate::variables::MAX_VARIABLES;

/// The positions of the model's constraints, the assumed ones, and the positions of objectives.
pub type Members = (Vec<usize>, Vec<Py<PyAny>>, Vec<usize>);

pub struct Assumed {
    /// How many constraints come before these.
    stated: usize,
    pub constraints: Vec<Operand>,
}

impl Assumed {
    /// Tells the assumed constraints from the others, given their positions in order.
    pub fn members(
        &self,
        py: Python<'_>,
        mut stated: Vec<usize>,
        objectives: Vec<usize>,
    ) -> Members {
        let assumed = stated.split_off(stated.partition_point(|&at| at < self.stated));
        let assumed = assumed.iter().map(|at| self.constraints[at - self.stated].to_truth(py));
        (stated, assumed.collect(), objectives)
    }
}

pub struct Request {
    /// The assumed constraints come after its own.
    pub model: Arc<core::Model>,
    pub options: Options,
    pub assumed: Assumed,
    /// The places of the items that the caller gave.
    pub items: Vec<ExprId>,
    /// The expressions that own the predicates which the solver calls.
    pub predicates: Vec<Operand>,
}

impl Request {
    pub fn read(
        model: &Bound<'_, Model>,
        given: &Bound<'_, PyDict>,
        call: &str,
        items: &[Operand],
    ) -> PyResult<Self> {
        let (py, mut assumed) = (model.py(), Vec::new());
        if let Some(assume) = given.get_item("assume")?.filter(|assume| !assume.is_none()) {
            read_constraints(&assume, "assume", &mut assumed)?;
        }
        let catalog = model.try_borrow()?.catalog.clone();
        let enumerates = matches!(call, "solutions" | "count");
        let (mut options, branches) = read_options(given, &catalog, enumerates)?;
        let option = |name| given.get_item(name).map(|value| value.filter(|it| !it.is_none()));
        let var_order = option("var_order")?.map(|it| Order::read("var_order", &it)).transpose()?;
        let value_order =
            option("value_order")?.map(|it| Order::read("value_order", &it)).transpose()?;
        let branched = branches.iter().flat_map(|branch| &branch.get().items);
        let all: Vec<_> = branched.chain(&assumed).chain(items).collect();

        let mut state = model.try_borrow_mut()?;
        let (mut snapshot, ids) = state.snapshot(py, &all)?;
        let mut predicates = state.predicates(py);
        predicates.extend(all.iter().filter(|it| calls_python(it)).map(|it| it.clone_ref(py)));
        let mut functions = Vec::new();
        options.var_order = var_order.map(|it| it.resolve(py, VarOrder::Called, &mut functions));
        options.value_order =
            value_order.map(|it| it.resolve(py, ValueOrder::Called, &mut functions));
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
        require_applicable(&options, call)?;
        let assumed = Assumed { stated: snapshot.constraints().len(), constraints: assumed };
        for constraint in ids.by_ref().take(assumed.constraints.len()) {
            Arc::make_mut(&mut snapshot).add(constraint).map_err(model_error)?;
        }
        Ok(Self { model: snapshot, options, assumed, items: ids.collect(), predicates })
    }
}
