"""Mode "a" adds a stream that can be read, or does nothing."""

import gzip
import io
import os
import sys

import pytest

import hufz

WAYS = ["r+b", "ab", "a+b", "by descriptor"]


def opened(path, way):
    if way == "by descriptor":
        return open(os.open(path, os.O_WRONLY | getattr(os, "O_BINARY", 0)), "wb", buffering=0)
    return open(path, way)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("place", [0, 3, 1000])
def test_a_stream_goes_to_the_end_wherever_the_file_was(tmp_path, way, place):
    (path := tmp_path / "file").write_bytes(hufz.compress("one".encode("utf-16")))
    with opened(path, way) as sink:
        sink.seek(place)
        with hufz.open(sink, "at", encoding="utf-16") as file:
            file.write("two")
    assert hufz.decompress(path.read_bytes()) == "onetwo".encode("utf-16")


def test_a_file_in_memory_is_appended_to():
    with hufz.open(sink := io.BytesIO(hufz.compress(b"one")), "ab") as file:
        file.write(b"two")
    assert hufz.decompress(sink.getvalue()) == b"onetwo"


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("content", [b"\n", b"some notes", gzip.compress(b"", mtime=0), hufz.compress(b"one") + b"x"])
def test_other_data_is_refused_and_left_alone(tmp_path, way, content):
    if way == "by descriptor" and sys.platform != "linux":
        pytest.skip("it needs /proc")
    (path := tmp_path / "file").write_bytes(content)
    with opened(path, way) as sink:
        place = sink.tell()
        for target, mode in ((path, "ab"), (sink, "ab"), (sink, "at")):
            with pytest.raises(hufz.Error, match="cannot append.*not (a )?hufz"):
                hufz.open(target, mode)
        assert sink.tell() == place
    assert path.read_bytes() == content


def test_a_sink_that_encodes_its_bytes_is_not_judged_by_its_file(tmp_path):
    for part in (b"one", b"two"):
        with gzip.open(tmp_path / "file", "ab") as sink, hufz.open(sink, "ab") as file:
            file.write(part)
    assert hufz.decompress(gzip.decompress((tmp_path / "file").read_bytes())) == b"onetwo"


@pytest.mark.skipif(sys.platform == "win32", reason="it renames an open file")
def test_a_sink_is_not_judged_by_a_file_that_took_its_name(tmp_path):
    (path := tmp_path / "file").write_bytes(hufz.compress(b"one"))
    with open(path, "ab") as sink:
        moved = path.rename(tmp_path / "moved")
        path.write_bytes(b"some notes")
        with hufz.open(sink, "ab") as file:
            file.write(b"two")
    assert hufz.decompress(moved.read_bytes()) == b"onetwo"
