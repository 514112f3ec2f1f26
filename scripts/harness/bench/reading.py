"""How fast the largest files of each suite are read."""

from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path

from harness.bench.pairs import Pair
from harness.bench.setup import Setup, grouped
from harness.incl import INCLUDED
from harness.paths import scratch_directory
from harness.table import megabytes, print_table

# The empty language is included in anything, so a check of it does little but read the other file.
EMPTY = {".hoa": "HOA: v1\nStates: 0\nAP: 0\nAcceptance: 0 f\n--BODY--\n--END--\n", ".ba": "[0]\na,[0]->[1]\n[1]\n"}
STAGE = "read"
FILES_PER_SUITE = 10
# Below this size, opening the file costs more than reading it.
LEAST_BYTES = 100_000


def run(setup: Setup, pairs: Sequence[Pair]) -> None:
    chosen: list[Path] = []
    for part in grouped(pairs, attrgetter("suite")).values():
        largest = sorted({file for pair in part for file in pair.files}, key=_size, reverse=True)[:FILES_PER_SUITE]
        chosen += (file for file in largest if _size(file) >= LEAST_BYTES)
    rows = []
    for suffix, files in grouped(chosen, attrgetter("suffix")).items():
        size, time = sum(map(_size, files)), sum(_reading_seconds(setup, file) for file in files)
        rows.append([f"`{suffix}`", len(files), megabytes(size), f"{size / time / 1e6:.0f}"])
    print_table("From opening the file to the automaton", ["Format", "Files", "MB", "MB/s"], rows)


def _size(file: Path) -> int:
    return file.stat().st_size


def _reading_seconds(setup: Setup, file: Path) -> float:
    with scratch_directory() as scratch:
        empty = Path(scratch) / "empty"
        empty.write_text(EMPTY[file.suffix])
        answer, _ = setup.check_expecting(INCLUDED, [empty, file])
    if STAGE not in answer.stage_seconds:
        raise SystemExit(f"{file}: the statistics have no stage '{STAGE}' ({answer.outcome})")
    return answer.stage_seconds[STAGE]
