//! Cuts from what the kernel infers once a fractional 0/1 column is given a value (Savelsbergh,
//! 1994): a bound that the value implies, a row that it leaves slack, and cliques of values that
//! exclude each other. A value that fails is ruled out. Only at the root.

use super::point::{Cut, Point};
use super::program::{Affine, Program, Row};
use super::pseudo_costs::INTEGRAL;
use crate::base::Grouped;
use crate::kernel::{Halt, Kernel, Origin};

/// A value that implies more bounds keeps only its deepest cuts.
const MOST_CUTS_PER_VALUE: usize = 64;

/// A column, and the value that it is given.
type Literal = (usize, i64);

/// What is 1 where the literal holds, and otherwise 0.
fn truth((column, value): Literal) -> Affine {
    Affine { term: Some((column, 2 * value - 1)), constant: 1 - value }
}

struct Prober<'a> {
    program: &'a Program,
    point: &'a Point<'a>,
    /// By variable, its columns; and by column, its rows and weights.
    columns: Grouped<usize>,
    rows: Grouped<(usize, i64)>,
    /// For the upper and the lower side of each row: how far its columns can take it beyond its
    /// limit, how far they do at the point, and how much less they can under the present value.
    reach: Vec<[i64; 2]>,
    excess: Vec<[f64; 2]>,
    lost: Vec<[i64; 2]>,
}

/// Goes on until that count of work, with the columns nearest to a half first.
pub fn cuts(
    program: &Program,
    point: &Point,
    until: u64,
    kernel: &mut Kernel,
) -> Result<Vec<Row>, Halt> {
    let off_half = |at: &usize| (point.values[*at] - 0.5).abs();
    let is_fractional = |at: &usize| point.bounds[*at] == (0, 1) && off_half(at) < 0.5 - INTEGRAL;
    let mut fractional = Vec::from_iter((0..point.values.len()).filter(is_fractional));
    fractional.sort_by(|a, b| {
        let is_free = |at: &usize| program.costs[*at] == 0;
        is_free(a).cmp(&is_free(b)).then(off_half(a).total_cmp(&off_half(b)))
    });
    if fractional.is_empty() {
        return Ok(Vec::new());
    }
    let mut prober = Prober::new(program, point, kernel.cx.var_count());
    kernel.cx.budget.spend(4 * prober.rows.items().len() + kernel.cx.var_count())?;
    let (mut found, mut rivals) = (Vec::new(), Vec::new());
    for literal in fractional.into_iter().flat_map(|at| [(at, 0), (at, 1)]) {
        let column = program.columns[literal.0];
        let atom = if literal.1 == 1 { column.at_least(1) } else { column.at_most(0) };
        if kernel.cx.budget.work() > until {
            break;
        } else if !kernel.cx.is_open(atom) {
            continue;
        }
        let outcome = kernel.decide(atom).map_err(Halt::from).and_then(|()| kernel.propagate());
        let narrowed = if outcome.is_ok() { prober.narrowed(kernel) } else { Vec::new() };
        kernel.backtrack(0);
        if outcome == Err(Halt::Conflict) {
            kernel.add_nogood([atom], Origin::NONE);
            kernel.propagate()?;
            continue;
        }
        outcome?;
        let work = prober.add_cuts(literal, &narrowed, &mut found);
        kernel.cx.budget.spend(work)?;
        let fixed = narrowed.iter().filter(|it| it.0 != literal.0 && is_fractional(&it.0));
        rivals.push((literal, Vec::from_iter(fixed.map(|&(at, (lo, _))| (at, 1 - lo)))));
    }
    found.extend(cliques(rivals, point, kernel));
    Ok(found)
}

impl<'a> Prober<'a> {
    fn new(program: &'a Program, point: &'a Point<'a>, var_count: usize) -> Self {
        let by_variable = program.columns.iter().zip(0..).map(|(it, at)| (it.var().index(), at));
        let entries = program.rows.iter().enumerate().flat_map(|(number, row)| {
            row.terms.iter().map(move |&(at, weight)| (at, (number, weight)))
        });
        let reach = |row: &Row| {
            let (least, most) = row.range(|at| point.bounds[at]);
            [most - row.hi, row.lo - least]
        };
        let excess = |row: &Row| {
            let sum = row.sum(|at| point.values[at]);
            [sum - row.hi as f64, row.lo as f64 - sum]
        };
        Self {
            program,
            point,
            columns: Grouped::new(var_count, by_variable),
            rows: Grouped::new(program.columns.len(), entries),
            reach: program.rows.iter().map(reach).collect(),
            excess: program.rows.iter().map(excess).collect(),
            lost: vec![[0; 2]; program.rows.len()],
        }
    }

    /// The columns whose bounds have moved, in order.
    fn narrowed(&self, kernel: &mut Kernel) -> Vec<(usize, (i64, i64))> {
        let mut vars = Vec::from_iter(kernel.cx.changed_since(0));
        vars.sort_unstable();
        vars.dedup();
        let mut columns = Vec::from_iter(vars.iter().flat_map(|var| self.columns.get(var.index())));
        columns.sort_unstable();
        kernel.cx.budget.charge(4 * (vars.len() + columns.len()));
        let bounded =
            columns.into_iter().map(|&at| (at, self.program.columns[at].bounds(&kernel.cx)));
        bounded.filter(|&(at, bounds)| bounds != self.point.bounds[at]).collect()
    }

    /// Gives the work.
    fn add_cuts(
        &mut self,
        literal: Literal,
        narrowed: &[(usize, (i64, i64))],
        found: &mut Vec<Row>,
    ) -> usize {
        let (share, mut touched, mut cuts) =
            (self.point.value_of(truth(literal)), Vec::new(), Vec::new());
        for &(at, (lo, hi)) in narrowed {
            let (least, most) = self.point.bounds[at];
            for (sign, old, gain) in [(1, most, most - hi), (-1, least, lo - least)] {
                let excess =
                    sign as f64 * (self.point.values[at] - old as f64) + gain as f64 * share;
                if at != literal.0 && excess > INTEGRAL {
                    let mut cut =
                        Cut { terms: vec![(at, sign.into())], constant: (-sign * old).into() };
                    cut.add(gain.into(), truth(literal));
                    cuts.push(cut);
                }
            }
            for &(row, weight) in self.rows.get(at) {
                let [up, down] = [most - hi, lo - least].map(|gain| weight.abs() * gain);
                let lost = &mut self.lost[row];
                lost[0] += if weight > 0 { up } else { down };
                lost[1] += if weight > 0 { down } else { up };
                touched.push(row);
            }
        }
        for &row in &touched {
            for (side, lost) in std::mem::take(&mut self.lost[row]).into_iter().enumerate() {
                let slack = lost - self.reach[row][side];
                let is_binding = self.reach[row][side] > 0;
                if is_binding
                    && slack > 0
                    && self.excess[row][side] + slack as f64 * share > INTEGRAL
                {
                    let mut cut = Cut::of(&self.program.rows[row], [1, -1][side]);
                    cut.add(slack.into(), truth(literal));
                    cuts.push(cut);
                }
            }
        }
        let work =
            2 * touched.len() + cuts.iter().map(|cut| 32 + 8 * cut.terms.len()).sum::<usize>();
        let mut rows =
            Vec::from_iter(cuts.into_iter().filter_map(|cut| cut.if_violated(self.point)));
        if rows.len() > MOST_CUTS_PER_VALUE {
            rows.sort_by_cached_key(|row| !self.point.depth(row).to_bits());
        }
        found.extend(rows.into_iter().take(MOST_CUTS_PER_VALUE));
        work
    }
}

/// From each literal, a clique that grows by the one that the point takes most of. Each comes with
/// those that it excludes, in order.
fn cliques(
    mut rivals: Vec<(Literal, Vec<Literal>)>,
    point: &Point,
    kernel: &mut Kernel,
) -> Vec<Row> {
    rivals.sort_unstable();
    let excludes = |a: Literal, b: Literal| {
        rivals
            .binary_search_by_key(&a, |it| it.0)
            .is_ok_and(|at| rivals[at].1.binary_search(&b).is_ok())
    };
    let share = |literal: &Literal| point.value_of(truth(*literal));
    let grow = |(first, others): &(Literal, Vec<Literal>)| {
        let (mut clique, mut others) = (vec![*first], others.clone());
        others.sort_by(|a, b| share(b).total_cmp(&share(a)));
        for &other in &others {
            if clique.iter().all(|&it| excludes(it, other) || excludes(other, it)) {
                clique.push(other);
            }
        }
        kernel.cx.budget.charge(8 * others.len() * clique.len().min(4));
        let mut cut = Cut::new(-1);
        clique.iter().for_each(|&literal| cut.add(1, truth(literal)));
        cut.if_violated(point).filter(|_| clique.len() > 2)
    };
    rivals.iter().filter_map(grow).collect()
}
