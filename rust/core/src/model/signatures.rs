//! The signature of each global constraint and function, which is also its saved form. A released
//! one never changes.

use super::signature::{Argument, Constant, Constants, Head, Parameter, Shape, Signature};
use super::{
    Calendar, Function, Global, Legs, Measure, ModelError, Node, Runs, Times, Transitions,
};

const ITEMS: Parameter = Parameter::new("items", Shape::Items);
const A: Parameter = Parameter::new("a", Shape::Numbers);
const B: Parameter = Parameter::new("b", Shape::Numbers).as_many_as(0);
const SUCCESSORS: Parameter = Parameter::new("successors", Shape::Numbers);
const TASKS: Parameter = Parameter::new("tasks", Shape::Tasks);
const TABLE: Parameter = Parameter::new("table", Shape::Matrix);
const KINDS: Parameter = Parameter::new("kinds", Shape::Sizes).as_many_as(0);
const START: Parameter = Parameter::new("start", Shape::Amount);
const WORK: Parameter = Parameter::new("work", Shape::Amount);
const CLOSED: Parameter = Parameter::new("closed", Shape::Calendar);
const PREVIOUS: Parameter = Parameter::new("previous", Shape::Numbers);
const VEHICLES: Parameter = Parameter::new("vehicles", Shape::Length { default: Some(1) });
const STARTS: Parameter = Parameter::new("starts", Shape::Sizes);
const ENDS: Parameter = Parameter::new("ends", Shape::Sizes).as_many_as(2);

fn transitions(it: &mut Constants) -> Transitions {
    Transitions { table: it.matrix(), kinds: it.integers() }
}

fn legs(it: &mut Constants) -> Legs {
    Legs { table: it.matrix(), starts: it.integers(), ends: it.integers() }
}

/// A negative one becomes too large to pass any check.
fn count(it: &mut Constants) -> usize {
    it.length().and_then(|length| length.try_into().ok()).unwrap_or(usize::MAX)
}

fn along(measure: Measure) -> Head {
    Head::Function(Function::Along(measure))
}

const fn flag(key: &'static str, default: bool) -> Parameter {
    Parameter::new(key, Shape::Flag { default })
}

const MISFIT: ModelError = ModelError::Malformed("the arguments' lengths do not match");

static SIGNATURES: &[Signature] = &[
    Signature {
        name: "all_equal",
        format: 1,
        parameters: &[ITEMS],
        make: |_| Head::Global(Global::AllEqual),
    },
    Signature {
        name: "increasing",
        format: 1,
        parameters: &[Parameter::new("items", Shape::Numbers), flag("strict", false)],
        make: |it| Head::Global(Global::Increasing { strict: it.flag() }),
    },
    Signature {
        name: "lex_less",
        format: 1,
        parameters: &[A, B, flag("strict", true)],
        make: |it| Head::Global(Global::LexLess { strict: it.flag() }),
    },
    Signature {
        name: "cardinality",
        format: 1,
        parameters: &[
            ITEMS,
            Parameter::new("values", Shape::Keys),
            Parameter::new("counts", Shape::Counts).as_many_as(1),
        ],
        make: |it| Head::Global(Global::Cardinality { values: it.integers() }),
    },
    Signature {
        name: "bin_packing",
        format: 1,
        parameters: &[
            Parameter::new("bins", Shape::Numbers),
            Parameter::new("sizes", Shape::Sizes).as_many_as(0),
            Parameter::new("loads", Shape::Limits),
        ],
        make: |it| Head::Global(Global::BinPacking { sizes: it.integers() }),
    },
    Signature {
        name: "inverse",
        format: 1,
        parameters: &[A, B],
        make: |_| Head::Global(Global::Inverse),
    },
    Signature {
        name: "value_precede",
        format: 1,
        parameters: &[ITEMS, Parameter::new("values", Shape::Values)],
        make: |it| Head::Global(Global::ValuePrecede { values: it.integers() }),
    },
    Signature {
        name: "circuit",
        format: 1,
        parameters: &[SUCCESSORS],
        make: |_| Head::Global(Global::Circuit { is_partial: false }),
    },
    Signature {
        name: "subcircuit",
        format: 1,
        parameters: &[SUCCESSORS],
        make: |_| Head::Global(Global::Circuit { is_partial: true }),
    },
    Signature {
        name: "regular",
        format: 1,
        parameters: &[ITEMS, Parameter::new("automaton", Shape::Automaton)],
        make: |it| Head::Global(Global::Regular(it.automaton())),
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
            Head::Global(Global::Runs(Runs {
                values: it.set(),
                least: it.length().unwrap_or(1),
                most: it.length(),
                open_ends: it.flag(),
            }))
        },
    },
    Signature {
        name: "avoid",
        format: 2,
        parameters: &[ITEMS, Parameter::new("patterns", Shape::Patterns)],
        make: |it| Head::Global(Global::Avoid(it.patterns())),
    },
    Signature {
        name: "no_overlap",
        format: 1,
        parameters: &[TASKS, flag("strict", false)],
        make: |it| Head::Global(Global::NoOverlap { strict: it.flag() }),
    },
    Signature {
        name: "cumulative",
        format: 1,
        parameters: &[
            TASKS,
            Parameter::new("demands", Shape::Amounts).as_many_as(0),
            Parameter::new("capacity", Shape::Amount),
        ],
        make: |_| Head::Global(Global::Cumulative),
    },
    Signature {
        name: "no_overlap_2d",
        format: 1,
        parameters: &[
            Parameter::new("x", Shape::Tasks).named("x_tasks"),
            Parameter::new("y", Shape::Tasks).named("y_tasks").as_many_as(0),
        ],
        make: |_| Head::Global(Global::NoOverlap2d),
    },
    Signature {
        name: "setups",
        format: 2,
        parameters: &[TASKS, TABLE, KINDS],
        make: |it| Head::Global(Global::Setups(transitions(it))),
    },
    Signature {
        name: "changeovers",
        format: 2,
        parameters: &[TASKS, TABLE, KINDS],
        make: |it| Head::Function(Function::Changeovers(transitions(it))),
    },
    Signature {
        name: "open",
        format: 2,
        parameters: &[START, WORK, CLOSED, flag("pauses", true)],
        make: |it| {
            Head::Global(Global::Open {
                calendar: Calendar { closed: it.set() },
                pauses: it.flag(),
            })
        },
    },
    Signature {
        name: "finish",
        format: 2,
        parameters: &[START, WORK, CLOSED],
        make: |it| Head::Function(Function::Finish(Calendar { closed: it.set() })),
    },
    Signature {
        name: "stock",
        format: 2,
        parameters: &[
            Parameter::new("times", Shape::Numbers),
            Parameter::new("changes", Shape::Numbers).as_many_as(0),
            Parameter::new("present", Shape::Numbers).as_many_as(0),
            Parameter::new("initial", Shape::Amount),
        ],
        make: |_| Head::Global(Global::Stock),
    },
    Signature {
        name: "routes",
        format: 2,
        parameters: &[PREVIOUS, VEHICLES],
        make: |it| Head::Global(Global::Routes { vehicles: count(it) }),
    },
    Signature {
        name: "route_vehicles",
        format: 2,
        parameters: &[PREVIOUS, VEHICLES],
        make: |it| along(Measure::Vehicle { vehicles: count(it) }),
    },
    Signature {
        name: "route_positions",
        format: 2,
        parameters: &[PREVIOUS, VEHICLES],
        make: |it| along(Measure::Position { vehicles: count(it) }),
    },
    Signature {
        name: "route_loads",
        format: 2,
        parameters: &[PREVIOUS, VEHICLES, Parameter::new("amounts", Shape::Integers)],
        make: |it| along(Measure::Load { vehicles: count(it), amounts: it.integers() }),
    },
    Signature {
        name: "route_peaks",
        format: 2,
        parameters: &[PREVIOUS, VEHICLES, Parameter::new("changes", Shape::Integers)],
        make: |it| along(Measure::Peak { vehicles: count(it), changes: it.integers() }),
    },
    Signature {
        name: "route_totals",
        format: 2,
        parameters: &[PREVIOUS, TABLE, STARTS, ENDS],
        make: |it| along(Measure::Total(legs(it))),
    },
    Signature {
        name: "route_times",
        format: 2,
        parameters: &[
            PREVIOUS,
            TABLE,
            STARTS,
            ENDS,
            Parameter::new("service", Shape::Integers),
            Parameter::new("opens", Shape::Integers),
            Parameter::new("leave", Shape::Integers).as_many_as(2),
        ],
        make: |it| {
            let (travel, service, opens) = (legs(it), it.integers(), it.integers());
            along(Measure::Times(Times { travel, service, opens, leave: it.integers() }))
        },
    },
    Signature {
        name: "entry",
        format: 2,
        parameters: &[
            Parameter::new("of", Shape::Amount),
            Parameter::new("position", Shape::Length { default: Some(0) }),
        ],
        make: |it| Head::Function(Function::Entry(count(it))),
    },
];

impl Signature {
    pub fn named(name: &str) -> Option<&'static Self> {
        SIGNATURES.iter().find(|signature| signature.name == name)
    }
}

impl<C> Node<C> {
    /// The signature of a global constraint or function, and an argument for each parameter.
    pub fn call(&self) -> Option<(&'static Signature, Vec<Argument<&[C]>>)> {
        match self {
            Self::Global(global, operands) => global.signature().zip(global.arguments(operands)),
            Self::Function(function, operands) => {
                Some((function.signature(), function.arguments(operands)?))
            }
            _ => None,
        }
    }

    /// The operands of routes, and the number of their vehicles.
    pub fn routes(&self) -> Option<(&[C], usize)> {
        let Self::Global(global, previous) = self else { return None };
        if let Global::Routes { vehicles } = **global { Some((previous, vehicles)) } else { None }
    }
}

impl Global {
    /// What its signature makes it from. A predicate is code, and has none.
    fn call(&self) -> Option<(&'static Signature, Vec<Constant>)> {
        use Constant::{Automaton, Flag, Integers, Length, Matrix, Patterns, Set};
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
            Self::Setups(Transitions { table, kinds }) => {
                ("setups", vec![Matrix(table), Integers(kinds)])
            }
            Self::Open { calendar, pauses } => ("open", vec![Set(calendar.closed), Flag(pauses)]),
            Self::Stock => ("stock", vec![]),
            Self::Routes { vehicles } => ("routes", vec![Length(Some(vehicles as i64))]),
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
        self.check_constants(operands.len())?;
        match self.call().map(|(signature, constants)| signature.arguments(constants, operands)) {
            Some(None) => Err(MISFIT),
            Some(Some(_)) | None => Ok(()),
        }
    }
}

impl Function {
    fn call(&self) -> (&'static Signature, Vec<Constant>) {
        use Constant::{Integers, Length, Matrix, Set};
        let count = |count: usize| Length(Some(count as i64));
        let of_legs =
            |Legs { table, starts, ends }| vec![Matrix(table), Integers(starts), Integers(ends)];
        let (name, constants) = match self.clone() {
            Self::Finish(calendar) => ("finish", vec![Set(calendar.closed)]),
            Self::Changeovers(Transitions { table, kinds }) => {
                ("changeovers", vec![Matrix(table), Integers(kinds)])
            }
            Self::Along(Measure::Vehicle { vehicles }) => ("route_vehicles", vec![count(vehicles)]),
            Self::Along(Measure::Position { vehicles }) => {
                ("route_positions", vec![count(vehicles)])
            }
            Self::Along(Measure::Load { vehicles, amounts }) => {
                ("route_loads", vec![count(vehicles), Integers(amounts)])
            }
            Self::Along(Measure::Peak { vehicles, changes }) => {
                ("route_peaks", vec![count(vehicles), Integers(changes)])
            }
            Self::Along(Measure::Total(legs)) => ("route_totals", of_legs(legs)),
            Self::Along(Measure::Times(Times { travel, service, opens, leave })) => (
                "route_times",
                [of_legs(travel), [service, opens, leave].map(Integers).into()].concat(),
            ),
            Self::Entry(position) => ("entry", vec![count(position)]),
        };
        (Signature::named(name).expect("each is listed above"), constants)
    }

    pub fn signature(&self) -> &'static Signature {
        self.call().0
    }

    /// An argument for each parameter of its signature, unless the operands do not fit it.
    pub fn arguments<'a, C>(&self, operands: &'a [C]) -> Option<Vec<Argument<&'a [C]>>> {
        let (signature, constants) = self.call();
        signature.arguments(constants, operands)
    }

    pub(super) fn check_layout<C>(&self, operands: &[C]) -> Result<(), ModelError> {
        self.arguments(operands).map(drop).ok_or(MISFIT)
    }
}
