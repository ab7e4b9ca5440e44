"""The limits hold over all layers and files together."""

import bz2
import gzip
import json

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from aggfc.core import limits
from aggfc.errors import DataError
from aggfc.reading import files_of
from tests.reading.cells.test_forms import zipped
from tests.reading.samples import assert_holds, read, save, series, text

PRICES = series()
REPETITIVE = (text(PRICES) + "\n" * 40_000).encode()


@pytest.mark.parametrize("level", range(1, 10))
def test_every_bzip2_level(tmp_path, level):
    assert_holds(read(save(tmp_path, bz2.compress(text(PRICES).encode(), level))), PRICES)


def test_members_that_are_each_within_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED_BYTES", 100_000)
    monkeypatch.setattr(limits, "PACKING_RATIO", 20)
    member = gzip.compress(REPETITIVE)
    assert_holds(read(save(tmp_path, zipped(a=member))), PRICES)
    for number in range(3):
        save(tmp_path, member, f"folder/{number}.gz")
    for path in (save(tmp_path, zipped(a=member, b=member, c=member)), tmp_path / "folder"):
        with pytest.raises(DataError, match="over the limit"):
            read(path)


def test_a_parquet_column_counts_by_its_decoded_size_and_only_if_it_is_used(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 50_000)
    frame = PRICES.rename("price").to_frame()
    unused = frame.assign(curves=[np.zeros(1000)] * len(frame))
    assert_holds(read(save(tmp_path, unused.to_parquet())), PRICES)
    flat = pd.DataFrame(dict.fromkeys(map("c{}".format, range(30)), 1.5), series(days=12).index)
    assert len(flat.to_parquet()) < 50_000
    with pytest.raises(DataError, match="over the limit of 50,000 bytes"):
        read(save(tmp_path, flat.to_parquet()), all_columns=True)


def test_a_long_text_in_every_row_of_parquet_is_cut_short(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 500_000)
    frame = PRICES.rename("price").to_frame().assign(remark="x" * 50_000)
    assert_holds(read(save(tmp_path, frame.to_parquet())), PRICES)


def test_lack_of_memory_is_not_called_damage(tmp_path, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    path = save(tmp_path, PRICES.rename("price").to_frame().to_parquet())
    monkeypatch.setattr(pq.ParquetFile, "iter_batches", exhausted)
    with pytest.raises(DataError, match="not enough memory"):
        read(path)


def test_files_of_a_folder_are_those_that_are_read(tmp_path):
    paths = [save(tmp_path, text(PRICES), name) for name in ("a.csv", "deeper/b.csv", "README")]
    assert files_of(str(tmp_path)) == paths[:2] == list(read(tmp_path).source.files)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({f"k{k}": [{"time": "2024-01-01T00:00", "v": k}] for k in range(11)}),
        "<table><tr><td>date<td>price<tr><td>2024-01-01<td>1</table>" * 11,
        "date,price\n2024-01-01,1\n" * 11,
    ],
    ids=["json", "html", "csv"],
)
def test_a_file_of_very_many_tables_is_refused(tmp_path, monkeypatch, text):
    monkeypatch.setattr(limits, "TABLES", 10)
    with pytest.raises(DataError, match="11 separate tables, and the limit is 10"):
        read(save(tmp_path, text))
