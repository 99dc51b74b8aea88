"""R's saved files, as a real R writes them, and as they arrive damaged."""

import gzip
import random
import struct
import subprocess
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs import limits
from stockwright.inputs.files.r_files import read_r_frame
from stockwright.inputs.files.r_objects import r_object, read_r
from stockwright.inputs.files.text import unpacked

FORMS = [
    f"{packing}{version}.{kind}"
    for packing in ("gzip", "bzip2", "xz", "none", "text")
    for version in (2, 3)
    for kind in ("rds", "RData")
]
SMALL = ["smallFALSE.rds", "smallTRUE.rds"]
NAN = np.nan


@pytest.fixture(scope="module")
def saved(program, tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    script = Path(__file__).with_name("saved_objects.R")
    subprocess.run([program("Rscript"), script], cwd=folder, check=True, capture_output=True)
    return folder


def integers(*values):
    return struct.pack(f">{len(values)}i", *values)


def rds(body):
    return b"X\n" + integers(2, 0x040202, 0x020300) + body


def frame(path, data):
    return read_r_frame(path, data, None, TableSpec(files=[str(path)]))


@pytest.mark.parametrize("name", [*FORMS, "hexadecimal.rds", "native.rds"])
def test_the_data_behind_every_kind_of_code_are_read_in_every_format(saved, name):
    ((where, fit),) = read_r(saved / name).find("sam").items()
    assert where == ("fit" if name.endswith("RData") else "")
    plain = fit["plain"]
    for key, values in {
        "logical": [1, NAN, 0],
        "integer": [7, NAN],
        "double": [0.1, NAN, NAN, -np.inf],
        "factor": [2, NAN, 1],
        "rising": [3, 4, 5, 6],
        "falling": [2, 1, 0, -1],
        "wrapped": [1, 2, 3],
    }.items():
        assert_array_equal(plain[key].numbers(), values)
    assert plain["text"].strings() == ['Sjø "a"\tb\\', None, "", "NA", "blå"]
    assert plain["factor"].strings() == ["AR", None, "ID"]
    assert plain["deferred"].strings() == ["1.5", "2000"]
    assert plain["array"].numbers()[1, :, 1].tolist() == [4, 5, 6]
    assert plain["array"].dimnames == [["1990", "1991"], ["3", "4", "5"], []]
    assert [name for name, _ in plain["pairs"].items()] == ["a", "2"]
    assert "nothing" not in plain

    variables = fit["obj"]["env"]["self"]["self"]
    assert_array_equal(variables["map"]["logSdLogN"].numbers(), [1, NAN])
    assert variables["unused"].kind == "value that was never computed"
    assert variables["active"].kind == fit["library"].kind == "function"
    assert fit["hashed"]["b"].numbers() == 2
    assert fit["s4"].attribute("x").numbers().tolist() == [4, 5]


def test_what_is_lacking_or_of_another_kind_is_named(saved):
    fit = read_r(saved / "gzip3.RData")["fit"]
    with pytest.raises(InputError, match=r"gzip3.RData: fit\$plain has no element `aux`"):
        fit["plain"]["aux"]
    with pytest.raises(InputError, match=r"fit\$obj\$fn should be numbers.*'function'"):
        fit["obj"]["fn"].numbers()


def test_a_frame_is_read_beside_a_fit_with_its_types(saved):
    hauls = frame(saved / "workspace.RData", unpacked(saved / "workspace.RData"))
    plain = ["vessel", "day", "valid", "set", "note", "id"]
    set_at = pd.Timestamp("2020-06-01 17:10", tz="Europe/Oslo")
    assert hauls.loc[0, plain].tolist() == [
        "A",
        pd.Timestamp("2020-02-29"),
        True,
        set_at,
        "x",
        2**40 + 1,
    ]
    assert hauls.loc[1, plain].isna().all()
    assert hauls[["n", "depth"]].to_numpy().tolist() == [[1, 1], [2, 3]]
    assert list(hauls.attrs["warnings"]) == ["positions", "track"]


@pytest.mark.parametrize(("native", "text"), [(b"CP1250", "Łódź"), (b"UTF-8", "Sjø")])
def test_unmarked_text_is_in_the_code_page_of_the_computer_that_wrote_it(native, text):
    stored = text.encode("cp1250" if native == b"CP1250" else "cp1252")
    header = b"X\n" + integers(3, 0x040000, 0x030500, len(native)) + native
    assert r_object(header + integers(16, 1, 9, len(stored)) + stored, Path("a")).strings() == [
        text
    ]


def test_depth_is_limited_but_a_long_formula_or_chain_is_not_deep(saved):
    assert read_r(saved / "long.rds").items()[1][1].size == 5000
    with pytest.raises(InputError, match="nested more than 1,000 deep"):
        read_r(saved / "deep.rds")


def test_a_compact_sequence_counts_at_its_full_size_when_it_is_used(saved):
    sequence = read_r(saved / "gzip3.rds")["long"]
    assert sequence.size == 2_000_000_000
    with pytest.raises(InputError, match="more than 4 GiB"):
        sequence.numbers()


def test_a_file_that_inflates_is_refused(tmp_path):
    count = limits.ALWAYS_UNPACKED_BYTES // 8 + 1
    (tmp_path / "a").write_bytes(gzip.compress(rds(integers(14, count) + bytes(8 * count))))
    with pytest.raises(InputError, match="unpacks to more than 300 times"):
        read_r(tmp_path / "a")


def test_the_number_of_objects_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "R_OBJECTS", 100)
    assert r_object(rds(integers(19, 99, *[254] * 99)), Path("a")).size == 99
    with pytest.raises(InputError, match="more than 100 objects"):
        r_object(rds(integers(19, 101, *[254] * 101)), Path("a"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        *((rds(integers(kind, -1, 2**20, 0)), "cut short") for kind in (13, 14, 16, 19, 24)),
        (rds(integers(14, -5)), "a length is negative"),
        (rds(integers(0x7FF)), "refers to an object that it does not hold"),
        (rds(integers(99)), "no R object is of type 99"),
        (b"X\n" + integers(4, 0, 0), "format 4 is not known"),
        (b"year,catch\n", "not a file from R"),
    ],
)
def test_a_damaged_file_is_refused_by_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        r_object(data, Path("a"))


@pytest.mark.parametrize("name", [*SMALL, "gzip3.RData", "bzip23.rds", "xz2.rds"])
def test_a_file_that_is_cut_anywhere_is_refused(saved, name, tmp_path):
    data = (saved / name).read_bytes()
    for length in [len(data) - 1, *random.Random(1).sample(range(24, len(data)), 40)]:
        (tmp_path / name).write_bytes(data[:length])
        with pytest.raises(InputError, match="cut short"):
            read_r(tmp_path / name)


def use_all_of(item, depth=4):
    for use in (item.numbers, item.strings, lambda: item.dimnames, lambda: item.classes):
        with suppress(InputError):
            use()
    with suppress(InputError):
        for _, part in item.items() if depth else ():
            use_all_of(part, depth - 1)


def mutated(data, draw):
    """Half of the changes fall on the data at the end, and not on the code before them."""
    at = draw.randrange(draw.choice([0, len(data) * 2 // 3]), len(data))
    number = draw.choice([-1, 0, 1, 2, 10, 13, 14, 16, 19, 21, 238, 254, 0x1FF, 0x402, 2**31 - 1])
    if data.startswith(b"A"):
        start, end = data.rfind(b"\n", 0, at) + 1, data.find(b"\n", at)
        return data[:start] + draw.choice([b"%d" % number, b"NA", b"1e308", b""]) + data[end:]
    new = draw.choice([integers(number), draw.randbytes(1), b"", data[at // 2 :][:40]])
    return data[:at] + new + data[at + draw.choice([len(new), len(new), 4]) :]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SMALL)
def test_a_mutated_file_is_read_or_refused_with_a_message(saved, name):
    whole, draw, refused = (saved / name).read_bytes(), random.Random(16), []
    for _ in range(400):
        data = mutated(whole, draw)
        try:
            use_all_of(r_object(data, saved / name))
            frame(saved / name, data)
        except InputError as error:
            refused.append(str(error))
    assert 0 < len(refused) < 400
    assert all(message.startswith(str(saved / name)) for message in refused)
