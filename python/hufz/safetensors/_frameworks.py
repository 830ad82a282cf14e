"""Makes the tensors of numpy and of torch, each on memory that the decoder can fill."""

import importlib
from abc import ABC, abstractmethod
from typing import Any, TypeAlias

import numpy as np

from hufz._native import Error
from hufz._types import Data
from hufz.safetensors._header import DATA_TYPES, Entry

Tensor: TypeAlias = Any


class Framework(ABC):
    def empty(self, entry: Entry) -> tuple[Tensor, Data]:
        """A tensor, and its memory as bytes."""
        # numpy asks the system for huge pages, which are much quicker to fill.
        room = np.empty(entry.size, np.uint8)
        name = DATA_TYPES[entry.dtype].name
        dtype = None if name is None else self.dtype_named(name)
        if dtype is None:
            raise Error(f"tensor {entry.name!r} is of {entry.dtype}, which hufz cannot load into this framework")
        try:
            return self.view(room, dtype, entry.shape), room
        except (ValueError, TypeError, RuntimeError) as cause:
            raise Error(f"tensor {entry.name!r} has a shape that this framework cannot hold: {cause}") from cause

    @abstractmethod
    def dtype_named(self, name: str) -> Any: ...

    @abstractmethod
    def view(self, room: np.ndarray, dtype: Any, shape: tuple[int, ...]) -> Tensor: ...

    @abstractmethod
    def finished(self, tensor: Tensor, index: tuple[Any, ...] | None) -> Tensor:
        """The filled tensor, or the part that `index` picks. A part keeps no other memory alive."""


class Numpy(Framework):
    def dtype_named(self, name: str) -> Any:
        if name.startswith(("bfloat", "float8")):
            try:
                return getattr(importlib.import_module("ml_dtypes"), name, None)
            except ImportError as cause:
                raise ImportError(f"numpy has {name} only with another package: pip install ml_dtypes") from cause
        return np.dtype(name).newbyteorder("<")

    def view(self, room: np.ndarray, dtype: Any, shape: tuple[int, ...]) -> Tensor:
        return room.view(dtype).reshape(shape)

    def finished(self, tensor: Tensor, index: tuple[Any, ...] | None) -> Tensor:
        part = tensor if index is None else np.asarray(tensor[index])
        return part if part.size == tensor.size and part.flags.c_contiguous else part.copy()


class Torch(Framework):
    def __init__(self, device: Any) -> None:
        self._torch = importlib.import_module("torch")
        self._device = self._torch.device(device)

    def dtype_named(self, name: str) -> Any:
        return getattr(self._torch, name, None)

    def view(self, room: np.ndarray, dtype: Any, shape: tuple[int, ...]) -> Tensor:
        if room.size == 0:
            return self._torch.empty(shape, dtype=dtype, device="cpu")
        return self._torch.from_numpy(room).view(dtype).reshape(shape)

    def finished(self, tensor: Tensor, index: tuple[Any, ...] | None) -> Tensor:
        part = tensor if index is None else tensor[index]
        return part.to(self._device, copy=part.numel() < tensor.numel())


def framework_named(name: str, device: Any) -> Framework:
    if name in ("pt", "torch", "pytorch"):
        return Torch(device)
    if name not in ("np", "numpy"):
        raise ValueError(f"framework must be 'np' or 'pt', not {name!r}")
    if device != "cpu":
        raise ValueError(f"numpy arrays cannot be on device {device!r}")
    return Numpy()
