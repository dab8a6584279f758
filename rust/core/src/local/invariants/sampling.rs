//! Draws values to try, where a domain is too large to try them all.

use fastrand::Rng;

use super::edges::{Link, Term};
use super::network::Network;
use super::reading::{Form, Source};
use super::rule::Rule;
use crate::model::{IntSet, Rows};

/// How many of a variable's invariants are asked for a value.
const MOST_ASKED: usize = 4;

pub fn any_value(domain: &IntSet, rng: &mut Rng) -> i64 {
    let (lo, hi) = match domain.intervals() {
        &[only] => only,
        several => several[rng.u32(..several.len() as u32) as usize],
    };
    rng.i64(lo..=hi)
}

impl Network {
    /// A value that one of the variable's invariants would like, if those asked have one.
    pub fn promising_value(&mut self, variable: Source, rng: &mut Rng) -> Option<i64> {
        let ([linear, links, _], value) =
            (self.edges[0].of(variable), self.values[variable as usize]);
        let count = linear.len() + links.len();
        let first = rng.u32(..count.max(1) as u32) as usize;
        (0..count.min(MOST_ASKED)).find_map(|step| {
            let at = (first + step) % count;
            let wish = match at.checked_sub(linear.len()) {
                Some(at) => self.wish(self.edges[0].links[links.start + at], rng)?,
                None => {
                    let Term { weight, sum } = self.edges[0].linear[linear.start + at];
                    let cell = &self.cells[sum as usize];
                    let is_bounded = matches!(cell.rule, Rule::Excess | Rule::Outside { .. });
                    let form = is_bounded.then_some(Form::Affine { scale: weight, offset: 0 })?;
                    i128::from(value) + form.inverse((-cell.sum).into())? + i128::from(rng.bool())
                }
            };
            Some(self.domains[variable as usize].nearest(wish))
        })
    }

    /// Any value, an end of the domain, or a step of any size from the present value.
    pub fn random_value(&self, variable: Source, rng: &mut Rng) -> i64 {
        let (domain, (lo, hi)) = (&self.domains[variable as usize], self.spans[variable as usize]);
        match rng.u32(..16) {
            0 => lo,
            1 => hi,
            2..8 => {
                let reach = 1i64 << rng.u32(..=(hi - lo).max(1).ilog2());
                domain.nearest((self.values[variable as usize] + rng.i64(-reach..=reach)).into())
            }
            _ => any_value(domain, rng),
        }
    }

    fn wish(&mut self, link: Link, rng: &mut Rng) -> Option<i128> {
        let (form, cell) = (self.forms[link.form as usize], self.cells[link.other as usize]);
        if let Form::Test { lo, hi, .. } = form {
            let (lo, hi) = (i128::from(lo), i128::from(hi));
            return Some([lo, hi, lo - 1, hi + 1][rng.u32(..4) as usize]);
        }
        let wanted = match cell.rule {
            Rule::Distinct(at) => self.distincts[at as usize].draw_unused(rng)?,
            Rule::Tally(at) => {
                let counted = &self.tallies[at as usize].counted;
                *counted.get(rng.u32(..counted.len().max(1) as u32) as usize)?
            }
            Rule::Matches(at) => {
                let rows = &self.matches[at as usize].index.rows;
                let row = rows.iter().nth(rng.u32(..rows.len().max(1) as u32) as usize)?;
                Some(row[self.position(link)]).filter(|&cell| cell != Rows::ANY)?
            }
            _ => return None,
        };
        form.inverse(wanted.into())
    }
}
