use std::cell::Cell;

use fastrand::Rng;

use super::{Beyond, Method, Part, Progress, Search, Walk, Whole};
use crate::base::Budget;
use crate::cp::relaxation::PseudoCosts;
use crate::cp::relaxation::program::{Column, Program};
use crate::cp::relaxation::tests::{any_row, grid, meets};
use crate::kernel::Kernel;
use crate::tests::{Draw, for_all};

const COLUMNS: usize = 6;

fn any_whole(draw: &mut Draw) -> Whole {
    let mut kernel = Kernel::default();
    let bounds = [(); COLUMNS].map(|()| draw.pick(&[(0, 1), (0, 1), (-1, 2), (0, 3), (1, 1)]));
    let program = Program {
        columns: bounds.map(|(lo, hi)| Column::Value(kernel.cx.new_var(lo, hi))).into(),
        rows: draw.many(1, 3, |draw| any_row(COLUMNS, draw)),
        costs: (0..COLUMNS).map(|_| draw.between(-9, 9)).collect(),
        constant: 5,
        ..Program::default()
    };
    Whole::new(program, kernel.cx.new_var(-999, 999), |_| false, &kernel.cx)
}

fn cost(whole: &Whole, point: &[i64]) -> Option<i64> {
    let cost = whole.constant + point.iter().zip(&whole.costs).map(|(a, b)| a * b).sum::<i64>();
    whole.rows.iter().all(|row| meets(row, point)).then_some(cost)
}

/// In slices so short that it often pauses.
fn optimum(whole: &Whole, bounds: &[(i64, i64)], method: Method) -> Option<i64> {
    let (budget, rng) = (&mut Budget::default(), &mut Rng::with_seed(0));
    let mut search = Search::new(Part::new(whole, bounds.to_vec(), budget).unwrap()?, method, rng);
    let (mut best, pseudo_costs) = (None, &mut PseudoCosts::new(COLUMNS));
    loop {
        let cutoff = best.map_or(i64::MAX, |best| best - 1);
        match search.run(cutoff, budget.work() + 300, (pseudo_costs, rng), budget).unwrap() {
            Progress::Solution(claimed, point) => {
                assert!(cost(whole, &point) == Some(claimed) && claimed <= cutoff);
                best = Some(claimed);
            }
            Progress::Finished => return best,
            Progress::Paused => {}
        }
    }
}

#[test]
fn each_method_finds_the_optimum_of_a_part() {
    let solved = Cell::new(0);
    for_all(1500, |draw| {
        let whole = any_whole(draw);
        let narrowed = |&(lo, hi): &(i64, i64)| if draw.one_in(6) { (hi, hi) } else { (lo, hi) };
        let bounds = Vec::from_iter(whole.bounds.iter().map(narrowed));
        let least = grid(&bounds).iter().filter_map(|point| cost(&whole, point)).min();
        for method in [Method::Dive(0.0), Method::Dive(0.5), Method::PseudoCosts, Method::Cuts] {
            assert_eq!(optimum(&whole, &bounds, method), least, "{method:?} {:?}", whole.rows);
        }
        solved.set(solved.get() + usize::from(least.is_some()));
    });
    assert!(solved.get() >= 300, "only {} had a solution", solved.get());
}

#[test]
fn a_draw_frees_as_many_as_were_asked_for_and_those_beyond() {
    for_all(300, |draw| {
        let (whole, rng) = (any_whole(draw), &mut Rng::with_seed(draw.below(99) as u64));
        let values = Vec::from_iter(whole.bounds.iter().map(|it| Some(draw.pick(&[it.0, it.1]))));
        let walk = draw.pick(&[Walk::Chains, Walk::Rows]);
        let mut fixed = |beyond| {
            let (bounds, _) = whole.around(&values, (walk, beyond, 2), None, rng);
            Vec::from_iter((0..COLUMNS).filter(|&at| bounds[at] != whole.bounds[at]))
        };
        let open = whole.bounds.iter().filter(|it| it.0 < it.1).count();
        assert!(
            (open.saturating_sub(2)..=open.min(COLUMNS - 2))
                .contains(&fixed(Beyond::Nothing).len())
        );
        assert!(fixed(Beyond::Amounts).iter().all(|&at| whole.is_binary(at)));
        assert!(fixed(Beyond::Unused).iter().all(|&at| values[at] > Some(whole.bounds[at].0)));
    });
}
