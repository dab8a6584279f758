//! Hands each constraint to its family's file, and holds the three simplest.

mod automata;
mod comparison;
mod connection;
mod counting;
mod packing;
mod scheduling;
mod tables;

use arcwise_core::model::{Node, Relation};

use super::builder::Builder;
use super::item::Item;
use super::xml::Tag;
use crate::error::Read;

pub type Post<'a> = fn(&mut Builder<'a>, &Tag) -> Read;

pub fn poster<'a>(tag: &Tag, parent: &str) -> Read<Post<'a>> {
    Ok(match tag.name {
        "intension" => Builder::intension,
        "extension" => Builder::extension,
        "regular" => Builder::regular,
        "mdd" => Builder::mdd,
        "stretch" => Builder::stretch,
        "allDifferent" => Builder::all_different,
        "allEqual" => Builder::all_equal,
        "ordered" => Builder::ordered,
        "lex" => Builder::lex,
        "precedence" => Builder::precedence,
        "sum" => Builder::weighted_sum,
        "count" => Builder::count,
        "nValues" => Builder::n_values,
        "cardinality" => Builder::cardinality,
        "minimum" | "maximum" => Builder::extremum,
        "minimumArg" | "maximumArg" => Builder::extremum_position,
        "element" => Builder::element,
        "channel" => Builder::channel,
        "circuit" => Builder::circuit,
        "noOverlap" => Builder::no_overlap,
        "cumulative" => Builder::cumulative,
        "binPacking" => Builder::bin_packing,
        "knapsack" => Builder::knapsack,
        "instantiation" => Builder::instantiation,
        "clause" => Builder::clause,
        _ => return Err(tag.unsupported_in(parent)),
    })
}

impl<'a> Builder<'a> {
    pub fn state(&mut self, tag: &Tag, post: Post<'a>) -> Read {
        self.takes_symbols = matches!(
            tag.name,
            "extension" | "regular" | "mdd" | "allDifferent" | "allEqual" | "instantiation"
        );
        post(self, tag)
    }

    fn intension(&mut self, tag: &Tag) -> Read {
        let expr = self.operand(tag.child_or_self("function")?)?;
        let holds = self.truth(expr)?;
        self.require(holds)
    }

    fn clause(&mut self, tag: &Tag) -> Read {
        let literals = self.list(tag.child_or_self("list")?)?;
        let literals = self.each(literals, Self::truth)?;
        self.post(Node::Any(literals.into()))
    }

    fn instantiation(&mut self, tag: &Tag) -> Read {
        // A solution that was pasted in has these labels.
        tag.attribute("type");
        tag.attribute("cost");
        let mut items = self.items_with_holes(tag.child("list")?)?;
        let values = self.items(tag.child("values")?)?;
        if items.len() != values.len() {
            items.retain(|item| !item.is_hole());
        }
        self.require_count("<values>", items.len(), values.len())?;
        for (item, value) in items.into_iter().zip(values) {
            if matches!(value, Item::Star) {
                continue;
            } else if self.is_symbolic(&item) != self.is_symbolic(&value) {
                return Err(tag.fault("mixes symbols and integers"));
            }
            let pair = [self.expr(item)?, self.expr(value)?];
            self.post(Node::Compare(Relation::Eq, pair))?;
        }
        Ok(())
    }
}
