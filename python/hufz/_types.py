"""The names that annotations use."""

import os
from typing import Any, Literal, Protocol, TypeAlias

Level: TypeAlias = Literal["fast", "default", "best", "plain"] | int
Order: TypeAlias = Literal["C", "A"] | None
# How many threads may work, and whether the caller is the main one.
Threads: TypeAlias = tuple[int, bool]
Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]


class Buffer(Protocol):
    def __buffer__(self, flags: int, /) -> memoryview: ...


class Array(Protocol):
    """Before Python 3.12, numpy's annotations do not say that an array is a buffer."""

    @property
    def __array_interface__(self) -> Any: ...


Data: TypeAlias = Buffer | Array


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...
