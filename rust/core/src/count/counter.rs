//! The search that counts: branch, propagate, split into components, and look each up in the cache
//! (Sang et al., 2004; Thurley, 2006). It keeps its own stack, so it can pause at any node.
//!
//! With a projection it branches on the variables that count, and a component without one is worth
//! 1 if it has a solution. The kernel prunes by the whole model, so while one component has no
//! solution the others' counts may come out too low. They are then taken out of the cache again.

use num_bigint::BigUint;

use super::components::{Component, Splitter};
use super::diagram::{Diagram, NodeId, Part};
use super::learning::Learner;
use super::order::ranks;
use super::probing::probe;
use super::projection::project;
use super::rules::Rules;
use crate::base::{Budget, CompileError, Stopped};
use crate::cp::compile::kernel_var;
use crate::kernel::{Atom, Kernel, Var};
use crate::model::{ExprId, Model};

/// The bytes for the cache, and as many for the stack.
const CEILING: usize = 256 << 20;
/// Between counts it keeps this many bytes, beyond twice the most that one count has added.
const KEPT_BYTES: usize = 2 << 20;
/// Probing may take this many times the work of compiling.
const PROBING: u64 = 4;

/// A component, and how to branch on it.
#[derive(Default)]
struct Task {
    component: Component,
    decision: Option<Atom>,
    is_projected: bool,
}

/// A task under way, in one of its two branches.
#[derive(Default)]
struct Frame {
    task: Task,
    /// The count of the first branch once that is over, and where the second begins in `parts`.
    first: Option<(BigUint, usize)>,
    /// That of the parts of this branch so far.
    product: BigUint,
    /// The lengths of `parts` and `tasks` when it began.
    start: usize,
    tasks: usize,
    /// Where the nodes begin that rest on the branch having a solution, if any do.
    provisional: Option<NodeId>,
}

pub struct Counter {
    pub(super) kernel: Kernel,
    rules: Rules,
    splitter: Splitter,
    learner: Learner,
    ranks: Vec<u32>,
    is_projected: Vec<bool>,
    pub(super) diagram: Diagram,
    /// The bytes that the cache may take.
    pub ceiling: usize,
    frames: Vec<Frame>,
    tasks: Vec<Task>,
    stack_bytes: usize,
    /// The branches of the frames, as far as they are known. In the end, that of the root.
    pub(super) parts: Vec<u8>,
    pub(super) assumptions: Vec<Atom>,
    pub(super) total: Option<BigUint>,
    /// The decision of the largest component at the root that counts.
    pub(super) first_decision: Option<Atom>,
    /// Whether no branch has ended yet.
    is_descending: bool,
    /// The diagram's next node and its bytes when this count began, and the most that one has added.
    began_at: (NodeId, usize),
    most_added: usize,
}

impl Counter {
    /// It counts the assignments of the items, or else of all variables.
    pub fn new(
        mut model: Model,
        on: Option<&[ExprId]>,
        budget: &mut Budget,
    ) -> Result<Self, CompileError> {
        let projected = project(&mut model, on);
        let mut is_projected = vec![false; model.variables().len() + 1];
        projected.iter().for_each(|var| is_projected[kernel_var(var.index()).index()] = true);
        let (mut kernel, started) = (Kernel::default(), budget.work());
        std::mem::swap(&mut kernel.cx.budget, budget);
        let prepared = Rules::new(model, &mut kernel).and_then(|rules| {
            let allowance = PROBING * (kernel.cx.budget.work() - started);
            let leaders = probe(&variables(&rules), allowance, &mut kernel)?;
            let mut splitter = Splitter::new(&rules, leaders.len());
            let ranks = ranks(&rules, &leaders, &mut splitter.residuals, &mut kernel.cx)?;
            Ok((rules, splitter, ranks))
        });
        std::mem::swap(&mut kernel.cx.budget, budget);
        let (rules, splitter, ranks) = prepared?;
        Ok(Self {
            learner: Learner::new(&mut kernel),
            kernel,
            rules,
            splitter,
            ranks,
            is_projected,
            diagram: Diagram::default(),
            ceiling: CEILING,
            frames: Vec::new(),
            tasks: Vec::new(),
            stack_bytes: 0,
            parts: Vec::new(),
            assumptions: Vec::new(),
            total: None,
            first_decision: None,
            is_descending: true,
            began_at: (0, 0),
            most_added: 0,
        })
    }

    /// The model's variables, and those that stand for the items.
    pub(super) fn variable_count(&self) -> usize {
        self.rules.model.variables().len()
    }

    /// Turns to the solutions in which these atoms hold. What it has counted before still serves.
    pub fn assume(&mut self, assumptions: Vec<Atom>) {
        if assumptions == self.assumptions {
            return;
        }
        if !self.frames.is_empty() {
            self.diagram.truncate(self.began_at.0);
        }
        if !self.diagram.is_whole() || self.diagram.bytes() > KEPT_BYTES + 2 * self.most_added {
            self.diagram = Diagram::default();
        }
        self.frames.clear();
        (self.assumptions, self.total, self.is_descending) = (assumptions, None, true);
    }

    /// The count, unless it has paused after about this much work. After an error it cannot go on.
    pub fn run(&mut self, work: u64, budget: &mut Budget) -> Result<Option<BigUint>, CompileError> {
        let until = budget.work().saturating_add(work);
        std::mem::swap(&mut self.kernel.cx.budget, budget);
        let outcome = self.search(until);
        std::mem::swap(&mut self.kernel.cx.budget, budget);
        outcome.map(|()| self.total.clone())
    }

    /// The solutions so far, if every component that is left has one; or as many as 64 bits hold.
    /// There is no telling during the first descent.
    pub fn estimate(&self) -> Option<u64> {
        let narrow = |count: &BigUint| u64::try_from(count).unwrap_or(u64::MAX);
        let estimate = self.frames.iter().rev().fold(1, |below: u64, frame| {
            let first = frame.first.as_ref().map_or(0, |first| narrow(&first.0));
            narrow(&frame.product).saturating_mul(below).saturating_add(first)
        });
        (!self.is_descending).then_some(estimate)
    }

    fn search(&mut self, until: u64) -> Result<(), CompileError> {
        if self.total.is_none() && self.frames.is_empty() {
            self.begin()?;
        }
        while let Some(frame) = self.frames.last()
            && self.kernel.cx.budget.work() < until
        {
            if frame.product == BigUint::ZERO || self.tasks.len() == frame.tasks {
                self.end_branch()?;
                continue;
            } else if self.stack_bytes > CEILING {
                return Err(CompileError::TooLarge("the search is too deep to keep".into()));
            }
            let task = self.tasks.pop().expect("the branch has a component left");
            let decision = task.decision.expect("only the root has no decision");
            let (start, tasks) = (self.parts.len(), self.tasks.len());
            self.frames.push(Frame { task, start, tasks, ..Frame::default() });
            self.branch(decision)?;
        }
        Ok(())
    }

    fn begin(&mut self) -> Result<(), Stopped> {
        self.tasks.clear();
        self.parts.clear();
        (self.stack_bytes, self.began_at) = (0, (self.diagram.next(), self.diagram.bytes()));
        let (vars, rules) = (variables(&self.rules), (0..self.rules.count() as u32).collect());
        let task =
            Task { component: Component { vars, rules, key: Vec::new() }, ..Task::default() };
        self.frames.push(Frame { task, ..Frame::default() });
        let Self { kernel, learner, .. } = self;
        let mut is_consistent = learner.return_to_root(kernel)?;
        for &atom in &self.assumptions {
            is_consistent = is_consistent
                && !kernel.cx.is_false(atom)
                && (kernel.cx.is_true(atom) || learner.decide(atom, kernel)?);
        }
        if is_consistent {
            self.expand()?;
        }
        let largest = self.tasks.iter().find(|task| task.is_projected);
        self.first_decision = largest.and_then(|task| task.decision);
        Ok(())
    }

    fn branch(&mut self, atom: Atom) -> Result<(), Stopped> {
        self.kernel.cx.budget.count_node()?;
        if self.learner.decide(atom, &mut self.kernel)? { self.expand() } else { Ok(()) }
    }

    /// Splits the top frame's component, and leaves a task for each part that is new. Its product
    /// stays zero if it turns out to have no solution.
    fn expand(&mut self) -> Result<(), Stopped> {
        let Self { frames, splitter, kernel, parts, .. } = self;
        let (whole, cx) = (&frames[frames.len() - 1].task.component, &mut kernel.cx);
        if !splitter.split(whole, &self.rules, cx)? {
            return Ok(());
        }
        let (mut product, mut small) = (BigUint::from(1u32), 1u64);
        let mut multiply = |product: &mut BigUint, factor: u64| {
            small = small.checked_mul(factor).unwrap_or_else(|| {
                *product *= small;
                factor
            });
        };
        for &var in whole.vars.iter().filter(|&&var| splitter.degree(var) == 0) {
            let (lo, hi) = cx.bounds(var);
            let size = if lo < hi && self.is_projected[var.index()] { cx.size(var) } else { 1 };
            match size {
                1 => Part::Values(var, &[(lo, lo)]).write(parts),
                _ if size > hi.abs_diff(lo) => Part::Values(var, &[(lo, hi)]).write(parts),
                _ => Part::Values(var, cx.to_set(var).intervals()).write(parts),
            }
            multiply(&mut product, size);
            cx.budget.charge(2 + product.bits() as usize / 4096);
        }
        let earlier = self.tasks.len();
        for component in self.splitter.components() {
            self.kernel
                .cx
                .budget
                .spend(48 + component.key.len() / 4 + product.bits() as usize / 64)?;
            let Some(node) = self.diagram.find(&component.key) else {
                self.stack_bytes += component.bytes();
                self.tasks.push(self.task_for(component));
                continue;
            };
            match self.diagram.counts(node)[0] {
                [] => return Ok(()),
                &[digit] => multiply(&mut product, digit.into()),
                digits => product *= BigUint::from_slice(digits),
            }
            Part::Node(node).write(&mut self.parts);
        }
        // The smallest goes first, so that little is lost if one has no solution.
        self.tasks[earlier..].sort_by_key(|task| !task.component.vars.len());
        let frame = self.frames.last_mut().expect("a frame is being expanded");
        frame.product = product * small;
        frame.provisional = (self.tasks.len() > earlier + 1).then(|| self.diagram.next());
        Ok(())
    }

    /// Among variables of the least rank it takes the one in most rules and conflicts for its size.
    fn task_for(&self, component: &Component) -> Task {
        let cx = &self.kernel.cx;
        let class = |var: Var| (!self.is_projected[var.index()], self.ranks[var.index()]);
        let best = component.vars.iter().map(|&var| class(var)).min().expect("it has a variable");
        let score = |var: Var| {
            f64::from(self.splitter.degree(var) + self.learner.mentions(var)) / cx.size(var) as f64
        };
        let scored =
            component.vars.iter().filter(|&&it| class(it) == best).map(|&it| (score(it), it));
        let var = scored.reduce(|a, b| if b.0 > a.0 { b } else { a }).expect("one is the best").1;
        let (lo, hi) = cx.bounds(var);
        let decision = Some(var.view().at_most(lo + (hi - lo) / 2));
        Task { component: component.clone(), decision, is_projected: !best.0 }
    }

    fn end_branch(&mut self) -> Result<(), Stopped> {
        self.is_descending = false;
        let frame = self.frames.last_mut().expect("a branch is under way");
        let (count, provisional) = (std::mem::take(&mut frame.product), frame.provisional.take());
        if count == BigUint::ZERO {
            provisional.into_iter().for_each(|node| self.diagram.truncate(node));
            self.parts.truncate(frame.first.as_ref().map_or(frame.start, |first| first.1));
            self.tasks.drain(frame.tasks..).for_each(|it| self.stack_bytes -= it.component.bytes());
        }
        let Some(decision) = frame.task.decision else {
            self.frames.clear();
            self.total = Some(count);
            let added = self.diagram.bytes().saturating_sub(self.began_at.1);
            self.most_added = self.most_added.max(added);
            return Ok(());
        };
        self.kernel.backtrack(self.kernel.cx.level() - 1);
        if frame.first.is_none() && (frame.task.is_projected || count == BigUint::ZERO) {
            frame.first = Some((count, self.parts.len()));
            return self.branch(!decision);
        }
        let frame = self.frames.pop().expect("a branch is under way");
        self.store(frame, count)
    }

    /// Makes a node of a finished frame, and hands its count to the one below.
    fn store(
        &mut self,
        Frame { task, first, start, .. }: Frame,
        second: BigUint,
    ) -> Result<(), Stopped> {
        let (first, middle) = first.unwrap_or((BigUint::ZERO, start));
        let count = second + &first;
        if self.kernel.cx.budget.is_short_of_memory() {
            self.ceiling = self.ceiling.min(self.diagram.bytes().max(KEPT_BYTES));
        }
        // The search for one solution makes few nodes with any, and sampling needs those.
        let is_full = self.diagram.bytes() > self.ceiling;
        if is_full && task.is_projected {
            self.diagram.evict();
        }
        if !is_full || task.is_projected || count != BigUint::ZERO {
            let branches = [&self.parts[start..middle], &self.parts[middle..]];
            let node = self.diagram.add(&task.component.key, [&count, &first], branches);
            self.parts.truncate(start);
            Part::Node(node).write(&mut self.parts);
        }
        self.stack_bytes -= task.component.bytes();
        let product = &mut self.frames.last_mut().expect("the root is below").product;
        let work = (1 + product.bits() / 256) * (1 + count.bits() / 256);
        *product *= count;
        self.kernel.cx.budget.spend(96 + work as usize)
    }
}

fn variables(rules: &Rules) -> Vec<Var> {
    rules.model.variables().map(|var| kernel_var(var.index())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Origin;
    use crate::model::{Node, Relation};
    use crate::tests::brute_force;
    use crate::tests::plans::Sketch;

    /// Under the gate, three flags have no solution, which takes a search to see. So a nogood on
    /// the gate and a pair of other flags holds, and yet lowers the count of the pair alone.
    #[test]
    fn a_count_beside_a_component_without_a_solution_is_not_kept() {
        let mut sketch = Sketch::default();
        let flags = sketch.variables(6, 2);
        sketch.require(Node::Any([flags[1], flags[2]].into()));
        for bits in 0..8 {
            let tests = [(0, 0), (3, bits & 1), (4, bits >> 1 & 1), (5, bits >> 2)];
            let tests = tests.map(|(at, value)| sketch.compare(flags[at], Relation::Eq, value));
            sketch.require(Node::Any(tests.into()));
        }
        let (expected, budget) = (brute_force(&sketch.model).len(), &mut Budget::default());
        let [gate, a, b] = [0, 1, 2].map(|at| kernel_var(at).view().at_least(1));
        let mut was_at_risk = false;
        // The count under the gate is given up after each of its steps in turn, and at last ends.
        for steps in 1.. {
            let mut counter = Counter::new(sketch.model.clone(), None, budget).unwrap();
            counter.kernel.add_nogood([gate, a, b], Origin::NONE);
            counter.assume(vec![gate]);
            let total = (0..steps).find_map(|_| counter.run(1, budget).unwrap());
            let provisional = counter.frames.first().and_then(|root| root.provisional);
            was_at_risk |= provisional.is_some_and(|node| node < counter.diagram.next());
            counter.assume(vec![!gate]);
            assert_eq!(counter.run(u64::MAX, budget), Ok(Some(expected.into())), "after {steps}");
            if let Some(total) = total {
                return assert!(total == BigUint::ZERO && was_at_risk);
            }
        }
    }
}
