//! Restates two habits of those who model with Booleans, so that `definitions` can take over.
//!
//! `b → c` beside `¬b → ¬c` is `b = c`. And optional tasks of which exactly one is present are the
//! modes of one variable, which is how resources know them for alternatives.

use rustc_hash::FxHashMap;

use crate::base::{Budget, Stopped};
use crate::model::{ExprId, Global, IntSet, Model, ModelError, Node, Relation, Task};

/// Of two, one is the other's alias.
const LEAST_MODES: usize = 3;

/// `Σ terms + constant` is at most zero, or else it is zero. The first weight is positive.
#[derive(PartialEq, Eq, Hash)]
struct Test {
    terms: Vec<(i128, ExprId)>,
    constant: i128,
    is_equation: bool,
}

enum Change {
    /// The constraints at these positions say that the flag is the condition.
    Equivalence { halves: [usize; 2], flag: ExprId, condition: ExprId },
    /// The one at this position says that exactly one of these holds.
    Modes { position: usize, flags: Vec<ExprId> },
}

/// The model with the same solutions, and perhaps some more variables that the others determine.
pub fn restate(model: &Model, budget: &mut Budget) -> Result<Option<Model>, Stopped> {
    let mut changes = equivalences(model, budget)?;
    changes.extend(modes(model, &changes, budget)?);
    if changes.is_empty() {
        return Ok(None);
    }
    budget.reserve(model.bytes())?;
    Ok(apply(model.clone(), changes).ok())
}

/// The terms of `a - b` that are no constants, and the sum of the rest.
fn difference(model: &Model, [a, b]: [ExprId; 2]) -> Option<(Vec<(i128, ExprId)>, i128)> {
    let (mut terms, mut constant) = model.open_sums(&[(1, a), (-1, b)])?;
    for (weight, term) in terms.extract_if(.., |it| it.0 == 0 || model.constant(it.1).is_some()) {
        let value = model.constant(term).unwrap_or(0);
        constant = constant.checked_add(weight.checked_mul(value.into())?)?;
    }
    Some((terms, constant))
}

/// The test, and the truth that it has exactly if the comparison holds.
fn test(model: &Model, comparison: ExprId) -> Option<(Test, bool)> {
    let Node::Compare(relation, sides) = *model.node(comparison) else { return None };
    // With an undefined side a comparison is false, and so is its opposite.
    let (mut terms, mut constant) =
        difference(model, sides).filter(|_| sides.iter().all(|&it| !model.range(it).partial))?;
    let is_turned = terms.first()?.0 < 0;
    if is_turned {
        terms.iter_mut().for_each(|term| term.0 = -term.0);
        constant = -constant;
    }
    let (shift, truth) = match (relation, is_turned) {
        (Relation::Eq, _) | (Relation::Le, false) | (Relation::Ge, true) => (0, true),
        (Relation::Ne, _) | (Relation::Gt, false) | (Relation::Lt, true) => (0, false),
        (Relation::Lt, false) | (Relation::Gt, true) => (1, true),
        (Relation::Ge, false) | (Relation::Le, true) => (1, false),
    };
    let is_equation = matches!(relation, Relation::Eq | Relation::Ne);
    Some((Test { terms, constant: constant + shift, is_equation }, truth))
}

/// A flag, the value under which it implies a comparison, and that.
fn implication(model: &Model, constraint: ExprId) -> Option<(ExprId, bool, ExprId)> {
    let Node::Any(items) = model.node(constraint) else { return None };
    let &[first, second] = &items[..] else { return None };
    [[first, second], [second, first]].into_iter().find_map(|[literal, comparison]| {
        let (name, value) = match *model.node(literal) {
            Node::Not(operand) => (operand, true),
            _ => (literal, false),
        };
        let is_comparison = matches!(model.node(comparison), Node::Compare(..));
        model.flag(name).filter(|_| is_comparison).map(|_| (name, value, comparison))
    })
}

fn equivalences(model: &Model, budget: &mut Budget) -> Result<Vec<Change>, Stopped> {
    let halves = || {
        let constraints = model.constraints().iter().enumerate();
        constraints.filter_map(|(position, &it)| Some((position, implication(model, it)?)))
    };
    budget.spend(4 * model.constraints().len())?;
    let mut values = FxHashMap::<ExprId, [bool; 2]>::default();
    halves().for_each(|(_, it)| values.entry(it.0).or_default()[usize::from(it.1)] = true);
    let (mut known, mut found) = (FxHashMap::default(), Vec::new());
    for (position, (flag, value, comparison)) in halves().filter(|it| values[&it.1.0] == [true; 2])
    {
        let Some((test, truth)) = test(model, comparison) else { continue };
        budget.spend(64 * test.terms.len())?;
        // Both halves agree on whether the flag and the test go together.
        let pair: &mut [Option<(usize, ExprId)>; 2] =
            known.entry((flag, test, truth == value)).or_default();
        if pair[usize::from(value)].is_none() {
            pair[usize::from(value)] = Some((position, comparison));
            if let [Some((first, _)), Some((second, condition))] = *pair {
                found.push(Change::Equivalence { halves: [first, second], flag, condition });
            }
        }
    }
    Ok(found)
}

fn modes(model: &Model, earlier: &[Change], budget: &mut Budget) -> Result<Vec<Change>, Stopped> {
    let mut presences = Vec::new();
    for &constraint in model.constraints() {
        let Node::Global(global, operands) = model.node(constraint) else { continue };
        let tasks = match **global {
            Global::NoOverlap { .. } | Global::Setups(_) => Task::list(operands),
            Global::Cumulative => Task::with_demands(operands).0,
            _ => continue,
        };
        presences.extend(tasks.iter().filter_map(|task| model.flag(task.present)));
    }
    if presences.is_empty() {
        return Ok(Vec::new());
    }
    let (mut is_free, mut rows) = (vec![false; model.exprs().len()], Vec::new());
    presences.into_iter().for_each(|var| is_free[model.expr_of(var).index()] = true);
    // A flag that has another definition, or is an alias, could not stand for its mode.
    for change in earlier {
        if let Change::Equivalence { flag, .. } = change {
            is_free[flag.index()] = false;
        }
    }
    for (position, &constraint) in model.constraints().iter().enumerate() {
        let Node::Compare(relation @ (Relation::Eq | Relation::Ne), sides) =
            *model.node(constraint)
        else {
            continue;
        };
        let Some((terms, constant)) = difference(model, sides) else { continue };
        budget.spend(32 * terms.len())?;
        if terms.len() < LEAST_MODES {
            terms.iter().for_each(|term| is_free[term.1.index()] = false);
        } else if relation == Relation::Eq && terms.iter().all(|it| it.0 == -constant) {
            rows.push((position, Vec::from_iter(terms.iter().rev().map(|term| term.1))));
        }
    }
    rows.retain(|(_, flags)| {
        let are_free = flags.iter().all(|flag| is_free[flag.index()]);
        flags.iter().filter(|_| are_free).for_each(|flag| is_free[flag.index()] = false);
        are_free
    });
    Ok(rows.into_iter().map(|(position, flags)| Change::Modes { position, flags }).collect())
}

fn apply(mut model: Model, changes: Vec<Change>) -> Result<Model, ModelError> {
    let mut constraints = Vec::from_iter(model.take_constraints().into_iter().map(Some));
    for change in changes {
        match change {
            Change::Equivalence { halves: [first, second], flag, condition } => {
                constraints[first] = None;
                constraints[second] =
                    Some(model.push(Node::Compare(Relation::Eq, [flag, condition]))?);
            }
            Change::Modes { position, flags } => {
                constraints[position] = None;
                let mode = model.new_variable(IntSet::interval(0, flags.len() as i64 - 1))?;
                for (flag, value) in flags.into_iter().zip(0..) {
                    let sides = [model.expr_of(mode), model.push(Node::Constant(value))?];
                    let is_chosen = model.push(Node::Compare(Relation::Eq, sides))?;
                    constraints
                        .push(Some(model.push(Node::Compare(Relation::Eq, [flag, is_chosen]))?));
                }
            }
        }
    }
    constraints.into_iter().flatten().try_for_each(|constraint| model.add(constraint))?;
    Ok(model)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Techniques;
    use crate::model::{Evaluator, Operator, VarId};
    use crate::presolve::presolve;
    use crate::tests::plans::Sketch;

    fn solutions(model: &Model) -> Vec<Vec<i64>> {
        let extended = |heads: Vec<Vec<i64>>, var: VarId| {
            let longer = |head: &Vec<i64>| {
                Vec::from_iter(model.domain(var).values().map(|it| [&head[..], &[it]].concat()))
            };
            heads.iter().flat_map(longer).collect()
        };
        let (mut all, mut evaluator) =
            (model.variables().fold(vec![Vec::new()], extended), Evaluator::default());
        all.retain(|values| evaluator.is_solution(model, values));
        all
    }

    /// The number of variables that presolve leaves. Its solutions must match, both ways.
    fn left_of(model: &Model) -> usize {
        let budget = &mut Budget::default();
        let Some(presolved) = presolve(model, &[], Techniques::default(), false, budget).unwrap()
        else {
            return model.variables().len();
        };
        let (reduced, images) = (&presolved.model, &presolved.images);
        let recover = |solution: Vec<i64>| {
            let mut original = Vec::new();
            images.recover(reduced, &solution, &mut Evaluator::default(), &mut original);
            let mut carried = images.carry_solution(reduced, &original);
            carried.sort_unstable();
            carried.dedup();
            assert_eq!(Vec::from_iter(carried.iter().map(|it| it.1)), solution);
            original
        };
        let mut recovered = Vec::from_iter(solutions(reduced).into_iter().map(recover));
        recovered.sort_unstable();
        assert_eq!(recovered, solutions(model));
        reduced.variables().len()
    }

    #[test]
    fn only_opposite_halves_become_an_equivalence() {
        use Relation::*;
        let (relations, mut joined) = ([Eq, Ne, Lt, Le, Gt, Ge], 0);
        let pairs = relations.iter().flat_map(|&a| relations.map(|b| (a, b)));
        for ((first, second), case) in pairs.flat_map(|pair| (0..6).map(move |case| (pair, case))) {
            let mut sketch = Sketch::default();
            let (x, y, flag) = (sketch.between(0, 3), sketch.between(0, 3), sketch.between(0, 1));
            let [a, b] = if case < 3 { [x, y] } else { [y, x] };
            let rules = [sketch.relate(x, 0, first, y), sketch.relate(a, case % 3 - 1, second, b)];
            sketch.imply(&[flag], rules[0]);
            sketch.require(Node::Any([flag, rules[1]].into()));
            joined += 3 - left_of(&sketch.model);
        }
        // An equation has one opposite in each order of its sides, and an inequality two.
        assert_eq!(joined, 2 * 2 + 4 * 4);
    }

    #[test]
    fn halves_that_can_both_be_false_are_no_equivalence() {
        for (least_divisor, left) in [(1, 2), (0, 3)] {
            let mut sketch = Sketch::default();
            let (sides, flag) =
                ([sketch.between(0, 3), sketch.between(least_divisor, 2)], sketch.between(0, 1));
            let quotient = sketch.push(Node::Arithmetic(Operator::FloorDiv, sides));
            let rules = [Relation::Le, Relation::Gt].map(|it| sketch.compare(quotient, it, 1));
            sketch.imply(&[flag], rules[0]);
            sketch.require(Node::Any([flag, rules[1]].into()));
            assert_eq!(left_of(&sketch.model), left);
        }
    }

    #[test]
    fn exactly_one_of_some_optional_tasks_becomes_a_mode() {
        let plain = [([1; 3], 1, false, 3), ([1; 3], 2, false, 5), ([1; 3], 1, true, 5)];
        let weighted = [([2; 3], 2, false, 3), ([2, 1, 1], 2, false, 5), ([1, 1, 2], 2, false, 5)];
        for (weights, total, is_tied, left) in plain.into_iter().chain(weighted) {
            let mut sketch = Sketch::default();
            let (start, flags) = (sketch.between(0, 3), sketch.variables(3, 2));
            let other = sketch.fixed_task(2, 5);
            for (&flag, length) in flags.iter().zip(1..) {
                let task = [start, sketch.constant(length), sketch.sum([(1, start)], length), flag];
                sketch.global(Global::NoOverlap { strict: false }, [task, other].concat());
            }
            let count = sketch.sum(weights.into_iter().zip(flags.iter().copied()), 0);
            sketch.limit(count, Relation::Eq, total);
            if is_tied {
                sketch.limit(flags[0], Relation::Ne, 1);
            }
            assert_eq!(left_of(&sketch.model), left);
        }
    }
}
