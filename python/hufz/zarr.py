"""The codec for Zarr format 3. Zarr finds it by its entry point, so readers need not import it."""

import asyncio
from dataclasses import dataclass
from typing import Self

from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer
from zarr.core.common import JSON, parse_named_configuration

from hufz import _native, compress, decompress
from hufz._types import Level

__all__ = ["HufzCodec"]


@dataclass(frozen=True)
class HufzCodec(BytesBytesCodec):
    """Stores each chunk as an ordinary hufz stream. Zarr runs chunks in parallel, so each has one thread."""

    is_fixed_size = False

    level: Level = "default"
    repeats: bool | None = None
    columns: bool | None = None

    def __post_init__(self) -> None:
        _native.Options(self.level, **{"repeats": True, **self._given()})

    def _given(self) -> dict[str, bool]:
        """Older releases refuse these settings, so each is stored only if it was given."""
        settings = {"repeats": self.repeats, "columns": self.columns}
        return {name: value for name, value in settings.items() if value is not None}

    @classmethod
    def from_dict(cls, data: dict[str, JSON]) -> Self:
        # Zarr's migration from format 2 puts "numcodecs." before the name, and passes the old `id` on.
        name = "numcodecs.hufz" if data.get("name") == "numcodecs.hufz" else "hufz"
        settings = parse_named_configuration(data, name, require_configuration=False)[1] or {}
        return cls(**{key: value for key, value in settings.items() if key != "id"})  # type: ignore[arg-type]

    def to_dict(self) -> dict[str, JSON]:
        return {"name": "hufz", "configuration": {"level": self.level, **self._given()}}

    async def _encode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        data, repeats, columns = chunk.as_numpy_array(), self.repeats is not False, self.columns is not False
        compressed = await asyncio.to_thread(compress, data, self.level, threads=1, repeats=repeats, columns=columns)
        return spec.prototype.buffer.from_bytes(compressed)

    async def _decode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        original = await asyncio.to_thread(decompress, chunk.as_numpy_array(), threads=1)
        return spec.prototype.buffer.from_bytes(original)

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size of a compressed chunk depends on its content")
