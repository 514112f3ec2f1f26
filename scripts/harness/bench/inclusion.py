"""Runs `incl`, its baseline and the live peer on pairs, and checks every answer."""

import math
import zlib
from dataclasses import dataclass, replace

from harness.bench import lassos, peer
from harness.bench.lassos import Judgement
from harness.bench.pairs import OPEN, Pair
from harness.bench.peer import PeerRun
from harness.bench.setup import Setup
from harness.incl import ERROR, INCLUDED, NOT_INCLUDED, VERDICTS, Answer
from harness.process import Run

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
    lasso_judge: str = ""
    # Who says "included" against a lasso that holds.
    overruled: str = ""
    negated_seconds: float = math.inf
    negated_peak_bytes: int = 0
    baseline_outcome: str = ""
    baseline_seconds: float = math.inf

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


def measure(setup: Setup, pair: Pair, live_peer: bool, *flags: str) -> Result:
    for file in {*pair.files, *pair.hoa_files}:
        file.read_bytes()  # No tool should be the one that waits for the disk.
    answer, run, baseline = _take_turns(setup, pair, flags)
    if live_peer:
        spot, forq, negated = *peer.included_in(setup, pair), peer.intersect_negated(setup, pair)
    else:
        spot, forq, negated = (PeerRun(pair.recorded.get(name, math.inf)) for name in ("spot", "forq", "negated"))
    others = {"Spot": spot, "Spot's FORQ": forq, "Spot's --intersect": negated, "the baseline": baseline}
    dissent = _dissent(answer, {"the list of pairs": pair.verdict} | {who: o.verdict for who, o in others.items()})
    lasso = lassos.judge(pair.files, answer) if answer.outcome == NOT_INCLUDED else Judgement("")
    overrules = bool(dissent) and _overrules(pair, answer, lasso)
    fault = answer.error or lasso.fault or ("" if overrules else dissent)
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
        peer_peak_bytes=min(spot, forq, key=lambda other: other.seconds).peak_bytes,
        best_recorded_seconds=min(
            (time for name, time in pair.recorded.items() if name != "negated"), default=math.inf
        ),
        lasso_judge=lasso.judge,
        overruled=dissent if overrules else "",
        negated_seconds=negated.seconds,
        negated_peak_bytes=negated.peak_bytes,
        baseline_outcome=baseline.verdict,
        baseline_seconds=baseline.seconds,
    )


def confirm(setup: Setup, pair: Pair, result: Result) -> Result:
    """Seeks a second route to the answer where the corpus has no verdict to compare with."""
    if pair.verdict != OPEN or not result.solved:
        return result
    if result.outcome == NOT_INCLUDED:
        return replace(result, confirmation=f"{result.lasso_judge} checked the lasso")
    if result.decided_by in setup.incl.shortcuts():
        flags = ["--disable", result.decided_by]
    else:
        flags = ["--no-shortcuts", "--no-simulation", "--nac", "tuple"]
    limits = replace(setup.limits, seconds=CONFIRMATION_PATIENCE * setup.limits.seconds)
    second, _ = replace(setup.incl, flags=tuple(flags)).check(pair.files, limits)
    route = " ".join(flags)
    if second.outcome == INCLUDED:
        return replace(result, confirmation=f"by {second.decided_by}, with {route}")
    if second.outcome in (NOT_INCLUDED, ERROR):
        return replace(result, seconds=math.inf, fault=f"with {route}: {second.outcome} {second.error}")
    return replace(result, confirmation=f"unconfirmed: {second.outcome} with {route}")


def _take_turns(setup: Setup, pair: Pair, flags: tuple[str, ...]) -> tuple[Answer, Run, PeerRun]:
    """The second of two runs finds the machine warmer, so each binary goes first on half of the pairs."""

    def baseline() -> PeerRun:
        if setup.baseline is None:
            return PeerRun()
        answer, run = replace(setup, incl=setup.baseline).check(pair.files)
        return PeerRun(run.seconds if answer.outcome in VERDICTS else math.inf, answer.outcome, run.peak_bytes)

    early = baseline() if zlib.crc32(pair.name.encode()) % 2 else None
    return *setup.check(pair.files, *flags), early or baseline()


def _dissent(answer: Answer, verdicts: dict[str, str]) -> str:
    opposed = (f"{who} says {said}" for who, said in verdicts.items() if {said, answer.outcome} == {*VERDICTS})
    return "; ".join(opposed)


def _overrules(pair: Pair, answer: Answer, lasso: Judgement) -> bool:
    """Only a lasso that Spot and the harness's own test both confirm."""
    if not pair.is_disputable or lasso != Judgement(lassos.SPOT):
        return False
    return lassos.by_own_test(pair.files, answer) == Judgement(lassos.OWN_TEST)
