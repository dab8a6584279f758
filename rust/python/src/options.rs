//! Reads the options of a search, refusing those that are unknown or do not apply.

use std::time::Duration;

use arcwise_core::base::Named;
use arcwise_core::model::{ValueOrder, VarOrder};
use arcwise_core::solve::{Algorithm, Classic, Local, Options, Params, SharedTrace};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList, PyString, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use crate::choices::{listing, name_of, named};
use crate::errors::{quote, wrong_type};
use crate::expr::symbols::any_operand;
use crate::expr::{Expr, Operand, require_narrow};
use crate::hint::read_hint;
use crate::orders::Order;
use crate::read::{self, Scalar};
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

/// Reads the expressions to branch on or to project on: `items`, or a single one.
pub fn search_items(items: &Object<'_>, user: &str) -> PyResult<Vec<Operand>> {
    let is_single = items.is_exact_instance_of::<Expr>();
    let items = if is_single { vec![items.clone()] } else { read::items(items, user)? };
    let read_item = |item: &Object<'_>| {
        if item.is_instance_of::<PyString>() {
            return Err(wrong_type(format!("{user} needs variables or expressions"), item));
        }
        let operand = any_operand(item)?;
        require_narrow(&operand, item, "an item to search on").and(Ok(operand))
    };
    items.iter().map(read_item).collect()
}

/// Reads an integer that is at least `least`. A huge one saturates.
fn count(option: &str, value: &Object<'_>, least: u64) -> PyResult<u64> {
    match Scalar::of(value)? {
        Scalar::Int(count) if count >= least as i64 => Ok(count as u64),
        Scalar::Huge if value.gt(0)? => Ok(u64::MAX),
        Scalar::Int(_) | Scalar::Huge => {
            Err(PyValueError::new_err(format!("{option} must be at least {least}, not {value}")))
        }
        _ => Err(wrong_type(format!("{option} must be an integer"), value)),
    }
}

fn seconds(value: &Object<'_>) -> PyResult<Option<Duration>> {
    let seconds: f64 =
        value.extract().map_err(|_| wrong_type("time_limit must be a number of seconds", value))?;
    if seconds.is_nan() || seconds < 0.0 {
        return Err(PyValueError::new_err(format!("time_limit must be at least 0, not {value}")));
    }
    // A limit too long to represent is none.
    Ok(Duration::try_from_secs_f64(seconds).ok())
}

fn real(option: &str, value: &Object<'_>, range: &str, fits: fn(f64) -> bool) -> PyResult<f64> {
    let number =
        value.extract().map_err(|_| wrong_type(format!("{option} must be a number"), value))?;
    let outside = || PyValueError::new_err(format!("{option} must be {range}, not {value}"));
    fits(number).then_some(number).ok_or_else(outside)
}

fn seed(value: &Object<'_>) -> PyResult<u64> {
    match Scalar::of(value)? {
        Scalar::Int(seed) => Ok(seed as u64),
        Scalar::Huge => value.py().get_type::<PyInt>().call1((value,))?.bitand(u64::MAX)?.extract(),
        _ => Err(wrong_type("seed must be an integer", value)),
    }
}

fn params(given: &Object<'_>, algorithm: Algorithm, enumerates: bool) -> PyResult<Params> {
    let given = given.cast::<PyDict>().map_err(|_| wrong_type("params must be a dict", given))?;
    let mut valid = match algorithm {
        _ if enumerates => vec![],
        Algorithm::Textbook(_) => vec!["bounding"],
        Algorithm::Local(Local::MinConflictsWalk | Local::SteepestWalk) => {
            vec!["max_flips", "walk"]
        }
        Algorithm::Local(Local::Tabu) => vec!["max_flips", "tenure"],
        Algorithm::Local(Local::Annealing) => vec!["cooling", "max_flips", "temperature"],
        Algorithm::Local(_) => vec!["max_flips"],
        _ => vec!["restarts", "restart_base"],
    };
    if matches!(algorithm, Algorithm::Auto | Algorithm::Learn) {
        valid.push("nogood_limit");
    }
    let mut params = Params::default();
    for (key, value) in given.copy()? {
        match key.extract::<&str>().ok().filter(|key| valid.contains(key)) {
            Some(key @ "restarts") => params.restarts = Some(named(key, &value)?),
            Some(key @ "bounding") => params.bounding = Some(named(key, &value)?),
            Some(key @ "restart_base") => params.restart_base = Some(count(key, &value, 1)?),
            Some(key @ "nogood_limit") => params.nogood_limit = Some(count(key, &value, 1)?),
            Some(key @ "max_flips") => params.max_flips = Some(count(key, &value, 1)?),
            Some(key @ "tenure") => params.tenure = Some(count(key, &value, 0)?),
            Some(key @ "walk") => {
                params.walk =
                    Some(real(key, &value, "from 0 to 1", |it| (0.0..=1.0).contains(&it))?)
            }
            Some(key @ "cooling") => {
                let fits = |it| 0.0 < it && it <= 1.0;
                params.cooling = Some(real(key, &value, "above 0 and at most 1", fits)?)
            }
            Some(key @ "temperature") => {
                let fits = |it: f64| 0.0 < it && it.is_finite();
                params.temperature = Some(real(key, &value, "finite and above 0", fits)?)
            }
            _ => {
                return Err(PyValueError::new_err(format!(
                    "{} is not among the params of algorithm '{}'{}; it takes {}",
                    quote(&key),
                    name_of(algorithm),
                    if enumerates { " when enumerating" } else { "" },
                    if valid.is_empty() { "none".into() } else { listing(valid) },
                )));
            }
        }
    }
    Ok(params)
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

/// Refuses what the algorithm has no use for.
pub fn require_applicable(options: &Options, call: &str) -> PyResult<()> {
    match options.algorithm {
        Algorithm::Textbook(classic) => require_textbook_options(options, classic),
        Algorithm::Local(_) => require_local_options(options, call),
        _ => Ok(()),
    }
}

fn require_local_options(options: &Options, call: &str) -> PyResult<()> {
    let name = name_of(options.algorithm);
    if call != "solve" {
        let complete = Algorithm::NAMES.iter().filter(|it| !matches!(it.1, Algorithm::Local(_)));
        return Err(PyValueError::new_err(format!(
            "algorithm '{name}' is a local search, which proves nothing and so can only solve; \
             {call} takes {}",
            listing(complete.map(|it| it.0))
        )));
    }
    let stray = match () {
        _ if options.threads > 1 => "threads",
        _ if options.arc_consistency.is_some() => "arc_consistency",
        _ if options.var_order.is_some() => "var_order",
        _ if options.value_order.is_some() => "value_order",
        _ if !options.search.is_empty() => "search",
        _ if options.trace.is_some() => "a trace",
        _ => return Ok(()),
    };
    Err(PyValueError::new_err(format!(
        "{stray} does not apply to algorithm '{name}'; it takes assume, hint, node_limit, \
         on_solution, params, progress, seed, stop and time_limit"
    )))
}

fn require_textbook_options(options: &Options, classic: Classic) -> PyResult<()> {
    let has_own_order = matches!(classic, Classic::Tree | Classic::Cutset);
    let mut orders =
        options.search.iter().map(|branch| branch.var_order).chain([options.var_order]);
    let stray = match () {
        _ if options.threads > 1 => "threads",
        _ if options.arc_consistency.is_some() => "arc_consistency",
        _ if has_own_order && options.var_order.is_some() => "var_order",
        _ if has_own_order && !options.search.is_empty() => "search",
        _ if orders.any(|order| order == Some(VarOrder::Activity)) => "the order 'activity'",
        _ => return Ok(()),
    };
    Err(PyValueError::new_err(format!(
        "{stray} does not apply to algorithm '{}'; it takes assume, hint, node_limit, params, \
         progress, seed, stop, time_limit, value_order{}",
        name_of(options.algorithm),
        if has_own_order { "" } else { ", search and any other var_order" },
    )))
}

/// Reads the options that concern the solver. The orders, and the branches with theirs, are left
/// for the caller.
pub fn read_options<'py>(
    given: &Bound<'py, PyDict>,
    catalog: &Catalog,
    enumerates: bool,
) -> PyResult<(Options, Vec<Bound<'py, Branch>>)> {
    let (mut options, mut search, mut settings) = (Options::default(), Vec::new(), None);
    for (key, value) in given.iter().filter(|(_, value)| !value.is_none()) {
        match key.extract::<&str>()? {
            key @ "algorithm" => options.algorithm = named(key, &value)?,
            key @ "trace" => {
                options.trace =
                    Some(SharedTrace::new(count(key, &value, 0)?.try_into().unwrap_or(usize::MAX)))
            }
            key @ "arc_consistency" => options.arc_consistency = Some(named(key, &value)?),
            key @ "node_limit" => options.node_limit = Some(count(key, &value, 0)?),
            key @ "threads" => {
                options.threads = count(key, &value, 1)?.try_into().unwrap_or(usize::MAX)
            }
            "time_limit" => options.time_limit = seconds(&value)?,
            "seed" => options.seed = seed(&value)?,
            "hint" => options.hint = read_hint(&value, catalog)?,
            "search" => search = branches(&value)?,
            "params" => settings = Some(value),
            // The Python side owns the rest, and has refused unknown names.
            _ => {}
        }
    }
    if let Some(settings) = settings {
        options.params = params(&settings, options.algorithm, enumerates)?;
    }
    Ok((options, search))
}
