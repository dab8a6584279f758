//! The searches that one level of a job consists of. Every worker comes to the same ones.

use std::sync::Arc;

use super::Survey;
use crate::cp::search::guidance::Goal;
use crate::model::{Model, Node, Objective, Relation, Sense, VarId};
use crate::solve::levels::Levels;
use crate::solve::options::Options;
use crate::solve::outcome::SolveError;
use crate::solve::problem::Problem;
use crate::solve::split;

pub struct Piece {
    pub problem: Arc<Problem>,
    /// Its variables in the whole model, unless it is that.
    pub variables: Option<Vec<VarId>>,
}

pub struct Layout {
    pub held: Vec<i64>,
    pub pieces: Vec<Piece>,
    constant: i128,
    free_sizes: Vec<u64>,
}

impl Piece {
    fn new(model: Arc<Model>, goal: Goal, options: Options, variables: Option<Vec<VarId>>) -> Self {
        Self { problem: Problem::new(model, goal, options), variables }
    }
}

impl Layout {
    pub fn new(
        model: &Arc<Model>,
        goal: &Goal,
        is_counting: bool,
        options: &Options,
        held: &[i64],
    ) -> Result<Self, SolveError> {
        let (mut model, mut options) = (model.clone(), options.clone());
        let split = match goal {
            Goal::Solve if model.is_ranked() => {
                options.is_penalty = hold(Arc::make_mut(&mut model), held)?;
                None
            }
            Goal::Solve => split::for_solving(&model, &options),
            Goal::Enumerate { on } if is_counting => {
                split::for_counting(&model, on.as_deref(), &options)
            }
            Goal::Enumerate { .. } => None,
        };
        let held = held.to_vec();
        let Some(split::Split { parts, constant, free_sizes }) = split else {
            let pieces = vec![Piece::new(model, goal.clone(), options, None)];
            return Ok(Self { held, pieces, constant: 0, free_sizes: Vec::new() });
        };
        options.log.iter().for_each(|log| log.note_parts(parts.len()));
        let pieces = parts.into_iter().map(|(part, goal)| {
            Piece::new(part.model.into(), goal, options.clone(), Some(part.variables))
        });
        Ok(Self { held, pieces: pieces.collect(), constant, free_sizes })
    }

    pub fn survey(&self) -> Survey {
        let free_sizes = self.free_sizes.clone();
        Survey { pieces: self.pieces.len(), constant: self.constant, free_sizes }
    }
}

/// Holds the first levels at these costs, and makes the next one the objective. Says whether that
/// is a penalty.
fn hold(model: &mut Model, costs: &[i64]) -> Result<bool, SolveError> {
    let levels = Levels::new(model)?;
    for (level, &cost) in levels.list.iter().zip(costs) {
        let value = if level.stated.sense == Sense::Maximize { -cost } else { cost };
        let optimum = model.push(Node::Constant(value))?;
        let held = model.push(Node::Compare(Relation::Eq, [level.searched, optimum]))?;
        model.add(held)?;
    }
    let next = levels.list.get(costs.len());
    model.set_objectives(next.map(|level| Objective { expr: level.searched, ..level.stated }))?;
    Ok(costs.len() < levels.first_objective)
}
