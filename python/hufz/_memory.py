"""Whole buffers in, whole buffers out."""

import io
import operator
import threading
import warnings
from collections.abc import Callable
from typing import Any

from hufz import _native
from hufz._types import Data, Level, Order, Threads

LONGEST_STREAM = 2**64 - 1


def compress(
    data: Data,
    level: Level = "default",
    threads: int = 0,
    *,
    order: Order = None,
    repeats: bool = True,
    columns: bool = True,
    long: bool = False,
) -> bytes:
    """Compress a buffer to the bytes that `hufz compress` would write.

    `level` is "fast", "default", "best", "plain" or the command's number. `threads=0` uses one thread
    for each core. `order="C"` stores any array row by row, and `order="A"` stores memory as it lies.
    `repeats=False` is the command's `--no-repeats`, `columns=False` its `--no-columns`, and `long=True` its `--long`.
    """
    options = _native.Options(level, repeats, long, columns)
    if must_be_reordered(data, order):
        data = in_c_order(data)
    bound = _native.compress_bound(data)
    return filled_bytes(bound, lambda room: _native.compress_into(data, room, options, from_here(threads)))


def decompress(data: Data, max_output: int | None = None, threads: int = 0) -> bytes:
    """Decompress one stream, or several one after another.

    Raises `hufz.Error` if the data is bad, or would give more than `max_output` bytes.
    """
    max_output = checked_limit(max_output)
    size = _native.original_size(data)
    if max_output is not None and size > max_output:
        raise _native.Error(f"the output of {size} bytes would pass the limit of {max_output} bytes")
    return filled_bytes(size, lambda room: _native.decompress_into(data, room, from_here(threads)))


def decompress_into(data: Data, out: Data, threads: int = 0, *, order: Order = None) -> int:
    """Decompress to the start of `out`, and return how many bytes that filled. `order` is as for `compress`.

    Raises `hufz.Error` if the data is bad or `out` is too small. What `out` then holds is undefined.
    """
    if not must_be_reordered(out, order):
        return _native.decompress_into(data, out, from_here(threads))
    array: Any = out
    if not hasattr(array, "flags"):
        raise TypeError("to be filled in another order than its own, `out` must be a numpy array")
    rows = array.copy(order="C")
    count = _native.decompress_into(data, rows, from_here(threads))
    array[...] = rows
    return count


def must_be_reordered(data: Data, order: Order) -> bool:
    if order not in (None, "C", "A"):
        raise ValueError(f"order must be 'C', 'A' or None, not {order!r}")
    layout = _native.layout(data)
    if order is None and layout == "F":
        advice = 'pass order="C" to go row by row, or order="A" to take its memory as it lies'
        warnings.warn(f"the array is in Fortran order, so its bytes go column by column: {advice}", stacklevel=3)
    return order == "C" and layout != "C"


def in_c_order(array: Any) -> Data:
    # numpy offers no memoryview of bfloat16 or of dates.
    copy: Data = array.copy(order="C") if hasattr(array, "flags") else memoryview(array).tobytes()
    return copy


def from_here(threads: int) -> Threads:
    return threads, threading.get_ident() == threading.main_thread().ident


def checked_limit(max_output: int | None) -> int | None:
    if max_output is not None and hasattr(max_output, "__index__"):
        max_output = operator.index(max_output)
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
