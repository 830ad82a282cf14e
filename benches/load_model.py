#!/usr/bin/env python3
"""Loads a compressed model with hufz, in turns with safetensors on the uncompressed one.

    benches/load_model.py model.safetensors

It needs Linux, and `pip install ./python numpy safetensors`. Each turn is a new process.
"""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import hufz

TURNS = 9
MIB = 1 << 20
TURN = """
import json, sys, time, numpy, safetensors, safetensors.numpy, hufz.safetensors
def peak():
    return next(int(line.split()[1]) << 10 for line in open("/proc/self/status") if line.startswith("VmHWM"))
plain, packed = sys.argv[1:]
with safetensors.safe_open(plain, "np") as file:
    small = min(file.keys(), key=lambda name: numpy.prod(file.get_slice(name).get_shape()))
before, start = peak(), time.perf_counter()
loaded = {call}
print(json.dumps([time.perf_counter() - start, peak() - before, peak()]))
"""
CALLS = {
    "safetensors, load_file": "safetensors.numpy.load_file(plain)",
    "hufz, load_file": "hufz.safetensors.load_file(packed)",
    "hufz, load_file, 1 thread": "hufz.safetensors.load_file(packed, threads=1)",
    "hufz, open and one small tensor": "hufz.safetensors.safe_open(packed, 'np').get_tensor(small)",
}


def turn(call: str, plain: Path, packed: Path) -> list[float]:
    """Seconds, then the growth of the peak memory and the peak itself, in bytes."""
    return json.loads(subprocess.check_output([sys.executable, "-c", TURN.format(call=call), plain, packed]))


def main(plain: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        packed = Path(folder, "model.hufz")
        packed.write_bytes(hufz.compress(plain.read_bytes()))
        print(f"{plain.stat().st_size / MIB:.1f} MiB, compressed to {packed.stat().st_size / MIB:.1f} MiB")
        rounds = [[turn(call, plain, packed) for call in CALLS.values()] for _ in range(TURNS)]
    for name, turns in zip(CALLS, zip(*rounds)):
        seconds, growth, peak = map(statistics.median, zip(*turns))
        print(f"{name:32} {seconds * 1000:7.1f} ms   memory +{growth / MIB:.0f} MiB, {peak / MIB:.0f} MiB in all")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
