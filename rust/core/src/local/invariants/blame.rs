//! Finds the variables in conflict, by following a violation down through the inputs that could narrow it.

use fastrand::Rng;

use super::edges::Link;
use super::network::Network;
use super::reading::{Form, Source};
use super::rule::Rule;
use crate::base::IndexSet;

/// Random inputs to try before going through them all.
const GUESSES: usize = 8;

/// The way that a source should move.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Down,
    Up,
    Either,
}

impl Way {
    fn reversed_if(self, is_reversed: bool) -> Self {
        match self {
            Self::Down if is_reversed => Self::Up,
            Self::Up if is_reversed => Self::Down,
            _ => self,
        }
    }
}

/// Reusable buffers for listing the variables in conflict.
pub struct Suspects {
    pub variables: IndexSet,
    /// A number for each source and way.
    seen: IndexSet,
    unread: Vec<(Source, Way)>,
}

impl Suspects {
    pub fn new(network: &Network) -> Self {
        let variables = IndexSet::below(network.variables.end as usize);
        Self { variables, seen: IndexSet::below(3 * network.cells.len()), unread: Vec::new() }
    }
}

impl Network {
    /// The broken constraints, or failing those the things to minimise.
    fn aims(&self) -> impl Iterator<Item = Source> {
        let levels = self.levels.clone().filter(|_| self.violation == 0);
        let open = levels.filter(|&it| self.values[it as usize] > self.spans[it as usize].0);
        self.broken.members().iter().copied().chain(open)
    }

    /// A variable of a broken constraint; failing that, one that could lower a cost; or else any.
    pub fn draw_suspect(&mut self, rng: &mut Rng) -> Source {
        let aim = match self.broken.members() {
            [] => self.aims().nth(rng.u32(..self.aims().count().max(1) as u32) as usize),
            broken => Some(broken[rng.u32(..broken.len() as u32) as usize]),
        };
        aim.and_then(|aim| self.draw_culprit(aim, rng))
            .unwrap_or_else(|| rng.u32(self.variables.clone()))
    }

    /// A decision that could lower this invariant.
    pub fn draw_culprit(&mut self, aim: Source, rng: &mut Rng) -> Option<Source> {
        let (mut source, mut way) = (aim, Way::Down);
        while !self.variables.contains(&source) {
            (source, way) = self.draw_input(source, way, rng)?;
        }
        Some(source)
    }

    /// Lists every variable that [`Self::draw_suspect`] could blame, unless that takes more work
    /// than allowed.
    pub fn list_suspects(&mut self, suspects: &mut Suspects, most_work: usize) -> bool {
        let Suspects { variables, seen, unread } = suspects;
        let limit = self.work + most_work;
        variables.clear();
        seen.clear();
        unread.clear();
        if self.broken.members().len() > most_work {
            return false;
        }
        unread.extend(self.aims().map(|aim| (aim, Way::Down)));
        while let Some((source, way)) = unread.pop() {
            let (key, inputs) = (3 * source + way as u32, self.inputs.span(source as usize));
            if self.variables.contains(&source) {
                variables.insert(source);
            } else if !seen.contains(key) {
                seen.insert(key);
                if self.violation > most_work as i128 && inputs.len() > most_work {
                    return false;
                }
                let positions = self.shortlist(source, way);
                self.work += positions.as_ref().map_or(inputs.len(), Vec::len);
                if self.work > limit {
                    return false;
                }
                let blame = |position| self.blame(source, way, position);
                match positions {
                    Some(positions) => unread.extend(positions.into_iter().filter_map(blame)),
                    None => unread.extend((0..inputs.len()).filter_map(blame)),
                }
            }
        }
        true
    }

    fn draw_input(&mut self, invariant: Source, way: Way, rng: &mut Rng) -> Option<(Source, Way)> {
        self.work += 4;
        let count = self.inputs.get(invariant as usize).len();
        let known = match (self.cells[invariant as usize].rule, way) {
            (Rule::Distinct(at), Way::Down) => {
                Some(self.distincts[at as usize].draw_colliding(rng)?)
            }
            (Rule::Greatest(at), Way::Down) => {
                Some(self.greatest[at as usize].draw_greatest(rng.u64(..)))
            }
            // A fault may be the doing of the items before it.
            (Rule::Word(at), Way::Down) => {
                let fault = self.words[at as usize].fault_from(rng.usize(..count));
                Some(fault.saturating_sub(rng.u32(..).trailing_zeros() as usize))
            }
            _ => None,
        };
        if let Some(position) = known {
            return self.blame(invariant, way, position);
        }
        let shortlist = self.shortlist(invariant, way);
        let len = shortlist.as_ref().map_or(count, Vec::len);
        if len == 0 {
            return None;
        }
        let (start, mut tried) = (rng.u32(..len as u32) as usize, 0);
        let guesses = (0..GUESSES).map(|_| rng.u32(..len as u32) as usize);
        let found = guesses.chain(start..len).chain(0..start).find_map(|at| {
            tried += 1;
            self.blame(invariant, way, shortlist.as_ref().map_or(at, |positions| positions[at]))
        });
        self.work += tried;
        found
    }

    /// The positions of the inputs that matter, for an invariant that knows them.
    fn shortlist(&mut self, invariant: Source, way: Way) -> Option<Vec<usize>> {
        match self.cells[invariant as usize].rule {
            Rule::Distinct(at) if way == Way::Down => Some(
                self.distincts[at as usize].colliding().iter().map(|&it| it as usize).collect(),
            ),
            Rule::Select => Some(vec![0, self.selected(invariant)]),
            _ => None,
        }
    }

    /// The source of an input and the way for it, if a change there could move the invariant as wanted.
    fn blame(&self, invariant: Source, way: Way, position: usize) -> Option<(Source, Way)> {
        let (cell, input) =
            (&self.cells[invariant as usize], self.inputs.get(invariant as usize)[position]);
        let way = match cell.rule {
            Rule::Total | Rule::Excess | Rule::Nearest(_) | Rule::Least | Rule::Greatest(_) => way,
            Rule::Select if position > 0 => way,
            Rule::Outside { .. } if way == Way::Down && !cell.is_dormant => {
                way.reversed_if(cell.sum < 0)
            }
            Rule::Tally(at) if way == Way::Down => {
                let is_to_blame = self.tallies[at as usize].is_to_blame(position, self.read(input));
                is_to_blame.then_some(Way::Either)?
            }
            _ => Way::Either,
        };
        self.follow(input, way)
    }

    fn follow(&self, Link { other: source, form }: Link, way: Way) -> Option<(Source, Way)> {
        let (cell, (least, most)) = (&self.cells[source as usize], self.spans[source as usize]);
        let value = if cell.is_dormant {
            self.of_sum(cell.rule, self.add_up(source))
        } else {
            self.values[source as usize]
        };
        let way = match self.forms[form as usize] {
            Form::Affine { scale, .. } => way.reversed_if(scale < 0),
            form @ Form::Table { .. } => {
                let (read, (lo, hi)) = (
                    i128::from(form.of(value, &self.tables)),
                    form.span((least, most), &self.tables),
                );
                if (way == Way::Down && read == lo) || (way == Way::Up && read == hi) {
                    return None;
                }
                Way::Either
            }
            Form::Test { lo, hi, inside, weight } => {
                let is_on = (lo..=hi).contains(&value) == inside;
                let possible = if is_on == (weight > 0) { Way::Down } else { Way::Up };
                match () {
                    _ if way != possible && way != Way::Either => return None,
                    _ if value < lo => Way::Up,
                    _ if value > hi => Way::Down,
                    _ => Way::Either,
                }
            }
        };
        let can_move = match way {
            Way::Down => value > least,
            Way::Up => value < most,
            Way::Either => least < most,
        };
        can_move.then_some((source, way))
    }
}
