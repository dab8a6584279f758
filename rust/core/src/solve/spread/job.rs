//! Answers orders.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::judge::Judge;
use super::layout::Layout;
use super::messages::{Allowance, Order, Reply};
use super::visit::Visit;
use crate::base::Stats;
use crate::cp::search::guidance::Goal;
use crate::model::Model;
use crate::solve::limits::Limits;
use crate::solve::options::Options;
use crate::solve::outcome::SolveError;
use crate::solve::progress::Monitor;
use crate::solve::series::Series;

/// One call, which any number of threads may work on.
pub struct Job {
    model: Arc<Model>,
    goal: Goal,
    is_counting: bool,
    options: Options,
    /// For the level of the latest order.
    layout: Mutex<Option<Arc<Layout>>>,
}

impl Job {
    /// The algorithm must be one of the engine's. Orders set the limits.
    pub fn new(model: Arc<Model>, goal: Goal, is_counting: bool, options: Options) -> Self {
        Self { model, goal, is_counting, options, layout: Mutex::default() }
    }

    pub fn judge(&self) -> Judge {
        Judge::new(self.model.clone(), matches!(self.goal, Goal::Solve), &self.options)
    }

    pub fn run(&self, order: &Order, monitor: Option<Monitor>) -> Result<Reply, SolveError> {
        let Allowance { time_limit, node_limit, .. } = order.allowance;
        let series = Series::new(Limits::new(
            &Options { time_limit, node_limit, ..Options::default() },
            monitor,
        ));
        let (layout, started) = (self.layout(&order.held)?, Instant::now());
        let survey = order.pieces.is_none().then(|| layout.survey());
        let pieces = layout.pieces.get(order.pieces.clone().unwrap_or(0..layout.pieces.len()));
        let pieces = pieces.ok_or_else(|| SolveError::Internal("a piece is missing".into()))?;
        let mut visit = Visit {
            model: &self.model,
            is_counting: self.is_counting,
            order,
            series,
            reply: Reply { survey, ..Reply::default() },
        };
        for piece in pieces {
            let finding = visit.search(piece)?;
            let reply = &mut visit.reply;
            let is_last = reply.is_stopped || finding.count == 0 || !finding.left.is_empty();
            reply.findings.push(finding);
            let Allowance { work, time, .. } = order.allowance;
            if is_last || reply.work >= work || started.elapsed() >= time {
                break;
            }
        }
        Ok(Reply { stats: visit.series.total(Stats::default()), ..visit.reply })
    }

    fn layout(&self, held: &[i64]) -> Result<Arc<Layout>, SolveError> {
        let mut slot = self.layout.lock().unwrap_or_else(PoisonError::into_inner);
        match &*slot {
            Some(layout) if layout.held == held => Ok(layout.clone()),
            _ => {
                let layout =
                    Layout::new(&self.model, &self.goal, self.is_counting, &self.options, held)?;
                Ok(slot.insert(Arc::new(layout)).clone())
            }
        }
    }
}
