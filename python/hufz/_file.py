"""A compressed file that acts as an ordinary binary one."""

import builtins
import contextlib
import io
import operator
import os
import sys
import threading
import warnings
from collections.abc import Callable
from types import TracebackType
from typing import Any, Literal, Self, TypeAlias, TypeVar

from hufz import _native
from hufz._append import prepare_to_append
from hufz._memory import checked_limit
from hufz._reader import Reader
from hufz._types import Level, Path, Readable, Writable
from hufz._writer import Writer

File: TypeAlias = Path | Readable | Writable
BinaryMode: TypeAlias = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]
Result = TypeVar("Result")

NO_LINES = io.BytesIO()


class HufzFile(io.BufferedIOBase):
    """A compressed file in binary mode. See `hufz.open`.

    It has no `fileno`, since libraries that find one read or write past the compression.
    """

    # Lines that can be handed out with no lock and no check. Every other call withdraws them.
    # A slot is found faster than an ordinary attribute.
    __slots__ = ("_ready_lines",)

    def __init__(
        self,
        file: File | None = None,
        mode: BinaryMode = "rb",
        *,
        level: Level = "default",
        repeats: bool = True,
        columns: bool = True,
        long: bool = False,
        threads: int = 1,
        max_output: int | None = None,
        filename: File | None = None,
    ) -> None:
        # These are set first because `close` runs even if the rest fails.
        self._to_close, self._ready_lines = contextlib.ExitStack(), NO_LINES
        self._reader: Reader | None = None
        self._writer: Writer | None = None
        self._lock, self._process = threading.RLock(), os.getpid()
        self._is_busy = self._is_abandoned = self._is_closing = self._is_entered = False
        # What a wrapper had in its buffer at a fork. Handing that down is no write of the child's.
        self._inherited, self._is_inheriting = b"", False
        self._exception_outside: BaseException | None = None
        self._closed_during: BaseException | None = None

        if (file is None) == (filename is None):
            raise TypeError("give the file once, as `filename` or as `file`")
        if mode not in ("r", "rb", "w", "wb", "x", "xb", "a", "ab"):
            raise ValueError(f"invalid mode: {mode!r}")
        if not 0 <= operator.index(threads) <= sys.maxsize:
            raise ValueError("threads must be 0, for one a core, or more")
        options, max_output, letter = _native.Options(level, repeats, long, columns), checked_limit(max_output), mode[0]
        self._file: Any = filename if file is None else file
        if isinstance(self._file, str | bytes | os.PathLike):
            self._file = self._to_close.enter_context(builtins.open(self._file, letter + "b", buffering=0))  # noqa: SIM115
        elif not hasattr(self._file, "read" if letter == "r" else "write") or isinstance(self._file, io.TextIOBase):
            raise TypeError(f"file must be a path, or a binary file object for mode {mode!r}")

        self._follows_content = letter == "a" and prepare_to_append(self._file)
        self._pin = _native.Pin(self._file) if letter != "r" and is_system_file(self._file) else None
        if letter == "r":
            self._reader = Reader(self._file, max_output, threads)
        else:
            self._writer = Writer(self._file, options, threads)

    @property
    def name(self) -> Any:
        return self._file.name

    @property
    def mode(self) -> str:
        return "rb" if self._writer is None else "wb"

    def readable(self) -> bool:
        self._refuse_if_closed()
        return self._reader is not None

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._reading().seekable()

    def read(self, size: int | None = -1) -> bytes:
        return self._in_turn(self._reading().read, limit(size))

    def read1(self, size: int | None = -1) -> bytes:
        return self._in_turn(self._reading().read1, limit(size))

    def readinto(self, out: Any, /) -> int:
        return self._in_turn(self._reading().readinto, out)

    def readline(self, size: int | None = -1) -> bytes:
        return self._ready_lines.readline(size) or self._in_turn(self._read_line, self._reading(), limit(size))

    def __next__(self) -> bytes:
        return self._ready_lines.readline() or super().__next__()

    def readlines(self, hint: int | None = -1) -> list[bytes]:
        return self._in_turn(self._reading().read_lines, limit(hint) or -1)

    def peek(self, size: int = 0) -> bytes:
        return self._in_turn(self._reading().peek, limit(size))

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return self._in_turn(self._reading().seek, operator.index(offset), operator.index(whence))

    def tell(self) -> int:
        return self._in_turn((self._writer or self._reading()).tell)

    def write(self, data: Any) -> int:
        if self._writer is None:
            raise io.UnsupportedOperation("the file is not open for writing")
        if self._is_inheriting:
            self._inherited += data
            return len(data)
        if self._inherited:
            self._in_turn(self._writer.write, self._inherited)
            self._inherited = b""
        return self._in_turn(self._writer.write, data)

    def flush(self) -> None:
        """End the block, so that all that was written so far can be read from the file."""
        super().flush()
        if (writer := self._own_writer()) and not self._is_closing:
            self._in_turn(writer.flush)

    def close(self) -> None:
        """End the stream. A file that was given by its path is closed too."""
        # With nothing to finish, it does not wait for a thread that is stuck in a read, or lost in a fork.
        with self._lock if (writer := self._own_writer()) else contextlib.nullcontext():
            try:
                if writer and not self.closed and not self._is_abandoned:
                    self._end_stream(writer)
            finally:
                self._is_closing = True
                super().close()
                self._ready_lines = NO_LINES
                if self._closed_during is None:
                    self._to_close.close()

    def __enter__(self) -> Self:
        self._is_entered, self._exception_outside = True, sys.exception()
        return super().__enter__()

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        """The one place that decides whether the file is left to read as cut short."""
        closed_during, self._closed_during, self._exception_outside = self._closed_during, None, None
        self._is_entered = False
        # A forked child that exits must not write what its parent will write too.
        self._is_abandoned |= kind is not None and (is_failure(error) or os.getpid() != self._process)
        with self._to_close, contextlib.closing(self):
            if self._is_abandoned and self._writer is not None and stems_from(error, closed_during):
                # The sink may have been closed too, and that must not hide the failure.
                with contextlib.suppress(OSError, ValueError):
                    self._writer.take_back_end()

    def _dealloc_warn(self, _wrapper: object) -> None:
        """The wrappers of `io` call this when they are collected, and then hand down their buffer."""
        self._is_inheriting = self._own_writer() is None

    def _own_writer(self) -> Writer | None:
        return None if self._writer is None or self._writer.is_inherited() else self._writer

    def _end_stream(self, writer: Writer) -> None:
        if writer.is_broken and not self._is_busy:
            warnings.warn("a write had failed, so the file reads as cut short", RuntimeWarning, stacklevel=3)
            return
        self._in_turn(writer.flush, True)
        # A wrapper such as TextIOWrapper closes this file as an exception passes. Only `__exit__` learns
        # whether that exception leaves the block.
        if self._is_entered and sys.exception() is not self._exception_outside:
            self._closed_during = sys.exception()

    def _read_line(self, reader: Reader, size: int) -> bytes:
        line = reader.read_line(size)
        # A subclass with its own `readline` must see every line.
        if type(self).readline is HufzFile.readline and not self.closed:
            self._ready_lines = reader.ready_lines() or NO_LINES
        return line

    def _reading(self) -> Reader:
        if self._reader is None:
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader

    def _refuse_if_closed(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _in_turn(self, call: Callable[..., Result], *arguments: object) -> Result:
        with self._lock:
            self._refuse_if_closed()
            if self._is_busy:
                raise RuntimeError("reentrant call inside a hufz file")
            try:
                self._is_busy, self._ready_lines = True, NO_LINES
                return call(*arguments)
            finally:
                self._is_busy = False


def limit(size: int | None) -> int:
    return -1 if size is None or (size := operator.index(size)) < 0 else size


def is_failure(error: BaseException | None) -> bool:
    """Closing a generator and exiting with status 0 are exceptions too, but nothing went wrong."""
    if isinstance(error, SystemExit):
        return not (error.code is None or isinstance(error.code, int) and error.code == 0)
    return not isinstance(error, GeneratorExit)


def stems_from(error: BaseException | None, origin: BaseException | None) -> bool:
    while error is not None and error is not origin:
        error = error.__context__
    return error is not None


def is_system_file(sink: Any) -> bool:
    """Such a sink is pinned. The collector closes files in any order, and must not close it before its writer.

    Any other sink may own its hufz file, and a pin would then keep both for ever.
    """
    try:
        is_standard = type(sink).__module__.partition(".")[0] in sys.stdlib_module_names
        # Asking a spooled file for its descriptor would move it to the disk.
        return is_standard and not hasattr(sink, "rollover") and sink.fileno() >= 0
    except (AttributeError, OSError, ValueError):
        return False
