"""A large file is read on several cores, to the same rows."""

import pandas as pd
import pyarrow as pa
import pytest

from stockwright.cores import _cores
from stockwright.inputs.files import delimited_rows


@pytest.fixture
def in_blocks(monkeypatch):
    monkeypatch.setattr(delimited_rows, "_BLOCK_BYTES", 256)
    monkeypatch.setattr(pa, "cpu_count", lambda: 2)


@pytest.mark.parametrize(
    "odd",
    ["V1,2019-01-01,", "V1,2019-01-01,5,6,7", "V1,2019-13-01,x", "", '"V\n1",2019-01-01,5', "V1"],
)
def test_blocks_on_threads_give_the_rows_and_lines_of_one_block(read, request, odd):
    lines = [f"V{n % 7},2019-03-{n % 28 + 1:02},{n / 4}" for n in range(300)]
    text = "\n".join(["vessel,date,catch", *lines[:200], odd, *lines[200:]])
    whole = read(text).frame
    request.getfixturevalue("in_blocks")
    with _cores(2):
        pd.testing.assert_frame_equal(read(text).frame, whole)
    assert whole["catch"].iloc[-1] == 299 / 4
