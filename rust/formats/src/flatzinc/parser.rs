//! The grammar's items and expressions. Items may come in any order, if names precede their uses.

use arcwise_core::model::{IntSet, Sense, Strength};
use rustc_hash::{FxHashMap, FxHashSet};

use super::meter::Meter;
use super::program::{Constraint, Meaning, Program, Value};
use super::scanner::{Number, Scanner, quoted};
use super::symbols::Symbols;
use crate::ReadError;
use crate::error::Read;

/// Reading a value is about this much work.
const WORK_PER_VALUE: usize = 8;

pub struct Parser<'t, 'm, 'b> {
    pub scanner: Scanner<'t>,
    pub meter: &'m mut Meter<'b>,
    pub program: Program<'t>,
    pub symbols: Symbols<'t>,
    /// What has been warned of.
    pub warned: FxHashSet<&'t str>,
    /// By name and number of arguments.
    meanings: FxHashMap<(&'t str, usize), Meaning>,
    arguments: Vec<Value>,
}

pub fn parse<'t>(text: &'t str, meter: &mut Meter) -> Read<Program<'t>> {
    let mut parser = Parser {
        scanner: Scanner::new(text),
        meter,
        program: Program::default(),
        symbols: Symbols::new(text),
        warned: FxHashSet::default(),
        meanings: FxHashMap::default(),
        arguments: Vec::new(),
    };
    while !parser.scanner.eat_keyword("solve") {
        parser.item()?;
    }
    parser.solve_item()?;
    if !parser.scanner.is_at_end() {
        return Err(parser.scanner.expected("the end of the file after the solve item"));
    }
    Ok(parser.program)
}

impl<'t> Parser<'t, '_, '_> {
    fn item(&mut self) -> Read {
        let offset = self.scanner.offset;
        if self.scanner.eat_keyword("constraint") {
            self.constraint(offset)?;
        } else if self.scanner.eat_keyword("predicate") {
            // A predicate is either built in, or refused where it is used.
            self.scanner.name()?;
            self.scanner.skip_arguments()?;
        } else if self.scanner.is_at_end() {
            return Err(self.scanner.expected("a solve item"));
        } else {
            self.declaration()?;
        }
        self.meter.budget.spend(self.scanner.offset - offset)?;
        self.scanner.expect(";")
    }

    fn constraint(&mut self, offset: usize) -> Read {
        let (name_offset, name) = (self.scanner.offset, self.scanner.name()?);
        self.scanner.expect("(")?;
        self.arguments.clear();
        let mut has_more = !self.scanner.eat(")");
        while has_more {
            let argument = self.expression()?;
            self.arguments.push(argument);
            has_more = self.scanner.has_more(")")?;
        }
        let key = (name, self.arguments.len());
        let meaning = match self.meanings.get(&key) {
            Some(&meaning) => meaning,
            None => {
                let found = Meaning::of(name, key.1).map_err(|why| ReadError::at(name_offset, why));
                *self.meanings.entry(key).or_insert(found?)
            }
        };
        let strength = self.constraint_annotations()?;
        if let ("bool2int", &[Value::BoolVar(a), Value::IntVar(b)]) = (name, &self.arguments[..]) {
            return self.merge(a, b, offset);
        }
        let start = self.program.cells.len();
        self.program.cells.extend(&self.arguments);
        let (arguments, offset) = (self.program.span_from(start), offset as u32);
        self.program.constraints.push(Constraint { meaning, arguments, strength, offset });
        Ok(())
    }

    fn constraint_annotations(&mut self) -> Read<Option<Strength>> {
        let mut strength = None;
        while self.scanner.eat("::") {
            let (offset, name) = (self.scanner.offset, self.scanner.name()?);
            match name {
                "domain" | "domain_propagation" => strength = Some(Strength::Domain),
                "bounds" | "bounds_propagation" | "boundsZ" | "boundsR" | "boundsD" => {
                    strength = Some(Strength::Bounds);
                }
                "value_propagation" => strength = Some(Strength::Value),
                _ => self.ignore_annotation(name, offset),
            }
            self.scanner.skip_arguments()?;
        }
        Ok(strength)
    }

    fn solve_item(&mut self) -> Read {
        while self.scanner.eat("::") {
            let annotation = self.annotation(0)?;
            self.read_search(&annotation)?;
        }
        if !self.scanner.eat_keyword("satisfy") {
            let senses = [("minimize", Sense::Minimize), ("maximize", Sense::Maximize)];
            let Some((_, sense)) = senses.iter().find(|(word, _)| self.scanner.eat_keyword(word))
            else {
                return Err(self.scanner.expected("`satisfy`, `minimize` or `maximize`"));
            };
            let offset = self.scanner.offset;
            self.program.objective = Some((*sense, self.expression()?, offset));
        }
        self.scanner.expect(";")
    }

    pub fn expression(&mut self) -> Read<Value> {
        if !self.scanner.eat("[") {
            return self.basic_expression();
        }
        let start = self.program.cells.len();
        let mut has_more = !self.scanner.eat("]");
        while has_more {
            let (offset, item) = (self.scanner.offset, self.basic_expression()?);
            if let Value::Array(_) = item {
                return Err(ReadError::at(offset, "an array cannot hold an array"));
            }
            self.program.cells.push(item);
            has_more = self.scanner.has_more("]")?;
        }
        Ok(Value::Array(self.program.span_from(start)))
    }

    /// A name, or any literal but an array.
    #[inline]
    pub fn basic_expression(&mut self) -> Read<Value> {
        self.meter.budget.spend(WORK_PER_VALUE)?;
        match self.scanner.peek() {
            b'0'..=b'9' | b'-' | b'+' => self.number_or_range(),
            b'{' => self.listed_set(),
            _ if self.scanner.is_at_name() => {
                let (offset, name) = (self.scanner.offset, self.scanner.name()?);
                let value = self.resolve(name, offset)?;
                if self.scanner.eat("[") { self.subscript(value, offset) } else { Ok(value) }
            }
            _ => Err(self.scanner.expected("a value")),
        }
    }

    #[inline]
    pub fn resolve(&self, name: &str, offset: usize) -> Read<Value> {
        match name {
            "true" => Ok(Value::Bool(true)),
            "false" => Ok(Value::Bool(false)),
            _ => self.symbols.get(name).ok_or_else(|| {
                ReadError::at(offset, format!("{} has not been declared", quoted(name)))
            }),
        }
    }

    /// What follows `array[`, which FlatZinc had up to version 1.6.
    pub fn subscript(&mut self, array: Value, offset: usize) -> Read<Value> {
        let index = self.scanner.integer()?;
        self.scanner.expect("]")?;
        match array {
            Value::Array(span) if (1..=span.len.into()).contains(&index) => {
                Ok(self.program.items(span)[index as usize - 1])
            }
            Value::Array(span) => {
                Err(ReadError::at(offset, format!("index {index} is outside 1..{}", span.len)))
            }
            _ => Err(ReadError::at(offset, "only an array can be indexed")),
        }
    }

    #[inline]
    fn number_or_range(&mut self) -> Read<Value> {
        let first = self.scanner.number()?;
        let last = if self.scanner.eat("..") { Some(self.scanner.number()?) } else { None };
        Ok(match (first, last) {
            (Number::Int(value), None) => Value::Int(value),
            (Number::Int(lo), Some(Number::Int(hi))) => Value::Set(self.program.interval(lo, hi)),
            _ => Value::Float,
        })
    }

    fn listed_set(&mut self) -> Read<Value> {
        self.scanner.expect("{")?;
        let (mut members, mut has_floats) = (Vec::new(), false);
        let mut has_more = !self.scanner.eat("}");
        while has_more {
            self.meter.budget.spend(WORK_PER_VALUE)?;
            match self.scanner.number()? {
                Number::Int(value) => members.push((value, value)),
                Number::Float => has_floats = true,
            }
            has_more = self.scanner.has_more("}")?;
        }
        let set = self.program.add_set(IntSet::from_intervals(members));
        Ok(if has_floats { Value::Float } else { Value::Set(set) })
    }
}
