//! The Python operators and methods of an expression.

use std::sync::Arc;

use arcwise_core::model::{Node, Operator, Relation};
use pyo3::basic::CompareOp;
use pyo3::exceptions::{PyAttributeError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyString;
use pyo3::{PyTraverseError, PyVisit};

use super::rational::align_pair;
use super::symbols::{Strangers, code_for, codes_for, is_equated_by_value, symbol_constant, unify};
use super::{Expr, Form, Kind, Operand, Rational, arithmetic, functions, print, sums};
use crate::errors::quote;
use crate::read::{self, Scalar};

type Object<'py> = Bound<'py, PyAny>;

#[derive(Clone, Copy)]
enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    FloorDiv,
    Mod,
    Pow,
    And,
    Or,
    Xor,
    Compare(Relation),
}

impl Binary {
    /// The function of Python's `operator` module.
    fn python_name(self) -> &'static str {
        match self {
            Self::Add => "add",
            Self::Sub => "sub",
            Self::Mul => "mul",
            Self::Div => "truediv",
            Self::FloorDiv => "floordiv",
            Self::Mod => "mod",
            Self::Pow => "pow",
            Self::And => "and_",
            Self::Or => "or_",
            Self::Xor => "xor",
            Self::Compare(Relation::Eq) => "eq",
            Self::Compare(Relation::Ne) => "ne",
            Self::Compare(Relation::Lt) => "lt",
            Self::Compare(Relation::Le) => "le",
            Self::Compare(Relation::Gt) => "gt",
            Self::Compare(Relation::Ge) => "ge",
        }
    }

    fn apply(self, a: &Object<'_>, b: &Object<'_>) -> PyResult<Py<PyAny>> {
        let py = a.py();
        if read::flat(a)?.is_some() || read::flat(b)?.is_some() {
            let function = py.import("operator")?.getattr(self.python_name())?;
            let arrays = py.import("arcwise._array")?;
            return arrays.call_method1("elementwise", (function, a, b)).map(Bound::unbind);
        }
        let numbers = || Rational::pair(a, b);
        let conditions =
            |user| PyResult::Ok([Operand::condition(a, user)?, Operand::condition(b, user)?]);
        let built = match self {
            Self::Add => arithmetic::combined(py, numbers()?, 1),
            Self::Sub => arithmetic::combined(py, numbers()?, -1),
            Self::Mul => arithmetic::product(py, numbers()?),
            Self::Div => arithmetic::quotient(a, b),
            Self::FloorDiv => functions::arithmetic(Operator::FloorDiv, a, b),
            Self::Mod => functions::arithmetic(Operator::FloorMod, a, b),
            Self::Pow => functions::power(a, b),
            Self::And => Expr::build(py, Node::All(conditions("&")?.into()), Kind::Bool),
            Self::Or => Expr::build(py, Node::Any(conditions("|")?.into()), Kind::Bool),
            Self::Xor => {
                let differ = Node::Compare(Relation::Ne, conditions("^")?);
                Expr::build_as(py, differ, Kind::Bool, Form::Xor)
            }
            Self::Compare(relation) => {
                let pair = match relation {
                    Relation::Eq | Relation::Ne => comparable(a.cast_exact()?, b)?,
                    _ => align_pair(py, numbers()?)?,
                };
                Expr::build(py, Node::Compare(relation, pair), Kind::Bool)
            }
        };
        built.map(Py::into_any)
    }
}

/// The two sides of `==` or `!=`, in common codes.
fn comparable(expr: &Bound<'_, Expr>, other: &Object<'_>) -> PyResult<[Operand; 2]> {
    let scalar = Scalar::of(other)?;
    if is_equated_by_value(expr, other, scalar)? {
        return align_pair(expr.py(), Rational::pair(expr, other)?);
    }
    if let Scalar::Expr(_) = scalar {
        let (pair, _) = unify(&[expr.clone().into_any(), other.clone()])?;
        return Ok([0, 1].map(|side| pair[side].clone_ref(expr.py())));
    }
    // A symbol that the expression cannot take gets a code that it cannot take.
    let subject = Operand::of(expr);
    let beyond = || i64::try_from(expr.get().range.hi + 1);
    let code = match code_for(&subject, other, Strangers::Warn)? {
        Some(code) => code,
        None => beyond().map_err(|_| scalar.refusal(other, "a sum this large needs an integer"))?,
    };
    Ok([subject, symbol_constant(code, other, Kind::Int)?])
}

fn power(base: &Object<'_>, exponent: &Object<'_>, modulus: &Object<'_>) -> PyResult<Py<PyAny>> {
    if !modulus.is_none() {
        return Err(PyTypeError::new_err(
            "pow() of an expression takes no modulus; use a ** b % m",
        ));
    }
    Binary::Pow.apply(base, exponent)
}

#[pymethods]
impl Expr {
    /// Makes NumPy leave its operators to this class.
    #[classattr]
    fn __array_ufunc__(py: Python<'_>) -> Py<PyAny> {
        py.None()
    }

    /// The same for pandas.
    #[classattr]
    fn __pandas_priority__() -> u32 {
        5000
    }

    /// A variable's name.
    #[getter]
    fn name<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyString>> {
        let (block, var) = slf.get().variable().ok_or_else(|| {
            PyAttributeError::new_err(format!("{} is not a variable, so has no name", quote(slf)))
        })?;
        block.name_of(slf.py(), var)
    }

    /// The constraint that `other` holds whenever this does.
    fn implies(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<Self>> {
        functions::implies(slf, other)
    }

    /// The constraint that this takes one of the given constant values.
    fn is_in(slf: &Bound<'_, Self>, values: &Object<'_>) -> PyResult<Py<Self>> {
        let subject = Operand::of(slf);
        let codes = codes_for(&subject, values, "is_in")?;
        Self::build(slf.py(), Node::In(subject, Arc::new(codes)), Kind::Bool)
    }

    fn __bool__(slf: &Bound<'_, Self>) -> PyResult<bool> {
        Err(PyTypeError::new_err(format!(
            "{} has no truth value until the model is solved. Write a & b for `and`, a | b for \
             `or`, ~a for `not`, (a <= x) & (x <= b) for a chained comparison, x.is_in(values) \
             for `in`, a.implies(b) or aw.if_then_else for `if`, and aw.all_of, aw.any_of, \
             aw.min or aw.max for the built-in functions",
            quote(slf)
        )))
    }

    fn __getattr__(slf: &Bound<'_, Self>, name: &str) -> PyResult<()> {
        // NumPy asks each element of an array for several of these.
        if name.starts_with("__") {
            return Err(PyAttributeError::new_err(name.to_owned()));
        } else if name == "name" {
            return Self::name(slf).map(drop);
        }
        let errors = slf.py().import("arcwise._errors")?;
        Err(PyErr::from_value(errors.call_method1("no_attribute", (slf, name))?))
    }

    // Python asks for this in `costs[x]`, `int(x)`, `range(x)` and `math.sqrt(x)`.
    fn __index__(slf: &Bound<'_, Self>) -> PyResult<i64> {
        Err(PyTypeError::new_err(format!(
            "{} is not a number until the model is solved. To index a list with it, write \
             aw.element(the_list, index); for any other function of it, aw.predicate; and to read \
             its value, model.solve()[x]",
            quote(slf)
        )))
    }

    // No two live expressions share a hash, so a dict never has to compare them.
    fn __hash__(slf: &Bound<'_, Self>) -> usize {
        (slf.as_ptr() as usize).rotate_right(4)
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        print::source(py, self)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        if let Form::Calling(functions) = &self.form {
            visit.call(functions)?;
        }
        let mut operands = Vec::new();
        self.node.for_each_operand(|operand| operands.push(operand));
        operands.into_iter().try_for_each(|operand| operand.traverse(&visit))
    }

    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> PyResult<Object<'py>> {
        crate::saved::bundle::reduce_expr(slf)
    }

    fn __copy__(slf: Py<Self>) -> Py<Self> {
        slf
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(slf: Py<Self>, _memo: &Object<'_>) -> Py<Self> {
        slf
    }

    fn __richcmp__(
        slf: &Bound<'_, Self>,
        other: &Object<'_>,
        op: CompareOp,
    ) -> PyResult<Py<PyAny>> {
        let relation = match op {
            CompareOp::Eq => Relation::Eq,
            CompareOp::Ne => Relation::Ne,
            CompareOp::Lt => Relation::Lt,
            CompareOp::Le => Relation::Le,
            CompareOp::Gt => Relation::Gt,
            CompareOp::Ge => Relation::Ge,
        };
        Binary::Compare(relation).apply(slf, other)
    }

    fn __neg__(slf: &Bound<'_, Self>) -> PyResult<Py<Self>> {
        let Rational { numerator, scale } = Rational::of_expr(slf)?;
        sums::weighted(slf.py(), [(-1, numerator)], scale)
    }

    fn __pos__(slf: &Bound<'_, Self>) -> PyResult<Py<Self>> {
        let Rational { numerator, scale } = Rational::of_expr(slf)?;
        sums::weighted(slf.py(), [(1, numerator)], scale)
    }

    fn __abs__(slf: &Bound<'_, Self>) -> PyResult<Py<Self>> {
        let Rational { numerator, scale } = Rational::of_expr(slf)?;
        Self::build(slf.py(), Node::Abs(numerator), Kind::of(scale))
    }

    fn __invert__(slf: &Bound<'_, Self>) -> PyResult<Py<Self>> {
        Self::build(slf.py(), Node::Not(Operand::condition(slf, "~")?), Kind::Bool)
    }

    fn __truediv__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::Div.apply(slf, other)
    }

    fn __rtruediv__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::Div.apply(other, slf)
    }

    fn __pow__(
        slf: &Bound<'_, Self>,
        other: &Object<'_>,
        modulus: &Object<'_>,
    ) -> PyResult<Py<PyAny>> {
        power(slf, other, modulus)
    }

    fn __rpow__(
        slf: &Bound<'_, Self>,
        other: &Object<'_>,
        modulus: &Object<'_>,
    ) -> PyResult<Py<PyAny>> {
        power(other, slf, modulus)
    }

    fn __add__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::Add.apply(slf, other)
    }

    fn __radd__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::Add.apply(other, slf)
    }

    fn __sub__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::Sub.apply(slf, other)
    }

    fn __rsub__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::Sub.apply(other, slf)
    }

    fn __mul__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::Mul.apply(slf, other)
    }

    fn __rmul__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::Mul.apply(other, slf)
    }

    fn __floordiv__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::FloorDiv.apply(slf, other)
    }

    fn __rfloordiv__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::FloorDiv.apply(other, slf)
    }

    fn __mod__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::Mod.apply(slf, other)
    }

    fn __rmod__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::Mod.apply(other, slf)
    }

    fn __and__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::And.apply(slf, other)
    }

    fn __rand__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::And.apply(other, slf)
    }

    fn __or__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::Or.apply(slf, other)
    }

    fn __ror__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::Or.apply(other, slf)
    }

    fn __xor__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::Xor.apply(slf, other)
    }

    fn __rxor__(slf: &Bound<'_, Self>, other: &Object<'_>) -> PyResult<Py<PyAny>> {
        Binary::Xor.apply(other, slf)
    }
}
