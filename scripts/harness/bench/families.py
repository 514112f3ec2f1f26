"""Inclusion problems of any size, whose verdict is known by construction."""

import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import isqrt
from pathlib import Path

from harness.incl import INCLUDED, NOT_INCLUDED

# Four letters over two propositions.
A, B, C, D = "!0&!1", "0&!1", "!0&1", "0&1"
BUCHI = "1 Inf(0)"
RABIN = "4 (Fin(0) & Inf(1)) | (Fin(2) & Inf(3))"

# A label, a target, and the colours.
Edge = tuple[str, int, str]


@dataclass(frozen=True)
class Problem:
    a: str
    b: str
    verdict: str = INCLUDED

    def write(self, directory: Path) -> list[Path]:
        files = [directory / "A", directory / "B"]
        for file, text in zip(files, (self.a, self.b), strict=True):
            file.write_text(text)
        return files


# From a size to a problem whose product grows in proportion to it.
Family = Callable[[int], Problem]


def hoa(states: Iterable[Sequence[Edge]], acceptance: str = BUCHI, propositions: int = 2) -> str:
    """The automaton in which state i has the edges `states[i]`, and 0 is initial."""
    body = [
        f"State: {state}\n" + "".join(f"[{label}] {to}{marks and f' {{{marks}}}'}\n" for label, to, marks in edges)
        for state, edges in enumerate(states)
    ]
    return framed("".join(body), len(body), acceptance, propositions)


def framed(body: str, states: int, acceptance: str = BUCHI, propositions: int = 2) -> str:
    names = "".join(f' "p{index}"' for index in range(propositions))
    header = f"HOA: v1\nStates: {states}\nStart: 0\nAP: {propositions}{names}\nAcceptance: {acceptance}\n"
    return f"{header}--BODY--\n{body}--END--\n"


def _permutations(states: int, seed: int, marks: dict[str, str], acceptance: str) -> str:
    """Each letter permutes the states, so that a product of two such automata is strongly connected.

    The marks depend on the letter alone. Each state may lack the letter D, which keeps the states apart.
    """
    rng = random.Random(seed)
    targets = {letter: rng.sample(range(states), states) for letter in marks}
    edges = ([(letter, targets[letter][state], marks[letter]) for letter in marks] for state in range(states))
    return hoa(([edge for edge in leaving if edge[0] != D or rng.random() < 0.5] for leaving in edges), acceptance)


def giant_scc(size: int) -> Problem:
    """Infinitely many a, against finitely many d, which A never reads: the search needs no `Fin`."""
    a = _permutations(isqrt(size), 1, {A: "0", B: "", C: ""}, BUCHI)
    return Problem(a, _permutations(isqrt(size), 2, {A: "", B: "", C: "", D: "0"}, "1 Fin(0)"))


def giant_scc_with_fin(size: int) -> Problem:
    """Infinitely many a on both sides: the search has one `Fin`, and the SCC stays whole without its edges."""
    marks = {A: "0", B: "", C: ""}
    return Problem(_permutations(isqrt(size), 1, marks, BUCHI), _permutations(isqrt(size), 2, marks | {D: ""}, BUCHI))


def giant_scc_with_streett(size: int) -> Problem:
    """One Rabin condition on both sides: its negation makes the search split the SCC."""
    marks = {A: "0 3", B: "1 2", C: ""}
    return Problem(_permutations(isqrt(size), 1, marks, RABIN), _permutations(isqrt(size), 2, marks | {D: ""}, RABIN))


def many_macrostates(size: int) -> Problem:
    """B guesses an a and counts the letters after it, so that each choice of recent a's is a macrostate."""
    last = size.bit_length()
    counter = [[("t", state + 1, "")] for state in range(1, last)]
    b = hoa([[("t", 0, ""), (A, 1, "")], *counter, [("t", last, "0")]])
    return Problem(hoa([[(A, 0, "0"), (B, 0, "")]]), b)


def ring_automaton(size: int, accepting: int) -> str:
    """Reads b at state 0 and a elsewhere. A loop on c at state 0 is a cycle that does not accept."""

    def plain(states: range) -> str:
        return "".join([f"State: {state}\n[{A}] {(state + 1) % size}\n" for state in states])

    marked = f"State: {accepting}\n[{A}] {(accepting + 1) % size} {{0}}\n"
    rest = plain(range(1, accepting)) + marked + plain(range(accepting + 1, size))
    return framed(f"State: 0\n[{B}] 1\n[{C}] 0\n{rest}", size)


def ring(size: int) -> Problem:
    return Problem(ring_automaton(size, 1), ring_automaton(size, size // 2))


def ring_with_long_lasso(size: int) -> Problem:
    return Problem(ring_automaton(size, 1), ring_automaton(size + 1, 1), NOT_INCLUDED)


def many_small_sccs(size: int) -> Problem:
    """A chain of loops on both sides. B's loops have one more letter, on which they do not accept."""

    def chain(*extra: str) -> str:
        loops = ([(A, state, "0"), *((letter, state, "") for letter in extra)] for state in range(size))
        return hoa([*loop, (B, min(state + 1, size - 1), "")] for state, loop in enumerate(loops))

    return Problem(chain(), chain(C))


def wide_alphabet(size: int) -> Problem:
    """Each letter leads to a state of its own and back, so that no two letters are alike."""
    width = 24
    cubes = ["&".join(f"{'' if n >> bit & 1 else '!'}{bit}" for bit in range(width)) for n in range(size + 1)]

    def star(first: str, second: str, *idle: Edge) -> str:
        hub = [(cube, number + 1, first) for number, cube in enumerate(cubes[:size])]
        return hoa([[*hub, *idle], *([(cube, 0, second)] for cube in cubes[:size])], propositions=width)

    return Problem(star("0", ""), star("", "0", (cubes[size], 0, "")))


def wide_alphabet_of_symbols(size: int) -> Problem:
    """The same in `.ba`."""
    star = "".join(f"s{n},[hub]->[{n}]\ns{n},[{n}]->[hub]\n" for n in range(size))
    tips = "".join(f"[{n}]\n" for n in range(size))
    return Problem(f"[hub]\n{star}[hub]\n", f"[hub]\n{star}idle,[hub]->[hub]\n{tips}")
