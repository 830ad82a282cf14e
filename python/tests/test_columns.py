import io
import json
from collections.abc import Callable
from pathlib import Path

import numcodecs
import numpy as np
import pytest
import zarr

import hufz
from hufz.zarr import HufzCodec

PRICES: list[int] = np.random.default_rng(3).integers(100, 9999, 9000).tolist()
TABLE: bytes = "".join(f"{row},{price / 100:.2f},{price % 3 == 0}\n" for row, price in enumerate(PRICES)).encode()
LINES: bytes = "".join(json.dumps({"row": row, "price": price}) + "\n" for row, price in enumerate(PRICES)).encode()


@pytest.mark.parametrize("level", range(1, 10))
def test_each_number_is_the_commands_level(command: Callable[..., bytes], level: int) -> None:
    assert hufz.compress(LINES, level) == command(f"-{level}", data=LINES)
    assert hufz.compress(LINES, level, columns=False) == command(f"-{level}", "--no-columns", data=LINES)


def test_a_table_is_smaller_as_columns(command: Callable[..., bytes]) -> None:
    without = hufz.compress(TABLE, columns=False)
    assert without == command("--no-columns", data=TABLE)
    assert len(hufz.compress(TABLE)) < 0.8 * len(without)
    assert hufz.decompress(hufz.compress(TABLE)) == TABLE


@pytest.mark.parametrize("columns", [True, False])
def test_files_take_the_setting_in_both_modes(columns: bool) -> None:
    binary, text = io.BytesIO(), io.BytesIO()
    with hufz.open(binary, "wb", columns=columns) as file:
        file.write(TABLE)
    with hufz.open(text, "wt", encoding="ascii", newline="", columns=columns) as file:
        file.write(TABLE.decode())
    assert binary.getvalue() == text.getvalue() == hufz.compress(TABLE, columns=columns)


def test_numcodecs_stores_the_setting_only_when_it_is_given() -> None:
    assert "columns" not in numcodecs.get_codec({"id": "hufz"}).get_config()
    codec = numcodecs.get_codec({"id": "hufz", "columns": False})
    assert codec.get_config() == {"id": "hufz", "level": "default", "columns": False}
    assert codec.encode(TABLE) == hufz.compress(TABLE, columns=False)


def test_zarr_stores_the_setting_only_when_it_is_given(tmp_path: Path) -> None:
    assert HufzCodec().to_dict()["configuration"] == {"level": "default"}
    codec = HufzCodec(columns=False)
    assert codec.to_dict()["configuration"] == {"level": "default", "columns": False}
    zarr.create_array(tmp_path, data=np.frombuffer(TABLE, "u1"), chunks=(len(TABLE),), compressors=codec)
    assert zarr.open(tmp_path).compressors == (codec,)
    assert (tmp_path / "c/0").read_bytes() == hufz.compress(TABLE, columns=False)
