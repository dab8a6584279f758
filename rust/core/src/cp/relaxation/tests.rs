//! The parts on their own, since a whole search hides their faults: the factors' as weak bounds,
//! and a wrong cut's wherever it spares one optimum.

use super::certificate::Certificate;
use super::program::{Column, Leg, Program, Row};
use super::{cliques, cuts, gomory};
use crate::cp::constraints::circuit::rows::subtours;
use crate::kernel::{Domains, Var};
use crate::lp::elimination::Entries;
use crate::lp::factors::Factors;
use crate::tests::{Draw, for_all};

fn any_column(size: usize, draw: &mut Draw) -> Entries {
    let entries = (0..size as u32).map(|row| (row, draw.pick(&[0.0, 0.0, 0.0, 1.0, -1.0, 0.5])));
    entries.filter(|entry| entry.1 != 0.0).collect()
}

fn spread(size: usize, entries: &Entries) -> Vec<f64> {
    let mut vector = vec![0.0; size];
    entries.iter().for_each(|&(row, value)| vector[row as usize] += value);
    vector
}

fn dot(entries: &Entries, vector: &[f64]) -> f64 {
    entries.iter().map(|&(row, value)| value * vector[row as usize]).sum()
}

#[test]
fn factors_solve_both_ways_as_columns_change() {
    for_all(500, |draw| {
        let size = 1 + draw.below(12);
        let has_slack: Vec<bool> = (0..size).map(|_| draw.one_in(4)).collect();
        let open = has_slack.iter().filter(|&&has| !has).count();
        let columns: Vec<Entries> = (0..open).map(|_| any_column(size, draw)).collect();
        let mut factors = Factors::default();
        let places = factors.renew(&has_slack, &columns.iter().collect::<Vec<_>>());
        let mut basis: Vec<Entries> = (0..size as u32).map(|row| vec![(row, -1.0)]).collect();
        for (column, place) in columns.into_iter().zip(places) {
            place.into_iter().for_each(|row| basis[row as usize] = column.clone());
        }
        let (mut ray, mut solution) = (Entries::new(), Entries::new());
        for _ in 0..20 {
            let (row, column) = (draw.below(size), any_column(size, draw));
            factors.solve_transposed(&mut spread(size, &vec![(row as u32, 1.0)]), &mut ray);
            for (at, basic) in basis.iter().enumerate() {
                assert!((dot(basic, &spread(size, &ray)) - f64::from(at == row)).abs() < 1e-7);
            }
            factors.solve(&mut spread(size, &column), true, &mut solution);
            let parts = solution.iter().flat_map(|&(at, times)| {
                basis[at as usize].iter().map(move |&(row, value)| (row, -times * value))
            });
            let residual = spread(size, &parts.chain(column.iter().copied()).collect());
            assert!(residual.iter().all(|value| value.abs() < 1e-7));
            let pivot = spread(size, &solution)[row];
            if pivot.abs() > 0.1 {
                factors.replace(row as u32, pivot);
                basis[row] = column;
            }
        }
    });
}

/// Every point of so many 0/1 columns.
fn corners(columns: usize) -> impl Iterator<Item = Vec<i64>> {
    (0..1 << columns).map(move |bits| (0..columns).map(|at| bits >> at & 1).collect())
}

fn meets(row: &Row, point: &[i64]) -> bool {
    (row.lo..=row.hi).contains(&row.terms.iter().map(|&(at, weight)| weight * point[at]).sum())
}

fn any_row(columns: usize, draw: &mut Draw) -> Row {
    let terms = (0..columns).map(|at| (at, draw.pick(&[1, 1, -1]) * draw.between(1, 7))).collect();
    let lo = draw.between(-8, 8);
    Row { terms, lo, hi: lo + draw.between(0, 12) }
}

#[test]
fn a_cover_keeps_every_point_of_its_row() {
    for_all(2000, |draw| {
        let (row, sign) = (any_row(6, draw), draw.pick(&[1, -1]));
        let values = [(); 6].map(|()| draw.pick(&[0.0, 1.0, 0.1, 0.5, 0.9]));
        if let Some(cut) = cuts::cover(&row, sign, &[(0, 1); 6], |at| values[at]) {
            assert!(corners(6).all(|it| !meets(&row, &it) || meets(&cut, &it)), "{cut:?} {row:?}");
        }
    });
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
            Leg { to, term: Some((at, 1 - 2 * flips[at])), constant: flips[at] }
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
        let cuts = subtours(&legs, draw.below(6), |at| loops[at] as f64);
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
        let Some(nogood) = certificate.nogood(&program, &bounds, &[(0, 1); 5]) else { return };
        for point in corners(5).filter(|point| meets(&program.rows[0], point)) {
            let holds = |(&var, &value): (&Var, &i64)| {
                nogood.iter().all(|atom| atom.var() != var || atom.holds_for(value))
            };
            assert!(!vars.iter().zip(&point).all(holds), "{nogood:?} rules out {point:?}");
        }
    });
}
