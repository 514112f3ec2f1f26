"""What huge inputs cost: time and memory, and the parts of the time that go into reading and into the lasso."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from harness.bench import families, large_families, lassos
from harness.bench.families import Problem
from harness.bench.setup import Setup
from harness.incl import NOT_INCLUDED, VERDICTS
from harness.paths import scratch_directory
from harness.table import megabytes, print_table, seconds

STAGES = ("read", "witness")
LEAST_SIZE = 10_000


def run(setup: Setup, size: int) -> None:
    if size < LEAST_SIZE:
        raise SystemExit(f"--size must be at least {LEAST_SIZE}")
    steps = size // 10
    problems = {
        f"A random deterministic A of {size:,} edges, and a small B": partial(large_families.deterministic, size),
        f"A ring of {size:,} states, and a small B": partial(large_families.ring_against_small, size),
        f"Two rings of {size:,} states": partial(families.ring, size),
        f"A lasso of {steps:,} steps among as many other states": partial(large_families.long_lasso, steps, steps),
    }
    header = ["Input", "Seconds", "Of which reading", "Of which the lasso", "Peak MB"]
    print_table("Whole processes", header, [[name, *_cells(setup, name, make)] for name, make in problems.items()])


def _cells(setup: Setup, name: str, make: Callable[[], Problem]) -> list[str]:
    """Ends the benchmark on a wrong answer."""
    with scratch_directory() as scratch:
        problem = make()
        files = [file.rename(file.with_suffix(".hoa")) for file in problem.write(Path(scratch))]
        answer, run = setup.check_expecting(problem.verdict, files)
        if answer.outcome == NOT_INCLUDED:
            judgement = lassos.by_harness(files, answer)
            if judgement != lassos.Judgement(lassos.HARNESS):
                raise SystemExit(f"{name}: {judgement.fault or 'the lasso could not be checked'}")
    parts = [seconds(answer.stage_seconds[stage]) if stage in answer.stage_seconds else "" for stage in STAGES]
    return [seconds(run.seconds) if answer.outcome in VERDICTS else answer.outcome, *parts, megabytes(run.peak_bytes)]
