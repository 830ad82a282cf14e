import array
import mmap
import pickle
import subprocess
import sys
import threading
from pathlib import Path

import ml_dtypes
import numpy as np
import pytest

import hufz

FROZEN = sorted((Path(__file__).parents[2] / "testdata").glob("format-*/*.hufz"))
LEVELS = {"fast": "--fast", "default": "-3", "best": "--best", "plain": "--plain"}


@pytest.mark.parametrize("level", LEVELS)
def test_the_bytes_are_the_commands(command, walk, level):
    for original in (b"", b"a", walk.tobytes()):
        expected = command(LEVELS[level], data=original)
        for threads in (0, 1, 3):
            assert hufz.compress(original, level, threads) == expected
            assert hufz.compress(bytearray(original), level=level, threads=threads) == expected
            assert hufz.decompress(expected, threads=threads) == original


def test_frozen_files_open(command):
    assert FROZEN
    for path in FROZEN:
        assert hufz.decompress(path.read_bytes()) == command("-dc", path)


@pytest.mark.parametrize(
    "dtype", ["?", "u1", ">i2", "f2", "f8", "c16", "M8[s]", "u1,>f4", ml_dtypes.bfloat16, ml_dtypes.float8_e4m3fn]
)
def test_arrays_of_any_numeric_type(dtype):
    original = (np.arange(6000) % 100).astype(dtype).reshape(60, 100)
    packed = hufz.compress(original)
    assert hufz.decompress(packed) == original.tobytes()
    out = np.zeros_like(original)
    assert hufz.decompress_into(np.frombuffer(packed, "u1"), out) == original.nbytes
    assert out.tobytes() == original.tobytes()


def test_other_buffers_are_taken_as_they_lie_in_memory():
    grid = np.arange(12.0).reshape(3, 4)
    for data, expected in [
        (array.array("H", [1, 2]), array.array("H", [1, 2]).tobytes()),
        (mmap.mmap(-1, 5), bytes(5)),
        (np.float64(3), np.float64(3).tobytes()),
        (np.empty((0, 3)), b""),
        (grid.T, grid.tobytes()),
    ]:
        assert hufz.decompress(hufz.compress(data, order="A")) == expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dtype", ["f8", "M8[s]", ml_dtypes.bfloat16])
def test_an_array_in_another_order_is_never_transposed_silently(dtype):
    grid = np.arange(12).astype(dtype).reshape(3, 4)
    with pytest.warns(UserWarning, match="Fortran order"):
        assert hufz.compress(grid.T) == hufz.compress(grid)
    with pytest.warns(UserWarning, match="Fortran order"):
        hufz.decompress_into(hufz.compress(grid), np.empty_like(grid.T))
    for view in (grid, grid.T, grid[::-1, ::2]):
        packed = hufz.compress(view, order="C")
        assert hufz.decompress(packed) == view.tobytes()
        hufz.decompress_into(packed, out := np.zeros_like(view), order="C")
        assert np.array_equal(out, view)
    assert hufz.decompress(hufz.compress(memoryview(b"abcd")[::2], order="C")) == b"ac"


def test_numbers_are_the_commands_levels(command, walk):
    for level in (1, 2, 8, 9, 22):
        assert hufz.compress(walk[:9000], level) == command(f"-{level}", data=walk[:9000].tobytes())
    for wrong in (0, 23, True, 1.0):
        with pytest.raises(ValueError, match="level must be"):
            hufz.compress(b"", wrong)


def test_wrong_arguments_are_refused():
    packed = hufz.compress(b"abc")
    for not_bytes in ("text", 3, np.array([object()])):
        with pytest.raises(TypeError):
            hufz.compress(not_bytes)
    with pytest.raises(ValueError, match="contiguous"):
        hufz.compress(np.arange(9)[::2])
    with pytest.raises(ValueError, match="level must be"):
        hufz.compress(b"", "quick")
    with pytest.raises(ValueError, match="threads"):
        hufz.compress(b"", threads=-1)
    with pytest.raises(TypeError, match="read-only"):
        hufz.decompress_into(packed, bytes(3))
    with pytest.raises(TypeError, match="objects"):
        hufz.decompress_into(packed, np.array([None]))
    both = bytearray(packed)
    with pytest.raises(ValueError, match="overlaps"):
        hufz.decompress_into(both, both)


def test_a_larger_buffer_keeps_its_end():
    out = bytearray(b"........")
    assert hufz.decompress_into(hufz.compress(b"abc") + hufz.compress(b"de"), out) == 5
    assert out == b"abcde..."


def test_bad_data_and_limits_name_their_cause(walk):
    packed = hufz.compress(walk)
    flipped = bytearray(packed)
    flipped[-5000] ^= 4
    for data, cause in [
        (b"", "empty"),
        (b"\x1f\x8b\x08\x00\x00", "gzip"),
        (packed[:-1], "cut short"),
        (packed + b"junk", "trailing"),
        (flipped, "block 3 .* damaged"),
    ]:
        with pytest.raises(hufz.Error, match=cause):
            hufz.decompress(data)
    assert len(hufz.decompress(packed, max_output=walk.nbytes)) == walk.nbytes
    with pytest.raises(hufz.Error, match="limit"):
        hufz.decompress(packed, max_output=walk.nbytes - 1)
    with pytest.raises(hufz.Error, match="limit") as caught:
        hufz.decompress_into(packed, bytearray(walk.nbytes - 1))
    assert type(pickle.loads(pickle.dumps(caught.value))) is hufz.Error


def while_scribbling_on(buffer, call):
    """Another thread flips bytes of `buffer` and flips them back. That it runs shows that the GIL is free."""
    view, done = np.frombuffer(buffer, "u1"), threading.Event()

    def scribble():
        rng = np.random.default_rng(2)
        while not done.is_set():
            # The tables are at the start.
            places = rng.integers(0, rng.choice([300, len(view)]), 3)
            view[places] ^= 0x55
            view[places] ^= 0x55

    thread = threading.Thread(target=scribble)
    thread.start()
    try:
        for _ in range(100):
            call()
    finally:
        done.set()
        thread.join()


def test_a_buffer_that_changes_meanwhile_does_no_harm(walk):
    original = bytearray(walk)

    def compress():
        assert len(hufz.decompress(hufz.compress(original))) == walk.nbytes

    while_scribbling_on(original, compress)
    packed = bytearray(hufz.compress(walk))

    def decompress():
        try:
            restored = hufz.decompress(packed)
        except hufz.Error:
            return
        assert restored == walk.tobytes()

    while_scribbling_on(packed, decompress)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a Unix signal")
@pytest.mark.parametrize("threads", [1, 2, 32])
def test_ctrl_c_stops_a_long_call(threads):
    # The signal is sent once the output has begun, and the call must then leave its end unwritten.
    program = f"""
import os, signal, threading, numpy as np, hufz
packed = hufz.compress(np.random.default_rng(1).integers(1, 9, 1 << 20, "u1"), "plain") * 1000
out = np.zeros(1000 << 20, "u1")
def interrupt():
    while not out[0]:
        pass
    os.kill(os.getpid(), signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt).start()
try:
    hufz.decompress_into(packed, out, {threads})
except KeyboardInterrupt:
    print("stopped", out[-1])
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "stopped 0\n"


def test_a_panic_is_an_ordinary_exception_but_not_bad_data():
    panic = pickle.loads(pickle.dumps(hufz._native.PanicException("a bug")))
    assert isinstance(panic, RuntimeError) and not isinstance(panic, hufz.Error)


def test_importing_needs_no_other_package():
    program = "import sys, hufz; print({'numpy', 'zarr', 'numcodecs', 'torch'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize(
    ("spare_mib", "fits"), [(10, False), (17, False), (22, False), (40, False), (60, True), (90, True), (200, True)]
)
def test_running_out_of_memory_does_not_abort(spare_mib, fits):
    # The output takes 16 MiB, and one thread asks for 41 more.
    program = f"""
import hufz, random, resource
data = bytes(byte & 15 for byte in random.Random(1).randbytes(1 << 20)) * 16
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + ({spare_mib} << 20)
resource.setrlimit(resource.RLIMIT_AS, (size, size))
try:
    print(len(hufz.compress(data, "best", 4)) < len(data))
except MemoryError:
    print("refused")
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == ("True\n" if fits else "refused\n")
