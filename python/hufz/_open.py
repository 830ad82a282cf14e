"""`open`, and the text files that it makes."""

import contextlib
import io
import os
import sys
import weakref
from types import TracebackType
from typing import Any, Literal, Self, TypeAlias, overload

from hufz import _native
from hufz._file import BinaryMode, File, HufzFile, is_failure
from hufz._reader import Reader
from hufz._types import Level

TextMode: TypeAlias = Literal["rt", "wt", "xt", "at"]

LONGEST_WHOLE_LINE = 1 << 20
TEXT_WRITERS: "weakref.WeakSet[TextFile]" = weakref.WeakSet()


class UnderText(HufzFile):
    """The binary file under a text file, which makes up for two habits of TextIOWrapper.

    It writes a byte-order mark only to a file that can seek and is at 0, so this one poses as such
    while it is wrapped. And it drops half a line if a read fails, so this one hands out whole lines.
    """

    line_end = b"\n"
    is_being_wrapped = True
    is_read_by_count = has_lost_text = _is_inside_line = False

    def seekable(self) -> bool:
        return super().seekable() or self.is_being_wrapped and self.writable()

    def tell(self) -> int:
        return int(self._follows_content) if self.is_being_wrapped else super().tell()

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self.has_lost_text = self._is_inside_line = False
        return super().seek(offset, whence)

    def read1(self, size: int | None = -1) -> bytes:
        try:
            if self.is_read_by_count:
                chunk = super().read1(size)
            elif chunk := self.peek():
                lines, end, _ = chunk.rpartition(self.line_end)
                chunk = self.read(len(lines + end)) if end else self.readline(LONGEST_WHOLE_LINE)
        except BaseException as error:
            may_go_on = not isinstance(error, _native.Error)
            self.has_lost_text |= may_go_on and (self.is_read_by_count or self._is_inside_line)
            raise
        self._is_inside_line = not chunk.endswith(self.line_end)
        return chunk

    def _dealloc_warn(self, _wrapper: object) -> None:
        """The parent's text was set aside at the fork, so what comes down here is the child's own."""

    def _reading(self) -> Reader:
        if self.has_lost_text:
            raise OSError("a read was interrupted partway through some text, so seek before reading on")
        return super()._reading()


class TextFile(io.TextIOWrapper):
    def __init__(self, binary: UnderText, encoding: str, errors: str | None, newline: str | None) -> None:
        self._binary = binary
        # If the collector may close the binary file first, no text must be waiting here.
        self._pin = binary._pin and _native.Pin(binary)
        super().__init__(binary, encoding, errors, newline, write_through=self._pin is None)
        binary.is_being_wrapped = False
        end = (newline or "\n")[-1]
        binary.line_end = (2 * end).encode(self.encoding)[len(end.encode(self.encoding)) :]
        if binary.writable():
            TEXT_WRITERS.add(self)

    def read(self, size: int | None = -1, /) -> str:
        self._binary.is_read_by_count = True
        try:
            return super().read(size)
        finally:
            self._binary.is_read_by_count = False

    def readlines(self, hint: int = -1, /) -> list[str]:  # type: ignore[override]
        self._binary.is_read_by_count = True
        try:
            return super().readlines(hint)
        finally:
            self._binary.is_read_by_count = False

    def close(self) -> None:
        # Closing flushes, which would otherwise end a block for nothing.
        self._binary._is_closing = True
        super().close()

    def __enter__(self) -> Self:
        self._binary.__enter__()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._binary._is_closing = True
        try:
            if not self.closed and self.writable():
                self.flush()
        except BaseException as failure:
            self._binary.__exit__(type(failure), failure, failure.__traceback__)
            # After a failure, that the rest could not be written either is no news.
            if kind is None or not is_failure(error):
                raise
        self._binary.__exit__(kind, error, trace)


def set_inherited_text_aside() -> None:
    """Later on, a forked child could not tell its parent's buffered text from its own."""
    for file in TEXT_WRITERS:
        file._binary._is_inheriting = True
        # The file may be closed or detached.
        with contextlib.suppress(ValueError):
            file.flush()
        file._binary._is_inheriting = False


if sys.platform != "win32":
    os.register_at_fork(after_in_child=set_inherited_text_aside)


@overload
def open(
    file: File | None = ...,
    mode: BinaryMode = ...,
    *,
    level: Level = ...,
    repeats: bool = ...,
    columns: bool = ...,
    long: bool = ...,
    threads: int = ...,
    max_output: int | None = ...,
    filename: File | None = ...,
) -> HufzFile: ...
@overload
def open(
    file: File | None = ...,
    mode: TextMode = ...,
    *,
    level: Level = ...,
    repeats: bool = ...,
    columns: bool = ...,
    long: bool = ...,
    threads: int = ...,
    max_output: int | None = ...,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
    filename: File | None = ...,
) -> io.TextIOWrapper: ...
def open(
    file: File | None = None,
    mode: Any = "rb",
    *,
    level: Level = "default",
    repeats: bool = True,
    columns: bool = True,
    long: bool = False,
    threads: int = 1,
    max_output: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    filename: File | None = None,
) -> HufzFile | io.TextIOWrapper:
    """Open a compressed file, given as a path or as a binary file object. `filename` is `lzma`'s name for it.

    `mode` is "r", "w", "x" or "a", and then "b" (the default) or "t" for text. A file that is read
    can seek, and fails at any block that ends past `max_output`. If a failure leaves a `with`
    block, the stream that was being written is not ended, and so reads as cut short.
    `threads` work on writing, and on reading in order. 0 is one for each core.
    """
    settings: dict[str, Any] = {
        "level": level,
        "repeats": repeats,
        "columns": columns,
        "long": long,
        "threads": threads,
        "max_output": max_output,
    }
    if mode not in ("rt", "wt", "xt", "at"):
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline are for text mode")
        return HufzFile(file, mode, filename=filename, **settings)
    encoding = io.text_encoding(encoding)
    # Bad settings must be refused before the file is emptied.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    binary = UnderText(file, mode[0], filename=filename, **settings)
    return TextFile(binary, encoding, errors, newline)
