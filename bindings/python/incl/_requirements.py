"""Many requirements in one call."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from incl import _native
from incl._automaton import Operand, native
from incl._questions import Options
from incl._result import Counterexample
from incl._task import finished, options

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Finding:
    """What is found of one requirement."""

    name: str
    outcome: str
    """`holds`, `vacuous`, `fails`; without a model `conflicts`, `valid`, `follows`, `independent`; or `unknown`."""
    others: tuple[int, ...]
    """The places of the requirements that it conflicts with or follows from."""
    subformula: str | None
    """If it is vacuous, the subformula that could be anything."""
    counterexample: Counterexample | None
    reason: str | None
    """The limit that was reached, if any."""


def requirements(
    members: Iterable[Operand],
    *,
    model: Operand | None = None,
    assume: Iterable[Operand] = (),
    **given: "Unpack[Options]",
) -> list[Finding]:
    """Checks each of `members` against `model`, or without one against each other. `timeout` is for each of them."""
    right, left = [*map(native, members)], [] if model is None else [native(model)]
    each, whole = options(timeout=given.pop("timeout", None)), options(**given)
    findings = []
    answers = finished(_native.requirements(right, left, [*map(native, assume)], each, whole))
    for found, member in zip(answers, right, strict=True):
        lasso, run = found.pop("counterexample"), found.pop("run")
        found["counterexample"] = None if lasso is None else Counterexample(lasso, left[0], [member], run)
        findings.append(Finding(**{**found, "others": tuple(found["others"])}))
    return findings
