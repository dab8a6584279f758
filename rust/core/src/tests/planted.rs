//! Constraints too large for brute force, each built around a known solution.
//!
//! They reach what small ones cannot: the second word of a bitset, long profiles and long cycles.
//! The solution must survive every decision that agrees with it, and a second kernel searches for
//! a counterexample to each explanation.

use super::generate::Builder;
use super::generate_globals::global;
use super::{Draw, for_all};
use crate::cp::compile::{ArcConsistency, Settings, compile, kernel_var};
use crate::kernel::{Atom, Fact, Kernel, Reason};
use crate::model::{
    Automaton, Element, Evaluator, ExprId, Global, IntSet, Keys, Model, Node, Relation, Rows,
    Strength, Transition,
};

struct Planted<'a> {
    builder: Builder<'a>,
    solution: Vec<i64>,
    settings: Settings,
}

impl Planted<'_> {
    fn draw(&mut self) -> &mut Draw {
        self.builder.draw
    }

    fn among(&mut self, value: i64, others: impl IntoIterator<Item = i64>) -> ExprId {
        self.solution.push(value);
        self.builder.variable_in(others.into_iter().chain([value]).collect())
    }

    fn within(&mut self, value: i64, lo: i64, hi: i64) -> ExprId {
        self.solution.push(value);
        self.builder.variable_in(IntSet::interval(lo, hi))
    }

    /// Usually the value itself, and else a variable that may be one more or less.
    fn about(&mut self, value: i64) -> ExprId {
        match self.draw().one_in(3) {
            true => self.within(value, value - 1, value + 1),
            false => self.builder.literal(value, value),
        }
    }

    fn sum(&mut self, items: &[ExprId], constant: i64) -> ExprId {
        let terms = items.iter().map(|&item| (1, item)).collect();
        self.builder.push(Node::Linear { terms, constant })
    }

    fn require(&mut self, node: Node) {
        let constraint = self.builder.push(node);
        self.builder.model.add(constraint).unwrap();
    }

    fn require_unless(&mut self, escape: ExprId, node: Node) {
        let constraint = self.builder.push(node);
        self.require(Node::Any([escape, constraint].into()));
    }
}

fn check(cases: u32, steps: usize, build: impl Fn(&mut Planted)) {
    for_all(cases, |draw| {
        draw.lengthen(8000);
        let settings = Settings { never_tabulate: true, never_skip: true, ..Settings::default() };
        let mut planted = Planted { builder: Builder::new(draw), solution: Vec::new(), settings };
        build(&mut planted);
        let Planted { builder: Builder { model, draw, .. }, solution, settings } = planted;
        assert!(Evaluator::default().is_solution(&model, &solution), "{solution:?} {model:?}");
        let [mut kernel, judge] = [(); 2].map(|()| {
            let mut kernel = Kernel::default();
            let is_compiled = compile(&model, &[], settings, &mut kernel).is_ok();
            assert!(is_compiled && kernel.propagate().is_ok(), "{solution:?} lost in {model:?}");
            kernel
        });
        kernel.cx.set_explaining(true);
        Walk { model, solution, kernel, judge, draw }.run(steps);
    });
}

struct Walk<'a> {
    model: Model,
    solution: Vec<i64>,
    kernel: Kernel,
    judge: Kernel,
    draw: &'a mut Draw,
}

impl Walk<'_> {
    fn run(&mut self, steps: usize) {
        let vars: Vec<_> = (0..self.solution.len()).map(kernel_var).collect();
        // The decisions up to this level agree with the solution.
        let mut agreed = 0;
        for step in 0..steps {
            let (cx, level) = (&self.kernel.cx, self.kernel.cx.level());
            let is_kept = vars.iter().zip(&self.solution).all(|(&var, &value)| cx.has(var, value));
            assert!(is_kept || agreed < level, "{:?} lost in {:?}", self.solution, self.model);
            let open: Vec<_> = (0..vars.len()).filter(|&at| !cx.is_fixed(vars[at])).collect();
            let mut is_alive = !open.is_empty();
            if is_alive {
                let (at, first_entry) = (self.draw.pick(&open), cx.entry_count());
                let atom = self.draw.open_atom(vars[at], cx);
                let is_right = atom.holds_for(self.solution[at]);
                let is_turned = !is_right && step < steps / 3;
                agreed += usize::from(agreed == level && (is_right || is_turned));
                self.kernel.decide(if is_turned { !atom } else { atom }).unwrap();
                is_alive = self.kernel.propagate().is_ok();
                assert!(
                    is_alive || agreed <= level,
                    "{:?} lost in {:?}",
                    self.solution,
                    self.model
                );
                self.check_explanations(first_entry, is_alive);
            }
            if !is_alive || self.draw.one_in(12) {
                let target = self.draw.below(level + 1);
                self.kernel.backtrack(target);
                agreed = agreed.min(target);
            }
        }
        if let Some(found) = self.solve_with(&[]) {
            assert!(Evaluator::default().is_solution(&self.model, &found), "{:?}", self.model);
        }
    }

    /// Asks about the conflict, and about a sample of the new entries.
    fn check_explanations(&mut self, first_entry: usize, is_alive: bool) {
        let mut premises = Vec::new();
        if !is_alive {
            self.kernel.explain_conflict(&mut premises);
            assert_eq!(self.solve_with(&premises), None, "{premises:?} in {:?}", self.model);
        }
        let count = self.kernel.cx.entry_count() - first_entry;
        for entry in first_entry..first_entry + count {
            let cause = *self.kernel.cx.entry(entry);
            if cause.reason == Reason::DECISION || self.draw.below(count) >= 12 {
                continue;
            }
            let needed = match cause.stated().fact() {
                Fact::AtLeast(signed, _) if self.draw.one_in(3) => {
                    signed.at_least(self.kernel.cx.before(entry).lower(signed) + 1)
                }
                _ => cause.stated(),
            };
            premises.clear();
            self.kernel.explain(entry, needed, &mut premises);
            premises.push(!needed);
            assert_eq!(self.solve_with(&premises), None, "{premises:?} in {:?}", self.model);
        }
    }

    /// A solution in which the atoms hold, if a short search finds one.
    fn solve_with(&mut self, atoms: &[Atom]) -> Option<Vec<i64>> {
        let judge = &mut self.judge;
        judge.decide(Atom::TRUE).unwrap();
        let is_found = atoms.iter().all(|&atom| judge.cx.post(atom, Reason::DECISION).is_ok())
            && dive(judge, &mut 20);
        let values = (0..self.solution.len()).map(|at| judge.cx.bounds(kernel_var(at)).0);
        let found = is_found.then(|| values.collect());
        judge.backtrack(0);
        found
    }
}

/// Leaves the kernel at a solution, unless it runs out of failures first.
fn dive(kernel: &mut Kernel, failures_left: &mut u32) -> bool {
    if kernel.propagate().is_err() {
        *failures_left -= 1;
        return false;
    }
    let Some(var) = kernel.cx.vars().find(|&var| !kernel.cx.is_fixed(var)) else {
        return !kernel.is_unfinished() || kernel.propagate().is_ok();
    };
    let (level, least) = (kernel.cx.level(), var.view().at_most(kernel.cx.bounds(var).0));
    [least, !least].into_iter().any(|atom| {
        kernel.backtrack(level);
        *failures_left > 0 && kernel.decide(atom).is_ok() && dive(kernel, failures_left)
    })
}

/// Tasks back to back, each free to start so far from its place. Some are absent.
fn lane(planted: &mut Planted, count: usize, freedom: i64) -> Vec<ExprId> {
    let lengths = planted.draw().many(count, count, |draw| draw.between(1, 3));
    let (horizon, mut time, mut operands) = (lengths.iter().sum::<i64>(), 0, Vec::new());
    for length in lengths {
        let [early, late] = [(); 2].map(|()| planted.draw().between(0, freedom));
        let start = planted.within(time, (time - early).max(0), (time + late).min(horizon - 1));
        let duration = match planted.draw().one_in(5) {
            true => planted.within(length, 0, length),
            false => planted.about(length),
        };
        let end = planted.sum(&[start, duration], 0);
        let is_present = !planted.draw().one_in(8);
        let present = match is_present && !planted.draw().one_in(4) {
            true => planted.builder.literal(1, 1),
            false => planted.within(is_present.into(), 0, 1),
        };
        operands.extend([start, duration, end, present]);
        time += length * i64::from(is_present);
    }
    operands
}

/// Lanes side by side, which fill the capacity.
fn resource(planted: &mut Planted, lanes: usize, count: usize, freedom: i64) {
    planted.settings.never_order_pairs = true;
    let (mut operands, mut demands, mut capacity) = (Vec::new(), Vec::new(), 0);
    for _ in 0..lanes {
        let height = planted.draw().between(1, 3);
        operands.extend(lane(planted, count, freedom));
        demands.extend((0..count).map(|_| planted.about(height)));
        capacity += height;
    }
    operands.extend(demands.into_iter().chain([planted.within(capacity, capacity, capacity + 1)]));
    planted.require(global(Global::Cumulative, operands));
}

#[test]
fn full_machine() {
    check(2000, 30, |planted| {
        planted.settings.never_order_pairs = planted.draw().one_in(2);
        let count = planted.draw().pick(&[4, 5, 6]);
        let tasks = lane(planted, count, 8);
        planted.require(global(Global::NoOverlap { strict: false }, tasks));
    });
}

#[test]
fn full_resource() {
    check(6000, 30, |planted| {
        let (lanes, count) = planted.draw().pick(&[(1, 4), (1, 5), (2, 3)]);
        resource(planted, lanes, count, 12);
    });
}

#[test]
fn long_profile() {
    check(10, 30, |planted| resource(planted, 2, 24, 1));
}

#[test]
fn all_different_of_many() {
    for strength in [Strength::Value, Strength::Bounds, Strength::Domain] {
        check(12, 30, |planted| {
            let count = planted.draw().pick(&[70, 126, 127, 128, 129]);
            let items = planted.draw().shuffled(count).into_iter().map(|value| {
                let [below, above] = [(); 2].map(|()| planted.draw().between(1, 2));
                planted.within(value, (value - below).max(0), (value + above).min(count - 1))
            });
            let items = items.collect();
            planted.require(Node::AllDifferent { items, except: None, strength: Some(strength) });
        });
    }
}

/// Variables that take the values, with two other choices each.
fn nodes(planted: &mut Planted, values: &[i64]) -> Vec<ExprId> {
    let node = |&value: &i64| {
        let others = planted.draw().many(2, 2, |draw| draw.pick(values));
        planted.among(value, others)
    };
    values.iter().map(node).collect()
}

#[test]
fn long_circuit() {
    check(10, 30, |planted| {
        let (order, mut successors) = (planted.draw().shuffled(70), [0; 70]);
        (0..70).for_each(|at| successors[order[at] as usize] = order[(at + 1) % 70]);
        let successors = nodes(planted, &successors);
        planted.require(global(Global::Circuit { is_partial: false }, successors));
    });
}

#[test]
fn long_inverse() {
    check(3, 20, |planted| {
        let (forward, mut backward) = (planted.draw().shuffled(70), [0; 70]);
        forward.iter().zip(0..).for_each(|(&value, at)| backward[value as usize] = at);
        let mut items = nodes(planted, &forward);
        items.extend(backward.map(|value| planted.within(value, 0, 69)));
        planted.require(global(Global::Inverse, items));
    });
}

#[test]
fn long_element() {
    check(60, 20, |planted| {
        let values = planted.draw().shuffled(140);
        let chosen = planted.draw().pick(&[64, 128, 63, 139]);
        let index = planted.among(chosen, [0, 63, 64, 65, 128, 129]);
        let result = planted.within(values[chosen as usize], 0, 140);
        let entries = values.into_iter().map(|value| planted.about(value)).collect();
        let keys = Keys::Grid([140].into());
        let element = Element { indices: [index].into(), keys, entries, default: None };
        let element = planted.builder.push(Node::Element(element.into()));
        planted.require(Node::Compare(Relation::Eq, [result, element]));
    });
}

#[test]
fn variables_with_many_neighbours() {
    for relation in [Relation::Ne, Relation::Le] {
        check(3, 40, |planted| {
            let lows = [(); 70].map(|()| planted.within(0, 0, 9));
            let highs = [(); 70].map(|()| planted.within(6, 0, 12));
            for (low, high) in lows.into_iter().flat_map(|low| highs.map(|high| (low, high))) {
                let gap = planted.draw().between(0, 3);
                let shifted = planted.sum(&[low], gap);
                planted.require(Node::Compare(relation, [shifted, high]));
            }
        });
    }
}

#[test]
fn binary_tables_of_many_values() {
    for algorithm in [ArcConsistency::Ac3, ArcConsistency::Ac2001, ArcConsistency::Bitwise] {
        check(8, 30, |planted| {
            planted.settings.arc_consistency = Some(algorithm);
            let values = [(); 2].map(|()| planted.draw().between(0, 139));
            let items = values.map(|value| planted.within(value, 0, 139));
            let mut allowed =
                planted.draw().many(400, 400, |it| [(); 2].map(|()| it.between(0, 139)));
            allowed.push(values);
            allowed.sort_unstable();
            // Holes, so that the words of a domain differ.
            for (item, value) in items.into_iter().zip(values) {
                let kept = (0..140).filter(|&it| it == value || !planted.draw().one_in(4));
                let kept: IntSet = kept.collect();
                planted.require(Node::In(item, kept.into()));
            }
            let forbidden = planted.draw().one_in(2);
            let pairs = (0..140).flat_map(|a| (0..140).map(move |b| [a, b]));
            let rows = pairs.filter(|pair| allowed.binary_search(pair).is_ok() != forbidden);
            let cells: Vec<i64> = rows.flatten().collect();
            let rows = Rows::new(2, cells.len() / 2, cells).unwrap().into();
            planted.require(Node::Table { items: items.into(), rows, forbidden });
        });
    }
}

#[test]
fn automaton_of_many_states() {
    check(10, 40, |planted| {
        let targets = planted.draw().many(1200, 1200, |draw| draw.below(300) as u32);
        let step = |(&to, at): (&u32, u32)| Transition { from: at / 4, value: (at % 4).into(), to };
        let word = planted.draw().many(9, 9, |draw| draw.below(4));
        let last = word.iter().fold(0, |state, value| targets[4 * state as usize + value]);
        let accepting = (0..8).chain([last]).collect();
        let automaton = Automaton::new(targets.iter().zip(0..).map(step).collect(), 0, accepting);
        let items: Vec<_> = word.iter().map(|&value| planted.within(value as i64, 0, 3)).collect();
        planted.require(global(Global::Regular(automaton.into()), items));
    });
}

/// Bounds that slide past holes go round even a cycle that gains nothing.
#[test]
fn cycles_of_differences() {
    check(300, 60, |planted| {
        let times = [(); 4].map(|()| {
            let values = planted.draw().many(25, 25, |draw| draw.between(0, 99));
            planted.among(100, values)
        });
        for _ in 0..8 {
            let (from, gap) = (planted.draw().below(4), planted.draw().pick(&[0, 0, 1, -1]));
            let to = (from + 1 + planted.draw().below(3)) % 4;
            let escape = planted.within((gap > 0).into(), 0, 1);
            let shifted = planted.sum(&[times[from]], gap);
            planted.require_unless(escape, Node::Compare(Relation::Le, [shifted, times[to]]));
        }
    });
}

/// `x + z < y <= x`, each under a condition, which only elimination refutes in time.
#[test]
fn creeping_cycle() {
    check(20, 20, |planted| {
        let escapes = [1, 0].map(|value| planted.within(value, 0, 1));
        let [x, y, z] = [1 << 30, 1 << 30, 5].map(|hi| planted.within(0, 0, hi));
        let sum = planted.sum(&[x, z], 0);
        planted.require_unless(escapes[0], Node::Compare(Relation::Lt, [sum, y]));
        planted.require_unless(escapes[1], Node::Compare(Relation::Le, [y, x]));
    });
}
