"""Starts work in the library, and waits for it."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import FrameType
from typing import Any, TypeVar

from incl import _native

T = TypeVar("T")


def options(**given: object) -> _native.Options:
    return _native.Options(_is_main_thread(), **given)


def finished(started: "T | _native.Task[T]", callees: Sequence[object] = ()) -> T:
    """The value of a call. Until there is one, this thread runs the callbacks of `callees`, and any signal handlers."""
    if not isinstance(started, _native.Task):
        return started
    task: _native.Task[T] = started
    try:
        with _stopped_by_ctrl_c(task):
            while (value := task.value) is None:
                if callback := task.wait():
                    place, method, arguments = callback
                    task.reply(getattr(callees[place], method)(*arguments))
        return value
    finally:
        task.abandon()


@contextmanager
def _stopped_by_ctrl_c(task: "_native.Task[Any]") -> Iterator[None]:
    """Ctrl-C ends a task even if the program has a handler that raises nothing."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is signal.default_int_handler or not callable(handler) or not _is_main_thread():
        yield
        return

    def stop(number: int, frame: FrameType | None) -> None:
        task.stop()
        handler(number, frame)

    try:
        signal.signal(signal.SIGINT, stop)
        yield
    finally:
        if signal.getsignal(signal.SIGINT) is stop:
            signal.signal(signal.SIGINT, handler)


def _is_main_thread() -> bool:
    return threading.get_ident() == threading.main_thread().ident
