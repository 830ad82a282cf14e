#!/usr/bin/env python3
"""Writes and reads arrays through Zarr, in memory, with hufz and with Zarr's own zstd and Blosc.

    benches/zarr_codecs.py FILE:DTYPE:ROW:HEADER ...

ROW is the elements in a row, and HEADER the bytes to skip. It needs `pip install './python[zarr]'`.
"""

import math
import statistics
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from zarr.codecs import BloscCodec, ZstdCodec
from zarr.storage import MemoryStore

from hufz.zarr import HufzCodec

CHUNK_BYTES = 1 << 20
TURNS = 7
CODECS = {
    "hufz": HufzCodec(),
    "zstd (Zarr's default)": ZstdCodec(),
    "Blosc, zstd, shuffle": BloscCodec(cname="zstd", clevel=5, shuffle="shuffle"),
    "Blosc, lz4, shuffle": BloscCodec(cname="lz4", clevel=5, shuffle="shuffle"),
}


def load(description: str) -> tuple[str, np.ndarray]:
    path, dtype, row, header = description.rsplit(":", 3)
    body = Path(path).read_bytes()[int(header) :]
    rows = len(body) // (np.dtype(dtype).itemsize * int(row))
    grid = np.frombuffer(body, dtype, rows * int(row)).reshape(rows, -1)
    return Path(path).name, grid.astype(grid.dtype.newbyteorder("="))


def turn(grid: np.ndarray, codec: Any) -> tuple[float, float, float]:
    """The stored share of the size, and GB/s writing and reading. Chunks are equal, and of whole rows."""
    rows = math.ceil(len(grid) / math.ceil(grid.nbytes / CHUNK_BYTES))
    array = zarr.create_array(
        MemoryStore(), shape=grid.shape, dtype=grid.dtype, chunks=(rows, grid.shape[1]), compressors=codec
    )
    start = time.perf_counter()
    array[:] = grid
    written = time.perf_counter()
    restored = np.asarray(array[:])
    read = time.perf_counter()
    assert restored.tobytes() == grid.tobytes()
    gigabytes = grid.nbytes / 1e9
    return array.nbytes_stored() / grid.nbytes, gigabytes / (written - start), gigabytes / (read - written)


def print_row(name: str, row: list[tuple[float, ...]]) -> None:
    print(f"{name:26}" + "".join(f"{share:12.1%}{writing:6.2f}{reading:6.2f}" for share, writing, reading in row))


def main(descriptions: list[str]) -> None:
    print("Size, then GB/s writing and reading.\n" + " " * 26 + "".join(f"{name:>24}" for name in CODECS))
    rows = []
    for name, grid in map(load, descriptions):
        rounds = [[turn(grid, codec) for codec in CODECS.values()] for _ in range(TURNS)]
        rows.append([tuple(map(statistics.median, zip(*turns))) for turns in zip(*rounds)])
        print_row(name, rows[-1])
    means: list[tuple[float, ...]] = []
    for results in zip(*rows):
        shares, *speeds = zip(*results)
        means.append((statistics.fmean(shares), *map(statistics.geometric_mean, speeds)))
    print_row("mean", means)


if __name__ == "__main__":
    main(sys.argv[1:])
