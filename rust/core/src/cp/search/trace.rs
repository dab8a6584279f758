//! A record of the search tree, up to some size.

use std::sync::{Arc, Mutex, PoisonError};

use crate::model::{Relation, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Inner,
    Failure,
    Solution,
}

/// A branch, `var relation value`. A node is known by its position, and the root by `None`.
#[derive(Clone, Copy, Debug)]
pub struct TraceNode {
    pub parent: Option<usize>,
    /// `None` for one of the solver's own.
    pub var: Option<VarId>,
    pub relation: Relation,
    pub value: i64,
    pub fate: Fate,
    pub wiped: Option<VarId>,
    /// The ancestor that the search went back to from here, if it skipped any.
    pub jump: Option<Option<usize>>,
}

#[derive(Debug)]
pub struct Trace {
    pub nodes: Vec<TraceNode>,
    pub is_whole: bool,
    most_nodes: usize,
    /// By level, the node under which the next branch hangs.
    tips: Vec<Option<usize>>,
}

/// The caller reads it once the search has written it.
#[derive(Clone, Debug)]
pub struct SharedTrace(Arc<Mutex<Trace>>);

impl SharedTrace {
    pub fn new(most_nodes: usize) -> Self {
        let trace = Trace { nodes: Vec::new(), is_whole: true, most_nodes, tips: vec![None] };
        Self(Arc::new(Mutex::new(trace)))
    }

    #[cold]
    pub fn with<T>(&self, work: impl FnOnce(&mut Trace) -> T) -> T {
        work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Trace {
    /// A branch that opens the level after this one.
    pub(crate) fn note_branch(
        &mut self,
        level: usize,
        var: Option<VarId>,
        relation: Relation,
        value: i64,
    ) {
        self.is_whole &= self.nodes.len() < self.most_nodes;
        if self.is_whole {
            let (parent, fate) = (self.tips[level], Fate::Inner);
            self.tips.truncate(level + 1);
            self.tips.push(Some(self.nodes.len()));
            self.nodes.push(TraceNode {
                parent,
                var,
                relation,
                value,
                fate,
                wiped: None,
                jump: None,
            });
        }
    }

    /// What hangs under this level's node from now on hangs under the next one's.
    pub(crate) fn forget_level(&mut self, level: usize) {
        if self.is_whole {
            self.tips.remove(level);
        }
    }

    fn last(&mut self) -> Option<&mut TraceNode> {
        self.nodes.last_mut().filter(|_| self.is_whole)
    }

    pub(crate) fn note_failure(&mut self, wiped: Option<VarId>) {
        if let Some(node) = self.last().filter(|node| node.fate == Fate::Inner) {
            (node.fate, node.wiped) = (Fate::Failure, wiped);
        }
    }

    pub(crate) fn note_solution(&mut self) {
        self.last().into_iter().for_each(|node| node.fate = Fate::Solution);
    }

    /// Back to the node that opened this level.
    pub(crate) fn note_jump(&mut self, level: usize) {
        let target = self.tips.get(level).copied();
        self.last().into_iter().for_each(|node| node.jump = target);
    }
}
