"""A fast canonical Huffman compressor that finds the structure of arrays of numbers.

`compress`, `decompress` and `open` work as those of `lzma` do. `hufz.safetensors` loads compressed
models, and `hufz.zarr` and `hufz.numcodecs` hold the codecs.
"""

from hufz._file import HufzFile
from hufz._memory import compress, decompress, decompress_into
from hufz._native import VERSION as _VERSION
from hufz._native import Error
from hufz._open import open

__all__ = ["Error", "HufzFile", "compress", "decompress", "decompress_into", "open"]
__version__: str = _VERSION
