//! The local search that `auto` runs beside the kernel, until either has a first solution.

use super::options::{Algorithm, Options};
use super::problem::Problem;
use crate::base::{Budget, Technique};
use crate::cp::search::guidance::Goal;
use crate::local::{Local, LocalSearch};
use crate::model::Node;

/// An all-different of this many items costs the engine their square, so the scout goes first.
const MANY_ITEMS: usize = 256;
/// Otherwise the engine has this much work to itself, and as much as the scout's start may take.
const HEAD_START: u64 = 1 << 22;
/// The work of the start and of the shortest turn, for each expression and operand.
const START_WORK: u64 = 128;
const SHORTEST_TURN: u64 = 16;
/// A turn that narrows the violation by one part in this many earns another at once.
const GOOD_PROGRESS: i128 = 8;
/// After a turn that does not, the engine works for this many times as long.
const SHORTEST_WAIT: u64 = 2;
const LONGEST_WAIT: u64 = 24;

pub struct Scout {
    search: Option<LocalSearch>,
    size: u64,
    turn: u64,
    wait: u64,
    /// The engine's work at which it has its next turn.
    pub due_at: u64,
}

impl Scout {
    /// There is none if an option asks for a particular search, or limits its nodes.
    pub fn for_problem(Problem { model, goal, options, .. }: &Problem) -> Option<Self> {
        let is_free = options.algorithm == Algorithm::Auto
            && matches!(goal, Goal::Solve)
            && options.techniques.has(Technique::LocalSearch)
            && !options.is_directed()
            && options.value_order.is_none()
            && options.arc_consistency.is_none()
            && options.node_limit.is_none()
            && options.hint.is_empty();
        if !is_free || model.calls_out() {
            return None;
        }
        let (mut size, mut goes_first) = (model.exprs().len() as u64, false);
        for node in model.exprs().map(|expr| model.node(expr)) {
            node.for_each_operand(|_| size += 1);
            goes_first |=
                matches!(node, Node::AllDifferent { items, .. } if items.len() >= MANY_ITEMS);
        }
        let head_start = if goes_first { 0 } else { HEAD_START + START_WORK * size };
        let due_at = options.scout_due_at.unwrap_or(head_start);
        Some(Self { search: None, size, turn: SHORTEST_TURN * size, wait: SHORTEST_WAIT, due_at })
    }

    /// Searches while it does well, within the limits of the engine's budget. Gives a solution of
    /// the caller's model, if it finds one.
    pub fn take_turn(&mut self, problem: &Problem, budget: &mut Budget) -> Option<Vec<i64>> {
        let mut own = budget.lend();
        let is_sound = self.search_with(problem, &mut own).is_some();
        budget.take_back(own);
        let search = self.search.as_ref().filter(|_| is_sound);
        let solution = search.filter(|it| it.violation() == Some(0)).map(|it| it.best_assignment());
        self.due_at = budget.work().saturating_add(self.wait.saturating_mul(self.turn));
        self.wait = (2 * self.wait).min(LONGEST_WAIT);
        self.turn = self.turn.max(budget.work() / (4 * LONGEST_WAIT));
        if !is_sound || solution.is_some() {
            (self.search, self.due_at) = (None, u64::MAX);
        }
        solution
    }

    /// `None` if it cannot go on.
    fn search_with(&mut self, problem: &Problem, budget: &mut Budget) -> Option<()> {
        // One move or one start can be costly, and neither can pause.
        let slack = START_WORK * self.size + HEAD_START / 16;
        budget.most_work = slack;
        let search = match &mut self.search {
            Some(search) => {
                std::mem::swap(search.budget_mut(), budget);
                search
            }
            None => {
                let options = Options { seed: problem.options.seed, ..Options::default() };
                let algorithm = Local::MinConflictsWalk;
                let search = LocalSearch::new(algorithm, problem.original(), &options, budget);
                self.search.insert(search.ok()?)
            }
        };
        let outcome = descend(search, self.turn, slack);
        std::mem::swap(search.budget_mut(), budget);
        outcome
    }
}

fn descend(search: &mut LocalSearch, turn: u64, slack: u64) -> Option<()> {
    if search.violation().is_none() {
        search.advance().ok()?;
    }
    loop {
        let (before, until) = (search.violation()?, search.budget().work() + turn);
        search.budget_mut().most_work = until + slack;
        while search.violation()? > 0 && search.budget().work() < until {
            (!search.is_finished()).then_some(())?;
            search.advance().ok()?;
        }
        let after = search.violation()?;
        if after == 0 || GOOD_PROGRESS * (before - after) < before {
            return Some(());
        }
    }
}
