"""Whether an automaton accepts a lasso, decided without Spot, and so with no limit on the colours."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from harness.formula import Formula, Literal, holds, literals, operands, parse, substituted
from harness.model import QUOTED, Automaton

# The propositions that are true, in quotes.
Letter = frozenset[str]


class Word(NamedTuple):
    prefix: tuple[Letter, ...]
    cycle: tuple[Letter, ...]

    def __str__(self) -> str:
        """Each letter lists its true propositions."""
        prefix, cycle = ([f"[{' '.join(sorted(letter))}]" for letter in part] for part in self)
        return "; ".join([*prefix, f"cycle{{{'; '.join(cycle)}}}"])


class _Step(NamedTuple):
    """An edge of the product of an automaton and a word."""

    source: int
    target: int
    # Those of the condition that the step makes true if it is taken for ever.
    atoms: int
    edge: int


def read_word(text: str, propositions: frozenset[str]) -> Word:
    """As `incl` prints it: each letter gives a value to all of `propositions`. Anything else is a `ValueError`."""
    name = rf'{QUOTED}|[^\s;&!{{}}"]+'
    letter = rf"!?(?:{name})(?: & !?(?:{name}))*"
    shape = re.fullmatch(rf"((?:{letter}; )*)cycle\{{({letter}(?:; {letter})*)\}}", text)
    if shape is None:
        raise ValueError("it is no word")

    def read_letter(spelled: str) -> Letter:
        values = {(n if n[0] == '"' else f'"{n}"'): not sign for sign, n in re.findall(rf"(!?)({name})", spelled)}
        if missing := propositions - values.keys():
            raise ValueError(f"a letter leaves out {min(missing)}")
        return frozenset(proposition for proposition in propositions if values[proposition])

    prefix, cycle = (re.findall(letter, part) for part in shape.groups())
    known = {spelled: read_letter(spelled) for spelled in {*prefix, *cycle}}
    return Word(tuple(map(known.__getitem__, prefix)), tuple(map(known.__getitem__, cycle)))


def lasso_fault(text: str, a: Automaton, union: Sequence[Automaton]) -> str:
    """Why the word is no counterexample, or nothing if it is one."""
    try:
        word = read_word(text, frozenset(name for automaton in (a, *union) for name in automaton.propositions))
    except ValueError as error:
        return f"the lasso cannot be read: {error}"
    if not accepts(a, word):
        return "A rejects the lasso"
    return "B accepts the lasso" if any(accepts(b, word) for b in union) else ""


def refutes(word: Word, a: Automaton, union: Sequence[Automaton]) -> bool:
    return accepts(a, word) and not any(accepts(b, word) for b in union)


def accepts(automaton: Automaton, word: Word) -> bool:
    return bool(recurring_edges(automaton, word))


def recurring_edges(automaton: Automaton, word: Word) -> set[int]:
    """The numbers of the edges that one accepting run takes infinitely often, or none if there is no such run."""
    work = [(_product(automaton, word), parse(automaton.acceptance))]
    while work:
        steps, condition = work.pop()
        for component in _components(steps):
            seen = reduce(or_, (step.atoms for step in component))
            if holds(condition, seen):
                return {step.edge for step in component}
            work += _smaller_problems(component, condition, seen)
    return set()


def _smaller_problems(component: list[_Step], condition: Formula, seen: int) -> Iterator[tuple[list[_Step], Formula]]:
    """The component as a whole does not accept, so a cycle in it that does must avoid the atom of some `Fin`."""

    def avoiding(atoms: Sequence[Literal]) -> list[_Step]:
        mask = reduce(or_, (1 << fin.atom for fin in atoms))
        return [step for step in component if not step.atoms & mask]

    def giving_up(fin: Literal, formula: Formula) -> Formula:
        return substituted(formula, lambda literal: False if literal == fin else literal)

    rest = substituted(condition, lambda literal: literal if seen >> literal.atom & 1 else not literal.positive)
    for case in operands(rest, is_conjunction=False):
        conjuncts = operands(case, is_conjunction=True)
        if forced := [part for part in conjuncts if isinstance(part, Literal) and not part.positive]:
            yield avoiding(forced), case
        elif fin := next((literal for literal in literals(case) if not literal.positive), None):
            yield component, giving_up(fin, case)
            yield avoiding([fin]), case


def _product(automaton: Automaton, word: Word) -> list[_Step]:
    """The reachable part."""
    letters = [automaton.valuation(letter) for letter in (*word.prefix, *word.cycle)]
    atoms = {
        marks: sum(1 << 2 * colour + (not marks >> colour & 1) for colour in range(automaton.colours))
        for marks in {edge.marks for edge in automaton.edges}
    }
    pairs = [(state, 0) for state in set(automaton.initial)]
    numbers = {pair: number for number, pair in enumerate(pairs)}
    steps = []
    for source, (state, position) in enumerate(pairs):
        later = position + 1 if position + 1 < len(letters) else len(word.prefix)
        for number, edge in automaton.leaving.get(state, ()):
            if holds(parse(edge.label), letters[position]):
                target = numbers.setdefault((edge.target, later), len(pairs))
                if target == len(pairs):
                    pairs.append((edge.target, later))
                steps.append(_Step(source, target, atoms[edge.marks], number))
    return steps


def _components(steps: list[_Step]) -> list[list[_Step]]:
    """The steps within each strongly connected component that has some, by Kosaraju's algorithm."""
    forward: dict[int, list[int]] = defaultdict(list)
    backward: dict[int, list[int]] = defaultdict(list)
    for step in steps:
        forward[step.source].append(step.target)
        backward[step.target].append(step.source)

    finished, entered, path = [], set(), [(-1, iter(list(forward)))]
    while path:
        for node in path[-1][1]:
            if node not in entered:
                entered.add(node)
                path.append((node, iter(forward[node])))
                break
        else:
            finished.append(path.pop()[0])

    root_of: dict[int, int] = {}
    for root in reversed(finished):
        pending = [root]
        while pending:
            if (node := pending.pop()) not in root_of:
                root_of[node] = root
                pending += backward[node]

    inner = defaultdict(list)
    for step in steps:
        if root_of[step.source] == root_of[step.target]:
            inner[root_of[step.source]].append(step)
    return list(inner.values())
