//! The parts on their own, since a whole search would show their faults only as weak bounds.

use super::elimination::Entries;
use super::factors::Factors;
use super::gradient::Gradient;
use super::simplex::{Simplex, Verdict};
use crate::base::Budget;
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

/// `benches/linear_programs.py` writes the file, and says how to read it.
#[test]
fn the_simplex_agrees_with_highs_as_bounds_change() {
    let (mut simplex, mut verdicts) = (Simplex::new(Vec::new()), [0; 2]);
    for (number, line) in (1..).zip(include_str!("optima.txt").lines()) {
        let mut words = line.split(' ');
        let kind = words.next().unwrap();
        let numbers = Vec::from_iter(words.map(|word| word.parse::<f64>().unwrap()));
        match (kind, &numbers[..]) {
            ("costs", _) => simplex = Simplex::new(numbers),
            ("bounds", _) => {
                let pairs = numbers.chunks(2).enumerate();
                pairs.for_each(|(column, it)| simplex.set_bounds(column, it[0], it[1]));
            }
            ("row", [lo, hi, terms @ ..]) => {
                simplex.add_row(
                    terms.chunks(2).map(|it| (it[0] as u32, it[1])).collect(),
                    *lo,
                    *hi,
                );
            }
            (_, optimum) => {
                let verdict = simplex.solve(f64::INFINITY, 1 << 30, &mut Budget::default());
                let expected = [Verdict::Infeasible, Verdict::Optimal][optimum.len()];
                assert_eq!(verdict, Ok(expected), "line {number}");
                let found = simplex.objective();
                assert!(
                    optimum.iter().all(|it| (it - found).abs() < 1e-4),
                    "{found}, line {number}"
                );
                verdicts[optimum.len()] += 1;
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 20), "{verdicts:?}");
}

/// As in a subtour's cut, where a successor with two values has one column for both its legs.
#[test]
fn a_column_may_occur_twice_in_a_row() {
    for_all(100, |draw| {
        let costs = draw.many(8, 8, |draw| draw.between(1, 9) as f64);
        let term = |draw: &mut Draw| (draw.below(8) as u32, draw.pick(&[1.0, 1.0, 2.0, -1.0]));
        let rows = draw.many(3, 8, |draw| draw.many(4, 9, term));
        let outcomes = [false, true].map(|is_merged| {
            let mut simplex = Simplex::new(costs.clone());
            (0..8).for_each(|column| simplex.set_bounds(column, 0.0, 3.0));
            let solve = |terms: &Entries| {
                let merged = (0..).zip(spread(8, terms)).filter(|it| it.1 != 0.0).collect();
                simplex.add_row(if is_merged { merged } else { terms.clone() }, 2.0, 40.0);
                let verdict = simplex.solve(f64::INFINITY, 1 << 30, &mut Budget::default());
                (verdict == Ok(Verdict::Optimal)).then(|| simplex.objective())
            };
            Vec::from_iter(rows.iter().map_while(solve))
        });
        assert_eq!(outcomes[0].len(), outcomes[1].len());
        assert!(outcomes[0].iter().zip(&outcomes[1]).all(|(a, b)| (a - b).abs() < 1e-6));
    });
}

#[test]
fn the_gradient_method_comes_close_to_the_simplex() {
    for_all(40, |draw| {
        let (costs, budget) =
            ([(); 12].map(|()| draw.between(1, 9) as f64), &mut Budget::default());
        let row = |draw: &mut Draw| {
            let columns = draw.shuffled(12).into_iter().take(4);
            (
                Entries::from_iter(columns.map(|at| (at as u32, draw.between(1, 5) as f64))),
                3.0,
                60.0,
            )
        };
        let (rows, mut simplex) = (draw.many(4, 14, row), Simplex::new(costs.into()));
        (0..12).for_each(|column| simplex.set_bounds(column, -1.0, 2.0));
        rows.iter().for_each(|(terms, lo, hi)| simplex.add_row(terms.clone(), *lo, *hi));
        assert_eq!(simplex.solve(f64::INFINITY, u64::MAX, budget), Ok(Verdict::Optimal));

        let mut gradient = Gradient::new(&costs, &[(-1.0, 2.0); 12], rows.iter().cloned());
        (0..18).for_each(|_| assert_eq!(gradient.advance(u64::MAX, budget), Ok(true)));
        let (mut reduced, mut bound) = (costs, 0.0);
        for ((terms, lo, hi), multiplier) in rows.iter().zip(gradient.duals()) {
            terms.iter().for_each(|&(at, weight)| reduced[at as usize] -= multiplier * weight);
            bound += (multiplier * lo).min(multiplier * hi);
        }
        bound += reduced.iter().map(|cost| (-cost).min(2.0 * cost)).sum::<f64>();
        assert!((-1e-6..0.05).contains(&(simplex.objective() - bound)), "{bound} {rows:?}");
    });
}
