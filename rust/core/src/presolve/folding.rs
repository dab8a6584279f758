//! Copies expressions into a sub-model, with constants in place of what keeps its value.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::{Element, Evaluator, ExprId, IntSet, Keys, Model, ModelError, Node, Operator};

type Folded<T = ExprId> = Result<T, ModelError>;

pub struct Folder<'a> {
    whole: &'a Model,
    /// The value of each expression of the whole in the solution.
    known: &'a Evaluator,
    pub part: Model,
    pub work: usize,
    /// What is not among these keeps its value.
    copies: FxHashMap<ExprId, ExprId>,
    constants: FxHashMap<i64, ExprId>,
}

fn narrow(value: i128) -> Folded<i64> {
    value.try_into().map_err(|_| ModelError::SumTooLarge)
}

impl<'a> Folder<'a> {
    pub fn new(whole: &'a Model, known: &'a Evaluator) -> Self {
        let (part, copies, constants) = Default::default();
        Self { whole, known, part, work: 0, copies, constants }
    }

    pub fn declare(&mut self, variable: ExprId, domain: Arc<IntSet>) -> Folded<()> {
        let var = self.part.new_variable(domain)?;
        self.copies.insert(variable, self.part.expr_of(var));
        Ok(())
    }

    pub fn require(&mut self, constraint: ExprId) -> Folded<()> {
        self.copies.get(&constraint).map_or(Ok(()), |&copy| self.part.add(copy))
    }

    fn constant(&mut self, value: i64) -> Folded {
        if let Some(&known) = self.constants.get(&value) {
            return Ok(known);
        }
        let constant = self.part.push(Node::Constant(value))?;
        self.constants.insert(value, constant);
        Ok(constant)
    }

    pub fn copy(&mut self, expr: ExprId) -> Folded {
        self.work += 3;
        match (self.copies.get(&expr), self.known.value(expr)) {
            (Some(&copy), _) => Ok(copy),
            (None, Some(value)) => self.constant(narrow(value)?),
            (None, None) => {
                let zero = self.constant(0)?;
                self.part.push(Node::Arithmetic(Operator::FloorDiv, [zero; 2]))
            }
        }
    }

    /// The copies of the items that are open, and the values of the rest if all are defined.
    fn divide(&mut self, items: &[ExprId]) -> Option<(Vec<ExprId>, Vec<i64>)> {
        let (mut open, mut fixed) = (Vec::new(), Vec::new());
        self.work += 2 * items.len();
        for item in items {
            match self.copies.get(item) {
                Some(&copy) => open.push(copy),
                None => fixed.push(self.known.value(*item)? as i64),
            }
        }
        Some((open, fixed))
    }

    /// Copies an expression whose operands at these positions may be open, unless it keeps its
    /// value whatever theirs.
    pub fn fold(&mut self, expr: ExprId, positions: impl Iterator<Item = usize>) -> Folded<()> {
        let (node, value) = (self.whole.node(expr), self.known.value(expr));
        let folded = match (node, value) {
            (Node::Linear { terms, .. }, Some(mut rest)) => {
                let mut open = Vec::new();
                for (weight, term) in positions.map(|at| terms[at]) {
                    if let Some((&copy, value)) = self.copies.get(&term).zip(self.known.value(term))
                    {
                        rest -= i128::from(weight) * value;
                        open.push((weight, copy));
                    }
                }
                (!open.is_empty())
                    .then_some(Node::Linear { terms: open.into(), constant: narrow(rest)? })
            }
            _ => self.shorten(node)?,
        };
        if let Some(folded) = folded {
            let copy = self.part.push(folded)?;
            self.copies.insert(expr, copy);
        }
        Ok(())
    }

    /// `None` if it keeps its value.
    fn shorten(&mut self, node: &Node) -> Folded<Option<Node>> {
        let items = match node {
            Node::Element(element) => return self.slice(element),
            Node::All(items) | Node::Any(items) | Node::Min(items) | Node::Max(items) => &items[..],
            Node::AllDifferent { items, except: None, .. } => items,
            Node::Count(items) if !self.copies.contains_key(&items[items.len() - 1]) => items,
            _ => return self.restate(node),
        };
        let Some((mut open, mut fixed)) = self.divide(items) else { return self.restate(node) };
        Ok(Some(match node {
            _ if open.is_empty() => return Ok(None),
            Node::All(_) if fixed.contains(&0) => return Ok(None),
            Node::Any(_) if fixed.contains(&1) => return Ok(None),
            Node::All(_) => Node::All(open.into()),
            Node::Any(_) => Node::Any(open.into()),
            Node::Min(_) => {
                open.extend(fixed.into_iter().min().map(|it| self.constant(it)).transpose()?);
                Node::Min(open.into())
            }
            Node::Max(_) => {
                open.extend(fixed.into_iter().max().map(|it| self.constant(it)).transpose()?);
                Node::Max(open.into())
            }
            Node::AllDifferent { strength, .. } => {
                let taken: IntSet = fixed.iter().copied().collect();
                if taken.len() < fixed.len() as u64 {
                    return Ok(None);
                }
                let (mut parts, taken) = (Vec::new(), Arc::new(taken));
                for &item in open.iter().filter(|_| !fixed.is_empty()) {
                    let is_taken = self.part.push(Node::In(item, taken.clone()))?;
                    parts.push(self.part.push(Node::Not(is_taken))?);
                }
                parts.push(self.part.push(Node::AllDifferent {
                    items: open.into(),
                    except: None,
                    strength: *strength,
                })?);
                Node::All(parts.into())
            }
            _ => {
                let counted = fixed.pop().expect("the value that is counted comes last");
                open.push(self.constant(counted)?);
                let terms = [(1, self.part.push(Node::Count(open.into()))?)].into();
                Node::Linear {
                    terms,
                    constant: fixed.iter().filter(|&&it| it == counted).count() as i64,
                }
            }
        }))
    }

    fn restate(&mut self, node: &Node) -> Folded<Option<Node>> {
        let (mut is_open, mut error) = (false, None);
        node.for_each_operand(|operand| is_open |= self.copies.contains_key(operand));
        let mut copy = |&operand: &ExprId| {
            self.copy(operand).map_err(|it| error = Some(it)).unwrap_or(operand)
        };
        let copied = is_open.then(|| node.map(&mut copy));
        error.map_or(Ok(copied), Err)
    }

    /// Keeps only the entries of a grid that its fixed indices leave.
    fn slice(
        &mut self,
        element @ Element { indices, keys, entries, default }: &Element,
    ) -> Folded<Option<Node>> {
        let Keys::Grid(shape) = keys else {
            return self.restate(&Node::Element(element.clone().into()));
        };
        let (mut positions, mut open, mut lens) = (vec![0], Vec::new(), Vec::new());
        for (&index, &len) in indices.iter().zip(shape) {
            let fixed = self.known.value(index).filter(|at| (0..len as i128).contains(at));
            let reach = match fixed.filter(|_| !self.copies.contains_key(&index)) {
                Some(at) => at as usize..at as usize + 1,
                None => {
                    open.push(index);
                    lens.push(len);
                    0..len
                }
            };
            positions = positions
                .iter()
                .flat_map(|&outer| reach.clone().map(move |at| outer * len + at))
                .collect();
        }
        let entries: Box<[ExprId]> = positions.into_iter().map(|at| entries[at]).collect();
        if open.is_empty() {
            return self.restate(&Node::Linear { terms: [(1, entries[0])].into(), constant: 0 });
        }
        let element = Element {
            indices: open.into(),
            keys: Keys::Grid(lens.into()),
            entries,
            default: *default,
        };
        self.restate(&Node::Element(element.into()))
    }
}
