"""Hands orders to a Dask client, which runs those of a lost worker again."""

from __future__ import annotations

import itertools
import os
import queue
import threading
from typing import Any

from . import worker
from .messages import Broken
from .pools import RemotePool

# Dask warns of a task with more than 10 MB in it.
_CHUNK_BYTES = 8_000_000


def _serve(message: bytes, *chunks: bytes) -> bytes:
    import cloudpickle
    from distributed import get_worker

    parcel = b"".join(chunks) if chunks else None
    # An exception's class that came by value, as a script's does, can go back only that way.
    return worker.serve(message, parcel, get_worker().address, cloudpickle.dumps)


def _broken_by(client: Any, error: BaseException) -> Broken:
    """What a closed client raises is about Dask's insides."""
    if client.status in ("closing", "closed"):
        return Broken("the executor failed (the Dask client is closed)")
    return Broken.by(error)


class Cluster(RemotePool):
    def __init__(self, client: Any, parcel: bytes) -> None:
        # Workers may join and leave.
        super().__init__(None)
        self._client, self._parcel = client, parcel
        name = os.urandom(16).hex()
        self._keys = (f"{name}-{number}" for number in itertools.count())
        self._chunks: list[Any] = []
        self._collector: _Collector | None = None
        self._threads = 0

    def least_workers(self) -> int:
        self._threads = self._threads or max(1, sum(self._client.nthreads().values()))
        return self._threads

    def broken_by(self, error: BaseException) -> Broken:
        return _broken_by(self._client, error)

    def _start(self) -> _Collector:
        client, parcel = self._client, self._parcel
        # Unlike scattered data, a task's result is made again if its workers are lost.
        for start in range(0, len(parcel), _CHUNK_BYTES):
            chunk, key = parcel[start : start + _CHUNK_BYTES], f"arcwise-model-{next(self._keys)}"
            self._chunks.append(client.submit(bytes, chunk, key=key))
        self._collector, self._parcel = _Collector(client), b""
        self._collector.start()
        return self._collector

    def _send(self, ticket: int, message: bytes, asker: str | None) -> None:
        collector = self._collector or self._start()
        # If every order depended on the model, Dask would keep them near the first copy.
        chunks = () if asker is None else self._chunks
        place = {"workers": [asker], "allow_other_workers": True} if asker else {}
        key = f"arcwise-search-{next(self._keys)}"
        collector.add(ticket, self._client.submit(_serve, message, *chunks, key=key, **place))

    def _receive(self, seconds: float) -> tuple[int, bytes | Broken] | None:
        try:
            return self._collector.answers.get(timeout=seconds) if self._collector else None
        except queue.Empty:
            return None

    def cancel(self) -> None:
        super().cancel()
        if self._collector:
            self._collector.events.put(("cancel", 0, None))

    def close(self) -> None:
        super().close()
        if self._collector:
            self._collector.events.put(("close", 0, self._chunks))
        self._collector, self._chunks, self._parcel = None, [], b""


class _Collector(threading.Thread):
    """Fetches results. That blocks while a lost one is made again, and the caller must not."""

    def __init__(self, client: Any) -> None:
        super().__init__(name="arcwise-collector", daemon=True)
        self._client = client
        self.events: queue.SimpleQueue[tuple[str, int, Any]] = queue.SimpleQueue()
        self.answers: queue.SimpleQueue[tuple[int, bytes | Broken]] = queue.SimpleQueue()

    def add(self, ticket: int, future: Any) -> None:
        events = self.events
        events.put(("add", ticket, future))
        future.add_done_callback(lambda _: events.put(("done", ticket, None)))

    def run(self) -> None:
        out: dict[int, Any] = {}
        done: dict[int, Any] = {}
        while True:
            event, ticket, item = self.events.get()
            if event == "add":
                out[ticket] = item
            elif event == "done" and ticket in out:
                done[ticket] = out.pop(ticket)
            elif event != "done":
                _release(out)
                _release(done)
            if event == "close":
                return _release(dict(enumerate(item)))
            if done and self.events.empty():
                for answer in zip(done, self._fetch(list(done.values())), strict=True):
                    self.answers.put(answer)
                _release(done)

    def _fetch(self, futures: list[Any]) -> list[bytes | Broken]:
        try:
            return list(self._client.gather(futures))
        except BaseException as error:
            if len(futures) == 1:
                return [_broken_by(self._client, error)]
            return [answer for future in futures for answer in self._fetch([future])]


def _release(futures: dict[int, Any]) -> None:
    """Dask drops a task that nobody holds."""
    while futures:
        futures.popitem()[1].release()
