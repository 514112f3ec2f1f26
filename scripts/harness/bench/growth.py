"""What ten times the input costs, where the product grows tenfold too."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from harness.bench import families
from harness.bench.families import Family
from harness.bench.setup import Setup
from harness.incl import VERDICTS, Answer
from harness.paths import scratch_directory
from harness.process import Run
from harness.table import megabytes, print_table, print_targets, seconds

# Each family, with the share of the size that it is run at: a letter is a longer text than a state.
FAMILIES: dict[str, tuple[Family, float]] = {
    "ring": (families.ring, 1),
    "ring, long lasso": (families.ring_with_long_lasso, 1),
    "many small SCCs": (families.many_small_sccs, 1),
    "wide alphabet": (families.wide_alphabet, 0.2),
    "wide alphabet, .ba": (families.wide_alphabet_of_symbols, 0.2),
}
MODES = {"default": [], "--no-shortcuts": ["--no-shortcuts"]}
MOST_GROWTH = 12


def run(setup: Setup, base_size: int) -> None:
    rows, targets, once = [], [], replace(setup, repeat=1)
    with scratch_directory() as small_directory, scratch_directory() as large_directory:
        for name, (family, share) in FAMILIES.items():
            size = max(2, round(base_size * share))
            problem = family(size)
            inputs = problem.write(Path(small_directory)), family(10 * size).write(Path(large_directory))
            for mode, flags in MODES.items():
                # The sizes take turns, so that a change in the machine's speed meets both alike.
                checks = [
                    [once.check_expecting(problem.verdict, f, *flags) for f in inputs] for _ in range(setup.repeat)
                ]
                (first, small), (second, large) = (_median(of_size) for of_size in zip(*checks, strict=True))
                time, memory = large.seconds / small.seconds, large.peak_bytes / small.peak_bytes
                failure = next((answer.outcome for answer in (first, second) if answer.outcome not in VERDICTS), "")
                times = f"{seconds(small.seconds)} / {seconds(large.seconds)}"
                peaks = f"{megabytes(small.peak_bytes)} / {megabytes(large.peak_bytes)}"
                rows.append([name, mode, size, times, peaks, failure or second.decided_by])
                measured = failure or f"time {time:.1f}×, memory {memory:.1f}×"
                met = not failure and max(time, memory) <= MOST_GROWTH
                targets.append((f"{name}, {mode}: at most {MOST_GROWTH}×", measured, met))
    print_table("At size n / at size 10 n", ["family", "flags", "n", "seconds", "peak MB", "ended by"], rows)
    print_targets(targets)


def _median(checks: Sequence[tuple[Answer, Run]]) -> tuple[Answer, Run]:
    """Not the fastest: a short run is far likelier than a long one to miss all noise."""
    return sorted(checks, key=lambda check: check[1].seconds)[len(checks) // 2]
