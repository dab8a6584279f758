//! Where moves begin, and which values they try.

use rustc_hash::FxHashMap;

use crate::local::invariants::reading::Source;

use super::rows::Rows;
use crate::local::walker::Walker;
use crate::structure::Shapes;
use crate::tune;

/// The values of a domain up to this size are listed.
const MOST_LISTED: u64 = 1 << 10;

pub struct Mover {
    pub walker: Walker,
    pub shapes: Shapes,
    /// Those with more than one value.
    pub movable: Vec<Source>,
    /// By decision, where its values lie in `listed`.
    places: Vec<(u32, u32)>,
    listed: Vec<i64>,
    pub is_leaning: bool,
    pub rows: Rows,
    /// How much worse than the best a move may look, and still be tried.
    pub temperature: f64,
}

impl Mover {
    pub fn new(walker: Walker, shapes: Shapes) -> Self {
        let network = &walker.network;
        let domains = &network.domains[..network.variables.end as usize];
        let movable: Vec<Source> =
            network.variables.clone().filter(|&it| domains[it as usize].len() > 1).collect();
        let (mut listed, mut known) = (Vec::new(), FxHashMap::default());
        let places = domains.iter().map(|domain| match domain.len() {
            len @ ..=MOST_LISTED => *known.entry(domain).or_insert_with(|| {
                listed.extend(domain.values());
                (listed.len() as u32 - len as u32, len as u32)
            }),
            _ => (0, 0),
        });
        Self {
            places: places.collect(),
            listed,
            movable,
            is_leaning: false,
            rows: Rows::default(),
            temperature: 0.0,
            walker,
            shapes,
        }
    }

    /// From now on it tries each value less often, the more its cost exceeds the decision's least.
    /// Those that it tries much, beyond each decision's best, are about `breadth` times the decisions' number.
    pub fn lean<'a>(&mut self, costs: impl Fn(Source) -> &'a [f64], breadth: f64) -> f64 {
        let network = &mut self.walker.network;
        let mut all: Vec<f64> = self
            .movable
            .iter()
            .flat_map(|&it| costs(it))
            .copied()
            .filter(|it| it.is_finite())
            .collect();
        let (count, spare) = (self.movable.len(), all.len() - self.movable.len());
        network.work += 8 * all.len();
        let place = count
            + ((breadth * count as f64).min(tune!("CSH", 0.15) * spare as f64) as usize)
                .min(spare - 1);
        let unit = all.select_nth_unstable_by(place, f64::total_cmp).1.max(1e-9);
        let (mut listed, mut movable) = (Vec::new(), Vec::new());
        network.is_held = vec![false; self.places.len()];
        for &variable in &self.movable {
            let (start, first) = (listed.len(), network.spans[variable as usize].0);
            for (value, cost) in (first..).zip(costs(variable)) {
                listed.extend(std::iter::repeat_n(
                    value,
                    (8.0 * libm::exp(-cost / unit) + self.walker.rng.f64() * 0.7) as usize,
                ));
            }
            let len = listed.len() - start;
            network.set(
                variable,
                (first..).zip(costs(variable)).find(|it| *it.1 == 0.0).map_or(first, |it| it.0),
            );
            network.change();
            network.commit();
            self.places[variable as usize] = (start as u32, len as u32);
            network.is_held[variable as usize] = len == 8;
            movable.extend(std::iter::repeat_n(variable, (len - 8).min(16)));
        }
        (self.listed, self.movable, self.is_leaning) = (listed, movable, true);
        unit
    }

    pub fn replace_row(&mut self) -> bool {
        let variable = self.draw_variable();
        self.rows.replace(
            variable,
            self.temperature,
            &mut self.walker.network,
            &mut self.walker.rng,
        )
    }

    /// A number below this, which must be below 2³².
    #[inline]
    pub fn below(&mut self, end: usize) -> usize {
        ((u64::from(self.walker.rng.u32(..)) * end as u64) >> 32) as usize
    }

    #[inline]
    pub fn value(&self, variable: Source) -> i64 {
        self.walker.network.values[variable as usize]
    }

    /// A decision of a broken constraint or a costly term, or any.
    #[inline]
    pub fn draw_variable(&mut self) -> Source {
        let (roll, Walker { network, rng, .. }) = (self.below(100) as f64, &mut self.walker);
        if roll < if network.violation > 0 { tune!("FB", 15.0) } else { tune!("FC", 0.0) } {
            let suspect = network.draw_suspect(rng);
            if network.is_held.get(suspect as usize) != Some(&true) {
                return suspect;
            }
        }
        let at = self.below(self.movable.len());
        self.movable[at]
    }

    /// It differs from the present one, unless that is the only one.
    #[inline]
    pub fn draw_value(&mut self, variable: Source) -> i64 {
        let ((start, len), own) = (self.places[variable as usize], self.value(variable));
        if len == 0 {
            return self.walker.sample(variable, 1);
        }
        if self.is_leaning {
            let (mut value, mut tries) = (own, 0);
            while value == own && tries < 8 {
                let at = start as usize + self.below(len as usize);
                (value, tries) = (self.listed[at], tries + 1);
            }
            return value;
        }
        let at = start as usize + self.below(len as usize - 1);
        let value = self.listed[at];
        if value == own { self.listed[(start + len - 1) as usize] } else { value }
    }

    /// One of the decision's lines, if it has any.
    #[inline]
    pub fn draw_line(&mut self, variable: Source) -> Option<usize> {
        if self.is_leaning {
            return None;
        }
        let at = self.below(self.shapes.lines_of.get(variable as usize - 1).len());
        self.shapes.lines_of.get(variable as usize - 1).get(at).map(|&line| line as usize)
    }

    /// A decision of the line, or else any.
    #[inline]
    pub fn draw_member(&mut self, line: Option<usize>) -> Source {
        let at =
            self.below(line.map_or(self.movable.len(), |line| self.shapes.lines.get(line).len()));
        line.map_or_else(|| self.movable[at], |line| self.shapes.lines.get(line)[at] + 1)
    }

    /// Exchanges two decisions' values, if they differ and each can take the other's.
    #[inline]
    pub fn exchange(&mut self, a: Source, b: Source) -> bool {
        let (first, second, network) = (self.value(a), self.value(b), &mut self.walker.network);
        let can = first != second && network.allows(a, second) && network.allows(b, first);
        if can {
            network.set(a, second);
            network.set(b, first);
        }
        can
    }
}
