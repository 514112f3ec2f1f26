"""The parts of the source that faults are planted in, each with the tests that should find them."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Area:
    files: Sequence[str]
    # For each test target, a pattern for the names of its tests.
    tests: dict[str, str]
    compiler_flags: str = ""
    package: str = "incl"
    source: str = "src"


EMPTINESS = ["src/emptiness/**"]
AREAS = {
    "complement": Area(["src/complement/**"], {"incl": "^complement::", "library": "^(complement|traps)::"}),
    "simulation": Area(
        [
            "src/reduce/direct_simulation.rs",
            "src/reduce/mark_order.rs",
            "src/solver/shared/pairs.rs",
            "src/solver/shortcuts/simulation/**",
        ],
        {"incl": "simulation|quotient|solver::shared", "library": "^shortcuts::.*(simulat|quotient)"},
    ),
    "emptiness": Area(EMPTINESS, {"incl": "^emptiness::"}),
    "interleavings": Area(EMPTINESS, {"incl": "^emptiness::"}, "--cfg shuttle"),
    "checker": Area(
        ["verify/src/*.rs"], {"incl_verify": "", "command": ""}, package="incl-verify", source="verify/src"
    ),
}
