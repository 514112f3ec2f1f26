"""Prints results as Markdown. What belongs in the docs goes to standard output, and details to standard error."""

import sys
from collections.abc import Iterable, Sequence

Rows = Iterable[Sequence[object]]


def print_table(caption: str, header: Sequence[str], rows: Rows) -> None:
    """Prints nothing if there are no rows."""
    print(_table(caption, header, rows), end="", flush=True)


def print_detail(caption: str, header: Sequence[str], rows: Rows) -> None:
    print(_table(caption, header, rows), end="", file=sys.stderr)


def _table(caption: str, header: Sequence[str], rows: Rows) -> str:
    body = [[str(cell).replace("|", "\\|") for cell in row] for row in rows]
    if not body:
        return ""
    widths = [max(3, *map(len, column)) for column in zip(header, *body, strict=True)]
    lines = [header, ["-" * width for width in widths], *body]
    return f"\n{caption}:\n\n" + "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)


def seconds(value: float) -> str:
    return f"{value:.3f}" if value < 0.1 else f"{value:.2f}"


def megabytes(size: float) -> str:
    return f"{size / 1e6:.1f}"
