"""Draws docs/chart.svg: speed against size, with a panel for each kind of data."""

import math
from dataclasses import dataclass
from pathlib import Path

PANEL_WIDTH = 330
PLOT_WIDTH = 240
HEIGHT = 384


@dataclass
class Result:
    share: float  # compressed size over original size
    speeds: tuple[float, float]  # in GB/s of the original, to compress and to decompress


@dataclass
class Panel:
    title: str
    method: str
    results: dict[str, Result]


def height_of(gigabytes: float) -> float:
    return 290 - 75 * math.log10(gigabytes / 0.01)


def shapes_of(panel: Panel, left: int) -> list[str]:
    """Size across, and speed up on a logarithmic scale."""
    shapes = [
        f'<text x="{left}" y="24" font-size="15" font-weight="bold">{panel.title}</text>',
        f'<text x="{left}" y="42" fill="#57606a">{panel.method}</text>',
        f'<text x="{left + PLOT_WIDTH // 2}" y="326" text-anchor="middle">compressed size</text>',
    ]
    for speed in (0.01, 0.1, 1, 10):
        y = height_of(speed)
        shapes.append(f'<path d="M{left} {y:.0f}h{PLOT_WIDTH + 15}" stroke="#ddd"/>')
        shapes.append(f'<text x="{left - 6}" y="{y + 4:.0f}" text-anchor="end">{speed}</text>')
    for share in (0, 0.25, 0.5, 0.75, 1):
        shapes.append(f'<text x="{left + PLOT_WIDTH * share:.0f}" y="308" text-anchor="middle">{share:.0%}</text>')
    for tool, result in panel.results.items():
        x, colour = left + PLOT_WIDTH * result.share, "#d1242f" if tool == "hufz" else "#57606a"
        packing, unpacking = map(height_of, result.speeds)
        shapes.append(f'<path d="M{x:.0f} {packing:.0f}V{unpacking:.0f}" stroke="{colour}"/>')
        for y, fill in ((unpacking, "white"), (packing, colour)):
            shapes.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="4" fill="{fill}" stroke="{colour}"/>')
        side, anchor = (9, "start") if tool in ("dd", "lz4") or tool == rightmost(panel) else (-9, "end")
        # These two have a neighbour that compresses about as fast.
        y = unpacking if tool in ("hufz", "lz4") else packing
        if tool == "pigz -H":
            # It has neighbours on both sides, and none below.
            side, anchor, y = 0, "middle", max(packing, unpacking) + 14
        place = f'x="{x + side:.0f}" y="{y + 4:.0f}" text-anchor="{anchor}"'
        shapes.append(f'<text {place} fill="{colour}" font-weight="bold">{tool}</text>')
    return shapes


def rightmost(panel: Panel) -> str:
    return max(panel.results, key=lambda tool: panel.results[tool].share)


def draw(panels: list[Panel], machine: str, path: Path) -> None:
    width = 30 + PANEL_WIDTH * len(panels)
    size = f'viewBox="0 0 {width} {HEIGHT}" font-family="sans-serif" font-size="12"'
    shapes = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size}>',
        f'<rect width="{width}" height="{HEIGHT}" fill="white"/>',
        '<text transform="translate(18 178) rotate(-90)" text-anchor="middle">GB/s, logarithmic scale</text>',
    ]
    for index, panel in enumerate(panels):
        shapes += shapes_of(panel, 64 + PANEL_WIDTH * index)
    for y, line in ((352, "● compress, ○ decompress. Up and left is better."), (370, machine)):
        shapes.append(f'<text x="{width // 2}" y="{y}" text-anchor="middle">{line}</text>')
    path.write_text("\n".join([*shapes, "</svg>\n"]), encoding="utf-8")
