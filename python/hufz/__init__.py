"""A fast canonical Huffman compressor that finds the structure of arrays of numbers.

`compress`, `decompress` and `open` work as those of `lzma` do. `hufz.safetensors` loads compressed
models, `hufz.zarr` and `hufz.numcodecs` hold the codecs, and `hufz.fsspec` the file system.
"""

from hufz._file import HufzFile
from hufz._memory import compress, decompress, decompress_into
from hufz._native import VERSION as _VERSION
from hufz._native import Error
from hufz._open import open
from hufz._suffix import teach_fsspec as _teach_fsspec

__all__ = ["Error", "HufzFile", "compress", "decompress", "decompress_into", "open"]
__version__: str = _VERSION

_teach_fsspec()
