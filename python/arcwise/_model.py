"""The model: variables, constraints and an objective, and the ways to solve them."""

from __future__ import annotations

import copyreg
from sys import _getframe

from . import _core, _search
from ._array import from_flat
from ._errors import ModelError, no_attribute
from ._names import Names
from ._result import Result
from ._shapes import in_order, read_shape
from ._statement import Preference, Statement, counted
from ._text import plain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Iterable, Mapping
    from os import PathLike
    from typing import Any, overload

    from typing_extensions import Never, Self, Unpack

    from . import _spread
    from ._array import Array
    from ._breaches import Breaches
    from ._conflict import Conflict
    from ._core import Calendar, Expr, Solution, Task
    from ._domains import Domains
    from ._routes import Routes
    from ._session import Session
    from ._types import (
        Assignment,
        Branching,
        Condition,
        Constraints,
        EnumerationOptions,
        Event,
        Executor,
        GridShape,
        Integer,
        Log,
        Number,
        OnProgress,
        OnSolution,
        Order,
        Real,
        SolveOptions,
        Time,
        Value,
    )

_SHOWN_CONSTRAINTS = 50

copyreg.pickle(_core.Branch, _core.reduce_branch)


class Model:
    """A constraint problem. It can be solved, extended and solved again, from several threads."""

    __module__ = "arcwise"
    # Without this, Python would iterate by calling `model[0]`.
    __iter__ = None

    def __init__(self, *, decimals: int = 6) -> None:
        """`decimals` is the number of places to which floats are rounded, from 0 to 18."""
        self._native = _core.Model(decimals)
        self._names = Names({})

    def int_var(self, lo: Integer, hi: Integer, name: str | None = None) -> Expr:
        """Make an integer variable from `lo` to `hi`, both included."""
        if name is None:
            return self._native.integer(lo, hi)
        return self._single(self._native.integers(lo, hi, name, None), name)

    def bool_var(self, name: str | None = None) -> Expr:
        """Make a Boolean variable. It counts as 0 or 1 in arithmetic."""
        if name is None:
            return self._native.boolean()
        return self._single(self._native.booleans(name, None), name)

    def var(self, values: Iterable[Hashable], name: str | None = None) -> Expr:
        """Make a variable that takes one of the given values.

        If all are integers it is an integer variable. Otherwise it is symbolic: its values are
        tried in the order given, and it has arithmetic and order only if all are numbers.
        """
        return self._single(self._native.listed(in_order(values), name, None), name)

    if TYPE_CHECKING:

        @overload
        def int_vars(
            self, shape: GridShape, lo: Integer, hi: Integer, name: str | None = None
        ) -> Array: ...
        @overload
        def int_vars(
            self, shape: Iterable[Any], lo: Integer, hi: Integer, name: str | None = None
        ) -> dict[Any, Expr]: ...

    def int_vars(self, shape: Any, lo: Integer, hi: Integer, name: str | None = None) -> Any:
        """Make many integer variables.

        An int or a tuple of ints as `shape` gives an `Array`. A tuple that holds an iterable
        gives a dict over their product, and any other iterable a dict with those keys.
        """
        layout = read_shape(shape)
        return self._group(self._native.integers(lo, hi, name, layout), name, layout)

    if TYPE_CHECKING:

        @overload
        def bool_vars(self, shape: GridShape, name: str | None = None) -> Array: ...
        @overload
        def bool_vars(self, shape: Iterable[Any], name: str | None = None) -> dict[Any, Expr]: ...

    def bool_vars(self, shape: Any, name: str | None = None) -> Any:
        """Make many Boolean variables. `shape` is as for `int_vars`."""
        layout = read_shape(shape)
        return self._group(self._native.booleans(name, layout), name, layout)

    if TYPE_CHECKING:

        @overload
        def vars(
            self, shape: GridShape, values: Iterable[Hashable], name: str | None = None
        ) -> Array: ...
        @overload
        def vars(
            self, shape: Iterable[Any], values: Iterable[Hashable], name: str | None = None
        ) -> dict[Any, Expr]: ...

    def vars(self, shape: Any, values: Iterable[Hashable], name: str | None = None) -> Any:
        """Make many variables over the same values. See `var`, and `int_vars` for `shape`."""
        layout = read_shape(shape)
        return self._group(self._native.listed(in_order(values), name, layout), name, layout)

    def task(
        self,
        start: Time,
        duration: Time | Mapping[Any, Time],
        *,
        end: Time | None = None,
        optional: bool = False,
        present: Condition | None = None,
        name: str | None = None,
        calendar: Calendar | Mapping[Any, Calendar | None] | None = None,
        pauses: bool = True,
    ) -> Task:
        """Make a task. Each time is an integer, a `(lo, hi)` pair or an expression.

        A pair makes a new variable. `optional=True` makes a new Boolean for the task's presence;
        `present` takes a constraint instead. An expression as `end` binds only a present task,
        so that alternatives can share one.

        A dict `{mode: duration}` makes a task that takes one of those modes. With a `calendar`, or
        a dict of them by mode, it starts at an open moment and ends once it has had that many. It
        waits through closed periods, or with `pauses=False` meets none.
        """
        caller, (first, _) = _getframe(1), self._native.size()
        location = (caller.f_code, caller.f_lasti)
        times, presence = (start, duration, end), (optional, present)
        task = _core.task(self._native, times, presence, (calendar, pauses), name, location)
        if name is not None:
            for variable in self._native.variables(first, _core.MAX_VARIABLES):
                self._names.give(variable.name, variable)
        return task

    def routes(
        self,
        stops: Iterable[Hashable],
        vehicles: Integer | Iterable[Hashable],
        *,
        start: Hashable | Mapping[Any, Hashable],
        end: Hashable | Mapping[Any, Hashable] = None,
        optional: bool | Iterable[Hashable] = (),
        name: str | None = None,
    ) -> Routes:
        """Make an ordered list of stops for each vehicle. Each stop is in exactly one.

        Args:
            stops: Distinct labels.
            vehicles: A number, or labels. Vehicles are told apart.
            start: A place that is not a stop, or a dict of them by vehicle.
            end: The same. `None` returns to the start, and `aw.ANY` finishes at the last stop.
            optional: The stops that may be in no list, or `True` for all.
            name: By which `model[name]` finds the routes, in a loaded model too.
        """
        from ._fleet import Fleet
        from ._routes import make_routes

        caller, fleet = _getframe(1), Fleet(stops, vehicles, start, end)
        routes = make_routes(self._native, fleet, optional, name, (caller.f_code, caller.f_lasti))
        if name is not None:
            self._names.give(name, routes)
        return routes

    def _single(self, variables: list[Expr], name: str | None) -> Expr:
        if name is not None:
            self._names.give(name, variables[0])
        return variables[0]

    def _group(
        self, variables: list[Expr], name: str | None, layout: tuple[int, ...] | list[Any]
    ) -> Array | dict[Any, Expr]:
        group: Array | dict[Any, Expr]
        if isinstance(layout, tuple):
            group = from_flat(variables, layout)
        else:
            group = dict(zip(layout, variables, strict=True))
        if name is not None:
            self._names.give(name, group)
        return group

    @property
    def variables(self) -> list[Expr]:
        """Every variable, in the order made."""
        return self._native.variables(0, _core.MAX_VARIABLES)

    def __getitem__(self, name: str) -> Any:
        """Find a variable, or a whole array or dict of them, by name."""
        return self._names.find(self._native, name)

    def add(self, *constraints: Constraints, name: str | None = None) -> Self:
        """Require constraints to hold. Each argument is one, or an iterable of them."""
        caller = _getframe(1)
        self._native.add(constraints, name, caller.f_code, caller.f_lasti)
        return self

    def prefer(
        self,
        constraint: Constraints,
        *,
        weight: Real = 1,
        priority: Integer = 0,
        name: str | None = None,
    ) -> Self:
        """Wish for a constraint to hold, or for each of an iterable of them.

        `solve` minimises the weight of those it breaks, for the highest priority first, and ahead
        of any objective.
        """
        caller = _getframe(1)
        self._native.prefer(constraint, (weight, priority), name, (caller.f_code, caller.f_lasti))
        return self

    def minimize(self, *objectives: Number, replace: bool = False) -> Self:
        """Ask for the least objective. Of several, each breaks the ties of those before it.

        A second call needs `replace=True`.
        """
        _require_some("minimize", objectives)
        self._native.set_objectives(objectives, False, bool(replace))
        return self

    def maximize(self, *objectives: Number, replace: bool = False) -> Self:
        """Ask for the greatest objective. See `minimize`."""
        _require_some("maximize", objectives)
        self._native.set_objectives(objectives, True, bool(replace))
        return self

    def clear_objective(self) -> Self:
        """Drop the objectives, if there are any. Soft constraints stay."""
        self._native.set_objectives((), False, True)
        return self

    def copy(self) -> Self:
        """Make an independent model, in which the variables so far stay valid."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _native=self._native.copy(), _names=self._names.copy())
        return twin

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        from copy import deepcopy

        twin = memo[id(self)] = self.copy()
        # A subclass's attributes are copied in depth.
        memo[id(self._native)], memo[id(self._names)] = twin._native, twin._names
        twin.__dict__.update(deepcopy(self.__dict__, memo))
        return twin

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as JSON, for `aw.load`. The file is replaced at one stroke or not at all.

        `Enum` members come back as their names. An arbitrary object as a value, or a predicate too
        large to have become a table, raises `ModelError`; `pickle` may take those.
        """
        from ._saving import write_file

        write_file(path, self._native.saved())

    def solve(
        self,
        *,
        time_limit: float | None = None,
        node_limit: int | None = None,
        memory_limit: float | None = None,
        gap: float | None = None,
        threads: int = 1,
        seed: int = 0,
        algorithm: str = "auto",
        params: dict[str, Any] | None = None,
        var_order: Order | None = None,
        value_order: Order | None = None,
        search: Branching | None = None,
        arc_consistency: str | None = None,
        hint: Assignment | None = None,
        assume: Constraints = (),
        on_solution: OnSolution | None = None,
        on_progress: OnProgress | None = None,
        stop: Event | None = None,
        progress: bool | None = None,
        log: Log | None = None,
        executor: Executor | None = None,
        **unknown: Never,
    ) -> Result:
        """Find a solution, or the best one if there are soft constraints or objectives.

        At a limit the result holds the best found so far. Ctrl-C raises `Interrupted`, which
        holds it too.

        Args:
            time_limit: Seconds of wall-clock time.
            node_limit: Branches to try.
            memory_limit: Megabytes that the whole process may hold.
            gap: Stop once `Result.gap` is at most this, such as 0.01 for 1%.
            threads: How many to search on. Only a search on one repeats exactly.
            seed: The same seed gives the same search.
            algorithm: One of `aw.ALGORITHMS`.
            params: The algorithm's own settings: `restarts`, `restart_base`, `nogood_limit`,
                `bounding`, and for a local search `max_flips`, `walk`, `tenure`, `temperature`,
                `cooling`.
            var_order: Which variable to branch on, such as `"input"` or `"dom/wdeg"`; or a
                function of a variable and its values, whose lowest result goes first.
            value_order: Which value to try first, such as `"min"` or `"split"`; or a function of
                a variable and its values that returns one.
            search: A `Branch`, or a list of them, to decide before the rest.
            arc_consistency: For binary constraints: `"ac3"`, `"ac2001"` or `"bitwise"`.
            hint: An assignment to start from, even a wrong one. See `check`.
            assume: Constraints that hold for this call alone.
            on_solution: Called with each improving solution; it may return `aw.STOP`.
            on_progress: Called with a `Progress` at each better solution or bound, and at least
                once a second; it may return `aw.STOP`.
            stop: A `threading.Event` that ends the search as a limit does.
            progress: Forces the progress line on or off.
            log: Where to log the search: `True` for standard error, a text file or a
                `logging.Logger`.
            executor: A Dask client or a `concurrent.futures.Executor` to spread the search over.
        """
        options: dict[str, Any] = {
            "time_limit": time_limit,
            "node_limit": node_limit,
            "memory_limit": memory_limit,
            "threads": threads,
            "seed": seed,
            "algorithm": algorithm,
            "params": params,
            "var_order": var_order,
            "value_order": value_order,
            "search": search,
            "arc_consistency": arc_consistency,
            "hint": hint,
            "assume": assume,
            "on_solution": on_solution,
            "stop": stop,
            "progress": progress,
            **unknown,
        }
        if gap is not None or on_progress is not None or log is not None:
            options.update(gap=gap, on_progress=on_progress, log=log)
        if executor is not None:
            from ._spread import solve

            return solve(executor, self._native, options)
        return _search.solve(self._native, options)

    def solutions(
        self,
        *,
        on: Expr | Iterable[Value] | None = None,
        limit: int | None = None,
        executor: Executor | None = None,
        **options: Unpack[EnumerationOptions],
    ) -> _search.Solutions | _spread.Solutions:
        """Yield each solution once, lazily, whatever the objectives and soft constraints.

        With `on`, yield one solution for each assignment of those items. The iterator ends
        quietly after `limit` solutions; any other limit raises `LimitReached`. The options are
        those of `solve`, without `gap`, `log` and the two callbacks.
        """
        if executor is not None:
            from ._spread import Solutions

            return Solutions(executor, self._native, on, limit, dict(options))
        return _search.Solutions(self._native, "solutions", on, limit, dict(options))

    def count(
        self,
        *,
        on: Expr | Iterable[Value] | None = None,
        executor: Executor | None = None,
        **options: Unpack[EnumerationOptions],
    ) -> int:
        """Count what `solutions` would yield, exactly. A limit raises `LimitReached`.

        Where there are many, it counts independent parts and remembers them instead of listing.
        """
        if executor is not None:
            from ._spread import count

            return count(executor, self._native, on, dict(options))
        return _search.count(self._native, on, dict(options))

    def possible(self, items: Any = None, **options: Unpack[EnumerationOptions]) -> Domains:
        """Find exactly the values that occur in some solution, whatever the objectives.

        `items` are the variables or expressions to ask about, in any arrays, lists or dicts; by
        default, all variables. The options are those of `solutions`. A limit raises `LimitReached`.
        """
        return self.session().possible(items, **options)

    def bounds(
        self, expression: Number, **options: Unpack[EnumerationOptions]
    ) -> tuple[Any, Any] | None:
        """Find the least and the greatest value of an expression over all solutions.

        It gives `None` if there is no solution, or none in which the expression is defined. The
        options are those of `solutions`. A limit raises `LimitReached`.
        """
        return self.session().bounds(expression, **options)

    def sample(
        self,
        n: Integer,
        *,
        on: Expr | Iterable[Value] | None = None,
        **options: Unpack[EnumerationOptions],
    ) -> list[Solution]:
        """Draw `n` solutions, independently and exactly uniformly from what `count` counts.

        The same `seed` gives the same list, which is empty if there is no solution. With `on`, it
        is the values of those items that are uniform. A limit raises `LimitReached`.
        """
        return self.session().sample(n, on=on, **options)

    def diverse(
        self,
        n: Integer,
        *,
        on: Expr | Iterable[Value] | None = None,
        **options: Unpack[EnumerationOptions],
    ) -> list[Solution]:
        """Find `n` distinct solutions, or all if there are fewer, each far from those before it.

        The distance is the number of variables, or of the items in `on`, that differ. It is made
        large, and not proven largest. A limit raises `LimitReached`.
        """
        return self.session()._solutions("diverse", n, on, dict(options))

    def session(self) -> Session:
        """Make a `Session`, which answers a series of questions faster than the model itself."""
        from ._session import Session

        return Session(self)

    def pareto(
        self, *objectives: Number, **options: Unpack[EnumerationOptions]
    ) -> _search.Solutions:
        """Yield one solution for each best trade-off among the objectives, which are minimised.

        They come in increasing order of the first. Soft constraints count ahead of them, and the
        model's own objective does not count. A limit raises `LimitReached`.
        """
        _require_some("pareto", objectives)
        return _search.Solutions(self._native, "pareto", objectives, None, dict(options))

    def check(self, assignment: Assignment) -> Breaches:
        """List the hard constraints that an assignment breaks.

        An assignment is a `Solution`, or a dict whose keys are variables, arrays, tasks, routes,
        or names as `to_dict` gives them. A constraint that needs a missing value is passed over,
        and a value outside its domain raises `ModelError`. Each item has `.name`, `.location` and
        `.amount`.
        """
        from ._breaches import check

        return check(self._native, assignment)

    def changes(self, assignment: Assignment) -> Expr:
        """The number of the assignment's variables that have another value. See `check`."""
        return _core.changes(self._native, assignment)

    def relax(
        self,
        names: str | Iterable[str] | None = None,
        *,
        by: str = "count",
        **options: Unpack[SolveOptions],
    ) -> Result:
        """Solve, letting the constraints with these names break, but as little as possible.

        That counts ahead of soft constraints and objectives. `result.relaxed` lists what was given
        up. The options are those of `solve`, and at a limit the result holds the best so far.

        Args:
            names: Names or `fnmatch` patterns. `None` stands for all constraints.
            by: `"count"` for the fewest broken constraints, or `"amount"` for the least total
                shortfall: the distance of a comparison from holding, and 1 for anything else.
        """
        from ._relax import relax

        return relax(self._native, names, by, dict(options))

    def explain(
        self,
        names: str | Iterable[str] | None = None,
        *,
        grouped: bool = False,
        **options: Unpack[EnumerationOptions],
    ) -> Conflict | None:
        """Find a minimal set of constraints that cannot hold together; `None` if all can.

        At a limit it gives the smallest conflict so far, or raises `LimitReached` if it has none.
        The options are those of `solve`, without `gap`, `log`, `executor` and the two callbacks.

        Args:
            names: Names or `fnmatch` patterns. Only those constraints are blamed; the rest hold.
            grouped: Take all constraints of one name as one, for a conflict minimal in names.
        """
        from ._conflict import explain

        caller = _getframe(1)
        place = (caller.f_code, caller.f_lasti)
        return explain(self._native, names, bool(grouped), dict(options), place)

    def propagate(
        self,
        level: str | int | tuple[int, int] = "arc",
        *,
        algorithm: str | None = None,
        assume: Constraints = (),
        time_limit: float | None = None,
        node_limit: int | None = None,
        memory_limit: float | None = None,
        stop: Event | None = None,
    ) -> Domains:
        """Remove values by inference alone, and give those that are left.

        `level` is `"node"`, `"bounds"`, `"search"` (what `mac` does at its root), `"arc"`
        (generalised arc consistency on every constraint), `"directional"`, `"singleton"`,
        `"neighbourhood-inverse"`, a pair `(i, j)`, an int k for strong k-consistency, or on binary
        models `"path"`, `"restricted-path"` or `"path-inverse"`. One too costly raises
        `ModelError`. `algorithm` is `"ac1"` to `"ac7"`, `"ac2001"` or `"bitwise"` at `"arc"`, and
        `"pc1"`, `"pc2"` or `"pc4"` at `"path"`. `assume` and the limits are those of `solve`, and
        a limit raises `LimitReached`.
        """
        from ._domains import propagate

        limits = {"time_limit": time_limit, "node_limit": node_limit, "memory_limit": memory_limit}
        return propagate(self._native, level, algorithm, {"assume": assume, "stop": stop, **limits})

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            raise no_attribute(self, name)

    def __repr__(self) -> str:
        variables, constraints = self._native.size()
        parts = [counted(variables, "variable"), counted(constraints, "constraint")]
        if soft := self._native.preference_count():
            parts.append(counted(soft, "soft constraint"))
        if objectives := self._native.objectives():
            parts.append(" then ".join(f"{sense} {item!r}" for sense, item in objectives))
        return f"<Model: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        from ._html import model_html

        return model_html(self)

    def __str__(self) -> str:
        """List the first constraints, each with its name and the line that added it."""
        native = self._native
        hard, soft = range(native.size()[1]), range(native.preference_count())
        shown = [Statement(*record) for record in native.statements(hard[:_SHOWN_CONSTRAINTS])]
        shown += (Preference(*record) for record in native.preferences(soft[:_SHOWN_CONSTRAINTS]))
        lines = [repr(self), *(f"  {it}  # {plain(it.location)}" for it in shown)]
        if hidden := len(hard) + len(soft) - len(shown):
            lines.append(f"  ... and {hidden:,} more")
        return "\n".join(lines)


def _require_some(call: str, objectives: tuple[Number, ...]) -> None:
    if not objectives:
        raise ModelError(f"{call} needs at least one objective")
