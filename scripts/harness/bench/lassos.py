"""Checks the counterexamples of benchmarks, whose automata may be too much for Spot."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import membership, oracle, process
from harness.incl import Answer
from harness.model import Automaton
from harness.oracle import Language
from harness.process import Limits

SPOT = "Spot"
HARNESS = "the harness's own test"
NOBODY = "nobody"
SPOT_LIMITS = Limits(20)
HARNESS_LIMITS = Limits(60)


@dataclass(frozen=True)
class Judgement:
    judge: str
    fault: str = ""


def judge(files: Sequence[Path], answer: Answer) -> Judgement:
    """By Spot, or else by the harness's own test. The files are A and the members of the union."""
    by_spot = _by_spot(files, answer)
    return by_harness(files, answer) if by_spot.judge == NOBODY else by_spot


def _by_spot(files: Sequence[Path], answer: Answer) -> Judgement:
    def fault() -> str | None:
        try:
            a, *union = (Language.read(file.with_suffix(".hoa")) for file in files)
            return oracle.lasso_fault(_word(files, answer), a, union)
        except (SyntaxError, RuntimeError):  # Too many colours.
            return None

    return _judgement(SPOT, process.call(fault, SPOT_LIMITS))


def by_harness(files: Sequence[Path], answer: Answer) -> Judgement:
    """Of A it reads only the edges of the run that came with the answer, so that A may be huge."""

    def fault() -> str:
        sys.setrecursionlimit(20_000)  # A parity condition is nested as deeply as it has colours.
        a, *union = (file.with_suffix(".hoa").read_text() for file in files)
        # A twin numbers its states and edges in its own way.
        run = answer.run if answer.run and files[0].suffix != ".ba" else None
        return membership.lasso_fault(_word(files, answer), Automaton.read(a, run), [*map(Automaton.read, union)])

    return _judgement(HARNESS, process.call(fault, HARNESS_LIMITS))


def _word(files: Sequence[Path], answer: Answer) -> str:
    return oracle.twin_word(answer.word, oracle.ba_symbols(files)) if files[0].suffix == ".ba" else answer.word


def _judgement(who: str, fault: str | None) -> Judgement:
    return Judgement(NOBODY) if fault is None else Judgement(who, fault)
