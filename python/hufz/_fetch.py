"""Reads a compressed file in few requests and few bytes, since it may be far away."""

import io
import os
from collections import deque
from typing import Any

# The decoder asks for this much when it wants a header. Far less holds one.
HEADER_WISH = 4096
HEADER_BYTES = 128
MOST_AHEAD = 8 << 20
# Blocks with far copies go back to the same sources again and again.
MOST_KEPT_BYTES = 32 << 20
MOST_KEPT_PIECES = 256


class Fetcher:
    """`headers` has the small pieces that any reader of this file has fetched, by where they start.

    So only the first to hop over a header pays a request for it. Reads in order fetch ahead a quarter
    of what they have had, which bounds what is fetched in vain.
    """

    def __init__(self, file: Any, headers: dict[int, bytes] | None) -> None:
        # fsspec's memory gives all readers one object, and so one position. This copies nothing.
        self._file = io.BytesIO(file.getvalue()) if isinstance(file, io.BytesIO) else file
        self._headers = headers
        self._pieces: deque[tuple[int, bytes]] = deque()
        self._position = self._run_start = self._run_end = self._kept_bytes = 0

    def seekable(self) -> bool:
        return bool(self._file.seekable())

    def seek(self, offset: int, whence: int) -> int:
        assert whence == os.SEEK_CUR, "the reader seeks only from where it is"
        self._position += offset
        return self._position

    def read(self, size: int) -> bytes:
        # To hop over a tiny block is as good as to read it.
        if not 0 <= self._position - self._run_end < HEADER_WISH:
            self._run_start = self._position
        data = self._at_hand(size) or self._fetch(size)
        self._position = self._run_end = self._position + len(data)
        return data

    def _at_hand(self, size: int) -> bytes:
        for start, piece in self._pieces:
            if 0 <= (at := self._position - start) < len(piece):
                return piece[at : at + size]
        # A hop starts with the last byte of the block before.
        for at in (0, 1):
            if self._headers and (piece := self._headers.get(self._position - at, b"")):
                return piece[at : at + size]
        return b""

    def _fetch(self, size: int) -> bytes:
        start, run = self._position, self._position - self._run_start
        # Each request also brings the header that comes next.
        count = HEADER_BYTES + (0 if not run and size <= HEADER_WISH else max(size, min(run // 4, MOST_AHEAD)))
        if self._file.tell() != start:
            self._file.seek(start)
        piece: bytes = self._file.read(count)
        # The first header is always fetched. If the file has changed unseen, the others then fail to match it.
        if self._headers is not None and start and count <= HEADER_BYTES + HEADER_WISH:
            self._headers[start] = piece
        else:
            self._pieces.appendleft((start, piece))
            self._kept_bytes += len(piece)
            while self._kept_bytes > MOST_KEPT_BYTES or len(self._pieces) > MOST_KEPT_PIECES:
                self._kept_bytes -= len(self._pieces.pop()[1])
        return piece[:size]
