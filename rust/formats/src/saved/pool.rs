//! The sets, tables, automata and matrices that records share, as they are read and written.

use std::hash::Hash;
use std::sync::Arc;

use arcwise_core::model::{Automaton, IntSet, Matrix, Rows};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::operand::Int;

/// What is stored once, and used by any number of records.
pub struct Shared {
    pub(super) sets: Vec<Arc<IntSet>>,
    pub(super) tables: Vec<Arc<Rows>>,
    pub(super) automata: Vec<Arc<Automaton>>,
    pub(super) matrices: Vec<Arc<Matrix>>,
    /// The tables that have been found fit to be keys.
    pub(super) keys: FxHashSet<usize>,
}

pub fn find<'a, T>(list: &'a [T], position: usize, what: &str) -> Result<&'a T, String> {
    list.get(position).ok_or_else(|| format!("there is no {what} {position}"))
}

impl Shared {
    pub fn set(&self, position: usize) -> Result<Arc<IntSet>, String> {
        find(&self.sets, position, "set").cloned()
    }

    pub fn table(&self, position: usize) -> Result<Arc<Rows>, String> {
        find(&self.tables, position, "table").cloned()
    }

    pub fn automaton(&self, position: usize) -> Result<Arc<Automaton>, String> {
        find(&self.automata, position, "automaton").cloned()
    }

    pub fn matrix(&self, position: usize) -> Result<Arc<Matrix>, String> {
        find(&self.matrices, position, "matrix").cloned()
    }

    pub fn keys(&mut self, position: usize) -> Result<Arc<Rows>, String> {
        let rows = self.table(position)?;
        let mut seen = FxHashSet::default();
        if self.keys.insert(position)
            && !rows.iter().all(|row| !row.contains(&Rows::ANY) && seen.insert(row))
        {
            return Err(format!("table {position} cannot be keys: it has a repeat or a wildcard"));
        }
        Ok(rows.clone())
    }
}

#[derive(PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an automaton")]
pub struct AutomatonRecord {
    pub id: usize,
    pub start: u32,
    pub accepting: Vec<u32>,
    pub transitions: Vec<(u32, Int, u32)>,
}

/// Numbers things by their content, in the order met. Each address is looked into only once.
pub struct Numbering<T, Content> {
    pub(super) items: Vec<Arc<T>>,
    by_address: FxHashMap<*const T, usize>,
    by_content: FxHashMap<Content, usize>,
}

impl<T, Content> Default for Numbering<T, Content> {
    fn default() -> Self {
        Self { items: Vec::new(), by_address: Default::default(), by_content: Default::default() }
    }
}

impl<T, Content: Hash + Eq> Numbering<T, Content> {
    fn number(&mut self, item: &Arc<T>, content: impl FnOnce() -> Content) -> usize {
        *self.by_address.entry(Arc::as_ptr(item)).or_insert_with(|| {
            *self.by_content.entry(content()).or_insert_with(|| {
                self.items.push(item.clone());
                self.items.len() - 1
            })
        })
    }
}

/// What the records so far refer to.
#[derive(Default)]
pub struct Pool<'d> {
    pub(super) sets: Numbering<IntSet, Arc<IntSet>>,
    pub(super) tables: Numbering<Rows, (usize, Vec<&'d [i64]>)>,
    pub(super) automata: Numbering<Automaton, AutomatonRecord>,
    pub(super) matrices: Numbering<Matrix, Arc<Matrix>>,
}

impl<'d> Pool<'d> {
    pub fn set(&mut self, set: &Arc<IntSet>) -> usize {
        self.sets.number(set, || set.clone())
    }

    pub fn table(&mut self, rows: &'d Arc<Rows>) -> usize {
        self.tables.number(rows, || (rows.arity(), rows.iter().collect()))
    }

    pub fn automaton(&mut self, automaton: &Arc<Automaton>) -> usize {
        self.automata.number(automaton, || automaton_record(0, automaton))
    }

    pub fn matrix(&mut self, matrix: &Arc<Matrix>) -> usize {
        self.matrices.number(matrix, || matrix.clone())
    }
}

pub fn automaton_record(id: usize, automaton: &Automaton) -> AutomatonRecord {
    let (start, steps) = (automaton.start(), automaton.transitions());
    let reached = steps.iter().map(|step| step.to).chain([start]);
    let mut accepting: Vec<_> = reached.filter(|&state| automaton.is_accepting(state)).collect();
    accepting.sort_unstable();
    accepting.dedup();
    let transitions = steps.iter().map(|step| (step.from, Int(step.value), step.to)).collect();
    AutomatonRecord { id, start, accepting, transitions }
}
