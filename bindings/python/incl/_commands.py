"""The commands `incl` and `incl-verify`, as pip installs them."""

import os
import signal
import sys
from collections.abc import Callable
from typing import NoReturn

from incl import _native


def incl() -> NoReturn:
    _run(_native.run_incl)


def incl_verify() -> NoReturn:
    _run(_native.run_verify)


def _run(command: Callable[[list[str]], int]) -> NoReturn:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The command may leave threads behind, and nothing of the interpreter needs an orderly end.
    os._exit(command(sys.argv))
