#!/usr/bin/env python3
"""Times hufz against dd, lz4, zstd -1 and pigz -H as whole processes, and draws the chart.

    benches/whole_process.py FOLDER [--chart TEXT_FILE WEIGHTS_FILE]

FOLDER's files are repeated to about 250 MB, and each tool goes from file to file in the page
cache. With --chart it does the same for two single files, and writes docs/chart.svg.
It needs hyperfine, lz4, zstd and pigz, and `cargo build --release` first.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INPUT_BYTES = 250_000_000
ROUNDS = 5

# Each tool's commands from `in` to `packed`, and from `packed` to `out`.
TOOLS = {
    "dd": ("dd bs=1M status=none if=in of=packed", "dd bs=1M status=none if=packed of=out"),
    "hufz": ("hufz compress -T2 in packed", "hufz decompress -T2 packed out"),
    "lz4": ("lz4 -q in packed", "lz4 -qd packed out"),
    "zstd -1": ("zstd -q -1 -T2 in -o packed", "zstd -qd packed -o out"),
    "pigz -H": ("pigz -H -p2 <in >packed", "pigz -d -p2 <packed >out"),
}


@dataclass
class Result:
    share: float  # compressed size over original size
    seconds: tuple[float, float]  # to compress, and to decompress


def time_command(command: str, output: str, folder: Path) -> list[float]:
    """Each run comes right after one of the same command: idle memory is slow to come back."""
    options = ["--warmup=1", "--runs=2", f"--prepare=rm -f {output}", "--export-json=times.json"]
    path = f"{ROOT / 'target/release'}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        ["hyperfine", "--style=none", *options, command],
        cwd=folder,
        env={**os.environ, "PATH": path},
        stderr=subprocess.DEVNULL,
        check=True,
    )
    return json.loads((folder / "times.json").read_text())["results"][0]["times"]


def measure(title: str, files: list[Path], rounds: int) -> tuple[int, dict[str, Result]]:
    """The tools take turns, so that all meet the same noise. The times are medians."""
    data = b"".join(file.read_bytes() for file in files)
    data *= max(1, round(INPUT_BYTES / len(data)))
    times = {tool: ([], []) for tool in TOOLS}
    shares = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in").write_bytes(data)
        os.sync()
        for _ in range(rounds):
            for tool, (compress, decompress) in TOOLS.items():
                times[tool][0].extend(time_command(compress, "packed", folder))
                times[tool][1].extend(time_command(decompress, "out", folder))
                shares[tool] = (folder / "packed").stat().st_size / len(data)
                subprocess.run(["cmp", "in", "out"], cwd=folder, check=True)
    results = {tool: Result(shares[tool], tuple(map(statistics.median, times[tool]))) for tool in TOOLS}

    print(f"\n{title}: {len(data):,} bytes. Each time is also given as a multiple of dd's and of hufz's.")
    print(f"{'':8}{'size':>7}{'compress':>12}{'':14}{'decompress':>12}")
    for tool, result in results.items():
        columns = zip(result.seconds, results["dd"].seconds, results["hufz"].seconds)
        cells = "".join(f"{1000 * own:9.0f} ms{own / dd:7.2f}{own / hufz:7.2f}" for own, dd, hufz in columns)
        print(f"{tool:8}{result.share:7.1%}{cells}")
    return len(data), results


def panel(left: int, title: str, length: int, results: dict[str, Result]) -> list[str]:
    """Size across, and speed up on a logarithmic scale."""

    def x(share: float) -> float:
        return left + 290 * share

    def y(gigabytes: float) -> float:
        return 270 - 100 * math.log10(gigabytes / 0.1)

    shapes = [f'<text x="{left}" y="28" font-size="15" font-weight="bold">{title}</text>']
    for speed in (0.1, 0.3, 1, 3, 10):
        shapes.append(f'<path d="M{left} {y(speed):.0f}h310" stroke="#ddd"/>')
        shapes.append(f'<text x="{left - 6}" y="{y(speed) + 4:.0f}" text-anchor="end">{speed}</text>')
    for share in (0, 0.25, 0.5, 0.75, 1):
        shapes.append(f'<text x="{x(share):.0f}" y="290" text-anchor="middle">{share:.0%}</text>')
    shapes.append(f'<text x="{left}" y="54" text-anchor="end">GB/s</text>')
    shapes.append(f'<text x="{x(0.5):.0f}" y="310" text-anchor="middle">compressed size</text>')
    for tool, result in results.items():
        across, colour = x(result.share), "#d1242f" if tool == "hufz" else "#57606a"
        packing, unpacking = (y(length / seconds / 1e9) for seconds in result.seconds)
        shapes.append(f'<path d="M{across:.0f} {packing:.0f}V{unpacking:.0f}" stroke="{colour}"/>')
        for height, fill in ((unpacking, "white"), (packing, colour)):
            shapes.append(f'<circle cx="{across:.0f}" cy="{height:.0f}" r="4" fill="{fill}" stroke="{colour}"/>')
        side, anchor = (-9, "end") if tool not in ("dd", "lz4") else (9, "start")
        place = f'x="{across + side:.0f}" y="{packing + 4:.0f}" text-anchor="{anchor}"'
        shapes.append(f'<text {place} fill="{colour}" font-weight="bold">{tool}</text>')
    return shapes


def draw_chart(text: Path, weights: Path) -> None:
    shapes = []
    for left, title, file in ((50, "Text", text), (440, "Model weights", weights)):
        shapes += panel(left, f"{title} ({file.name})", *measure(file.name, [file], rounds=2))
    legend = "● compress, ○ decompress. Whole process, file to file, two cores. Up and left is better."
    shapes.append(f'<text x="390" y="338" text-anchor="middle">{legend}</text>')
    opening = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 780 352" font-family="sans-serif" font-size="12">'
    background = '<rect width="780" height="352" fill="white"/>'
    (ROOT / "docs/chart.svg").write_text("\n".join([opening, background, *shapes, "</svg>\n"]), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--chart", nargs=2, type=Path, metavar=("TEXT_FILE", "WEIGHTS_FILE"))
    arguments = parser.parse_args()
    measure(arguments.folder.name, sorted(filter(Path.is_file, arguments.folder.iterdir())), ROUNDS)
    if arguments.chart:
        draw_chart(*arguments.chart)


if __name__ == "__main__":
    main()
