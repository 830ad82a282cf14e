"""Exits and forks while hufz is at work."""

import os
import subprocess
import sys

import numpy as np
import pytest
import safetensors.numpy

import hufz


def run(program, *arguments):
    done = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, timeout=120, check=False)
    assert (done.returncode, done.stdout) == (0, b""), done.stderr
    # An exception in another thread, or in a finalizer, does not change the status.
    assert b"Traceback" not in done.stderr, done.stderr


needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork")


@pytest.mark.parametrize(
    "work",
    [
        "hufz.open(open(reading, 'rb', buffering=0)).read()",
        "hufz.compress(data, 'best')",
        "hufz.open(os.devnull, 'wb').write(data)",
    ],
)
def test_python_exits_while_a_daemon_thread_works(work):
    run(f"""
import hufz, os, threading, time
reading, writing = os.pipe()
data = os.urandom(1 << 20) * 40
has_begun = threading.Event()
def work():
    has_begun.set()
    while True: {work}
class SlowExit:
    def __del__(self, write=os.write, sleep=time.sleep, writing=writing):
        write(writing, b"wake up")
        sleep(0.3)
import sys; sys.slow = SlowExit()
(thread := threading.Thread(target=work, daemon=True)).start()
assert has_begun.wait(60)
time.sleep(0.1)
assert thread.is_alive()
""")


@needs_fork
def test_a_child_reads_a_model_that_another_thread_was_reading_at_the_fork(tmp_path, walk):
    tensors = {f"part{index}": part for index, part in enumerate(np.split(walk, 4))}
    (tmp_path / "model").write_bytes(hufz.compress(safetensors.numpy.save(tensors)))
    program = """
import os, signal, sys, threading
from hufz.safetensors import safe_open
model = safe_open(sys.argv[1])
expected = model.get_tensor("part1").tobytes()
has_read = threading.Event()
def read():
    while True:
        for name in model.keys(): model.get_tensor(name)
        has_read.set()
(thread := threading.Thread(target=read, daemon=True)).start()
assert has_read.wait(60)
for _ in range(150):
    if os.fork() == 0:
        signal.alarm(30)
        os._exit(model.get_tensor("part1").tobytes() != expected)
    assert os.wait()[1] == 0
assert thread.is_alive()
"""
    run(program, tmp_path / "model")


WRITERS = [
    "file, piece = hufz.open(sys.argv[1], 'wb'), b'x'",
    "file, piece = hufz.open(sys.argv[1], 'at'), 'x'",
    "file, piece = hufz.open(open(sys.argv[1], 'wb'), 'wb'), b'x'",
]
WRAPPED_WRITERS = [
    "file, piece = io.TextIOWrapper(hufz.open(sys.argv[1], 'wb')), 'x'",
    "file, piece = io.BufferedWriter(hufz.open(sys.argv[1], 'wb')), b'x'",
]


@needs_fork
@pytest.mark.parametrize(
    ("writer", "in_child"),
    [(writer, "pass") for writer in WRITERS + WRAPPED_WRITERS]
    + [(writer, "file.flush(); file.close()") for writer in WRITERS],
)
def test_bytes_that_are_pending_at_a_fork_are_written_once(tmp_path, writer, in_child):
    program = f"""
import hufz, io, os, sys
{writer}
file.write(piece * 1_500_000)
file.write(piece * 20)
if os.fork() == 0:
    {in_child}
    sys.exit(0)
assert os.wait()[1] == 0
file.write(piece * 3)
"""
    run(program, tmp_path / "file")
    assert hufz.decompress((tmp_path / "file").read_bytes()) == b"x" * 1_500_023


@needs_fork
@pytest.mark.parametrize(
    ("writer", "in_child"),
    [(writer, "pass") for writer in WRITERS] + [(writer, "file.close()") for writer in WRITERS + WRAPPED_WRITERS],
)
def test_a_child_that_writes_takes_the_file_over(tmp_path, writer, in_child):
    program = f"""
import hufz, io, os, sys
{writer}
file.write(piece * 20)
if os.fork():
    os._exit(os.wait()[1] != 0)
file.write(piece * 3)
{in_child}
"""
    run(program, tmp_path / "file")
    assert hufz.decompress((tmp_path / "file").read_bytes()) == b"x" * 23
