//! Makes a model of a saved file's document, or of a pickle.

use std::sync::Arc;

use arcwise_core::model::{Objective, Preference, Scale};
use arcwise_formats::saved::{self, Document, Name, Text};
use pyo3::prelude::*;
use pyo3::types::PyList;
use rustc_hash::FxHashSet;

use super::Model;
use super::state::{Alias, Projection, Statement};
use crate::decimals::USUAL_DECIMALS;
use crate::errors::model_error;
use crate::expr::kind::KnownSymbols;
use crate::saved::group::Group;
use crate::saved::record::Parcel;
use crate::saved::restore::Restorer;
use crate::saved::values::string_of;
use crate::saved::{damaged, heed_signals};
use crate::variables::Layout;

/// Undoes the pickling of a model.
#[pyfunction]
pub fn restore_model(
    py: Python<'_>,
    parcel: Parcel<'_>,
    known_symbols: Py<KnownSymbols>,
) -> PyResult<Model> {
    let catalog = Group::catalog(&parcel.2)?;
    let (restorer, document) = Restorer::for_pickle(parcel)?;
    let mut model = Model { known_symbols, ..Model::new(py, USUAL_DECIMALS)? };
    let core = Arc::make_mut(&mut model.core);
    for (block, _) in catalog.variables() {
        core.new_variable(block.domain.clone()).map_err(model_error)?;
    }
    let unnamed = catalog.blocks.iter().filter(|block| block.name.is_none());
    model.unnamed = unnamed.map(|block| block.vars.len()).sum();
    model.variables = restorer.variables.iter().map(|variable| variable.clone_ref(py)).collect();
    model.catalog = Arc::new(catalog);
    model.restate(py, &document, restorer).and(Ok(model))
}

impl Model {
    /// The document must have been checked.
    pub(super) fn of_document(py: Python<'_>, document: &Document) -> PyResult<Self> {
        let mut model = Self::new(py, document.decimals.unwrap_or(USUAL_DECIMALS))?;
        let mut restorer = Restorer::for_file(py, document)?;
        let mut learnt = FxHashSet::default();
        for saved::Variables { name, layout, domain, kind } in &document.variables {
            let layout = match layout {
                saved::Layout::Single => Layout::Single,
                saved::Layout::Grid(shape) => Layout::Grid(shape.clone()),
                saved::Layout::Keyed(keys) => Layout::Keyed {
                    keys: PyList::new(py, restorer.values(keys)?)?.unbind(),
                    count: keys.len(),
                },
            };
            if matches!(kind, saved::Type::Symbols(list) if learnt.insert(*list)) {
                model.known_symbols.get().learn(py, &restorer.kind(*kind)?)?;
            }
            let text = match name {
                Name::None => None,
                Name::Given(text) | Name::Label(text) => Some(string_of(py, text)?.unbind()),
            };
            let mut block =
                model.next_block(py, domain.clone(), restorer.kind(*kind)?, text, layout);
            block.is_label = matches!(name, Name::Label(_));
            model.append_block(py, block, |step| heed_signals(py, step))?;
        }
        restorer.variables = model.variables(py, 0, usize::MAX);
        restorer.expressions(document, Vec::new())?;
        model.restate(py, document, restorer).and(Ok(model))
    }

    /// Adds all that a document holds besides its variables.
    fn restate(
        &mut self,
        py: Python<'_>,
        document: &Document,
        restorer: Restorer<'_>,
    ) -> PyResult<()> {
        let string = |text: &Text| string_of(py, text).map(Bound::unbind);
        let files = document.files.iter().map(string).collect::<PyResult<Vec<_>>>()?;
        let mut steps = 0..;
        let mut statement = |operand, name: &Option<Text>, file: usize, line: u32| {
            heed_signals(py, steps.next().unwrap_or(0))?;
            PyResult::Ok(Statement {
                constraint: restorer.operand(operand)?,
                name: name.as_ref().map(string).transpose()?,
                code: files.get(file).ok_or_else(damaged)?.clone_ref(py).into_any(),
                instruction: line.try_into().unwrap_or(i32::MAX),
            })
        };
        let hard =
            document.constraints.iter().map(|it| statement(it.require, &it.name, it.file, it.line));
        let hard = hard.collect::<PyResult<Vec<_>>>()?;
        let soft =
            document.preferences.iter().map(|it| statement(it.prefer, &it.name, it.file, it.line));
        let soft = soft.collect::<PyResult<Vec<_>>>()?;
        let objectives = document.objectives.iter().map(|goal| restorer.operand(goal.parts().1));
        let objectives = objectives.collect::<PyResult<Vec<_>>>()?;
        let alias = |saved::Alias { name, shape, kind, cells }: &saved::Alias| {
            let (shape, cells) = (shape.clone(), cells.clone());
            Ok(Alias { name: string(name)?, shape, kind: restorer.kind(*kind)?, cells })
        };
        self.aliases = document.aliases.iter().map(alias).collect::<PyResult<_>>()?;
        // Lowering flattens only the sums that nothing else holds.
        drop(restorer);

        for (position, statement) in hard.iter().enumerate() {
            heed_signals(py, position)?;
            let constraint = self.lower(py, &statement.constraint)?;
            Arc::make_mut(&mut self.core).add(constraint).map_err(model_error)?;
        }
        for (position, (statement, saved)) in soft.iter().zip(&document.preferences).enumerate() {
            heed_signals(py, position)?;
            let constraint = self.lower(py, &statement.constraint)?;
            let preference =
                Preference { constraint, weight: saved.weight, priority: saved.priority };
            Arc::make_mut(&mut self.core).prefer(preference).map_err(model_error)?;
        }
        let goals = objectives.iter().zip(&document.objectives).map(|(operand, goal)| {
            Ok(Objective { sense: goal.parts().0, expr: self.lower(py, operand)? })
        });
        let goals = goals.collect::<PyResult<Vec<_>>>()?;
        Arc::make_mut(&mut self.core).set_objectives(goals).map_err(model_error)?;
        self.penalty_scale = document.preferences.first().map_or(Scale::INT, |it| it.kind.scale());
        (self.statements, self.preferences, self.objectives) = (hard, soft, objectives);
        if let Some(vars) = &document.projection {
            let shown = vars.iter().map(|&var| self.core.expr_of(var)).collect();
            self.projection = Some(Projection::of(shown, &self.core));
        }
        Ok(())
    }
}
