"""One question for `incl`, and what came of it."""

import faulthandler
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from harness.fuzz.operands import FORMULA, Operand
from harness.fuzz.question import Question
from harness.incl import Incl
from harness.membership import Word
from harness.model import Automaton
from harness.process import Limits, Run

# The number of ranks grows like a factorial of the states, so this flag goes with small automata only.
RANKS = "--nac=rank"
MOST_SECONDS_IN_SPOT = 30
# The groups of cases, which are counted apart. All but the first are mostly beyond Spot.
ORDINARY = "ordinary"
WIDE = "wide"
PLANTED_INCLUSION = "planted inclusion"
PLANTED_WORD = "planted word"


def watch_spot() -> None:
    """Ends this process unless `incl` is called soon. Spot runs in here, where nothing else could stop it."""
    faulthandler.dump_traceback_later(MOST_SECONDS_IN_SPOT, exit=True)


@dataclass(frozen=True)
class Case:
    """A and then the automata of the union, or the one automaton to complement, or else a `question`."""

    automata: tuple[Automaton, ...]
    # Each is one argument, such as `--nac=rank`.
    flags: tuple[str, ...]
    # Decides what else is left to chance: the requests of a session, or the words that sample a complement.
    seed: int = 0
    group: str = ORDINARY
    # It is tested anew at each use, so shrinking need not preserve it.
    counterexample: Word | None = None
    question: Question | None = None


@dataclass(frozen=True)
class Outcome:
    """What was answered, or why it could not be judged; and what is wrong with it, if anything."""

    kind: str
    decided_by: str = ""
    fault: str = ""


class Workspace:
    """Gives automata to `incl` as files."""

    def __init__(self, incl: Incl, directory: Path, timeout: float) -> None:
        self.incl, self.directory, self.timeout = incl, directory, timeout
        self._files: dict[Automaton | Operand, Path] = {}
        self._numbers = itertools.count()
        self.last_call: tuple[list[str], str] = [], ""

    def file(self, automaton: Automaton | Operand) -> str:
        if automaton not in self._files:
            path = self.directory / f"{next(self._numbers)}.{'ba' if automaton.symbolic else 'hoa'}"
            path.write_text(automaton.text)
            self._files[automaton] = path
        return str(self._files[automaton])

    def operand(self, operand: Operand) -> str:
        return f"spot:{operand.text}" if operand.kind == FORMULA else self.file(operand)

    def run(self, subcommand: str, arguments: Sequence[str], stdin: str = "") -> Run:
        """`incl` keeps to its own time limit, so reaching the cap around it is a fault."""
        arguments = [f"--timeout={self.timeout}", *arguments]
        self.last_call = [str(self.incl.binary), subcommand, *arguments], stdin
        faulthandler.cancel_dump_traceback_later()
        run = self.incl.run(subcommand, arguments, Limits(30 + self.timeout * (1 + stdin.count("\n"))), stdin)
        watch_spot()
        return run


# Asks `incl` in one of its ways, and judges the replies: one outcome for each case.
Driver = Callable[[Workspace, Sequence[Case]], list[Outcome]]
Job = tuple[Driver, Sequence[Case]]
