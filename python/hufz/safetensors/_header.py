"""Reads the header of a safetensors file, and believes none of it unchecked."""

import json
from dataclasses import dataclass, replace
from typing import Any, Self

from hufz._memory import from_here
from hufz._native import Error, RangeReader

# The file starts with the header's length, in this many bytes.
LENGTH_BYTES = 8
# The specification's limit.
MOST_HEADER_BYTES = 100_000_000
MOST_ELEMENTS = 2**64 - 1


@dataclass(frozen=True)
class DataType:
    bits: int
    # Its name in numpy or ml_dtypes, and in torch. Types that share their bytes have none.
    name: str | None = None


DATA_TYPES = {
    "BOOL": DataType(8, "bool"),
    **{f"U{bits}": DataType(bits, f"uint{bits}") for bits in (8, 16, 32, 64)},
    **{f"I{bits}": DataType(bits, f"int{bits}") for bits in (8, 16, 32, 64)},
    **{f"F{bits}": DataType(bits, f"float{bits}") for bits in (16, 32, 64)},
    "BF16": DataType(16, "bfloat16"),
    "C64": DataType(64, "complex64"),
    "F8_E4M3": DataType(8, "float8_e4m3fn"),
    "F8_E4M3FNUZ": DataType(8, "float8_e4m3fnuz"),
    "F8_E5M2": DataType(8, "float8_e5m2"),
    "F8_E5M2FNUZ": DataType(8, "float8_e5m2fnuz"),
    "F8_E8M0": DataType(8, "float8_e8m0fnu"),
    "F6_E2M3": DataType(6),
    "F6_E3M2": DataType(6),
    "F4": DataType(4),
}


@dataclass(frozen=True)
class Entry:
    """A tensor, and where its bytes lie in the uncompressed file."""

    name: str
    dtype: str
    shape: tuple[int, ...]
    start: int
    size: int

    def narrowed(self, axis: int, first: int, end: int) -> Self:
        """Keeps `first:end` of an axis. The axes before it must be of length 1."""
        step = self.size // max(self.shape[axis], 1)
        shape = (*self.shape[:axis], end - first, *self.shape[axis + 1 :])
        return replace(self, shape=shape, start=self.start + first * step, size=(end - first) * step)


def read_header(reader: RangeReader) -> tuple[dict[str, Entry], dict[str, str] | None]:
    """The tensors in the order of the file, and the metadata."""
    text = header_bytes(reader)
    try:
        header = json.loads(text.decode(), object_pairs_hook=without_repeats, parse_constant=refuse_constant)
    except (ValueError, RecursionError) as cause:
        raise invalid(f"its header is not valid JSON: {cause}") from cause
    if not isinstance(header, dict):
        raise invalid("its header is not a JSON object")
    metadata = header.pop("__metadata__", None)
    if not (metadata is None or isinstance(metadata, dict) and all(isinstance(it, str) for it in metadata.values())):
        raise invalid("its metadata is not a map of strings")

    end = LENGTH_BYTES + len(text)
    entries = sorted((entry_of(*item, end) for item in header.items()), key=lambda it: (it.start, it.size))
    for entry in entries:
        if entry.start != end:
            flaw = "leaves a gap before it" if entry.start > end else "overlaps another"
            raise invalid(f"tensor {entry.name!r} {flaw}")
        end += entry.size
    if end != reader.original_size():
        raise invalid(f"its tensors end at byte {end}, but it has {reader.original_size()} bytes")
    return {entry.name: entry for entry in entries}, metadata


def header_bytes(reader: RangeReader) -> bytearray:
    def read(start: int, count: int) -> bytearray:
        if start + count > reader.original_size():
            raise invalid("it is too short for its header")
        room = bytearray(count)
        reader.read([(start, room)], from_here(1))
        return room

    length = int.from_bytes(read(0, LENGTH_BYTES), "little")
    if length > MOST_HEADER_BYTES:
        raise invalid(f"its header claims {length} bytes, and the limit is {MOST_HEADER_BYTES}")
    return read(LENGTH_BYTES, length)


def entry_of(name: str, fields: Any, data_start: int) -> Entry:
    match fields:
        case {"dtype": str(dtype), "shape": list(shape), "data_offsets": [begin, end]} if all(
            type(number) is int and 0 <= number <= MOST_ELEMENTS for number in (*shape, begin, end)
        ):
            pass
        case _:
            raise invalid(f"tensor {name!r} needs a dtype, and a shape and two data_offsets of whole numbers")
    if dtype not in DATA_TYPES:
        raise invalid(f"tensor {name!r} has the unknown dtype {dtype!r}")
    elements = 1
    for length in shape:
        elements *= length
        if elements > MOST_ELEMENTS:
            raise invalid(f"the shape of tensor {name!r} overflows")
    if elements * DATA_TYPES[dtype].bits != 8 * (end - begin):
        raise invalid(f"tensor {name!r} has {elements} elements of {dtype}, but offsets {begin} to {end}")
    return Entry(name, dtype, tuple(shape), data_start + begin, end - begin)


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        # This refuses half a surrogate pair, which JSON can spell but which is no text.
        key.encode()
        if key in found:
            raise invalid(f"its header repeats the key {key!r}")
        found[key] = value
    return found


def refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a number")


def invalid(flaw: str) -> Error:
    return Error(f"not a valid safetensors file: {flaw}")
