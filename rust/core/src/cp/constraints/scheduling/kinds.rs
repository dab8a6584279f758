//! A table of set-ups or changeovers, over just the kinds that its tasks have.

use crate::model::{Matrix, Transitions, VALUE_LIMIT};

/// Shortest paths take the cube of the kinds.
const MOST_KINDS_CLOSED: usize = 128;

#[derive(Clone)]
pub struct Kinds {
    transitions: Transitions,
    /// By task, a number from zero on.
    pub of_tasks: Vec<usize>,
    /// By that number: a task that has it, and whether it is the only one.
    members: Vec<(usize, bool)>,
}

impl Kinds {
    pub fn new(transitions: &Transitions) -> Self {
        let kinds = &transitions.kinds;
        let mut tasks = Vec::from_iter(0..kinds.len());
        tasks.sort_by_key(|&task| kinds[task]);
        let (mut of_tasks, mut members) = (vec![0; kinds.len()], Vec::new());
        for alike in tasks.chunk_by(|&a, &b| kinds[a] == kinds[b]) {
            alike.iter().for_each(|&task| of_tasks[task] = members.len());
            members.push((alike[0], alike.len() == 1));
        }
        Self { transitions: transitions.clone(), of_tasks, members }
    }

    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// `None` if no two tasks have these kinds.
    pub fn entry(&self, from: usize, to: usize) -> Option<i64> {
        let (first, is_alone) = self.members[from];
        (from != to || !is_alone).then(|| self.transitions.get(first, self.members[to].0))
    }

    /// No entry is above this.
    pub fn largest(&self) -> i64 {
        self.transitions.table.bounds().1
    }

    pub fn between_tasks(&self, from: usize, to: usize) -> i64 {
        self.transitions.get(from, to)
    }
}

/// The least time from the end of a task to the start of any later one. With others between them,
/// that may be less than their own set-up.
pub struct Gaps {
    pub kinds: Kinds,
    /// Whether each is the whole set-up.
    pub are_exact: bool,
    /// By pair of kinds, if those are few: the shortest path (Floyd and Warshall).
    paths: Vec<i64>,
    /// By kind: the least set-up from it plus the next task's duration; the least set-up into it.
    leaving: Vec<i64>,
    entering: Vec<i64>,
}

impl Gaps {
    /// The durations are the least that the tasks can have, and not negative.
    pub fn new(kinds: Kinds, durations: impl Iterator<Item = i64>, may_close: bool) -> Self {
        let count = kinds.count();
        let mut shortest = vec![VALUE_LIMIT; count];
        for (&kind, duration) in kinds.of_tasks.iter().zip(durations) {
            shortest[kind] = shortest[kind].min(duration);
        }
        let setup = |from, to| kinds.entry(from, to).unwrap_or(VALUE_LIMIT);
        let (mut leaving, mut entering) = (vec![VALUE_LIMIT; count], vec![VALUE_LIMIT; count]);
        let (is_closed, mut paths) = (may_close && count <= MOST_KINDS_CLOSED, Vec::new());
        for (from, to) in (0..count).flat_map(|from| (0..count).map(move |to| (from, to))) {
            leaving[from] = leaving[from].min(setup(from, to) + shortest[to]);
            entering[to] = entering[to].min(setup(from, to));
            paths.extend(is_closed.then(|| setup(from, to)));
        }
        for via in (0..count).filter(|_| is_closed) {
            for from in 0..count {
                let so_far = paths[from * count + via] + shortest[via];
                for to in 0..count {
                    let path = so_far + paths[via * count + to];
                    paths[from * count + to] = paths[from * count + to].min(path);
                }
            }
        }
        let gaps = Self { kinds, are_exact: false, paths, leaving, entering };
        let is_whole = |from: usize, to: usize| {
            let [a, b] = [from, to].map(|kind| gaps.kinds.members[kind].0);
            gaps.kinds.entry(from, to).is_none_or(|setup| setup == gaps.get(a, b))
        };
        Self { are_exact: (0..count).all(|from| (0..count).all(|to| is_whole(from, to))), ..gaps }
    }

    /// Those of tasks with no set-ups.
    pub fn none(tasks: usize) -> Self {
        let table = Matrix::new(1, [0]).expect("it has its one cell").into();
        let kinds = Kinds::new(&Transitions { table, kinds: vec![0; tasks].into() });
        Self::new(kinds, std::iter::repeat(0), true)
    }

    /// What making it took.
    pub fn work(&self) -> usize {
        self.kinds.count() * (2 * self.kinds.count() + self.paths.len() / 2)
    }

    /// By the tasks' positions.
    pub fn get(&self, from: usize, to: usize) -> i64 {
        let (a, b) = (self.kinds.of_tasks[from], self.kinds.of_tasks[to]);
        self.paths.get(a * self.kinds.count() + b).copied().unwrap_or_else(|| {
            self.kinds.between_tasks(from, to).min(self.leaving[a] + self.entering[b])
        })
    }
}
