"""Reads compressed bytes for the native decoder, and hands out what it makes of them."""

import errno
import io
import os
from typing import Any

from hufz import _native

# Small reads are served from this many decoded bytes, for one call of the native module.
READ_AHEAD = 64 << 10
BLOCK_SIZE = 1 << 20
BUFFERED_READS = (io.BufferedReader.read, io.BufferedRandom.read, io.BufferedRWPair.read)


class Reader:
    """If the source raises an exception, nothing is lost, and the same call can be made again.

    A call first gathers all that it needs, and only then takes it. So the next call goes on from where
    a failed one stopped. `io.BufferedReader` would drop what it had gathered.
    """

    def __init__(self, source: Any, max_output: int | None, threads: int = 1) -> None:
        self._source, self._decoder = source, _native.Decoder(max_output, threads)
        self._source_position = 0
        # Where a seek that failed began, and the end if it had found that. The decoder goes back
        # only for a read, so that the same seek, made again, goes on from where it stopped.
        self._failed_seek: tuple[int, int | None] | None = None
        self._keep_ahead(b"")

    def seekable(self) -> bool:
        return hasattr(self._source, "seekable") and bool(self._source.seekable())

    def read(self, size: int) -> bytes:
        """`size` is -1 for no limit, here and below."""
        if 0 <= size <= self._ahead_size - self._ahead.tell():
            return self._ahead.read(size)
        self._gather(size)
        if self._ahead.tell() or 0 <= size < self._ahead_size:
            return self._ahead.read(size)
        # This may be large, so it is neither copied nor kept.
        whole = self._ahead.getvalue()
        self._keep_ahead(b"")
        return whole

    def read_line(self, size: int) -> bytes:
        while self._lines_end <= self._ahead.tell() and not 0 <= size <= self._held():
            if not self._decode_more(READ_AHEAD, whole_lines=True):
                break
        return self._ahead.readline(size)

    def read_lines(self, hint: int) -> list[bytes]:
        """Whole lines, until they have more than `hint` bytes."""
        while hint < 0 or self._lines_end <= self._ahead.tell() + hint:
            if not self._decode_more(READ_AHEAD, whole_lines=True):
                break
        lines = self._ahead.readlines(min(hint, self._held()) + 1)
        self._drop_if_large()
        return lines

    def ready_lines(self) -> io.BytesIO | None:
        """What comes next, if it is all whole lines. They may be taken from it until the next call."""
        return self._ahead if self._lines_end == self._ahead_size else None

    def read1(self, size: int) -> bytes:
        return self._ahead.read(size) if size != 0 and self._has_more(size) else b""

    def peek(self, size: int) -> bytes:
        part = self.read1(max(size, io.DEFAULT_BUFFER_SIZE))
        self._ahead.seek(-len(part), os.SEEK_CUR)
        return part

    def readinto(self, out: Any) -> int:
        if _native.layout(out) != "C":
            raise TypeError("the output buffer is not C-contiguous")
        with memoryview(_native.Room(out)) as room:
            # Gathering takes as much memory again, so it is for a call that goes on after a failure.
            if self._held() > READ_AHEAD:
                self._gather(len(room))
                filled = self._ahead.readinto(room)
            else:
                filled = self._fill(room)
        self._drop_if_large()
        return filled

    def tell(self) -> int:
        if self._failed_seek:
            return self._failed_seek[0]
        return self._decoder.tell() - self._held()

    def seek(self, offset: int, whence: int) -> int:
        if not self.seekable():
            raise io.UnsupportedOperation("the compressed file cannot seek")
        before = self.tell()
        if whence == os.SEEK_CUR:
            offset, whence = before + offset, os.SEEK_SET
            if offset < 0:
                raise OSError(errno.EINVAL, "seek to a negative position")
        if whence == os.SEEK_SET and -self._ahead.tell() <= offset - before < self._held():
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

    def _held(self) -> int:
        return self._ahead_size - self._ahead.tell()

    def _has_more(self, wish: int) -> bool:
        return self._held() > 0 or self._decode_more(max(wish, READ_AHEAD))

    def _fill(self, room: memoryview) -> int:
        filled = 0
        try:
            while filled < len(room) and self._has_more(len(room) - filled):
                filled += self._ahead.readinto(room[filled:])
        except BaseException:
            self._keep_ahead(bytes(room[:filled]) + self._ahead.read())
            raise
        return filled

    def _gather(self, size: int) -> None:
        while not 0 <= size <= self._held():
            # A large read gets no more than it needs, so that it can take all without a copy.
            wish = BLOCK_SIZE if size < 0 else size - self._held() if size > READ_AHEAD else READ_AHEAD
            if not self._decode_more(wish):
                break

    def _decode_more(self, most: int, whole_lines: bool = False) -> bool:
        """Add to the bytes ahead. False at the end."""
        if self._failed_seek:
            self._decoder.seek(self._failed_seek[0], os.SEEK_SET)
            self._failed_seek = None
        while (decoded := self._decoder.read(min(most, BLOCK_SIZE), whole_lines)) is None:
            self._fetch()
        if self._ahead.tell() or not self._ahead_size:
            self._keep_ahead(self._ahead.read() + decoded)
        else:
            try:
                self._ahead.seek(0, os.SEEK_END)
                self._ahead.write(decoded)
                self._count_in(decoded)
            finally:
                self._ahead.seek(0)
        return bool(decoded)

    def _keep_ahead(self, decoded: bytes) -> None:
        self._ahead, self._ahead_size, self._lines_end = io.BytesIO(decoded), 0, 0
        self._count_in(decoded)

    def _count_in(self, decoded: bytes) -> None:
        # On some systems only a forward search is fast.
        if b"\n" in decoded:
            self._lines_end = self._ahead_size + decoded.rindex(b"\n") + 1
        self._ahead_size += len(decoded)

    def _drop_if_large(self) -> None:
        """Free what a large call has gathered and taken."""
        if self._ahead.tell() > max(BLOCK_SIZE, self._held()):
            self._keep_ahead(self._ahead.read())

    def _fetch(self) -> None:
        position, count = self._decoder.wanted() or (self._source_position, 0)
        if position != self._source_position:
            self._source.seek(position - self._source_position, os.SEEK_CUR)
            self._source_position = position
        data = read_some(self._source, count)
        self._decoder.give(data)
        self._source_position += len(data)


def read_some(source: Any, most: int) -> bytes:
    """No bytes mean the end."""
    if getattr(type(source), "read", None) in BUFFERED_READS:
        # `read` would wait for more than the next block needs. But only it tells "nothing ready" from the end.
        data = source.read1(most) or source.read(min(most, 1))
    else:
        data = source.read(most)
    if data is None:
        raise BlockingIOError(errno.EAGAIN, "the compressed file has no bytes ready")
    return data if isinstance(data, bytes) else memoryview(data).tobytes()
