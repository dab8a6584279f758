"""Hands orders to a `concurrent.futures.Executor`, and collects what comes of them."""

from __future__ import annotations

import itertools
import os
import pickle
import queue
import threading
from abc import ABC, abstractmethod
from concurrent.futures import Executor, Future
from typing import Any

from .. import _core
from . import worker
from .messages import Broken, Label, Missing, Order, Outcome
from .shelf import SHELF

_NUMBERS = itertools.count()
_LIVE: set[int] = set()


class Pool(ABC):
    """One call's use of an executor. Each order goes by a ticket that the caller chooses."""

    def __init__(self, workers: int | None) -> None:
        self.workers = workers
        """How many subproblems it can run at once, if that is known for good."""

    def least_workers(self) -> int:
        """Otherwise, how many to reckon with until more have answered."""
        return 1

    @abstractmethod
    def submit(self, ticket: int, order: Order) -> None: ...

    @abstractmethod
    def take(self, seconds: float) -> tuple[int, Outcome] | None:
        """Wait that long at most. A ticket comes back once, and never after it was cancelled."""

    @abstractmethod
    def cancel(self) -> None:
        """Take back all orders. Those that other processes have begun run out their budgets."""

    def close(self) -> None:
        self.cancel()

    def broken_by(self, error: BaseException) -> Broken:
        """Say why the executor raised this."""
        return Broken.by(error)


class _Futures:
    """The futures that are out, by ticket."""

    def __init__(self) -> None:
        self._out: dict[int, Future[Any]] = {}
        self._done: queue.SimpleQueue[int] = queue.SimpleQueue()

    def add(self, ticket: int, future: Future[Any]) -> None:
        self._out[ticket], done = future, self._done
        future.add_done_callback(lambda _: done.put(ticket))

    def take(self, seconds: float) -> tuple[int, Any] | None:
        try:
            ticket = self._done.get(timeout=seconds)
        except queue.Empty:
            return None
        if (future := self._out.pop(ticket, None)) is None:
            return None
        if future.cancelled():
            return ticket, Broken("the executor cancelled a subproblem")
        error = future.exception()
        return ticket, future.result() if error is None else Broken.by(error)

    def cancel(self) -> None:
        while self._out:
            self._out.popitem()[1].cancel()


def _size(executor: Executor) -> int | None:
    """The standard pools have no public name for this, and most others follow them."""
    size = getattr(executor, "_max_workers", None)
    return size if isinstance(size, int) and size > 0 else None


class ThreadPool(Pool):
    """Threads share the caller's job, so nothing need pickle, and they can be told to stop."""

    def __init__(self, executor: Executor, job: _core.Job) -> None:
        # By default it has more threads than could run at once.
        super().__init__(min(_size(executor) or 1, os.cpu_count() or 1))
        self._executor, self._job, self._futures = executor, job, _Futures()
        self._cancelled = threading.Event()

    def submit(self, ticket: int, order: Order) -> None:
        cancelled = self._cancelled
        arguments = (self._job, order, "", lambda *_: cancelled.is_set())
        self._futures.add(ticket, self._executor.submit(worker.search, *arguments))

    def take(self, seconds: float) -> tuple[int, Outcome] | None:
        return self._futures.take(seconds)

    def cancel(self) -> None:
        self._futures.cancel()
        self._cancelled.set()
        self._cancelled = threading.Event()


class RemotePool(Pool):
    """Workers in other processes. The model goes with the first order, and then only on request."""

    def __init__(self, workers: int | None) -> None:
        super().__init__(workers)
        self._number = next(_NUMBERS)
        _LIVE.add(self._number)
        self._messages: dict[int, bytes] = {}
        # The orders that the model is with, and the worker that asked for it.
        self._carriers: dict[int, str] = {}
        self._is_first = True

    @abstractmethod
    def _send(self, ticket: int, message: bytes, asker: str | None) -> None:
        """The model goes too, unless `asker` is `None`. It is empty for any worker."""

    @abstractmethod
    def _receive(self, seconds: float) -> tuple[int, bytes | Broken] | None: ...

    def submit(self, ticket: int, order: Order) -> None:
        label = Label(SHELF.name, self._number, frozenset(_LIVE))
        message = self._messages[ticket] = pickle.dumps((label, order))
        asker, self._is_first = "" if self._is_first else None, False
        self._send(ticket, message, asker)

    def take(self, seconds: float) -> tuple[int, Outcome] | None:
        received = self._receive(seconds)
        if received is None or received[0] not in self._messages:
            return None
        ticket, answer = received
        self._carriers.pop(ticket, None)
        outcome: Outcome = answer if isinstance(answer, Broken) else pickle.loads(answer)
        if not isinstance(outcome, Missing):
            del self._messages[ticket]
            return ticket, outcome
        # An idle worker turns down all that is waiting, and needs just one copy.
        if outcome.worker not in self._carriers.values():
            self._carriers[ticket] = outcome.worker
        self._send(ticket, self._messages[ticket], self._carriers.get(ticket))
        return None

    def cancel(self) -> None:
        self._messages.clear()
        self._carriers.clear()

    def close(self) -> None:
        _LIVE.discard(self._number)
        super().close()


class ProcessPool(RemotePool):
    """Any executor whose workers may not share the caller's memory."""

    def __init__(self, executor: Executor, parcel: bytes) -> None:
        super().__init__(_size(executor))
        self._executor, self._parcel, self._futures = executor, parcel, _Futures()

    def _send(self, ticket: int, message: bytes, asker: str | None) -> None:
        parcel = None if asker is None else self._parcel
        # Some executors take two calls with the same arguments for one.
        future = self._executor.submit(_serve, message, parcel, next(_NUMBERS))
        self._futures.add(ticket, future)

    def _receive(self, seconds: float) -> tuple[int, bytes | Broken] | None:
        return self._futures.take(seconds)

    def cancel(self) -> None:
        super().cancel()
        self._futures.cancel()

    def close(self) -> None:
        super().close()
        self._parcel = b""


def _serve(message: bytes, parcel: bytes | None, _serial: int) -> bytes:
    return worker.serve(message, parcel)
