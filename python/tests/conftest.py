import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def command():
    """Runs the hufz command on some bytes. `cargo build` makes it, or HUFZ_COMMAND names it."""
    program = os.environ.get("HUFZ_COMMAND", ROOT / "target/debug/hufz")

    def run(*arguments, data=b""):
        return subprocess.run([program, *arguments], input=data, stdout=subprocess.PIPE, check=True).stdout

    return run


@pytest.fixture(scope="session")
def walk():
    """A random walk that fills three and a half blocks."""
    steps = np.random.default_rng(1).integers(-20, 21, 7 << 17)
    result = steps.cumsum().astype("<i4")
    result.flags.writeable = False
    return result
