"""Runs `incl` and the live peer on pairs of the corpus, and checks every answer."""

import math
from dataclasses import dataclass, replace

from harness import oracle, process
from harness.bench.pairs import OPEN, Pair
from harness.bench.setup import Setup
from harness.incl import ERROR, INCLUDED, NOT_INCLUDED, VERDICTS, Answer
from harness.oracle import Language
from harness.paths import autfilt

LIVE = "live"
RECORDED = "recorded"
# A second route is slower than the first, which is why it was not taken.
CONFIRMATION_PATIENCE = 6


@dataclass(frozen=True)
class Result:
    """One row of the raw results. A tool that gave no verdict has infinite seconds."""

    suite: str
    pair: str
    expected: str
    timeout: float
    outcome: str
    seconds: float
    peak_bytes: int
    decided_by: str
    fault: str
    confirmation: str
    peers: str
    spot_seconds: float
    forq_seconds: float
    peer_peak_bytes: int
    best_recorded_seconds: float

    @property
    def solved(self) -> bool:
        return self.outcome in VERDICTS and not self.fault

    @property
    def peer_seconds(self) -> float:
        return min(self.spot_seconds, self.forq_seconds)

    @property
    def best_peer_seconds(self) -> float:
        return min(self.peer_seconds, self.best_recorded_seconds)

    def charged(self, seconds: float) -> float:
        """A failure costs the time limit."""
        return min(seconds, self.timeout)


@dataclass(frozen=True)
class PeerRun:
    seconds: float = math.inf
    verdict: str = ""
    peak_bytes: int = 0


def measure(setup: Setup, pair: Pair, live_peer: bool, *flags: str) -> Result:
    for file in (pair.a, pair.b, *pair.hoa_files):
        file.read_bytes()  # No tool should be the one that waits for the disk.
    answer, run = setup.check([pair.a, pair.b], *flags)
    if live_peer:
        spot = _run_peer(setup, pair, "default", setup.limits.seconds)
        forq = _run_peer(setup, pair, "forq", min(spot.seconds, setup.limits.seconds))
    else:
        spot, forq = PeerRun(pair.recorded["spot"]), PeerRun(pair.recorded["forq"])
    fault = _fault(pair, answer, {"pairs.tsv": pair.verdict, "Spot": spot.verdict, "Spot's FORQ": forq.verdict})
    return Result(
        suite=pair.suite,
        pair=pair.name,
        expected=pair.verdict,
        timeout=setup.limits.seconds,
        outcome=answer.outcome,
        seconds=run.seconds if answer.outcome in VERDICTS and not fault else math.inf,
        peak_bytes=run.peak_bytes,
        decided_by=answer.decided_by,
        fault=fault,
        confirmation="",
        peers=LIVE if live_peer else RECORDED,
        spot_seconds=spot.seconds,
        forq_seconds=forq.seconds,
        peer_peak_bytes=min(spot, forq, key=lambda peer: peer.seconds).peak_bytes,
        best_recorded_seconds=min(pair.recorded.values()),
    )


def confirm(setup: Setup, pair: Pair, result: Result) -> Result:
    """Seeks a second route to the answer where the corpus has no verdict to compare with."""
    if pair.verdict != OPEN or not result.solved:
        return result
    if result.outcome == NOT_INCLUDED:
        return replace(result, confirmation="Spot checked the lasso")
    if result.decided_by in setup.incl.shortcuts():
        flags = ["--disable", result.decided_by]
    else:
        flags = ["--no-shortcuts", "--no-simulation", "--nac", "tuple"]
    limits = replace(setup.limits, seconds=CONFIRMATION_PATIENCE * setup.limits.seconds)
    second, _ = replace(setup.incl, flags=tuple(flags)).check([pair.a, pair.b], limits)
    route = " ".join(flags)
    if second.outcome == INCLUDED:
        return replace(result, confirmation=f"by {second.decided_by}, with {route}")
    if second.outcome in (NOT_INCLUDED, ERROR):
        return replace(result, seconds=math.inf, fault=f"with {route}: {second.outcome} {second.error}")
    return replace(result, confirmation=f"unconfirmed: {second.outcome} with {route}")


def _run_peer(setup: Setup, pair: Pair, method: str, seconds: float) -> PeerRun:
    a, b = pair.hoa_files
    command = [str(autfilt()), "-q", f"--included-in={b}", str(a)]
    limits = replace(setup.limits, seconds=seconds)
    run = setup.fastest(lambda: process.run(command, limits, {"SPOT_CONTAINMENT_CHECK": method}))
    if run.status not in (0, 1):
        return PeerRun(peak_bytes=run.peak_bytes)
    return PeerRun(run.seconds, VERDICTS[run.status], run.peak_bytes)


def _fault(pair: Pair, answer: Answer, other_verdicts: dict[str, str]) -> str:
    if answer.outcome not in VERDICTS:
        return answer.error
    if answer.outcome == NOT_INCLUDED and (fault := _lasso_fault(pair, answer.word)):
        return fault
    others = other_verdicts.items()
    return "; ".join(f"{who} says {said}" for who, said in others if said in VERDICTS and said != answer.outcome)


def _lasso_fault(pair: Pair, word: str) -> str:
    if pair.a.suffix == ".ba":
        word = oracle.twin_word(word, oracle.ba_symbols([pair.a, pair.b]))
    a, b = map(Language.read, pair.hoa_files)
    return oracle.lasso_fault(word, a, [b])
