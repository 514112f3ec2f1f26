"""Several threads against one: on long searches, and on small pairs."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from harness.bench import families
from harness.bench.families import Family
from harness.bench.pairs import Pair
from harness.bench.setup import Setup, with_progress
from harness.incl import VERDICTS
from harness.paths import scratch_directory
from harness.table import print_table, seconds

SEARCHES: dict[str, Family] = {
    "One giant SCC, no `Fin`": families.giant_scc,
    "One giant SCC, one `Fin`": families.giant_scc_with_fin,
    "One giant SCC, Streett": families.giant_scc_with_streett,
    "Many macrostates": families.many_macrostates,
}
SEARCH_ALONE = ("--no-shortcuts", "--no-simulation")
LARGEST_SIZE = 10**8
SMALL_PAIR_SECONDS = 0.02


class Timing(NamedTuple):
    """Seconds with one thread, and with several."""

    one: float
    many: float


def run(setup: Setup, pairs: Sequence[Pair], threads: int, least_seconds: float) -> None:
    timings = {}
    with scratch_directory() as scratch:
        for name, family in SEARCHES.items():
            timings[name] = _long_search(setup, family, Path(scratch), threads, least_seconds)
    if small := _small_pairs(setup, pairs, threads):
        total = Timing(sum(timing.one for timing in small), sum(timing.many for timing in small))
        timings[f"{len(small)} small pairs, default options"] = total
    rows = [[name, seconds(one), seconds(many), f"{one / many:.2f}"] for name, (one, many) in timings.items()]
    print_table("Wall seconds", ["Problem", "1 thread", f"{threads} threads", "Speed-up"], rows)


def _long_search(setup: Setup, family: Family, directory: Path, threads: int, least_seconds: float) -> Timing:
    """Doubles the size until one thread needs `least_seconds`. Returns the best times at that size."""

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
    return Timing(min(one for one, _ in rounds), min(many for _, many in rounds))


def _small_pairs(setup: Setup, pairs: Sequence[Pair], threads: int) -> list[Timing]:
    def time(pair: Pair, count: int) -> float:
        return setup.check_expecting(pair.verdict, pair.files, "--threads", str(count))[1].seconds

    # A run of its own selects the pair, or the selection would favour one thread.
    small = (pair for pair in with_progress(pairs) if time(pair, 1) < SMALL_PAIR_SECONDS)
    return [Timing(time(pair, 1), time(pair, threads)) for pair in small]
