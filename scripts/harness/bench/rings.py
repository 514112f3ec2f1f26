"""A ring of any size, in each format that `families` does not write."""

from collections.abc import Callable, Iterator


def _steps(states: int) -> Iterator[tuple[int, int]]:
    return ((state, (state + 1) % states) for state in range(states))


def never_claim(states: int) -> str:
    body = "".join(f"accept_{state}: if :: (p0) -> goto accept_{to} fi;\n" for state, to in _steps(states))
    return f"never {{\n{body}}}\n"


def lbtt(states: int) -> str:
    return f"{states} 1\n" + "".join(f"{state} {int(state == 0)} 0 -1\n{to} p0\n-1\n" for state, to in _steps(states))


def ltl2dstar(states: int) -> str:
    body = "".join(f"State: {state}\nAcc-Sig: +0\n{to}\n" for state, to in _steps(states))
    return f"DRA v2 explicit\nStates: {states}\nAcceptance-Pairs: 1\nStart: 0\nAP: 0\n---\n{body}"


def goal(states: int) -> str:
    listed = "".join(f'<State sid="{state}"/>\n' for state in range(states))
    edges = "".join(
        f'<Transition tid="{state}"><From>{state}</From><To>{to}</To><Label>a</Label></Transition>\n'
        for state, to in _steps(states)
    )
    return (
        '<Structure label-on="Transition" type="FiniteStateAutomaton">'
        f'<Alphabet type="Classical"><Symbol>a</Symbol></Alphabet><StateSet>{listed}</StateSet>'
        f"<InitialStateSet><StateID>0</StateID></InitialStateSet><TransitionSet>{edges}</TransitionSet>"
        '<Acc type="Buchi"><StateID>0</StateID></Acc></Structure>\n'
    )


def ultimate(states: int) -> str:
    listed = " ".join(f"s{state}" for state in range(states))
    edges = "".join(f"(s{state} a s{to})\n" for state, to in _steps(states))
    parts = f"states = {{{listed}}}, initialStates = {{s0}}, finalStates = {{s0}}, transitions = {{{edges}}}"
    return f"FiniteAutomaton ring = (alphabet = {{a}}, {parts});\n"


def hoa_with_alphabet(states: int) -> str:
    """Each label stands for 49 edges."""
    symbols = " ".join(f'"s{symbol}"' for symbol in range(50))
    body = "".join(f"State: {state} {{0}}\n[!0] {to}\n" for state, to in _steps(states))
    return f"HOA: v1.1\nStart: 0\nAlphabet: 50 {symbols}\nAcceptance: 1 Inf(0)\n--BODY--\n{body}--END--\n"


# Each with a size that takes about a second to read and check.
FORMATS: dict[str, tuple[Callable[[int], str], int]] = {
    "a never claim": (never_claim, 600_000),
    "LBTT": (lbtt, 1_000_000),
    "ltl2dstar": (ltl2dstar, 1_000_000),
    "GOAL": (goal, 400_000),
    "Ultimate": (ultimate, 1_000_000),
    "`Alphabet:`": (hoa_with_alphabet, 100_000),
}
