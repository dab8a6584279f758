//! How the numbered records are spelled.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::operand::Int;
use super::operation::Operation;
use super::{Operand, Show, Text, Type, Value};

// A record that others refer to carries its own position, so that a lost line cannot go unnoticed.

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a file")]
pub struct FileRecord<'a> {
    pub id: usize,
    pub path: Cow<'a, Text>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a set")]
pub struct SetRecord {
    pub id: usize,
    pub ranges: Vec<[Int; 2]>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a list of symbols")]
pub struct SymbolsRecord<'a> {
    pub id: usize,
    pub values: Cow<'a, [Value]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub integers: Option<Vec<Int>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct TableRecord<'t> {
    pub id: usize,
    pub columns: usize,
    #[serde(borrow)]
    pub rows: Vec<&'t RawValue>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a matrix")]
pub struct MatrixRecord<'t> {
    pub id: usize,
    #[serde(borrow)]
    pub rows: Vec<&'t RawValue>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a group of variables")]
pub struct VariablesRecord<'a> {
    /// The first of them.
    pub id: Operand,
    pub count: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<Cow<'a, Text>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<Cow<'a, Text>>,
    #[serde(rename = "type")]
    pub kind: Type,
    pub domain: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shape: Option<Cow<'a, [usize]>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub keys: Option<Cow<'a, [Value]>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an expression")]
pub struct ExpressionRecord<'a> {
    pub id: Operand,
    pub is: Operation,
    #[serde(rename = "type", default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<Type>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub show: Option<Cow<'a, Show>>,
}
