"""What a part of a file costs where each request counts."""

import math

import fsspec
import numpy as np
import pytest
from fsspec.spec import AbstractBufferedFile
from fsspec.utils import read_block

import hufz

MIB = 1 << 20
BLOCKS = 48


class RemoteFile(AbstractBufferedFile):
    def _fetch_range(self, start, end):
        self.fs.fetched.append(len(piece := self.fs.stored[start:end]))
        return piece

    def _upload_chunk(self, final=False):
        if self.fs.stored:
            raise ConnectionError
        self.fs.stored = self.buffer.getvalue()


class Remote(fsspec.AbstractFileSystem):
    """It has one file, and as an object store does, reads far ahead unless it is told not to."""

    cachable = False

    def __init__(self, stored):
        super().__init__()
        self.stored, self.fetched = stored, []

    def ls(self, path, detail=True, **_):
        return [{"name": "dir/a.hufz", "size": len(self.stored), "type": "file"}]

    def _open(self, path, mode, **options):
        return RemoteFile(self, path, mode, **options)

    def cost(self):
        """Requests and bytes, since the last call."""
        fetched, self.fetched = self.fetched, []
        return len(fetched), sum(fetched)


def over(remote):
    fs = fsspec.filesystem("hufz", fs=remote, skip_instance_cache=True)
    fs.invalidate_cache()
    return fs


def lines(size):
    digits = np.random.default_rng(3).integers(48, 58, size, dtype="u1")
    digits[63::64] = 10
    return digits.tobytes()


@pytest.fixture(scope="module")
def table():
    return (original := lines(BLOCKS * MIB)), hufz.compress(original, "fast")


def partition(fs, original, start, length):
    """As Dask reads one."""
    with fs.open("dir/a") as file:
        assert read_block(file, start, length, b"\n") == original[start + 64 : start + length + 64]


def test_a_partition_costs_its_blocks_and_once_the_headers_before_it(table):
    original, stored = table
    fs, block = over(remote := Remote(stored)), len(stored) / BLOCKS
    partition(fs, original, 30 * MIB, 16 * MIB)
    cold = remote.cost()
    partition(fs, original, 14 * MIB, 16 * MIB)
    warm = remote.cost()
    assert cold[0] <= 46 + 24 and warm[0] <= 24, (cold, warm)
    # The line that ends a partition is in a 17th block.
    assert max(cold[1], warm[1]) <= 1.25 * 17 * block, (cold, warm)


def test_a_size_costs_the_headers_once_and_names_cost_nothing(table):
    fs = over(remote := Remote(table[1]))
    assert fs.glob("dir/*") == fs.find("dir") == fs.ls("dir", detail=False) == ["dir/a"] and fs.exists("dir/a")
    assert remote.cost() == (0, 0)
    for most in (BLOCKS + 1, 1):
        assert fs.size("dir/a") == BLOCKS * MIB
        requests, size = remote.cost()
        assert requests <= most and size <= 128 * most


def test_reading_in_order_fetches_each_byte_once_in_growing_requests(table):
    original, stored = table
    fs = over(remote := Remote(stored))
    assert fs.cat_file("dir/a") == original
    requests, size = remote.cost()
    assert size == len(stored) and requests <= 10 + math.log(BLOCKS, 1.25)


def test_far_copies_add_only_the_blocks_that_they_copy_from():
    original = (once := lines(12 * MIB)) + once[MIB // 2 :]
    fs = over(remote := Remote(hufz.compress(original, long=True)))
    block = len(remote.stored) / 12
    assert len(remote.stored) < len(once) / 2
    partition(fs, original, 16 * MIB, 4 * MIB)
    requests, size = remote.cost()
    assert requests <= 21 + 12 and size <= 1.25 * 6 * block, (requests, size)


def test_a_failed_upload_raises_and_leaves_nothing_whole(table):
    fs = over(remote := Remote(b""))
    with pytest.raises(ConnectionError), fs.open("dir/a", "wb", level="fast", block_size=MIB) as file:
        file.write(table[0])
    with pytest.raises(hufz.Error, match="cut short"):
        hufz.decompress(remote.stored)
    with pytest.raises(hufz.Error, match="cut short"):
        fs.open("dir/a", "ab")
