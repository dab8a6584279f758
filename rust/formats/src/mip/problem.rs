//! An integer program as its file states it.

use std::borrow::Cow;

use arcwise_core::base::Budget;
use arcwise_core::model::Sense;
use rustc_hash::FxHashMap;

use crate::doubles::meant;
use crate::error::Read;
use crate::number::Number;
use crate::word::{Word, quoted};
use crate::{Fault, ReadError, limits};

/// Columns with their coefficients. Once a problem is tidied, each occurs once and none has a zero.
pub type Terms = Vec<(usize, Number)>;

/// A side that is `None` is infinite.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Interval {
    pub lower: Option<Number>,
    pub upper: Option<Number>,
}

impl Interval {
    pub const BINARY: Self = Self { lower: Some(Number::ZERO), upper: Some(Number::ONE) };

    pub fn point(value: Number) -> Self {
        Self { lower: Some(value.clone()), upper: Some(value) }
    }

    pub fn is_point(&self) -> bool {
        self.lower.is_some() && self.lower == self.upper
    }

    pub fn sides(&self) -> impl Iterator<Item = &Number> {
        self.lower.iter().chain(&self.upper)
    }

    pub fn side(&self, is_upper: bool) -> Option<&Number> {
        if is_upper { self.upper.as_ref() } else { self.lower.as_ref() }
    }

    pub fn side_mut(&mut self, is_upper: bool) -> &mut Option<Number> {
        if is_upper { &mut self.upper } else { &mut self.lower }
    }

    pub fn shift(&mut self, amount: &Number) {
        for side in self.lower.iter_mut().chain(&mut self.upper) {
            *side = &*side + amount;
        }
    }
}

/// A bound or a right-hand side as it is written, which may be infinite.
pub struct Limit<'t> {
    word: Word<'t>,
    value: Option<Number>,
    is_negative: bool,
}

impl<'t> Limit<'t> {
    /// The powers of ten from which the writers of these files mean infinity.
    pub const BOUND: u32 = 20;
    pub const SIDE: u32 = 30;

    pub fn read(word: Word<'t>, is_negated: bool, infinity: u32) -> Read<Self> {
        let is_negative = word.text.starts_with('-') != is_negated;
        let unsigned =
            Word { text: word.text.strip_prefix(['+', '-']).unwrap_or(word.text), ..word };
        if unsigned.is("inf") || unsigned.is("infinity") {
            return Ok(Self { word, value: None, is_negative });
        }
        let value = if is_negated { -&meant(word)? } else { meant(word)? };
        let is_finite =
            matches!(value, Number::Small(..)) || value.abs() < Number::power(10, infinity);
        Ok(Self { word, value: is_finite.then_some(value), is_negative })
    }

    pub fn value(&self) -> Option<&Number> {
        self.value.as_ref()
    }

    pub fn is_negative(&self) -> bool {
        self.value.as_ref().map_or(self.is_negative, Number::is_negative)
    }

    /// Makes it one side of an interval.
    pub fn set(&self, interval: &mut Interval, is_upper: bool) -> Read {
        if self.value.is_none() && self.is_negative == is_upper {
            return Err(self.word.refuse("stands for infinity, which no value reaches"));
        }
        interval.side_mut(is_upper).clone_from(&self.value);
        Ok(())
    }
}

/// A column, or one minus it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Factor {
    pub column: usize,
    pub is_negated: bool,
}

#[derive(PartialEq)]
pub enum Nature {
    Continuous,
    Integer,
    Boolean,
    /// No variable, but this function of earlier columns.
    Product(Box<[Factor]>),
    /// No variable, but whether this soft row is broken.
    Violation(usize),
}

pub struct Column<'t> {
    pub name: Cow<'t, str>,
    /// Where it is first named, and where it was last given a bound.
    pub offset: usize,
    pub bound_offset: usize,
    pub nature: Nature,
    pub bounds: Interval,
    /// Whether it may also be zero, whatever its bounds.
    pub is_semi: bool,
}

impl Column<'_> {
    pub fn is_variable(&self) -> bool {
        matches!(self.nature, Nature::Continuous | Nature::Integer | Nature::Boolean)
    }

    /// The least interval that holds all its values.
    pub fn hull(&self) -> Interval {
        let Interval { lower, upper } = self.bounds.clone();
        if !self.is_semi {
            return Interval { lower, upper };
        }
        let (lower, upper) =
            (lower.map(|it| it.min(Number::ZERO)), upper.map(|it| it.max(Number::ZERO)));
        Interval { lower, upper }
    }

    #[cold]
    pub fn refuse(&self, why: impl std::fmt::Display) -> ReadError {
        let kind = if self.nature == Nature::Continuous { "continuous " } else { "" };
        ReadError::at(self.offset, format!("the {kind}column {} {why}", quoted(&self.name)))
    }
}

/// When a row must hold.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Force {
    #[default]
    Always,
    /// When this binary column has this value.
    If(usize, bool),
    /// Never; a column tells whether it does.
    Soft,
}

#[derive(Default)]
pub struct Row {
    pub offset: usize,
    pub terms: Terms,
    pub sides: Interval,
    pub force: Force,
}

/// A special ordered set: at most `size` members are not zero, and those are neighbours by weight.
pub struct Set {
    pub offset: usize,
    pub size: i64,
    pub members: Terms,
}

#[derive(Default)]
pub struct Problem<'t> {
    pub columns: Vec<Column<'t>>,
    by_name: FxHashMap<Cow<'t, str>, usize>,
    products: FxHashMap<Box<[Factor]>, usize>,
    pub rows: Vec<Row>,
    pub sets: Vec<Set>,
    /// `None` if there is no objective.
    pub sense: Option<Sense>,
    pub costs: Terms,
    pub constant: Number,
    pub objective_offset: usize,
    pub warnings: Vec<Fault>,
}

impl<'t> Problem<'t> {
    pub fn find(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    /// The column of this name. A new one is not negative, and has this nature.
    pub fn column(
        &mut self,
        name: impl Into<Cow<'t, str>>,
        offset: usize,
        nature: Nature,
    ) -> Read<usize> {
        let name = name.into();
        if let Some(known) = self.find(&name) {
            return Ok(known);
        }
        let upper = (nature == Nature::Boolean).then_some(Number::ONE);
        let column =
            self.add(name.clone(), offset, nature, Interval { upper, ..Interval::BINARY })?;
        self.by_name.insert(name, column);
        Ok(column)
    }

    /// A column that stands for a product. Equal products share one.
    pub fn product(&mut self, mut factors: Vec<Factor>, offset: usize) -> Read<usize> {
        factors.sort_unstable();
        if let Some(&known) = self.products.get(&*factors) {
            return Ok(known);
        }
        let nature = Nature::Product(factors.clone().into());
        let column = self.add("".into(), offset, nature, Interval::default())?;
        self.products.insert(factors.into(), column);
        Ok(column)
    }

    /// Adds a row that need not hold, and gives the column that tells whether it is broken.
    pub fn violation(&mut self, row: Row) -> Read<usize> {
        let nature = Nature::Violation(self.rows.len());
        let column = self.add("".into(), row.offset, nature, Interval::BINARY)?;
        self.rows.push(Row { force: Force::Soft, ..row });
        Ok(column)
    }

    fn add(
        &mut self,
        name: Cow<'t, str>,
        offset: usize,
        nature: Nature,
        bounds: Interval,
    ) -> Read<usize> {
        if self.columns.len() == limits::VARIABLES {
            let cause = format!("a file may have at most {} variables", limits::VARIABLES);
            return Err(ReadError::at(offset, cause));
        }
        let is_semi = false;
        self.columns.push(Column { name, offset, bound_offset: offset, nature, bounds, is_semi });
        Ok(self.columns.len() - 1)
    }

    pub fn warn(&mut self, offset: usize, cause: impl Into<String>) {
        self.warnings.push(Fault { offset, cause: cause.into() });
    }

    /// Adds up repeated terms, orders the sets, and checks what needs integer columns.
    pub(super) fn tidy(&mut self, budget: &mut Budget) -> Read {
        for terms in self.rows.iter_mut().map(|row| &mut row.terms).chain([&mut self.costs]) {
            budget.spend(terms.len() + 1)?;
            terms.sort_by_key(|&(column, _)| column);
            terms.dedup_by(|(column, next), (known, sum)| {
                if column == known {
                    *sum = &*sum + next;
                }
                column == known
            });
            terms.retain(|(_, coefficient)| !coefficient.is_zero());
        }
        for Set { offset, size, members } in &mut self.sets {
            members.sort_by_key(|&(column, _)| column);
            if let Some(pair) = members.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                let name = quoted(&self.columns[pair[0].0].name);
                return Err(ReadError::at(*offset, format!("this set holds {name} twice")));
            }
            members.sort_by(|a, b| a.1.cmp(&b.1));
            if *size > 1 && !members.is_sorted_by(|a, b| a.1 < b.1) {
                return Err(ReadError::at(
                    *offset,
                    "this set's weights repeat, so it has no order",
                ));
            }
        }
        for row in &self.rows {
            let Force::If(column, _) = row.force else { continue };
            let Column { name, nature, bounds, .. } = &self.columns[column];
            let is_binary = |side: &&Number| (Number::ZERO..=Number::ONE).contains(side);
            if *nature == Nature::Continuous || bounds.sides().filter(is_binary).count() < 2 {
                let cause = format!("the indicator {} is not a binary column", quoted(name));
                return Err(ReadError::at(row.offset, cause));
            }
        }
        match self.factors().find(|&column| self.columns[column].nature == Nature::Continuous) {
            Some(column) => {
                Err(self.columns[column].refuse("is in a product, which needs integers"))
            }
            None => Ok(()),
        }
    }

    /// The columns that occur in products, with repeats.
    pub(super) fn factors(&self) -> impl Iterator<Item = usize> {
        let products = self.columns.iter().filter_map(|column| match &column.nature {
            Nature::Product(factors) => Some(factors),
            _ => None,
        });
        products.flatten().map(|factor| factor.column)
    }
}
