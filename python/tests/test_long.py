import io
import subprocess
import sys

import numpy as np
import pytest
import safetensors.numpy

import hufz
from hufz.safetensors import safe_open

WEIGHTS = np.random.default_rng(2).normal(size=700_001).astype("<f4")
TWICE = WEIGHTS.tobytes() * 2


def test_long_gives_the_commands_bytes(command):
    packed, file = hufz.compress(TWICE, long=True), io.BytesIO()
    assert packed == command("--long", data=TWICE)
    assert len(packed) < 1.02 * len(hufz.compress(WEIGHTS))
    assert hufz.decompress(packed) == TWICE
    with hufz.open(file, "wb", long=True) as writer:
        writer.write(TWICE)
    assert file.getvalue() == packed


def test_a_long_file_can_be_appended_to_and_sought(tmp_path):
    for mode in ("wb", "ab"):
        with hufz.open(tmp_path / "f", mode, long=True) as file:
            file.write(TWICE)
    with hufz.open(tmp_path / "f") as file:
        assert file.read() == TWICE * 2
        for place in (10_000_000, 3, 4_000_000):
            file.seek(place)
            assert file.read(1_100_000) == (TWICE * 2)[place : place + 1_100_000]


def test_a_tensor_may_be_far_copies_of_another(tmp_path):
    (tmp_path / "f").write_bytes(hufz.compress(safetensors.numpy.save({"a": WEIGHTS, "b": WEIGHTS}), long=True))
    with safe_open(tmp_path / "f") as model:
        assert np.array_equal(model.get_tensor("b"), WEIGHTS)


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space")
def test_a_window_that_cannot_be_had_is_a_memory_error():
    script = """
import hufz, io, os, resource
data = os.urandom(6 << 20)
packed = hufz.compress(data, long=True, threads=1)
limit = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + (100 << 20)
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
for call in (
    lambda: hufz.compress(data, threads=1),
    lambda: hufz.compress(data, long=True, threads=1),
    lambda: hufz.open(io.BytesIO(), "wb", long=True).write(data),
    lambda: hufz.decompress(packed, threads=1),
    lambda: hufz.open(io.BytesIO(packed)).read(),
):
    try:
        print(call() and "done")
    except MemoryError:
        print("refused")
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert ran.stdout.split() == ["done"] + 4 * ["refused"]
