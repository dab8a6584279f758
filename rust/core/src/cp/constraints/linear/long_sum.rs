//! `condition → Σ weight·x <= total`, for many terms of few values each.
//!
//! As strong as [`SumBounds`], whose explanations it shares. Each such term has a demon that keeps
//! the slack up to date, so a run costs only the terms that are wider than the slack.

use super::{SumBounds, Term};
use crate::kernel::{
    Atom, Context, Domains, Inequality, Outcome, Past, Priority, Propagator, Status, Subscriptions,
    Word,
};

/// A term of this span changes too seldom for its demon ever to be postponed as creeping.
const WIDEST_TRACKED: i64 = 8;
/// With fewer such terms, adding them up again is cheaper.
const FEWEST_TRACKED: usize = 48;
const PUSH: u32 = u32::MAX;

pub struct LongSum {
    /// The tracked terms come first, the widest of them first.
    sum: SumBounds<i64, Box<[Term<i64>]>, false>,
    /// By tracked term: what it can add at most, and its lower bound as last seen.
    widths: Box<[i64]>,
    seen: Word,
    /// The total less the tracked terms as last seen.
    slack: Word,
    /// The tracked terms before this one are fixed.
    first_open: Word,
}

fn span<N>(term: &Term<N>, domains: &Domains) -> i64 {
    domains.upper(term.signed) - domains.lower(term.signed)
}

impl LongSum {
    pub fn suits<N>(terms: &[Term<N>], domains: &Domains) -> bool {
        let is_tracked = |term: &&Term<N>| span(term, domains) <= WIDEST_TRACKED;
        terms.len() >= FEWEST_TRACKED && terms.iter().filter(is_tracked).count() >= FEWEST_TRACKED
    }

    /// Only at the root.
    pub fn new(condition: Atom, mut terms: Box<[Term<i64>]>, total: i64, cx: &mut Domains) -> Self {
        let width = |term: &Term<i64>| {
            Some(span(term, cx)).filter(|&it| it <= WIDEST_TRACKED).map(|it| term.weight * it)
        };
        terms.sort_by_key(|term| std::cmp::Reverse(width(term)));
        let widths: Box<[i64]> = terms.iter().map_while(width).collect();
        let (seen, mut slack) = (cx.new_words(widths.len(), 0), total);
        for (position, term) in terms[..widths.len()].iter().enumerate() {
            slack -= term.weight * cx.lower(term.signed);
            cx.store(seen.at(position), cx.lower(term.signed) as u64);
        }
        let (slack, first_open) = (cx.new_words(1, slack as u64), cx.new_words(1, 0));
        Self { sum: SumBounds { condition, terms, total }, widths, seen, slack, first_open }
    }

    fn track(&self, position: usize, cx: &mut Context) {
        let (Term { weight, signed }, seen) = (self.sum.terms[position], self.seen.at(position));
        let (lower, slack) = (cx.lower(signed), cx.load(self.slack) as i64);
        let rise = lower - cx.load(seen) as i64;
        cx.store(seen, lower as u64);
        cx.store(self.slack, (slack - weight * rise) as u64);
    }

    fn push(&self, cx: &mut Context) -> Outcome<Status> {
        let (SumBounds { condition, terms, .. }, tracked) = (&self.sum, self.widths.len());
        let others = terms[tracked..].iter().map(|term| term.weight * cx.lower(term.signed));
        let slack = cx.load(self.slack) as i64 - others.sum::<i64>();
        if slack < 0 {
            let reason = cx.reason(2 * terms.len() as u32);
            cx.post(!*condition, reason)?;
            return Ok(Status::Entailed);
        } else if !cx.is_true(*condition) {
            return Ok(Status::Fixpoint);
        }
        let first = cx.load(self.first_open) as usize;
        let end = first + self.widths[first..].partition_point(|&width| width > slack);
        cx.budget.charge(4 + end - first + terms.len() - tracked);
        for position in (first..end).chain(tracked..terms.len()) {
            let Term { weight, signed } = terms[position];
            if weight * span(&terms[position], cx) > slack {
                let (most, reason) =
                    (cx.lower(signed) + slack / weight, cx.reason(2 * position as u32));
                cx.set_lower(-signed, -most, reason)?;
            }
        }
        let first_open = (first..end).find(|&at| span(&terms[at], cx) > 0).unwrap_or(end);
        cx.store(self.first_open, first_open as u64);
        Ok(Status::Fixpoint)
    }
}

impl Propagator for LongSum {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for (term, position) in self.sum.terms[..self.widths.len()].iter().zip(0..) {
            subscriptions.demon(position, Priority::Immediate).on_lower(term.signed);
        }
        let push = subscriptions.demon(PUSH, Priority::Long).on_true(self.sum.condition);
        self.sum.terms.iter().fold(push, |push, term| push.on_lower(term.signed));
    }

    fn propagate(&mut self, tag: u32, cx: &mut Context) -> Outcome<Status> {
        if tag == PUSH {
            return self.push(cx);
        }
        self.track(tag as usize, cx);
        Ok(Status::Fixpoint)
    }

    fn inequalities(&self, tag: u32, domains: &Domains, system: &mut Vec<Inequality>) {
        if tag == PUSH {
            self.sum.inequalities(tag, domains, system);
        }
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        self.sum.explain(payload, needed, past, premises);
    }
}
