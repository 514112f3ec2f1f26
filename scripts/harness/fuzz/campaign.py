"""Plays rounds, each drawn from a seed of its own, and writes down what fails."""

import faulthandler
import shlex
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from harness.fuzz import drivers
from harness.fuzz.case import Case, Driver, Job, Outcome, Workspace, watch_spot
from harness.fuzz.shrink import shrink
from harness.incl import Incl
from harness.paths import scratch_directory

# A race does not show on every run.
TRIES_WITH_THREADS = 3


@dataclass
class Tally:
    # By the way of asking and the kind of outcome.
    outcomes: Counter[tuple[str, str]] = field(default_factory=Counter)
    # By the deciding stage and the kind of outcome.
    stages: Counter[tuple[str, str]] = field(default_factory=Counter)
    # By the group of the case and the kind of outcome.
    groups: Counter[tuple[str, str]] = field(default_factory=Counter)
    faults: int = 0

    def add(self, other: "Tally") -> None:
        self.outcomes += other.outcomes
        self.stages += other.stages
        self.groups += other.groups
        self.faults += other.faults


@dataclass(frozen=True)
class Campaign:
    incl: Incl
    jobs: Callable[[int], Iterator[Job]]
    timeout: float
    skipped_drivers: tuple[str, ...]
    failures: Path
    # The command that plays one round again, less its seed.
    replay: str

    def play(self, seed: int) -> Tally:
        """Reports the first fault of the round, and counts all."""
        faulthandler.enable()
        watch_spot()
        tally = Tally()
        with scratch_directory() as scratch:
            workspace = Workspace(self.incl, Path(scratch), self.timeout)
            for driver, cases in self.jobs(seed):
                if driver.__name__ in self.skipped_drivers:
                    continue
                for case, outcome in zip(cases, driver(workspace, cases), strict=True):
                    tally.outcomes[driver.__name__, outcome.kind] += 1
                    tally.groups[case.group, outcome.kind] += 1
                    if outcome.kind == drivers.MISPLANTED:
                        print(f"In round {seed}, a lasso refutes an inclusion that was planted.", flush=True)
                    if outcome.decided_by:
                        tally.stages[outcome.decided_by, outcome.kind] += 1
                    if outcome.fault and not tally.faults:
                        self._report(seed, workspace, driver, case, outcome)
                    tally.faults += bool(outcome.fault)
        faulthandler.cancel_dump_traceback_later()
        return tally

    def _report(self, seed: int, workspace: Workspace, driver: Driver, case: Case, outcome: Outcome) -> None:
        def fails(way: Driver, candidate: Case) -> bool:
            alone = "--threads=1" in candidate.flags
            tries = (way(workspace, [candidate])[0] for _ in range(1 if alone else TRIES_WITH_THREADS))
            return any(again.fault and again.kind == outcome.kind for again in tries)

        # Made and said first, in case Spot does not survive the shrinking.
        directory = self.failures / str(seed)
        directory.mkdir(parents=True, exist_ok=True)
        print(f"Shrinking a fault of round {seed}: {outcome.fault}", flush=True)
        if driver in (drivers.batch, drivers.serve) and fails(drivers.single, case):
            driver = drivers.single
        case = shrink(case, lambda candidate: fails(driver, candidate))

        kept = Workspace(self.incl, directory, self.timeout)
        last = driver(kept, [case])[0]
        shown = last if last.fault else outcome
        arguments, stdin = kept.last_call
        command = shlex.join(arguments)
        if stdin:
            (directory / "input").write_text(stdin)
            command += f" < {shlex.quote(str(directory / 'input'))}"
        print(
            f"FAULT in round {seed}: {shown.kind}{shown.decided_by and f' by {shown.decided_by}'}: {shown.fault}\n"
            f"  the case{'' if last.fault else ', which does not always fail'}: {command}\n"
            f"  the round: {self.replay} --seed {seed} --count 1",
            flush=True,
        )
