"""Plays the rounds of the campaign in `tests/library/certificates/campaign.rs`, and adds up their counts.

That draws, decides and verifies in one process, since Python would take longer for a large pair than all three.
"""

import itertools
import json
import shutil
import sys
from collections import Counter, defaultdict, deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from harness import paths, process
from harness.incl import UNKNOWN
from harness.process import Limits, Run

PAIRS_OF_A_ROUND = 500
# A round takes a few seconds, and ends with a fault after this many time limits for each pair.
PATIENCE = 10


@dataclass
class Played:
    # Counts by the name of a table, and then by row and column.
    tables: dict[str, Counter[tuple[str, str]]] = field(default_factory=lambda: defaultdict(Counter))
    faults: list[str] = field(default_factory=list)
    rounds: int = 0
    seconds: float = 0

    @property
    def decided(self) -> int:
        return sum(count for (_, verdict), count in self.tables["cases"].items() if verdict != UNKNOWN)

    def add(self, seed: int, run: Run) -> None:
        self.rounds += 1
        self.seconds += run.processor_seconds
        counts = [line.split("\t")[1:] for line in run.stdout.split("\n") if line.startswith("count\t")]
        for table, row, column, count in counts:
            self.tables[table][row, column] += int(count)
        if run.status != 0 or not counts:
            self.faults.append(f"Round {seed} ends with status {run.status}: {run.stderr}")


def play(cases: int, first_seed: int, jobs: int, timeout: float) -> Played:
    """Until so many cases are decided, one has a fault, or the user interrupts."""
    played, seeds = Played(), itertools.count(first_seed)
    # A copy, so that a build meanwhile changes nothing.
    with paths.scratch_directory() as scratch, ThreadPoolExecutor(jobs) as pool, suppress(KeyboardInterrupt):
        program = shutil.copy(_build(), scratch)

        def one_round(seed: int) -> tuple[int, Run]:
            plan = {"INCL_CAMPAIGN": f"{seed * PAIRS_OF_A_ROUND} {PAIRS_OF_A_ROUND} {round(1000 * timeout)}"}
            limits = Limits(60 + PATIENCE * PAIRS_OF_A_ROUND * timeout)
            return seed, process.run([program, "--ignored", "--nocapture", "one_round_of_the_campaign"], limits, plan)

        running = deque(pool.submit(one_round, next(seeds)) for _ in range(jobs))
        while running:
            before = played.decided
            played.add(*running.popleft().result())
            print(f"{played.decided}/{cases}", end="\r" if sys.stderr.isatty() else "\n", file=sys.stderr)
            if before < played.decided < cases and not played.faults:
                running.append(pool.submit(one_round, next(seeds)))
    return played


def _build() -> Path:
    command = "cargo test --profile profiling --test library --no-run --message-format json-render-diagnostics"
    messages = map(json.loads, paths.build(*command.split()).splitlines())
    return next(Path(m["executable"]) for m in messages if m.get("executable") and m["target"]["kind"] == ["test"])
