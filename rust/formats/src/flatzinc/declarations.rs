//! Declarations of parameters, variables and arrays.

use arcwise_core::model::VALUE_LIMIT;

use super::parser::Parser;
use super::program::{Named, SetId, Value, Variable};
use super::scanner::quoted;
use super::symbols::MADE_UP;
use crate::error::Read;
use crate::{ReadError, limits};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Bool,
    Int(Option<SetId>),
    Float,
    /// With the set that it must be part of.
    Set(Option<SetId>),
}

/// What a declaration's annotations say.
#[derive(Default)]
struct Marks {
    is_introduced: bool,
    is_output: bool,
    ranges: Option<Vec<(i64, i64)>>,
}

/// Whether an array of this length, or else a single value, fills the ranges. Even an empty array
/// may not have so many rows that printing them would pass the limits.
fn has_shape(len: Option<usize>, ranges: &[(i64, i64)]) -> bool {
    let Some(len) = len else { return ranges.is_empty() };
    let sizes = ranges.iter().map(|&(lo, hi)| i128::from(hi) - i128::from(lo) + 1);
    let product =
        |least: i128| sizes.clone().map(|size| size.max(least)).fold(1, i128::saturating_mul);
    (1..=limits::NESTING).contains(&ranges.len())
        && product(0) == len as i128
        && product(1) <= limits::VARIABLES as i128
}

impl Parser<'_, '_, '_> {
    pub fn declaration(&mut self) -> Read {
        let len = if self.scanner.eat_keyword("array") { Some(self.array_length()?) } else { None };
        let is_variable = self.scanner.eat_keyword("var");
        let kind = self.declared_type()?;
        self.scanner.expect(":")?;
        let (offset, name) = (self.scanner.offset, self.scanner.name()?);
        let refuse = |why: &str| Err(ReadError::at(offset, format!("{} {why}", quoted(name))));
        if is_variable && kind == Type::Float {
            return refuse("is a float variable; only integers and Booleans are supported");
        }
        let marks = self.marks()?;
        let value = if self.scanner.eat("=") {
            self.assigned_value(kind, len, is_variable)?
        } else if !is_variable {
            return refuse("is a parameter, and needs a value");
        } else if let Type::Set(_) = kind {
            return refuse(
                "is a set variable, which is not supported; flatten the model with \
                 `minizinc --solver arcwise`, which turns sets into Booleans",
            );
        } else {
            self.new_variables(kind, len, !marks.is_introduced, offset)?
        };
        if matches!(name, "true" | "false") {
            return refuse("is a reserved word");
        } else if self.symbols.insert(name, value).is_some() {
            return refuse("is declared twice");
        }
        let is_own = is_variable && !marks.is_introduced && !name.starts_with(MADE_UP);
        if !is_own && !marks.is_output {
            return Ok(());
        }
        let whole = || len.map(|len| (1, len as i64)).into_iter().collect();
        let ranges = marks.ranges.unwrap_or_else(whole);
        if kind == Type::Float {
            return refuse("is a float, which cannot be printed");
        } else if !has_shape(len, &ranges) {
            return refuse("does not have the shape that `output_array` gives");
        }
        for &cell in self.program.flat(&value) {
            // A set with gaps is printed member by member.
            let members = match cell {
                Value::Set(set) if self.program.set(set).intervals().len() > 1 => {
                    self.program.set(set).len() as usize
                }
                _ => 1,
            };
            self.meter.expand(members, offset)?;
        }
        let (is_bool, is_output) = (kind == Type::Bool, marks.is_output);
        self.program.names.push(Named { name, value, is_bool, is_output, ranges });
        Ok(())
    }

    fn array_length(&mut self) -> Read<usize> {
        self.scanner.expect("[")?;
        let (offset, first) = (self.scanner.offset, self.scanner.integer()?);
        self.scanner.expect("..")?;
        let last = self.scanner.integer()?;
        self.scanner.expect("]")?;
        self.scanner.expect_keyword("of")?;
        if first != 1 {
            return Err(ReadError::at(offset, "an array's indices must start at 1"));
        } else if last > limits::VARIABLES as i64 {
            let cause = format!("an array may have at most {} cells", limits::VARIABLES);
            return Err(ReadError::at(offset, cause));
        }
        Ok(last.max(0) as usize)
    }

    fn declared_type(&mut self) -> Read<Type> {
        let offset = self.scanner.offset;
        let is_set = self.scanner.eat_keyword("set");
        if is_set {
            self.scanner.expect_keyword("of")?;
        }
        let values = if self.scanner.eat_keyword("int") {
            None
        } else if !is_set && self.scanner.eat_keyword("bool") {
            return Ok(Type::Bool);
        } else if self.scanner.eat_keyword("float") {
            return Ok(Type::Float);
        } else if !matches!(self.scanner.peek(), b'0'..=b'9' | b'-' | b'+' | b'{') {
            return Err(self.scanner.expected("a type, `constraint` or `solve`"));
        } else {
            match self.basic_expression()? {
                Value::Set(values) => Some(values),
                Value::Float => return Ok(Type::Float),
                _ => return Err(ReadError::at(offset, "expected a type, found a number")),
            }
        };
        Ok(if is_set { Type::Set(values) } else { Type::Int(values) })
    }

    fn marks(&mut self) -> Read<Marks> {
        let mut marks = Marks::default();
        while self.scanner.eat("::") {
            let (offset, name) = (self.scanner.offset, self.scanner.name()?);
            match name {
                "var_is_introduced" => marks.is_introduced = true,
                "output_var" => marks.is_output = true,
                "output_array" => {
                    (marks.is_output, marks.ranges) = (true, Some(self.index_ranges(offset)?));
                }
                _ => self.ignore_annotation(name, offset),
            }
            self.scanner.skip_arguments()?;
        }
        Ok(marks)
    }

    fn index_ranges(&mut self, offset: usize) -> Read<Vec<(i64, i64)>> {
        self.scanner.expect("(")?;
        let list = self.annotation(1)?;
        self.scanner.expect(")")?;
        let range = |value| match value {
            Value::Set(set) => match *self.program.set(set).intervals() {
                [] => Some((1, 0)),
                [range] => Some(range),
                _ => None,
            },
            _ => None,
        };
        let ranges = self.values_of(&list)?.into_iter().map(range).collect::<Option<_>>();
        ranges.ok_or_else(|| ReadError::at(offset, "`output_array` needs a list of ranges"))
    }

    fn assigned_value(&mut self, kind: Type, len: Option<usize>, is_variable: bool) -> Read<Value> {
        let (offset, value) = (self.scanner.offset, self.expression()?);
        match (value, len) {
            (Value::Array(span), Some(len)) if span.len as usize == len => {
                self.meter.expand(len, offset)?;
                for position in 0..len {
                    self.admit(self.program.items(span)[position], kind, is_variable, offset)?;
                }
            }
            (_, Some(len)) => {
                return Err(ReadError::at(offset, format!("expected an array of length {len}")));
            }
            (_, None) => self.admit(value, kind, is_variable, offset)?,
        }
        Ok(value)
    }

    /// Checks a value against its declared type, and holds it to that type's domain.
    fn admit(&mut self, value: Value, kind: Type, may_vary: bool, offset: usize) -> Read {
        let is_inside = match (kind, value) {
            (Type::Int(Some(domain)), Value::IntVar(var)) if may_vary => {
                return self.restrict(var, domain, offset);
            }
            (Type::Int(Some(domain)), Value::Int(value)) => {
                self.program.set(domain).contains(value)
            }
            (Type::Set(Some(whole)), Value::Set(part)) => {
                let (whole, part) = (self.program.set(whole), self.program.set(part));
                self.meter.expand(whole.intervals().len() + part.intervals().len(), offset)?;
                whole.intersection(part) == **part
            }
            (Type::Bool, Value::BoolVar(_)) | (Type::Int(_), Value::IntVar(_)) if may_vary => true,
            (Type::Bool, Value::Bool(_))
            | (Type::Int(_) | Type::Float, Value::Int(_))
            | (Type::Set(_) | Type::Float, Value::Set(_))
            | (Type::Float, Value::Float) => true,
            _ => {
                let cause = format!("{} is not of the declared type", value.description());
                return Err(ReadError::at(offset, cause));
            }
        };
        if !is_inside {
            self.program.contradiction.get_or_insert(offset);
        }
        Ok(())
    }

    /// An array without a value, as FlatZinc had up to version 1.6, is one of new variables.
    fn new_variables(
        &mut self,
        kind: Type,
        len: Option<usize>,
        is_shown: bool,
        offset: usize,
    ) -> Read<Value> {
        let (first, count) = (self.program.variables.len(), len.unwrap_or(1));
        if first + count > limits::VARIABLES {
            let cause = format!("a file may have at most {} variables", limits::VARIABLES);
            return Err(ReadError::at(offset, cause));
        }
        let domain = match kind {
            Type::Int(Some(domain)) => self.within_limit(domain, offset)?,
            Type::Int(None) => self.program.interval(-VALUE_LIMIT, VALUE_LIMIT),
            _ => self.program.interval(0, 1),
        };
        if count > 0 && self.program.set(domain).is_empty() {
            self.program.contradiction.get_or_insert(offset);
        }
        self.meter.expand(count * self.program.set(domain).intervals().len(), offset)?;
        self.meter.budget.reserve(count * limits::VARIABLE_BYTES)?;
        let vars = first as u32..(first + count) as u32;
        let variable = |representative| Variable { domain, representative, is_shown };
        self.program.variables.extend(vars.clone().map(variable));
        let value = if kind == Type::Bool { Value::BoolVar } else { Value::IntVar };
        if len.is_none() {
            return Ok(value(vars.start));
        }
        let start = self.program.cells.len();
        self.program.cells.extend(vars.map(value));
        Ok(Value::Array(self.program.span_from(start)))
    }

    /// MiniZinc's bounds on a product may be far beyond any value that it takes.
    fn within_limit(&mut self, domain: SetId, offset: usize) -> Read<SetId> {
        let bounds = self.program.set(domain).bounds();
        if bounds.is_none_or(|(lo, hi)| -VALUE_LIMIT <= lo && hi <= VALUE_LIMIT) {
            return Ok(domain);
        }
        let widest = self.program.interval(-VALUE_LIMIT, VALUE_LIMIT);
        let domain = self.program.intersection(domain, widest);
        if self.program.set(domain).is_empty() {
            return Err(ReadError::at(offset, "every value is beyond the limit of ±2**60"));
        }
        self.warn_once("", offset, || "values beyond ±2**60 are left out of domains".into());
        Ok(domain)
    }

    fn restrict(&mut self, var: u32, allowed: SetId, offset: usize) -> Read {
        let root = self.program.root(var) as usize;
        let domain = self.program.variables[root].domain;
        let size = |set| self.program.set(set).intervals().len();
        self.meter.expand(size(domain) + size(allowed), offset)?;
        let domain = self.program.intersection(domain, allowed);
        if self.program.set(domain).is_empty() {
            self.program.contradiction.get_or_insert(offset);
        }
        self.program.variables[root].domain = domain;
        Ok(())
    }

    /// Makes two variables one.
    pub fn merge(&mut self, a: u32, b: u32, offset: usize) -> Read {
        let (a, b) = (self.program.root(a), self.program.root(b));
        let later = &mut self.program.variables[a.max(b) as usize];
        later.representative = a.min(b);
        let domain = later.domain;
        self.restrict(a.min(b), domain, offset)
    }
}
