"""Holds each dialect of formulas to its tool.

A random formula is printed with as few parentheses as a dialect allows. The tool reads that text and prints it with all
of them, and `incl` must find the two equivalent. Spot and Spin run live, and `smv_reading` stands in for NuSMV.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random

import spot

from harness import paths, process
from harness.incl import Incl, json_lines
from harness.process import Limits

ROUND = 2000
LIMITS = Limits(1800)
NAMES = ["a", "b", "c", "d", "p0", "buf.ok"]
# Spot takes these only in quotes.
EXPRESSIONS = ["n > 3", "n != 2", "v[2]"]
PROMELA = "typedef B { bool ok }; B buf; bool a, b, c, d, p0, v[3]; byte n;\n"
TEMPORAL = {"U", "R", "W", "M"}
BOUNDED = {"F12": "(X({0}) | X(X({0})))", "G01": "(({0}) & X({0}))"}


@dataclass(frozen=True)
class Syntax:
    """The binary operators from the weakest to the strongest, each level with the side to which it groups."""

    levels: list[tuple[str, list[str]]]
    prefixes: list[str]
    # Where an operator or a constant is not spelled as it is called here. Spaces separate the choices.
    spellings: dict[str, str]

    def level(self, operator: str) -> int:
        return next(place for place, (_, operators) in enumerate(self.levels) if operator in operators)

    def operators(self) -> list[str]:
        return [operator for _, operators in self.levels for operator in operators]


_SPOT_LEVELS = [("right", ["->", "<->"]), ("left", ["|"]), ("left", ["xor"]), ("left", ["&"]), ("right", [*"URWM"])]
SYNTAXES = {
    "spot": Syntax(
        _SPOT_LEVELS,
        [*"!XFG", *BOUNDED],
        {"&": "& && /\\ *", "|": "| || \\/ +", "->": "-> =>", "<->": "<-> <=>", "xor": "xor ^", "R": "R V"}
        | {"!": "! ~", "F": "F <>", "G": "G []", "F12": "F[1:2] F[1..2]", "G01": "G[0,1]", "1": "1 true", "0": "0"},
    ),
    "spin": Syntax(
        [("left", ["->", "<->"]), ("left", ["|"]), ("left", ["&"]), ("left", [*"URW"])],
        [*"!XFG"],
        {"&": "&&", "|": "||", "->": "-> implies", "<->": "<-> equivalent", "U": "U until stronguntil"}
        | {"R": "V release", "W": "W weakuntil", "X": "X next", "F": "<> eventually", "G": "[] always"}
        | {"1": "true", "0": "false"},
    ),
    "smv": Syntax(
        [("right", ["->"]), ("left", ["<->"]), ("left", ["|", "xor", "xnor"]), ("left", ["&"]), ("left", [*"UR"])],
        [*"!XFG", *BOUNDED],
        {"R": "V", "F12": "F[1,2]", "G01": "G[0,1]", "1": "TRUE", "0": "FALSE"},
    ),
    "ltl": Syntax(_SPOT_LEVELS, [*"!XFG"], {"&": "& &&", "|": "| ||", "F": "F <>", "G": "G []", "R": "R V"}),
}
TOOLS = ["spot", "spin", "smv"]

# An operator with its operands, or an atom.
Tree = tuple[str, tuple["Tree", ...]]


def draw(rng: Random, syntax: Syntax, size: int) -> Tree:
    if size == 0:
        return rng.choices([*NAMES, *EXPRESSIONS, "0", "1"], [6] * 4 + [2] * 5 + [1] * 2)[0], ()
    if rng.random() < 0.3:
        return rng.choice(syntax.prefixes), (draw(rng, syntax, size - 1),)
    first = rng.randrange(size)
    return rng.choice(syntax.operators()), (draw(rng, syntax, first), draw(rng, syntax, size - 1 - first))


def is_disputed(first: str, second: str) -> bool:
    return {first, second} <= TEMPORAL or {first, second} == {"->", "<->"} or (first, second) == ("|", "xor")


def tokens_of(tree: Tree, syntax: Syntax, avoids_disputes: bool = False) -> list[str]:
    """With the parentheses that the precedences need, and those around a comparison that follows a unary operator."""
    operator, operands = tree
    rows = []
    for side, operand in zip(["left", "right"], operands, strict=False):
        inner, row = operand[0], tokens_of(operand, syntax, avoids_disputes)
        if len(operands) == 1:
            takes_first_term = operator == "!" or syntax is not SYNTAXES["smv"]
            needs = len(operand[1]) == 2 or (" " in inner and takes_first_term)
        elif len(operand[1]) == 2:
            level, inner_level = syntax.level(operator), syntax.level(inner)
            needs = inner_level < level or (inner_level == level and side != syntax.levels[level][0])
            needs |= avoids_disputes and side == "right" and is_disputed(operator, inner)
        else:
            needs = False
        rows.append(["(", *row, ")"] if needs else row)
    return [*rows[0], operator, *rows[1]] if len(rows) == 2 else [operator, *(rows[0] if rows else [])]


def text_of(tokens: list[str], dialect: str, rng: Random) -> str:
    spellings, text = SYNTAXES[dialect].spellings, ""
    for token in tokens:
        spelled = rng.choice(spellings[token].split()) if token in spellings else token
        spelled = f'"{token}"' if dialect == "spot" and token in EXPRESSIONS else spelled
        # Spot's own output joins unary operators to a name.
        is_joined = dialect in ("spot", "ltl") and text.endswith((*"FGX",)) and token in [*"abcdFGX"]
        text += spelled if text.endswith("(") or token == ")" or (is_joined and rng.random() < 0.5) else f" {spelled}"
    return text.strip()


def smv_reading(text: str) -> str:
    """By recursive descent, with a function for each rule of NuSMV's grammar of LTL expressions."""
    tokens = ["", *reversed(re.findall(r"n [>!]=? \d|[FG]\[\d,\d\]|[\w.\[\]]+|<?->|\S", text))]

    def implication() -> str:
        premise = equivalence()
        return f"({premise} {tokens.pop()} {implication()})" if tokens[-1] == "->" else premise

    def row(operators: dict[str, str], operand: Callable[[], str]) -> Callable[[], str]:
        def read() -> str:
            whole = operand()
            while tokens[-1] in operators:
                whole = f"({whole} {operators[tokens.pop()]} {operand()})"
            return whole

        return read

    def unary() -> str:
        token = tokens.pop()
        if token == "(":
            inner = implication()
            tokens.pop()
            return inner
        if token in [*"!XFG"]:
            return f"{token}({unary()})"
        if token[0] in "FG" and token != "FALSE":
            return BOUNDED[token[0] + token[2] + token[4]].format(unary())
        return {"TRUE": "1", "FALSE": "0"}.get(token, f'"{token}"')

    conjunction = row({"&": "&"}, row({"U": "U", "V": "R"}, unary))
    equivalence = row({"<->": "<->"}, row({"|": "|", "xor": "xor", "xnor": "<->"}, conjunction))
    return implication()


def spin_readings(texts: list[str], folder: Path) -> list[str]:
    """Spin prints each block as it parses it. The stray brace at the end keeps it from translating them."""
    blocks = "".join(f"ltl f{place} {{ {text} }}\n" for place, text in enumerate(texts))
    (folder / "blocks.pml").write_text(PROMELA + blocks + "}\n")
    run = process.run(["sh", "-c", 'cd "$0" && exec spin blocks.pml', folder], LIMITS)
    readings = re.findall(r"^ltl f\d+: (.*)$", run.stdout, re.MULTILINE)
    if len(readings) != len(texts):
        raise SystemExit(f"Spin has read {len(readings)} of {len(texts)} formulas: {run.describe()}")
    for expression in EXPRESSIONS:
        readings = [reading.replace(expression.replace(" ", ""), f'"{expression}"') for reading in readings]
    return readings


def readings_of(tool: str, rows: list[list[str]], rng: Random, folder: Path) -> tuple[list[str], list[str]]:
    """The text of each row of tokens for `tool`, and what that makes of it."""
    texts = [text_of(row, tool, rng) for row in rows]
    if tool == "spin":
        return texts, spin_readings(texts, folder)
    return texts, [smv_reading(text) if tool == "smv" else spot.formula(text).to_str("spot", True) for text in texts]


def has_row_of_implications(tokens: list[str]) -> bool:
    """`ltl:` groups such a row to the right, as everybody does but Spin."""
    seen = [False]
    for token in tokens:
        if token == "->" and seen[-1]:
            return True
        seen = [*seen, False] if token == "(" else seen[:-1] if token == ")" else seen
        seen[-1] |= token == "->"
    return False


@dataclass(frozen=True)
class Case:
    operand: str
    # With all parentheses. Under `ltl:`, one for each tool that has the operators.
    readings: list[str]
    may_be_refused: bool = False


def common_cases(count: int, rng: Random, folder: Path) -> list[Case]:
    """Half have the parentheses that `ltl:` asks for. The others have only those of some tool."""
    rows = []
    for place in range(count):
        syntax = SYNTAXES[rng.choice(TOOLS) if place % 2 else "ltl"]
        levels = [(side, [operator for operator in level if operator != "xnor"]) for side, level in syntax.levels]
        syntax = Syntax(levels, [*"!XFG"], {})
        rows.append(tokens_of(draw(rng, syntax, rng.randint(2, 8)), syntax, avoids_disputes=place % 2 == 0))
    cases = [Case("ltl:" + text_of(row, "ltl", rng), [], place % 2 == 1) for place, row in enumerate(rows)]
    for tool in TOOLS:
        lacking = set(SYNTAXES["ltl"].operators()) - set(SYNTAXES[tool].operators())
        places = [place for place, row in enumerate(rows) if lacking.isdisjoint(row)]
        places = [place for place in places if tool != "spin" or not has_row_of_implications(rows[place])]
        _, readings = readings_of(tool, [rows[place] for place in places], rng, folder)
        for place, reading in zip(places, readings, strict=True):
            cases[place].readings.append(reading)
    return cases


def cases_of(dialect: str, count: int, rng: Random, folder: Path) -> list[Case]:
    if dialect == "ltl":
        return common_cases(count, rng, folder)
    syntax = SYNTAXES[dialect]
    rows = [tokens_of(draw(rng, syntax, rng.randint(2, 8)), syntax) for _ in range(count)]
    texts, readings = readings_of(dialect, rows, rng, folder)
    return [Case(f"{dialect}:{text}", [reading]) for text, reading in zip(texts, readings, strict=True)]


def outcomes_of(incl: Incl, cases: list[Case], folder: Path) -> list[str]:
    """For each case `same`, `refused`, or what has gone wrong."""
    (folder / "list").write_text("".join(f"{case.operand}\tltl:{case.readings[0]}\n" for case in cases))
    run = incl.run("batch", ["--question", "equiv", "--threads", "1", folder / "list"], LIMITS)
    replies, outcomes = sorted(json_lines(run), key=lambda reply: reply["line"]), []
    if len(replies) != len(cases):
        raise SystemExit(f"incl has answered {len(replies)} of {len(cases)} lines: {run.describe()}")
    for case, reply in zip(cases, replies, strict=True):
        error = str(reply.get("error"))
        # In `F Ga`, or beside `F buf.ok`, a word such as `Ga` may be a name.
        is_doubtful = case.operand.startswith("ltl:") and re.search(r"`[FGX][a-d]` has two readings", error)
        if is_doubtful or (case.may_be_refused and "row of operators has two readings" in error):
            outcomes.append("refused")
        elif reply.get("verdict") not in ("equivalent", "included"):
            outcomes.append(f"{case.operand} is not {case.readings[0]}: {reply.get('error') or reply.get('verdict')}")
        elif not all(spot.are_equivalent(case.readings[0], other) for other in case.readings[1:]):
            outcomes.append(f"{case.operand} is read, although the tools make of it {case.readings}")
        else:
            outcomes.append("same")
    return outcomes


def play(incl: Incl, count: int, seed: int) -> tuple[Counter[tuple[str, str]], list[str]]:
    """The outcomes of `count` formulas in each dialect, and the faults. It stops after a round that has any."""
    tally: Counter[tuple[str, str]] = Counter()
    faults: list[str] = []
    with paths.scratch_directory() as scratch:
        for done in range(0, count, ROUND):
            for dialect in SYNTAXES:
                rng = Random(f"{dialect} {seed + done // ROUND}")
                cases = cases_of(dialect, min(ROUND, count - done), rng, Path(scratch))
                for outcome in outcomes_of(incl, cases, Path(scratch)):
                    is_fault = outcome not in ("same", "refused")
                    tally[dialect, "fault" if is_fault else outcome] += 1
                    faults += [outcome] * is_fault
            if faults:
                break
    return tally, faults
