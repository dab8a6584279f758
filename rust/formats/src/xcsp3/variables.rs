//! `<var>` and `<array>`, and their domains.

use std::collections::HashMap;
use std::sync::Arc;

use arcwise_core::model::{IntSet, Node};

use super::builder::Builder;
use super::cursor::{Cursor, excerpt};
use super::names::Selection;
use super::xml::{Stream, Tag};
use crate::error::Read;
use crate::{Declared, Kind, ReadError, limits};

#[derive(Clone)]
struct Domain {
    values: Arc<IntSet>,
    is_symbolic: bool,
}

/// What `as` can refer to.
type Aliases<'a> = HashMap<&'a str, Domain>;

impl<'a> Builder<'a> {
    pub fn read_variables(&mut self, stream: &mut Stream<'a>) -> Read {
        let (mut aliases, mut cells) = (Aliases::new(), 0);
        while let Some(tag) = stream.next_child()? {
            self.offset = tag.offset;
            let shape = match tag.name {
                "var" => Box::default(),
                "array" => shape_of(tag.required("size")?)?,
                _ => return Err(tag.unsupported_in("variables")),
            };
            let count = shape.iter().fold(1, |count: usize, &length| count.saturating_mul(length));
            cells = count.saturating_add(cells);
            if cells > limits::VARIABLES {
                let most = limits::VARIABLES;
                return Err(tag.fault(format_args!("passes the limit of {most} variables")));
            }
            self.budget.reserve(count * limits::VARIABLE_BYTES)?;
            let tag = stream.fill(tag)?;
            self.declare(&tag, shape, &mut aliases)?;
            tag.finish()?;
        }
        let mut symbols = vec![Box::default(); self.names.symbols.len()];
        for (symbol, &(number, _)) in &self.names.symbols {
            symbols[number as usize] = symbol.clone();
        }
        let symbols: Arc<[_]> = symbols.into();
        for declared in &mut self.names.declared {
            if let Kind::Symbolic(list) = &mut declared.kind {
                *list = symbols.clone();
            }
        }
        Ok(())
    }

    fn declare(&mut self, tag: &Tag<'a>, shape: Box<[usize]>, aliases: &mut Aliases<'a>) -> Read {
        let mut id = tag.required("id")?;
        let (name, base) = (id.word()?, tag.setting("startIndex", 0)?);
        if id.peek().is_some() || name.starts_with(|first: char| first.is_ascii_digit()) {
            return Err(tag.unsupported_value("id"));
        } else if self.names.variables.insert(name, (self.names.declared.len(), base)).is_some() {
            return Err(tag.fault(format_args!("declares `{}` again", excerpt(name))));
        }
        let mut is_symbolic = match tag.attribute("type") {
            None | Some("integer") => false,
            Some("symbolic") => true,
            Some(_) => return Err(tag.unsupported_value("type")),
        };
        let count = shape.iter().product();
        let domains = if let Some(original) = self.mixed_original(tag, aliases, &shape) {
            is_symbolic = matches!(original.kind, Kind::Symbolic(_));
            original.cells.iter().map(|&cell| self.domain_of(cell?).cloned()).collect()
        } else if tag.children.is_empty() {
            let domain = self.domain(tag, is_symbolic, aliases)?;
            is_symbolic = domain.is_symbolic;
            vec![Some(domain.values); count]
        } else {
            self.mixed_domains(tag, name, &shape, is_symbolic, aliases)?
        };
        let mut cells = Vec::with_capacity(count);
        for domain in domains {
            self.budget.spend(8)?;
            let var = domain.map(|domain| self.model.new_variable(domain)).transpose();
            let cell = self.checked(var)?.map(|var| self.model.expr_of(var));
            if let Some(cell) = cell.filter(|_| is_symbolic) {
                self.names.mark_symbolic(cell);
            }
            cells.push(cell);
        }
        let kind = if is_symbolic { Kind::Symbolic(Arc::default()) } else { Kind::Int };
        self.names.declared.push(Declared { name: name.into(), shape, cells: cells.into(), kind });
        Ok(())
    }

    /// The array of mixed domains that this one is declared `as`.
    fn mixed_original(&self, tag: &Tag, aliases: &Aliases, shape: &[usize]) -> Option<&Declared> {
        let original = tag.attribute("as").filter(|name| !aliases.contains_key(name))?;
        let original = self.names.declared.get(self.names.variables.get(original)?.0)?;
        (*original.shape == *shape).then_some(original)
    }

    fn mixed_domains(
        &mut self,
        tag: &Tag<'a>,
        name: &str,
        shape: &[usize],
        is_symbolic: bool,
        aliases: &mut Aliases<'a>,
    ) -> Read<Vec<Option<Arc<IntSet>>>> {
        let (mut cells, mut others) = (vec![None; shape.iter().product()], None);
        let (_, base) = self.names.variables[name];
        for part in tag.all("domain") {
            let domain = self.domain(part, is_symbolic, aliases)?;
            if domain.is_symbolic != is_symbolic {
                return Err(part.fault("is not of its array's type"));
            }
            let mut targets = part.required("for")?;
            while targets.peek().is_some() {
                let (offset, target) = (targets.offset(), targets.word()?);
                if target == "others" && others.is_none() {
                    others = Some(domain.values.clone());
                    continue;
                } else if target != name {
                    return Err(ReadError::at(offset, format!("expected a cell of `{name}`")));
                }
                for position in Selection::parse(&mut targets, name, shape, base)?.positions() {
                    if cells[position].replace(domain.values.clone()).is_some() {
                        return Err(ReadError::at(offset, "a cell is given a second domain"));
                    }
                }
            }
        }
        Ok(cells.into_iter().map(|cell| cell.or_else(|| others.clone())).collect())
    }

    fn domain(
        &mut self,
        tag: &Tag<'a>,
        is_symbolic: bool,
        aliases: &mut Aliases<'a>,
    ) -> Read<Domain> {
        let domain = if let Some(original) = tag.attribute("as") {
            let cause = || format!("needs an earlier domain `{}` that fits", excerpt(original));
            aliases.get(original).cloned().ok_or_else(|| tag.fault(cause()))?
        } else {
            let (mut text, mut intervals) = (tag.text(), Vec::new());
            while text.peek().is_some() {
                self.budget.spend(4)?;
                let lo = if is_symbolic { self.symbol(text.word()?)? } else { text.bound()? };
                let is_range = !is_symbolic && text.eat_adjacent("..");
                intervals.push((lo, if is_range { text.bound()? } else { lo }));
                text.boundary()?;
            }
            Domain { values: Arc::new(IntSet::from_intervals(intervals)), is_symbolic }
        };
        aliases.extend(tag.attribute("id").map(|id| (id, domain.clone())));
        Ok(domain)
    }

    fn symbol(&mut self, symbol: &str) -> Read<i64> {
        if let Some(&(number, _)) = self.names.symbols.get(symbol) {
            return Ok(number);
        } else if symbol.starts_with(|first: char| first.is_ascii_digit()) {
            return Err(self.fault(format_args!("`{}` is not a symbol", excerpt(symbol))));
        }
        let number = self.names.symbols.len() as i64;
        let constant = self.push(Node::Constant(number))?;
        self.names.mark_symbolic(constant);
        self.names.symbols.insert(symbol.into(), (number, constant));
        Ok(number)
    }
}

fn shape_of(mut size: Cursor) -> Read<Box<[usize]>> {
    let mut shape = Vec::new();
    while shape.is_empty() || size.peek().is_some() {
        size.expect(b'[')?;
        match size.natural()? {
            0 => return Err(ReadError::at(size.offset(), "an array needs at least one cell")),
            length => shape.push(length),
        }
        size.expect(b']')?;
    }
    Ok(shape.into())
}
