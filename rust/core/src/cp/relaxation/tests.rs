//! Each cut on its own, since a whole search hides a wrong one wherever it spares one optimum.

use std::cell::Cell;

use super::certificate::{Bounds, Certificate};
use super::point::Point;
use super::program::{Affine, Column, Leg, Program, Row, Usage, User};
use super::{cliques, covers, gomory, mixed_rounding, probing, zero_half};
use crate::cp::compile::{Settings, compile, kernel_var};
use crate::cp::constraints::circuit::rows::subtours;
use crate::cp::constraints::scheduling;
use crate::kernel::{Atom, Domains, Kernel, Reason, Var};
use crate::model::{Node, Relation};
use crate::tests::plans::Sketch;
use crate::tests::{Draw, brute_force, for_all};

/// Every point of so many 0/1 columns.
fn corners(columns: usize) -> impl Iterator<Item = Vec<i64>> {
    (0..1 << columns).map(move |bits| (0..columns).map(|at| bits >> at & 1).collect())
}

pub fn meets(row: &Row, point: &[i64]) -> bool {
    (row.lo..=row.hi).contains(&row.terms.iter().map(|&(at, weight)| weight * point[at]).sum())
}

pub fn any_row(columns: usize, draw: &mut Draw) -> Row {
    let terms = (0..columns).map(|at| (at, draw.pick(&[1, 1, -1]) * draw.between(1, 7))).collect();
    let lo = draw.between(-8, 8);
    Row { terms, lo, hi: lo + draw.between(0, 12) }
}

pub fn grid(bounds: &[(i64, i64)]) -> Vec<Vec<i64>> {
    bounds.iter().fold(vec![Vec::new()], |heads, &(lo, hi)| {
        heads.iter().flat_map(|head| (lo..=hi).map(move |it| [&head[..], &[it]].concat())).collect()
    })
}

fn any_point<'a>(bounds: &'a [(i64, i64)], draw: &mut Draw) -> Point<'a> {
    let shares = [0.0, 1.0, 0.5, 0.5, 0.1, 0.9];
    let value = |&(lo, hi): &(i64, i64)| lo as f64 + (hi - lo) as f64 * draw.pick(&shares);
    Point { values: bounds.iter().map(value).collect(), bounds }
}

/// Whatever is derived from so many rows keeps all their points, and often something is.
fn check_cuts(rows: usize, derive: impl Fn(&[Row], i64, &Point) -> Vec<Row>) {
    let found = Cell::new(0);
    for_all(2000, |draw| {
        let bounds =
            [(); 6].map(|()| draw.pick(&[(0, 1), (0, 1), (0, 1), (0, 1), (-1, 2), (1, 1)]));
        let point = any_point(&bounds, draw);
        // Rows that the point lies on give the most cuts.
        let near = |draw: &mut Draw| {
            let row = any_row(6, draw);
            let hi = row.sum(|at| point.values[at]).ceil() as i64;
            Row { lo: hi - draw.pick(&[0, 1, 9]), hi, ..row }
        };
        let rows = draw.many(rows, rows, near);
        let cuts = derive(&rows, draw.pick(&[1, -1]), &point);
        found.set(found.get() + cuts.len());
        for it in grid(&bounds).iter().filter(|it| rows.iter().all(|row| meets(row, it))) {
            assert!(cuts.iter().all(|cut| meets(cut, it)), "{cuts:?} {rows:?} {it:?} {bounds:?}");
        }
    });
    assert!(found.get() >= 20, "only {} cuts", found.get());
}

#[test]
fn a_lifted_cover_keeps_every_point_of_its_row() {
    check_cuts(1, |rows, sign, point| Vec::from_iter(covers::cover(&rows[0], sign, point, &mut 0)));
}

#[test]
fn a_row_in_another_measure_keeps_every_point() {
    check_cuts(1, |rows, sign, it| Vec::from_iter(covers::remeasured(&rows[0], sign, it.bounds)));
}

#[test]
fn mixed_integer_rounding_keeps_every_point_of_its_row() {
    check_cuts(1, |rows, sign, it| Vec::from_iter(mixed_rounding::cut(&rows[0], sign, it, &mut 0)));
}

#[test]
fn a_zero_half_cut_keeps_every_point_of_its_rows() {
    check_cuts(3, |rows, _, point| zero_half::cuts(rows.iter(), point, &mut 0));
}

#[test]
fn tightened_weights_allow_the_same_points() {
    for_all(1000, |draw| {
        let bounds = [(); 4].map(|()| draw.pick(&[(0, 1), (0, 1), (-1, 2), (2, 2)]));
        let stated = Row { lo: i64::MIN, ..any_row(4, draw) };
        let terms = stated.terms.iter().map(|&(at, weight)| (at, weight.into())).collect();
        if let Some(row) = Row::at_most(terms, stated.hi.into(), |at| bounds[at]) {
            assert!(
                grid(&bounds).iter().all(|it| meets(&row, it) == meets(&stated, it)),
                "{row:?}"
            );
        }
    });
}

#[test]
fn a_cut_on_a_resource_keeps_every_schedule() {
    let found = Cell::new(0);
    for_all(300, |draw| {
        let starts = [(); 4].map(|()| (draw.between(-1, 1), draw.between(1, 3)));
        let bounds = [starts, [(); 4].map(|()| (draw.pick(&[0, 1, 1]), 1))].concat();
        let column = |at: usize, constant| Affine { term: Some((at, 1)), constant };
        let user = |at: usize| {
            let (length, demand) = (draw.between(1, 3), draw.between(1, 2));
            let (start, end, present) = (column(at, 0), column(at, length), column(4 + at, 0));
            User { start, end, present, length, demand }
        };
        let usage = Usage { users: (0..4).map(user).collect(), capacity: draw.between(2, 3) };
        let mut cuts = Vec::new();
        scheduling::rows::cuts(&usage, &any_point(&bounds, draw), &mut cuts);
        found.set(found.get() + cuts.len());
        let fits = |it: &&Vec<i64>| {
            let load = |time: i64| {
                let runs = |&at: &usize| (it[at]..it[at] + usage.users[at].length).contains(&time);
                (0..4).filter(runs).map(|at| it[4 + at] * usage.users[at].demand).sum::<i64>()
            };
            it[..4].iter().all(|&start| load(start) <= usage.capacity)
        };
        let all = grid(&bounds);
        assert!(
            all.iter().filter(fits).all(|it| cuts.iter().all(|cut| meets(cut, it))),
            "{cuts:?}"
        );
    });
    assert!(found.get() >= 20, "only {} cuts", found.get());
}

#[test]
fn a_gomory_cut_keeps_every_point_of_its_rows() {
    for_all(3000, |draw| {
        let origin = draw.pick(&[0, 0, -2, 1 << 29]);
        let bounds = [(); 4].map(|()| (origin, origin + draw.between(0, 3)));
        let rows = [(); 2].map(|()| {
            let Row { terms, lo, hi } = any_row(4, draw);
            let shift = origin * terms.iter().map(|term| term.1).sum::<i64>();
            Row { terms, lo: lo + shift, hi: hi + shift }
        });
        let mut any_fraction = || draw.between(-40, 40) as f64 / draw.between(1, 14) as f64;
        let multiplied = rows.each_ref().map(|row| (row, any_fraction()));
        let values = [(); 4].map(|()| origin as f64 + draw.pick(&[0.0, 0.4, 1.0, 2.5, 3.0]));
        let Some(cut) = gomory::cut(&multiplied, &bounds, |at| values[at]) else { return };
        for digits in 0..256 {
            let point = [0, 1, 2, 3].map(|at| bounds[at].1.min(origin + (digits >> (2 * at) & 3)));
            let is_allowed = rows.iter().all(|row| meets(row, &point));
            assert!(!is_allowed || meets(&cut, &point), "{cut:?} {point:?} {multiplied:?}");
        }
    });
}

#[test]
fn a_gomory_cut_removes_its_vertex() {
    let row = Row { terms: vec![(0, 2), (1, 2)], lo: 0, hi: 7 };
    let vertex = [3.5, 0.0];
    let cut = gomory::cut(&[(&row, 0.5)], &[(0, 9); 2], |at| vertex[at]).unwrap();
    assert!(cut.excess(|at| vertex[at]) > 0.0 && meets(&cut, &[3, 0]) && !meets(&cut, &[2, 2]));
}

#[test]
fn a_subtour_cut_keeps_a_tour() {
    for_all(300, |draw| {
        // A column is its leg, or one less its leg, as for the lower of two successors.
        let flips = [(); 36].map(|()| draw.between(0, 1));
        let leg = |from: usize, to: usize| {
            let at = 6 * from + to;
            Leg { to, taken: Affine { term: Some((at, 1 - 2 * flips[at])), constant: flips[at] } }
        };
        let legs_from = |from| (0..6).filter(|&to| to != from).map(|to| leg(from, to)).collect();
        let legs: Vec<Vec<Leg>> = (0..6).map(legs_from).collect();
        let point = |order: &[i64], length: usize| {
            let mut point = flips;
            for cycle in order.chunks(length) {
                (0..length)
                    .for_each(|at| point[(6 * cycle[at] + cycle[(at + 1) % length]) as usize] ^= 1);
            }
            point
        };
        let (tour, loops) =
            (point(&draw.shuffled(6), 6), point(&draw.shuffled(6), draw.pick(&[2, 3])));
        let point = Point { values: loops.map(|it| it as f64).into(), bounds: &[(0, 1); 36] };
        let cuts = subtours(&legs, draw.below(6), &point);
        assert!(!cuts.is_empty());
        assert!(cuts.iter().all(|cut| meets(cut, &tour) && !meets(cut, &loops)), "{cuts:?}");
    });
}

#[test]
fn merged_cliques_allow_the_same_points() {
    for_all(500, |draw| {
        let stated = draw.many(3, 12, |draw| {
            let columns = draw.shuffled(6).into_iter().take(draw.pick(&[2, 2, 3]));
            let terms: Vec<_> =
                columns.map(|at| (at as usize, draw.pick(&[1, 1, 1, -1]))).collect();
            let least = terms.iter().map(|term| term.1.min(0)).sum::<i64>();
            Row { terms, lo: least + i64::from(draw.one_in(8)), hi: least + 1 }
        });
        let mut merged = stated.clone();
        cliques::merge(&mut merged, &[true; 6]);
        for point in corners(6) {
            let allows = |rows: &[Row]| rows.iter().all(|row| meets(row, &point));
            assert_eq!(allows(&merged), allows(&stated), "{point:?} {stated:?}");
        }
    });
}

#[test]
fn the_nogood_of_a_certificate_keeps_every_point() {
    for_all(2000, |draw| {
        let mut domains = Domains::default();
        let vars = [(); 5].map(|()| domains.new_var(0, 1));
        let (columns, rows) = (vars.map(Column::Value).into(), vec![any_row(5, draw)]);
        let program = Program { columns, rows, costs: vec![0; 5], ..Program::default() };
        let bounds = [(); 5].map(|()| draw.pick(&[(0, 0), (1, 1), (0, 1)]));
        let mut certificate = Certificate::default();
        certificate.combine(&program, &[(0, draw.pick(&[1.0, -1.0]))], false);
        let bounds = Bounds { here: &bounds, root: &[(0, 1); 5] };
        let Some(nogood) = certificate.nogood(&program, bounds) else { return };
        for point in corners(5).filter(|point| meets(&program.rows[0], point)) {
            let holds = |(&var, &value): (&Var, &i64)| {
                nogood.iter().all(|atom| atom.var() != var || atom.holds_for(value))
            };
            assert!(!vars.iter().zip(&point).all(holds), "{nogood:?} rules out {point:?}");
        }
    });
}

/// The solutions lack the kernel's first variable, which is a constant.
fn all_hold(atoms: &[Atom], solution: &[i64]) -> bool {
    let values = [&[0], solution].concat();
    atoms.iter().all(|atom| atom.holds_for(values[atom.var().index()]))
}

#[test]
fn the_reasons_of_a_certificate_imply_what_it_infers() {
    let (failures, narrowings) = (Cell::new(0), Cell::new(0));
    for_all(1500, |draw| {
        let (mut kernel, root) = (Kernel::default(), [(0, 2); 4]);
        let vars = root.map(|(lo, hi)| kernel.cx.new_var(lo, hi));
        let objective = kernel.cx.new_var(-99, 99).view();
        let program = Program {
            columns: vars.map(Column::Value).into(),
            rows: vec![any_row(4, draw)],
            costs: (0..4).map(|_| draw.between(-3, 3)).collect(),
            ..Program::default()
        };
        let mut solutions = grid(&root);
        solutions.retain(|point| meets(&program.rows[0], point));
        for point in &mut solutions {
            point.push(point.iter().zip(&program.costs).map(|(value, cost)| value * cost).sum());
        }
        kernel.cx.set_explaining(true);
        kernel.decide(objective.at_most(draw.between(-6, 6))).unwrap();
        for var in vars {
            if draw.one_in(2) {
                kernel.decide(draw.pick(&[var.view().at_least(1), var.view().at_most(1)])).unwrap();
            }
        }
        // Whole multipliers and halves leave no rounding to hide a reason that is one short.
        let (multiplier, has_costs) = (draw.pick(&[0.0, 1.0, -1.0, 0.5, -0.5]), !draw.one_in(3));
        let mut certificate = Certificate::default();
        certificate.combine(&program, &[(0, multiplier)], has_costs);
        let (here, first) = (vars.map(|var| kernel.cx.bounds(var)), kernel.cx.entry_count());
        let bounds = Bounds { here: &here, root: &root };
        let mut nogoods = Vec::new();
        if certificate.enforce(&program, bounds, objective, &mut kernel.cx).is_err() {
            let mut premises = Vec::new();
            kernel.explain_conflict(&mut premises);
            nogoods.push(premises);
            failures.set(failures.get() + 1);
        }
        for entry in first..kernel.cx.entry_count() {
            let (cause, mut premises) = (*kernel.cx.entry(entry), Vec::new());
            assert!(cause.reason != Reason::DECISION);
            kernel.explain(entry, cause.stated(), &mut premises);
            premises.push(!cause.stated());
            nogoods.push(premises);
            narrowings.set(narrowings.get() + 1);
        }
        for nogood in nogoods {
            let lost = solutions.iter().find(|it| all_hold(&nogood, it));
            assert_eq!(lost, None, "{nogood:?} {:?} {:?}", program.rows, program.costs);
        }
    });
    assert!(failures.get().min(narrowings.get()) >= 100, "only {failures:?} and {narrowings:?}");
}

#[test]
fn probing_keeps_every_solution() {
    // By their terms: bounds have two, and the others are cliques or rows.
    let found = [Cell::new(0), Cell::new(0)];
    for_all(600, |draw| {
        let mut sketch = Sketch::default();
        let stated = [(0, 1), (0, 1), (0, 1), (0, 1), (0, 1), (-1, 2), (0, 3)];
        let items = stated.map(|(lo, hi)| sketch.between(lo, hi));
        let rows = draw.many(1, 2, |draw| {
            let mut row = any_row(7, draw);
            row.terms.retain(|_| !draw.one_in(3));
            Row { hi: row.hi + 6, ..row }
        });
        for row in &rows {
            let sum = sketch.sum(row.terms.iter().map(|&(at, weight)| (weight, items[at])), 0);
            sketch.limit(sum, Relation::Ge, row.lo);
            sketch.limit(sum, Relation::Le, row.hi);
        }
        for _ in 0..draw.between(2, 7) {
            let clause = [5, 7].map(|among| {
                let relation = draw.pick(&[Relation::Le, Relation::Le, Relation::Gt]);
                sketch.compare(items[draw.below(among)], relation, 0)
            });
            sketch.require(Node::Any(clause.into()));
        }
        let (solutions, mut kernel) = (brute_force(&sketch.model), Kernel::default());
        let is_compiled = compile(&sketch.model, &[], Settings::default(), &mut kernel).is_ok();
        if !is_compiled || kernel.propagate().is_err() {
            return;
        }
        let vars = Vec::from_iter((0..7).map(kernel_var));
        let columns = vars.iter().copied().map(Column::Value).collect();
        let program = Program { columns, rows, costs: vec![0; 7], ..Program::default() };
        let bounds = Vec::from_iter(vars.iter().map(|&var| kernel.cx.bounds(var)));
        let Ok(cuts) = probing::cuts(&program, &any_point(&bounds, draw), u64::MAX, &mut kernel)
        else {
            return assert!(solutions.is_empty(), "{:?}", sketch.model);
        };
        for solution in &solutions {
            let is_left = vars.iter().zip(solution).all(|(&var, &it)| kernel.cx.has(var, it));
            let is_kept = is_left && cuts.iter().all(|cut| meets(cut, solution));
            assert!(is_kept, "{solution:?} {cuts:?} {:?}", sketch.model);
        }
        for count in cuts.iter().map(|cut| &found[usize::from(cut.terms.len() > 2)]) {
            count.set(count.get() + 1);
        }
    });
    assert!(found.iter().all(|count| count.get() >= 50), "only {found:?} cuts");
}
