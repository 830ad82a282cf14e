"""The file system keeps fsspec's rules, and `import hufz` teaches fsspec the suffix."""

import pickle
import subprocess
import sys

import fsspec
import pytest
from fsspec.tests import abstract

import hufz


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    fsspec.filesystem("memory").store.clear()


class TestFsspecsOwnSuite(
    abstract.AbstractFixtures,
    abstract.AbstractCopyTests,
    abstract.AbstractGetTests,
    abstract.AbstractPutTests,
    abstract.AbstractOpenTests,
    abstract.AbstractPipeTests,
):
    @pytest.fixture
    def fs(self):
        return fsspec.filesystem("hufz", target_options={"auto_mkdir": True})

    @pytest.fixture
    def fs_path(self, tmp_path):
        return str(tmp_path)


def test_names_lose_their_suffix_and_sizes_are_the_originals(tmp_path):
    (tmp_path / "sub.hufz").mkdir()
    (tmp_path / "a.csv.hufz").write_bytes(hufz.compress(b"x" * 5000) + hufz.compress(b"end"))
    (tmp_path / "cut.csv.hufz").write_bytes(hufz.compress(b"abc")[:-1])
    (tmp_path / "plain.csv").write_bytes(b"hidden")
    fs, root = fsspec.filesystem("hufz"), tmp_path.as_posix()
    sizes = {it["name"]: it["size"] for it in fs.ls(".") if it["type"] == "file"}
    assert sizes == {f"{root}/a.csv": 5003, f"{root}/cut.csv": None}
    assert fs.glob("*.csv") == sorted(sizes) == fs.find(".")
    assert fs.glob("a*", detail=True)[f"{root}/a.csv"]["size"] == fs.size("a.csv") == fs.ls("a.csv")[0]["size"] == 5003
    assert fs.cat("a.csv", start=-4) == fs.tail("a.csv", 4) == b"xend"
    assert fs.isdir("sub.hufz") and fs.exists("cut.csv") and not fs.exists("plain.csv") and not fs.exists("sub")
    assert pickle.loads(pickle.dumps(fs)).cat("a.csv") == fs.from_json(fs.to_json()).cat("a.csv")
    with pytest.raises(hufz.Error, match="cut.csv.hufz.*cut short"):
        fs.info("cut.csv")
    for call in (fs.info, fs.open, fs.ls, fs.rm):
        with pytest.raises(FileNotFoundError, match="plain.csv"):
            call("plain.csv")


def test_hidden_files_are_never_removed_nor_is_a_file_moved_onto_itself(tmp_path):
    fs = fsspec.filesystem("hufz")
    fs.mkdir("sub")
    fs.pipe("sub/a", b"one")
    (tmp_path / "sub/a").write_bytes(b"plain")
    fs.mv("sub/a", "./sub/a")
    fs.mv("sub/a", "sub/b")
    assert fs.cat("sub/b") == b"one"
    with pytest.raises(OSError):
        fs.rm("sub", recursive=True)
    assert [it.name for it in (tmp_path / "sub").iterdir()] == ["a"]


@pytest.mark.parametrize(
    "url",
    [
        "hufz://dir/a.txt::memory://",
        "hufz://a.txt::memory://dir",
        "hufz::memory://dir/a.txt",
        "hufz::simplecache::memory://dir/a.txt",
    ],
)
def test_it_goes_over_another_file_system(url):
    with fsspec.open(url, "wt", hufz={"level": "plain"}) as file:
        file.write("some text")
    assert hufz.decompress(fsspec.filesystem("memory").cat("dir/a.txt.hufz")) == b"some text"
    with fsspec.open_files(url.replace("a.txt", "*.txt"), "rt") as files:
        assert [file.read() for file in files] == ["some text"]


def test_settings_reach_the_file_and_bad_ones_leave_it_alone(tmp_path):
    original = b"to be or not to be " * 100
    fs = fsspec.filesystem("hufz", level="plain", max_output=10)
    fs.pipe("a", original)
    for bad in ({"level": "bets"}, {"threads": -1}):
        with pytest.raises(ValueError):
            fs.open("a", "wb", **bad)
    assert (tmp_path / "a.hufz").read_bytes() == hufz.compress(original, "plain")
    with pytest.raises(hufz.Error, match="limit"):
        fs.cat("a")


def test_a_file_that_is_appended_to_or_replaced_is_seen_anew():
    fs = fsspec.filesystem("hufz")
    for mode, size in (("wb", 3 << 20), ("ab", 6 << 20), ("wb", 3 << 20)):
        with fs.open("a", mode, level="fast") as file:
            file.write(b"abc" * (1 << 20))
        assert (fs.size("a"), fs.tail("a", 3)) == (size, b"abc")


def test_a_transaction_keeps_the_old_file_unless_it_succeeds():
    fs = fsspec.filesystem("hufz")
    fs.pipe("a", b"old")
    with pytest.raises(KeyError), fs.transaction:
        fs.pipe("a", b"lost")
        raise KeyError
    with fs.transaction:
        fs.pipe("a", b"new")
        assert fs.cat("a") == b"old"
    assert fs.cat("a") == b"new"


@pytest.mark.parametrize("mode", ["wb", "wt"])
@pytest.mark.parametrize("url", ["hufz://a", "a.hufz"])
def test_a_failed_write_reads_as_cut_short(url, mode):
    def write_half():
        with fsspec.open(url, mode, compression="infer") as file:
            file.write(b"half" if mode == "wb" else "half")
            raise KeyError

    with pytest.warns(RuntimeWarning, match="closed during KeyError"), pytest.raises(KeyError):
        write_half()
    with hufz.open("a.hufz") as file:
        assert file.read(4) == b"half"
        with pytest.raises(hufz.Error, match="cut short"):
            file.read()


def test_a_write_inside_an_exception_handler_is_whole():
    try:
        raise KeyError
    except KeyError:
        with fsspec.open("hufz://a", "wb") as file:
            file.write(b"report")
    assert fsspec.filesystem("hufz").cat("a") == b"report"


@pytest.mark.parametrize(
    "imports", ["import fsspec, hufz", "import sys, hufz; assert 'fsspec' not in sys.modules; import fsspec"]
)
def test_the_suffix_is_inferred_whichever_is_imported_first(imports, tmp_path):
    program = f"{imports}\nwith fsspec.open('a.hufz', 'wt', compression='infer') as file: file.write('text')"
    subprocess.run([sys.executable, "-c", program], check=True)
    assert hufz.decompress((tmp_path / "a.hufz").read_bytes()) == b"text"
    with fsspec.open("a.hufz", "rt", compression="infer") as file:
        assert file.read() == "text"
