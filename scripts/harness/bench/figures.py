"""Renews the figures in the docs. Each stands between two comments, of which the first has the command that prints it:

<!-- scripts/bench threads --repeat 2 -->
<!-- end -->
"""

import os
import platform
import re
import shlex
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import spot

from harness.paths import ROOT
from harness.table import print_table

MARKED = re.compile(r"^<!-- scripts/bench (?P<command>[^\n]+?) -->\n(?:(?!<!--).)*?^<!-- end -->$", re.M | re.S)
MOST_SECONDS = 3600


@dataclass(frozen=True)
class Figure:
    page: Path
    # The arguments of `scripts/bench`.
    command: str

    @property
    def name(self) -> str:
        return self.command.split()[0]

    def replace(self, text: str) -> None:
        block = f"<!-- scripts/bench {self.command} -->\n{text.strip()}\n<!-- end -->"
        page = self.page.read_text("utf-8")
        self.page.write_text(MARKED.sub(lambda old: block if old["command"] == self.command else old[0], page), "utf-8")


def marked(root: Path = ROOT) -> list[Figure]:
    """Those of the README come last, since they sum up the others."""
    pages = [*sorted(root.glob("docs/*.md")), root / "README.md"]
    return [Figure(page, found["command"]) for page in pages for found in MARKED.finditer(page.read_text("utf-8"))]


def renew(figures: Sequence[Figure], options: Sequence[str]) -> bool:
    """Each command also gets `options`. One that fails leaves its figure as it is. Returns whether none did."""
    rows = []
    for figure in figures:
        print(f"==> scripts/bench {figure.command}", file=sys.stderr)
        start, printed = time.monotonic(), _printed([*shlex.split(figure.command), *options])
        if printed:
            figure.replace(f"{printed}\n`scripts/bench {figure.command}`, on {_machine()}.")
        cost = f"{time.monotonic() - start:.0f}"
        rows.append([figure.command, figure.page.name, cost, "renewed" if printed else "FAILED"])
    print_table("Figures", ["Command", "Page", "Seconds", ""], rows)
    return all(row[-1] == "renewed" for row in rows)


def _printed(arguments: Sequence[str]) -> str:
    command = [sys.executable, "-m", "harness.bench", *arguments]
    try:
        return subprocess.check_output(command, cwd=ROOT, encoding="utf-8", timeout=MOST_SECONDS)
    except subprocess.SubprocessError as error:
        print(getattr(error, "output", None) or "", error, file=sys.stderr)
        return ""


def _machine() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    processor = re.sub(r" (\d+-Core )?Processor$", "", model[1].strip()) if model else platform.machine()
    return f"{len(os.sched_getaffinity(0))} cores ({processor}), with Spot {spot.version()}"
