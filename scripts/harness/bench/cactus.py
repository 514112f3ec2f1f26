"""Draws how many pairs each tool decides within a given time, as SVG."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from xml.sax.saxutils import escape

from harness.bench.report import BEST_PEER, INCL, PEER, SPOT, Results

WIDTH, HEIGHT = 720, 420
LEFT, RIGHT, TOP, BOTTOM = 70, 700, 20, 365
# Colours that stay apart for colour-blind readers, and dashes for print.
CURVES = [
    ("incl", INCL, "#0072b2", "none"),
    ("best of all peers", BEST_PEER, "#009e73", "2 3"),
    ("better of Spot and its FORQ", PEER, "#e69f00", "7 3"),
    ("Spot", SPOT, "#d55e00", "none"),
]


@dataclass(frozen=True)
class Axes:
    """Pairs run to the right, and seconds upwards on a logarithmic scale."""

    pairs: int
    least_seconds: float
    most_seconds: float

    def x(self, pairs: int) -> float:
        return round(LEFT + (RIGHT - LEFT) * pairs / self.pairs, 1)

    def y(self, seconds: float) -> float:
        share = math.log(seconds / self.least_seconds) / math.log(self.most_seconds / self.least_seconds)
        return round(BOTTOM - (BOTTOM - TOP) * max(0, share), 1)


def draw(results: Results) -> str:
    axes = Axes(len(results), 1e-4, results[0].timeout)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" height="{HEIGHT}"'
        ' font-family="sans-serif" font-size="13">',
        "<title>Pairs decided within a given time</title>",
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        *_grid(axes),
    ]
    for row, (name, tool, colour, dashes) in enumerate(CURVES):
        times = sorted(tool(result) for result in results if tool(result) <= result.timeout)
        # Whole pixels along the x axis keep the file small; the last point of each is the highest.
        points = {round(axes.x(count)): axes.y(time) for count, time in enumerate(times, start=1)}
        stroke = f'fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"'
        legend = TOP + 20 * (row + 1)
        lines += [
            f'<polyline points="{" ".join(f"{x},{y}" for x, y in points.items())}" {stroke}/>',
            f'<path d="M{LEFT + 15} {legend}h30" {stroke}/>',
            _text(LEFT + 52, legend + 4, f"{name}: {len(times)} of {len(results)}", "start"),
        ]
    return "\n".join([*lines, "</svg>", ""])


def _grid(axes: Axes) -> Iterator[str]:
    for exponent in range(round(math.log10(axes.least_seconds)), math.floor(math.log10(axes.most_seconds)) + 1):
        y = axes.y(10**exponent)
        yield f'<path d="M{LEFT} {y}H{RIGHT}" stroke="#ddd"/>'
        yield _text(LEFT - 8, y + 4, f"{10**exponent:g}", "end")
    steps = (digit * 10**exponent for exponent in range(9) for digit in (1, 2, 5))
    for pairs in range(0, axes.pairs + 1, next(step for step in steps if axes.pairs <= 10 * step)):
        yield f'<path d="M{axes.x(pairs)} {BOTTOM}v5" stroke="#444"/>'
        yield _text(axes.x(pairs), BOTTOM + 20, str(pairs))
    yield f'<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" fill="none" stroke="#444"/>'
    yield _text((LEFT + RIGHT) / 2, HEIGHT - 12, "pairs decided")
    yield f'<g transform="rotate(-90)">{_text(-(TOP + BOTTOM) / 2, 16, "seconds a pair")}</g>'


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{escape(text)}</text>'
