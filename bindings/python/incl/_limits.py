"""The keyword arguments that bound a call."""

import threading
from typing import TypeAlias

Limits: TypeAlias = tuple[float | None, int | None, bool]


def limits(timeout: float | None = None, memory: int | None = None) -> Limits:
    """Seconds, bytes, and whether Ctrl-C concerns this thread."""
    if timeout is not None and not timeout >= 0:
        raise ValueError(f"the timeout must be a number of seconds, not {timeout!r}")
    if memory is not None and not memory >= 0:
        raise ValueError(f"the memory must be a number of bytes, not {memory!r}")
    return timeout, None if memory is None else int(memory), threading.get_ident() == threading.main_thread().ident
