"""Satisfiability: the public benchmarks beside Spot and the recorded solvers, and formulas that grow wide or long."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from time import perf_counter

import spot

from harness import process
from harness.bench.setup import Setup, grouped, with_progress
from harness.incl import json_lines, limit_reached
from harness.paths import autfilt, corpus_part, scratch_directory, spot_tool
from harness.process import Command, Limits
from harness.table import print_detail, print_table, seconds

# The limit at which the corpus records the times of other solvers.
RECORDED_SECONDS = 10
WIDTH, CLIENTS, DELAYS = 200, 10, (10_000, 100_000)
HANDSHAKE = "G(r# | X !r# | X !k#) & G(k# | r# | X !k#) & G(!k# | !r# | X k#) & G(r# -> F k#) & GF r# & GF !k#"
# What is asked of the clients under fairness, and whether it holds.
CLAIMS = {"G(wait0 -> F run0)": True, "GF run0": False}
DEADLINE = "G(r# -> F[1:5] k#) & GF r# & GF !k#"


@dataclass(frozen=True)
class Result:
    """Seconds for one formula, which are infinite without a verdict. Spot does not read the past."""

    suite: str
    file: str
    decided_by: str
    incl: float
    spot: float | None
    black: float
    best: float


def run(setup: Setup, every: int, matching: str, spot_seconds: float) -> None:
    directory = corpus_part(setup.corpus, "formulas")
    with (directory / "formulas.tsv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if matching in row["file"]][::every]
    results = [_measure(setup, directory, row, spot_seconds) for row in with_progress(rows)]
    slowest = sorted(results, key=lambda result: -result.incl)[:10]
    print_detail("The slowest", ["File", "Seconds", "By"], [[r.file, seconds(r.incl), r.decided_by] for r in slowest])

    suites = {f"`{name}`": some for name, some in grouped(results, lambda result: result.suite).items()}
    short = f"at {spot_seconds:g} s"
    print_table(
        f"Formulas decided / total seconds, at {setup.limits.seconds:g} s each unless a column says otherwise",
        ["Suite", "Count", "`incl`", "Best, recorded", "BLACK, recorded", f"`incl` {short}", f"Spot {short}"],
        [
            [name, *_cells(some, setup.limits.seconds, spot_seconds)]
            for name, some in {**suites, "All": results}.items()
        ],
    )
    if not matching:
        print_table("Seconds for wide and long formulas", ["Question", "`incl`", "Spot"], _families(setup))


def _cells(results: Sequence[Result], limit: float, spot_seconds: float) -> list[object]:
    for_spot = [result for result in results if result.spot is not None]
    return [
        len(results),
        _score((result.incl for result in results), limit),
        _score((result.best for result in results), RECORDED_SECONDS),
        _score((result.black for result in results), RECORDED_SECONDS),
        _score((result.incl for result in for_spot), spot_seconds),
        _score((result.spot for result in results if result.spot is not None), spot_seconds),
    ]


def _score(times: Iterable[float], limit: float) -> str:
    each = list(times)
    return f"{sum(time <= limit for time in each)} / {sum(min(time, limit) for time in each):.2f}" if each else ""


def _measure(setup: Setup, directory: Path, row: dict[str, str], spot_seconds: float) -> Result:
    path, is_empty = directory / row["file"], row["verdict"] == "empty"
    time, decided_by = _by_incl(setup, "empty", [path], is_empty)
    by_spot = None if row["suite"].startswith("past") else _by_spot(path, is_empty, Limits(spot_seconds))
    black, best = (math.inf if row[name] in ("fails", "-") else float(row[name]) for name in ("black", "best"))
    return Result(row["suite"], row["file"], decided_by, time, by_spot, black, best)


def _by_incl(setup: Setup, command: str, operands: Command, is_yes: bool) -> tuple[float, str]:
    """The time of the whole process, and the stage that decided. An error or a wrong verdict ends the benchmark."""
    run = setup.fastest(lambda: setup.incl.run(command, ["--json", *operands], setup.limits))
    if limit_reached(run) or run.status == 3:
        return math.inf, ""
    if run.status != int(not is_yes):
        raise SystemExit(f"incl {command} {str(operands[-1])[:200]}: expected {is_yes}, got {run.describe()}")
    return run.seconds, json_lines(run)[0]["stats"].get("decided_by") or ""


def _by_spot(path: Path, is_empty: bool, limits: Limits) -> float:
    """The time inside Spot's parser, its cheapest translation and its emptiness check."""
    text = re.sub(r"\b(?!(?:[XFGURW]|True|False)\b)\w+", r'"\g<0>"', path.read_text())

    def timed() -> float:
        start = perf_counter()
        try:
            answer = spot.translate(text, "low", "any").is_empty()
        except RuntimeError:  # Too many colours.
            return math.inf
        if answer != is_empty:
            raise ValueError(f"Spot disagrees with the corpus on {path}")
        return perf_counter() - start

    return process.call(timed, limits) or math.inf


def _all(pattern: str, count: int) -> str:
    return " & ".join(pattern.replace("#", str(number)) for number in range(count))


def _families(setup: Setup) -> Iterator[list[str]]:
    def cell(time: float) -> str:
        return seconds(time) if time < math.inf else "fails"

    for name, pattern in ("handshakes", HANDSHAKE), ("deadlines", DEADLINE):
        for more, said, is_empty in ("", "a model", False), (f" & FG !k{WIDTH - 1}", "none", True):
            time, _ = _by_incl(setup, "empty", [f"ltl:{_all(pattern, WIDTH)}{more}"], is_empty)
            yield [f"{WIDTH} {name} with {said}", cell(time), ""]
    for other, delay in product(("X[4] a", "G a"), DELAYS):
        time, _ = _by_incl(setup, "check", [f"ltl:X[{delay}] a", f"ltl:{other}"], False)
        yield [f"`X[{delay}] a` against `{other}`", cell(time), ""]
    with scratch_directory() as scratch:
        system = Path(scratch) / "clients.hoa"
        system.write_text(clients())
        for claim, holds in CLAIMS.items():
            formula = if_fair(claim)
            ours, _ = _by_incl(setup, "check", [system, f"ltl:{formula}"], holds)
            theirs = _model_check_by_spot(system, formula, holds, setup.limits)
            yield [f"{CLIENTS} clients under strong fairness, `{claim}`", cell(ours), cell(theirs)]


def if_fair(claim: str) -> str:
    return f"{_all('(GF wait# -> GF run#)', CLIENTS)} -> {claim}"


def clients() -> str:
    """A state is the set of clients that wait. At each step one of those runs, or another starts to wait."""
    numbers = range(CLIENTS)
    names = " ".join(f'"{kind}{client}"' for kind in ("wait", "run") for client in numbers)
    lines = [f"HOA: v1 States: {2**CLIENTS} Start: 0 AP: {2 * CLIENTS} {names} Acceptance: 0 t --BODY--"]
    for waiting in range(2**CLIENTS):
        lines.append(f"State: {waiting}")
        for client in numbers:
            values = waiting | (waiting & 1 << client) << CLIENTS
            label = "&".join(f"{'' if values >> place & 1 else '!'}{place}" for place in range(2 * CLIENTS))
            lines.append(f"[{label}] {waiting ^ 1 << client}")
    return "\n".join([*lines, "--END--\n"])


def _model_check_by_spot(system: Path, formula: str, holds: bool, limits: Limits) -> float:
    """`ltl2tgba` on the negation, and `autfilt --intersect`."""
    negated = system.with_name("negated.hoa")
    first = process.run([spot_tool("ltl2tgba"), "--negate", f"--output={negated}", formula], limits)
    if first.status != 0:
        return math.inf
    rest = replace(limits, seconds=max(limits.seconds - first.seconds, 0.01))
    second = process.run([autfilt(), "-q", f"--intersect={negated}", system], rest)
    if second.status == int(not holds):
        raise SystemExit(f"Spot disagrees on {formula}")
    return first.seconds + second.seconds if second.status == int(holds) else math.inf
