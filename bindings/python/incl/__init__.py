"""Language inclusion and complementation of ω-automata.

>>> import incl
>>> result = incl.check(incl.ltl("GF a"), incl.ltl("FG a"))
>>> result.verdict
'not included'
"""

from incl import _pickling  # noqa: F401
from incl._automaton import (
    Automaton,
    Builder,
    Edge,
    Operand,
    accepts,
    complement,
    hide,
    intersect,
    ltl,
    parse,
    read,
    read_all,
    reduce,
    subtract,
    to_hoa,
    union,
)
from incl._errors import Ambiguous, Error, InputError, InternalError, InvalidCertificate, Undecided
from incl._incremental import Incremental
from incl._lazy import LazyAutomaton, LazyModule
from incl._native import VERSION as _VERSION
from incl._questions import Options, check, disjoint, empty, equiv, universal, verify
from incl._requirements import Finding, Findings, requirements
from incl._result import Call, Counterexample, Explanation, Result, Return, Step, Word

__version__ = _VERSION

__all__ = [
    "Ambiguous",
    "Automaton",
    "Builder",
    "Call",
    "Counterexample",
    "Edge",
    "Error",
    "Explanation",
    "Finding",
    "Findings",
    "Incremental",
    "InputError",
    "InternalError",
    "InvalidCertificate",
    "LazyAutomaton",
    "LazyModule",
    "Operand",
    "Options",
    "Result",
    "Return",
    "Step",
    "Undecided",
    "Word",
    "accepts",
    "check",
    "complement",
    "disjoint",
    "empty",
    "equiv",
    "hide",
    "intersect",
    "ltl",
    "parse",
    "read",
    "read_all",
    "reduce",
    "requirements",
    "subtract",
    "to_hoa",
    "union",
    "universal",
    "verify",
]
