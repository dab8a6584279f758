//! A whole model as the text of a file, or as a pickle.

use arcwise_core::model::Node;
use arcwise_formats::limits;
use arcwise_formats::saved::{self, Flaw, Goal, Name, Text};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use rustc_hash::FxHashMap;

use super::Model;
use super::state::{Alias, Object, Statement};
use crate::decimals::USUAL_DECIMALS;
use crate::errors::{ModelError, model_error, quote};
use crate::expr::Operand;
use crate::saved::record::Recorder;
use crate::saved::values::text_of;
use crate::saved::{heed_signals, restorer};
use crate::variables::{Block, Layout};
use crate::watch::on_budget;

/// Says which part of the model a refusal is about.
fn about<T>(py: Python<'_>, outcome: PyResult<T>, part: impl FnOnce() -> String) -> PyResult<T> {
    outcome.map_err(|error| {
        if !error.is_instance_of::<ModelError>(py) {
            return error;
        }
        model_error(format!("cannot save {}: {}", part(), error.value(py)))
    })
}

/// A path, or a code object.
struct Source {
    file: usize,
    /// For code: the instructions at which lines start, and the line to give where there is none.
    lines: Vec<(i32, Option<u32>)>,
    first_line: Option<u32>,
}

/// Finds the files and the lines of statements.
#[derive(Default)]
struct Places {
    files: Vec<Text>,
    numbers: FxHashMap<Text, usize>,
    by_address: FxHashMap<usize, Source>,
}

impl Places {
    fn source(&mut self, code: &Object<'_>) -> PyResult<Source> {
        let (mut path, mut lines, mut first_line) = (code.clone(), Vec::new(), None);
        if !code.is_instance_of::<PyString>() {
            path = code.getattr("co_filename")?;
            first_line = Some(code.getattr("co_firstlineno")?.extract()?);
            for span in code.call_method0("co_lines")?.try_iter()? {
                let (start, _, line): (i32, i32, Option<u32>) = span?.extract()?;
                lines.push((start, line));
            }
        }
        let file = *self.numbers.entry(text_of(path.cast()?)?).or_insert_with_key(|path| {
            self.files.push(path.clone());
            self.files.len() - 1
        });
        Ok(Source { file, lines, first_line })
    }

    fn of(&mut self, py: Python<'_>, statement: &Statement) -> PyResult<(usize, u32)> {
        let (address, at) = (statement.code.as_ptr().addr(), statement.instruction);
        if !self.by_address.contains_key(&address) {
            let source = self.source(statement.code.bind(py))?;
            self.by_address.insert(address, source);
        }
        let Source { file, lines, first_line } = &self.by_address[&address];
        let passed = &lines[..lines.partition_point(|&(start, _)| start <= at)];
        let line = passed.last().and_then(|&(_, line)| line).or(*first_line);
        Ok((*file, line.unwrap_or(at as u32)))
    }
}

/// A model that nothing else can change, with a statement for each of its constraints.
/// Converting a value may run the user's code.
pub(super) struct Frozen(Model);

impl Frozen {
    pub(super) fn of(model: &Bound<'_, Model>) -> PyResult<Self> {
        let py = model.py();
        let mut model = model.try_borrow()?.copy(py);
        let Some(file) = model.file.take() else { return Ok(Self(model)) };
        let (core, stated) = (&model.core, model.objectives.len());
        let constraints = core.constraints()[..file.lines.len()].iter().copied();
        let objectives = core.objectives()[stated..].iter().map(|objective| objective.expr);
        let mut lifted = model.lift_all(py, &Vec::from_iter(constraints.chain(objectives)))?;
        model.objectives.extend(lifted.drain(file.lines.len()..));
        let path = file.path.as_os_str().into_py_any(py)?;
        let statement = |(constraint, &line): (Operand, &usize)| Statement {
            constraint,
            name: None,
            code: path.clone_ref(py),
            instruction: line as i32,
        };
        model.statements.splice(..0, lifted.into_iter().zip(&file.lines).map(statement));
        Ok(Self(model))
    }

    pub(super) fn text<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let mut recorder = Recorder::for_file(py);
        for (position, block) in self.0.catalog.blocks.iter().enumerate() {
            heed_signals(py, position)?;
            let variables = about(py, variables(py, block, &mut recorder), || {
                let name = block.name.as_ref().map(ToString::to_string);
                format!("the variable {}", name.unwrap_or(format!("v{}", block.unnamed_before)))
            });
            recorder.document.variables.push(variables?);
        }
        self.record(py, &mut recorder)?;
        let decimals = Some(self.0.decimals()).filter(|&places| places != USUAL_DECIMALS);
        let document = saved::Document { decimals, ..recorder.document };
        // What could not be loaded must not be written.
        let text = on_budget(py, true, move |budget| {
            document.model(budget)?;
            document.write(budget).map_err(|_| Flaw::Stopped)
        })?;
        let text = text.map_err(|flaw| model_error(format!("cannot save the model's {flaw}")))?;
        if text.len() > limits::TEXT {
            let limit = limits::TEXT;
            return Err(model_error(format!("cannot save a model of more than {limit} bytes")));
        }
        Ok(PyBytes::new(py, &text))
    }

    pub(super) fn reduce<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let mut recorder = Recorder::for_pickle(py);
        self.record(py, &mut recorder)?;
        let state = (recorder.into_parcel()?, &self.0.known_symbols);
        (restorer(py, "restore_model")?, state).into_bound_py_any(py)
    }

    /// Records all but the variables.
    fn record<'py>(&self, py: Python<'py>, recorder: &mut Recorder<'py>) -> PyResult<()> {
        let (model, mut places) = (&self.0, Places::default());
        for block in &model.catalog.blocks {
            recorder.enrol(block);
        }
        for Alias { name, shape, kind, cells } in model.aliases.iter() {
            let (name, kind) = (text_of(name.bind(py))?, recorder.kind(kind)?);
            let (shape, cells) = (shape.clone(), cells.clone());
            recorder.document.aliases.push(saved::Alias { name, shape, kind, cells });
        }
        for (position, statement) in model.statements.iter().enumerate() {
            heed_signals(py, position)?;
            let constraint = stated(py, statement, "constraint", &mut places, recorder)?;
            recorder.document.constraints.push(constraint);
        }
        for (statement, soft) in model.preferences.iter().zip(model.core.preferences()) {
            let saved::Constraint { require: prefer, name, file, line } =
                stated(py, statement, "soft constraint", &mut places, recorder)?;
            let (weight, kind, priority) = (soft.weight, model.penalty_scale.into(), soft.priority);
            let preference = saved::Preference { prefer, weight, kind, priority, name, file, line };
            recorder.document.preferences.push(preference);
        }
        for (operand, objective) in model.objectives.iter().zip(model.core.objectives()) {
            let operand = about(py, recorder.operand(operand), || "the objective".into())?;
            recorder.document.objectives.push(Goal::new(objective.sense, operand));
        }
        let variable = |expr| match model.core.node(expr) {
            Node::Variable(var) => *var,
            _ => unreachable!("a file tells solutions apart by variables"),
        };
        let shown = model.default_projection();
        recorder.document.projection = shown.map(|all| all.into_iter().map(variable).collect());
        recorder.document.files = places.files;
        Ok(())
    }
}

fn variables<'py>(
    py: Python<'py>,
    block: &Block,
    recorder: &mut Recorder<'py>,
) -> PyResult<saved::Variables> {
    let name = match block.name.as_ref().map(|name| text_of(name.bind(py))).transpose()? {
        None => Name::None,
        Some(name) if block.is_label => Name::Label(name),
        Some(name) => Name::Given(name),
    };
    let layout = match &block.layout {
        Layout::Single => saved::Layout::Single,
        Layout::Grid(shape) => saved::Layout::Grid(shape.clone()),
        // Nothing leads to the keys of a dict without a name.
        Layout::Keyed { count, .. } if block.name.is_none() => saved::Layout::Grid([*count].into()),
        Layout::Keyed { keys, .. } => {
            saved::Layout::Keyed(recorder.distinct(&Vec::from_iter(keys.bind(py)))?)
        }
    };
    let (domain, kind) = (block.domain.clone(), recorder.kind(&block.kind)?);
    Ok(saved::Variables { name, layout, domain, kind })
}

fn stated<'py>(
    py: Python<'py>,
    statement: &Statement,
    noun: &str,
    places: &mut Places,
    recorder: &mut Recorder<'py>,
) -> PyResult<saved::Constraint> {
    let (file, line) = places.of(py, statement)?;
    let name = statement.name.as_ref().map(|name| name.bind(py));
    let require = about(py, recorder.operand(&statement.constraint), || {
        let name = name.map_or(String::new(), |name| format!(" {}", quote(name)));
        format!("the {noun}{name} at {}:{line}", places.files[file])
    })?;
    Ok(saved::Constraint { require, name: name.map(text_of).transpose()?, file, line })
}
