#!/usr/bin/env python3
"""Reads one CSV on a Dask cluster of two local workers: as it is, and as .hufz, .gz and .zst.

    benches/dask_csv.py [CSV] [--megabytes 1000] [--blocksize 64MB] [--turns 3]

With no CSV it makes up taxi trips. The copies go to TMPDIR. gzip and zstd cannot be split, so one worker
must hold the whole table. It needs `pip install ./python 'dask[dataframe,distributed]' zstandard`.
"""

import argparse
import gzip
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd
import zstandard
from dask.distributed import Client

import hufz

ROWS_AT_ONCE = 100_000
# Each at its command's default level.
WRITERS: dict[str, Callable[[Path], Any]] = {
    "hufz": lambda path: hufz.open(path, "wb", threads=0),
    "gz": lambda path: gzip.open(path, "wb", compresslevel=6),  # noqa: SIM115
    "zst": lambda path: zstandard.open(path, "wb"),
}


def make_up_trips(path: Path, size: int) -> None:
    rng, first = np.random.default_rng(0), 0
    with path.open("w") as file:
        while file.tell() < size:
            ids, miles = np.arange(first, first + ROWS_AT_ONCE), rng.lognormal(0.7, 0.8, ROWS_AT_ONCE).round(2)
            trips = {
                "id": ids,
                "pickup": np.datetime64("2024-01-01T00:00:00") + ids + rng.integers(0, 600, ROWS_AT_ONCE),
                "passengers": rng.geometric(0.6, ROWS_AT_ONCE),
                "miles": miles,
                "zone": rng.zipf(1.3, ROWS_AT_ONCE) % 265,
                "payment": rng.choice(["card", "cash", "voucher"], ROWS_AT_ONCE, p=[0.7, 0.28, 0.02]),
                "fare": (3 + 2.5 * miles + rng.exponential(2, ROWS_AT_ONCE)).round(1),
            }
            pd.DataFrame(trips).to_csv(file, header=not first, index=False)
            first += ROWS_AT_ONCE


def turn(url: str, blocksize: str | None, types: dict[str, str]) -> tuple[float, int, list[int]]:
    """Seconds, partitions, and the count of values in each column, for which all must be parsed."""
    start = time.perf_counter()
    table = dd.read_csv(url, blocksize=blocksize, dtype=types)
    counts = table.count().compute()
    return time.perf_counter() - start, table.npartitions, list(counts)


def compare(csv: Path, folder: Path, blocksize: str, turns: int) -> None:
    files = {suffix: folder / f"table.csv.{suffix}" for suffix in WRITERS}
    for suffix, path in files.items():
        with csv.open("rb") as original, WRITERS[suffix](path) as copy:
            shutil.copyfileobj(original, copy, 1 << 20)
    # Dask guesses types from the first rows, and fails if later ones differ.
    sample = pd.read_csv(csv, nrows=ROWS_AT_ONCE)
    types = {
        name: "float64" if column.dtype.kind in "if" and column.count() else "str" for name, column in sample.items()
    }
    ways = [
        ("csv", csv, str(csv), blocksize),
        ("hufz", files["hufz"], f"hufz://{folder}/table.csv", blocksize),
        ("gz", files["gz"], str(files["gz"]), None),
        ("zst", files["zst"], str(files["zst"]), None),
    ]
    with Client(n_workers=2, threads_per_worker=1, memory_limit=0, dashboard_address=None):
        # This one is not timed: the workers import pandas.
        expected = turn(str(csv), blocksize, types)[2]
        rounds = [[turn(url, size, types) for _, _, url, size in ways] for _ in range(turns)]
    print(f"{csv.stat().st_size / 1e6:.0f} MB, median of {turns}\n{'':6}{'size':>8}{'partitions':>12}{'seconds':>9}")
    for (name, path, _, _), results in zip(ways, zip(*rounds)):
        seconds, partitions, counts = zip(*results)
        assert all(each == expected for each in counts)
        share = path.stat().st_size / csv.stat().st_size
        print(f"{name:6}{share:8.1%}{partitions[0]:12}{statistics.median(seconds):9.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("csv", nargs="?", type=Path)
    parser.add_argument("--megabytes", type=int, default=1000)
    parser.add_argument("--blocksize", default="64MB")
    parser.add_argument("--turns", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        csv = arguments.csv or Path(folder, "made-up.csv")
        if not arguments.csv:
            make_up_trips(csv, arguments.megabytes * 10**6)
        compare(csv, Path(folder), arguments.blocksize, arguments.turns)


if __name__ == "__main__":
    main()
