"""Reads compressed bytes for the native decoder, and hands out what it makes of them."""

import errno
import io
import os
import pickle
from typing import Any

from hufz import _native

# Small reads are served from this many decoded bytes, for one call of the native module.
READ_AHEAD = 64 << 10
BLOCK_SIZE = 1 << 20


class Reader:
    """If the source raises an exception, nothing is lost, and the same call can be made again.

    `io.BufferedReader` would drop what it had gathered for that call.
    """

    def __init__(self, source: Any, max_output: int | None) -> None:
        self._source, self._decoder = source, _native.Decoder(max_output)
        # A buffered pipe's `read` would wait for more bytes than the next block needs.
        self._read_source = source.read1 if type(source) is io.BufferedReader else source.read
        self._source_position = 0
        # Where a seek that failed began, and the end if it had found that. The decoder goes back
        # only for a read, so that the same seek, made again, goes on from where it stopped.
        self._failed_seek: tuple[int, int | None] | None = None
        self._keep_ahead(b"")

    def seekable(self) -> bool:
        return hasattr(self._source, "seekable") and bool(self._source.seekable())

    def read(self, size: int, to_line_end: bool = False) -> bytes:
        """`size` is -1 for no limit."""
        part = self._ahead.readline(size) if to_line_end else self._ahead.read(size)
        if len(part) == size or to_line_end and part.endswith(b"\n"):
            return part
        whole = io.BytesIO()
        try:
            whole.write(part)
            while whole.tell() != size and not (to_line_end and part.endswith(b"\n")):
                left = max(size - whole.tell(), -1)
                if not self._has_more(READ_AHEAD if to_line_end else BLOCK_SIZE if left < 0 else left):
                    break
                whole.write(part := self._ahead.readline(left) if to_line_end else self._ahead.read(left))
            return whole.getvalue()
        except BaseException:
            self._keep_ahead(whole.getvalue() + self._ahead.read())
            raise

    def read_lines(self, hint: int) -> list[bytes]:
        """Whole lines, until they have more than `hint` bytes. -1 is no limit."""
        start = self.read(hint)
        try:
            return io.BytesIO(start + self.read(-1, to_line_end=True) if hint >= 0 else start).readlines()
        except BaseException:
            self._keep_ahead(start + self._ahead.read())
            raise

    def read1(self, size: int) -> bytes:
        return self._ahead.read(size) if size != 0 and self._has_more(size) else b""

    def peek(self, size: int) -> bytes:
        part = self.read1(max(size, io.DEFAULT_BUFFER_SIZE))
        self._ahead.seek(-len(part), os.SEEK_CUR)
        return part

    def readinto(self, out: Any) -> int:
        room, filled = writable_bytes(out), 0
        try:
            while filled < len(room) and self._has_more(len(room) - filled):
                filled += self._ahead.readinto(room[filled:])
        except BaseException:
            self._keep_ahead(bytes(room[:filled]) + self._ahead.read())
            raise
        return filled

    def tell(self) -> int:
        if self._failed_seek:
            return self._failed_seek[0]
        return self._decoder.tell() - self._ahead_size + self._ahead.tell()

    def seek(self, offset: int, whence: int) -> int:
        if not self.seekable():
            raise io.UnsupportedOperation("the compressed file cannot seek")
        before = self.tell()
        if whence == os.SEEK_CUR:
            offset, whence = before + offset, os.SEEK_SET
            if offset < 0:
                raise OSError(errno.EINVAL, "seek to a negative position")
        if whence == os.SEEK_SET and -self._ahead.tell() <= offset - before < self._ahead_size - self._ahead.tell():
            self._ahead.seek(offset - before, os.SEEK_CUR)
            return offset
        self._keep_ahead(b"")
        end = self._failed_seek[1] if self._failed_seek else None
        self._failed_seek = before, end
        while True:
            if whence == os.SEEK_END and end is not None and end + offset >= 0:
                offset, whence = end + offset, os.SEEK_SET
            place = self._decoder.seek(offset, whence)
            if place is not None and not self._decoder.wanted():
                self._failed_seek = None
                return place
            if place is not None and whence == os.SEEK_END:
                end = place - offset
                self._failed_seek = before, end
            self._fetch()

    def _has_more(self, wish: int) -> bool:
        if self._failed_seek:
            self._decoder.seek(self._failed_seek[0], os.SEEK_SET)
            self._failed_seek = None
        if self._ahead.tell() == self._ahead_size:
            while (decoded := self._decoder.read(min(max(wish, READ_AHEAD), BLOCK_SIZE))) is None:
                self._fetch()
            self._keep_ahead(decoded)
        return self._ahead_size > 0

    def _keep_ahead(self, decoded: bytes) -> None:
        self._ahead, self._ahead_size = io.BytesIO(decoded), len(decoded)

    def _fetch(self) -> None:
        position, count = self._decoder.wanted() or (self._source_position, 0)
        if position != self._source_position:
            self._source.seek(position - self._source_position, os.SEEK_CUR)
            self._source_position = position
        data = self._read_source(count)
        if data is None:
            raise BlockingIOError(errno.EAGAIN, "the compressed file has no bytes ready")
        self._decoder.give(data if isinstance(data, bytes) else memoryview(data).tobytes())
        self._source_position += len(data)


def writable_bytes(out: Any) -> memoryview:
    if _native.layout(out) != "C":
        raise TypeError("the output buffer is not C-contiguous")
    try:
        room = pickle.PickleBuffer(out).raw()
    except ValueError:
        # numpy offers no memoryview of bfloat16 or of dates.
        room = memoryview(out.reshape(-1).view("u1"))
    if room.readonly:
        raise TypeError("the output buffer is read-only")
    return room
