"""The loop of the example termination prover, against a fresh check and an `autfilt` process in each round."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import spot

from harness import process
from harness.bench.setup import Setup
from harness.oracle import SpotAutomaton
from harness.paths import autfilt, release_build, scratch_directory
from harness.table import print_table, seconds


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


PROGRAMS: dict[str, Callable[[int], str]] = {
    "Nests of three loops": _sequence,
    "The same inside one loop": _phases,
    "One loop with a lexicographic ranking": _lexicographic,
}


@dataclass(frozen=True)
class Loop:
    """One way through all rounds. If it was stopped, its time is a lower bound."""

    seconds: float
    finished: bool
    modules: int = 0
    calls: tuple[int, ...] = ()

    def time(self) -> str:
        return ("" if self.finished else "> ") + seconds(self.seconds)


def run(setup: Setup, prover: Path | None, size: int) -> None:
    prover = prover or release_build() / "examples" / "termination"
    rows, lazy_rows = [], []
    for name, generate in PROGRAMS.items():
        with scratch_directory() as scratch:
            program = Path(scratch) / "program"
            program.write_text(generate(size))
            listed, fresh = (_prove(setup, [prover, mode, program]) for mode in ("--listed", "--fresh"))
            lazy = _prove(setup, [prover, program])
            saved = _prove(setup, [prover, "--save", scratch, program])
            if not (listed.finished and saved.finished):
                raise SystemExit(f"{name}: the prover did not finish")
            peer = _replay(setup, Path(scratch), saved.modules)
        rows.append([name, listed.modules, listed.time(), fresh.time(), peer.time(), peer.modules])
        shares = [f"{part} of {whole}" for part, whole in zip(lazy.calls or ("?", "?"), listed.calls, strict=True)]
        lazy_rows.append([name, lazy.time(), *shares])
    header = ["Program", "Modules", "Incremental", "Fresh checks", "`autfilt`", "Rounds that `autfilt` finished"]
    print_table("Seconds with listed modules. A time after `>` is when the run was stopped", header, rows)
    print_table(
        "With modules on demand, and their calls among those that listing them takes",
        ["Program", "Seconds", "Calls", "Calls to the solver"],
        lazy_rows,
    )


def _prove(setup: Setup, command: process.Command) -> Loop:
    ran = setup.fastest(lambda: process.run(command, setup.limits))
    if ran.timed_out or "Unknown(Memory)" in ran.stderr:
        return Loop(ran.seconds, finished=False)
    pattern = r"^calls: (\d+), to the solver: (\d+)\nterminates \(modules: (\d+), checks: \S+ s\)$"
    summary = re.search(pattern, ran.stdout, re.MULTILINE)
    if summary is None:
        raise SystemExit(f"the prover found no proof; {ran.describe()}")
    return Loop(ran.seconds, True, int(summary[3]), (int(summary[1]), int(summary[2])))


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
