"""Inputs that each strain one reader or stage, and the ways in which the benchmark of budgets asks about them."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from harness.bench import families, large_families, rings
from harness.bench.families import A, B, C, Problem, hoa
from harness.incl import NOT_INCLUDED
from harness.shapes import STREETT, Pairs

FORMULA = "ltl:"
# Three edges for each letter.
CHOICES = ("0", "!0") * 3


@dataclass(frozen=True)
class Case:
    name: str
    # A side that starts with `ltl:` is no file. The verdict is not looked at.
    problem: Callable[[], Problem]
    # With spaces between them.
    ways: str = "check"
    flags: Sequence[str] = ()
    is_gzipped: bool = False


def _random(states: int, seed: int) -> str:
    rng = random.Random(seed)
    targets = ([(letter, rng.randrange(states)) for letter in CHOICES] for _ in range(states))
    return hoa([(letter, to, "0" * (state % 8 == 0)) for letter, to in moves] for state, moves in enumerate(targets))


def _against_itself(text: str) -> Problem:
    return Problem(text, text)


def _tangled_labels() -> Problem:
    """A random formula in conjunctive form, whose decision diagram is huge in any order."""
    rng = random.Random(1)
    clauses = ("|".join(rng.choice(["", "!"]) + str(p) for p in rng.sample(range(150), 3)) for _ in range(600))
    return _against_itself(hoa([[("&".join(f"({clause})" for clause in clauses), 0, "0")]], propositions=150))


def _streett(pairs: int) -> Problem:
    """Nondeterministic, so that it is brought to Büchi form, which is exponential in the pairs."""
    rng = random.Random(1)
    condition = f"{2 * pairs} " + " & ".join(f"(Fin({2 * n}) | Inf({2 * n + 1}))" for n in range(pairs))
    edges = ([(rng.choice([A, B]), rng.randrange(9), str(colour)) for colour in range(2 * pairs)] for _ in range(9))
    return _against_itself(hoa(edges, condition))


def _many_atoms(count: int, states: int) -> Problem:
    """Rabin pairs on a chain of loops, whose first sees all colours, against infinitely many a."""
    condition = f"{count} " + " | ".join(f"(Fin({n}) & Inf({n + 1}))" for n in range(0, count, 2))
    loops = [[(B, state, str(count - 1 - state)), (C, min(state + 1, states - 1), "")] for state in range(states)]
    loops[0].append((A, 0, " ".join(map(str, range(count)))))
    return Problem(hoa(loops, condition), hoa([[(A, 0, "0"), (B, 0, "")]]), NOT_INCLUDED)


def _many_propositions(count: int) -> Problem:
    """Each letter of the lasso names them all."""
    ring = [[(str(state), (state + 1) % 20, "0")] for state in range(20)]
    return Problem(hoa(ring, propositions=count), hoa([[("0", 0, "0")]], propositions=count), NOT_INCLUDED)


def _tangle(states: int = 3000) -> Problem:
    """Both sides are likely to accept all words over their letters, for reasons that no shortcut sees."""
    return Problem(_random(states, 1), _random(states, 2))


def _coloured(kind: Pairs, pairs: int, states: int, letters: Sequence[str], seed: int) -> str:
    """A random graph with an edge for each of the letters, and one of the colours on each edge."""
    rng, colours = random.Random(seed), kind.width * pairs
    edges = ([(x, rng.randrange(states), str(rng.randrange(colours))) for x in letters] for _ in range(states))
    return hoa(edges, f"{colours} {kind.condition(pairs)}")


def _coloured_tangle() -> Problem:
    a, b = (_coloured(STREETT, 3, 1000, CHOICES, seed) for seed in (1, 2))
    return Problem(a, b)


def _overlapping_labels() -> Problem:
    """Each state of B chooses its edges by three of 40 propositions."""
    rng, states = random.Random(1), 3000
    labels = ([sign + str(p) for p in rng.sample(range(40), 3) for sign in ("", "!")] for _ in range(states))
    edges = ([(label, rng.randrange(states), "0" * (rng.random() < 0.3)) for label in choices] for choices in labels)
    return Problem(hoa([[("t", 0, "0")]]), hoa(edges, propositions=40))


def _disjoint(size: int) -> Problem:
    """B wants infinitely many d, which A never reads."""
    problem = families.giant_scc(size)
    return Problem(problem.a, problem.b.replace("Fin(0)", "Inf(0)"))


def _copies(count: int) -> Problem:
    one = hoa([[(A, 0, "0"), (B, 0, "")]])
    return Problem(one, one * count)


def _alternating(acceptance: str, marked: int) -> Problem:
    """Each letter leads to a choice of two pairs of states. One state in `marked` has the colour."""

    def side(seed: int) -> str:
        rng, states = random.Random(seed), 60

        def edges(state: int) -> str:
            mark = " {0}" * (state % marked == 0)
            return "".join(f"[{x}] {rng.randrange(states)}&{rng.randrange(states)}{mark}\n" for x in (A, A, B, B))

        return families.framed(
            "".join(f"State: {state}\n{edges(state)}" for state in range(states)), states, acceptance
        )

    return Problem(side(1), side(2))


def _register(width: int) -> Problem:
    """Each proposition hands its value on to the next."""
    shifts = " & ".join(f"G(p{n} <-> X p{n + 1})" for n in range(width))
    return Problem(FORMULA + shifts, f"{FORMULA}G(p0 <-> X[{width}] p{width})")


def _delays(steps: int) -> Problem:
    return Problem(f"{FORMULA}G(p0 -> X[{steps}] p1)", f"{FORMULA}G(p0 -> F[1:{steps}] p1)")


def _ring_in(writer: Callable[[int], str], states: int) -> Problem:
    return Problem(writer(states), writer(1))


def cases(shortcuts: Sequence[str]) -> list[Case]:
    def alone(name: str, problem: Callable[[], Problem], *helpers: str, flags: Sequence[str] = ()) -> Case:
        others = ",".join(other for other in shortcuts if other not in (name, *helpers))
        return Case(name, problem, flags=[*flags, "--prefer", name, "--disable", others])

    bare = ["--no-shortcuts", "--no-simulation"]
    plain = ("probe", "subsets", "simulation", "universality", "quotient")
    symbols = partial(families.wide_alphabet_of_symbols, 300_000)
    return [
        Case("ring of 150,000 states", partial(families.ring_with_long_lasso, 150_000), "explain batch certify"),
        Case("ring of 1,000,000 states", partial(families.ring, 1_000_000), "convert reduce"),
        Case("300,000 SCCs", partial(families.many_small_sccs, 300_000), "check certificate", is_gzipped=True),
        Case("300,000 symbols", symbols, "serve zip complement convert certify"),
        Case("300,000 members", partial(_copies, 300_000), flags=["--union"]),
        Case("2,000,000 edges", partial(large_families.deterministic, 2_000_000), "empty assume"),
        Case("1,000,000 propositions", partial(_many_propositions, 1_000_000), "check explain"),
        Case("100,000 atoms in A", partial(_many_atoms, 100_000, 2000)),
        Case("100,000 atoms in B", lambda: _against_itself(_many_atoms(100_000, 2).a), "check complement"),
        Case("tangled labels", _tangled_labels, "check hide Python"),
        Case("24 Streett pairs", partial(_streett, 24), "complement"),
        Case("giant SCC with `Fin`", partial(families.giant_scc_with_streett, 20_000_000), "check serve", bare),
        Case("giant intersection", partial(_disjoint, 20_000_000), "disjoint"),
        Case("a long proof", partial(families.giant_scc_with_fin, 250_000), "certificate certify", bare),
        *(Case(f"ring in {name}", partial(_ring_in, write, size)) for name, (write, size) in rings.FORMATS.items()),
        Case("long formulas", partial(_delays, 100_000), "check reduce"),
        Case("formulas with many states", partial(_register, 30), "equiv assume reduce C"),
        Case("alternating Büchi", partial(_alternating, "1 Inf(0)", 2), "check empty reduce"),
        Case("alternating co-Büchi", partial(_alternating, "1 Fin(0)", 8)),
        Case("all shortcuts", _tangle, "check batch serve zip complement certificate Python C"),
        *(alone(name, _tangle) for name in (*plain, "mirror")),
        alone("breakpoint", _tangle, "subsets"),
        alone("skeleton", _coloured_tangle, "conditions"),
        Case("overlapping labels", _overlapping_labels, "check universal"),
        Case("local letters", _overlapping_labels, flags=["--local-letters"]),
        *(Case(nac, _tangle, flags=[*bare, "--nac", nac]) for nac in ("det", "rank", "tuple")),
    ]
