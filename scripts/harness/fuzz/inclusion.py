"""Draws the checks of one round."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from random import Random

from harness.fuzz import drivers, generate, plant, rewrite
from harness.fuzz.case import RANKS, Case, Job
from harness.fuzz.wide import Sizes
from harness.model import Automaton
from harness.oracle import Language

FAMILIES = 30
MOST_STATES_FOR_RANKS = 6
THREADS = (1, 2, 2, 3, 4, 8, 16)
WIDE_FAMILIES, WIDE_UNIONS = 6, 3


def jobs(seed: int, shortcuts: Sequence[str], corpus: Sequence[Path], wide: bool = False) -> Iterator[Job]:
    rng = Random(seed)
    families = [near_misses(rng, generate.automaton(rng, generate.vocabulary(rng), 6)) for _ in range(FAMILIES)]
    # All ordered pairs of a family share the work of writing, reading and complementing its members.
    pairs = [pair for family in families for pair in permutations(family, 2)]
    if corpus:
        pairs += permutations(_variants(rng, Automaton.from_spot(Language.read(rng.choice(corpus)).automaton)), 2)
    shared_flags = (*random_flags(rng, shortcuts), "--threads=1")
    yield drivers.batch, [Case(pair, shared_flags) for pair in pairs if RANKS not in shared_flags or _suits_ranks(pair)]

    def case(automata: Sequence[Automaton], least_off: float = 0) -> Case:
        flags = [flag for flag in random_flags(rng, shortcuts, least_off) if flag != RANKS or _suits_ranks(automata)]
        return Case(tuple(automata), (*flags, f"--threads={rng.choice(THREADS)}"), rng.getrandbits(32))

    unions = [rng.sample(family, rng.randint(3, 6)) for family in families[:6]]
    large = [_large(rng, rng.randint(1, 2)) for _ in range(2)]
    yield drivers.single, [*map(case, unions[:3]), case(large[0], least_off=0.9), case(large[1], least_off=0.5)]
    yield drivers.serve, [*map(case, unions[3:]), case(_large(rng, 3))]
    if wide:
        yield from _wide_jobs(rng, shortcuts)


def _wide_jobs(rng: Random, shortcuts: Sequence[str]) -> Iterator[Job]:
    def flags() -> tuple[str, ...]:
        # Few of these are in reach without the shortcuts, so most draws keep them all.
        drawn = random_flags(rng, shortcuts, shares_off=[0, 0.1, 0.2]) if rng.random() < 0.4 else []
        return tuple(flag for flag in drawn if flag != RANKS)

    def alone(case: Case) -> Case:
        return replace(case, flags=(*flags(), f"--threads={rng.choice(THREADS)}"), seed=rng.getrandbits(32))

    cases = list(plant.cases(rng, Sizes(), WIDE_FAMILIES, WIDE_UNIONS))
    rng.shuffle(cases)
    pairs, unions = ([case for case in cases if (len(case.automata) == 2) == is_pair] for is_pair in (True, False))
    shared_flags, batched = (*flags(), "--threads=1"), len(pairs) // 4
    yield drivers.batch, [replace(case, flags=shared_flags) for case in pairs[:batched]]
    yield drivers.single, [*map(alone, pairs[batched:] + unions[2:])]
    yield drivers.serve, [*map(alone, unions[:2])]


def _suits_ranks(automata: Sequence[Automaton]) -> bool:
    return all(b.states * (2 if b.symbolic else max(1, b.colours)) <= MOST_STATES_FOR_RANKS for b in automata[1:])


def _variants(rng: Random, original: Automaton) -> list[Automaton]:
    """Uniform random pairs are nearly all decided by a short word. Near misses are not."""
    rewritten = rewrite.equivalent(rng, original)
    return [original, rewritten, rewrite.mutate(rng, rewritten), rewrite.mutate(rng, rewrite.equivalent(rng, original))]


def near_misses(rng: Random, original: Automaton) -> list[Automaton]:
    far_miss = rewrite.mutate(rng, rewrite.mutate(rng, original))
    return [*_variants(rng, original), far_miss, generate.automaton(rng, original, 5)]


def _large(rng: Random, parts: int) -> list[Automaton]:
    """A search that outlives the moment when other threads join it. A is large, which costs Spot little."""
    original = generate.automaton(rng, generate.vocabulary(rng), 6)
    a = rewrite.inflate(rng, original, max(2, rng.choice([600, 2000]) // (1 + len(original.edges))))
    union = [rewrite.mutate(rng, rewrite.equivalent(rng, original)) for _ in range(parts)]
    # One changed edge of so many gives a counterexample, if any, that lies deep in the search.
    return [rewrite.mutate(rng, a), *union]


def random_flags(
    rng: Random, shortcuts: Sequence[str], least_off: float = 0, shares_off: Sequence[float] = (0.2, 0.5, 0.8, 1)
) -> list[str]:
    if rng.random() < 0.1 and not least_off:
        return []
    # An early shortcut hides the later ones, so most draws leave few.
    off = max(least_off, rng.choice(shares_off))
    disabled = [name for name in shortcuts if rng.random() < off]
    choices = [
        rng.choice(["", "", "--nac=det", "--nac=tuple", RANKS]),
        rng.choice(["", "--strategy=synchronous", "--strategy=round-robin"]),
        *(rng.choice(["", "", flag]) for flag in ("--shared-breakpoint", "--no-merge", "--no-simulation")),
        rng.choice(["", "", "", "--local-letters"]),
        # Small pairs are decided before the later shortcuts get a turn, unless one has a head start.
        f"--prefer={rng.choice(shortcuts)}" if rng.random() < 0.7 else "",
        *(["--no-shortcuts"] if len(disabled) == len(shortcuts) else (f"--disable={name}" for name in disabled)),
    ]
    return [flag for flag in choices if flag]
