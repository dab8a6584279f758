"""The interface of `ortools.sat.python.cp_model`, with CP-SAT's meanings, solved by Arcwise."""

from . import _enums
from ._callbacks import (
    CpSolverSolutionCallback,
    ObjectiveSolutionPrinter,
    VarArrayAndObjectiveSolutionPrinter,
    VarArraySolutionPrinter,
)
from ._domain import Domain
from ._enums import CpSolverStatus
from ._expressions import BoundedLinearExpression, IntVar, LinearExpr, NotBooleanVariable
from ._install import install
from ._model import CpModel
from ._numbers import INT32_MAX, INT32_MIN, INT_MAX, INT_MIN
from ._operands import (
    ArcT,
    BoolVarT,
    IntegralT,
    LinearExprT,
    LiteralT,
    NumberT,
    ObjLinearExprT,
    VariableT,
    object_is_a_false_literal,
    object_is_a_true_literal,
)
from ._parameters import SatParameters
from ._protos import CpModelProto, CpSolverResponse
from ._solver import CpSolver
from ._statements import Constraint, IntervalVar

UNKNOWN = CpSolverStatus.UNKNOWN
MODEL_INVALID = CpSolverStatus.MODEL_INVALID
FEASIBLE = CpSolverStatus.FEASIBLE
INFEASIBLE = CpSolverStatus.INFEASIBLE
OPTIMAL = CpSolverStatus.OPTIMAL

CHOOSE_FIRST = _enums.VariableSelectionStrategy.CHOOSE_FIRST
CHOOSE_LOWEST_MIN = _enums.VariableSelectionStrategy.CHOOSE_LOWEST_MIN
CHOOSE_HIGHEST_MAX = _enums.VariableSelectionStrategy.CHOOSE_HIGHEST_MAX
CHOOSE_MIN_DOMAIN_SIZE = _enums.VariableSelectionStrategy.CHOOSE_MIN_DOMAIN_SIZE
CHOOSE_MAX_DOMAIN_SIZE = _enums.VariableSelectionStrategy.CHOOSE_MAX_DOMAIN_SIZE

SELECT_MIN_VALUE = _enums.DomainReductionStrategy.SELECT_MIN_VALUE
SELECT_MAX_VALUE = _enums.DomainReductionStrategy.SELECT_MAX_VALUE
SELECT_LOWER_HALF = _enums.DomainReductionStrategy.SELECT_LOWER_HALF
SELECT_UPPER_HALF = _enums.DomainReductionStrategy.SELECT_UPPER_HALF
SELECT_MEDIAN_VALUE = _enums.DomainReductionStrategy.SELECT_MEDIAN_VALUE
SELECT_RANDOM_HALF = _enums.DomainReductionStrategy.SELECT_RANDOM_HALF

AUTOMATIC_SEARCH = _enums.SearchBranching.AUTOMATIC_SEARCH
FIXED_SEARCH = _enums.SearchBranching.FIXED_SEARCH
PORTFOLIO_SEARCH = _enums.SearchBranching.PORTFOLIO_SEARCH
LP_SEARCH = _enums.SearchBranching.LP_SEARCH
PSEUDO_COST_SEARCH = _enums.SearchBranching.PSEUDO_COST_SEARCH
PORTFOLIO_WITH_QUICK_RESTART_SEARCH = _enums.SearchBranching.PORTFOLIO_WITH_QUICK_RESTART_SEARCH
HINT_SEARCH = _enums.SearchBranching.HINT_SEARCH
PARTIAL_FIXED_SEARCH = _enums.SearchBranching.PARTIAL_FIXED_SEARCH
RANDOMIZED_SEARCH = _enums.SearchBranching.RANDOMIZED_SEARCH

__all__ = [
    "AUTOMATIC_SEARCH",
    "CHOOSE_FIRST",
    "CHOOSE_HIGHEST_MAX",
    "CHOOSE_LOWEST_MIN",
    "CHOOSE_MAX_DOMAIN_SIZE",
    "CHOOSE_MIN_DOMAIN_SIZE",
    "FEASIBLE",
    "FIXED_SEARCH",
    "HINT_SEARCH",
    "INFEASIBLE",
    "INT32_MAX",
    "INT32_MIN",
    "INT_MAX",
    "INT_MIN",
    "LP_SEARCH",
    "MODEL_INVALID",
    "OPTIMAL",
    "PARTIAL_FIXED_SEARCH",
    "PORTFOLIO_SEARCH",
    "PORTFOLIO_WITH_QUICK_RESTART_SEARCH",
    "PSEUDO_COST_SEARCH",
    "RANDOMIZED_SEARCH",
    "SELECT_LOWER_HALF",
    "SELECT_MAX_VALUE",
    "SELECT_MEDIAN_VALUE",
    "SELECT_MIN_VALUE",
    "SELECT_RANDOM_HALF",
    "SELECT_UPPER_HALF",
    "UNKNOWN",
    "ArcT",
    "BoolVarT",
    "BoundedLinearExpression",
    "Constraint",
    "CpModel",
    "CpModelProto",
    "CpSolver",
    "CpSolverResponse",
    "CpSolverSolutionCallback",
    "CpSolverStatus",
    "Domain",
    "IntVar",
    "IntegralT",
    "IntervalVar",
    "LinearExpr",
    "LinearExprT",
    "LiteralT",
    "NotBooleanVariable",
    "NumberT",
    "ObjLinearExprT",
    "ObjectiveSolutionPrinter",
    "SatParameters",
    "VarArrayAndObjectiveSolutionPrinter",
    "VarArraySolutionPrinter",
    "VariableT",
    "install",
    "object_is_a_false_literal",
    "object_is_a_true_literal",
]
