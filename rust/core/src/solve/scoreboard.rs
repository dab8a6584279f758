//! Keeps a call's standing up to date, writes its changes to the log, and stops it at the gap.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard};

use super::log::Log;
use super::options::{Algorithm, Options};
use super::progress::Monitor;
use super::standing::Standing;
use crate::base::{Named, Stats, lock};
use crate::cp::search::guidance::Goal;
use crate::model::Model;

/// Its clones are one and the same.
#[derive(Clone, Default)]
pub struct Scoreboard {
    standing: Arc<Mutex<Standing>>,
    gap: Option<f64>,
    log: Option<Log>,
}

impl Scoreboard {
    /// One that heeds neither the gap nor the log.
    pub(super) fn plain(model: &Model, goal: &Goal, options: &Options) -> Self {
        let standing = Standing::new(model, goal, options.algorithm.name());
        Self { standing: Arc::new(Mutex::new(standing)), gap: None, log: None }
    }

    pub(super) fn new(model: &Model, goal: &Goal, options: &Options) -> Self {
        let is_alone = matches!(options.algorithm, Algorithm::Textbook(_) | Algorithm::Local(_));
        let alone = is_alone.then(|| options.algorithm.name());
        options.log.iter().for_each(|log| log.open(model, alone));
        Self { gap: options.gap, log: options.log.clone(), ..Self::plain(model, goal, options) }
    }

    pub fn standing(&self) -> MutexGuard<'_, Standing> {
        lock(&self.standing)
    }

    pub fn log(&self) -> Option<&Log> {
        self.log.as_ref()
    }

    /// Enters news, and says whether the call should go on.
    pub fn update(&self, stats: Stats, news: impl FnOnce(&mut Standing)) -> ControlFlow<()> {
        let standing = &mut *self.standing();
        news(standing);
        self.log.iter().try_for_each(|log| log.note_standing(standing, stats))?;
        let is_within = self.gap.is_some_and(|gap| standing.is_within(gap));
        if is_within { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// A monitor that enters each bound before it calls this one.
    pub(super) fn monitor(&self, mut monitor: Option<Monitor>) -> Monitor {
        let board = self.clone();
        Box::new(move |progress| {
            board.update(progress.stats, |standing| standing.note_bound(progress))?;
            monitor.as_mut().map_or(ControlFlow::Continue(()), |monitor| monitor(progress))
        })
    }
}
