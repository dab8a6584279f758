//! The choices of failure-directed search, and their ratings (Vilím, Laborie and Shaw, 2015).
//!
//! A choice is a Boolean, such as an order or a presence, or a split of a start. Each branch is
//! rated by how nearly it has failed, against other branches at the same depth. The choice whose
//! branches are both most likely to fail comes first, and its likelier branch before the other.
//! Picking one looks at them all.

use crate::kernel::{Atom, Context, Domains, View};

/// How much of a rating outlasts one more try.
const MEMORY: f64 = 0.9;
/// Each start is given open splits until it has this many parts.
const PARTS: i64 = 4;

struct Choice {
    atom: Atom,
    /// Of the atom, and of its negation. Zero is for a branch that always fails.
    ratings: [f64; 2],
}

/// A branch that has been taken, and is yet to be rated.
#[derive(Clone, Copy)]
struct Try {
    choice: usize,
    side: usize,
    depth: usize,
}

pub struct Ratings {
    choices: Vec<Choice>,
    /// Each start, with the number of its values before the branch that is being tried.
    starts: Vec<(View, i64)>,
    /// By depth: the average of the tries made there.
    averages: Vec<f64>,
    trying: Option<Try>,
}

fn width(view: View, domains: &Domains) -> i64 {
    domains.max(view) - domains.min(view) + 1
}

impl Ratings {
    pub fn new(starts: &[View], domains: &Domains) -> Self {
        let flags = domains.vars().filter(|&var| domains.is_pair(var));
        let choice =
            |view: View| Choice { atom: view.at_least(domains.max(view)), ratings: [1.0; 2] };
        let mut starts = Vec::from_iter(starts.iter().map(|start| (start.var().view(), 0)));
        starts.sort_unstable_by_key(|start| start.0.signed);
        starts.dedup();
        let choices = flags.map(|var| choice(var.view())).collect();
        Self { choices, starts, averages: Vec::new(), trying: None }
    }

    /// Drops the choices that the root has made, and splits the starts that have few left.
    pub fn refresh(&mut self, cx: &mut Context) {
        self.trying = None;
        self.choices.retain(|choice| cx.is_open(choice.atom));
        cx.budget.charge(8 * (self.choices.len() + self.starts.len()));
        let mut open = vec![0; cx.var_count()];
        self.choices.iter().for_each(|choice| open[choice.atom.var().index()] += 1);
        for &(start, _) in self.starts.iter().filter(|it| 2 * open[it.0.var().index()] < PARTS - 1)
        {
            let step = (width(start, cx) / PARTS).max(1);
            let splits = (1..PARTS).map(|part| start.at_least(cx.min(start) + part * step));
            let splits = splits.filter(|&atom| cx.is_open(atom));
            self.choices.extend(splits.map(|atom| Choice { atom, ratings: [1.0; 2] }));
        }
    }

    fn rate(&mut self, Try { choice, side, depth }: Try, outcome: f64) {
        self.averages.resize(self.averages.len().max(depth + 1), 1.0);
        let (average, rating) =
            (&mut self.averages[depth], &mut self.choices[choice].ratings[side]);
        *average = MEMORY * *average + (1.0 - MEMORY) * outcome;
        *rating = MEMORY * *rating + (1.0 - MEMORY) * outcome / average.max(f64::MIN_POSITIVE);
    }

    /// The other branch then follows from the nogood, and is not a try.
    pub fn on_conflict(&mut self) {
        if let Some(failed) = self.trying.take() {
            self.rate(failed, 0.0);
        }
    }

    pub fn on_restart(&mut self) {
        self.trying = None;
    }

    /// `None` once no choice is open.
    pub fn pick(&mut self, cx: &mut Context) -> Option<Atom> {
        cx.budget.charge(self.starts.len() + self.choices.len() / 2);
        let mut share_left = 1.0;
        for (start, before) in &mut self.starts {
            let now = width(*start, cx);
            share_left *= now as f64 / std::mem::replace(before, now) as f64;
        }
        if let Some(stood) = self.trying.take() {
            self.rate(stood, 1.0 + share_left.min(1.0));
        }
        let (mut least, mut best) = (f64::INFINITY, None);
        for (at, Choice { atom, ratings }) in self.choices.iter().enumerate() {
            if ratings[0] + ratings[1] < least && cx.is_open(*atom) {
                (least, best) = (ratings[0] + ratings[1], Some(at));
            }
        }
        let Choice { atom, ratings } = self.choices[best?];
        let side = usize::from(ratings[1] <= ratings[0]);
        self.trying = Some(Try { choice: best?, side, depth: cx.level() });
        Some(if side == 0 { atom } else { !atom })
    }
}
