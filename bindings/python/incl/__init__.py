"""Language inclusion and complementation of ω-automata.

>>> import incl
>>> result = incl.check(incl.ltl("GF a"), incl.ltl("FG a"))
>>> result.verdict
'not included'
"""

from incl._automaton import Automaton, Builder, Edge, Operand, accepts, complement, hide, ltl, parse, read, reduce
from incl._errors import Error, InputError, InternalError, InvalidCertificate, Undecided
from incl._incremental import Incremental
from incl._lazy import LazyAutomaton, LazyModule
from incl._native import VERSION as _VERSION
from incl._questions import check, disjoint, empty, equiv, universal, verify
from incl._result import Counterexample, Explanation, Result, Step, Word

__version__ = _VERSION

__all__ = [
    "Automaton",
    "Builder",
    "Counterexample",
    "Edge",
    "Error",
    "Explanation",
    "Incremental",
    "InputError",
    "InternalError",
    "InvalidCertificate",
    "LazyAutomaton",
    "LazyModule",
    "Operand",
    "Result",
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
    "ltl",
    "parse",
    "read",
    "reduce",
    "universal",
    "verify",
]
