"""The faults that cargo-mutants would plant."""

import json
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.paths import BUILD_SECONDS

# How much work a step is charged, and how much room is asked for, changes no result.
SKIPPED_CALLS = "tick,reserve,with_capacity"


@dataclass(frozen=True)
class Mutant:
    # From 1.
    number: int
    name: str
    # Like the name, but it outlasts changes to other lines.
    key: str
    file: str
    genre: str
    # The bytes that are replaced.
    start: int
    end: int
    replacement: bytes

    def planted(self, source: bytes, start: int = 0, end: int | None = None) -> bytes:
        """A part of `source` that holds the fault."""
        after = source[self.end : end]
        if self.genre in ("StructField", "MatchArm"):
            after = after.removeprefix(b",")
        return source[start : self.start] + self.replacement + after


def list_mutants(root: Path, files: Sequence[str]) -> list[Mutant]:
    command = ["cargo", "mutants", "--list", "--json", "-p", "incl", "-p", "incl-verify", "--no-default-features"]
    command += ["--skip-calls", SKIPPED_CALLS, "--exclude=main.rs", "--exclude=lib.rs"]
    listed = subprocess.check_output([*command, *(f"--file={file}" for file in files)], cwd=root, timeout=BUILD_SECONDS)
    return [_mutant(root, number, item) for number, item in enumerate(json.loads(listed), 1)]


def _mutant(root: Path, number: int, item: dict[str, Any]) -> Mutant:
    lines = (root / item["file"]).read_text().splitlines(keepends=True)

    def offset(place: dict[str, int]) -> int:
        return len("".join([*lines[: place["line"] - 1], lines[place["line"] - 1][: place["column"] - 1]]).encode())

    start, end = item["span"]["start"], item["span"]["end"]
    line = lines[start["line"] - 1]
    marked = f"{line[: start['column'] - 1]}▸{line[start['column'] - 1 :]}".strip()
    key = f"{item['file']}: {item['name'].split(': ', 1)[1]}: {marked}"
    replacement = item["replacement"].encode()
    return Mutant(number, item["name"], key, item["file"], item["genre"], offset(start), offset(end), replacement)
