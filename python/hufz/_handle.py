"""A file for fsspec to hand out."""

import contextlib
import sys
import warnings
from typing import Any, Self

from hufz._file import BinaryMode, File, HufzFile, is_failure


class Handle(HufzFile):
    """fsspec and pandas never enter a file, and close it alike after success and failure.

    So the only sign of a failure is an exception that was not there when the file was opened.
    """

    _watches_for_failure = False

    def __init__(self, file: File, mode: BinaryMode = "rb", **options: Any) -> None:
        super().__init__(file, mode, **options)
        self._watches_for_failure, self._exception_outside = True, sys.exception()

    def __enter__(self) -> Self:
        self._watches_for_failure = False
        return super().__enter__()

    def close(self) -> None:
        error, is_watching, self._watches_for_failure = sys.exception(), self._watches_for_failure, False
        is_new = error is not None and error is not self._exception_outside
        if not (is_watching and is_new and is_failure(error) and self._own_writer()):
            return super().close()
        self._is_abandoned = True
        try:
            # The exception may have nothing to do with this file, so nothing is dropped, and it is said.
            with contextlib.suppress(OSError, ValueError):
                self.flush()
        finally:
            super().close()
        message = f"closed during {type(error).__name__}, so the file reads as cut short; `hufz recover` saves it"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
