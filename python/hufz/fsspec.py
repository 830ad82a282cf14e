"""An fsspec file system that shows each `NAME.hufz` of another as `NAME`, with its original bytes."""

import contextlib
import errno
import functools
import io
import os
import posixpath
from collections.abc import Iterator
from typing import Any

import fsspec
from fsspec.implementations.chained import ChainedFileSystem
from fsspec.utils import tokenize

from hufz import _native
from hufz._fetch import Fetcher
from hufz._handle import Handle
from hufz._types import Level

__all__ = ["HufzFileSystem"]

SUFFIX = ".hufz"
Info = dict[str, Any]


class HufzFileSystem(ChainedFileSystem):  # type: ignore[misc]
    """`hufz://NAME` is local, `hufz::s3://bucket/NAME` is elsewhere, and so is `hufz://NAME::s3://bucket`.

    The other file system is `fs`, or is made from `target_protocol` and `target_options`. Its files without
    the suffix are hidden. `level`, `repeats`, `columns`, `long`, `threads` and `max_output` are as for `hufz.open`.
    """

    protocol = "hufz"

    def __init__(
        self,
        fs: Any = None,
        *,
        target_protocol: str = "file",
        target_options: dict[str, Any] | None = None,
        fo: str = "",
        level: Level = "default",
        repeats: bool = True,
        columns: bool = True,
        long: bool = False,
        threads: int = 1,
        max_output: int | None = None,
        _is_fo_a_folder: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self._options = {
            "level": level,
            "repeats": repeats,
            "columns": columns,
            "long": long,
            "threads": threads,
            "max_output": max_output,
        }
        # fsspec would reach past the compression through an attribute named `fs`.
        self._target = fsspec.filesystem(target_protocol, **target_options or {}) if fs is None else fs
        # fsspec's own token differs from thread to thread.
        self._place = tokenize(type(self._target), self._target.storage_args, self._target.storage_options)
        self._folder = fo.rstrip("/") if _is_fo_a_folder else ""
        # These belong to the class, which does not know how the target spells its paths.
        self._strip_protocol, self._parent = self._full_path, lambda path: self._target._parent(self._full_path(path))

    @staticmethod
    def _get_kwargs_from_urls(path: str) -> dict[str, Any]:
        """fsspec passes the rest of a chain as `fo`. That is the path itself, unless we have our own."""
        return {"_is_fo_a_folder": True} if path.removeprefix("hufz://") else {}

    def _full_path(self, path: Any) -> Any:
        if isinstance(path, list):
            return [self._full_path(each) for each in path]
        path = super()._strip_protocol(path) or ("/" if str(path) in ("/", "hufz:///") else "")
        if self._folder and not f"{path}/".startswith(f"{self._folder}/"):
            path = posixpath.join(self._folder, path)
        return self._target._strip_protocol(path)

    def _stored(self, path: str) -> str:
        return f"{self._full_path(path)}{SUFFIX}"

    def _open(self, path: str, mode: Any = "rb", autocommit: bool = True, **options: Any) -> "OpenedFile":
        if mode not in ("rb", "wb", "xb", "ab"):
            raise ValueError(f"invalid mode: {mode!r}")
        settings: dict[str, Any] = {name: options.pop(name, value) for name, value in self._options.items()}
        if mode == "rb":
            return self._open_to_read(path, self._target.info(self._stored(path)), settings)
        # Bad settings must be refused before the file is emptied.
        Handle(io.BytesIO(), "rb", **settings).close()
        if mode == "ab" and self.isfile(path) and self._target.size(self._stored(path)):
            # Nothing could be read after a cut, and a remote file that is open for appending cannot be checked.
            self.info(path)
        # Left unsaid, the target goes by its transaction.
        options |= {} if autocommit else {"autocommit": False}
        stored = self._target.open(self._stored(path), mode, **options)
        return OpenedFile(self, path, stored, stored, mode, settings)

    def _open_to_read(self, path: str, info: Info, settings: dict[str, Any]) -> "OpenedFile":
        stored = self._target.open(self._stored(path), "rb", cache_type="none")
        # What has no size may be unable to seek, and then no header can be left out.
        headers = headers_of(self._place, repr(info)) if info.get("size") else None
        return OpenedFile(self, path, stored, Fetcher(stored, headers), "rb", settings)

    def _shown(self, path: str, info: Info) -> Info:
        with self._open_to_read(path, info, {}) as file:
            try:
                size = file.seek(0, os.SEEK_END)
            except _native.Error as error:
                raise _native.Error(f"{info['name']}: {error}") from None
        return {**info, "name": path, "size": size, "type": "file"}

    def info(self, path: str, **_: Any) -> Info:
        path = self._full_path(path)
        with contextlib.suppress(FileNotFoundError):
            if (info := self._target.info(self._stored(path)))["type"] != "directory":
                return self._shown(path, info)
        if not self._target.isdir(path):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), self._stored(path))
        return {"name": path, "size": 0, "type": "directory"}

    def ls(self, path: str, detail: bool = True, _has_sizes: bool = True, **options: Any) -> list[Any]:
        """A size takes all of a file's headers, so it is found only if asked for. A damaged file's is None."""
        stored = self._stored(path)
        is_file = not self.isdir(path) and self.isfile(path)
        found = [self._target.info(stored)] if is_file else self._target.ls(self._full_path(path), True, **options)
        shown = []
        for info in found:
            if info["type"] == "directory":
                shown.append(info)
            elif info["name"].endswith(SUFFIX) and posixpath.basename(info["name"]) != SUFFIX:
                name = info["name"].removesuffix(SUFFIX)
                shown.append({**info, "name": name, "size": None, "type": "file"})
                if detail and _has_sizes:
                    with contextlib.suppress(_native.Error, FileNotFoundError):
                        shown[-1] = self._shown(name, info)
            elif info["name"] == self._full_path(path):
                raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), stored)
        return shown if detail else [info["name"] for info in shown]

    def walk(self, path: str, *arguments: Any, **options: Any) -> Iterator[Any]:
        options.setdefault("_has_sizes", options.get("detail", False))
        yield from super().walk(path, *arguments, **options)

    def find(
        self, path: str, maxdepth: int | None = None, withdirs: bool = False, detail: bool = False, **options: Any
    ) -> Any:
        return super().find(path, maxdepth, withdirs, detail, **{"_has_sizes": detail, **options})

    def glob(self, path: str, maxdepth: int | None = None, detail: bool = False, **options: Any) -> Any:
        names = super().glob(path, maxdepth, _has_sizes=False, **options)
        return {name: self.info(name) for name in names} if detail else names

    def exists(self, path: str, **_: Any) -> bool:
        return self.isfile(path) or self.isdir(path)

    def isfile(self, path: str) -> bool:
        return bool(self._target.isfile(self._stored(path)))

    def isdir(self, path: str) -> bool:
        return bool(self._target.isdir(self._full_path(path)))

    def _either(self, path: str) -> Any:
        """The target's name for a file or a folder."""
        return self._full_path(path) if self.isdir(path) and not self.isfile(path) else self._stored(path)

    def ukey(self, path: str) -> Any:
        return self._target.ukey(self._either(path))

    def created(self, path: str) -> Any:
        return self._target.created(self._either(path))

    def modified(self, path: str) -> Any:
        return self._target.modified(self._either(path))

    def mkdir(self, path: str, create_parents: bool = True, **options: Any) -> None:
        self._target.mkdir(self._full_path(path), create_parents=create_parents, **options)

    def makedirs(self, path: str, exist_ok: bool = False) -> None:
        self._target.makedirs(self._full_path(path), exist_ok=exist_ok)

    def rmdir(self, path: str) -> None:
        self._target.rmdir(self._full_path(path))

    def rm_file(self, path: str) -> None:
        self._target.rm_file(self._stored(path))

    def rm(self, path: Any, recursive: bool = False, maxdepth: int | None = None) -> None:
        """Hidden files are never removed, and so neither is a folder that has some."""
        names = self.expand_path(path, recursive=recursive, maxdepth=maxdepth)
        folders = [name for name in names if self.isdir(name) and not self.isfile(name)]
        for name in sorted(set(names) - set(folders)):
            self.rm_file(name)
        # In an object store a folder goes with its last file.
        for name in filter(self.isdir, reversed(folders)):
            self.rmdir(name)

    def cp_file(self, path1: str, path2: str, **options: Any) -> None:
        if self.isdir(path1) and not self.isfile(path1):
            self.makedirs(path2, exist_ok=True)
        else:
            self._target.cp_file(self._stored(path1), self._stored(path2), **options)

    def mv(self, path1: Any, path2: Any, *arguments: Any, **options: Any) -> None:
        # To copy a file onto itself and then remove it would lose it.
        if self._full_path(path1) != self._full_path(path2):
            super().mv(path1, path2, *arguments, **options)

    def invalidate_cache(self, path: str | None = None) -> None:
        headers_of.cache_clear()
        self._target.invalidate_cache(path and self._either(path))

    @property
    def transaction(self) -> Any:
        return self._target.transaction

    def start_transaction(self) -> Any:
        return self._target.start_transaction()

    def end_transaction(self) -> None:
        self._target.end_transaction()


class OpenedFile(Handle):
    """It owns the target's file, and has what fsspec expects of its own."""

    def __init__(
        self, fs: HufzFileSystem, path: str, stored: Any, through: Any, mode: Any, settings: dict[str, Any]
    ) -> None:
        self.fs, self.path, self._stored = fs, path, stored
        try:
            super().__init__(through, mode, **settings)
        except BaseException:
            stored.close()
            raise
        self._to_close.callback(stored.close)

    @property
    def size(self) -> int:
        return int(self.fs.size(self.path)) if self.mode == "rb" else self.tell()

    def commit(self) -> None:
        self._stored.commit()

    def discard(self) -> None:
        self._stored.discard()


@functools.lru_cache(maxsize=128)
def headers_of(file_system: str, info: str) -> dict[int, bytes]:
    """What this process has fetched of one version of a file. The info has its name, size and time."""
    return {}
