"""Measures `incl requirements`: large sets against each other, and thirty against a system beside thirty calls."""

import itertools
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from harness import paths
from harness.bench import pairs
from harness.bench.setup import Setup
from harness.incl import json_lines
from harness.process import Run
from harness.table import print_table, seconds

# Common patterns of specifications, each with a trigger `a`, a reaction `b` and a condition `c`.
PATTERNS = (
    "G({a} -> F {b})",
    "G({a} -> X {b})",
    "G({a} -> F[1:3] {b})",
    "G({a} & {c} -> {b})",
    "G({a} -> ({c} U {b}))",
    "G({a} -> X(!{a} W {b}))",
    "!{b} W {a}",
    "G({b} -> O {a})",
    "G !({a} & {b} & {c})",
    "GF {a} -> GF {b}",
)


def _sets(count: int, seed: int) -> Iterator[tuple[str, list[str]]]:
    draw = random.Random(seed)

    def drawn(names: Sequence[str]) -> str:
        return draw.choice(PATTERNS).format(**dict(zip("abc", draw.sample(names, 3), strict=True)))

    def near(place: int) -> list[str]:
        return [f"s{place // 2 + offset}" for offset in range(6)]

    yield "Components of ten", [drawn([f"c{place // 10}_{n}" for n in range(8)]) for place in range(count)]
    yield "One chain of signals", [drawn(near(place)) for place in range(count)]
    signals = [f"s{n}" for n in range(count)]
    tangle = [drawn(signals) for _ in range(count - 3)]
    yield "Signals drawn at random, one conflict", [*tangle, "F s0", "G(s0 -> X s1)", "G(s1 -> Y !s0)"]


def _of_processes() -> list[str]:
    """Thirty requirements of three processes that share something."""
    each = ["G({h} -> F {e})", "G({e} -> F !{e})", "G !({h} & {e})", "!{e} W {h}", "G({h} -> ({h} W {e}))", "GF {e}"]
    both = ["G !({e} & {f})", "G({h} & {f} -> F !{f})"]
    alone = [pattern.format(h=f"hungry{i}", e=f"eat{i}") for i in range(3) for pattern in each]
    others = itertools.permutations(range(3), 2)
    return alone + [pattern.format(h=f"hungry{i}", e=f"eat{i}", f=f"eat{j}") for i, j in others for pattern in both]


def _outcomes(run: Run) -> str:
    if run.timed_out:
        return "out of time"
    if run.status not in (0, 1, 3):
        raise SystemExit(f"incl requirements: {run.describe()}")
    counts = Counter(line["outcome"] for line in json_lines(run))
    return ", ".join(f"{count} {outcome}" for outcome, count in counts.most_common())


def run(setup: Setup, count: int, seed: int, systems: Sequence[str]) -> None:
    with paths.scratch_directory() as scratch:
        file, rows = Path(scratch) / "requirements.ltl", []
        for name, formulas in _sets(count, seed):
            file.write_text("".join(f"{formula}\n" for formula in formulas))
            ran = setup.incl.run("requirements", ["--json", file], setup.limits)
            rows.append([name, _outcomes(ran), seconds(ran.processor_seconds)])
        print_table(f"{count} requirements without a model", ["Set", "Findings", "Processor seconds"], rows)

        file.write_text("".join(f"{formula}\n" for formula in _of_processes()))
        models = {pair.a.stem: pair.a for pair in pairs.select(setup.corpus, [pairs.SYSTEMS])}
        rows = [_against(setup, models[name], file) for name in systems]
        header = ["System", "Findings", "One call", "Thirty calls", "Ratio"]
        print_table("Thirty requirements against a system, without vacuity, in processor seconds", header, rows)


def _against(setup: Setup, model: Path, file: Path) -> list[str]:
    together = setup.incl.run("requirements", ["--json", "--no-vacuity", "--model", model, file], setup.limits)
    apart = [setup.incl.run("check", [model, f"{file}#{place + 1}"], setup.limits) for place in range(30)]
    if [line["outcome"] for line in json_lines(together)] != [{0: "holds", 1: "fails"}.get(it.status) for it in apart]:
        raise SystemExit(f"{model.name}: one call and thirty disagree: {together.describe()}")
    one, thirty = together.processor_seconds, sum(it.processor_seconds for it in apart)
    return [model.stem, _outcomes(together), seconds(one), seconds(thirty), f"{one / thirty:.2f}"]
