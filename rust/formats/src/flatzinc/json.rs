//! FlatZinc's JSON form. It fills the same program as the text does, whatever the order of its keys.

use std::fmt;

use arcwise_core::model::Sense;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::annotations::{Annotation, Term};
use super::declarations::{Declaration, Marks, Type};
use super::meter::Meter;
use super::parser::Parser;
use super::program::{Program, Value};
use super::scanner::Number;
use crate::error::Read;
use crate::word::Word;
use crate::{ReadError, limits};

type Raw<'t> = &'t RawValue;

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 't"), expecting = "an object")]
struct File<'t> {
    variables: Members<'t>,
    #[serde(default)]
    arrays: Members<'t>,
    constraints: Vec<Raw<'t>>,
    #[serde(default)]
    output: Vec<Raw<'t>>,
    solve: Raw<'t>,
}

/// A variable or an array.
#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 't"), expecting = "an object")]
struct Declared<'t> {
    r#type: Option<Raw<'t>>,
    domain: Option<Raw<'t>>,
    rhs: Option<Raw<'t>>,
    a: Option<Raw<'t>>,
    #[serde(default)]
    introduced: bool,
    #[serde(default)]
    ann: Vec<Raw<'t>>,
}

/// A constraint, or an annotation with arguments.
#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 't"), expecting = "an object")]
struct Call<'t> {
    id: Raw<'t>,
    args: Vec<Raw<'t>>,
    #[serde(default)]
    ann: Vec<Raw<'t>>,
}

/// The objects that are literals.
#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 't"))]
struct Literal<'t> {
    set: Option<Raw<'t>>,
    string: Option<Raw<'t>>,
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 't"), expecting = "an object")]
struct Solve<'t> {
    method: Raw<'t>,
    objective: Option<Raw<'t>>,
    #[serde(default)]
    ann: Vec<Raw<'t>>,
}

/// An object's keys and values, in the order written.
#[derive(Default)]
struct Members<'t>(Vec<(Raw<'t>, Raw<'t>)>);

impl<'de: 't, 't> Deserialize<'de> for Members<'t> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de: 't, 't> Visitor<'de> for Members<'t> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

struct Reader<'t, 'm, 'b> {
    text: &'t str,
    parser: Parser<'t, 'm, 'b>,
    /// The place of each name that is printed.
    output: FxHashMap<&'t str, usize>,
}

pub fn parse<'t>(text: &'t str, meter: &mut Meter) -> Read<Program<'t>> {
    let mut reader =
        Reader { text, parser: Parser::new(text, meter), output: FxHashMap::default() };
    let file: File = reader.part(text)?;
    for (place, &name) in file.output.iter().enumerate() {
        reader.output.insert(reader.name(name)?.text, place);
    }
    reader.declare_all(&file)?;
    file.output.iter().try_for_each(|&name| reader.value(name).map(drop))?;
    file.constraints.iter().try_for_each(|&constraint| reader.constraint(constraint))?;
    reader.solve(file.solve)?;
    let mut program = reader.parser.program;
    program.has_plain_lists = true;
    program.names.sort_by_key(|named| reader.output.get(named.name).unwrap_or(&usize::MAX));
    Ok(program)
}

impl<'t> Reader<'t, '_, '_> {
    fn word(&self, raw: Raw<'t>) -> Word<'t> {
        Word::within(self.text, raw.get())
    }

    fn part<T: Deserialize<'t>>(&mut self, part: &'t str) -> Read<T> {
        self.parser.meter.budget.spend(part.len())?;
        serde_json::from_str(part).map_err(|error| {
            let lines = part.split_inclusive('\n').take(error.line().saturating_sub(1));
            let offset = Word::within(self.text, part).offset + lines.map(str::len).sum::<usize>();
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            ReadError::at(offset, format!("this is not FlatZinc's JSON: {cause:.200}"))
        })
    }

    fn name(&self, raw: Raw<'t>) -> Read<Word<'t>> {
        let word = self.word(raw);
        let text = word.text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
        let is_in_name = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        let text = text.filter(|text| !text.is_empty() && text.bytes().all(is_in_name));
        text.map(|text| Word { text, ..word }).ok_or_else(|| word.unexpected("a name"))
    }

    fn number(&self, raw: Raw<'t>) -> Read<Number<'t>> {
        let word = self.word(raw);
        if !word.text.starts_with(|first: char| first == '-' || first.is_ascii_digit()) {
            Err(word.unexpected("a number"))
        } else if word.text.contains(['.', 'e', 'E']) {
            Ok(Number::Float(word))
        } else {
            word.text.parse().map(Number::Int).map_err(|_| word.refuse("does not fit in 64 bits"))
        }
    }

    fn set(&mut self, raw: Raw<'t>) -> Read<Value> {
        let ranges: Vec<[Raw; 2]> = self.part(raw.get())?;
        let ranges = ranges.iter().map(|&[lo, hi]| Ok([self.number(lo)?, self.number(hi)?]));
        self.parser.set_of(&ranges.collect::<Read<Vec<_>>>()?)
    }

    /// A literal or a name.
    fn value(&mut self, raw: Raw<'t>) -> Read<Value> {
        let word = self.word(raw);
        match word.text.as_bytes()[0] {
            b'"' => self.parser.resolve(self.name(raw)?.text, word.offset),
            b't' | b'f' => Ok(Value::Bool(word.text == "true")),
            b'{' => match self.part::<Literal>(word.text)?.set {
                Some(ranges) => self.set(ranges),
                None => Err(word.unexpected("a value")),
            },
            _ => self.parser.number_value(self.number(raw)?),
        }
    }

    /// The same, or a list of them.
    fn argument(&mut self, raw: Raw<'t>) -> Read<Value> {
        if !raw.get().starts_with('[') {
            return self.value(raw);
        }
        let mut items = Vec::new();
        for item in self.part::<Vec<Raw>>(raw.get())? {
            match self.value(item)? {
                Value::Array(_) => {
                    return Err(self.word(item).refuse("is an array within an array"));
                }
                value => items.push(value),
            }
        }
        Ok(Value::Array(self.parser.program.add_cells(&items)))
    }

    fn annotation(&mut self, raw: Raw<'t>, depth: usize) -> Read<Annotation<'t>> {
        let Word { text, offset } = self.word(raw);
        if depth > limits::NESTING {
            let cause = format!("brackets are nested more than {} deep", limits::NESTING);
            return Err(ReadError::at(offset, cause));
        }
        let (name, items) = match text.as_bytes()[0] {
            b'"' => match self.name(raw) {
                Ok(name) => (Some(name.text), Vec::new()),
                Err(_) => return Ok(Annotation { offset, term: Term::String }),
            },
            b'[' => (None, self.part(text)?),
            b'{' => match self.part(text)? {
                Literal { string: Some(_), .. } => {
                    return Ok(Annotation { offset, term: Term::String });
                }
                Literal { set: Some(set), .. } => {
                    return Ok(Annotation { offset, term: Term::Literal(self.set(set)?) });
                }
                _ => {
                    let Call { id, args, .. } = self.part(text)?;
                    (Some(self.name(id)?.text), args)
                }
            },
            _ => return Ok(Annotation { offset, term: Term::Literal(self.value(raw)?) }),
        };
        let mut terms = Vec::with_capacity(items.len());
        for item in items {
            terms.push(self.annotation(item, depth + 1)?);
        }
        let term = if let Some(name) = name { Term::Call(name, terms) } else { Term::List(terms) };
        Ok(Annotation { offset, term })
    }

    /// An alias may come before the variable that it names, and that may be an alias too.
    fn declare_all(&mut self, file: &File<'t>) -> Read {
        let (mut later, mut ready) = (Vec::new(), Vec::new());
        let mut waiting: FxHashMap<&str, Vec<_>> = FxHashMap::default();
        for &(name, record) in file.variables.0.iter().chain(&file.arrays.0) {
            let (name, declared): (_, Declared) = (self.name(name)?, self.part(record.get())?);
            let alias = declared.rhs.and_then(|rhs| self.name(rhs).ok());
            let queue = match alias.filter(|it| self.parser.symbols.get(it.text).is_none()) {
                _ if declared.a.is_some() => &mut later,
                Some(alias) => waiting.entry(alias.text).or_default(),
                None => &mut ready,
            };
            queue.push((name, declared));
            while let Some((name, declared)) = ready.pop() {
                self.declare(name, &declared)?;
                ready.extend(waiting.remove(name.text).into_iter().flatten());
            }
        }
        later.extend(waiting.into_values().flatten());
        later.sort_by_key(|(name, declared)| (declared.a.is_some(), name.offset));
        later.iter().try_for_each(|(name, declared)| self.declare(*name, declared))
    }

    fn declare(&mut self, name: Word<'t>, declared: &Declared<'t>) -> Read {
        let is_output = self.output.contains_key(name.text);
        let mut marks = Marks { is_introduced: declared.introduced, is_output, ranges: None };
        for &raw in &declared.ann {
            let Annotation { offset, term } = self.annotation(raw, 0)?;
            match term {
                Term::Call("output_array", list) if list.len() == 1 => {
                    marks.ranges = Some(self.parser.ranges_of(&list[0])?);
                }
                Term::Call(mark, _) => self.parser.mark(mark, offset, &mut marks),
                _ => return Err(ReadError::at(offset, "expected an annotation")),
            }
        }
        let value = declared.a.or(declared.rhs);
        let value =
            value.map(|raw| Ok::<_, ReadError>((self.argument(raw)?, self.word(raw).offset)));
        let value = value.transpose()?;
        let (kind, len, is_variable) = match (declared.r#type, value) {
            (_, Some((Value::Array(span), _))) if declared.a.is_some() => {
                let items = self.parser.program.items(span);
                let varies = |item: &Value| item.variable().or(item.float_variable()).is_some();
                (Type::of_items(items), Some(items.len()), items.iter().any(varies))
            }
            (Some(kind), _) => (self.kind(kind, declared.domain)?, None, true),
            _ => return Err(name.refuse("needs a \"type\", or as an array a list \"a\"")),
        };
        self.parser.declare(Declaration { name, kind, len, is_variable, marks, value })
    }

    fn kind(&mut self, kind: Raw<'t>, domain: Option<Raw<'t>>) -> Read<Type> {
        let (kind, domain) = (self.word(kind), domain.map(|it| self.set(it)).transpose()?);
        Ok(match (kind.text, domain) {
            ("\"bool\"", None) => Type::Bool,
            ("\"int\"", None) => Type::Int(None),
            ("\"int\"", Some(Value::Set(values))) => Type::Int(Some(values)),
            ("\"float\"", _) => Type::Float(domain.map(|it| self.parser.program.ends_of(it))),
            ("\"set of int\"", _) => Type::Set(None),
            ("\"bool\"" | "\"int\"", _) => return Err(kind.refuse("cannot have this domain")),
            _ => return Err(kind.unexpected("\"bool\", \"int\", \"float\" or \"set of int\"")),
        })
    }

    fn constraint(&mut self, raw: Raw<'t>) -> Read {
        let (Call { id, args, ann }, mut strength) = (self.part(raw.get())?, None);
        let arguments = args.into_iter().map(|it| self.argument(it)).collect::<Read<Vec<_>>>()?;
        let (name, offset) = (self.name(id)?, self.word(raw).offset);
        let meaning = self.parser.meaning(name, arguments.len())?;
        for raw in ann {
            if let Annotation { offset, term: Term::Call(name, _) } = self.annotation(raw, 0)? {
                strength = self.parser.strength(name, offset).or(strength);
            }
        }
        self.parser.post(name.text, meaning, &arguments, strength, offset)
    }

    fn solve(&mut self, raw: Raw<'t>) -> Read {
        let Solve { method, objective, ann } = self.part(raw.get())?;
        for raw in ann {
            let annotation = self.annotation(raw, 0)?;
            self.parser.read_search(&annotation)?;
        }
        let method = self.name(method)?;
        let sense = match method.text {
            "satisfy" => return Ok(()),
            "minimize" => Sense::Minimize,
            "maximize" => Sense::Maximize,
            _ => return Err(method.unexpected("`satisfy`, `minimize` or `maximize`")),
        };
        let objective = objective.ok_or_else(|| method.refuse("needs an \"objective\""))?;
        self.parser.program.objective =
            Some((sense, self.value(objective)?, self.word(objective).offset));
        Ok(())
    }
}
