"""Two binaries side by side, which take turns on each question of the corpora."""

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

from harness.bench.pairs import CORPORA, SYSTEMS, Pair
from harness.bench.setup import Setup, grouped, with_progress
from harness.incl import ERROR, VERDICTS, Answer, Incl
from harness.process import Command, Run
from harness.table import print_detail, print_table, seconds

AGAINST_FORMULAS = f"{SYSTEMS} against formulas"
# Noise hardly moves a run of this length, so it is not repeated.
LONG_SECONDS = 1


@dataclass(frozen=True)
class Side:
    """What one binary made of a question, in its fastest run. Without a verdict, both times are the limit."""

    outcome: str
    error: str
    seconds: float
    processor_seconds: float


@dataclass(frozen=True)
class Duel:
    suite: str
    question: str
    expected: str
    ours: Side
    baseline: Side

    @property
    def fault(self) -> str:
        for name, side in (("incl", self.ours), ("the baseline", self.baseline)):
            if side.outcome == ERROR:
                return f"{name}: {side.error}"
        if {self.ours.outcome, self.baseline.outcome, self.expected} >= {*VERDICTS}:
            return f"incl says {self.ours.outcome}, the baseline {self.baseline.outcome}, the corpus {self.expected}"
        return ""


def measure(setup: Setup, baseline: Incl, pairs: Sequence[Pair]) -> Iterator[Duel]:
    for pair in with_progress(pairs):
        for file in pair.files:
            file.read_bytes()  # Neither should be the one that waits for the disk.
        questions: dict[str, Command] = {pair.suite: pair.files}
        if pair.suite == SYSTEMS:
            questions[AGAINST_FORMULAS] = [pair.a, f"ltl:{pair.formula()}"]
        for suite, operands in questions.items():
            # The second of two runs finds the machine warmer, so each binary goes first on half of the pairs.
            order = 1 if zlib.crc32(pair.name.encode()) % 2 else -1
            ours, theirs = _take_turns(setup, [setup.incl, baseline][::order], operands)[::order]
            yield Duel(suite, pair.name, pair.verdict, ours, theirs)


def _take_turns(setup: Setup, binaries: Sequence[Incl], operands: Command) -> list[Side]:
    rounds: list[list[tuple[Answer, Run]]] = []
    while len(rounds) < setup.repeat and not any(run.seconds > LONG_SECONDS for turn in rounds for _, run in turn):
        rounds.append([binary.check(operands, setup.limits) for binary in binaries])
    return [_side(checks, setup.limits.seconds) for checks in zip(*rounds, strict=True)]


def _side(checks: Sequence[tuple[Answer, Run]], limit: float) -> Side:
    verdicts = {answer.outcome for answer, _ in checks} & {*VERDICTS}
    errors = [answer.error for answer, _ in checks if answer.outcome == ERROR]
    if errors or len(verdicts) > 1:
        return Side(ERROR, errors[0] if errors else "its runs disagree", limit, limit)
    if not verdicts:
        return Side(checks[0][0].outcome, "", limit, limit)
    runs = [run for answer, run in checks if answer.outcome in VERDICTS]
    return Side(verdicts.pop(), "", min(run.seconds for run in runs), min(run.processor_seconds for run in runs))


def print_report(duels: Sequence[Duel], limit: float) -> bool:
    """Returns whether there was no fault."""
    groups = grouped(duels, attrgetter("suite"))
    groups |= {f"all of {name}": [d for d in duels if d.suite in suites] for name, suites in CORPORA.items()}
    print_table(
        f"Decided / total seconds, at {limit:g} s a question",
        ["Suite", "Questions", "incl", "Baseline", "incl ÷ baseline", "The same in processor time"],
        [[name, len(part), *_cells(part)] for name, part in groups.items() if part],
    )
    print_detail(
        "Over 0.05 s, and over twice the baseline's time",
        ["Suite", "Question", "incl", "Baseline"],
        [
            (duel.suite, duel.question, seconds(duel.ours.seconds), seconds(duel.baseline.seconds))
            for duel in duels
            if duel.ours.seconds > max(0.05, 2 * duel.baseline.seconds)
        ],
    )
    faults = [(duel.suite, duel.question, duel.fault) for duel in duels if duel.fault]
    print_detail("WRONG", ["Suite", "Question", "Fault"], faults)
    print(f"\n{len(faults)} of {len(duels)} questions have an error, or verdicts that differ.")
    return not faults


def _cells(duels: Sequence[Duel]) -> list[str]:
    def total(sides: Sequence[Side], clock: str = "seconds") -> float:
        return math.fsum(getattr(side, clock) for side in sides)

    ours, theirs = [duel.ours for duel in duels], [duel.baseline for duel in duels]
    return [
        *(f"{sum(side.outcome in VERDICTS for side in sides)} / {seconds(total(sides))}" for sides in (ours, theirs)),
        *(f"{total(ours, clock) / total(theirs, clock):.3f}" for clock in ("seconds", "processor_seconds")),
    ]
