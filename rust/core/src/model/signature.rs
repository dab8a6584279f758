//! How a global constraint is called: its name, its parameters, and so the layout of its operands.
//!
//! Front ends build, print, save and load every global by its signature alone.

use std::sync::Arc;

use super::{Automaton, Function, Global, IntSet, Matrix, Node, Pattern};

pub struct Signature {
    /// Of the Python function, and in a saved file.
    pub name: &'static str,
    /// The first version of the saved format that has it.
    pub format: u64,
    /// The operands of all these lie end to end, in this order.
    pub parameters: &'static [Parameter],
    pub(super) make: fn(&mut Constants) -> Head,
}

/// A constraint or a function, without its operands.
pub enum Head {
    Global(Global),
    Function(Function),
}

impl Head {
    pub fn over<C>(self, operands: Vec<C>) -> Node<C> {
        match self {
            Self::Global(global) => Node::Global(Arc::new(global), operands.into()),
            Self::Function(function) => Node::Function(Arc::new(function), operands.into()),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Parameter {
    /// In a saved file.
    pub key: &'static str,
    /// In Python.
    pub name: &'static str,
    pub shape: Shape,
    /// The position of an earlier parameter that has as many entries.
    pub as_many_as: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Operands that are only compared, and so may be symbols.
    Items,
    Numbers,
    /// Numbers that are not meant to be negative, and one such.
    Amounts,
    Amount,
    /// Two operands for each entry: its least and its greatest value.
    Limits,
    /// The same for each of the `Keys` before it.
    Counts,
    /// Four operands for each.
    Tasks,

    // The rest are constants. Those that hold values speak of the `Items`.
    /// Different values, in order.
    Values,
    /// The same, written with their `Counts` as one dict.
    Keys,
    Set,
    Patterns,
    Automaton,
    Sizes,
    /// The same, of either sign.
    Integers,
    /// The set of closed moments.
    Calendar,
    Matrix,
    Flag {
        default: bool,
    },
    /// A number of items. It may be `None` only if its default is.
    Length {
        default: Option<i64>,
    },
}

#[derive(Clone, Debug)]
pub enum Constant {
    /// For `Values`, `Keys`, `Sizes` and `Integers`.
    Integers(Arc<[i64]>),
    Set(Arc<IntSet>),
    Patterns(Arc<[Pattern]>),
    Automaton(Arc<Automaton>),
    Matrix(Arc<Matrix>),
    Flag(bool),
    Length(Option<i64>),
}

/// What one parameter is given. `O` is a list of operands.
pub enum Argument<O> {
    Operands(O),
    Constant(Constant),
}

/// Two parameters that must have as many entries, the earlier first, each with how many it has.
pub struct Unequal(pub [(Parameter, usize); 2]);

impl Shape {
    /// The operands for each entry.
    pub fn width(self) -> usize {
        match self {
            Self::Items | Self::Numbers | Self::Amounts | Self::Amount => 1,
            Self::Limits | Self::Counts => 2,
            Self::Tasks => super::schedule::PARTS,
            Self::Values
            | Self::Keys
            | Self::Set
            | Self::Patterns
            | Self::Automaton
            | Self::Sizes
            | Self::Integers
            | Self::Calendar
            | Self::Matrix
            | Self::Flag { .. }
            | Self::Length { .. } => 0,
        }
    }
}

impl Parameter {
    pub(super) const fn new(key: &'static str, shape: Shape) -> Self {
        Self { key, name: key, shape, as_many_as: None }
    }

    pub(super) const fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    pub(super) const fn as_many_as(self, position: usize) -> Self {
        Self { as_many_as: Some(position), ..self }
    }
}

impl Constant {
    /// The length of a list that another parameter may have to match.
    fn entries(&self) -> Option<usize> {
        if let Self::Integers(all) = self { Some(all.len()) } else { None }
    }
}

impl Signature {
    /// The global and its operands, from an argument of the right shape for each parameter.
    pub fn build<C>(
        &self,
        arguments: Vec<Argument<Vec<C>>>,
    ) -> Result<(Head, Vec<C>), Box<Unequal>> {
        let entries = |at: usize| match &arguments[at] {
            Argument::Operands(all) => all.len() / self.parameters[at].shape.width(),
            Argument::Constant(constant) => constant.entries().unwrap_or(1),
        };
        for (at, parameter) in self.parameters.iter().enumerate() {
            if let Some(other) = parameter.as_many_as.filter(|&it| entries(it) != entries(at)) {
                return Err(
                    Unequal([other, at].map(|at| (self.parameters[at], entries(at)))).into()
                );
            }
        }
        let (mut operands, mut constants) = (Vec::new(), Vec::new());
        for argument in arguments {
            match argument {
                Argument::Operands(all) if operands.is_empty() => operands = all,
                Argument::Operands(mut all) => operands.append(&mut all),
                Argument::Constant(constant) => constants.push(constant),
            }
        }
        Ok(((self.make)(&mut Constants(constants.into_iter())), operands))
    }

    /// The reverse, or `None` if the operands are too few or too many. The lists whose length no
    /// constant gives are all equally long.
    pub(super) fn arguments<'a, C>(
        &self,
        constants: Vec<Constant>,
        mut operands: &'a [C],
    ) -> Option<Vec<Argument<&'a [C]>>> {
        let mut constants = constants.into_iter();
        let constant = |it: &Parameter| (it.shape.width() == 0).then(|| constants.next())?;
        let constants: Vec<_> = self.parameters.iter().map(constant).collect();
        let leader = |at: usize| self.parameters[at].as_many_as.unwrap_or(at);
        let known = |at: usize| {
            let mut alike = (0..constants.len()).filter(|&other| leader(other) == leader(at));
            let given = alike.find_map(|other| constants[other].as_ref()?.entries());
            given.or((self.parameters[at].shape == Shape::Amount).then_some(1))
        };
        let (mut taken, mut open_width) = (0, 0);
        for (at, parameter) in self.parameters.iter().enumerate() {
            match known(at) {
                Some(entries) => taken += entries * parameter.shape.width(),
                None => open_width += parameter.shape.width(),
            }
        }
        let open = operands.len().checked_sub(taken)? / open_width.max(1);
        let argument = |(at, parameter): (usize, &Parameter)| match &constants[at] {
            Some(constant) => Some(Argument::Constant(constant.clone())),
            None => {
                let count = known(at).unwrap_or(open) * parameter.shape.width();
                operands.split_off(..count).map(Argument::Operands)
            }
        };
        let arguments = self.parameters.iter().enumerate().map(argument).collect::<Option<_>>()?;
        operands.is_empty().then_some(arguments)
    }
}

/// Hands out a global's constants in the order of its parameters.
pub(super) struct Constants(std::vec::IntoIter<Constant>);

macro_rules! takers {
    ($($name:ident: $variant:ident($kind:ty),)*) => {$(
        pub fn $name(&mut self) -> $kind {
            match self.0.next() {
                Some(Constant::$variant(constant)) => constant,
                other => unreachable!("{other:?} does not have its parameter's shape"),
            }
        }
    )*};
}

impl Constants {
    takers! {
        integers: Integers(Arc<[i64]>),
        set: Set(Arc<IntSet>),
        patterns: Patterns(Arc<[Pattern]>),
        automaton: Automaton(Arc<Automaton>),
        matrix: Matrix(Arc<Matrix>),
        flag: Flag(bool),
        length: Length(Option<i64>),
    }
}
