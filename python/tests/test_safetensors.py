import json

import ml_dtypes
import numpy as np
import pytest
import safetensors.numpy

import hufz
from hufz.safetensors import load_file, safe_open

RNG = np.random.default_rng(3)
TENSORS = {
    "big": RNG.normal(size=(700, 40, 30)).astype("f4"),
    "brain": RNG.normal(size=(33, 7)).astype(ml_dtypes.bfloat16),
    "empty": np.zeros((0, 4), "f2"),
    "flags": RNG.random(5) < 0.5,
    "scalar": np.array(7, "i8"),
}


@pytest.fixture(scope="module")
def model(tmp_path_factory, command):
    plain = tmp_path_factory.mktemp("model") / "model.safetensors"
    safetensors.numpy.save_file(TENSORS, plain, metadata={"format": "np"})
    command("compress", plain)
    return plain.with_name("model.safetensors.hufz")


def described(array):
    return array.dtype, array.shape, array.tobytes()


def written(folder, header, data=b"", length=None):
    text = header if isinstance(header, bytes) else json.dumps(header).encode()
    path = folder / "made.hufz"
    path.write_bytes(hufz.compress((length or len(text)).to_bytes(8, "little") + text + data))
    return path


def entry(shape, begin, end, dtype="U8"):
    return {"dtype": dtype, "shape": shape, "data_offsets": [begin, end]}


def test_load_file_gives_every_tensor_bit_for_bit(model):
    loaded = load_file(model)
    assert {name: described(it) for name, it in loaded.items()} == {name: described(it) for name, it in TENSORS.items()}
    assert all(it.flags.writeable and it.flags.aligned for it in loaded.values())


def test_safe_open_has_the_calls_of_safetensors(model):
    with safe_open(model, framework="np") as file:
        assert file.keys() == sorted(TENSORS)
        assert file.metadata() == {"format": "np"}
        assert described(file.get_tensor("brain")) == described(TENSORS["brain"])
        assert (file.get_slice("big").get_shape(), file.get_slice("big").get_dtype()) == ([700, 40, 30], "F32")
        with pytest.raises(hufz.Error, match="no tensor named 'none'"):
            file.get_tensor("none")
    with pytest.raises(ValueError, match="closed"):
        file.get_tensor("big")


@pytest.mark.parametrize(
    "index",
    np.s_[:, 5, -1, 200:500, 9:3, 600:9999, ::-7, 3:90:4, ..., None, [4, 2]]
    + (np.s_[3, 4:9], np.s_[:, 3], np.s_[..., 2:4], np.s_[1, 2, 3], np.s_[5:9, None, -2], np.s_[2, ..., 1]),
    ids=str,
)
def test_a_slice_is_numpys(model, index):
    with safe_open(model, "np") as file:
        assert described(file.get_slice("big")[index]) == described(np.asarray(TENSORS["big"][index]))


def test_only_the_blocks_that_are_asked_for_are_decoded(model, tmp_path):
    damaged = bytearray(model.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    (tmp_path / "damaged").write_bytes(damaged)
    with safe_open(tmp_path / "damaged", "np") as file:
        assert described(file.get_tensor("flags")) == described(TENSORS["flags"])
        assert described(file.get_slice("big")[690:]) == described(TENSORS["big"][690:])
        with pytest.raises(hufz.Error, match="block 1 .* damaged"):
            file.get_tensor("big")


def test_eight_bit_floats(tmp_path):
    path = written(tmp_path, {"a": entry([1], 0, 1, "F8_E4M3"), "b": entry([1], 1, 2, "F8_E5M2")}, b"\x40\x3c")
    assert {name: (it.dtype.name, float(it[0])) for name, it in load_file(path).items()} == {
        "a": ("float8_e4m3fn", 2.0),
        "b": ("float8_e5m2", 1.0),
    }


@pytest.mark.parametrize(
    ("header", "flaw"),
    [
        ({"a": entry([5], 0, 4)}, "5 elements"),
        ({"a": entry([2**40], 0, 2**40)}, "tensors end at"),
        ({"a": entry([3], 0, 3)}, "tensors end at"),
        ({"a": entry([3], 1, 4)}, "gap"),
        ({"a": entry([4], 0, 4), "b": entry([2], 2, 4)}, "overlaps"),
        ({"a": entry([4], 4, 0)}, "offsets 4 to 0"),
        ({"a": entry([-2, -2], 0, 4)}, "whole numbers"),
        ({"a": entry([4.0], 0, 4)}, "whole numbers"),
        ({"a": entry([2**63, 2**63, 0], 0, 0)}, "overflows"),
        ({"a": entry([4], 0, 4), "b": entry([0, 2**63], 4, 4)}, "cannot hold"),
        ({"a": entry([4], 0, 4, "X9")}, "unknown dtype"),
        ({"a": entry([4], 0, 4), "__metadata__": {"n": 1}}, "metadata"),
        ({"a": None}, "needs a dtype"),
        ([], "not a JSON object"),
        (b'{"a": 1, "a": 2}', "repeats"),
        (b"\xff", "not valid JSON"),
        (b'{"a": NaN}', "not valid JSON"),
        (b'{"\\ud800": 1}', "not valid JSON"),
        pytest.param(b"[" * 100_000, "not valid JSON", id="deep"),
    ],
)
def test_a_header_that_lies_is_an_error(tmp_path, header, flaw):
    with pytest.raises(hufz.Error, match=flaw):
        load_file(written(tmp_path, header, b"data"))


def test_other_files_name_their_cause(tmp_path, model):
    for length, flaw in [(100_000_001, "limit"), (99, "too short")]:
        with pytest.raises(hufz.Error, match=flaw):
            load_file(written(tmp_path, {}, length=length))
    with pytest.raises(hufz.Error, match="not a hufz file"):
        load_file(model.with_suffix(""))
    with pytest.raises(FileNotFoundError, match="absent"):
        load_file(tmp_path / "absent")


def test_torch_gets_the_same_bits(model):
    torch = pytest.importorskip("torch", reason="NOT TESTED: torch is not installed")
    import safetensors.torch

    expected, loaded = safetensors.torch.load_file(model.with_suffix("")), load_file(model, "pt")
    assert loaded.keys() == expected.keys()
    for name, tensor in loaded.items():
        assert tensor.dtype == expected[name].dtype and torch.equal(tensor, expected[name])
    with safe_open(model, "pt") as file:
        assert torch.equal(file.get_slice("big")[9:300:2, 4], expected["big"][9:300:2, 4])


def test_either_backend_of_safetensors_is_taken(model):
    for backend in ("mmap", "pread"):
        assert load_file(model, backend=backend).keys() == TENSORS.keys()
    with pytest.raises(ValueError, match="backend"):
        safe_open(model, backend="tape")
