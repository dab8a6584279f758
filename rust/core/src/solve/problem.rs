//! What one search is asked, and the presolved form of it that engines work on.

use std::sync::{Arc, Mutex};

use super::options::{Algorithm, Options};
use crate::base::Stopped;
use crate::base::{Budget, CompileError, Technique, lock};
use crate::cp::search::guidance::{Goal, Guidance};
use crate::model::{Branch, ExprId, Model, VarId};
use crate::presolve::{Images, Presolved, presolve};
use crate::structure::{Reach, Structure};

/// Only the model's first objective is searched for. The others tell solutions apart.
pub struct Problem {
    pub model: Arc<Model>,
    pub goal: Goal,
    pub options: Options,
    reduced: Mutex<Option<Arc<Reduced>>>,
    structure: Mutex<Option<Arc<Structure>>>,
}

pub struct Reduced {
    pub model: Arc<Model>,
    pub goal: Goal,
    pub guidance: Guidance,
    /// Where the problem's variables went, unless presolve has left the model as it was.
    pub images: Option<Images>,
}

impl Problem {
    pub fn new(model: Arc<Model>, goal: Goal, options: Options) -> Arc<Self> {
        Arc::new(Self {
            model,
            goal,
            options,
            reduced: Mutex::default(),
            structure: Mutex::default(),
        })
    }

    pub fn is_enumeration(&self) -> bool {
        matches!(self.goal, Goal::Enumerate { .. })
    }

    pub fn is_optimising(&self) -> bool {
        !self.is_enumeration() && self.model.objective().is_some()
    }

    /// Whether the workers' weights follow their results. Those of an enumeration say little, and
    /// under a caller's order both workers search the same tree.
    pub fn adapts(&self) -> bool {
        let Options { techniques, var_order, search, .. } = &self.options;
        techniques.has(Technique::Adaptation)
            && var_order.is_none()
            && search.is_empty()
            && !self.is_enumeration()
    }

    /// The first thread to ask reads it for all.
    pub fn structure(&self, budget: &mut Budget) -> Result<Arc<Structure>, Stopped> {
        match &mut *lock(&self.structure) {
            Some(structure) => Ok(structure.clone()),
            slot => Ok(slot
                .insert(Structure::new(self.model.clone(), Reach::All, budget)?.into())
                .clone()),
        }
    }

    /// The first thread to ask presolves for all.
    pub fn reduced(&self, budget: &mut Budget) -> Result<Arc<Reduced>, CompileError> {
        let mut slot = lock(&self.reduced);
        if let Some(reduced) = &*slot {
            return Ok(reduced.clone());
        }
        let reduced = self.presolve(budget)?;
        self.options.log.iter().for_each(|log| log.note_presolved(&reduced.model));
        Ok(slot.insert(Arc::new(reduced)).clone())
    }

    /// Only `auto` presolves, and only when no option speaks of the model's variables as they
    /// were stated.
    fn presolve(&self, budget: &mut Budget) -> Result<Reduced, CompileError> {
        let Self { model, options, .. } = self;
        let (mut goal, mut guidance) = (self.goal.clone(), options.guidance());
        let is_left_to_solver = options.algorithm == Algorithm::Auto
            && options.var_order.is_none()
            && options.value_order.is_none()
            && options.arc_consistency.is_none()
            && options.functions.is_empty();
        // A hint or an order asks for particular solutions first, so none may be dropped.
        let may_drop = !self.is_enumeration()
            && options.hint.is_empty()
            && options.search.is_empty()
            && options.witness.is_none();
        let on = match &mut goal {
            Goal::Enumerate { on: Some(on) } => &mut on[..],
            _ => &mut [],
        };
        let branches = guidance.search.iter_mut().chain(&mut guidance.annotation);
        let mut named: Vec<&mut ExprId> =
            branches.flat_map(|Branch { items, .. }| items).chain(on).collect();
        let wanted: Vec<ExprId> = named.iter().map(|expr| **expr).collect();
        let presolved = match is_left_to_solver {
            true => presolve(model, &wanted, options.techniques, may_drop, budget)?,
            false => None,
        };
        let Some(Presolved { model: reduced, images, wanted }) = presolved else {
            return Ok(Reduced { model: model.clone(), goal, guidance, images: None });
        };
        named.iter_mut().zip(wanted).for_each(|(expr, image)| **expr = image);
        guidance.hint = images.carry(&reduced, &guidance.hint);
        if let Some(witness) = &mut guidance.witness {
            let carried = images.carry_solution(&reduced, witness);
            witness.truncate(reduced.variables().len());
            carried.into_iter().for_each(|(var, value)| witness[var.index()] = value);
        }
        Ok(Reduced { model: reduced.into(), goal, guidance, images: Some(images) })
    }
}

impl Reduced {
    /// Its own variables' values in a solution that is as good as this one of the problem, which
    /// may lack the last few variables.
    pub fn carry(&self, solution: &[i64]) -> Vec<(VarId, i64)> {
        match &self.images {
            Some(images) => images.carry_solution(&self.model, solution),
            None => self.model.variables().zip(solution.iter().copied()).collect(),
        }
    }
}
