"""A call as bytes, from which each worker makes the same job."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from typing import Any

from .. import _core
from .._errors import ModelError

# The other options are the caller's own business.
_SENT = (
    *("algorithm", "arc_consistency", "hint", "memory_limit", "params"),
    *("search", "seed", "value_order", "var_order"),
)


def pack(
    model: _core.Model,
    call: str,
    options: dict[str, Any],
    job: _core.Job,
    dumps: Callable[[Any], bytes],
) -> bytes:
    """Pickle all at once, so that the options speak of the same variables as the model."""
    sent = {name: options.get(name) for name in _SENT} | {"assume": job.assumed()}
    sent["log"] = options.get("log") not in (None, False)
    try:
        return pickle.dumps((_core.VERSION, dumps((model, call, sent, job.on()))))
    except ModelError:
        raise
    except Exception as error:
        raise ModelError(
            f"cannot send the model to the executor's workers: {error}. Its values and any "
            "function given as an order must pickle, unless the executor is a thread pool"
        ) from error


def unpack(parcel: bytes) -> _core.Job:
    version, contents = pickle.loads(parcel)
    if version != _core.VERSION:
        raise ImportError(f"it has Arcwise {_core.VERSION}, and the caller has {version}")
    return _core.Job(*pickle.loads(contents))
