"""The questions of the command, and the check of a certificate."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from incl import _native
from incl._automaton import Operand, native
from incl._errors import InputError
from incl._lazy import LazyAutomaton, NumberedAutomaton
from incl._limits import Limits, limits
from incl._result import Result


def check(
    a: Operand | LazyAutomaton[Any],
    b: Operand,
    *more: Operand,
    assume: Iterable[Operand] = (),
    timeout: float | None = None,
    memory: int | None = None,
    threads: int | None = None,
    certificate: bool = False,
) -> Result:
    """Does the union of the others accept every word that `a` accepts?

    Each question is asked only of the words that all of `assume` accept. `timeout` is in seconds, and `memory` in
    bytes, beside what the interpreter holds. By default there is a thread for each core.
    """
    if isinstance(a, LazyAutomaton):
        if list(assume):
            raise InputError("an automaton on demand takes no assumptions; put them into the formula on the right")
        return _check_lazy(a, [native(own) for own in (b, *more)], (threads, certificate), limits(timeout, memory))
    return _ask("included", (a, b, *more), assume, (threads, certificate), limits(timeout, memory))


def equiv(
    a: Operand,
    b: Operand,
    *,
    assume: Iterable[Operand] = (),
    timeout: float | None = None,
    memory: int | None = None,
    threads: int | None = None,
    certificate: bool = False,
) -> Result:
    """Do `a` and `b` accept the same words?"""
    return _ask("equivalent", (a, b), assume, (threads, certificate), limits(timeout, memory))


def disjoint(
    a: Operand,
    b: Operand,
    *more: Operand,
    assume: Iterable[Operand] = (),
    timeout: float | None = None,
    memory: int | None = None,
    threads: int | None = None,
    certificate: bool = False,
) -> Result:
    """Do `a` and the union of the others accept no common word?"""
    return _ask("disjoint", (a, b, *more), assume, (threads, certificate), limits(timeout, memory))


def empty(
    a: Operand,
    *,
    assume: Iterable[Operand] = (),
    timeout: float | None = None,
    memory: int | None = None,
    threads: int | None = None,
    certificate: bool = False,
) -> Result:
    """Does `a` accept no word?"""
    return _ask("empty", (a,), assume, (threads, certificate), limits(timeout, memory))


def universal(
    b: Operand,
    *more: Operand,
    assume: Iterable[Operand] = (),
    timeout: float | None = None,
    memory: int | None = None,
    threads: int | None = None,
    certificate: bool = False,
) -> Result:
    """Does the union accept every word?"""
    return _ask("universal", (b, *more), assume, (threads, certificate), limits(timeout, memory))


def verify(
    certificate: str | bytes,
    *files: str | os.PathLike[str] | bytes,
    timeout: float | None = None,
    memory: int | None = None,
) -> str:
    """The verdict that `certificate` proves, by the independent checker. Without one it raises `InvalidCertificate`.

    The automata are given in the order of the check, each as the path of its file or as the bytes of that file.
    """
    text = certificate.encode() if isinstance(certificate, str) else certificate
    return _native.verify(text, [_named(file) for file in files], limits(timeout, memory))


def _named(file: str | os.PathLike[str] | bytes) -> tuple[str, bytes]:
    if isinstance(file, bytes):
        return "<bytes>", file
    try:
        return os.fspath(file), Path(file).read_bytes()
    except OSError as error:
        raise InputError(str(error), os.fspath(file)) from error


def _ask(
    claim: str, operands: Sequence[Operand], assume: Iterable[Operand], choices: tuple[int | None, bool], bounds: Limits
) -> Result:
    automata = [native(operand) for operand in operands]
    return Result(claim, _native.ask(claim, automata, [native(own) for own in assume], choices, bounds), automata)


def _check_lazy(
    a: LazyAutomaton[Any], union: list[_native.Automaton], choices: tuple[int | None, bool], bounds: Limits
) -> Result:
    numbered = NumberedAutomaton(a, union[0].reads_symbols())
    answer, explored, run = _native.check_lazy(numbered, a.condition, union, choices, bounds)
    return Result("included", answer, [explored, *union], [numbered.states[number] for number in run])
