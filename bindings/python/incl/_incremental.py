"""Checks against a union that grows."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from incl import _native
from incl._automaton import Automaton, Operand, native
from incl._lazy import LazyModule, NumberedModule
from incl._questions import Options
from incl._result import Result
from incl._task import finished, options

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Incremental:
    """Decides again and again whether some modules cover `a`, and keeps what it has proved.

    It serves one call at a time. A pickle or a copy has its modules and its marks, and proves everything anew.
    """

    def __init__(self, a: Operand) -> None:
        self._a = native(a)
        self._inner = _native.Incremental(self._a)
        self._modules: list[_native.Automaton | NumberedModule[Any]] = []
        self._pushed: list[int] = []
        self._in_use = threading.Lock()

    @contextmanager
    def _alone(self) -> Iterator[_native.Incremental]:
        """A callback that came back here would wait for the check that waits for it."""
        if self._in_use.locked():
            raise RuntimeError("this Incremental is in the middle of another call")
        with self._in_use:
            yield self._inner

    def subtract(self, module: Operand | LazyModule[Any]) -> None:
        """Adds a module to the union. The work is left to the next check."""
        with self._alone() as inner:
            if isinstance(module, LazyModule):
                inner.subtract_lazy(len(self._modules))
                self._modules.append(NumberedModule(module))
            else:
                inner.subtract(automaton := native(module))
                self._modules.append(automaton)

    def check(self, **given: "Unpack[Options]") -> Result:
        """Do the modules so far cover `a`? After an unknown verdict or an exception, what was proved is kept."""
        with self._alone() as inner:
            listed = self._listed()
            decision = finished(inner.check(len(listed) < len(self._modules), options(**given)), self._modules)
        return Result(decision, [self._a], listed)

    def push(self) -> None:
        """Marks the present modules, so that `pop` can return to them."""
        with self._alone() as inner:
            inner.push()
            self._pushed.append(len(self._modules))

    def pop(self) -> None:
        """Takes back the modules since the last `push`."""
        with self._alone() as inner:
            inner.pop()
            del self._modules[self._pushed.pop() :]

    def uncovered(self, **given: "Unpack[Options]") -> Automaton:
        """An automaton for the words that `a` accepts and no module does."""
        with self._alone() as inner:
            started = inner.uncovered(len(self._listed()) < len(self._modules), options(**given))
            return Automaton(finished(started, self._modules))

    def __getstate__(self) -> tuple[Automaton, list[Automaton | LazyModule[Any]], list[int]]:
        with self._alone():
            modules = [it.source if isinstance(it, NumberedModule) else Automaton(it) for it in self._modules]
            return Automaton(self._a), modules, [*self._pushed]

    def __setstate__(self, state: tuple[Automaton, list[Automaton | LazyModule[Any]], list[int]]) -> None:
        a, modules, pushed = state
        Incremental.__init__(self, a)
        for place, (start, end) in enumerate(pairwise([0, *pushed, len(modules)])):
            if place > 0:
                self.push()
            for module in modules[start:end]:
                self.subtract(module)

    def _listed(self) -> list[_native.Automaton]:
        return [module for module in self._modules if isinstance(module, _native.Automaton)]
