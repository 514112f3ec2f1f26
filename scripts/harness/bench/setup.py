"""What every benchmark is given, and the small jobs that they share."""

import csv
import dataclasses
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from harness.incl import ERROR, VERDICTS, Answer, Incl
from harness.process import Command, Limits, Run

T = TypeVar("T")
PROGRESS_SECONDS = 20


@dataclass(frozen=True)
class Setup:
    incl: Incl
    limits: Limits
    corpus: Path
    repeat: int

    def fastest(self, attempt: Callable[[], Run]) -> Run:
        """The fastest of `repeat` runs. Noise hardly moves a run of a second or more, so that one is not repeated."""
        best = attempt()
        for _ in range(self.repeat - 1):
            if best.seconds < 1:
                best = min(best, attempt(), key=lambda run: run.seconds)
        return best

    def check(self, files: Command, *flags: str) -> tuple[Answer, Run]:
        run = self.fastest(lambda: self.incl.run("check", ["--json", *flags, *files], self.limits))
        return Answer.from_run(run), run

    def check_expecting(self, expected: str, files: Command, *flags: str) -> tuple[Answer, Run]:
        """Ends the benchmark on an error or a wrong verdict, whose time would mean nothing."""
        answer, run = self.check(files, *flags)
        if answer.outcome == ERROR or (answer.outcome in VERDICTS and answer.outcome != expected):
            call = " ".join(map(str, [*flags, *files]))
            raise SystemExit(f"incl {call}: expected {expected}, got {answer.outcome} {answer.error}")
        return answer, run


def grouped(items: Iterable[T], key: Callable[[T], str]) -> dict[str, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def with_progress(items: Sequence[T]) -> Iterator[T]:
    """The items, counted on standard error. A log gets a line now and then, so that a long run shows that it moves."""
    said = time.monotonic()
    for done, item in enumerate(items):
        if sys.stderr.isatty():
            print(f"{done}/{len(items)}", end="\r", file=sys.stderr)
        elif time.monotonic() > said + PROGRESS_SECONDS:
            print(f"{done}/{len(items)}", file=sys.stderr)
            said = time.monotonic()
        yield item


def save(path: Path, records: Iterable[T]) -> list[T]:
    """Writes dataclass instances as TSV, each as it comes, so that an interrupted run keeps what it measured."""
    path.parent.mkdir(parents=True, exist_ok=True)
    saved: list[Any] = []
    with path.open("w", newline="", buffering=1) as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        for record in records:
            saved.append(record)
            row = dataclasses.asdict(saved[-1])
            if len(saved) == 1:
                writer.writerow(row)
            writer.writerow(row.values())
    return saved


def load(path: Path, record: type[T]) -> list[T]:
    """Reads what `save` wrote. A field that has no column keeps its default."""
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    kinds = record.__annotations__
    return [record(**{name: kinds[name](text) for name, text in row.items()}) for row in rows]
