"""Has Spot write automata in each of its formats, and asks about streams of them through `incl --zip`."""

import functools
from collections.abc import Iterator, Sequence
from itertools import permutations
from random import Random

import spot

from harness.fuzz import drivers, generate, inclusion, readings
from harness.fuzz.case import Case, Job, Outcome, Workspace
from harness.incl import ERROR, Answer, json_lines
from harness.model import Automaton

FAMILIES = 20
# Spot's name for the format, its options, and the condition that it takes.
Format = tuple[str, str, tuple[str, ...]]
STATE_BASED = ("Buchi", "SBAcc")
FORMATS: dict[str, Format] = {
    "never claim": ("spin", "", STATE_BASED),
    "never claim, Spin 6": ("spin", "6c", STATE_BASED),
    "LBTT, edges": ("lbtt", "t", ("GeneralizedBuchi",)),
    "LBTT, states": ("lbtt", "", ("GeneralizedBuchi", "SBAcc")),
    "HOA 1.1, one line": ("hoa", "1.1l", ()),
    "HOA, implicit labels": ("hoa", "i", ("Generic", "Deterministic", "Complete")),
    "HOA, state labels": ("hoa", "km", ()),
    "HOA, aliases": ("hoa", "b", ()),
}


def jobs(seed: int) -> Iterator[Job]:
    rng = Random(seed)
    vocabularies = (drawn for drawn in iter(lambda: generate.vocabulary(rng), None) if not drawn.symbolic)
    families = [inclusion.near_misses(rng, generate.automaton(rng, next(vocabularies), 4)) for _ in range(FAMILIES)]
    names, pairs = list(FORMATS), [pair for family in families for pair in permutations(family, 2)]
    # Against a never claim, an automaton whose condition is `t` would be a system.
    flags = (f"--threads={rng.choice(inclusion.THREADS)}", *readings.as_languages(generate.PROPOSITIONS))
    # The group is the format of A, and the seed that of B.
    yield zipped, [Case(pair, flags, rng.randrange(len(names)), rng.choice(names)) for pair in pairs]


@functools.lru_cache(maxsize=2048)
def _written(automaton: Automaton, name: str) -> tuple[str, Automaton]:
    """The text, and the automaton that was printed. Spot 2.16 can change the language when it changes the condition."""
    kind, options, shape = FORMATS[name]
    shaped = automaton.language.automaton
    # Making it deterministic would take most of the time.
    if "Deterministic" in shape and not spot.is_deterministic(shaped):
        shape = ()
    shaped = spot.postprocess(shaped, "low", *shape) if shape else spot.make_twa_graph(shaped, spot.twa_prop_set.all())
    if kind == "hoa":
        shaped.prop_reset()  # Spot refuses to print some of its own results, whose properties are out of date.
    return str(shaped.to_str(kind, options or None)) + "\n", Automaton.from_spot(shaped)


def zipped(workspace: Workspace, cases: Sequence[Case]) -> list[Outcome]:
    """One process for all cases. Each stream mixes the formats, and the left one comes through a pipe."""
    lefts = [_written(case.automata[0], case.group) for case in cases]
    rights = [_written(case.automata[1], list(FORMATS)[case.seed]) for case in cases]
    file = workspace.directory / "right"
    file.write_text("".join(text for text, _ in rights))
    piped = "".join(text for text, _ in lefts)
    run = workspace.run("check", ["--zip", "--json", *cases[0].flags, "-", str(file)], piped)
    replies = json_lines(run)
    if [reply.get("index") for reply in replies] != list(range(1, len(cases) + 1)):
        fault = f"{len(replies)} replies to {len(cases)} questions; {run.describe()}"
        return [Outcome(ERROR, fault=fault)] * len(cases)
    answered = zip(lefts, rights, map(Answer.from_json, replies), strict=True)
    return [drivers.judge([a, b], answer) for (_, a), (_, b), answer in answered]
