"""Runs `incl` and the peer on pairs, and checks every answer."""

import math
from dataclasses import dataclass, replace

from harness.bench import lassos, peer
from harness.bench.lassos import Judgement
from harness.bench.pairs import OPEN, Pair
from harness.bench.peer import PeerRun
from harness.bench.setup import Setup
from harness.incl import ERROR, INCLUDED, NOT_INCLUDED, VERDICTS, Answer

LIVE = "live"
RECORDED = "recorded"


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
    # `LIVE` or `RECORDED`.
    peers: str
    spot_seconds: float
    forq_seconds: float
    # Of all peers for which the corpus has a time.
    best_recorded_seconds: float
    lasso_judge: str
    # Who says "included" against a lasso that holds.
    overruled: str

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


def measure(setup: Setup, pair: Pair, live_peer: bool) -> Result:
    for file in {*pair.files, *pair.hoa_files}:
        file.read_bytes()  # No tool should be the one that waits for the disk.
    answer, run = setup.check(pair.files)
    if live_peer:
        spot, forq = peer.included_in(setup, pair)
    else:
        spot, forq = (PeerRun(pair.recorded.get(name, math.inf)) for name in ("spot", "forq"))
    dissent = _dissent(answer, {"the list of pairs": pair.verdict, "Spot": spot.verdict, "Spot's FORQ": forq.verdict})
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
        best_recorded_seconds=min(pair.recorded.values(), default=math.inf),
        lasso_judge=lasso.judge,
        overruled=dissent if overrules else "",
    )


def confirm(setup: Setup, pair: Pair, result: Result) -> Result:
    """Has the checker of certificates confirm an inclusion where the corpus has no verdict to compare with.

    To decide it again without the stage that decided it would not do: on most of these pairs, no other stage ends.
    """
    if pair.verdict != OPEN or not result.solved:
        return result
    if result.outcome == NOT_INCLUDED:
        return replace(result, confirmation=f"{result.lasso_judge} checked the lasso")
    certified, _ = setup.incl.check(["--certify", *pair.files], setup.limits)
    if certified.outcome == INCLUDED:
        return replace(result, confirmation="a certificate was verified")
    if certified.outcome in (NOT_INCLUDED, ERROR):
        return replace(result, seconds=math.inf, fault=f"with --certify: {certified.outcome} {certified.error}")
    return replace(result, confirmation=f"unconfirmed: {certified.outcome} with --certify")


def _dissent(answer: Answer, verdicts: dict[str, str]) -> str:
    opposed = (f"{who} says {said}" for who, said in verdicts.items() if {said, answer.outcome} == {*VERDICTS})
    return "; ".join(opposed)


def _overrules(pair: Pair, answer: Answer, lasso: Judgement) -> bool:
    """Only a lasso that Spot and the harness's own test both confirm."""
    if not pair.is_disputable or lasso != Judgement(lassos.SPOT):
        return False
    return lassos.by_harness(pair.files, answer) == Judgement(lassos.HARNESS)
