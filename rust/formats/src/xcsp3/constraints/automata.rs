//! `<regular>`, `<mdd>` and `<stretch>`, each as an automaton.

use std::collections::HashSet;
use std::sync::Arc;

use arcwise_core::model::{Automaton, ExprId, Global, Transition};
use rustc_hash::FxHashMap;

use crate::error::Read;
use crate::xcsp3::builder::Builder;
use crate::xcsp3::cursor::Cursor;
use crate::xcsp3::xml::Tag;

/// Numbers the states as they come.
#[derive(Default)]
struct States<'t>(FxHashMap<&'t str, u32>);

impl<'t> States<'t> {
    fn read(&mut self, text: &mut Cursor<'t>) -> Read<u32> {
        let next = self.0.len() as u32;
        let name = text.label()?;
        Ok(*self.0.entry(name).or_insert(next))
    }

    fn read_all(&mut self, tag: &'t Tag) -> Read<Vec<u32>> {
        let (mut text, mut states) = (tag.text(), Vec::new());
        while text.peek().is_some() {
            states.push(self.read(&mut text)?);
        }
        Ok(states)
    }
}

/// A value of `<stretch>`. The state `first + k` has seen it `k + 1` times in a row.
struct Run {
    value: i64,
    first: u32,
    shortest: u32,
    longest: u32,
}

impl Builder<'_> {
    pub(super) fn regular(&mut self, tag: &Tag) -> Read {
        let items = self.list(tag.child("list")?)?;
        let automaton = tag.parsed(|| {
            let (mut states, start) = (States::default(), tag.child("start")?);
            let transitions = self.transitions(tag, &items, &mut states)?;
            let [start] = states.read_all(start)?[..] else {
                return Err(start.fault("needs one state"));
            };
            Ok(Automaton::new(transitions, start, states.read_all(tag.child("final")?)?))
        })?;
        self.post_global(Global::Regular(automaton), items)
    }

    pub(super) fn mdd(&mut self, tag: &Tag) -> Read {
        let items = self.list(tag.child("list")?)?;
        let automaton = tag.parsed(|| {
            let mut states = States::default();
            let transitions = self.transitions(tag, &items, &mut states)?;
            let never = |end: fn(&Transition) -> u32| {
                let mut occurs = vec![false; states.0.len()];
                transitions.iter().for_each(|step| occurs[end(step) as usize] = true);
                (0..occurs.len() as u32).filter(|&node| !occurs[node as usize]).collect::<Vec<_>>()
            };
            match (&never(|step| step.to)[..], never(|step| step.from)) {
                (&[root], terminals) if terminals.len() == 1 => {
                    Ok(Automaton::new(transitions, root, terminals))
                }
                _ => Err(tag.fault("needs one root and one terminal node")),
            }
        })?;
        self.post_global(Global::Regular(automaton), items)
    }

    fn transitions<'t>(
        &mut self,
        tag: &'t Tag,
        items: &[ExprId],
        states: &mut States<'t>,
    ) -> Read<Vec<Transition>> {
        let (mut text, mut transitions) = (tag.child("transitions")?.text(), Vec::new());
        let is_symbolic = self.names.any_is_symbolic(items);
        while text.peek().is_some() {
            self.budget.spend(16)?;
            text.expect(b'(')?;
            let from = states.read(&mut text)?;
            text.expect(b',')?;
            let value = self.value(&mut text, is_symbolic)?;
            text.expect(b',')?;
            transitions.push(Transition { from, value, to: states.read(&mut text)? });
            text.expect(b')')?;
        }
        Ok(transitions)
    }

    pub(super) fn stretch(&mut self, tag: &Tag) -> Read {
        let items = self.list(tag.child("list")?)?;
        let runs = self.runs(tag, items.len())?;
        let patterns = tag.optional("patterns").map(|tag| self.patterns(tag)).transpose()?;
        let (mut transitions, mut accepting) = (Vec::new(), vec![0]);
        for run in &runs {
            let may_follow = |next: &&Run| match &patterns {
                _ if next.value == run.value => false,
                Some(patterns) => patterns.contains(&[run.value, next.value]),
                None => true,
            };
            let enter = |from, run: &Run| Transition { from, value: run.value, to: run.first };
            transitions.push(enter(0, run));
            for (from, length) in (run.first..).zip(1..=run.longest) {
                self.budget.spend(runs.len())?;
                if length < run.longest {
                    transitions.push(Transition { from, value: run.value, to: from + 1 });
                }
                if length >= run.shortest {
                    accepting.push(from);
                    transitions.extend(runs.iter().filter(may_follow).map(|to| enter(from, to)));
                }
            }
        }
        let automaton = Automaton::new(transitions, 0, accepting);
        self.post_global(Global::Regular(Arc::new(automaton)), items)
    }

    /// The values that can occur in a sequence of this length.
    fn runs(&mut self, tag: &Tag, length: usize) -> Read<Vec<Run>> {
        let (values, widths) =
            (self.ints(tag.child("values")?)?, self.items(tag.child("widths")?)?);
        self.require_count("<widths>", values.len(), widths.len())?;
        if values.iter().collect::<HashSet<_>>().len() < values.len() {
            return Err(tag.fault("lists a value twice"));
        }
        let (mut runs, mut first) = (Vec::new(), 1);
        for (&value, width) in values.iter().zip(&widths) {
            let (lo, hi) = self.interval(width)?;
            let (lo, hi) = (lo.max(1), hi.min(length as i64));
            if lo <= hi {
                self.expand((hi as usize).saturating_mul(4 * values.len()))?;
                runs.push(Run { value, first, shortest: lo as u32, longest: hi as u32 });
                first += hi as u32;
            }
        }
        Ok(runs)
    }

    fn patterns(&mut self, tag: &Tag) -> Read<HashSet<[i64; 2]>> {
        let pairs = self.matrix(tag)?;
        self.require_count("values in a pattern", 2, pairs.width)?;
        let values = |pair: &[_]| Some([self.fixed(pair[0])?, self.fixed(pair[1])?]);
        pairs.rows().map(values).collect::<Option<_>>().ok_or_else(|| tag.fault("needs constants"))
    }
}
