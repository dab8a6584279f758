//! Conflict analysis on nogoods alone, where whatever is learnt must fail again by propagation.

use super::analysis::Analysis;
use crate::cp::branching::activity::Activity;
use crate::cp::constraints::linear::{Difference, Differences};
use crate::kernel::{Atom, Kernel, Origin, Reason, Var};
use crate::tests::{Draw, for_all};

/// Analyses the conflict that the kernel has met, checks the nogood and returns to the root.
fn check_nogood(kernel: &mut Kernel, analysis: &mut Analysis) {
    let level = analysis.begin(0, kernel);
    analysis.find_nogood(level, kernel, &mut Activity::new(kernel.cx.var_count(), &[])).unwrap();
    kernel.backtrack(0);
    kernel.decide(Atom::TRUE).unwrap();
    let fails = analysis.nogood.iter().any(|&atom| kernel.cx.post(atom, Reason::DECISION).is_err());
    assert!(fails || kernel.propagate().is_err(), "{:?} does not follow", analysis.nogood);
    kernel.backtrack(0);
}

fn any_atom(vars: &[Var], draw: &mut Draw) -> Atom {
    let (view, value) = (draw.pick(vars).view(), draw.between(1, 6));
    draw.pick(&[
        view.at_least(value),
        view.at_most(value),
        view.equal(value),
        view.not_equal(value),
    ])
}

#[test]
fn what_is_learnt_follows_from_the_nogoods() {
    for_all(400, |draw| {
        draw.lengthen(8000);
        let (mut kernel, mut analysis) = (Kernel::default(), Analysis::default());
        let vars = [(); 10].map(|()| kernel.cx.new_var(0, 7));
        for _ in 0..90 {
            kernel.add_nogood(draw.many(2, 4, |draw| any_atom(&vars, draw)), Origin::NONE);
        }
        kernel.cx.set_explaining(true);
        for _ in 0..1500 {
            if kernel.propagate().is_err() {
                if kernel.cx.level() == 0 {
                    return;
                }
                check_nogood(&mut kernel, &mut analysis);
            } else if vars.iter().all(|&var| kernel.cx.is_fixed(var)) {
                kernel.backtrack(0);
            }
            let atom = any_atom(&vars, draw);
            if kernel.cx.is_open(atom) {
                kernel.decide(atom).unwrap();
            }
        }
    });
}

#[test]
fn an_atom_whose_reasons_go_back_too_far_to_follow_is_kept() {
    let (mut kernel, mut analysis) = (Kernel::default(), Analysis::default());
    let [last, clash, chain @ ..] = [(); 100].map(|()| kernel.cx.new_var(0, 1).view().at_least(1));
    chain.windows(2).for_each(|pair| kernel.add_nogood([pair[0], !pair[1]], Origin::NONE));
    kernel.add_nogood([chain[97], last, clash], Origin::NONE);
    kernel.add_nogood([chain[97], last, !clash], Origin::NONE);
    kernel.cx.set_explaining(true);
    for atom in [chain[0], last] {
        kernel.propagate().unwrap();
        kernel.decide(atom).unwrap();
    }
    assert!(kernel.propagate().is_err());
    check_nogood(&mut kernel, &mut analysis);
    assert_eq!(analysis.nogood, [last, chain[97]]);
}

#[test]
fn a_weak_bound_that_follows_does_not_vouch_for_a_strong_one() {
    let (mut kernel, mut analysis) = (Kernel::default(), Analysis::default());
    let [x, y] = [(); 2].map(|()| kernel.cx.new_var(0, 9).view());
    let [weak, strong, last, clash] = [(); 4].map(|()| kernel.cx.new_var(0, 1).view().at_least(1));
    let (condition, origin) = (Atom::TRUE, Origin::NONE);
    let edge = Difference { condition, from: x.signed, gap: 0, to: y.signed, origin };
    kernel.add_propagator(Differences::new(&[edge], kernel.cx.var_count()), origin);
    kernel.add_nogood([y.at_least(2), !weak], origin);
    kernel.add_nogood([y.at_least(5), !strong], origin);
    for side in [clash, !clash] {
        kernel.add_nogood([x.at_least(2), weak, strong, last, side], origin);
    }
    kernel.cx.set_explaining(true);
    for atom in [x.at_least(5), last] {
        kernel.propagate().unwrap();
        kernel.decide(atom).unwrap();
    }
    assert!(kernel.propagate().is_err());
    check_nogood(&mut kernel, &mut analysis);
    assert_eq!(analysis.nogood, [last, strong, x.at_least(2)]);
}
