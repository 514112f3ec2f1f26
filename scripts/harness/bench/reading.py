"""How fast the largest files of each suite are read."""

from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path

from harness.bench.pairs import Pair
from harness.bench.setup import Setup, grouped
from harness.incl import INCLUDED
from harness.paths import scratch_directory
from harness.table import megabytes, print_table, print_targets, seconds

# The empty language is included in anything, so a check of it does little but read the other file.
EMPTY = {".hoa": "HOA: v1\nStates: 0\nAP: 0\nAcceptance: 0 f\n--BODY--\n--END--\n", ".ba": "[0]\na,[0]->[1]\n[1]\n"}
STAGE = "read"
FILES_PER_SUITE = 10
# Below this size, opening the file costs more than reading it.
LEAST_BYTES = 100_000


def run(setup: Setup, pairs: Sequence[Pair]) -> None:
    rows, targets = [], []
    for suite, part in grouped(pairs, attrgetter("suite")).items():
        sizes = {file: file.stat().st_size for pair in part for file in pair.files}
        largest = sorted(sizes, key=sizes.__getitem__, reverse=True)[:FILES_PER_SUITE]
        if files := [file for file in largest if sizes[file] >= LEAST_BYTES]:
            size, time = sum(sizes[file] for file in files), sum(_reading_seconds(setup, file) for file in files)
            rate = size / time / 1e6
            rows.append([suite, files[0].suffix, len(files), megabytes(size), seconds(time), f"{rate:.0f}"])
            if files[0].suffix == ".hoa":
                targets.append((f"{suite}: 100 MB/s or more", f"{rate:.0f} MB/s", rate >= 100))
    print_table(
        "Reading, from opening the file to the automaton", ["suite", "format", "files", "MB", "s", "MB/s"], rows
    )
    print_targets(targets)


def _reading_seconds(setup: Setup, file: Path) -> float:
    with scratch_directory() as scratch:
        empty = Path(scratch) / "empty"
        empty.write_text(EMPTY[file.suffix])
        answer, _ = setup.check_expecting(INCLUDED, [empty, file])
    if STAGE not in answer.stage_seconds:
        raise SystemExit(f"{file}: the statistics have no stage '{STAGE}' ({answer.outcome})")
    return answer.stage_seconds[STAGE]
