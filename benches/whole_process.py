#!/usr/bin/env python3
"""Times hufz against dd, lz4, zstd and pigz as whole processes, and draws the chart.

FOLDER's files are repeated to about 250 MB, and each tool goes from file to file in the page
cache. Then they are cut into small files, for `hufz -r`, `lz4 -r` and `zstd -r`.

--numbers adds `hufz bench` beside zstd and pcodec. Each file comes with numpy's name for its
type, its number of columns, and the bytes of its header: `scan.dcm:<i2:1:1698`.
--chart also times two single files, and writes docs/chart.svg with CPU as its caption.

It needs hyperfine, lz4, zstd and pigz, and `cargo build --release` first.
"""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
from pathlib import Path

from chart import Panel, Result, draw

ROOT = Path(__file__).resolve().parent.parent
PROGRAMS = ROOT / "target/release"
SMALL_FILES = 3584
SMALL_BYTES = 32 << 10
INPUT_BYTES = 250_000_000
ROUNDS = 5

# Each tool's commands from `in` to `packed`, and from `packed` to `out`.
TOOLS = {
    "dd": ("dd bs=1M status=none if=in of=packed", "dd bs=1M status=none if=packed of=out"),
    "hufz": ("hufz compress -T2 in packed", "hufz decompress -T2 packed out"),
    "lz4": ("lz4 -q in packed", "lz4 -qd packed out"),
    "zstd -3": ("zstd -q -3 -T2 in -o packed", "zstd -qd packed -o out"),
    "pigz -H": ("pigz -H -p2 <in >packed", "pigz -d -p2 <packed >out"),
}


def time_command(command: str, output: str, folder: Path) -> list[float]:
    """Each run comes right after one of the same command: idle memory is slow to come back."""
    options = ["--warmup=1", "--runs=2", f"--prepare=rm -f {output}", "--export-json=times.json"]
    path = f"{PROGRAMS}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        ["hyperfine", "--style=none", *options, command],
        cwd=folder,
        env={**os.environ, "PATH": path},
        stderr=subprocess.DEVNULL,
        check=True,
    )
    return json.loads((folder / "times.json").read_text())["results"][0]["times"]


def measure(title: str, files: list[Path], rounds: int) -> dict[str, Result]:
    """The tools take turns, so that all meet the same noise. The times are medians."""
    data = b"".join(file.read_bytes() for file in files)
    data *= max(1, round(INPUT_BYTES / len(data)))
    times: dict[str, tuple[list[float], list[float]]] = {tool: ([], []) for tool in TOOLS}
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
    medians = {tool: [statistics.median(runs) for runs in times[tool]] for tool in TOOLS}

    print(f"\n{title}: {len(data):,} bytes. Each time is also given as a multiple of dd's and of hufz's.")
    print(f"{'':8}{'size':>7}{'compress':>12}{'':14}{'decompress':>12}")
    results = {}
    for tool, (packing, unpacking) in medians.items():
        columns = zip(medians[tool], medians["dd"], medians["hufz"])
        cells = "".join(f"{1000 * own:9.0f} ms{own / dd:7.2f}{own / hufz:7.2f}" for own, dd, hufz in columns)
        print(f"{tool:8}{shares[tool]:7.1%}{cells}")
        results[tool] = Result(shares[tool], (len(data) / packing / 1e9, len(data) / unpacking / 1e9))
    return results


def measure_many_files(files: list[Path]) -> None:
    """The files are cut into small ones, which each tool compresses with -r."""
    data = b"".join(file.read_bytes() for file in files)
    data *= 1 + SMALL_FILES * SMALL_BYTES // len(data)
    times: dict[str, list[float]] = {"hufz -T2": [], "lz4 -q": [], "zstd -q": []}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in").mkdir()
        for index in range(SMALL_FILES):
            (folder / f"in/{index}").write_bytes(data[index * SMALL_BYTES : (index + 1) * SMALL_BYTES])
        os.sync()
        for _ in range(ROUNDS):
            for tool, seconds in times.items():
                seconds.extend(time_command(f"{tool} -r in", "in/*.*", folder))
    print(f"\n{SMALL_FILES:,} files of {SMALL_BYTES >> 10} KiB")
    for tool, seconds in times.items():
        print(f"{tool + ' -r':12}{1000 * statistics.median(seconds):7.0f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--numbers", nargs="+", default=[], metavar="FILE:DTYPE:COLUMNS:HEADER")
    parser.add_argument("--chart", nargs=3, metavar=("TEXT_FILE", "WEIGHTS_FILE", "CPU"))
    arguments = parser.parse_args()
    files = sorted(filter(Path.is_file, arguments.folder.iterdir()))
    measure(arguments.folder.name, files, ROUNDS)
    measure_many_files(files)

    panels = []
    for title, file in zip(("Text", "Model weights"), map(Path, arguments.chart or [])):
        results = measure(file.name, [file], rounds=2)
        panels.append(Panel(f"{title} ({file.name})", "whole process, file to file, two cores", results))
    if arguments.numbers:
        # Only this part needs packages from PyPI.
        import in_memory

        means = in_memory.measure(list(map(in_memory.Array.parse, arguments.numbers)), PROGRAMS / "hufz")
        panels.append(Panel(f"{len(arguments.numbers)} real arrays of numbers", "in memory, one thread, means", means))
    if arguments.chart:
        draw(panels, arguments.chart[2], ROOT / "docs/chart.svg")


if __name__ == "__main__":
    main()
