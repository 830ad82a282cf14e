import subprocess
import sys

import dask.array
import numcodecs
import numpy as np
import pytest
import zarr
from dask.distributed import Client, LocalCluster
from zarr.metadata.migrate_v3 import migrate_v2_to_v3

import hufz
from hufz.zarr import HufzCodec

BY_NAME = {3: {"name": "hufz"}, 2: {"id": "hufz"}}


@pytest.fixture
def grid(walk):
    return walk.reshape(-1, 1024)


def created(store, grid, version=3, **settings):
    settings.setdefault("compressors", BY_NAME[version])
    return zarr.create_array(store, shape=grid.shape, dtype="i4", chunks=(128, 512), zarr_format=version, **settings)


@pytest.mark.parametrize(("version", "first_chunk"), [(3, "c/0/0"), (2, "0.0")])
def test_chunks_are_ordinary_streams_and_a_reader_needs_no_import(tmp_path, grid, command, version, first_chunk):
    created(tmp_path, grid, version)[:] = grid
    assert command("-dc", tmp_path / first_chunk) == grid[:128, :512].tobytes()
    program = "import sys, zarr; sys.stdout.buffer.write(zarr.open(sys.argv[1])[:].tobytes())"
    assert subprocess.check_output([sys.executable, "-c", program, tmp_path]) == grid.tobytes()


def test_the_level_is_stored_and_shards_work(tmp_path, grid):
    created(tmp_path, grid, compressors=HufzCodec(level="fast"), shards=(256, 1024))[:] = grid
    array = zarr.open(tmp_path)
    assert array.compressors == (HufzCodec("fast"),)
    assert np.array_equal(array[100:300, 500:520], grid[100:300, 500:520])
    with pytest.raises(ValueError, match="level must be"):
        HufzCodec(level="quick")


def test_a_damaged_chunk_is_an_error(tmp_path, grid):
    created(tmp_path, grid)[:] = grid
    chunk = tmp_path / "c/0/0"
    chunk.write_bytes(chunk.read_bytes()[:-1])
    with pytest.raises(hufz.Error, match="cut short"):
        zarr.open(tmp_path)[:]


def test_numcodecs_finds_the_codec_and_fills_a_buffer(grid):
    codec = numcodecs.get_codec({"id": "hufz"})
    assert codec.get_config() == {"id": "hufz", "level": "default"}
    out = np.empty_like(grid)
    codec.decode(codec.encode(grid), out)
    assert np.array_equal(out, grid)
    with pytest.raises(hufz.Error, match="holds 3 bytes"):
        codec.decode(codec.encode(b"abc"), out)


def test_worker_processes_write_and_read_in_parallel(tmp_path, grid):
    cluster = LocalCluster(n_workers=2, threads_per_worker=2, processes=True, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster):
        for version in BY_NAME:
            array = created(tmp_path / str(version), grid, version)
            dask.array.store(dask.array.from_array(grid, array.chunks), array, lock=False)
            assert np.array_equal(dask.array.from_zarr(str(tmp_path / str(version))).compute(), grid)


def test_an_array_migrates_from_format_2(tmp_path, grid):
    created(tmp_path, grid, 2, compressors={"id": "hufz", "level": "best"})[:] = grid
    migrate_v2_to_v3(input_store=zarr.storage.LocalStore(tmp_path))
    array = zarr.open(tmp_path, zarr_format=3)
    assert array.compressors == (HufzCodec("best"),)
    assert np.array_equal(array[:], grid)


def test_repeats_is_stored_only_when_it_is_given():
    assert HufzCodec().to_dict()["configuration"] == {"level": "default"}
    stored = HufzCodec(repeats=False).to_dict()
    assert stored["configuration"] == {"level": "default", "repeats": False}
    assert HufzCodec.from_dict(stored) == HufzCodec(repeats=False)

    codec, text = numcodecs.get_codec({"id": "hufz", "repeats": False}), b"over and over " * 999
    assert codec.get_config() == {"id": "hufz", "level": "default", "repeats": False}
    assert codec.encode(text) == hufz.compress(text, repeats=False) != hufz.compress(text)
