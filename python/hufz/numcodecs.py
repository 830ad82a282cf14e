"""The codec for numcodecs, and so for Zarr format 2. numcodecs finds it by its entry point."""

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray

from hufz import Error, _native, compress, decompress, decompress_into
from hufz._types import Data, Level

__all__ = ["Hufz"]


class Hufz(Codec):  # type: ignore[misc]
    """Stores each chunk as an ordinary hufz stream, on one thread."""

    codec_id = "hufz"
    repeats = True
    columns = True

    def __init__(self, level: Level = "default", repeats: bool | None = None, columns: bool | None = None) -> None:
        self.level = level
        # An instance's attributes are its configuration, and older releases refuse these.
        if repeats is not None:
            self.repeats = repeats
        if columns is not None:
            self.columns = columns
        _native.Options(level, self.repeats, columns=self.columns)

    def encode(self, buf: Data) -> bytes:
        return compress(buf, self.level, threads=1, order="A", repeats=self.repeats, columns=self.columns)

    def decode(self, buf: Data, out: Data | None = None) -> Data:
        if out is None:
            return decompress(buf, threads=1)
        count, room = decompress_into(buf, out, threads=1, order="A"), ensure_contiguous_ndarray(out).nbytes
        if count != room:
            raise Error(f"the chunk holds {count} bytes, but the output buffer has {room}")
        return out
