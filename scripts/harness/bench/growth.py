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
from harness.table import print_table

# Each family, with the share of the size that it is run at: a letter is a longer text than a state.
FAMILIES: dict[str, tuple[Family, float]] = {
    "A ring": (families.ring, 1),
    "A ring with a lasso as long": (families.ring_with_long_lasso, 1),
    "Many small SCCs": (families.many_small_sccs, 1),
    "A wide alphabet in HOA": (families.wide_alphabet, 0.2),
    "A wide alphabet in `.ba`": (families.wide_alphabet_of_symbols, 0.2),
}
MODES: dict[str, list[str]] = {"Time / memory": [], "With `--no-shortcuts`": ["--no-shortcuts"]}


def run(setup: Setup, base_size: int) -> None:
    rows = []
    with scratch_directory() as small_directory, scratch_directory() as large_directory:
        for name, (family, share) in FAMILIES.items():
            size = max(2, round(base_size * share))
            problem = family(size)
            inputs = [problem.write(Path(small_directory)), family(10 * size).write(Path(large_directory))]
            rows.append([name, f"{size:,}", *(_growth(setup, problem.verdict, inputs, f) for f in MODES.values())])
    print_table(f"Ten times the size, by the medians of {setup.repeat} runs", ["Family", "From size", *MODES], rows)


def _growth(setup: Setup, verdict: str, inputs: Sequence[Sequence[Path]], flags: Sequence[str]) -> str:
    # The sizes take turns, so that a change in the machine's speed meets both alike.
    once = replace(setup, repeat=1)
    checks = [[once.check_expecting(verdict, files, *flags) for files in inputs] for _ in range(setup.repeat)]
    (first, small), (second, large) = (_median(of_size) for of_size in zip(*checks, strict=True))
    failure = next((answer.outcome for answer in (first, second) if answer.outcome not in VERDICTS), "")
    return failure or f"{large.seconds / small.seconds:.1f}× / {large.peak_bytes / small.peak_bytes:.1f}×"


def _median(checks: Sequence[tuple[Answer, Run]]) -> tuple[Answer, Run]:
    """Not the fastest: a short run is far likelier than a long one to miss all noise."""
    return sorted(checks, key=lambda check: check[1].seconds)[len(checks) // 2]
