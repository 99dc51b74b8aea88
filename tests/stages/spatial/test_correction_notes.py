"""A large correction for bias is only rough, and the reader is told."""

import pandas as pd
import pytest

from stockwright.stages.spatial.fit_checks import correction_notes


@pytest.mark.parametrize(
    ("corrected", "words"),
    [
        ([1.3, 1.3, 1.6], None),
        ([1.4, 1.5, 1.6], "raises the index by 50% in a usual year"),
        ([1.4, 1.5, 2.1], "In 2003 the correction for bias more than doubles"),
    ],
)
def test_a_large_correction_is_warned_of(corrected, words):
    index = pd.DataFrame({"year": [2001, 2002, 2003], "index": corrected, "index_uncorrected": 1})
    notes = correction_notes(index, pd.DataFrame(columns=["subarea", "index"]))
    assert [words in note.message for note in notes] == [True] * bool(words)
