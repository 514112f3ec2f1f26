"""Whether the memory of `--zip` depends on the length of the streams."""

from collections import Counter
from pathlib import Path

from harness import paths, process
from harness.bench.setup import Setup
from harness.incl import INCLUDED, NOT_INCLUDED
from harness.table import megabytes, print_table, print_targets, seconds

# The allocator and the answers that wait for an earlier one make this much of a difference.
MOST_GROWTH = 1.25


def run(setup: Setup, count: int) -> None:
    rows, peaks = [], []
    with paths.scratch_directory() as directory:
        for size in (max(1, count // 10), count, 10 * count):
            files = [_write(setup, Path(directory) / f"{seed}.hoa", size, seed) for seed in (1, 2)]
            ran = setup.incl.run("check", ["--zip", *files], setup.limits)
            lines = [line.split("\t") for line in ran.stdout.splitlines()]
            if ran.status > 1 or [line[0] for line in lines] != [str(index + 1) for index in range(size)]:
                raise SystemExit(f"incl --zip gave {len(lines)} lines for {size} pairs; {ran.describe()}")
            verdicts, text = Counter(line[1] for line in lines), sum(file.stat().st_size for file in files)
            counts = [verdicts[INCLUDED], verdicts[NOT_INCLUDED]]
            rows.append([size, megabytes(text), *counts, seconds(ran.seconds), megabytes(ran.peak_bytes)])
            peaks.append(ran.peak_bytes)
    print_table("incl --zip", ["pairs", "MB of input", INCLUDED, NOT_INCLUDED, "seconds", "peak MB"], rows)
    growth = max(peaks) / peaks[0]
    target = f"100 times the pairs take at most {MOST_GROWTH}× the memory"
    print_targets([(target, f"{growth:.2f}×", growth <= MOST_GROWTH)])


def _write(setup: Setup, path: Path, count: int, seed: int) -> Path:
    """Random Büchi automata with 2 to 5 states. A longer stream starts with the shorter one."""
    options = ["--buchi", "--states=2..5", "--acc-probability=0.4", f"--seed={seed}", f"--automata={count}"]
    ran = process.run([paths.spot_tool("randaut"), *options, "2"], setup.limits)
    if ran.status != 0:
        raise SystemExit(f"randaut: {ran.describe()}")
    path.write_text(ran.stdout)
    return path
