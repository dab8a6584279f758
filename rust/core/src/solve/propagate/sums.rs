//! Finds the supported values of a comparison of sums, without search.
//!
//! Terms that share an open variable form a group, and each group is listed on its own. An
//! inequality then needs only the least that each group adds, and an equation the totals that the
//! groups can reach in turn.

use num_bigint::BigUint;

use crate::base::{Budget, CompileError, root_of};
use crate::kernel::gcd;
use crate::model::{Evaluator, ExprId, IntSet, Model, Node, Relation, VarId, Walker};

/// Beyond these the constraint is left to a search: tuples listed, expressions evaluated or words
/// shifted, and bits kept.
const MOST_TUPLES: u64 = 1 << 21;
const MOST_WORK: u128 = 1 << 27;
const MOST_BITS: u128 = 1 << 29;

/// A weight and an expression.
type Term = (i128, ExprId);

#[derive(Default)]
struct Group {
    vars: Vec<VarId>,
    terms: Vec<Term>,
    /// Those under the terms, operands first.
    exprs: Vec<ExprId>,
}

/// What a group adds to the sum, for each of its tuples. `None` where that is undefined.
type Shares = Vec<Option<i128>>;

/// The supported values of each variable of a model that has one constraint. `None` if that is no
/// comparison of sums, or is too large to list.
pub fn filter_sum(model: &Model, budget: &mut Budget) -> Result<Option<Vec<IntSet>>, CompileError> {
    let Some((relation, terms, mut constant)) = read(model) else { return Ok(None) };
    let mut groups = grouped(model, &terms, budget)?;
    if groups.iter().filter(|group| !group.vars.is_empty()).count() < 2 {
        return Ok(None);
    }
    let mut supported =
        Vec::from_iter(model.variables().map(|var| IntSet::clone(model.domain(var))));
    // An inequality cuts a variable that is a term by itself at a bound, however wide it is.
    let mut plain = Vec::new();
    groups.retain(|group| match (relation, &group.vars[..], &group.terms[..]) {
        (Relation::Le, &[var], &[(weight, term)]) if term == model.expr_of(var) => {
            plain.push((weight, var));
            false
        }
        _ => true,
    });
    for &(weight, var) in &plain {
        let (lo, hi) = bounds(model, var);
        constant += (weight * lo).min(weight * hi);
    }
    let Some(mut shares) = list(model, &groups, budget)? else { return Ok(None) };
    for shares in &mut shares {
        let least = *shares.iter().flatten().min().ok_or(CompileError::Refuted)?;
        shares.iter_mut().flatten().for_each(|share| *share -= least);
        constant += least;
    }
    // No share is negative now, and their total is compared with this.
    let slack = -constant;
    match relation {
        Relation::Ne => keep_unequal(&mut shares, slack),
        _ if slack < 0 => return Err(CompileError::Refuted),
        Relation::Le => shares.iter_mut().for_each(|it| keep(it, |share| share <= slack)),
        _ if keep_equal(&mut shares, slack, budget)? => {}
        _ => return Ok(None),
    }
    for (weight, var) in plain.into_iter().filter(|&(weight, _)| weight != 0) {
        let (lo, hi) = bounds(model, var);
        let room = (slack / weight.abs()).min(hi - lo);
        let (lo, hi) = if weight > 0 { (lo, lo + room) } else { (hi - room, hi) };
        supported[var.index()] =
            IntSet::from_intervals(model.domain(var).within(lo as i64, hi as i64));
    }
    for (group, shares) in groups.iter().zip(&shares) {
        if shares.iter().all(Option::is_none) {
            return Err(CompileError::Refuted);
        }
        let mut stride = 1;
        for &var in &group.vars {
            let values = Vec::from_iter(model.domain(var).values());
            let kept = shares.iter().enumerate().filter(|(_, share)| share.is_some());
            supported[var.index()] =
                kept.map(|(at, _)| values[at / stride % values.len()]).collect();
            stride *= values.len();
        }
    }
    Ok(Some(supported))
}

fn bounds(model: &Model, var: VarId) -> (i128, i128) {
    let (lo, hi) = model.domain(var).bounds().expect("a domain is never empty");
    (lo.into(), hi.into())
}

/// The constraint as terms and a constant, whose sum is `<=`, `==` or `!=` 0.
fn read(model: &Model) -> Option<(Relation, Vec<Term>, i128)> {
    let &Node::Compare(relation, [a, b]) = model.node(model.constraints()[0]) else { return None };
    let (relation, sign, margin) = match relation {
        Relation::Lt => (Relation::Le, 1, 1),
        Relation::Gt => (Relation::Le, -1, 1),
        Relation::Ge => (Relation::Le, -1, 0),
        other => (other, 1, 0),
    };
    let (terms, constant) = model.open_sums(&[(sign, a), (-sign, b)])?;
    // Within this, no sum or difference of shares overflows.
    let reach = terms.iter().try_fold(constant.checked_abs()?, |sum, &(weight, term)| {
        let range = model.range(term);
        sum.checked_add(weight.checked_abs()?.checked_mul(range.lo.abs().max(range.hi.abs()))?)
    })?;
    // A search calls a user's function on far fewer tuples.
    (reach < 1 << 124 && !model.calls_out()).then_some((relation, terms, constant + margin))
}

/// The terms with no open variable are a group too.
fn grouped(model: &Model, terms: &[Term], budget: &mut Budget) -> Result<Vec<Group>, CompileError> {
    let (count, mut walker) = (model.variables().len(), Walker::default());
    let is_open = |var: &VarId| model.domain(*var).len() > 1;
    let (mut parents, mut firsts) = (Vec::from_iter(0..=count), Vec::new());
    for &(_, term) in terms {
        let scope = walker.scope(model, term);
        budget.spend(16 + 4 * scope.len())?;
        let mut open = scope.into_iter().filter(is_open).map(VarId::index);
        let first = root_of(&mut parents, open.next().unwrap_or(count));
        for other in open {
            let other = root_of(&mut parents, other);
            parents[other] = first;
        }
        firsts.push(first);
    }
    let mut groups = Vec::from_iter((0..=count).map(|_| Group::default()));
    for var in model.variables().filter(is_open) {
        groups[root_of(&mut parents, var.index())].vars.push(var);
    }
    for (&(weight, term), first) in terms.iter().zip(firsts) {
        let (group, under) =
            (&mut groups[root_of(&mut parents, first)], walker.exprs_under(model, term));
        budget.spend(4 * under.len())?;
        group.terms.push((weight, term));
        group.exprs.extend(under);
    }
    groups.retain(|group| !group.terms.is_empty());
    for group in &mut groups {
        group.exprs.sort_unstable();
        group.exprs.dedup();
    }
    Ok(groups)
}

/// A group's first variable changes fastest. `None` if there is too much to list.
fn list(
    model: &Model,
    groups: &[Group],
    budget: &mut Budget,
) -> Result<Option<Vec<Shares>>, CompileError> {
    let size = |group: &Group| {
        group.vars.iter().map(|&var| model.domain(var).len()).fold(1, u64::saturating_mul)
    };
    let work = groups.iter().map(|group| u128::from(size(group)) * group.exprs.len() as u128);
    if groups.iter().map(size).fold(0, u64::saturating_add) > MOST_TUPLES
        || work.sum::<u128>() > MOST_WORK
    {
        return Ok(None);
    }
    let mut assignment = Vec::from_iter(model.variables().map(|var| bounds(model, var).0 as i64));
    let (mut evaluator, mut listed) = (Evaluator::default(), Vec::new());
    for group in groups {
        let mut shares = Shares::new();
        for _ in 0..size(group) {
            budget.spend(2 * group.exprs.len())?;
            evaluator.evaluate_only(model, group.exprs.iter().copied(), &assignment);
            let terms = group.terms.iter();
            shares.push(terms.map(|&(weight, term)| Some(weight * evaluator.value(term)?)).sum());
            for &var in &group.vars {
                let next = model.domain(var).at_or_after(assignment[var.index()] + 1);
                assignment[var.index()] = next.unwrap_or_else(|| bounds(model, var).0 as i64);
                if next.is_some() {
                    break;
                }
            }
        }
        listed.push(shares);
    }
    Ok(Some(listed))
}

fn keep(shares: &mut Shares, is_kept: impl Fn(i128) -> bool) {
    shares.iter_mut().for_each(|share| *share = share.filter(|&share| is_kept(share)));
}

/// A share is lost only if no other group has a choice.
fn keep_unequal(shares: &mut [Shares], total: i128) {
    let varies = |shares: &Shares| shares.iter().flatten().any(|&share| share != 0);
    let varying = shares.iter().filter(|it| varies(it)).count();
    for shares in shares.iter_mut().filter(|it| usize::from(varies(it)) == varying) {
        keep(shares, |share| share != total);
    }
}

/// Keeps the shares that can make up the total. False if there are too many totals to list.
fn keep_equal(
    shares: &mut [Shares],
    total: i128,
    budget: &mut Budget,
) -> Result<bool, CompileError> {
    let mut layers = Vec::new();
    for shares in shares {
        keep(shares, |share| share <= total);
        let mut steps = Vec::from_iter(shares.iter().flatten().copied());
        budget.spend(16 * steps.len())?;
        steps.sort_unstable();
        steps.dedup();
        layers.push((shares, steps));
    }
    // The first layer needs no shifts, so it is the largest.
    layers.sort_by_key(|(_, steps)| std::cmp::Reverse(steps.len()));
    let shifts: usize = layers[1..].iter().map(|(_, steps)| steps.len()).sum();
    let unit = layers.iter().flat_map(|(_, steps)| steps).fold(total, |a, &b| gcd(a, b)).max(1);
    let bits = (total / unit) as u128 + 1;
    if bits > MOST_BITS / layers.len() as u128 || bits / 64 * shifts as u128 > MOST_WORK {
        return Ok(false);
    }
    let (place, words) = (|share: i128| (share / unit) as u64, bits as usize / 64 + 8);

    // The running totals from which the later layers can reach the end, for the last layer first.
    let mut completable = vec![BigUint::from(1u8) << place(total)];
    for (_, steps) in layers[1..].iter().rev() {
        let (after, mut before) = (&completable[completable.len() - 1], BigUint::default());
        for &step in steps {
            budget.spend(words)?;
            before |= after >> place(step);
        }
        completable.push(before);
    }
    let mut reached: Option<BigUint> = None;
    for ((shares, steps), wanted) in layers.into_iter().zip(completable.iter().rev()) {
        let (mut next, mut kept) = (BigUint::default(), Vec::new());
        for step in steps {
            match &reached {
                None if wanted.bit(place(step)) => next.set_bit(place(step), true),
                None => continue,
                Some(reached) => {
                    budget.spend(words)?;
                    let found = (reached << place(step)) & wanted;
                    if found.bits() == 0 {
                        continue;
                    }
                    next |= found;
                }
            }
            kept.push(step);
        }
        keep(shares, |share| kept.binary_search(&share).is_ok());
        reached = Some(next);
    }
    Ok(true)
}
