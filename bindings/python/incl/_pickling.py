"""Teaches `pickle` and `copy` the native values, so that everything which holds them can go to another process."""

import copyreg
import zlib
from collections.abc import Callable
from typing import TypeVar

from incl import _native
from incl._errors import InputError

Native = TypeVar("Native", _native.Automaton, _native.Counterexample)


def _register(kind: type[Native], content: Callable[[Native], bytes]) -> None:
    copyreg.pickle(kind, lambda value: (_restored, (kind, _native.VERSION, zlib.compress(content(value), 1))))


def _restored(kind: type[Native], version: str, packed: bytes) -> Native:
    if version != _native.VERSION:
        raise InputError(f"this was pickled by incl {version}, and cannot be loaded by incl {_native.VERSION}")
    try:
        return kind.restored(zlib.decompress(packed))
    except zlib.error as cause:
        raise InputError(f"this pickle is damaged: {cause}") from cause


_register(_native.Automaton, _native.Automaton.snapshot)
_register(_native.Counterexample, lambda found: found.json().encode())
