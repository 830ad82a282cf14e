"""Reading a file: lines, sources that stall, and the arguments that `lzma` takes."""

import contextlib
import ctypes
import io
import os
import random
import socket
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import ml_dtypes
import numpy as np
import pytest

import hufz

LINES = [b"%d\n" % number**3 for number in range(150_000)]
TEXT = b"".join(LINES)


def opened(original, **settings):
    return hufz.open(io.BytesIO(hufz.compress(original)), **settings)


class Stalling(io.BytesIO):
    """Every other read finds nothing ready."""

    is_ready = False

    def read(self, size):
        self.is_ready = not self.is_ready
        return super().read(min(size, 20_000)) if self.is_ready else None


def patiently(call, *arguments):
    for _ in range(1000):
        with contextlib.suppress(BlockingIOError):
            return call(*arguments)
    pytest.fail("the call makes no headway")


@pytest.mark.parametrize("source", [io.BytesIO, Stalling])
@pytest.mark.parametrize("seed", range(4))
def test_any_mix_of_calls_gives_what_a_plain_file_does(source, seed):
    rng = random.Random(seed)
    parts = [TEXT[:900_000], b"", b"x" * 1_200_000, b"\n\n\r", TEXT[:5], TEXT, b"no end"]
    plain = io.BytesIO(b"".join(parts))
    with hufz.open(source(b"".join(map(hufz.compress, parts)))) as file:
        for _ in range(300):
            size = rng.choice([0, 1, 7, 5000, 70_000, 1_100_000, -1])
            match rng.choice(["next", "next", "read", "readline", "readlines", "readinto", "peek", "seek", "give up"]):
                case "next":
                    for _ in range(rng.choice([1, 3, 5000])):
                        assert patiently(next, file, b"") == plain.readline()
                case "readlines":
                    assert patiently(file.readlines, size) == plain.readlines(size and size + 1)
                case "readinto":
                    ours, theirs = bytearray(abs(size)), bytearray(abs(size))
                    assert (patiently(file.readinto, ours), ours) == (plain.readinto(theirs), theirs)
                case "peek":
                    assert plain.getvalue().startswith(patiently(file.peek), plain.tell())
                case "seek":
                    place = rng.choice([max(plain.tell() - 9, 0), rng.randrange(len(plain.getvalue()))])
                    assert patiently(file.seek, place) == plain.seek(place)
                case "give up":
                    try:
                        part = file.read(size)
                    except BlockingIOError:
                        continue
                    assert part == plain.read(size)
                case name:
                    assert patiently(getattr(file, name), size) == getattr(plain, name)(size)
            assert file.tell() == plain.tell()


def test_readinto_asks_a_stalling_source_for_its_end_only_once():
    out = bytearray(2 * len(TEXT))
    with hufz.open(Stalling(hufz.compress(TEXT))) as file:
        assert out[: patiently(file.readinto, out)] == TEXT


def test_threads_share_out_whole_lines():
    with opened(TEXT) as file, ThreadPoolExecutor(4) as pool:
        shares = list(pool.map(list, [file] * 4))
    assert sorted((line for share in shares for line in share), key=int) == LINES


def test_a_closed_file_gives_no_more_lines():
    with opened(TEXT) as file:
        assert iter(file) is file and next(file) == LINES[0]
    for call in (file.__next__, file.readline):
        with pytest.raises(ValueError, match="closed"):
            call()


def test_a_subclass_sees_every_line():
    class Shouting(hufz.HufzFile):
        def readline(self, size=-1):
            return super().readline(size).upper()

    assert list(Shouting(io.BytesIO(hufz.compress(b"a\nb\nc\n")))) == [b"A\n", b"B\n", b"C\n"]


@pytest.mark.parametrize("name", ["read", "readline", "readlines", "readinto"])
def test_a_call_that_stalls_again_does_not_copy_what_it_had_gathered(name):
    class Stuck(io.BytesIO):
        def read(self, size):
            return super().read(size) or None

    size = 8 << 20
    with hufz.open(Stuck(hufz.compress(bytes(size)))) as file:
        call, argument = getattr(file, name), bytearray(2 * size) if name == "readinto" else 2 * size
        with pytest.raises(BlockingIOError):
            call(argument)
        tracemalloc.start()
        with pytest.raises(BlockingIOError):
            call(argument)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < size / 8
        assert file.read(size) == bytes(size)


@pytest.mark.parametrize("mode", ["rb", "rwb"])
def test_a_buffered_source_with_nothing_ready_has_not_ended(mode):
    sender, receiver = socket.socketpair()
    receiver.setblocking(False)
    with sender, receiver, receiver.makefile(mode) as source, hufz.open(source) as file:
        for byte in hufz.compress(b"one ") + hufz.compress(b"two"):
            with pytest.raises(BlockingIOError):
                file.read()
            sender.send(bytes([byte]))
        sender.close()
        assert patiently(file.read) == b"one two"


class Index:
    def __init__(self, number):
        self.number = number

    def __index__(self):
        return self.number


def test_a_size_needs_only_an_index():
    with opened(b"abcdef\ngh\nij\nkl\nmn", max_output=Index(18)) as file:
        assert [call(Index(2)) for call in (file.read, file.read1, file.readline)] == [b"ab", b"cd", b"ef"]
        assert file.peek(Index(1)).startswith(b"\ngh")
        assert file.seek(Index(1), Index(os.SEEK_CUR)) == 7
        assert file.readlines(Index(1)) == [b"gh\n"]
        assert file.readlines(Index(0)) == [b"ij\n", b"kl\n", b"mn"]
        with pytest.raises(TypeError):
            file.read(1.5)
    packed = hufz.compress(b"abc", Index(9), Index(1))
    assert hufz.decompress(packed, Index(3), Index(1)) == hufz.decompress(packed, 1e9) == b"abc"


class Lender:
    """Lends its memory for writing only to those who ask for that."""

    def __init__(self):
        self.memory, self.loans = bytearray(4), 0

    def __buffer__(self, flags):
        self.loans += 1
        return memoryview(self.memory) if flags & 1 else memoryview(self.memory).toreadonly()

    def __release_buffer__(self, view):
        self.loans -= 1


@pytest.mark.skipif(sys.version_info < (3, 12), reason="it needs __buffer__")
def test_a_buffer_is_asked_for_writing():
    assert opened(b"abcd").readinto(first := Lender()) == 4
    assert hufz.decompress_into(hufz.compress(first), second := Lender()) == 4
    assert (first.memory, first.loans) == (second.memory, second.loans) == (b"abcd", 0)


def test_readinto_fills_any_buffer_that_is_writable_and_in_c_order():
    for out in (np.zeros((2, 2), ml_dtypes.bfloat16), np.zeros((), "M8[s]"), (ctypes.c_int32 * 2)()):
        assert opened(b"12345678").readinto(out) == 8
        assert (out.tobytes() if hasattr(out, "tobytes") else bytes(out)) == b"12345678"
    assert opened(b"1").readinto(bytearray()) == 0
    for out, cause in [(b"1", "read-only"), (np.zeros((2, 2)).T, "contiguous"), (np.array([None]), "objects")]:
        with pytest.raises(TypeError, match=cause):
            opened(b"1").readinto(out)
