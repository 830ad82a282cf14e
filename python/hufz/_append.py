"""Makes a file ready for another stream."""

import contextlib
import os
from typing import Any

from hufz import _native
from hufz._reader import Reader
from hufz._writer import STREAM_START

MAGIC = STREAM_START[:4]


def prepare_to_append(sink: Any) -> bool:
    """Go to the end, and say whether the new stream continues an original. A refused sink stays as it was."""
    place = 0
    try:
        place = sink.tell()
        sink.seek(0, os.SEEK_END)
    except (AttributeError, OSError, ValueError):
        # What cannot seek, such as a pipe or another compressor, is at its end and cannot be checked.
        return bool(place)
    if not (end := sink.tell()):
        return False
    try:
        with open_to_read(sink) as earlier:
            has_content = earlier is None or checked_original_size(earlier) > 0
        place = end
        return has_content
    finally:
        sink.seek(place)


def open_to_read(sink: Any) -> contextlib.AbstractContextManager[Any]:
    """The same file for reading, or None if there is no way to it."""
    with contextlib.suppress(AttributeError, OSError):
        # fsspec's local files all claim to be readable.
        if sink.readable() and sink.read(0) == b"":
            return contextlib.nullcontext(sink)
    with contextlib.suppress(AttributeError, OSError):
        # Only Linux has a path for a descriptor. A name may have passed to another file.
        for path in (f"/proc/self/fd/{sink.fileno()}", getattr(sink, "name", None)):
            if isinstance(path, str | bytes | os.PathLike) and os.path.isfile(path):
                is_same = os.path.samestat(os.stat(path), os.fstat(sink.fileno()))
                return open(path, "rb", buffering=0) if is_same else contextlib.nullcontext()
    return contextlib.nullcontext()


def checked_original_size(earlier: Any) -> int:
    earlier.seek(0)
    advice = "; `hufz recover` saves what the file holds" if MAGIC.startswith(earlier.read(len(MAGIC))) else ""
    earlier.seek(0)
    try:
        return Reader(earlier, None).seek(0, os.SEEK_END)
    except _native.Error as error:
        raise _native.Error(f"cannot append, since what follows could never be read: {error}{advice}") from None
