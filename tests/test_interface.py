"""Pins the public names and signatures, since programs written against a release must keep working.

To add to them, run this file and review the change to `samples/interface.txt`.
"""

import importlib
import inspect
from pathlib import Path

import arcwise as aw

PINNED = Path(__file__).parent / "samples" / "interface.txt"
MODULES = ["", ".lab", ".plot", ".compat.constraint", ".compat.cpmpy", ".compat.cp_model"]
# Only Arcwise makes these, so their constructors are not promised.
MADE_BY_US = {
    *("Conflict", "Domains", "Expr", "Interrupted", "LimitReached", "Result", "Solution", "Status"),
    *("Progress", "Routes", "Session", "Task", "Comparison", "Encoding", "Node", "Trace"),
    *("BoundedLinearExpression", "CpSolverStatus", "IntVar", "IntervalVar", "NotBooleanVariable"),
    *("ArcT", "arcwise.compat.cp_model.Constraint", "IntegralT"),
}


def signature(function):
    """Without annotations, which may be sharpened."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return ""
    return str(inspect.Signature([it.replace(annotation=it.empty) for it in parameters]))


def members(path, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("arcwise")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(kind, name, None)
        yield f"{path}.{name}{signature(member) if inspect.isroutine(member) else ''}"


def handed_out():
    """The classes that users meet without naming them."""
    model = aw.Model()
    x = model.int_var(0, 1)
    wished = model.prefer(x > 1).solve()
    nearest = model.solve(algorithm="gsat", assume=x > 1).nearest
    return {
        "result.stats": wished.stats,
        "result.violated[0]": wished.violated[0],
        "model.check({})[0]": model.copy().add(x > 1).check({x: 0})[0],
        "result.nearest": nearest,
        "conflict.constraints[0]": model.explain(assume=x > 1).constraints[0],
        "model.solutions()": model.solutions(),
        "routes.times()": model.routes([], 1, start=0).times({}),
    }


def interface():
    yield f"arcwise.ALGORITHMS: {', '.join(aw.ALGORITHMS)}"
    for module in (importlib.import_module(f"arcwise{name}") for name in MODULES):
        for name in sorted(module.__all__):
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            is_called = callable(value) and MADE_BY_US.isdisjoint({name, path})
            yield path + (signature(value) if is_called else "")
            yield from members(path, value) if inspect.isclass(value) else ()
    for path, value in handed_out().items():
        yield from members(path, type(value))


def test_the_interface_is_as_pinned():
    assert list(interface()) == PINNED.read_text("utf-8").splitlines()


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in interface()), "utf-8")
