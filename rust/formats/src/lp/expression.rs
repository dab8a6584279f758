//! The state of an LP file's reader, and its sums, numbers and relations.

use arcwise_core::base::Budget;
use arcwise_core::model::Relation;

use super::scanner::Scanner;
use super::sections::{self, Section};
use crate::doubles::meant;
use crate::error::Read;
use crate::mip::{Factor, Interval, Limit, Nature, Problem, Terms};
use crate::number::Number;

/// Reading a term is about this much work.
const WORK_PER_TERM: usize = 32;

pub struct Reader<'t, 'b> {
    pub scanner: Scanner<'t>,
    pub problem: Problem<'t>,
    pub budget: &'b mut Budget,
}

/// Makes the interval say that its subject stands in this relation to the limit.
pub fn restrict(interval: &mut Interval, relation: Relation, limit: &Limit) -> Read {
    let sides = [(false, Relation::Le), (true, Relation::Ge)];
    let mut sides = sides.into_iter().filter(|&(_, leaves_open)| relation != leaves_open);
    sides.try_for_each(|(is_upper, _)| limit.set(interval, is_upper))
}

impl<'t> Reader<'t, '_> {
    /// A keyword is a name all the same if an operator follows it, or if it is indented and a
    /// variable has that name.
    pub fn section(&self) -> Option<(Section, Scanner<'t>)> {
        let (section, after) = sections::keyword(&self.scanner)?;
        let operators = match section {
            Section::Constraints => &[':', '<', '>', '='][..],
            _ => &[':', '<', '>', '=', '+', '-'],
        };
        let is_operand =
            !after.opens_line && (after.next.text.starts_with(operators) || after.next.is("free"));
        let is_variable =
            !self.scanner.is_flush() && self.problem.find(self.scanner.next.text).is_some();
        (!is_operand && !is_variable).then_some((section, after))
    }

    pub fn is_at_section_end(&self) -> bool {
        self.scanner.next.text.is_empty() || self.section().is_some()
    }

    pub fn column(&mut self) -> Read<usize> {
        self.budget.spend(WORK_PER_TERM)?;
        if !self.scanner.is_at_name() || self.scanner.is_at_infinity() {
            return Err(self.scanner.next.unexpected("a variable"));
        }
        let name = self.scanner.take();
        // Text from a word processor has these for a minus, and a name would swallow them.
        if name.text.contains('\u{2212}') || name.text.starts_with('\u{2013}') {
            return Err(name.refuse("holds a typeset minus or a dash; write `-`"));
        }
        self.problem.column(name.text, name.offset, Nature::Continuous)
    }

    /// As in every LP file, `<` means `<=`.
    pub fn relation(&mut self) -> Option<Relation> {
        let relation = match self.scanner.next.text {
            "<" | "<=" | "=<" => Relation::Le,
            ">" | ">=" | "=>" => Relation::Ge,
            "=" | "==" => Relation::Eq,
            _ => return None,
        };
        self.scanner.take();
        Some(relation)
    }

    pub fn expect_relation(&mut self) -> Read<Relation> {
        self.relation().ok_or_else(|| self.scanner.next.unexpected("`+`, `-`, `<=`, `>=` or `=`"))
    }

    pub fn limit(&mut self, infinity: u32) -> Read<Limit<'t>> {
        let is_negated = self.scanner.signs() == Some(true);
        Limit::read(self.scanner.take(), is_negated, infinity)
    }

    /// Reads `2 <=` if that is next, and gives how what follows relates to the number.
    pub fn left_limit(&mut self, infinity: u32) -> Read<Option<(Relation, Limit<'t>)>> {
        let mut ahead = self.scanner.clone();
        ahead.signs();
        let is_limit = (ahead.is_at_number() || ahead.is_at_infinity())
            && ahead.ahead().next.text.starts_with(['<', '>', '=']);
        if !is_limit {
            return Ok(None);
        }
        let limit = self.limit(infinity)?;
        Ok(Some(match self.expect_relation()? {
            Relation::Le => (Relation::Ge, limit),
            Relation::Ge => (Relation::Le, limit),
            relation => (relation, limit),
        }))
    }

    /// The signs and the number that open a term, and whether there was a number.
    fn coefficient(&mut self, is_first: bool) -> Read<Option<(Number, bool)>> {
        self.budget.spend(WORK_PER_TERM)?;
        let signs = self.scanner.signs();
        if signs.is_none() && !(is_first && self.is_at_term()) {
            return Ok(None);
        }
        let has_number = self.scanner.is_at_number();
        let size = if has_number { meant(self.scanner.take())? } else { Number::ONE };
        let is_bare = has_number && !self.scanner.eat("*");
        Ok(Some((if signs == Some(true) { -&size } else { size }, is_bare)))
    }

    fn is_at_term(&self) -> bool {
        self.scanner.is_at_number() || self.scanner.next.text == "[" || self.is_at_variable()
    }

    fn is_at_variable(&self) -> bool {
        self.scanner.is_at_name() && self.section().is_none()
    }

    /// The terms and the constant of a sum, which may be empty.
    pub fn sum(&mut self, is_objective: bool) -> Read<(Terms, Number)> {
        let (mut terms, mut constant, mut is_first) = (Vec::new(), Number::ZERO, true);
        while let Some((coefficient, may_end)) = self.coefficient(std::mem::take(&mut is_first))? {
            if self.scanner.eat("[") {
                self.products(&coefficient, is_objective, &mut terms)?;
            } else if may_end && !self.is_at_variable() {
                constant = &constant + &coefficient;
            } else {
                terms.push((self.column()?, coefficient));
            }
        }
        Ok((terms, constant))
    }

    /// What follows `[`. An objective's products are written doubled, and then halved.
    fn products(&mut self, factor: &Number, is_objective: bool, terms: &mut Terms) -> Read {
        let first = terms.len();
        while let Some((coefficient, _)) = self.coefficient(terms.len() == first)? {
            let (offset, column) = (self.scanner.next.offset, self.column()?);
            let other = match self.scanner.eat("^") {
                true => self.scanner.expect("2").and(Ok(column))?,
                false => self.scanner.expect("*").and_then(|()| self.column())?,
            };
            let factors = [column, other].map(|column| Factor { column, is_negated: false });
            terms.push((self.problem.product(factors.into(), offset)?, &coefficient * factor));
        }
        self.scanner.expect("]")?;
        if is_objective || self.scanner.next.text == "/" {
            self.scanner.expect("/").and_then(|()| self.scanner.expect("2"))?;
            terms[first..].iter_mut().for_each(|(_, it)| *it = &*it / &2.into());
        }
        Ok(())
    }
}
