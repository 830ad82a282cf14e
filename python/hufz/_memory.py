"""Whole buffers in, whole buffers out."""

import io
from collections.abc import Callable

from hufz import _native
from hufz._types import Data, Level

LONGEST_STREAM = 2**64 - 1


def compress(data: Data, level: Level = "default", threads: int = 0) -> bytes:
    """Compress any contiguous buffer to the bytes that `hufz compress` would write.

    `level` is "fast", "default", "best" or "plain". `threads=0` uses one thread for each core.
    """
    return filled_bytes(_native.compress_bound(data), lambda room: _native.compress_into(data, room, level, threads))


def decompress(data: Data, max_output: int | None = None, threads: int = 0) -> bytes:
    """Decompress one stream, or several one after another.

    Raises `hufz.Error` if the data is bad, or would give more than `max_output` bytes.
    """
    max_output = checked_limit(max_output)
    size = _native.original_size(data)
    if max_output is not None and size > max_output:
        raise _native.Error(f"the output of {size} bytes would pass the limit of {max_output} bytes")
    return filled_bytes(size, lambda room: _native.decompress_into(data, room, threads))


def decompress_into(data: Data, out: Data, threads: int = 0) -> int:
    """Decompress to the start of `out`, and return how many bytes that filled.

    Raises `hufz.Error` if the data is bad or `out` is too small. What `out` then holds is undefined.
    """
    return _native.decompress_into(data, out, threads)


def checked_limit(max_output: int | None) -> int | None:
    if max_output is not None and max_output < 0:
        raise ValueError("max_output must be None, or 0 or more")
    return None if max_output is None or max_output > LONGEST_STREAM else int(max_output)


def filled_bytes(most: int, fill: Callable[[memoryview], int]) -> bytes:
    """Make bytes in place: `fill` writes up to `most` of them, and returns their count."""
    # Zeroed memory costs nothing until it is written, and BytesIO hands its own bytes on uncopied.
    result = io.BytesIO(bytes(most))
    with result.getbuffer() as room:
        count = fill(room)
    result.truncate(count)
    return result.getvalue()
