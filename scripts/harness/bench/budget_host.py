"""budget_host.py Python|C PACKAGE-OR-LIBRARY SECONDS BYTES A B

Checks a pair through a binding, and prints the seconds of that call and how far it raised the resident size.
It runs as a program of its own, and imports nothing of the harness. A limit of 0 bytes is none.
"""

import ctypes
import importlib
import re
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

# From the limits, to whether the call ended without an error.
Check = Callable[[float, int], bool]


def _python(package: str, operands: Sequence[str]) -> Check:
    sys.path[0] = package
    incl = importlib.import_module("incl")
    automata = [incl.ltl(operand[4:]) if operand.startswith("ltl:") else incl.read(operand) for operand in operands]
    return lambda seconds, size: bool(incl.check(*automata, timeout=seconds, memory=size or None).verdict)


def _c(library: str, operands: Sequence[str]) -> Check:
    incl, (a, b, budget, result) = ctypes.CDLL(library), (ctypes.c_void_p() for _ in range(4))
    for operand, out in zip(operands, map(ctypes.byref, (a, b)), strict=True):
        if operand.startswith("ltl:"):
            incl.incl_automaton_ltl(operand[4:].encode(), out)
        else:
            incl.incl_automaton_read(operand.encode(), None, out)

    def check(seconds: float, size: int) -> bool:
        incl.incl_budget_new(ctypes.c_double(seconds), ctypes.c_uint64(size), ctypes.byref(budget))
        count, threads = ctypes.c_size_t(1), ctypes.c_size_t(0)
        return not incl.incl_check(0, a, ctypes.byref(b), count, threads, budget, ctypes.byref(result))

    return check


def _status(field: str) -> int:
    return int(re.findall(rf"{field}:\s*(\d+) kB", Path("/proc/self/status").read_text())[0]) << 10


if __name__ == "__main__":
    language, path, seconds, size, *operands = sys.argv[1:]
    check = {"Python": _python, "C": _c}[language](path, operands)
    Path("/proc/self/clear_refs").write_text("5")  # Forgets the peak of reading.
    before, start = _status("VmRSS"), time.monotonic()
    if not check(float(seconds), int(size)):
        sys.exit("the check failed")
    print(time.monotonic() - start, _status("VmHWM") - before)
