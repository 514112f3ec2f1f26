"""What a huge A costs: memory and time beside reading it, and the time to check and shorten a long lasso."""

import hashlib
import math
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from harness.bench import families, large_families, lassos
from harness.bench.families import Problem
from harness.bench.growth import MOST_GROWTH
from harness.bench.setup import Setup
from harness.incl import INCLUDED, NOT_INCLUDED, VERDICTS, Answer
from harness.process import Run
from harness.table import Target, megabytes, print_table, print_targets, seconds

READ, WITNESS = "read", "witness"
LEAST_SIZE = 10_000


@dataclass(frozen=True)
class Measurement:
    name: str
    answer: Answer
    run: Run

    @property
    def failure(self) -> str:
        return "" if self.answer.outcome in VERDICTS else self.answer.outcome

    def stage(self, name: str) -> float:
        """Not a number after a failure, so that no target is met."""
        if self.failure:
            return math.nan
        if name not in self.answer.stage_seconds:
            raise SystemExit(f"{self.name}: the statistics have no stage '{name}'")
        return self.answer.stage_seconds[name]

    def target(self, text: str, measured: str, met: bool) -> Target:
        return f"{self.name}: {text}", self.failure or measured, met and not self.failure


class Bench:
    def __init__(self, setup: Setup, cache: Path) -> None:
        self.setup, self.cache = setup, cache
        self.measurements: list[Measurement] = []

    def measure(self, name: str, verdict: str, family: Callable[..., Problem], *sizes: int) -> Measurement:
        """Ends the benchmark on a wrong answer."""
        files = self._files(family, sizes)
        for file in files:
            file.read_bytes()  # The check should not wait for the disk.
        answer, run = self.setup.check_expecting(verdict, files)
        if answer.outcome == NOT_INCLUDED:
            judgement = lassos.by_own_test(files, answer)
            if judgement != lassos.Judgement(lassos.OWN_TEST):
                raise SystemExit(f"{name}: {judgement.fault or 'the lasso could not be checked'}")
        self.measurements.append(Measurement(name, answer, run))
        return self.measurements[-1]

    def _files(self, family: Callable[..., Problem], sizes: Sequence[int]) -> list[Path]:
        """Written once for each version of the generators."""
        sources = b"".join(Path(str(module.__file__)).read_bytes() for module in (families, large_families))
        directory = self.cache / "-".join([family.__name__, *map(str, sizes), hashlib.sha256(sources).hexdigest()[:8]])
        if not directory.is_dir():
            self.cache.mkdir(parents=True, exist_ok=True)
            # Renamed when whole, so that an interrupted run leaves no half file behind.
            with tempfile.TemporaryDirectory(dir=self.cache) as scratch:
                (whole := Path(scratch) / "whole").mkdir()
                for file in family(*sizes).write(whole):
                    file.rename(file.with_suffix(".hoa"))
                whole.rename(directory)
        return [directory / "A.hoa", directory / "B.hoa"]


def _deterministic(bench: Bench, size: int) -> Iterator[Target]:
    own = bench.measure(f"deterministic A of {size} edges", INCLUDED, large_families.deterministic, size)
    per_edge, ratio = own.run.peak_bytes / size, own.run.seconds / own.stage(READ)
    yield own.target("under 100 bytes an edge", f"{per_edge:.0f}", per_edge < 100)
    yield own.target("at most 4 times the time of reading", f"{ratio:.1f}×", ratio <= 4)


def _rings(bench: Bench, size: int) -> Iterator[Target]:
    most_bytes = 200 * size
    for rival, family in {"a small B": large_families.ring_against_small, "a like ring": families.ring}.items():
        own = bench.measure(f"ring of {size} states against {rival}", INCLUDED, family, size)
        peak = own.run.peak_bytes
        yield own.target(f"within {megabytes(most_bytes)} MB", f"{megabytes(peak)} MB", peak <= most_bytes)


def _witness(bench: Bench, size: int) -> Iterator[Target]:
    """A witness that walks all of A for each letter grows linearly too, so it is also held against the other stages."""
    states = size // 100
    short, long = (
        bench.measure(f"lasso of {n} in {states} states", NOT_INCLUDED, large_families.long_lasso, states, n)
        for n in (size // 1000, size // 100)
    )
    growth = long.stage(WITNESS) / short.stage(WITNESS)
    measured = short.failure or f"{growth:.1f}×"
    yield long.target(f"witness at most {MOST_GROWTH}× that of a tenth", measured, growth <= MOST_GROWTH)
    for own in (short, long):
        share = own.stage(WITNESS) / own.run.seconds
        yield own.target("witness at most half of the check", f"{share:.0%}", share <= 0.5)


PARTS = {"deterministic": _deterministic, "rings": _rings, "witness": _witness}


def run(setup: Setup, cache: Path, size: int, parts: Sequence[str]) -> None:
    if size < LEAST_SIZE:
        raise SystemExit(f"--size must be at least {LEAST_SIZE}")
    bench = Bench(setup, cache)
    targets = [target for part in parts for target in PARTS[part](bench, size)]
    print_table(
        "Large inputs",
        ["problem", "seconds", READ, WITNESS, "steps of the run", "peak MB", "ended by"],
        [
            [
                own.name,
                seconds(own.run.seconds),
                *(seconds(own.stage(name)) if name in own.answer.stage_seconds else "" for name in (READ, WITNESS)),
                len(own.answer.run) or "",
                megabytes(own.run.peak_bytes),
                own.failure or own.answer.decided_by,
            ]
            for own in bench.measurements
        ],
    )
    print_targets(targets)
