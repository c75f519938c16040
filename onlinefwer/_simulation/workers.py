"""The processes that share a simulation, and that must run the same code as their caller."""

import os
import sys
from contextlib import suppress

import numpy as np
from joblib import Parallel, parallel_config
from joblib.externals.loky import get_reusable_executor

_SAVED_AT: dict[str, int] = {}  # when each imported file was saved, as the workers may know it


def pool(workers: int | None) -> Parallel:
    """Return so many workers. The default is that of a ``parallel_config``, or else all cores."""
    if workers is None:
        with parallel_config() as settings:
            configured = settings["n_jobs"]
        workers = int(configured) if isinstance(configured, int | np.integer) else -1
    if workers != 1:
        _dismiss_outdated_workers()
    try:
        return Parallel(workers, return_as="generator")
    except ValueError:  # this backend can only return all its results at the end
        return Parallel(workers)


def _dismiss_outdated_workers() -> None:
    """Let joblib's workers go if a file has been edited, since they keep what they imported."""
    saved_at = {}
    for module in list(sys.modules.values()):
        with suppress(AttributeError, KeyError, OSError, TypeError):  # not every module has a file
            file = object.__getattribute__(module, "__dict__")["__file__"]  # wakes no lazy module
            saved_at[file] = os.stat(file).st_mtime_ns
    if any(_SAVED_AT.get(file, time) != time for file, time in saved_at.items()):
        get_reusable_executor(reuse=True).shutdown()
    _SAVED_AT.update(saved_at)
