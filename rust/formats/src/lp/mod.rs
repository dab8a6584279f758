//! CPLEX's LP format, with ordered sets, indicators, and products of integer variables.

mod expression;
mod lists;
mod scanner;
mod sections;

use arcwise_core::base::Budget;
use arcwise_core::model::{Relation, Sense};

use self::expression::{Reader, restrict};
use self::lists::Lists;
use self::scanner::Scanner;
use self::sections::Section;
use crate::error::Read;
use crate::mip::{Force, Interval, Limit, Problem, Row, Set};
use crate::number::Number;
use crate::word::quoted;
use crate::{Instance, ReadError, spelling};

pub fn read(text: &str, budget: &mut Budget) -> Read<Instance> {
    let mut reader = Reader { scanner: Scanner::new(text), problem: Problem::default(), budget };
    reader.objective()?;
    let mut lists = Lists::default();
    loop {
        let keyword = reader.scanner.next;
        let Some((section, after)) = reader.section() else {
            let expected =
                if keyword.text.is_empty() { "`End`" } else { "`+`, `-` or `Subject To`" };
            return Err(keyword.unexpected(expected));
        };
        reader.scanner = after;
        match section {
            Section::End => break,
            Section::Minimize | Section::Maximize => {
                return Err(keyword.refuse("opens a second objective"));
            }
            Section::Unsupported => {
                return Err(keyword.refuse("opens a section that is not supported"));
            }
            _ => {}
        }
        if matches!(section, Section::Generals | Section::Binaries | Section::Semis) {
            lists.read(section, &mut reader)?;
        }
        while !reader.is_at_section_end() {
            match section {
                Section::Constraints => reader.constraint()?,
                Section::Bounds => reader.bound()?,
                _ => reader.set()?,
            }
        }
    }
    if !reader.scanner.next.text.is_empty() {
        return Err(reader.scanner.next.unexpected("nothing after `End`"));
    }
    let mut problem = reader.problem;
    lists.bound_binaries(&mut problem);
    warn_of_negative_bounds(&mut problem);
    problem.into_instance(Box::new(spelling::assignments), budget)
}

/// Unlike in MPS, a negative upper bound leaves the lower one at zero.
fn warn_of_negative_bounds(problem: &mut Problem) {
    let crossed = problem.columns.iter().find(|column| {
        let Interval { lower, upper } = &column.bounds;
        *lower == Some(Number::ZERO) && upper.as_ref().is_some_and(Number::is_negative)
    });
    if let Some((offset, name)) = crossed.map(|column| (column.bound_offset, quoted(&column.name)))
    {
        problem
            .warn(offset, format!("{name} has a negative upper bound, but its lower bound is 0"));
    }
}

impl Reader<'_, '_> {
    fn objective(&mut self) -> Read {
        let keyword = self.scanner.next;
        (self.problem.sense, self.scanner) = match sections::keyword(&self.scanner) {
            Some((Section::Minimize, after)) => (Some(Sense::Minimize), after),
            Some((Section::Maximize, after)) => (Some(Sense::Maximize), after),
            Some((Section::Constraints, _)) => return Ok(()),
            _ => {
                return Err(
                    keyword.unexpected("`Minimize` or `Maximize`, as CPLEX's LP format starts")
                );
            }
        };
        if self.scanner.next.text == ":" {
            return Err(keyword.refuse("with a colon is lp_solve's format; only CPLEX's is read"));
        } else if self.scanner.next.is("multi")
            && self.scanner.ahead().ahead().next.is("objectives")
        {
            return Err(ReadError::at(keyword.offset, "several objectives are not supported"));
        }
        self.problem.objective_offset = self.scanner.next.offset;
        self.scanner.skip_label();
        (self.problem.costs, self.problem.constant) = self.sum(true)?;
        Ok(())
    }

    fn constraint(&mut self) -> Read {
        let offset = self.scanner.next.offset;
        self.scanner.skip_label();
        let (force, mut sides) = (self.indicator()?, Interval::default());
        let start = self.scanner.clone();
        let mut left = self.left_limit(Limit::SIDE)?;
        if left.is_some() && self.is_at_last_number() {
            // It is `0 >= 1`, a row without variables.
            (self.scanner, left) = (start, None);
        }
        let (terms, constant) = self.sum(false)?;
        let (word, relation) = (self.scanner.next, self.expect_relation()?);
        if let Some((first, limit)) = left {
            if first == relation || [first, relation].contains(&Relation::Eq) {
                return Err(word.refuse("does not close a range such as `1 <= x + y <= 2`"));
            }
            restrict(&mut sides, first, &limit)?;
        }
        restrict(&mut sides, relation, &self.limit(Limit::SIDE)?)?;
        self.end_line("the end of the constraint, whose right side is one number")?;
        sides.shift(&-&constant);
        self.problem.rows.push(Row { offset, terms, sides, force });
        Ok(())
    }

    fn is_at_last_number(&self) -> bool {
        let mut ahead = self.scanner.clone();
        ahead.signs();
        ahead.is_at_number() && ahead.ahead().opens_line
    }

    /// Otherwise the `y` of `x <= 2 y` would open the next constraint.
    fn end_line(&self, expected: &str) -> Read {
        match self.scanner.opens_line || self.scanner.is_at_label() {
            true => Ok(()),
            false => Err(self.scanner.next.unexpected(expected)),
        }
    }

    /// Reads `b = 1 ->` if that is next.
    fn indicator(&mut self) -> Read<Force> {
        let mut ahead = self.scanner.ahead();
        if !self.scanner.is_at_name() || !(ahead.eat("=") || ahead.eat("==")) {
            return Ok(Force::Always);
        }
        let value = ahead.take();
        if !ahead.eat("->") {
            return Ok(Force::Always);
        }
        let column = self.column()?;
        self.scanner = ahead;
        Ok(Force::If(column, value.bit()?))
    }

    fn bound(&mut self) -> Read {
        let offset = self.scanner.next.offset;
        let left = self.left_limit(Limit::BOUND)?;
        let position = self.column()?;
        let is_free = left.is_none() && self.scanner.eat("free");
        let right = if is_free { None } else { self.relation() };
        let right =
            right.map(|it| self.limit(Limit::BOUND).map(|limit| (it, limit))).transpose()?;
        let column = &mut self.problem.columns[position];
        match (&left, &right) {
            (None, None) if is_free => column.bounds = Interval::default(),
            (None, None) => return Err(self.scanner.next.unexpected("`<=`, `>=`, `=` or `free`")),
            (Some((a, _)), Some((b, _))) if a == b || [a, b].contains(&&Relation::Eq) => {
                return Err(ReadError::at(
                    offset,
                    "two bounds must form a range such as `1 <= x <= 2`",
                ));
            }
            _ => {}
        }
        column.bound_offset = offset;
        let mut sides = left.iter().chain(&right);
        sides.try_for_each(|(relation, limit)| restrict(&mut column.bounds, *relation, limit))
    }

    /// `name: S1:: x:1 y:2`
    fn set(&mut self) -> Read {
        let offset = self.scanner.next.offset;
        if self.scanner.ahead().ahead().next.text != ":" {
            self.scanner.skip_label();
        }
        let kind = self.scanner.take();
        let size = ["S1", "S2"].iter().position(|name| kind.is(name));
        let size = size.ok_or_else(|| kind.unexpected("`S1::` or `S2::`"))? as i64 + 1;
        self.scanner.expect(":").and_then(|()| self.scanner.expect(":"))?;
        let mut members = Vec::new();
        loop {
            let mut ahead = self.scanner.ahead().ahead();
            let is_negative = ahead.signs() == Some(true);
            if !self.scanner.is_at_label() || !ahead.is_at_number() {
                self.problem.sets.push(Set { offset, size, members });
                return Ok(());
            }
            let (column, weight) = (self.column()?, ahead.take().number()?);
            members.push((column, if is_negative { -&weight } else { weight }));
            self.scanner = ahead;
        }
    }
}
