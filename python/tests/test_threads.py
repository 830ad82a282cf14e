"""A file on several threads acts as on one."""

import io

import pytest

import hufz


@pytest.mark.parametrize(("threads", "settings"), [(0, {"level": "fast"}), (2, {"long": True})])
def test_threads_write_the_same_bytes_and_read_them_back(walk, threads, settings):
    original = walk.tobytes() * 3
    with hufz.open(sink := io.BytesIO(), "wb", threads=threads, **settings) as file:
        file.write(original[:5])
        file.write(original[5:])
    assert sink.getvalue() == hufz.compress(original, **settings)
    with hufz.open(io.BytesIO(sink.getvalue()), threads=threads) as file:
        assert file.read() == original
        file.seek(1_500_000)
        assert file.read() == original[1_500_000:]


def test_text_is_read_up_to_the_damage():
    packed = hufz.compress(b"fifteen letters\n" * (3 << 16), "fast")
    lines = []
    with pytest.raises(hufz.Error, match="cut short"), hufz.open(io.BytesIO(packed[:-1]), "rt", threads=2) as file:
        for line in file:
            lines.append(line)  # noqa: PERF402
    assert lines == ["fifteen letters\n"] * (2 << 16)


@pytest.mark.parametrize(("threads", "error"), [(-1, ValueError), (2**70, ValueError), (1.5, TypeError)])
def test_a_bad_count_leaves_the_file_alone(tmp_path, threads, error):
    (path := tmp_path / "file").write_bytes(b"old")
    with pytest.raises(error):
        hufz.open(path, "wt", threads=threads)
    assert path.read_bytes() == b"old"
