//! A layered graph whose paths are the rows that keep a line's rules on neighbours.
//!
//! It is built from the top, where a state is the partial sums of the rules under way, and then
//! reduced from the bottom (Bergman et al., 2016).

use rustc_hash::FxHashMap;

use super::cone::{Part, Target};
use crate::base::Grouped;
use crate::local::invariants::network::Network;
use crate::local::invariants::reading::Source;
use crate::local::invariants::rule::Rule;

const MOST_STATES: usize = 1 << 9;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Arc {
    pub label: u32,
    pub to: u32,
}

/// A sum outside the diagram, and what a step adds to it.
pub type Gain = (Source, i64);

/// The slots of the parts under way, and the arcs of each state of a position.
type State = Vec<i64>;
type Layer = Vec<Vec<Arc>>;

#[derive(Clone)]
pub struct Diagram {
    pub members: Vec<Source>,
    /// Those, and the invariants that it has taken in.
    pub parts: Vec<Source>,
    /// By position, where its states begin; then the last state, and the end.
    pub layers: Vec<u32>,
    /// By state. The first is where every row begins.
    pub arcs: Grouped<Arc>,
    /// By position, where its labels begin. By label, the value and the gains.
    pub labels: Vec<u32>,
    pub values: Vec<i64>,
    pub gains: Grouped<Gain>,
}

/// What one position's value does, given the state before it.
struct Stepper<'a> {
    network: &'a Network,
    parts: &'a [Part],
    /// By part, its sum so far or its automaton's state.
    slots: Vec<i64>,
    gains: Vec<Gain>,
}

impl Stepper<'_> {
    /// Works out a part whose inputs are all known, and says whether it holds.
    #[inline]
    fn close(&mut self, number: usize) -> bool {
        let (source, slot) = (self.parts[number].source as usize, self.slots[number]);
        let cell = &self.network.cells[source];
        let value = match cell.rule {
            Rule::Decision => slot,
            Rule::Word(at) => return self.network.words[at as usize].steps.accepts(slot as u32),
            rule => self.network.of_sum(rule, slot.wrapping_add(self.network.constants[source])),
        };
        for &(target, form) in &self.parts[number].readers {
            let read = form.of(value, &self.network.tables);
            match target {
                Target::Part(reader) => self.slots[reader] = self.slots[reader].wrapping_add(read),
                Target::Sum(_, _) if read == 0 => {}
                Target::Sum(sum, times) => self.gains.push((sum, read.wrapping_mul(times))),
            }
        }
        !cell.is_hard || value == 0
    }

    /// Adds what a value gives to a state's slots. An automaton reads it instead.
    #[inline]
    fn take(&mut self, number: usize, before: i64, given: i64) -> bool {
        let Rule::Word(at) = self.network.cells[self.parts[number].source as usize].rule else {
            self.slots[number] = before.wrapping_add(given);
            return true;
        };
        let (state, is_fault) = self.network.words[at as usize].steps.step(before as u32, given);
        self.slots[number] = state.into();
        !is_fault
    }
}

fn merged(gains: &mut Vec<Gain>) -> &[Gain] {
    gains.sort_unstable();
    gains.dedup_by(|next, kept| {
        kept.1 = if next.0 == kept.0 { kept.1.wrapping_add(next.1) } else { kept.1 };
        next.0 == kept.0
    });
    gains.retain(|gain| gain.1 != 0);
    gains
}

impl Diagram {
    /// `None` if it grows too wide, or has no path. Adds the work that it does.
    pub fn new(
        network: &Network,
        members: Vec<Source>,
        parts: &[Part],
        work: &mut usize,
    ) -> Option<Self> {
        let spans = parts
            .iter()
            .enumerate()
            .flat_map(|(number, it)| (it.first..=it.last).map(move |at| (at, number)));
        let under_way = Grouped::new(members.len(), spans);
        let mut stepper =
            Stepper { network, parts, slots: vec![0; parts.len()], gains: Vec::new() };
        let mut diagram = Self {
            members,
            parts: parts.iter().map(|part| part.source).collect(),
            layers: Vec::new(),
            arcs: Grouped::default(),
            labels: vec![0],
            values: Vec::new(),
            gains: Grouped::default(),
        };
        let (mut states, mut layers) = (vec![Vec::new()], Vec::new());
        for position in 0..diagram.members.len() {
            let arcs;
            (arcs, states) =
                diagram.expand(position, under_way.get(position), &states, &mut stepper, work)?;
            diagram.labels.push(diagram.values.len() as u32);
            layers.push(arcs);
        }
        diagram.reduce(layers).then_some(diagram)
    }

    /// Gives the decisions from a position on the values of these labels, in the move under trial.
    pub fn set(&self, first: usize, labels: &[u32], network: &mut Network) {
        for (&member, &label) in self.members[first..].iter().zip(labels) {
            network.set(member, self.values[label as usize]);
        }
    }

    /// The arcs of each state before a position, and the states after it.
    fn expand(
        &mut self,
        position: usize,
        under_way: &[usize],
        states: &[State],
        stepper: &mut Stepper,
        work: &mut usize,
    ) -> Option<(Layer, Vec<State>)> {
        let (member, parts) = (self.members[position], stepper.parts);
        let (own, wide): (Vec<usize>, Vec<usize>) =
            under_way.iter().partition(|&&it| parts[it].first == parts[it].last);
        let (ending, going_on): (Vec<usize>, Vec<usize>) =
            wide.iter().partition(|&&it| parts[it].last == position);
        let (mut arcs, mut numbers, mut key) =
            (vec![Vec::new(); states.len()], FxHashMap::<Vec<i64>, u32>::default(), Vec::new());
        for value in stepper.network.domains[member as usize].values() {
            under_way.iter().for_each(|&it| stepper.slots[it] = 0);
            stepper.gains.clear();
            stepper.slots[own[0]] = value;
            *work += own.iter().map(|&it| 2 + parts[it].readers.len()).sum::<usize>();
            if !own.iter().all(|&it| stepper.close(it)) {
                continue;
            }
            let (given, gains): (Vec<i64>, _) = (
                wide.iter().map(|&it| stepper.slots[it]).collect(),
                merged(&mut stepper.gains).to_vec(),
            );
            let first_label = self.values.len();
            *work += states.len() * (8 + wide.len());
            for (state, arcs) in states.iter().zip(&mut arcs) {
                let mut before = state.iter().copied();
                stepper.gains.clone_from(&gains);
                let is_valid = wide.iter().zip(&given).all(|(&it, &given)| {
                    let before = if parts[it].first < position { before.next() } else { None };
                    stepper.take(it, before.unwrap_or(0), given)
                });
                if !is_valid || !ending.iter().all(|&it| stepper.close(it)) {
                    continue;
                }
                let all = if stepper.gains.len() > gains.len() {
                    merged(&mut stepper.gains)
                } else {
                    &gains
                };
                let label = (first_label..self.values.len())
                    .find(|&it| self.gains.get(it) == all)
                    .unwrap_or_else(|| {
                        self.gains.push(all.iter().copied());
                        self.values.push(value);
                        self.values.len() - 1
                    });
                key.clear();
                key.extend(going_on.iter().map(|&it| stepper.slots[it]));
                let to = numbers.get(&key).copied().unwrap_or_else(|| {
                    numbers.insert(key.clone(), numbers.len() as u32);
                    numbers.len() as u32 - 1
                });
                arcs.push(Arc { label: label as u32, to });
            }
        }
        let mut next =
            vec![Vec::new(); Some(numbers.len()).filter(|it| (1..=MOST_STATES).contains(it))?];
        numbers.into_iter().for_each(|(state, number)| next[number as usize] = state);
        Some((arcs, next))
    }

    /// Drops dead ends, and merges the states that have the same ways on. Says whether a path is left.
    fn reduce(&mut self, mut layers: Vec<Layer>) -> bool {
        let mut images = vec![Some(0)];
        for layer in layers.iter_mut().rev() {
            let (mut numbers, mut kept) = (FxHashMap::default(), Vec::new());
            let image = |arcs: Vec<Arc>| {
                let arcs: Vec<Arc> = arcs
                    .into_iter()
                    .filter_map(|arc| Some(Arc { to: images[arc.to as usize]?, ..arc }))
                    .collect();
                (!arcs.is_empty()).then(|| {
                    *numbers.entry(arcs).or_insert_with_key(|arcs| {
                        kept.push(arcs.clone());
                        kept.len() as u32 - 1
                    })
                })
            };
            images = std::mem::take(layer).into_iter().map(image).collect();
            *layer = kept;
        }
        for layer in layers {
            self.layers.push(self.arcs.keys() as u32);
            let next = (self.arcs.keys() + layer.len()) as u32;
            layer.into_iter().for_each(|arcs| {
                self.arcs.push(arcs.into_iter().map(|arc| Arc { to: next + arc.to, ..arc }))
            });
        }
        self.layers.extend([0, 1].map(|more| self.arcs.keys() as u32 + more));
        images[0].is_some()
    }
}
