"""CP-SAT's protocol buffers: a variable's can be read, and all others are refused."""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from ._expressions import IntVar


def refuse(what: str, instead: str) -> NoReturn:
    raise NotImplementedError(
        f"{what} needs CP-SAT's protocol buffers, which Arcwise does not have; {instead}"
    )


class WithoutProto:
    __slots__ = ()
    _instead_of_proto = "use its other methods"

    def Proto(self) -> NoReturn:
        """Not offered."""
        refuse(f"{type(self).__name__}.proto", self._instead_of_proto)

    proto = model_proto = property(Proto, doc="Not offered.")


def _refuse_change(*arguments: object) -> NoReturn:
    refuse("A change to a variable's proto", "use its .with_domain or .with_name")


class _Ends(tuple[int, ...]):
    __slots__ = ()
    __setitem__ = __delitem__ = append = clear = extend = _refuse_change


class VariableProto:
    """A view of a variable, since programs read its bounds as `x.proto.domain`."""

    __slots__ = ("_variable",)
    _variable: IntVar

    def __init__(self, variable: IntVar) -> None:
        object.__setattr__(self, "_variable", variable)

    @property
    def name(self) -> str:
        return self._variable.name

    @property
    def domain(self) -> tuple[int, ...]:
        """The first and last value of each interval in turn."""
        return _Ends(self._variable._bounds)

    __setattr__ = ClearField = CopyFrom = copy_from = _refuse_change


class CpModelProto:
    """Not offered. The name exists for annotations."""

    def __new__(cls, *arguments: object, **fields: object) -> NoReturn:
        refuse("CpModelProto", "build a CpModel")


class CpSolverResponse:
    """Not offered. The name exists for annotations."""

    def __new__(cls, *arguments: object, **fields: object) -> NoReturn:
        refuse("CpSolverResponse", "ask the CpSolver")
