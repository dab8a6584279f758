//! The operators of expressions, by name.

use arcwise_core::model::{Operator, Relation};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Neg,
    Abs,
    Add,
    Sub,
    Mul,
    Sqr,
    Dist,
    Arithmetic(Operator),
    Min,
    Max,
    Compare(Relation),
    Set,
    In,
    NotIn,
    Not,
    And,
    Or,
    Xor,
    Iff,
    Imp,
    If,
}

const NAMES: &[(&str, Function)] = &[
    ("eq", Function::Compare(Relation::Eq)),
    ("ne", Function::Compare(Relation::Ne)),
    ("lt", Function::Compare(Relation::Lt)),
    ("le", Function::Compare(Relation::Le)),
    ("gt", Function::Compare(Relation::Gt)),
    ("ge", Function::Compare(Relation::Ge)),
    ("neg", Function::Neg),
    ("abs", Function::Abs),
    ("add", Function::Add),
    ("sub", Function::Sub),
    ("mul", Function::Mul),
    ("sqr", Function::Sqr),
    ("dist", Function::Dist),
    ("div", Function::Arithmetic(Operator::TruncDiv)),
    ("mod", Function::Arithmetic(Operator::TruncMod)),
    ("pow", Function::Arithmetic(Operator::Power)),
    ("min", Function::Min),
    ("max", Function::Max),
    ("set", Function::Set),
    ("in", Function::In),
    ("notin", Function::NotIn),
    ("not", Function::Not),
    ("and", Function::And),
    ("or", Function::Or),
    ("xor", Function::Xor),
    ("iff", Function::Iff),
    ("imp", Function::Imp),
    ("if", Function::If),
];

impl Function {
    pub fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|(known, _)| *known == name).map(|&(_, function)| function)
    }

    pub(super) fn name(self) -> &'static str {
        NAMES.iter().find(|(_, function)| *function == self).map_or("", |(name, _)| name)
    }

    pub(super) fn takes(self, count: usize) -> bool {
        match self {
            Self::Set => true,
            Self::Neg | Self::Abs | Self::Sqr | Self::Not => count == 1,
            Self::Add | Self::Mul | Self::Min | Self::Max | Self::And | Self::Or => count >= 1,
            Self::Compare(_) | Self::Xor | Self::Iff => count >= 2,
            Self::If => count == 3,
            _ => count == 2,
        }
    }
}
