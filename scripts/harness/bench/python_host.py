"""Times the Python package beside `spot.contains`. It runs as a program of its own, with the package on its path."""

import os
import signal
import statistics
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

import spot

import incl
from harness.table import print_table, seconds

PAIRS = 10_000
ROUNDS = 10
STATES_ON_DEMAND = 50_000


def small_pairs() -> None:
    formulas = spot.randltl(3, 2 * PAIRS, seed=1, tree_size=(8, 15))
    theirs = [spot.translate(formula) for formula in formulas]
    ours = [incl.parse(automaton.to_str("hoa")) for automaton in theirs]
    ways: dict[str, tuple[Callable[[Any, Any], bool], Sequence[Any]]] = {
        "`incl.check`": (lambda a, b: bool(incl.check(a, b)), ours),
        "`incl.check` on Spot's automata, with their conversion": (lambda a, b: bool(incl.check(a, b)), theirs),
        "`spot.contains`": (lambda a, b: bool(spot.contains(b, a)), theirs),
    }
    times: dict[str, list[float]] = {name: [] for name in ways}
    verdicts: dict[str, list[bool]] = {name: [] for name in ways}
    # In turns, so that a change in the load of the machine meets all alike.
    for turn in range(ROUNDS):
        for name, (check, automata) in ways.items():
            for pair in range(turn, PAIRS, ROUNDS):
                start = time.process_time()
                verdicts[name].append(check(automata[2 * pair], automata[2 * pair + 1]))
                times[name].append(time.process_time() - start)
    expected = verdicts["`spot.contains`"]
    if any(found != expected for found in verdicts.values()):
        raise SystemExit("the verdicts differ")
    states = statistics.mean(automaton.num_states() for automaton in theirs)
    print_table(
        f"Processor time for {PAIRS:,} pairs with {states:.1f} states on average; {sum(expected):,} are included",
        ["Call", "All pairs, s", "Median, µs"],
        [[name, seconds(sum(each)), f"{1e6 * statistics.median(each):.0f}"] for name, each in times.items()],
    )


class Ring(incl.LazyAutomaton[int]):
    def initial(self) -> list[int]:
        return [0]

    def successors(self, state: int, /) -> list[tuple[str, int]]:
        return [("tick", (state + 1) % STATES_ON_DEMAND)]


def on_demand() -> None:
    start = time.perf_counter()
    if not incl.check(Ring(), incl.ltl("GF tick")):
        raise SystemExit("the ring always ticks")
    each = (time.perf_counter() - start) / STATES_ON_DEMAND
    print(f"\nA ring of {STATES_ON_DEMAND:,} states on demand takes {1e6 * each:.0f} µs a state.")


def delay_of_ctrl_c(call: Callable[[], object], after: float) -> float:
    sent = []

    def send() -> None:
        sent.append(time.perf_counter())
        os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    sender = threading.Timer(after, send)
    try:
        sender.start()
        call()
    except KeyboardInterrupt:
        return time.perf_counter() - sent[0]
    sender.cancel()
    raise SystemExit("the call ended by itself")


def ctrl_c() -> None:
    # A counter of 40 bits, whose one word has a period of 2^40 letters.
    carry = ["1", *(" & ".join(f"b{low}" for low in range(bit)) for bit in range(1, 40))]
    counter = incl.ltl(" & ".join(f"G((X b{bit}) <-> (b{bit} xor ({carry[bit]})))" for bit in range(40)))
    delays = [delay_of_ctrl_c(lambda: incl.empty(counter, memory=4 << 30), after) for after in (0.1, 0.3, 1, 2)]
    print(f"Ctrl-C ends a long check after at most {max(delays):.3f} s.")


if __name__ == "__main__":
    small_pairs()
    on_demand()
    ctrl_c()
