"""Prints results as Markdown, ready for the docs."""

from collections.abc import Iterable, Sequence

# Its text, what was measured, and whether that meets it.
Target = tuple[str, str, bool]


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints nothing if there are no rows."""
    body = [[str(cell).replace("|", "\\|") for cell in row] for row in rows]
    if not body:
        return
    widths = [max(3, *map(len, column)) for column in zip(header, *body, strict=True)]
    print(f"\n### {title}\n")
    for row in [header, ["-" * width for width in widths], *body]:
        print("|", " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)), "|", flush=True)


def print_targets(targets: Iterable[Target]) -> None:
    rows = [(target, measured, "met" if met else "MISSED") for target, measured, met in targets]
    print_table("Targets", ["target", "measured", ""], rows)


def seconds(value: float) -> str:
    return f"{value:.4f}" if value < 0.1 else f"{value:.2f}"


def megabytes(size: float) -> str:
    return f"{size / 1e6:.1f}"
