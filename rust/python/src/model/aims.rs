//! The scales of a model's penalties and objectives.

use std::sync::Arc;

use arcwise_core::model::{self as core, Preference, Scales};
use pyo3::prelude::*;

use super::Model;
use crate::errors::model_error;
use crate::expr::Operand;
use crate::expr::rational::overflow;
use crate::ratio::Ratio;

/// The model with each weight multiplied, unless they become too large.
fn reweighted(model: &core::Model, factor: i64) -> Option<core::Model> {
    let mut model = model.clone();
    let (preferences, objectives) = model.take_aims();
    for soft in preferences {
        model.prefer(Preference { weight: soft.weight.checked_mul(factor)?, ..soft }).ok()?;
    }
    model.set_objectives(objectives).ok().and(Some(model))
}

impl Model {
    pub fn scales(&self) -> Scales {
        let objectives = self.objectives.iter().map(Operand::scale).collect();
        Scales { penalty: self.penalty_scale, objectives }
    }

    /// Gives the core soft constraints. All weights share one scale, which a new one may refine.
    pub(super) fn wish_for(
        &mut self,
        py: Python<'_>,
        constraints: &[Operand],
        (numerator, own): Ratio,
        priority: i64,
    ) -> PyResult<()> {
        let too_fine = || overflow(&format!("the weight {}", own.text(numerator.into())));
        if constraints.is_empty() {
            return Ok(());
        }
        let scale = self.penalty_scale.common(own).ok_or_else(too_fine)?;
        let weight =
            numerator.checked_mul(scale.denominator / own.denominator).ok_or_else(too_fine)?;
        let factor = scale.denominator / self.penalty_scale.denominator;
        let is_refined = factor > 1 && !self.preferences.is_empty();
        let refined = is_refined.then(|| reweighted(&self.core, factor).ok_or_else(too_fine));
        let before = refined.transpose()?.map(|it| std::mem::replace(&mut self.core, Arc::new(it)));
        let outcome = self.atomically(|model| {
            constraints.iter().try_for_each(|constraint| {
                let soft =
                    Preference { constraint: model.lower(py, constraint)?, weight, priority };
                Arc::make_mut(&mut model.core).prefer(soft).map_err(|cause| match cause {
                    core::ModelError::TooLarge(_) if scale.denominator > 1 => too_fine(),
                    cause => model_error(cause),
                })
            })
        });
        match (&outcome, before) {
            (Ok(()), _) => self.penalty_scale = scale,
            (Err(_), Some(before)) => self.core = before,
            (Err(_), None) => {}
        }
        outcome
    }
}
