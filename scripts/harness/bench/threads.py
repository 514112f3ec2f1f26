"""Several threads against one: on long searches, and on small pairs."""

from collections.abc import Sequence
from pathlib import Path

from harness.bench import families
from harness.bench.families import Family
from harness.bench.pairs import Pair
from harness.bench.setup import NOISE, Setup, with_progress
from harness.incl import VERDICTS
from harness.paths import scratch_directory
from harness.table import print_table, print_targets, seconds

# Each with the speed-up that is its target.
SEARCHES: dict[str, tuple[Family, float]] = {
    "giant SCC, no Fin": (families.giant_scc, 1.6),
    "giant SCC, one Fin": (families.giant_scc_with_fin, 1.7),
    "giant SCC, Streett": (families.giant_scc_with_streett, 1.6),
    "many macrostates": (families.many_macrostates, 1.6),
}
SEARCH_ALONE = ("--no-shortcuts", "--no-simulation")
LARGEST_SIZE = 10**8
SMALL_PAIR_SECONDS = 0.02


def run(setup: Setup, pairs: Sequence[Pair], threads: int, least_seconds: float) -> None:
    rows, targets = [], []
    with scratch_directory() as scratch:
        for name, (family, wanted) in SEARCHES.items():
            size, one, many = _long_search(setup, family, Path(scratch), threads, least_seconds)
            rows.append([name, f"size {size}", seconds(one), seconds(many), f"{one / many:.2f}"])
            targets.append((f"{name}: {wanted}× or better", f"{one / many:.2f}×", one / many >= wanted))
    if times := _small_pairs(setup, pairs, threads):
        one, many = (sum(column) for column in zip(*times, strict=True))
        rows.append(
            ["small pairs, by default", f"{len(times)} pairs", seconds(one), seconds(many), f"{one / many:.2f}"]
        )
        targets.append((f"small pairs: no slower, within {NOISE - 1:.0%}", f"{one / many:.2f}×", many <= NOISE * one))
    print_table("Wall seconds", ["problem", "", "1 thread", f"{threads} threads", "speed-up"], rows)
    print_targets(targets)


def _long_search(
    setup: Setup, family: Family, directory: Path, threads: int, least_seconds: float
) -> tuple[int, float, float]:
    """Doubles the size until one thread needs `least_seconds`. Returns it, and the best times of one and of many."""

    def time(files: list[Path], count: int) -> float:
        answer, run = setup.check_expecting(problem.verdict, files, *SEARCH_ALONE, "--threads", str(count))
        if answer.outcome not in VERDICTS:
            raise SystemExit(f"{family.__name__} of size {size} with {count} threads: {answer.outcome}")
        return run.seconds

    size = 2**12
    while time(files := (problem := family(size)).write(directory), 1) < least_seconds:
        size *= 2
        if size > LARGEST_SIZE:
            raise SystemExit(f"{family.__name__} never takes {least_seconds} s: it no longer tests the search")
    rounds = [(time(files, 1), time(files, threads)) for _ in range(setup.repeat)]
    return size, min(one for one, _ in rounds), min(many for _, many in rounds)


def _small_pairs(setup: Setup, pairs: Sequence[Pair], threads: int) -> list[tuple[float, float]]:
    def time(pair: Pair, count: int) -> float:
        return setup.check_expecting(pair.verdict, pair.files, "--threads", str(count))[1].seconds

    # A run of its own selects the pair, or the selection would favour one thread.
    small = (pair for pair in with_progress(pairs) if time(pair, 1) < SMALL_PAIR_SECONDS)
    return [(time(pair, 1), time(pair, threads)) for pair in small]
