"""Writes what the native encoder makes."""

import errno
import io
import operator
import os
import pickle
import sys
from typing import Any

from hufz import _native
from hufz._memory import compress

STREAM_START = compress(b"")[:5]

# Asking the system at every write would make small ones half as slow again.
this_process = os.getpid()


def note_fork() -> None:
    global this_process
    this_process = os.getpid()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=note_fork)


class Writer:
    def __init__(self, sink: Any, options: _native.Options, threads: int) -> None:
        self._sink, self._encoder, self._written = sink, _native.Encoder(options, threads), 0
        # True from the start of a step to its end, so it stays true if the step stopped partway.
        self.is_broken = False
        self._last_writer = this_process

    def is_inherited(self) -> bool:
        """In a forked child the pending bytes are the parent's to write, until the child adds its own."""
        return self._last_writer != this_process

    def write(self, data: Any) -> int:
        self._refuse_if_broken()
        # pickle hands over arrays in Fortran order too, and expects their memory as it is.
        data = data.raw() if isinstance(data, pickle.PickleBuffer) else data
        taken, left = self._encoder.gather(data, 0)
        self.is_broken, self._last_writer = True, this_process
        while left:
            self._send(self._encoder.end_block())
            if isinstance(self._sink, io.BufferedWriter | io.BufferedRandom):
                # A forked child would write a small block again if it stayed in that buffer.
                self._sink.flush()
            count, left = self._encoder.gather(data, taken)
            taken += count
        self._written += taken
        self.is_broken = False
        return taken

    def tell(self) -> int:
        return self._written

    def flush(self, is_last: bool = False) -> None:
        self._refuse_if_broken()
        self.is_broken = True
        self._send(self._encoder.end_stream() if is_last else self._encoder.end_block())
        self.is_broken = False
        self._flush_sink()

    def take_back_end(self) -> None:
        """Start another stream and leave it open, so that the file reads as cut short after all."""
        self._send(STREAM_START)
        self._flush_sink()

    def _refuse_if_broken(self) -> None:
        if self.is_broken:
            raise OSError("an earlier write failed, so the stream cannot be continued")

    def _flush_sink(self) -> None:
        if hasattr(self._sink, "flush"):
            self._sink.flush()

    def _send(self, data: bytes) -> None:
        while data:
            answer = self._sink.write(data)
            if answer is None and isinstance(self._sink, io.RawIOBase):
                raise BlockingIOError(errno.EAGAIN, "the compressed file takes no bytes now")
            # Many a `write` takes all, and answers with None, True or something of its own.
            if isinstance(answer, bool) or not hasattr(answer, "__index__"):
                return
            if (count := operator.index(answer)) <= 0:
                raise OSError(f"write() answered {count} when it was given {len(data)} bytes")
            data = data[count:]
