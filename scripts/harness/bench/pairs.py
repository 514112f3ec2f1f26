"""The inclusion problems of the corpus, as `pairs.tsv` lists them."""

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from harness.bench.setup import grouped
from harness.paths import corpus_part

PUBLISHED = ("termination", "hyper", "pecan", "concurrent")
REAL = (*PUBLISHED, "concurrent-ba", "ultimate", "reduced")
GENERATED = ("random", "families", "emerson-lei")
SUITES = (*REAL, *GENERATED)
SUITE_GROUPS = {"all": SUITES, "published": PUBLISHED, "real": REAL, "generated": GENERATED}
PEERS = ("spot", "forq", "rabit", "forklift")
OPEN = "open"


@dataclass(frozen=True)
class Pair:
    suite: str
    a: Path
    b: Path
    verdict: str
    # The seconds that the corpus records for each peer: infinite where it failed or was not run.
    recorded: dict[str, float]

    @property
    def name(self) -> str:
        return f"{self.a.name} ⊆ {self.b.name}"

    @property
    def hoa_files(self) -> tuple[Path, Path]:
        """The files, or their HOA twins if they are `.ba`."""
        return self.a.with_suffix(".hoa"), self.b.with_suffix(".hoa")


def select(corpus: Path, suites: Sequence[str], every: int = 1, matching: str = "") -> list[Pair]:
    """Every `every`th pair of each suite, among those whose name contains `matching`."""
    directory = corpus_part(corpus, "inclusion")
    with (directory / "pairs.tsv").open(newline="") as file:
        pairs = [_pair(directory, row) for row in csv.DictReader(file, delimiter="\t")]
    by_suite = grouped((pair for pair in pairs if matching in pair.name), lambda pair: pair.suite)
    wanted = {suite for name in suites for suite in SUITE_GROUPS.get(name, [name])}
    selected = [pair for suite in SUITES if suite in wanted for pair in by_suite.get(suite, [])[::every]]
    if not selected:
        raise SystemExit("no pair is selected")
    return selected


def _pair(directory: Path, row: dict[str, str]) -> Pair:
    recorded = {peer: float(row[peer]) if row[peer][0].isdigit() else math.inf for peer in PEERS}
    return Pair(row["suite"], directory / row["a"], directory / row["b"], row["verdict"], recorded)
