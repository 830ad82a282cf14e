"""Teaches fsspec the suffix, now or whenever it is imported. To import it here would be slow."""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from hufz._handle import Handle

MODULE = "fsspec.compression"


def register(compression: ModuleType) -> None:
    compression.register_compression("hufz", Handle, "hufz", force=True)


class Watcher:
    """Finds that one module as Python would, and registers once it has run."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target) if name == MODULE else None
        loader: Any = spec and spec.loader
        if loader:
            run = loader.exec_module

            def run_and_register(module: ModuleType) -> None:
                run(module)
                # The modules of a zip file share their loader.
                if module.__name__ == MODULE:
                    register(module)

            loader.exec_module = run_and_register
        return spec


def teach_fsspec() -> None:
    if MODULE in sys.modules:
        # This waits if another thread is still importing it.
        __import__(MODULE)
        register(sys.modules[MODULE])
    else:
        sys.meta_path.insert(0, Watcher)
