//! Writes a document as text, a record to a line.

use std::borrow::Cow;
use std::io::Write;

use arcwise_core::base::{Budget, Stopped};
use arcwise_core::model::{Matrix, Rows, VarId};
use serde::Serialize;

use super::operand::Int;
use super::operation::Operation;
use super::pool::{Pool, automaton_record};
use super::records::{ExpressionRecord, FileRecord, SetRecord, SymbolsRecord, VariablesRecord};
use super::section::{FORMAT, Section};
use super::{Document, Layout, Name, Operand, Type};

const INFALLIBLE: &str = "memory takes any record";

struct Writer<'b> {
    out: Vec<u8>,
    budget: &'b mut Budget,
}

impl Writer<'_> {
    /// A list with each item on a line of its own.
    fn lines<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Result<(), Stopped>,
    ) -> Result<(), Stopped> {
        self.out.push(b'[');
        let start = self.out.len();
        for item in items {
            self.out.extend_from_slice(if self.out.len() == start { b"\n" } else { b",\n" });
            write(self, item)?;
        }
        self.out.extend_from_slice(if self.out.len() == start { b"]" } else { b"\n]" });
        Ok(())
    }

    fn record(&mut self, record: impl Serialize) -> Result<(), Stopped> {
        let start = self.out.len();
        serde_json::to_writer(&mut self.out, &record).expect(INFALLIBLE);
        self.budget.spend(self.out.len() - start)
    }

    fn key(&mut self, section: Section) -> &mut Self {
        write!(self.out, ",\n\"{}\":", section.key()).expect(INFALLIBLE);
        self
    }

    fn section(
        &mut self,
        section: Section,
        records: impl IntoIterator<Item: Serialize>,
    ) -> Result<(), Stopped> {
        self.key(section).lines(records, Self::record)
    }

    fn table(&mut self, (id, rows): (usize, &Rows)) -> Result<(), Stopped> {
        write!(self.out, "{{\"id\":{id},\"columns\":{},\"rows\":", rows.arity()).expect(INFALLIBLE);
        let cell = |&cell: &i64| (cell != Rows::ANY).then_some(Int(cell));
        self.lines(rows.iter().map(|row| Vec::from_iter(row.iter().map(cell))), Self::record)?;
        self.out.push(b'}');
        Ok(())
    }

    fn matrix(&mut self, (id, matrix): (usize, &Matrix)) -> Result<(), Stopped> {
        write!(self.out, "{{\"id\":{id},\"rows\":").expect(INFALLIBLE);
        let rows = (0..matrix.side()).map(|from| Vec::from_iter(matrix.row(from).map(Int)));
        self.lines(rows, Self::record)?;
        self.out.push(b'}');
        Ok(())
    }
}

impl Document {
    /// The text, in UTF-8.
    pub fn write(&self, budget: &mut Budget) -> Result<Vec<u8>, Stopped> {
        let (mut writer, mut pool) = (Writer { out: Vec::new(), budget }, Pool::default());
        // What the model shares is known only once it is written, and yet reads best before it.
        self.write_model(&mut writer, &mut pool)?;
        // The oldest version that will do, so that as many releases as possible can read it.
        let version = self.version();
        let mut header = format!("{{\"format\":\"{FORMAT}\",\"version\":{version}");
        header.extend(self.decimals.map(|places| format!(",\"decimals\":{places}")));
        let mut text = std::mem::replace(&mut writer.out, header.into());
        self.write_shared(&mut writer, &pool)?;
        text.splice(..0, writer.out);
        text.extend_from_slice(b"}\n");
        Ok(text)
    }

    fn write_shared(&self, writer: &mut Writer<'_>, pool: &Pool<'_>) -> Result<(), Stopped> {
        let files = self.files.iter().map(Cow::Borrowed).enumerate();
        writer.section(Section::Files, files.map(|(id, path)| FileRecord { id, path }))?;
        let sets = pool.sets.items.iter().enumerate().map(|(id, set)| SetRecord {
            id,
            ranges: set.intervals().iter().map(|&(lo, hi)| [Int(lo), Int(hi)]).collect(),
        });
        writer.section(Section::Sets, sets)?;
        let symbols = self.symbols.iter().enumerate().map(|(id, symbols)| SymbolsRecord {
            id,
            values: Cow::Borrowed(&symbols.values),
            integers: symbols.integers.as_ref().map(|all| all.iter().copied().map(Int).collect()),
        });
        writer.section(Section::Symbols, symbols)?;
        let tables = pool.tables.items.iter().map(|rows| &**rows).enumerate();
        writer.key(Section::Tables).lines(tables, Writer::table)?;
        let automata = pool.automata.items.iter().enumerate();
        writer.section(Section::Automata, automata.map(|(id, each)| automaton_record(id, each)))?;
        if pool.matrices.items.is_empty() {
            return Ok(());
        }
        let matrices = pool.matrices.items.iter().map(|matrix| &**matrix).enumerate();
        writer.key(Section::Matrices).lines(matrices, Writer::matrix)
    }

    fn write_model<'d>(
        &'d self,
        writer: &mut Writer<'_>,
        pool: &mut Pool<'d>,
    ) -> Result<(), Stopped> {
        let mut next = 0;
        let variables = self.variables.iter().map(|group| {
            let (name, label) = match &group.name {
                Name::None => (None, None),
                Name::Given(name) => (Some(Cow::Borrowed(name)), None),
                Name::Label(label) => (None, Some(Cow::Borrowed(label))),
            };
            let (shape, keys) = match &group.layout {
                Layout::Single => (None, None),
                Layout::Grid(shape) => (Some(Cow::Borrowed(&shape[..])), None),
                Layout::Keyed(keys) => (None, Some(Cow::Borrowed(&keys[..]))),
            };
            let (id, count) = (Operand::Variable(VarId(next)), group.layout.count());
            next += count as u32;
            let (kind, domain) = (group.kind, pool.set(&group.domain));
            VariablesRecord { id, count, name, label, kind, domain, shape, keys }
        });
        writer.section(Section::Variables, variables)?;
        writer.section(Section::Aliases, &self.aliases)?;
        let expressions = self.expressions.iter().zip(0..).map(|(each, id)| ExpressionRecord {
            id: Operand::Expression(id),
            is: Operation::of(&each.node, pool),
            kind: Some(each.kind).filter(|&kind| kind != Type::usual_for(&each.node)),
            show: each.show.as_ref().map(Cow::Borrowed),
        });
        writer.section(Section::Expressions, expressions)?;
        writer.section(Section::Constraints, &self.constraints)?;
        writer.section(Section::Preferences, &self.preferences)?;
        writer.section(Section::Objectives, &self.objectives)?;
        self.projection.as_ref().map_or(Ok(()), |vars| {
            writer.section(Section::Projection, vars.iter().copied().map(Operand::Variable))
        })
    }
}
