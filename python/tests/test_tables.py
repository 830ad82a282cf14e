"""pandas, pyarrow and Dask take `hufz://` paths."""

import subprocess
import sys

import dask.dataframe as dd
import fsspec
import numpy as np
import pandas as pd
import pyarrow.dataset
import pytest
from dask.distributed import Client

import hufz

TRIPS = pd.DataFrame({"id": np.arange(200_000), "fare": np.random.default_rng(2).integers(0, 10**6, 200_000)})
CSV = TRIPS.to_csv(index=False).encode()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("url", "stored"),
    [("hufz://data/trips.csv", "data/trips.csv.hufz"), ("hufz://trips.csv::memory://", "memory://trips.csv.hufz")],
)
def test_pandas_writes_and_reads(url, stored):
    TRIPS.to_csv(url, index=False, storage_options={"level": "fast"})
    with fsspec.open(stored) as file:
        assert hufz.decompress(file.read()) == CSV
    assert pd.read_csv(url).equals(TRIPS) and pd.read_csv(url, engine="pyarrow").equals(TRIPS)
    TRIPS.to_parquet(url, compression=None, storage_options={"level": "fast"})
    assert pd.read_parquet(url).equals(TRIPS)


def test_a_reader_needs_no_import(tmp_path):
    (tmp_path / "a.csv.hufz").write_bytes(hufz.compress(b"n\n3\n4\n"))
    program = "import pandas; print(pandas.read_csv('hufz://a.csv').n.sum())"
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b"7"


def test_a_table_that_pandas_fails_to_finish_does_not_read_as_whole():
    class Unprintable:
        def __str__(self):
            raise KeyError

    with pytest.warns(RuntimeWarning, match="cut short"), pytest.raises(KeyError):
        pd.DataFrame({"a": [1, 2, Unprintable()]}).to_csv("hufz://out.csv", chunksize=1)
    with pytest.raises(hufz.Error, match="cut short"):
        pd.read_csv("hufz://out.csv")


def test_pyarrow_reads_a_folder(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv.hufz").write_bytes(hufz.compress(CSV, "fast"))
    table = pyarrow.dataset.dataset(str(tmp_path), format="csv", filesystem=fsspec.filesystem("hufz")).to_table()
    assert table["fare"].to_pylist() == 2 * list(TRIPS.fare)


def test_a_cluster_splits_each_file_and_writes_its_own(tmp_path, monkeypatch):
    (data := tmp_path / "data").mkdir()
    for long in (False, True):
        (data / f"trips-{long}.csv.hufz").write_bytes(hufz.compress(CSV, long=long))
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        # The workers stay in the old folder, so a relative path must be settled before it gets to them.
        monkeypatch.chdir(data)
        trips = dd.read_csv("hufz://trips-*.csv", blocksize=len(CSV) // 4)
        assert trips.npartitions == 8 and len(client.nthreads()) == 2
        assert trips.compute().reset_index(drop=True).equals(pd.concat([TRIPS, TRIPS], ignore_index=True))
        trips.to_csv("hufz://out/part-*.csv", index=False, storage_options={"level": "fast"})
        assert dd.read_csv("hufz://out/*.csv").fare.sum().compute() == 2 * TRIPS.fare.sum()
    assert sorted(it.name for it in (data / "out").iterdir()) == [f"part-{it}.csv.hufz" for it in range(8)]
