"""Loads models that `hufz compress model.safetensors` has made, with the calls of `safetensors`."""

import os
from typing import Any, Self

from hufz import _native
from hufz._memory import from_here
from hufz._types import Path
from hufz.safetensors._frameworks import Framework, Tensor, framework_named
from hufz.safetensors._header import Entry, read_header

__all__ = ["TensorSlice", "load_file", "safe_open"]


def load_file(
    filename: Path, framework: str = "np", device: Any = "cpu", *, threads: int = 0, backend: str = "mmap"
) -> dict[str, Tensor]:
    """All tensors by name: numpy arrays, or with `framework="pt"` torch tensors on `device`."""
    with safe_open(filename, framework, device, threads=threads, backend=backend) as model:
        return model.get_tensors()


class safe_open:
    """A compressed model, of which only the tensors that are asked for are decoded."""

    def __init__(
        self, filename: Path, framework: str = "np", device: Any = "cpu", *, threads: int = 0, backend: str = "mmap"
    ) -> None:
        # Compressed bytes cannot be mapped as tensors, so both are served by positional reads.
        if backend not in ("mmap", "pread"):
            raise ValueError(f"backend must be 'mmap' or 'pread', not {backend!r}")
        makes = framework_named(framework, "cpu" if device is None else device)
        reader = _native.RangeReader(os.fsdecode(filename))
        self._entries, self._metadata = read_header(reader)
        self._loader: _Loader | None = _Loader(reader, makes, threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self._loader = None

    def keys(self) -> list[str]:
        """The tensors' names, sorted."""
        return sorted(self._entries)

    def offset_keys(self) -> list[str]:
        """The tensors' names, in the order of the file."""
        return list(self._entries)

    def metadata(self) -> dict[str, str] | None:
        return None if self._metadata is None else dict(self._metadata)

    def get_tensor(self, name: str) -> Tensor:
        return self._open_loader().load([self._entry(name)])[0]

    def get_tensors(self) -> dict[str, Tensor]:
        """All tensors, in one pass through the file."""
        return dict(zip(self._entries, self._open_loader().load(list(self._entries.values())), strict=True))

    def get_slice(self, name: str) -> "TensorSlice":
        """The tensor, not yet decoded. Index it to decode a part."""
        return TensorSlice(self._open_loader(), self._entry(name))

    def _entry(self, name: str) -> Entry:
        if name not in self._entries:
            raise _MissingTensor(f"the file has no tensor named {name!r}")
        return self._entries[name]

    def _open_loader(self) -> "_Loader":
        if self._loader is None:
            raise ValueError("the file is closed")
        return self._loader


class TensorSlice:
    """Indexing it decodes only the rows from the first that is asked for to the last."""

    def __init__(self, loader: "_Loader", entry: Entry) -> None:
        self._loader, self._entry = loader, entry

    def get_shape(self) -> list[int]:
        return list(self._entry.shape)

    def get_dtype(self) -> str:
        return self._entry.dtype

    def __getitem__(self, index: Any) -> Tensor:
        entry, rest = self._entry, list(index) if isinstance(index, tuple) else [index]
        # Single numbers narrow the stretch of the file, axis after axis, and so does the first slice.
        for axis, (item, length) in enumerate(zip(rest, entry.shape, strict=False)):
            if isinstance(item, slice):
                rows = range(length)[item]
                first, last = sorted((rows[0], rows[-1])) if rows else (0, -1)
                entry, rest[axis] = entry.narrowed(axis, first, last + 1), slice(None, None, item.step)
                break
            if not isinstance(item, int) or isinstance(item, bool):
                break
            if not -length <= item < length:
                raise IndexError(f"index {item} is out of bounds for axis {axis} with size {length}")
            entry, rest[axis] = entry.narrowed(axis, item % length, item % length + 1), 0
        return self._loader.load([entry], tuple(rest))[0]


class _Loader:
    def __init__(self, reader: _native.RangeReader, makes: Framework, threads: int) -> None:
        self._reader, self._makes, self._threads = reader, makes, threads

    def load(self, entries: list[Entry], index: tuple[Any, ...] | None = None) -> list[Tensor]:
        made = [self._makes.empty(entry) for entry in entries]
        ranges = [(entry.start, room) for entry, (_, room) in zip(entries, made, strict=True)]
        self._reader.read(ranges, from_here(self._threads))
        return [self._makes.finished(tensor, index) for tensor, _ in made]


class _MissingTensor(_native.Error, KeyError):
    __str__ = Exception.__str__
