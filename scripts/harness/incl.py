"""Calls `incl` and reads its answers."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from harness import process
from harness.process import Command, Limits, Run

INCLUDED = "included"
NOT_INCLUDED = "not included"
VERDICTS = (INCLUDED, NOT_INCLUDED)
UNKNOWN = "unknown"
TIMEOUT = "timeout"
MEMORY = "memory"
ERROR = "error"

_STATUS = {INCLUDED: 0, NOT_INCLUDED: 1, UNKNOWN: 3}


@dataclass(frozen=True)
class Answer:
    outcome: str
    word: str = ""
    decided_by: str = ""
    stage_seconds: dict[str, float] = field(default_factory=dict)
    error: str = ""
    # The steps of A's run on the word: a state, and which of its edges is taken.
    run: tuple[tuple[int, int], ...] = ()

    @staticmethod
    def from_json(reply: dict[str, Any]) -> "Answer":
        """From the object that `--json`, `batch` and `serve` print."""
        if reply.get("verdict") not in _STATUS:
            return Answer(ERROR, error=str(reply.get("error", reply)))
        stats, lasso = reply.get("stats") or {}, reply.get("counterexample") or {}
        stage_seconds: dict[str, float] = {}
        for stage in stats.get("stages", []):
            stage_seconds[stage["name"]] = stage_seconds.get(stage["name"], 0) + stage["seconds"]
        return Answer(
            reply["verdict"],
            lasso.get("word", ""),
            stats.get("decided_by") or "",
            stage_seconds,
            run=tuple((step["state"], step["edge"]) for part in ("prefix", "cycle") for step in lasso.get(part, [])),
        )

    @staticmethod
    def from_run(run: Run) -> "Answer":
        """From a check with `--json`. A breach of the command's contract is an error."""
        if limit := limit_reached(run):
            return Answer(limit)
        replies = json_lines(run)
        answer = Answer.from_json(replies[0]) if len(replies) == 1 else Answer(ERROR)
        if _STATUS.get(answer.outcome) != run.status or (answer.outcome in VERDICTS and run.stderr):
            return Answer(ERROR, error=run.describe())
        return answer


def limit_reached(run: Run) -> str | None:
    """The cap of this harness that ended the run, if one did."""
    if run.timed_out:
        return TIMEOUT
    if run.status != 0 and re.search("memory allocation of|bad_alloc|out of memory", run.stderr):
        return MEMORY
    return None


def json_lines(run: Run) -> list[dict[str, Any]]:
    """The objects printed, up to the first line that is none."""
    replies = []
    for line in run.stdout.split("\n"):
        try:
            replies.append(json.loads(line))
        except json.JSONDecodeError:
            break
    return replies


@dataclass(frozen=True)
class Incl:
    """A binary, with the flags that every call gets."""

    binary: Path
    flags: tuple[str, ...] = ()

    def with_flags(self, *flags: str) -> "Incl":
        return Incl(self.binary, self.flags + flags)

    def run(self, subcommand: str, arguments: Command, limits: Limits, stdin: str = "") -> Run:
        return process.run([self.binary, subcommand, *self.flags, *arguments], limits, stdin=stdin)

    def check(self, files: Command, limits: Limits) -> tuple[Answer, Run]:
        run = self.run("check", ["--json", *files], limits)
        return Answer.from_run(run), run

    def shortcuts(self) -> list[str]:
        """The names that `--disable` takes, as the binary lists them when it is given another."""
        refusal = Incl(self.binary).run("check", ["--disable", "?", "A", "B"], Limits(10))
        listed = re.search(r"possible values: ([^\]]+)\]", refusal.stderr)
        if listed is None:
            raise SystemExit(f"{self.binary} does not list its shortcuts: {refusal.describe()}")
        return listed[1].replace(",", " ").split()
