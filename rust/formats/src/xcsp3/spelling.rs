//! A solution as the competitions' `v` lines.

use std::fmt::Write;

use arcwise_core::model::Node;

use crate::escape::escaped_for_xml;
use crate::{Instance, Kind};

pub fn spell(instance: &Instance, assignment: &[i64], out: &mut String) {
    out.push_str("v <instantiation type=\"solution\">\nv   <list>");
    for declared in &instance.declared {
        out.extend([" ", &escaped_for_xml(&declared.name)]);
        out.extend(declared.shape.iter().map(|_| "[]"));
    }
    out.push_str(" </list>\nv   <values>");
    for declared in &instance.declared {
        for cell in &declared.cells {
            let value = match cell.map(|cell| instance.model.node(cell)) {
                Some(Node::Variable(var)) => Some(assignment[var.index()]),
                _ => None,
            };
            match (value, &declared.kind) {
                (None, _) => out.push_str(" *"),
                (Some(value), Kind::Symbolic(names)) => {
                    out.extend([" ", &escaped_for_xml(&names[value as usize])])
                }
                (Some(value), _) => write!(out, " {value}").expect("a string takes any text"),
            }
        }
    }
    out.push_str(" </values>\nv </instantiation>\n");
}
