//! Two levels between arc and path consistency that remove only values, on binary constraints.
//!
//! Restricted path consistency (Berlandier, 1995): a value has a support in each neighbour, and
//! if only one, that pair extends to every third variable. Path inverse consistency (Freuder and
//! Elfe, 1996): a value extends to every two other variables.
//!
//! Once the arcs are consistent, only triangles of the constraint graph can fail either test. With
//! t triangles, a pass takes O(ed² + td²) checks for the first and O(ed² + td³) for the second.

use std::collections::BTreeMap;

use super::outcome::Outcome;
use super::sieve::Label;
use super::{Cost, Sieve};

/// By variable and neighbour, the constraints between them.
struct Graph(Vec<BTreeMap<usize, Vec<usize>>>);

/// A variable next to both ends of an edge, and its constraints with each.
type Apex<'a> = (usize, [&'a [usize]; 2]);

impl Graph {
    /// `steps` is the cost of a triangle, from the sizes of an edge's ends and of the apex.
    fn new(sieve: &mut Sieve, steps: fn([f64; 3]) -> f64) -> Outcome<Self> {
        let mut graph = Self(vec![BTreeMap::new(); sieve.vars().len()]);
        for constraint in 0..sieve.network.constraint_count() {
            sieve.budget.spend(32)?;
            let scope = sieve.network.scope(constraint);
            for side in 0..2 {
                graph.0[scope[side]].entry(scope[1 - side]).or_default().push(constraint);
            }
        }
        let mut cost = Cost { steps: 2.0 * sieve.pair_count(), ..Cost::default() };
        for x in sieve.vars() {
            for &y in graph.0[x].keys() {
                for (z, _) in graph.apexes(x, y, sieve)? {
                    cost.steps += steps([x, y, z].map(|var| sieve.size(var) as f64));
                }
                cost.require_affordable()?;
            }
        }
        Ok(graph)
    }

    fn apexes(&self, x: usize, y: usize, sieve: &mut Sieve) -> Outcome<Vec<Apex<'_>>> {
        let [of_x, of_y] = [&self.0[x], &self.0[y]];
        let fewer = if of_x.len() < of_y.len() { of_x } else { of_y };
        sieve.budget.spend(8 * fewer.len())?;
        let apex = |z: &usize| Some((*z, [&of_x.get(z)?[..], &of_y.get(z)?[..]]));
        Ok(fewer.keys().filter_map(apex).collect())
    }
}

/// Whether some value of the apex goes with both of a pair.
fn extends([a, b]: [Label; 2], (z, [with_a, with_b]): Apex, sieve: &mut Sieve) -> Outcome<bool> {
    let fits = |sieve: &mut Sieve, c| {
        Ok(sieve.allow_pair(with_a, [a, (z, c)])? && sieve.allow_pair(with_b, [b, (z, c)])?)
    };
    Ok(sieve.find((z, 0), fits)?.is_some())
}

pub fn enforce_restricted_path(sieve: &mut Sieve) -> Outcome {
    let graph = Graph::new(sieve, |[x, _, z]| x * z)?;
    sieve.revise_variables(|sieve, x| {
        for (&y, constraints) in &graph.0[x] {
            let apexes = graph.apexes(x, y, sieve)?;
            sieve.retain(x, |sieve, a| {
                let supports =
                    |sieve: &mut Sieve, b| sieve.allow_pair(constraints, [(x, a), (y, b)]);
                let Some(b) = sieve.find((y, 0), supports)? else { return Ok(false) };
                if !apexes.is_empty() && sieve.find((y, b + 1), supports)?.is_none() {
                    for &apex in &apexes {
                        if !extends([(x, a), (y, b)], apex, sieve)? {
                            return Ok(false);
                        }
                    }
                }
                Ok(true)
            })?;
        }
        Ok(())
    })
}

pub fn enforce_path_inverse(sieve: &mut Sieve) -> Outcome {
    let graph = Graph::new(sieve, |[x, y, z]| x * y * z / 2.0)?;
    sieve.revise_variables(|sieve, x| {
        for (&y, constraints) in &graph.0[x] {
            let apexes = graph.apexes(x, y, sieve)?;
            // An edge in no triangle needs a plain support, and each triangle is tested once.
            let plain = apexes.is_empty().then_some(None);
            for apex in apexes.into_iter().filter(|&(z, _)| z > y).map(Some).chain(plain) {
                sieve.retain(x, |sieve, a| {
                    let supports = |sieve: &mut Sieve, b| {
                        let pair = [(x, a), (y, b)];
                        Ok(sieve.allow_pair(constraints, pair)?
                            && apex.map_or(Ok(true), |apex| extends(pair, apex, sieve))?)
                    };
                    Ok(sieve.find((y, 0), supports)?.is_some())
                })?;
            }
        }
        Ok(())
    })
}
