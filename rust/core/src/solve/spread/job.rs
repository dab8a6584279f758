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
use crate::solve::call::{BadOption, Call, require_spreadable};
use crate::solve::limits::Limits;
use crate::solve::log::Log;
use crate::solve::options::Options;
use crate::solve::outcome::SolveError;
use crate::solve::progress::Monitor;
use crate::solve::request::Request;
use crate::solve::scoreboard::Scoreboard;
use crate::solve::series::Series;

/// One call, which any number of threads may work on.
pub struct Job {
    model: Arc<Model>,
    goal: Goal,
    is_counting: bool,
    options: Options,
    /// The caller's. Its log is not that of the options, which the replies empty.
    pub scoreboard: Scoreboard,
    /// For the level of the latest order.
    layout: Mutex<Option<Arc<Layout>>>,
}

impl Job {
    /// Orders set the limits.
    pub fn new(Request { call, model, goal, mut options, .. }: Request) -> Result<Self, BadOption> {
        require_spreadable(&options)?;
        let (scoreboard, layout) = (Scoreboard::new(&model, &goal, &options), Mutex::default());
        options.log = options.log.map(|_| Log::default());
        Ok(Self { model, goal, is_counting: call == Call::Count, options, scoreboard, layout })
    }

    pub fn judge(&self) -> Judge {
        Judge::new(self.model.clone(), matches!(self.goal, Goal::Solve), &self.options)
    }

    pub fn run(&self, order: &Order, monitor: Option<Monitor>) -> Result<Reply, SolveError> {
        let Allowance { time_limit, node_limit, .. } = order.allowance;
        let memory_limit = self.options.memory_limit;
        let series = Series::new(Limits::new(
            &Options { time_limit, node_limit, memory_limit, ..Options::default() },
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
        let log = self.options.log.as_ref().map(Log::take_extract);
        Ok(Reply { stats: visit.series.total(Stats::default()), log, ..visit.reply })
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
