"""The inclusion problems of the two corpora, as their `pairs.tsv` list them."""

import csv
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from harness.bench.setup import grouped
from harness.paths import corpus_part

PUBLISHED = ("termination", "hyper", "pecan", "concurrent")
REAL = (*PUBLISHED, "concurrent-ba", "ultimate", "reduced")
GENERATED = ("random", "families", "emerson-lei")
INCLUSION = (*REAL, *GENERATED)
SYSTEMS = "systems"
FRONTIER = ("tiny", "tela", "translators", SYSTEMS, "parity", "complements", "random-large", "pecan-large", "armc")
CORPORA = {"inclusion": INCLUSION, "frontier": FRONTIER}
SUITE_GROUPS = {"all": INCLUSION, "published": PUBLISHED, "real": REAL, "generated": GENERATED, "frontier": FRONTIER}
# The peer that each column of times stands for. `frontier` has one column for Spot and its FORQ.
PEERS = {"spot": "spot", "peer": "spot", "forq": "forq", "rabit": "rabit", "forklift": "forklift", "negated": "negated"}
OPEN = "open"


@dataclass(frozen=True)
class Pair:
    suite: str
    a: Path
    union: tuple[Path, ...]
    verdict: str
    # The seconds that the corpus records for each peer that did not fail.
    recorded: dict[str, float] = field(default_factory=dict)
    # An automaton for the complement of the union, if the corpus has one.
    negated: Path | None = None
    # Whether the verdict rests on Spot's constructions alone, which err now and then.
    is_disputable: bool = False

    @property
    def name(self) -> str:
        """With the directory, if the pair has one of its own."""
        own = "" if self.a.parent.name == self.suite else f"{self.a.parent.name}/"
        members = [b.name for b in self.union]
        return f"{own}{self.a.name} ⊆ {' ∪ '.join(members if len(members) < 3 else [members[0], '…', members[-1]])}"

    @property
    def files(self) -> tuple[Path, ...]:
        return self.a, *self.union

    @property
    def hoa_files(self) -> tuple[Path, ...]:
        """The files, or their HOA twins if they are `.ba`."""
        return tuple(file.with_suffix(".hoa") for file in self.files)


def select(corpus: Path, suites: Sequence[str], every: int = 1, matching: str = "") -> list[Pair]:
    """Of the suites or groups of suites, from whichever corpus has them."""
    wanted = {suite for name in suites for suite in SUITE_GROUPS.get(name, [name])}
    listed: list[Pair] = []
    for part, own_suites in CORPORA.items():
        if wanted.intersection(own_suites):
            by_suite = grouped(_read(corpus_part(corpus, part)), lambda pair: pair.suite)
            listed += (pair for suite in own_suites if suite in wanted for pair in by_suite.get(suite, []))
    selected = thinned(listed, every, matching)
    if missing := [pair.a for pair in selected if pair.suite == SYSTEMS and not pair.a.exists()]:
        _generate_systems(corpus / "systems.py", missing[0].parent)
    return selected


def thinned(pairs: Sequence[Pair], every: int, matching: str) -> list[Pair]:
    """Every `every`th pair of each suite, among those whose name contains `matching`."""
    by_suite = grouped((pair for pair in pairs if matching in pair.name), lambda pair: pair.suite)
    if not by_suite:
        raise SystemExit("no pair is selected")
    return [pair for suite in by_suite.values() for pair in suite[::every]]


def _read(directory: Path) -> list[Pair]:
    with (directory / "pairs.tsv").open(newline="") as file:
        return [_pair(directory, row) for row in csv.DictReader(file, delimiter="\t")]


def _pair(directory: Path, row: dict[str, str]) -> Pair:
    suite, union = row["suite"], tuple(directory / name for name in row["b"].split(" "))
    recorded = {peer: float(row[column]) for column, peer in PEERS.items() if row.get(column, "-")[0].isdigit()}
    negated = union[0].with_stem(f"{union[0].stem}-negated") if suite == SYSTEMS else None
    return Pair(suite, directory / row["a"], union, row["verdict"], recorded, negated, suite in FRONTIER)


def _generate_systems(script: Path, directory: Path) -> None:
    if not script.is_file():
        raise SystemExit(f"{directory} lacks its systems, and there is no {script} to write them")
    print(f"Writing the systems into {directory}", file=sys.stderr)
    # Moved when whole, so that an interrupted run leaves no half system behind.
    with tempfile.TemporaryDirectory(dir=directory) as scratch:
        subprocess.run([sys.executable, script, scratch], check=True)
        for file in sorted(Path(scratch).iterdir()):
            file.rename(directory / file.name)
