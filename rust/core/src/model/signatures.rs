//! The signature of each global constraint, which is also its saved form. A released one never
//! changes.

use super::signature::{Argument, Constant, Parameter, Shape, Signature};
use super::{Global, ModelError, Runs};

const ITEMS: Parameter = Parameter::new("items", Shape::Items);
const A: Parameter = Parameter::new("a", Shape::Numbers);
const B: Parameter = Parameter::new("b", Shape::Numbers).as_many_as(0);
const SUCCESSORS: Parameter = Parameter::new("successors", Shape::Numbers);
const TASKS: Parameter = Parameter::new("tasks", Shape::Tasks);

const fn flag(key: &'static str, default: bool) -> Parameter {
    Parameter::new(key, Shape::Flag { default })
}

static SIGNATURES: &[Signature] = &[
    Signature { name: "all_equal", format: 1, parameters: &[ITEMS], make: |_| Global::AllEqual },
    Signature {
        name: "increasing",
        format: 1,
        parameters: &[Parameter::new("items", Shape::Numbers), flag("strict", false)],
        make: |it| Global::Increasing { strict: it.flag() },
    },
    Signature {
        name: "lex_less",
        format: 1,
        parameters: &[A, B, flag("strict", true)],
        make: |it| Global::LexLess { strict: it.flag() },
    },
    Signature {
        name: "cardinality",
        format: 1,
        parameters: &[
            ITEMS,
            Parameter::new("values", Shape::Keys),
            Parameter::new("counts", Shape::Counts).as_many_as(1),
        ],
        make: |it| Global::Cardinality { values: it.integers() },
    },
    Signature {
        name: "bin_packing",
        format: 1,
        parameters: &[
            Parameter::new("bins", Shape::Numbers),
            Parameter::new("sizes", Shape::Sizes).as_many_as(0),
            Parameter::new("loads", Shape::Limits),
        ],
        make: |it| Global::BinPacking { sizes: it.integers() },
    },
    Signature { name: "inverse", format: 1, parameters: &[A, B], make: |_| Global::Inverse },
    Signature {
        name: "value_precede",
        format: 1,
        parameters: &[ITEMS, Parameter::new("values", Shape::Values)],
        make: |it| Global::ValuePrecede { values: it.integers() },
    },
    Signature {
        name: "circuit",
        format: 1,
        parameters: &[SUCCESSORS],
        make: |_| Global::Circuit { is_partial: false },
    },
    Signature {
        name: "subcircuit",
        format: 1,
        parameters: &[SUCCESSORS],
        make: |_| Global::Circuit { is_partial: true },
    },
    Signature {
        name: "regular",
        format: 1,
        parameters: &[ITEMS, Parameter::new("automaton", Shape::Automaton)],
        make: |it| Global::Regular(it.automaton()),
    },
    Signature {
        name: "runs",
        format: 2,
        parameters: &[
            ITEMS,
            Parameter::new("values", Shape::Set),
            Parameter::new("least", Shape::Length { default: Some(1) }),
            Parameter::new("most", Shape::Length { default: None }),
            flag("open_ends", false),
        ],
        make: |it| {
            Global::Runs(Runs {
                values: it.set(),
                least: it.length().unwrap_or(1),
                most: it.length(),
                open_ends: it.flag(),
            })
        },
    },
    Signature {
        name: "avoid",
        format: 2,
        parameters: &[ITEMS, Parameter::new("patterns", Shape::Patterns)],
        make: |it| Global::Avoid(it.patterns()),
    },
    Signature {
        name: "no_overlap",
        format: 1,
        parameters: &[TASKS, flag("strict", false)],
        make: |it| Global::NoOverlap { strict: it.flag() },
    },
    Signature {
        name: "cumulative",
        format: 1,
        parameters: &[
            TASKS,
            Parameter::new("demands", Shape::Amounts).as_many_as(0),
            Parameter::new("capacity", Shape::Amount),
        ],
        make: |_| Global::Cumulative,
    },
    Signature {
        name: "no_overlap_2d",
        format: 1,
        parameters: &[
            Parameter::new("x", Shape::Tasks).named("x_tasks"),
            Parameter::new("y", Shape::Tasks).named("y_tasks").as_many_as(0),
        ],
        make: |_| Global::NoOverlap2d,
    },
];

impl Signature {
    pub fn named(name: &str) -> Option<&'static Self> {
        SIGNATURES.iter().find(|signature| signature.name == name)
    }
}

impl Global {
    /// What its signature makes it from. A predicate is code, and has none.
    fn call(&self) -> Option<(&'static Signature, Vec<Constant>)> {
        use Constant::{Automaton, Flag, Integers, Length, Patterns, Set};
        let (name, constants) = match self.clone() {
            Self::AllEqual => ("all_equal", vec![]),
            Self::Increasing { strict } => ("increasing", vec![Flag(strict)]),
            Self::LexLess { strict } => ("lex_less", vec![Flag(strict)]),
            Self::Cardinality { values } => ("cardinality", vec![Integers(values)]),
            Self::BinPacking { sizes } => ("bin_packing", vec![Integers(sizes)]),
            Self::Inverse => ("inverse", vec![]),
            Self::ValuePrecede { values } => ("value_precede", vec![Integers(values)]),
            Self::Circuit { is_partial: false } => ("circuit", vec![]),
            Self::Circuit { is_partial: true } => ("subcircuit", vec![]),
            Self::Regular(automaton) => ("regular", vec![Automaton(automaton)]),
            Self::Runs(Runs { values, least, most, open_ends }) => {
                ("runs", vec![Set(values), Length(Some(least)), Length(most), Flag(open_ends)])
            }
            Self::Avoid(patterns) => ("avoid", vec![Patterns(patterns)]),
            Self::NoOverlap { strict } => ("no_overlap", vec![Flag(strict)]),
            Self::Cumulative => ("cumulative", vec![]),
            Self::NoOverlap2d => ("no_overlap_2d", vec![]),
            Self::Predicate { .. } => return None,
        };
        Some((Signature::named(name).expect("each is listed above"), constants))
    }

    pub fn signature(&self) -> Option<&'static Signature> {
        Some(self.call()?.0)
    }

    /// An argument for each parameter of its signature. `None` without a signature, or if the
    /// operands do not fit it.
    pub fn arguments<'a, C>(&self, operands: &'a [C]) -> Option<Vec<Argument<&'a [C]>>> {
        let (signature, constants) = self.call()?;
        signature.arguments(constants, operands)
    }

    /// Checks the constants and the layout.
    pub(super) fn check<C>(&self, operands: &[C]) -> Result<(), ModelError> {
        self.check_constants()?;
        match self.call().map(|(signature, constants)| signature.arguments(constants, operands)) {
            Some(None) => Err(ModelError::Malformed("the arguments' lengths do not match")),
            Some(Some(_)) | None => Ok(()),
        }
    }
}
