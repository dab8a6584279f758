//! Where moves begin, and which values they try.

use rustc_hash::FxHashMap;

use crate::local::invariants::reading::Source;

use super::rows::Rows;
use crate::base::Stopped;
use crate::local::walker::Walker;
use crate::structure::Shapes;

/// The values of a domain up to this size are listed.
const MOST_LISTED: u64 = 1 << 10;
/// Of 256 moves, this many begin at a broken constraint if there is one.
const BLAMED: u8 = 40;

pub struct Mover {
    pub walker: Walker,
    pub shapes: Shapes,
    /// Those with more than one value.
    pub movable: Vec<Source>,
    /// By decision, where its values lie in `listed`.
    pub(super) places: Vec<(u32, u32)>,
    pub(super) listed: Vec<i64>,
    /// Whether those lists have [leant](Self::lean), and so hold some entries many times.
    pub(super) is_leaning: bool,
    pub rows: Rows,
    /// By list of tuples and a hash of their values, the item that was last seen to have them.
    pub(super) sightings: Vec<Vec<u32>>,
    /// How much worse than the best a move may look, and still be tried.
    pub temperature: f64,
    /// What the next move may add to the weighted violations.
    pub allowance: f64,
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
            sightings: shapes
                .tuples
                .iter()
                .map(|it| vec![0; (8 * it.1.len()).next_power_of_two()])
                .collect(),
            temperature: 0.0,
            allowance: f64::INFINITY,
            walker,
            shapes,
        }
    }

    /// Does nothing the second time.
    pub fn compile_rows(&mut self) -> Result<(), Stopped> {
        if !self.rows.is_compiled() {
            self.rows = Rows::new(&mut self.walker, &self.shapes)?;
        }
        Ok(())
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

    /// A decision of a broken constraint, or any.
    #[inline]
    pub fn draw_variable(&mut self) -> Source {
        let Walker { network, rng, .. } = &mut self.walker;
        if network.violation > 0 && rng.u8(..) < BLAMED {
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
            while value == own && tries < 8 && !self.walker.network.is_held[variable as usize] {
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

    /// Sets these distinct decisions as a whole move, unless that plainly breaks too much.
    #[inline]
    pub fn attempt(&mut self, changes: &[(Source, i64)]) -> bool {
        let network = &mut self.walker.network;
        let has_hope =
            self.allowance == f64::INFINITY || !network.overfills(changes, self.allowance);
        for &(variable, value) in changes.iter().filter(|_| has_hope) {
            network.set(variable, value);
        }
        has_hope
    }

    /// Whether two decisions' values differ, and each can take the other's.
    #[inline]
    pub fn can_exchange(&self, a: Source, b: Source) -> bool {
        let (first, second, network) = (self.value(a), self.value(b), &self.walker.network);
        first != second && network.allows(a, second) && network.allows(b, first)
    }

    /// Exchanges their values if it can, as a part of a move.
    #[inline]
    pub fn exchange(&mut self, a: Source, b: Source) -> bool {
        let (first, second, can) = (self.value(a), self.value(b), self.can_exchange(a, b));
        if can {
            self.walker.network.set(a, second);
            self.walker.network.set(b, first);
        }
        can
    }
}
