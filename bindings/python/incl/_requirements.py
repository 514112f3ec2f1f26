"""Many requirements in one call."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from incl import _native, _picture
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
    too_late: int | None
    """If that violates a safety property, the step after which no continuation meets it."""
    reason: str | None
    """The limit that was reached, if any."""


class Findings(list[Finding]):
    """The findings of one call, in the order of its requirements."""

    _found: _native.Findings

    def to_html(self, *, timeout: float | None = None) -> str:
        """A page with all of them and their counterexamples, as a notebook shows it."""
        return finished(self._found.page(options(timeout=timeout)))

    def _repr_html_(self) -> str | None:
        return _picture.framed(lambda: self.to_html(timeout=_picture.SECONDS))

    def __reduce__(self) -> tuple[type[list[Finding]], tuple[list[Finding]]]:
        """It is pickled as a plain list."""
        return list, ([*self],)


def requirements(
    members: Iterable[Operand],
    *,
    model: Operand | None = None,
    assume: Iterable[Operand] = (),
    vacuity: bool = True,
    **given: "Unpack[Options]",
) -> Findings:
    """Checks each of `members` against `model`, or without one against each other. `timeout` is for each of them."""
    right, left = [*map(native, members)], [] if model is None else [native(model)]
    each, whole = options(timeout=given.pop("timeout", None)), options(**given)
    findings = Findings()
    findings._found = finished(_native.requirements(right, left, [*map(native, assume)], vacuity, each, whole))
    for found, member in zip(findings._found.listed(), right, strict=True):
        lasso, run = found.pop("counterexample"), found.pop("run")
        found["counterexample"] = None if lasso is None else Counterexample(lasso, left[0], [member], run)
        findings.append(Finding(**{**found, "others": tuple(found["others"])}))
    return findings
