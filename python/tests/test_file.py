import errno
import io
import os
import pickle
import subprocess
import sys
import tarfile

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
    with pytest.raises(ValueError, match="closed"):
        file.write(b"late")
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
