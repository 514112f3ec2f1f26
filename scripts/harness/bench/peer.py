"""Runs Spot as the peer that `incl` is timed against."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import spot

from harness import process
from harness.bench.pairs import Pair
from harness.bench.setup import Setup
from harness.incl import INCLUDED, NOT_INCLUDED
from harness.oracle import SpotAutomaton
from harness.paths import autfilt, scratch_directory
from harness.process import Command, Limits

JOINING_LIMITS = Limits(60)


@dataclass(frozen=True)
class PeerRun:
    seconds: float = math.inf
    verdict: str = ""


def included_in(setup: Setup, pair: Pair) -> tuple[PeerRun, PeerRun]:
    """Spot's default check and its FORQ, which gets no more time than the default took. Joining a union is free."""
    a, *union = pair.hoa_files
    with scratch_directory() as scratch:
        b = union[0] if len(union) == 1 else Path(scratch) / "union.hoa"
        if len(union) > 1 and not process.call(lambda: _write_joined(union, b), JOINING_LIMITS):
            return PeerRun(), PeerRun()
        arguments = [f"--included-in={b}", str(a)]
        default = _run(setup, arguments, "default")
        shorter = replace(setup.limits, seconds=min(default.seconds, setup.limits.seconds))
        return default, _run(replace(setup, limits=shorter), arguments, "forq")


def _run(setup: Setup, arguments: Command, method: str) -> PeerRun:
    command = [autfilt(), "-q", *arguments]
    run = setup.fastest(lambda: process.run(command, setup.limits, {"SPOT_CONTAINMENT_CHECK": method}))
    return PeerRun(run.seconds, (INCLUDED, NOT_INCLUDED)[run.status]) if run.status in (0, 1) else PeerRun()


def _write_joined(union: Sequence[Path], file: Path) -> bool:
    try:
        file.write_text(joined([spot.automaton(member.read_text()) for member in union]).to_str("hoa"))
    except (SyntaxError, RuntimeError):  # Too many colours.
        return False
    return True


def joined(members: Sequence[SpotAutomaton]) -> SpotAutomaton:
    """Members with one condition share its colours. Spot's sum would give each its own, and run out of them."""
    if any(member.acc() != members[0].acc() for member in members):
        return functools.reduce(spot.sum, members)
    union = spot.make_twa_graph(members[0].get_dict())
    union.copy_acceptance_of(members[0])
    initial = union.new_state()
    union.set_init_state(initial)
    for member in members:
        union.copy_ap_of(member)
        first, start = union.new_states(member.num_states()), member.get_init_state_number()
        for edge in member.edges():
            union.new_edge(first + edge.src, first + edge.dst, edge.cond, edge.acc)
            if edge.src == start:
                union.new_edge(initial, first + edge.dst, edge.cond)
    return union
