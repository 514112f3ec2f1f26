"""The loop of the example termination prover, against a fresh check and an `autfilt` process in each round."""

import math
import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import spot

from harness import process
from harness.bench.setup import Setup
from harness.oracle import SpotAutomaton
from harness.paths import ROOT, TARGET, autfilt, scratch_directory
from harness.table import print_table, print_targets, seconds

LEAST_GAIN_OVER_AUTFILT = 20


def _loop(variable: str, body: str = "") -> str:
    return f"{variable} = *\nwhile {variable} > 0 {{\n{variable} -= 1\n{body}}}\n"


def _sequence(size: int) -> str:
    """Nests of three loops, one after another."""
    return "".join(_loop(f"i{n}", _loop(f"j{n}", _loop(f"k{n}"))) for n in range(size // 3))


def _phases(size: int) -> str:
    """The same inside one outer loop, so that the program is a single SCC."""
    return _loop("rounds", _sequence(size))


def _lexicographic(size: int) -> str:
    """One loop with many branches. Each lowers a counter and overwrites the next."""
    branches = "".join(f"if x{n} > 0 {{ x{n} -= 1 x{n + 1} = * }} else {{\n" for n in range(size - 1))
    return f"while fuel > 0 {{\n{branches}fuel -= 1 x0 = *\n{'} ' * size}"


PROGRAMS: dict[str, Callable[[int], str]] = {"sequence": _sequence, "phases": _phases, "lexicographic": _lexicographic}


@dataclass(frozen=True)
class Loop:
    """One way through all rounds. If it was stopped, its time is a lower bound."""

    seconds: float
    finished: bool
    modules: int = 0
    check_seconds: float = math.nan
    calls: tuple[int, ...] = ()

    def time(self) -> str:
        return ("" if self.finished else "> ") + seconds(self.seconds)

    def ratio(self, base: "Loop") -> str:
        return f"{'' if self.finished else '> '}{self.seconds / base.seconds:.1f}×"


def run(setup: Setup, prover: Path | None, size: int) -> None:
    prover = prover or _build()
    rows, lazy_rows, targets = [], [], []
    asked = listed = 0
    for name, generate in PROGRAMS.items():
        with scratch_directory() as scratch:
            program = Path(scratch) / "program"
            program.write_text(generate(size))
            own, fresh = (_prove(setup, [prover, mode, program]) for mode in ("--listed", "--fresh"))
            lazy = _prove(setup, [prover, program])
            saved = _prove(setup, [prover, "--save", scratch, program])
            if not (own.finished and saved.finished):
                raise SystemExit(f"{name}: the prover did not finish")
            peer = _replay(setup, Path(scratch), saved.modules)
        times = [own.time(), seconds(own.check_seconds), fresh.time(), peer.time()]
        rows.append([name, own.modules, fresh.modules or "", *times, peer.modules])
        shares = [f"{part} of {whole}" for part, whole in zip(lazy.calls or ("?", "?"), own.calls, strict=True)]
        lazy_rows.append([name, lazy.modules, lazy.time(), *shares])
        asked, listed = asked + (lazy.calls or own.calls)[1], listed + own.calls[1]
        targets.append((f"{name}: faster than fresh checks", fresh.ratio(own), fresh.seconds > own.seconds))
        is_met = peer.seconds >= LEAST_GAIN_OVER_AUTFILT * own.seconds
        targets.append((f"{name}: {LEAST_GAIN_OVER_AUTFILT}× faster than autfilt", peer.ratio(own), is_met))
    header = ["modules", "modules if fresh", "incremental, s", "of which checks", "fresh, s", "autfilt, s"]
    print_table("The whole prover, beside autfilt's checks alone", ["program", *header, "rounds it decided"], rows)
    print_table(
        "Modules on demand, beside listing them", ["program", "modules", "s", "calls", "to the solver"], lazy_rows
    )
    targets.append(
        ("on demand: at most a fifth of the calls to the solver", f"{asked / listed:.0%}", 5 * asked <= listed)
    )
    print_targets(targets)


def _build() -> Path:
    subprocess.run(["cargo", "build", "--release", "--quiet", "--example", "termination"], cwd=ROOT, check=True)
    return TARGET / "release" / "examples" / "termination"


def _prove(setup: Setup, command: process.Command) -> Loop:
    ran = setup.fastest(lambda: process.run(command, setup.limits))
    if ran.timed_out or "Unknown(Memory)" in ran.stderr:
        return Loop(ran.seconds, finished=False)
    pattern = r"^calls: (\d+), to the solver: (\d+)\nterminates \(modules: (\d+), checks: (\S+) s\)$"
    summary = re.search(pattern, ran.stdout, re.MULTILINE)
    if summary is None:
        raise SystemExit(f"the prover found no proof; {ran.describe()}")
    return Loop(ran.seconds, True, int(summary[3]), float(summary[4]), (int(summary[1]), int(summary[2])))


def _replay(setup: Setup, folder: Path, modules: int) -> Loop:
    """Asks `autfilt` what the prover asked. Each round counts the better of Spot's two methods, and not the union."""
    (folder / "program.hoa").write_text(_as_buchi(spot.automaton(str(folder / "0.hoa"))).to_str())
    union, total = _empty_union(), 0.0
    for count in range(1, modules + 1):
        _unite(union, spot.automaton(str(folder / f"{count}.hoa")))
        (folder / "union.hoa").write_text(union.to_str())
        command = [str(autfilt()), "-q", f"--included-in={folder / 'union.hoa'}", str(folder / "program.hoa")]
        best, decided = setup.limits.seconds - total, False
        for method in ("forq", "default"):
            limits = process.Limits(max(best, 1e-3), setup.limits.gigabytes)
            ran = process.run(command, limits, {"SPOT_CONTAINMENT_CHECK": method})
            if not ran.timed_out and ran.status in (0, 1):
                if (ran.status == 0) != (count == modules):
                    raise SystemExit(f"autfilt ({method}) disagrees after {count} of {modules} modules")
                best, decided = min(best, ran.seconds), True
            elif not ran.timed_out and "bad_alloc" not in ran.stderr:
                raise SystemExit(f"autfilt ({method}) failed; {ran.describe()}")
        total += best
        if not decided:
            return Loop(total, False, count - 1)
    return Loop(total, True, modules)


def _as_buchi(program: SpotAutomaton) -> SpotAutomaton:
    """Spot uses FORQ only if both sides have the Büchi condition, and the program has `t`."""
    program.set_buchi()
    for edge in program.edges():
        edge.acc = spot.mark_t([0])
    return program


def _empty_union() -> SpotAutomaton:
    union = spot.make_twa_graph()
    union.set_buchi()
    union.set_init_state(union.new_state())
    return union


def _unite(union: SpotAutomaton, module: SpotAutomaton) -> None:
    """Keeps the Büchi condition. `spot.sum` would give each module a colour, which slows Spot down very much."""
    union.copy_ap_of(module)
    first = union.new_states(module.num_states())
    for edge in module.edges():
        union.new_edge(first + edge.src, first + edge.dst, edge.cond, edge.acc)
        if edge.src == module.get_init_state_number():
            union.new_edge(0, first + edge.dst, edge.cond)
