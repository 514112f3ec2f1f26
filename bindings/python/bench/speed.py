"""Measures small checks through Python beside `spot.contains`, and how soon Ctrl-C ends a call. It needs Spot."""

import os
import signal
import statistics
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

import spot

import incl

PAIRS = 10_000
ROUNDS = 10


def small_pairs() -> None:
    formulas = spot.randltl(3, 2 * PAIRS, seed=1, tree_size=(8, 15))
    theirs = [spot.translate(formula) for formula in formulas]
    ours = [incl.parse(automaton.to_str("hoa")) for automaton in theirs]
    ways: dict[str, tuple[Callable[[Any, Any], bool], Sequence[Any]]] = {
        "incl.check": (lambda a, b: bool(incl.check(a, b)), ours),
        "incl.check on Spot's automata": (lambda a, b: bool(incl.check(a, b)), theirs),
        "spot.contains": (lambda a, b: bool(spot.contains(b, a)), theirs),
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
    if any(own != verdicts["spot.contains"] for own in verdicts.values()):
        raise SystemExit("the verdicts differ")
    states = statistics.mean(automaton.num_states() for automaton in theirs)
    print(f"{PAIRS} pairs, {sum(verdicts['incl.check'])} included, {states:.1f} states on average; CPU time")
    for name, own in times.items():
        print(f"  {name}: {sum(own):.3f} s, median {1e6 * statistics.median(own):.0f} µs")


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
    counter = incl.ltl(" & ".join(f"G(X b{bit} <-> (b{bit} xor ({carry[bit]})))" for bit in range(40)))
    delays = [delay_of_ctrl_c(lambda: incl.empty(counter, memory=4 << 30), after) for after in (0.1, 0.3, 1, 2, 4)]
    print(f"Ctrl-C ends a check after at most {max(delays):.3f} s")


if __name__ == "__main__":
    small_pairs()
    ctrl_c()
