"""Checks against a union that grows."""

import weakref
from typing import Any

from incl import _native
from incl._automaton import Automaton, Operand, native
from incl._lazy import LazyModule, NumberedModule
from incl._limits import limits
from incl._result import Result


class Incremental:
    """Decides again and again whether some modules cover `a`, and keeps what it has proved.

    It serves one thread at a time.
    """

    def __init__(self, a: Operand) -> None:
        self._a = native(a)
        self._inner = _native.Incremental(self._a)
        self._modules: list[_native.Automaton | NumberedModule[Any]] = []
        self._pushed: list[int] = []

    def subtract(self, module: Operand | LazyModule[Any]) -> None:
        """Adds a module to the union. The work is left to the next check."""
        if isinstance(module, LazyModule):
            numbered = NumberedModule(module)
            # The garbage collector cannot see what the library holds, and a module may well refer to this object.
            self._inner.subtract_lazy(weakref.proxy(numbered))
            self._modules.append(numbered)
        else:
            automaton = native(module)
            self._inner.subtract(automaton)
            self._modules.append(automaton)

    def check(
        self,
        *,
        timeout: float | None = None,
        memory: int | None = None,
        threads: int | None = None,
        certificate: bool = False,
    ) -> Result:
        """Do the modules so far cover `a`? After an unknown verdict or an exception, what was proved is kept."""
        answer = self._inner.check((threads, certificate), limits(timeout, memory))
        listed = [module for module in self._modules if isinstance(module, _native.Automaton)]
        return Result("included", answer, [self._a, *listed])

    def push(self) -> None:
        """Marks the present modules, so that `pop` can return to them."""
        self._inner.push()
        self._pushed.append(len(self._modules))

    def pop(self) -> None:
        """Takes back the modules since the last `push`."""
        self._inner.pop()
        del self._modules[self._pushed.pop() :]

    def uncovered(self, *, timeout: float | None = None, memory: int | None = None) -> Automaton:
        """An automaton for the words that `a` accepts and no module does."""
        return Automaton(self._inner.uncovered(limits(timeout, memory)))
