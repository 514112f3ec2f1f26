"""Puts all faults of a file into one text, each behind a switch, so that one build serves them all."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import tree_sitter_rust
from tree_sitter import Language, Node, Parser

from harness.mutants.listing import Mutant

# The expression that a fault of each genre changes.
EXPRESSIONS = {
    "BinaryOperator": ("binary_expression", "compound_assignment_expr", "let_chain"),
    "UnaryOperator": ("unary_expression",),
    "MatchArm": ("match_expression",),
    "StructField": ("struct_expression",),
}
Span = tuple[int, int]


@dataclass
class Switched:
    text: bytearray = field(default_factory=bytearray)
    # Where each faulty copy lies in `text`, to tell which one does not compile.
    copies: dict[Mutant, Span] = field(default_factory=dict)


def changed_spans(source: bytes, mutants: Sequence[Mutant]) -> dict[Mutant, Span]:
    """The expression that each fault changes. Those that cannot be switched while the program runs are left out."""
    root = Parser(Language(tree_sitter_rust.language())).parse(source).root_node
    return {mutant: span for mutant in mutants if (span := _changed_span(root, mutant))}


def _changed_span(root: Node, mutant: Mutant) -> Span | None:
    node, ancestors = root.descendant_for_byte_range(mutant.start, mutant.end), []
    while node:
        ancestors.append(node)
        node = node.parent
    function = next((node for node in ancestors if node.type in ("function_item", "const_item")), None)
    if function is None or function.type == "const_item":
        return None
    if mutant.genre == "FnValue":
        # Two bodies would give two types.
        result = function.child_by_field_name("return_type")
        return None if result and b"impl " in (result.text or b"") else (mutant.start, mutant.end)
    if mutant.genre == "MatchArmGuard":
        return mutant.start, mutant.end
    node = next(node for node in ancestors if node.type in EXPRESSIONS[mutant.genre])
    if node.type == "let_chain":
        return None
    # Another operator may bind otherwise, so the whole chain of them is copied.
    while node.parent and node.type == node.parent.type == "binary_expression":
        node = node.parent
    return node.start_byte, node.end_byte


def switch(source: bytes, spans: dict[Mutant, Span]) -> Switched:
    """Each span becomes a `match` on the fault that is switched on. Its first arm has the spans within it."""
    result, at, open_spans = Switched(), 0, list[Span]()
    faults = defaultdict(list)
    for mutant, span in spans.items():
        faults[span].append(mutant)

    def brackets(span: Span) -> bytes:
        """A `match` may be a statement, which it would not be in brackets."""
        return b"" if source.startswith(b"match ", span[0]) else b"()"

    def close_up_to(position: int) -> None:
        nonlocal at
        while open_spans and open_spans[-1][1] <= position:
            start, end = span = open_spans.pop()
            result.text += source[at:end] + b"}"
            at = end
            for mutant in faults[span]:
                before = len(result.text)
                result.text += b" %d => {%s}" % (mutant.number, mutant.planted(source, start, end))
                result.copies[mutant] = before, len(result.text)
            result.text += b" _ => unreachable!()}" + brackets(span)[1:]
        result.text += source[at:position]
        at = position

    for span in sorted(faults, key=lambda span: (span[0], -span[1])):
        close_up_to(span[0])
        result.text += brackets(span)[:1]
        result.text += b"match crate::switch::among(&%a) {0 => {" % [mutant.number for mutant in faults[span]]
        open_spans.append(span)
    close_up_to(len(source))
    return result
