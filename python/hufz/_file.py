"""Compressed files that act as ordinary ones."""

import builtins
import contextlib
import io
import os
import pickle
import shutil
import sys
import threading
from collections.abc import Callable
from types import TracebackType
from typing import Any, Literal, Self, TypeAlias, TypeVar, overload

from hufz import _native
from hufz._memory import checked_limit
from hufz._types import Data, Level, Path, Readable, Writable

File: TypeAlias = Path | Readable | Writable
BinaryMode: TypeAlias = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]
TextMode: TypeAlias = Literal["rt", "wt", "xt", "at"]
Result = TypeVar("Result")

# Small reads and writes are gathered into this many bytes for each call of the native module.
BUFFER_SIZE = 64 << 10


class RawReader(io.RawIOBase):
    def __init__(self, file: Any, max_output: int | None) -> None:
        self._file = file
        self._decoder = _native.Decoder(file, max_output)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return hasattr(self._file, "seekable") and bool(self._file.seekable())

    def readinto(self, out: Data, /) -> int:
        return self._decoder.readinto(out)

    def readall(self) -> bytes:
        whole = io.BytesIO()
        shutil.copyfileobj(self, whole)
        return whole.getvalue()

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        return self._decoder.seek(offset, whence)

    def tell(self) -> int:
        return self._decoder.tell()


class RawWriter(io.RawIOBase):
    def __init__(self, file: Writable, level: Level) -> None:
        self.encoder = _native.Encoder(file, level)
        self.has_failed = False
        self._written = 0

    def writable(self) -> bool:
        return True

    def write(self, data: Data, /) -> int:
        try:
            count = self.encoder.write(data)
        except BaseException:
            self.has_failed = True
            raise
        self._written += count
        return count

    def tell(self) -> int:
        return self._written


class HufzFile(io.BufferedIOBase):
    """A compressed file in binary mode. See `hufz.open`.

    It has no `fileno`, since libraries that find one read or write past the compression.
    """

    def __init__(
        self, file: File, mode: BinaryMode = "rb", *, level: Level = "default", max_output: int | None = None
    ) -> None:
        # These are set first because `close` runs even if the rest fails.
        self._to_close = contextlib.ExitStack()
        self._writer: RawWriter | None = None
        self._is_abandoned = self._is_ending = self._is_entered = False
        self._turn = threading.RLock()

        if mode not in ("r", "rb", "w", "wb", "x", "xb", "a", "ab"):
            raise ValueError(f"invalid mode: {mode!r}")
        _native.check_level(level)
        max_output = checked_limit(max_output)
        self._mode = mode[0] + "b"
        self._file: Any = file
        if isinstance(file, str | bytes | os.PathLike):
            self._file = self._to_close.enter_context(builtins.open(file, self._mode))  # noqa: SIM115
        elif not hasattr(file, "read" if self._mode == "rb" else "write") or isinstance(file, io.TextIOBase):
            raise TypeError(f"file must be a path, or a binary file object for mode {mode!r}")

        self._buffer: io.BufferedIOBase
        raw: RawReader | RawWriter
        if self._mode == "rb":
            raw = RawReader(self._file, max_output)
            self._buffer = io.BufferedReader(raw, BUFFER_SIZE)
        else:
            raw = self._writer = RawWriter(self._file, level)
            self._buffer = io.BufferedWriter(raw, BUFFER_SIZE)
        self._to_close.callback(raw.close)

    @property
    def name(self) -> Any:
        return self._file.name

    @property
    def mode(self) -> str:
        return "rb" if self._writer is None else "wb"

    def readable(self) -> bool:
        return self._buffer.readable()

    def writable(self) -> bool:
        return self._buffer.writable()

    def seekable(self) -> bool:
        return self._buffer.seekable()

    def read(self, size: int | None = -1, /) -> bytes:
        return self._reader().read(size)

    def read1(self, size: int = -1, /) -> bytes:
        return self._reader().read1(size)

    def readinto(self, out: Any, /) -> int:
        return self._reader().readinto(out)

    def readline(self, size: int | None = -1, /) -> bytes:
        return self._reader().readline(size)

    def peek(self, size: int = 0, /) -> bytes:
        return self._reader().peek(size)

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        return self._reader().seek(offset, whence)

    def tell(self) -> int:
        if self.closed:
            raise ValueError("I/O operation on closed file")
        return self._buffer.tell()

    def write(self, data: Any, /) -> int:
        if not isinstance(data, bytes):
            _native.check_buffer(data)
        # pickle hands over arrays in Fortran order too, and expects their memory as it is.
        return self._watched(self._buffer.write, data.raw() if isinstance(data, pickle.PickleBuffer) else data)

    def flush(self) -> None:
        """End the block, so that all that was written so far can be read from the file."""
        super().flush()
        if self._writer is not None and not self._is_ending:
            self._watched(self._buffer.flush)
            self._watched(self._writer.encoder.flush)

    def close(self) -> None:
        """End the stream, unless it was abandoned. A file that was given by its path is closed too."""
        # A wrapper such as TextIOWrapper closes this file as an exception passes. Only `__exit__` learns
        # whether that exception leaves the block.
        if self._is_entered and self._writer is not None and sys.exception() is not self._exception_outside:
            return
        with self._turn:
            if self.closed:
                return
            self._is_ending = True
            with self._to_close:
                self._to_close.callback(super().close)
                if self._writer is not None and not self._is_abandoned:
                    self._buffer.flush()
                    self._writer.encoder.finish()

    def __enter__(self) -> Self:
        self._is_entered, self._exception_outside = True, sys.exception()
        return super().__enter__()

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._is_abandoned |= kind is not None
        self._is_entered = False
        self.close()

    def _reader(self) -> io.BufferedReader:
        if not isinstance(self._buffer, io.BufferedReader):
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._buffer

    def _watched(self, write: Callable[..., Result], *arguments: object) -> Result:
        """After a write that stopped partway, the stream must never come to read as whole."""
        if self._is_abandoned and not self.closed:
            raise OSError("an earlier write failed, so the stream cannot be continued")
        with self._turn:
            try:
                return write(*arguments)
            except BaseException as error:
                # Unless the file itself raised it, such an error means that the arguments were refused.
                is_refusal = isinstance(error, TypeError | ValueError | BufferError)
                self._is_abandoned |= not is_refusal or self._writer is not None and self._writer.has_failed
                raise


class TextFile(io.TextIOWrapper):
    def __init__(self, binary: HufzFile, encoding: str | None, errors: str | None, newline: str | None) -> None:
        self._binary = binary
        super().__init__(binary, encoding, errors, newline)

    def close(self) -> None:
        # Closing flushes, which would otherwise end a block for nothing.
        self._binary._is_ending = True
        super().close()

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if kind is not None:
            self._binary.__exit__(kind, error, trace)
        self.close()


@overload
def open(file: File, mode: BinaryMode = ..., *, level: Level = ..., max_output: int | None = ...) -> HufzFile: ...
@overload
def open(
    file: File,
    mode: TextMode,
    *,
    level: Level = ...,
    max_output: int | None = ...,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
) -> io.TextIOWrapper: ...
def open(
    file: File,
    mode: Any = "rb",
    *,
    level: Level = "default",
    max_output: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> HufzFile | io.TextIOWrapper:
    """Open a compressed file, given as a path or as a binary file object.

    `mode` is "r", "w", "x" or "a", and then "b" (the default) or "t" for text. A file that is read
    can seek, and fails at any block that ends past `max_output`. If an exception leaves a `with`
    block, the stream that was being written is not ended, and so reads as cut short.
    """
    if mode not in ("rt", "wt", "xt", "at"):
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline are for text mode")
        return HufzFile(file, mode, level=level, max_output=max_output)
    encoding = io.text_encoding(encoding)
    # Bad settings must be refused before the file is emptied.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    return TextFile(HufzFile(file, mode[0], level=level, max_output=max_output), encoding, errors, newline)
