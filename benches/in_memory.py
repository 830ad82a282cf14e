"""`hufz bench` on files of numbers, beside zstd and pcodec, all in memory on one thread.

It needs `pip install numpy pcodec zstandard`.
"""

import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import zstandard
from pcodec import ChunkConfig, standalone

from chart import Result

ZSTD_LEVEL = 3
ROUNDS = 3
RUNS = 5


@dataclass
class Array:
    """pcodec is told what a file holds. The others are given its bytes."""

    path: Path
    dtype: str
    columns: int
    header: int

    @staticmethod
    def parse(text: str) -> "Array":
        path, dtype, columns, header = text.rsplit(":", 3)
        return Array(Path(path), dtype, int(columns), int(header))

    def native_columns(self) -> list[np.ndarray]:
        body = self.path.read_bytes()[self.header :]
        frames = len(body) // (np.dtype(self.dtype).itemsize * self.columns)
        table = np.frombuffer(body, self.dtype, frames * self.columns).reshape(frames, self.columns)
        return [np.ascontiguousarray(column, table.dtype.newbyteorder("=")) for column in table.T]


def best_speed(length: int, work: Callable[[], object]) -> float:
    def seconds() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return length / min(seconds() for _ in range(RUNS)) / 1e9


def with_hufz(array: Array, program: Path) -> Result:
    report = subprocess.run([program, "bench", array.path], capture_output=True, text=True, check=True).stdout
    row = next(line.split() for line in report.splitlines() if line.split()[:1] == ["default"])
    return Result(int(row[1]) / array.path.stat().st_size, (float(row[3]) / 1000, float(row[5]) / 1000))


def with_zstd(array: Array) -> Result:
    data = array.path.read_bytes()
    packer, unpacker = zstandard.ZstdCompressor(level=ZSTD_LEVEL), zstandard.ZstdDecompressor()
    packed = packer.compress(data)
    packing = best_speed(len(data), lambda: packer.compress(data))
    return Result(len(packed) / len(data), (packing, best_speed(len(data), lambda: unpacker.decompress(packed))))


def with_pcodec(array: Array) -> Result:
    """Taking the columns apart is not timed. The header counts as stored as it is."""
    columns, length = array.native_columns(), array.path.stat().st_size
    config = ChunkConfig(enable_8_bit=True)

    def pack() -> list[bytes]:
        return [standalone.simple_compress(column, config) for column in columns]

    packed = pack()
    size = sum(map(len, packed)) + length - sum(column.nbytes for column in columns)
    unpacking = best_speed(length, lambda: [standalone.simple_decompress(column) for column in packed])
    return Result(size / length, (best_speed(length, pack), unpacking))


def measure(arrays: list[Array], program: Path) -> dict[str, Result]:
    """Prints a line for each file, and returns each tool's mean size and geometric mean speeds."""
    tools: dict[str, Callable[[Array], Result]] = {
        "hufz": lambda array: with_hufz(array, program),
        f"zstd -{ZSTD_LEVEL}": with_zstd,
        "pcodec": with_pcodec,
    }

    def print_row(name: str, row: list[Result]) -> None:
        print(f"{name:26}" + "".join(f"{it.share:10.1%}{it.speeds[0]:6.2f}{it.speeds[1]:6.2f}" for it in row))

    def best(results: tuple[Result, ...]) -> Result:
        return Result(results[0].share, (max(it.speeds[0] for it in results), max(it.speeds[1] for it in results)))

    def mean(results: tuple[Result, ...]) -> Result:
        packing, unpacking = map(statistics.geometric_mean, zip(*(it.speeds for it in results)))
        return Result(statistics.fmean(it.share for it in results), (packing, unpacking))

    print("\nIn memory, on one thread: size, then GB/s compressing and decompressing.")
    print(f"{'':26}" + "".join(f"{tool:>22}" for tool in tools))
    rows = []
    for array in arrays:
        # The tools take turns, so that all meet the same noise.
        rounds = [[tool(array) for tool in tools.values()] for _ in range(ROUNDS)]
        rows.append([best(results) for results in zip(*rounds)])
        print_row(array.path.name, rows[-1])
    means = [mean(results) for results in zip(*rows)]
    print_row("mean", means)
    return dict(zip(tools, means))
