"""The questions of the command, and the check of a certificate."""

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from incl import _native
from incl._automaton import Operand, native, opened
from incl._errors import InputError, InvalidCertificate
from incl._lazy import LazyAutomaton, NumberedAutomaton
from incl._result import Result
from incl._task import finished, options

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Options(TypedDict, total=False):
    """The keyword arguments of every question.

    `timeout` is in seconds, and `memory` in bytes beside what the interpreter holds. By default `threads` has one for
    each core. `shortest` asks for a counterexample with the fewest letters.
    The others choose a reading of a question that is `Ambiguous`:

    - `free` lists names that are meant, although the system lacks them or another name differs only in case.
    - `dead_ends` says whether a run that stops repeats its last letter, or does not count.
    - `union` says that each run of a system needs to meet only one of several properties.
    - `infinite` reads the automata of an Ultimate script about finite words as Büchi automata.
    - `finite` asks about finite words.
    """

    timeout: float | None
    memory: int | None
    threads: int | None
    certificate: bool
    free: Sequence[str]
    dead_ends: Literal["stutter", "ignore"] | None
    union: bool
    infinite: bool
    finite: bool
    shortest: bool


def check(
    a: Operand | LazyAutomaton[Any],
    b: Operand,
    *more: Operand,
    assume: Iterable[Operand] = (),
    **given: "Unpack[Options]",
) -> Result:
    """Does the union of the others accept every word that `a` accepts?

    Each question is asked only of the words that all of `assume` accept. `Options` has its other keyword arguments.
    """
    if not isinstance(a, LazyAutomaton):
        return _ask("check", [a], [b, *more], assume, given)
    if list(assume):
        raise InputError("an automaton on demand takes no assumptions; put them into the formula on the right")
    union = [*map(native, (b, *more))]
    numbered = NumberedAutomaton(a, union[0].reads_symbols())
    decision = finished(_native.check_lazy(a.condition, union, options(**given)), [numbered])
    return Result(decision, [*filter(None, [decision.explored()])], union, [numbered.states[n] for n in decision.run()])


def equiv(a: Operand, b: Operand, *, assume: Iterable[Operand] = (), **given: "Unpack[Options]") -> Result:
    """Do `a` and `b` accept the same words?"""
    return _ask("equiv", [a], [b], assume, given)


def disjoint(
    a: Operand, b: Operand, *more: Operand, assume: Iterable[Operand] = (), **given: "Unpack[Options]"
) -> Result:
    """Do `a` and the union of the others accept no common word?"""
    return _ask("disjoint", [a], [b, *more], assume, given)


def empty(a: Operand, *, assume: Iterable[Operand] = (), **given: "Unpack[Options]") -> Result:
    """Does `a` accept no word?"""
    return _ask("empty", [a], [], assume, given)


def universal(b: Operand, *more: Operand, assume: Iterable[Operand] = (), **given: "Unpack[Options]") -> Result:
    """Does the union accept every word?"""
    return _ask("universal", [], [b, *more], assume, given)


def _ask(command: str, left: list[Operand], right: list[Operand], assume: Iterable[Operand], given: Options) -> Result:
    a, b = [*map(native, left)], [*map(native, right)]
    return Result(finished(_native.ask(command, a, b, [*map(native, assume)], options(**given))), a, b)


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
    found = finished(_native.verify(text, [*map(_named, files)], options(timeout=timeout, memory=memory)))
    if found["outcome"] != "verified":
        raise (InvalidCertificate if found["outcome"] == "invalid" else InputError)(found["text"])
    return found["text"]


def _named(file: str | os.PathLike[str] | bytes) -> tuple[str, bytes]:
    if isinstance(file, bytes):
        return "<bytes>", file
    with opened(file) as content:
        return os.fspath(file), content.read()
