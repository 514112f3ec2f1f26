"""Draws new pairs of the kinds of `translators` and `tela`: two of Spot's automata for one language."""

from collections.abc import Callable, Iterator, Sequence
from itertools import permutations
from pathlib import Path
from random import Random

from harness import process
from harness.bench.pairs import Pair
from harness.incl import INCLUDED
from harness.paths import spot_tool
from harness.process import Limits

# A form that takes Spot longer, or is larger, is left out.
LIMITS = Limits(5)
MOST_BYTES = 3_000_000
# Most formulas have automata of a few states. One is taken only if some translation is this large.
LEAST_BYTES = 5_000
MOST_DRAWS = 200

TRANSLATIONS = {"low": ["--low"], "tgba": ["--tgba"], "DG": ["-D", "-G"]}
REWRITES = {"nofin": ["--remove-fin"], "gba": ["--gba"], "det": ["-D", "-G"]}
# Families of `genltl`, each with parameters at which its automata are neither trivial nor out of reach.
PATTERNS = {
    "and-f": (5, 9),
    "and-fg": (3, 8),
    "ccj-alpha": (3, 7),
    "ccj-beta": (4, 12),
    "dac-patterns": (1, 55),
    "fxg-or": (3, 7),
    "gf-equiv": (2, 5),
    "gf-equiv-xn": (2, 6),
    "gf-implies": (2, 6),
    "gh-q": (3, 6),
    "gh-r": (2, 4),
    "go-theta": (3, 8),
    "gxf-and": (3, 7),
    "hkrss-patterns": (1, 55),
    "ms-phi-h": (2, 4),
    "ms-phi-r": (1, 2),
    "ms-phi-s": (1, 2),
    "or-fg": (3, 7),
    "sb-patterns": (1, 27),
    "sejk-f": (1, 3),
    "sejk-j": (2, 5),
    "sejk-k": (2, 4),
    "tv-uu": (3, 6),
    "u-left": (4, 7),
}


def _output(tool: str, *arguments: str | Path) -> str:
    run = process.run([spot_tool(tool), *arguments], LIMITS)
    if run.status != 0:
        raise SystemExit(f"{tool} {' '.join(map(str, arguments))}: {run.describe()}")
    return run.stdout


def _forms(tool: str, flags: dict[str, list[str]], *arguments: str | Path) -> dict[str, str]:
    runs = {name: process.run([spot_tool(tool), *options, *arguments], LIMITS) for name, options in flags.items()}
    return {name: run.stdout for name, run in runs.items() if run.status == 0 and len(run.stdout) <= MOST_BYTES}


def _written(stem: Path, forms: dict[str, str]) -> Iterator[Path]:
    for name, text in forms.items():
        file = stem.with_name(f"{stem.name}-{name}.hoa")
        file.write_text(text)
        yield file


def _formula(rng: Random) -> tuple[str, str]:
    """A name for it, and its text."""
    if rng.random() < 0.3:
        pattern = rng.choice(list(PATTERNS))
        parameter, negated = rng.randint(*PATTERNS[pattern]), rng.random() < 0.3
        text = _output("genltl", f"--{pattern}={parameter}").strip()
        return (f"not-{pattern}-{parameter}", f"!({text})") if negated else (f"{pattern}-{parameter}", text)
    seed, size = f"--seed={rng.getrandbits(30)}", f"--tree-size={rng.randint(20, 45)}"
    return "random", _output("randltl", seed, size, "--ltl-priorities=false=0,true=0", str(rng.randint(4, 6))).strip()


def _translations(rng: Random, stem: Path) -> Iterator[tuple[Path, Path]]:
    for _ in range(MOST_DRAWS):
        name, formula = _formula(rng)
        forms = _forms("ltl2tgba", TRANSLATIONS, "-f", formula)
        if any(len(text) >= LEAST_BYTES for text in forms.values()):
            return permutations(_written(stem.with_name(f"{stem.name}-{name}"), forms), 2)
    raise SystemExit(f"none of {MOST_DRAWS} formulas has a translation of {LEAST_BYTES} bytes")


def _rewrites(rng: Random, stem: Path) -> Iterator[tuple[Path, Path]]:
    states, original = rng.randint(15, 50), stem.with_suffix(".hoa")
    # About three edges a state.
    shape = [f"--states={states}", f"--density={2 / (states - 1):.3f}", "--acceptance=random 8 0.5"]
    original.write_text(_output("randaut", f"--seed={rng.getrandbits(30)}", *shape, str(rng.randint(1, 3))))
    for form in _written(stem, _forms("autfilt", REWRITES, original)):
        yield from permutations([original, form])


SUITES: dict[str, Callable[[Random, Path], Iterator[tuple[Path, Path]]]] = {
    "translators": _translations,
    "tela": _rewrites,
}


def write(directory: Path, suites: Sequence[str], seed: int, count: int) -> Iterator[Pair]:
    """Up to six pairs for each of `count` formulas or automata of each suite. The files stay."""
    for suite in suites:
        (directory / suite).mkdir(parents=True, exist_ok=True)
        for number in range(count):
            for a, b in SUITES[suite](Random(f"{seed} {suite} {number}"), directory / suite / str(number)):
                yield Pair(suite, a, (b,), INCLUDED, is_disputable=True)
