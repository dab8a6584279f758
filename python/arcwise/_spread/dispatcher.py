"""Keeps an executor supplied with subproblems, and watches the limits."""

from __future__ import annotations

import itertools
import os
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter
from typing import Any, NamedTuple

from .. import _core
from .._errors import ModelError
from .._refusals import name_culprit
from .._result import NO_WORK, Result, Stats
from .._search import Watcher
from . import budgets
from .accounts import UNLIMITED, Account
from .backlog import Backlog, Subproblem
from .messages import Broken, Finding, Order, Raised, Reply
from .parcel import pack
from .pools import Pool, ProcessPool, ThreadPool

POLL_SECONDS = 0.01
# One to run and one to follow it. The rest stay here, to get a later bound.
OUT_PER_WORKER = 2
# Under a node limit, subproblems run one at a time once each would get fewer than this.
FEWEST_NODES = 1000


class RemoteTraceback(Exception):
    """Shows where on a worker an exception was raised."""


class _Out(NamedTuple):
    subproblem: Subproblem
    nodes: int | None
    has_all_nodes: bool


def _is_dask_client(executor: object) -> bool:
    """Whoever has one has imported Dask."""
    return isinstance(executor, getattr(sys.modules.get("distributed"), "Client", ()))


def _pool(executor: Any, model: _core.Model, call: str, options: Any, job: _core.Job) -> Pool:
    if isinstance(executor, ThreadPoolExecutor):
        return ThreadPool(executor, job)
    if _is_dask_client(executor):
        import cloudpickle

        from .cluster import Cluster

        if executor.asynchronous:
            raise ValueError(f"{call} blocks, so its executor cannot be an asynchronous client")
        return Cluster(executor, pack(model, call, options, job, cloudpickle.dumps))
    if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
        raise TypeError(
            f"executor must be a Dask client or a concurrent.futures.Executor, not {executor!r}"
        )
    return ProcessPool(executor, pack(model, call, options, job, pickle.dumps))


class Dispatcher:
    """One call. Its state is true between any two lines, since Ctrl-C may come at any."""

    def __init__(
        self, executor: Any, model: _core.Model, call: str, options: dict[str, Any], on: object
    ) -> None:
        _core.check_options(call, options)
        self._process = os.getpid()
        self._model, self._arc_consistency = model, options.get("arc_consistency")
        self._watcher = Watcher(options.get("stop"), options.get("progress"))
        self.job = _core.Job(model, call, options, on)
        self.board, self._node_limit = self.job.scoreboard(), self.job.node_limit
        self._watcher.report_on(self.board, options)
        self.reporter = self._watcher.reporter
        self._pool = _pool(executor, model, call, options, self.job)
        self._relists = call != "solve"
        self.account, self.backlog = Account(), Backlog()
        self.is_exhausted = False
        self.cause: str | None = None
        """Why the executor could not go on, if it could not."""
        self._is_stopped = False
        self._final: Stats | None = None
        self._budgets, self._counters = budgets.Budgets(), list(NO_WORK)
        self._tickets, self._done, self._made = itertools.count(), 0, 0
        self._out: dict[int, _Out] = {}
        self._threads: set[tuple[str, int]] = set()

    def clear(self) -> None:
        """Give up all subproblems. The whole tree is then the only one."""
        self.require_own_process()
        self._pool.cancel()
        backlog = Backlog()
        backlog.add([Subproblem(None)])
        self.backlog, self._out, self._made, self.is_exhausted = backlog, {}, 1, False

    def seconds(self) -> float:
        return perf_counter() - self._watcher.started

    def counters(self) -> list[int]:
        return [*self._counters[:-1], min(self.account.total(), UNLIMITED)]

    def stats(self) -> Stats:
        return self._final or self._watcher.stats(self.counters())

    def is_cut_short(self) -> bool:
        return self._watcher.is_stopped() or self.job.is_overdue()

    def require_own_process(self) -> None:
        if os.getpid() != self._process:
            raise ModelError(
                "this search has an executor, so it cannot go on in a forked process; start a new "
                "one there"
            )

    def advance(self) -> bool:
        """Wait for a reply and enter it. False if there will be no more."""
        self.require_own_process()
        while not (self.is_exhausted or self._is_stopped or self.is_cut_short()):
            if self.reporter and (self.board.post(self.counters()) | self.reporter.report()):
                self._is_stopped = True
                break
            if (line := self._watcher.line) and line.is_due():
                found = self.account.figures(self.backlog)
                best, bound = (self.board.read(self.account.level(), it) for it in found)
                line.draw(self.stats(), best, bound, self._note())
            try:
                is_supplied = self._supply()
                taken = self._pool.take(POLL_SECONDS if is_supplied else 0) if self._out else None
            except Exception as error:
                self._break(self._pool.broken_by(error))
                break
            if taken is None:
                self.is_exhausted = not self.backlog.size
                continue
            ticket, outcome = taken
            if isinstance(outcome, Reply):
                self._enter(ticket, self._out.pop(ticket), outcome)
                return True
            if isinstance(outcome, Raised):
                if outcome.traceback is not None:
                    outcome.error.__cause__ = RemoteTraceback(f"\n{outcome.traceback}")
                if isinstance(outcome.error, ModelError):
                    name_culprit(outcome.error, self._model, self._arc_consistency)
                raise outcome.error
            assert isinstance(outcome, Broken)
            self._break(outcome)
        return False

    def erase_line(self) -> None:
        if self._watcher.line:
            self._watcher.line.erase()

    def abandon(self) -> None:
        self._is_stopped = True
        # A forked child has none of the executor's threads, and the orders are the parent's.
        if os.getpid() == self._process:
            self._pool.close()

    def finish(self, result: Result | None = None) -> None:
        self.abandon()
        if self._final is None:
            self._final = self.stats()
            if self._watcher.line:
                self._watcher.line.finish(self._final, result, self._note())
            if self.reporter:
                self.reporter.close()

    def _note(self) -> str:
        left = 0 if self.is_exhausted else self.backlog.size
        return f"subproblems {self._done:,} of {self._done + left:,}"

    def _break(self, broken: Broken) -> None:
        self.cause, self._is_stopped = broken.cause, True

    def _workers(self) -> int:
        """Where it is not known, the estimate doubles for as long as new ones answer."""
        return self._pool.workers or max(self._pool.least_workers(), len(self._threads))

    def _supply(self) -> bool:
        """Submit for a moment at most, and tell whether that was all there is to submit."""
        backlog, until = self.backlog, perf_counter() + POLL_SECONDS
        while backlog.waiting and len(self._out) < OUT_PER_WORKER * self._workers():
            if perf_counter() >= until:
                return False
            nodes, has_all_nodes = self._nodes()
            if nodes is not None and self._out and nodes < FEWEST_NODES:
                break
            subproblem = backlog.take()
            if not self.account.wants(subproblem):
                backlog.finish(subproblem)
                self._done += 1
                continue
            ticket = next(self._tickets)
            self._out[ticket] = _Out(subproblem, nodes, has_all_nodes)
            self._pool.submit(ticket, self._order(subproblem, nodes))
        return True

    def _nodes(self) -> tuple[int | None, bool]:
        """The nodes to set aside for one more subproblem, and whether those are all there are."""
        if self._node_limit is None:
            return None, False
        spent = self._counters[0] + sum(out.nodes or 0 for out in self._out.values())
        left = self._node_limit - spent
        share = left // (2 * OUT_PER_WORKER * self._workers())
        is_alone = not self._out and (self.backlog.size == 1 or share < FEWEST_NODES)
        return left if is_alone else share, is_alone

    def _order(self, subproblem: Subproblem, nodes: int | None) -> Order:
        workers, waiting, pieces = self._workers(), self.backlog.waiting, subproblem.pieces
        left = self.job.seconds_left()
        return Order(
            held=self.account.held,
            pieces=None if pieces is None else (pieces.start, pieces.stop),
            region=subproblem.region,
            best=self.account.best(subproblem),
            work=self._budgets.work(workers, waiting),
            seconds=self._budgets.seconds(left),
            solutions=self.account.room(),
            patience=budgets.PATIENCE,
            ways=self._budgets.ways(workers, self._made, self.backlog.size, waiting),
            time_limit=left,
            node_limit=nodes,
        )

    def _enter(self, ticket: int, out: _Out, reply: Reply) -> None:
        """The parent goes last, so that nothing of the tree is ever unaccounted for."""
        account, parent = self.account, out.subproblem
        self._counters = [a + b for a, b in zip(self._counters, reply.counters, strict=True)]
        self._budgets.note(reply)
        if reply.log is not None:
            self.board.note_extract(reply.log)
        if self._pool.workers is None:
            self._threads.add(reply.thread)
        pieces = parent.pieces
        if pieces is None:
            assert reply.survey is not None
            account.survey, pieces = reply.survey, range(reply.survey.pieces)
        findings, children = reply.findings, []
        if reply.is_stopped:
            has_spent_share = out.nodes is not None and reply.counters[0] >= out.nodes
            self._is_stopped = out.has_all_nodes or not has_spent_share or self.is_cut_short()
            findings[-1] = self._undone(parent, findings[-1])
        if is_wanted := account.wants(parent):
            for piece, finding in zip(pieces, findings, strict=False):
                if finding.solutions:
                    account.enter(piece, parent, finding)
                for region, bound, number in finding.left:
                    group = parent.group or (None if number is None else (ticket, number))
                    children.append(Subproblem(range(piece, piece + 1), region, bound, group))
        children += self._chunks(pieces[len(findings) :])
        self.backlog.add(children)
        self.backlog.finish(parent)
        self._made += len(children)
        self._done += 1
        is_refuted = is_wanted and any(
            piece not in account.found and piece not in self.backlog.open
            for piece in pieces[: len(findings)]
        )
        self.is_exhausted = is_refuted or not self.backlog.size

    def _undone(self, parent: Subproblem, finding: Finding) -> Finding:
        """A search that met a limit leaves all its region, so what it listed would come again."""
        bounds = [bound for bound in (parent.bound, finding.bound) if bound is not None]
        solutions = 0 if self._relists and not self._is_stopped else finding.solutions
        left = (parent.region, max(bounds, default=None), None)
        return finding._replace(solutions=solutions, left=[left])

    def _chunks(self, pieces: range) -> list[Subproblem]:
        size = len(pieces) // (OUT_PER_WORKER * self._workers()) + 1
        return [Subproblem(pieces[at : at + size]) for at in range(0, len(pieces), size)]
