//! The solve item's annotations: branching, restarts and warm starts.

use arcwise_core::model::{Branch, Restarts, ValueOrder, VarId, VarOrder};

use super::annotations::{Annotation, Term};
use super::builder::Builder;
use super::parser::Parser;
use super::program::Value;
use crate::ReadError;
use crate::error::Read;

/// The nearest order that the solver has.
fn var_order(name: &str) -> Option<VarOrder> {
    Some(match name {
        "input_order" => VarOrder::Input,
        "anti_first_fail" => VarOrder::LargestDom,
        "first_fail" | "max_regret" => VarOrder::Dom,
        "smallest" => VarOrder::Smallest,
        "largest" => VarOrder::Largest,
        "occurrence" => VarOrder::Deg,
        "most_constrained" => VarOrder::DomThenDeg,
        "dom_w_deg" => VarOrder::DomOverWdeg,
        "impact" => VarOrder::Activity,
        "random" | "random_order" => VarOrder::Random,
        _ => return None,
    })
}

fn value_order(name: &str) -> Option<ValueOrder> {
    Some(match name {
        "indomain" | "indomain_min" | "outdomain_max" => ValueOrder::Min,
        "indomain_max" | "outdomain_min" => ValueOrder::Max,
        "indomain_median" | "indomain_middle" | "outdomain_median" => ValueOrder::Median,
        "indomain_random" | "outdomain_random" => ValueOrder::Random,
        "indomain_split" | "indomain_split_random" | "indomain_interval" => ValueOrder::Split,
        "indomain_reverse_split" => ValueOrder::ReverseSplit,
        _ => return None,
    })
}

impl<'t> Parser<'t, '_, '_> {
    pub fn read_search(&mut self, annotation: &Annotation<'t>) -> Read {
        let mut unread = vec![annotation];
        while let Some(Annotation { offset, term }) = unread.pop() {
            match term {
                Term::List(items) | Term::Call("seq_search" | "warm_start_array", items) => {
                    unread.extend(items.iter().rev());
                }
                Term::Call(name, arguments) => self.follow(name, arguments, *offset)?,
                _ => return Err(ReadError::at(*offset, "expected an annotation")),
            }
        }
        Ok(())
    }

    fn follow(&mut self, name: &'t str, arguments: &[Annotation<'t>], offset: usize) -> Read {
        match (name, arguments) {
            ("int_search" | "bool_search", [items, select, choose, explore @ ..]) => {
                let items = self.annotated_items(items)?;
                let items = items.into_iter().filter_map(Value::variable).collect();
                let (select, choose) =
                    (self.choice(select, var_order)?, self.choice(choose, value_order)?);
                for explore in explore {
                    self.choice(explore, |name| (name == "complete").then_some(()))?;
                }
                self.program.annotations.branches.push((items, select, choose));
            }
            ("warm_start", [items, values]) => {
                let pairs =
                    self.annotated_items(items)?.into_iter().zip(self.annotated_items(values)?);
                let pairs = pairs.filter_map(|(item, value)| item.variable().zip(value.constant()));
                self.program.annotations.hint.extend(pairs);
            }
            ("restart_none", []) => self.program.annotations.restarts = Some(Restarts::Never),
            // Restarts at a constant interval would leave a search without learning incomplete.
            ("restart_luby" | "restart_constant" | "restart_linear", [scale]) => {
                self.restart(Restarts::Luby, scale)?;
            }
            ("restart_geometric", [_, scale]) => self.restart(Restarts::Geometric, scale)?,
            _ => self.ignore_annotation(name, offset),
        }
        Ok(())
    }

    fn annotated_items(&mut self, list: &Annotation) -> Read<Vec<Value>> {
        let items = self.values_of(list)?;
        self.meter.expand(items.len(), list.offset)?;
        Ok(items)
    }

    fn choice<T>(&mut self, word: &Annotation<'t>, find: fn(&str) -> Option<T>) -> Read<Option<T>> {
        let Term::Call(name, _) = word.term else {
            return Err(ReadError::at(word.offset, "expected an annotation"));
        };
        let found = find(name);
        if found.is_none() {
            self.ignore_annotation(name, word.offset);
        }
        Ok(found)
    }

    fn restart(&mut self, restarts: Restarts, scale: &Annotation) -> Read {
        let Value::Int(failures) = self.value_of(scale)? else {
            return Err(ReadError::at(scale.offset, "expected an integer"));
        };
        let stated = &mut self.program.annotations;
        (stated.restarts, stated.restart_base) = (Some(restarts), Some(failures.max(1) as u64));
        Ok(())
    }
}

impl Builder<'_, '_> {
    pub fn branches(&self) -> Vec<Branch> {
        let branches =
            self.program.annotations.branches.iter().filter(|(items, ..)| !items.is_empty());
        let branches = branches.map(|&(ref items, var_order, value_order)| {
            let items = items.iter().map(|&var| self.variable(var)).collect();
            Branch { items, var_order, value_order }
        });
        branches.collect()
    }

    pub fn hint(&self) -> Vec<(VarId, i64)> {
        self.program
            .annotations
            .hint
            .iter()
            .map(|&(var, value)| (self.var_id(var), value))
            .collect()
    }
}
