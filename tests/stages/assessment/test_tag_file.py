"""tag.dat, whose R and r differ only in case."""

import pytest

from stockwright.config.files import FileSpec
from stockwright.errors import InputError
from stockwright.stages.assessment.tag_file import read_tags

NAMES = ["ReleaseY", "RecaptureY", "Yearclass", "Nscan", "Type", "R", "r"]
ROWS = [[2010, 2011, 2005, 90000, 1, 500, 3], [2010, 2012, 2006, 80000, 1, 700, 0]]


def read(tmp_path, lines):
    (file := tmp_path / "tag.dat").write_text("".join(f"{line}\n" for line in lines))
    return read_tags(FileSpec(files=[str(file)])).tags


def test_as_write_table_saves_it_by_default(tmp_path):
    rows = (f'"{n}" {" ".join(map(str, row))}' for n, row in enumerate(ROWS, 1))
    tags = read(tmp_path, [" ".join(f'"{name}"' for name in NAMES), *rows])
    assert (tags.released.tolist(), tags.found.tolist()) == ([500, 700], [3, 0])


def test_the_number_released_is_never_taken_for_the_number_found(tmp_path):
    with pytest.raises(InputError, match="needs both R"):
        read(tmp_path, [" ".join(map(str, row[:-1])) for row in (NAMES, *ROWS)])
