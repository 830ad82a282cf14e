#!/usr/bin/env python3
"""Models the speed of the NEON and portable kernels on ARM cores, for want of one to time.

It runs an ARM build of hufz under qemu, records each instruction of one round of the coder and of
widening one batch of commands, and gives those lists to llvm-mca. The model knows each core's pipes and latencies, but assumes that every
load hits the cache and every branch is predicted.

    apt-get install llvm-19
    .ci/platform aarch64-unknown-linux-gnu build --release
    benches/model_arm.py
"""

import os
import random
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HUFZ = ROOT / "target/aarch64-unknown-linux-gnu/release/hufz"
CORES = ["neoverse-v2", "neoverse-n1"]
KERNELS = ["portable", "neon"]
QEMU = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]
ROUND = 256
INPUT_BYTES = 16 << 10
# A few of the input's symbols are coded after the last round.
LEAST_ROUNDS = INPUT_BYTES // ROUND * 3 // 4


def run(*command: str | Path, given: bytes = b"", kernel: str = "") -> bytes:
    environment = os.environ | {"HUFZ_KERNEL": kernel}
    return subprocess.run(command, input=given, env=environment, stdout=subprocess.PIPE, check=True).stdout


def inputs() -> dict[str, bytes]:
    """Prose with its rare marks, and all 256 bytes on a bell curve. Both have codes of 12 bits."""
    prose = (ROOT / "testdata/lighthouse.txt").read_bytes() * 100
    bell = random.Random(1)
    numbers = list(range(256)) + [round(bell.gauss(0, 20)) % 256 for _ in range(INPUT_BYTES - 256)]
    bell.shuffle(numbers)
    return {"prose": (bytes(range(32, 127)) + prose)[:INPUT_BYTES], "256 symbols": bytes(numbers)}


def disassemble() -> tuple[dict[int, str], dict[int, str]]:
    """By address: each instruction, and the function that it is in."""
    instructions, functions, function = {}, {}, ""
    for line in run("llvm-objdump-19", "-dC", "--no-show-raw-insn", HUFZ).decode().splitlines():
        if heading := re.match(r"[0-9a-f]+ <(.*)>:", line):
            function = heading[1]
        elif parts := re.match(r" +([0-9a-f]+):\s+(.*)", line):
            address = int(parts[1], 16)
            instructions[address] = re.sub(r"0x[0-9a-f]+ <.*", "round", parts[2])
            functions[address] = function
    return instructions, functions


def trace(kernel: str, flag: str, given: bytes, main: int) -> tuple[bytes, list[int]]:
    """What hufz writes, and the address of each instruction that it runs."""
    with tempfile.NamedTemporaryFile("r") as log:
        qemu = [*QEMU, "-d", "exec,nochain", "-D", log.name]
        is_recent = b"-one-insn-per-tb" in run("qemu-aarch64", "-h")
        output = run(
            *qemu, "-one-insn-per-tb" if is_recent else "-singlestep", HUFZ, "-T1", flag, given=given, kernel=kernel
        )
        steps = [(int(line.split("/")[1], 16), line.endswith(" main\n")) for line in log]
    loaded_at = next(address for address, is_main in steps if is_main) - main
    return output, [address - loaded_at for address, _ in steps]


def one_round(steps: list[int], functions: dict[int, str], verb: str) -> list[int]:
    """One turn of the kernel's outermost loop, with all that it calls."""
    counts = Counter(step for step in steps if re.search(f"kernel.*{verb}", functions.get(step, "")))
    turns = []
    for step, count in counts.items():
        if LEAST_ROUNDS <= count <= INPUT_BYTES // ROUND:
            start = steps.index(step, steps.index(step) + 1)
            turns.append(steps[start : steps.index(step, start + 1)])
            if len(turns[-1]) >= ROUND:
                return turns[-1]
    raise SystemExit(f"found no round loop that would {verb}")


def one_batch(steps: list[int], functions: dict[int, str]) -> list[int]:
    """The first call that widens commands, with all that it calls."""
    own = [index for index, step in enumerate(steps) if re.search("kernel.*widen", functions.get(step, ""))]
    second_call = steps.index(steps[own[0]], own[0] + 1)
    return steps[own[0] : max(index for index in own if index < second_call) + 1]


def compare(table: str, job: str, listings: list[list[str]]) -> None:
    for core in CORES:
        slow, fast = (cycles(listing, core) for listing in listings)
        print(f"| {table} | {job} | `{core}` | {slow:.0f} | {fast:.0f} | {slow / fast:.2f} |")


def cycles(listing: list[str], core: str) -> float:
    turns = 50
    source = "\n".join(["round:", *listing, ""]).encode()
    report = run("llvm-mca-19", "-mtriple=aarch64", f"-mcpu={core}", f"-iterations={turns}", given=source)
    return int(re.findall(rb"Total Cycles: +(\d+)", report)[0]) / turns


def main() -> None:
    instructions, functions = disassemble()
    start = min(address for address, function in functions.items() if function == "main")
    print("| table | job | core | portable, cycles for 256 | NEON | NEON's speed |\n|---|---|---|---|---|---|")
    for name, original in inputs().items():
        rounds = {}
        for kernel in KERNELS:
            compressed, steps = trace(kernel, "--fast", original, start)
            rounds["encode", kernel] = one_round(steps, functions, "encode")
            restored, steps = trace(kernel, "-d", compressed, start)
            rounds["decode", kernel] = one_round(steps, functions, "decode")
            assert restored == original
        for job in ["decode", "encode"]:
            compare(name, job, [[instructions[it] for it in rounds[job, kernel]] for kernel in KERNELS])
    repeats = run(*QEMU, HUFZ, given=(ROOT / "docs/format.md").read_bytes())
    batches = [one_batch(trace(kernel, "-d", repeats, start)[1], functions) for kernel in KERNELS]
    # The model cannot follow calls, so those and the C library's clearing of memory are left out.
    listings = [[instructions.get(step, "bl") for step in batch] for batch in batches]
    compare("", "widen", [[it for it in listing if not re.match(r"(bl|ret)\b", it)] for listing in listings])
    has_crc = any(instructions.get(step, "").startswith("crc32x") for step in steps)
    print(f"\nThe checksum ran {'with' if has_crc else 'WITHOUT'} ARM's CRC instructions.")


if __name__ == "__main__":
    main()
