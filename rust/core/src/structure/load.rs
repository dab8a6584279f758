//! Reads a sum as a load: what each *use*, a decision with one of its values, adds to it.

use super::decisions::{Role, Structure};
use super::definition::Definition;
use super::rows::variable;
use crate::model::{ExprId, Node, Relation};

/// Sums and definitions are opened to this depth.
const MOST_NESTED: usize = 5;

pub type Use = (u32, i64);

/// `constant + Σ uses + other`, with the weight of each.
#[derive(Default)]
pub struct Load {
    pub uses: Vec<(i128, Use)>,
    pub other: Option<(i128, ExprId)>,
    pub constant: i128,
}

impl Load {
    pub fn of(structure: &Structure, terms: &[(i64, ExprId)], sign: i128) -> Option<Self> {
        let mut load = Self::default();
        load.add_all(structure, terms, sign, 0).map(|()| load)
    }

    fn add_all(
        &mut self,
        structure: &Structure,
        terms: &[(i64, ExprId)],
        factor: i128,
        depth: usize,
    ) -> Option<()> {
        terms.iter().try_for_each(|&(weight, term)| {
            let weight = i64::try_from(factor * i128::from(weight)).ok()?;
            self.add(structure, weight.into(), term, depth + 1)
        })
    }

    fn add(
        &mut self,
        structure: &Structure,
        weight: i128,
        expr: ExprId,
        depth: usize,
    ) -> Option<()> {
        let Structure { model, roles, definitions, .. } = structure;
        let decided = |item: ExprId, value: ExprId| match roles[variable(model, item)?.index()] {
            Role::Decided(decision) => Some((decision, model.constant(value)?)),
            _ => None,
        };
        match *model.node(expr) {
            _ if depth > MOST_NESTED => return None,
            Node::Constant(value) => self.shift(weight, value.into())?,
            Node::Not(operand) => {
                self.shift(weight, 1)?;
                self.add(structure, -weight, operand, depth + 1)?;
            }
            Node::Linear { ref terms, constant } => {
                self.shift(weight, constant.into())?;
                self.add_all(structure, terms, weight, depth)?;
            }
            Node::Count(ref operands) => {
                let (&value, items) = operands.split_last()?;
                for &item in items {
                    match decided(item, value) {
                        _ if model.range(item).require_boolean().is_ok() => {
                            (model.constant(value) == Some(1)).then_some(())?;
                            self.add(structure, weight, item, depth + 1)?;
                        }
                        found => self.uses.push((weight, found?)),
                    }
                }
            }
            Node::Compare(relation @ (Relation::Eq | Relation::Ne), [a, b]) => {
                self.add_use(weight, decided(a, b).or(decided(b, a))?, relation == Relation::Ne)?;
            }
            Node::Variable(var) => match (roles[var.index()], definitions.get(&var)) {
                (Role::Option { decision, position, is_negated }, _) => {
                    self.add_use(weight, (decision, position.into()), is_negated)?;
                }
                (_, Some(Definition::Equal(need))) => {
                    self.shift(weight, need.constant)?;
                    self.add_all(structure, &need.terms, weight, depth)?;
                }
                _ => self.other.replace((weight, expr)).is_none().then_some(())?,
            },
            _ => return None,
        }
        Some(())
    }

    fn shift(&mut self, weight: i128, value: i128) -> Option<()> {
        self.constant = self.constant.checked_add(weight.checked_mul(value)?)?;
        Some(())
    }

    fn add_use(&mut self, weight: i128, found: Use, is_negated: bool) -> Option<()> {
        self.uses.push((if is_negated { -weight } else { weight }, found));
        self.shift(weight, is_negated.into())
    }

    /// Those that alone take it past this limit, if none lowers it.
    pub fn beyond(&self, limit: i128) -> Option<Vec<Use>> {
        let room = limit.checked_sub(self.constant).filter(|&room| room >= 0)?;
        let found = self.uses.iter().filter(|it| it.0 > room).map(|it| it.1);
        self.uses.iter().all(|it| it.0 >= 0).then(|| found.collect())
    }
}
