import errno
import gc
import io
import os
import pickle
import subprocess
import sys
import tarfile
import weakref

import numpy as np
import pytest

import hufz


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.hufz"


def test_a_file_has_the_bytes_of_compress_however_it_is_written(path, walk):
    with hufz.open(path, "wb") as file:
        assert file.write(walk[:5]) == 20
        assert file.write(walk[5:]) == walk.nbytes - 20
        assert file.tell() == walk.nbytes
    assert path.read_bytes() == hufz.compress(walk)
    with hufz.open(str(path)) as file:
        assert file.read() == walk.tobytes()


def test_seeking_starts_from_where_the_file_object_was(walk):
    original, raw = walk.tobytes(), io.BytesIO(b"skip" + hufz.compress(walk))
    raw.seek(4)
    with hufz.open(raw) as file:
        assert file.seek(-8, os.SEEK_END) == len(original) - 8
        assert file.read() == original[-8:]
        file.seek((1 << 20) - 2)
        assert file.read(4) == original[(1 << 20) - 2 :][:4]
        assert file.seek(-3, os.SEEK_CUR) == file.tell() == (1 << 20) - 1
    assert not raw.closed


def test_a_pipe_can_be_read():
    reading, writing = os.pipe()
    os.write(writing, hufz.compress(b"one\ntwo\n"))
    os.close(writing)
    with open(reading, "rb") as pipe, hufz.open(pipe) as file:
        assert not file.seekable()
        assert list(file) == [b"one\n", b"two\n"]


def test_text_appending_and_exclusive_modes(path):
    with hufz.open(path, "xt", encoding="utf-8") as file:
        print("größe", file=file)
    assert path.read_bytes() == hufz.compress(f"größe{os.linesep}".encode())
    with hufz.open(path, "at", encoding="utf-8") as file:
        file.write("more")
    with pytest.raises(FileExistsError):
        hufz.open(path, "x")
    for wrong in ({"mode": "w", "level": "quick"}, {"mode": "wt", "encoding": "none"}, {"mode": "w+"}):
        with pytest.raises((ValueError, LookupError)):
            hufz.open(path, **wrong)
    with hufz.open(path, "rt", encoding="utf-8") as file:
        assert list(file) == ["größe\n", "more"]


def test_numpy_and_pickle_work_through_it(path, walk):
    grid = walk.reshape(-1, 64).T
    with hufz.open(path, "wb") as file:
        np.save(file, walk)
        np.save(file, grid)
        pickle.dump({"grid": grid}, file, protocol=5)
    with hufz.open(path) as file:
        assert np.array_equal(np.load(file), walk)
        assert np.array_equal(np.load(file), grid)
        assert np.array_equal(pickle.load(file)["grid"], grid)


def test_tarfile_works_through_it(path, walk):
    with hufz.open(path, "wb") as file, tarfile.open(fileobj=file, mode="w") as archive:
        for name in "ab":
            member = tarfile.TarInfo(name)
            member.size = walk.nbytes
            archive.addfile(member, io.BytesIO(walk))
    with hufz.open(path) as file, tarfile.open(fileobj=file) as archive:
        assert archive.getnames() == ["a", "b"]
        assert archive.extractfile("a").read() == walk.tobytes()


@pytest.mark.parametrize("size", [0, 10, 1 << 20, 3 << 20])
@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_an_exception_leaves_no_stream_that_reads_as_whole(path, mode, size):
    with pytest.raises(KeyError), hufz.open(path, mode) as file:
        file.write("x" * size if mode == "wt" else bytes(size))
        raise KeyError
    assert file.closed
    del file
    with pytest.raises(hufz.Error):
        hufz.decompress(path.read_bytes())


def test_flush_makes_what_was_written_readable(path):
    with hufz.open(path, "wb") as file:
        file.write(b"so far")
        file.flush()
        with hufz.open(path) as reader:
            assert reader.read(6) == b"so far"


def test_bad_data_raises_error_again_and_again(walk):
    with hufz.open(io.BytesIO(hufz.compress(walk)[:-9])) as file:
        for _ in range(2):
            with pytest.raises(hufz.Error, match="cut short"):
                file.read()
    with hufz.open(io.BytesIO(hufz.compress(walk)), max_output=99) as file, pytest.raises(hufz.Error, match="limit"):
        file.read()


def test_the_errors_of_a_file_come_through_as_they_were(path, walk):
    class Full:
        def write(self, data):
            raise OSError(errno.ENOSPC, "full")

    with pytest.raises(OSError) as caught, hufz.open(Full(), "wb") as file:
        file.write(walk)
    assert caught.value.errno == errno.ENOSPC
    with pytest.raises(FileNotFoundError):
        hufz.open(path)


def test_a_closed_file_refuses_work(path):
    with hufz.open(path, "wb") as file, pytest.raises(io.UnsupportedOperation):
        file.read()
    for call in (lambda: file.write(b"late"), file.readable, file.writable, file.seekable, file.tell):
        with pytest.raises(ValueError, match="closed"):
            call()
    assert hufz.decompress(path.read_bytes()) == b""


def test_a_wrapper_that_closes_the_file_does_not_hide_the_exception(path):
    with pytest.raises(KeyError), hufz.open(path, "wb") as raw, io.TextIOWrapper(raw, "utf-8") as text:
        text.write("half")
        raise KeyError
    with pytest.raises(hufz.Error, match="cut short"):
        hufz.decompress(path.read_bytes())
    with hufz.open(path, "wb") as raw:
        try:
            raise KeyError
        except KeyError:
            raw.write(b"whole")
            raw.close()
            assert raw.closed and hufz.decompress(path.read_bytes()) == b"whole"
    assert hufz.decompress(path.read_bytes()) == b"whole"


@pytest.mark.parametrize("error", [ValueError, OSError, KeyboardInterrupt])
def test_a_write_that_fails_partway_is_never_ended_but_a_refused_one_does_no_harm(walk, error):
    class FailsOnce(io.BytesIO):
        calls = 0

        def write(self, data):
            self.calls += 1
            if self.calls == 2:
                raise error
            return super().write(data)

    with hufz.open(sink := FailsOnce(), "wb") as file:
        for wrong in ("text", np.array([None])):
            with pytest.raises(TypeError):
                file.write(wrong)
        with pytest.raises(error):
            file.write(walk)
        with pytest.warns(RuntimeWarning, match="cut short"):
            file.close()
    with pytest.raises(hufz.Error, match="cut short"):
        hufz.decompress(sink.getvalue())


@pytest.mark.parametrize("data", [b"abc", "abc"])
def test_a_file_that_is_left_open_is_ended_at_exit(path, data):
    mode = "wt" if isinstance(data, str) else "wb"
    program = f"import hufz, sys; file = hufz.open(sys.argv[1], {mode!r}); file.write({data!r})"
    assert subprocess.check_output([sys.executable, "-c", program, path], stderr=subprocess.STDOUT) == b""
    assert hufz.decompress(path.read_bytes()) == b"abc"


def test_calling_back_into_a_file_is_an_error_and_no_deadlock():
    class Nosy(io.BytesIO):
        def read(self, size):
            file.tell()

    with hufz.open(Nosy()) as file, pytest.raises(RuntimeError, match="reentrant"):
        file.read()


@pytest.mark.parametrize(("mode", "data"), [("wb", b"done"), ("wt", "done")])
def test_only_a_failure_leaves_the_stream_open(path, mode, data):
    def leave_with(error):
        with pytest.raises(type(error)), hufz.open(path, mode) as file:
            file.write(data)
            raise error
        return hufz.decompress(path.read_bytes())

    for error in (SystemExit(), SystemExit(0), GeneratorExit()):
        assert leave_with(error) == b"done"
    for error in (SystemExit(1), SystemExit("why"), KeyboardInterrupt()):
        with pytest.raises(hufz.Error):
            leave_with(error)


def test_nothing_is_appended_to_a_stream_that_has_no_end(path):
    path.write_bytes(hufz.compress(b"first"))
    with pytest.raises(KeyError), hufz.open(path, "at") as file:
        print("second", file=file, flush=True)
        raise KeyError
    before = path.read_bytes()
    with open(path, "ab") as unreadable:
        for target in (path, unreadable, io.BytesIO(before), io.BytesIO(before[:2])):
            with pytest.raises(hufz.Error, match="hufz recover"):
                hufz.open(target, "a")
    assert path.read_bytes() == before


@pytest.mark.parametrize("answer", [True, False, "ok", None, 7, np.int64(7)])
def test_only_a_whole_number_from_write_is_a_count(answer):
    class Sink:
        taken = b""

        def write(self, data):
            self.taken += data[:7] if answer == 7 else data
            return min(answer, len(data)) if answer == 7 else answer

    with hufz.open(sink := Sink(), "wb") as file:
        file.write(b"every byte")
    assert sink.taken == hufz.compress(b"every byte")


class Stalling(io.BytesIO):
    """Every other read times out."""

    is_ready = False

    def read(self, size):
        self.is_ready = not self.is_ready
        if not self.is_ready:
            raise TimeoutError
        return super().read(min(size, 100_000))


def patiently(call, *arguments):
    while True:
        try:
            return call(*arguments)
        except TimeoutError:
            pass


def test_reading_goes_on_after_an_exception_of_the_source(walk):
    original = walk.tobytes()
    with hufz.open(Stalling(hufz.compress(walk))) as file:
        assert patiently(file.read, 1_500_000) == original[:1_500_000]
        assert patiently(file.readinto, out := bytearray(1_000_000)) == len(out)
        assert out == original[1_500_000:2_500_000]
        assert patiently(file.seek, -2_400_000, os.SEEK_CUR) == 100_000
        assert patiently(file.read) == original[100_000:]
        assert patiently(file.seek, -1, os.SEEK_END) == len(original) - 1


def test_text_loses_nothing_in_silence_when_the_source_raises():
    lines = [f"{number**3}\n" for number in range(150_000)]
    packed = hufz.compress("".join(lines).encode())
    with hufz.open(Stalling(packed), "rt") as file:
        assert list(iter(lambda: patiently(file.readline), "")) == lines
    with hufz.open(Stalling(packed), "rt") as file:
        assert patiently(file.read) == "".join(lines)
    with hufz.open(Stalling(packed), "rt") as file, pytest.raises(OSError, match="seek before"):
        patiently(file.read, 2_000_000)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig"])
def test_a_byte_order_mark_stands_at_the_start_alone(path, encoding):
    for mode, text in (("wt", ""), ("at", "one"), ("at", "two")):
        with hufz.open(path, mode, encoding=encoding) as file:
            file.writelines(text)
            assert not file.seekable()
    assert hufz.decompress(path.read_bytes()) == "onetwo".encode(encoding)
    with hufz.open(path, "rt", encoding=encoding) as file:
        assert list(file) == ["onetwo"]


@pytest.mark.parametrize(("mode", "data"), [("wb", b"kept"), ("wt", "kept")])
def test_a_file_in_a_cycle_is_collected_and_ended(path, mode, data):
    parts = []

    class Owner:
        def __init__(self, target=None):
            self.itself, self.write = self, parts.append
            self.file = hufz.open(target or self, mode)
            self.file.write(data)

    owners = [weakref.ref(Owner()), weakref.ref(Owner(path))]
    gc.collect()
    assert [owner() for owner in owners] == [None, None]
    assert b"".join(parts) == path.read_bytes() == hufz.compress(b"kept")


def test_the_keywords_are_those_of_lzma(path):
    with hufz.open(filename=path, mode="wb", level=9) as file:
        file.write(data=b"abc")
    with hufz.HufzFile(filename=path) as file:
        assert (file.read(size=1), file.seek(offset=0, whence=2)) == (b"a", 3)


def test_readlines_loses_nothing_in_silence_when_the_source_raises():
    lines = [b"%d\n" % number**3 for number in range(150_000)]
    packed = hufz.compress(b"".join(lines))
    with hufz.open(Stalling(packed)) as file:
        first = patiently(file.readlines, 1_500_000)
        assert len(b"".join(first[:-1])) <= 1_500_000 < len(b"".join(first))
        assert first + patiently(file.readlines) == lines
    with hufz.open(Stalling(packed), "rt") as file, pytest.raises(OSError, match="seek before"):
        patiently(file.readlines)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /proc")
def test_appending_by_descriptor_refuses_a_file_with_no_end(path):
    path.write_bytes(hufz.compress(b"whole") + hufz.compress(b"cut")[:-1])
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_APPEND), "ab") as sink, pytest.raises(hufz.Error, match="recover"):
        hufz.open(sink, "ab")


@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
def test_a_forked_child_that_exits_writes_nothing(path):
    program = """
import hufz, os, sys
with hufz.open(sys.argv[1], "wb") as file:
    file.write(b"head ")
    if os.fork() == 0:
        sys.exit(0)
    os.wait()
    file.write(b"tail")
"""
    subprocess.run([sys.executable, "-c", program, path], check=True)
    assert hufz.decompress(path.read_bytes()) == b"head tail"


def test_repeats_can_be_turned_off(path):
    text = b"".join(b"line %d of a log\n" % number for number in range(9000))
    without = hufz.compress(text, repeats=False)
    assert 3 * len(hufz.compress(text)) < len(without) and hufz.compress(text, 2) == without
    with hufz.open(path, "wb", repeats=False) as file:
        file.write(text)
    assert path.read_bytes() == without
