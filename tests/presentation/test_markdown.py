import json
import subprocess

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from stockwright.documents.pandoc import pandoc_path
from stockwright.presentation.text.markdown import escape, markdown
from stockwright.presentation.text.tables import table_markdown, table_of

PIECES = [*"\\`*_{}[]<>#|$@~^&\"'!-+:=()%./;, \n\t", "a", "I", "1", "iv", "æ", "...", "---", "\0"]


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=6).map("".join), min_size=150))
def test_pandoc_reads_any_escaped_text_back_as_that_text(texts):
    texts = [text for text in texts if text.strip(" \n\t\0")]
    source = "\n\n".join(escape(text).strip() for text in texts)
    command = [pandoc_path(), "--from=markdown", "--to=json"]
    done = subprocess.run(command, input=source.encode(), capture_output=True, check=True)
    blocks = json.loads(done.stdout)["blocks"]
    assert [block["t"] for block in blocks] == ["Para"] * len(texts)
    read = [[word["c"] for word in block["c"] if word["t"] != "Space"] for block in blocks]
    assert read == [text.replace("\0", " ").split() for text in texts]


def test_text_stays_text_inside_markdown():
    assert escape(markdown("F~MSY~ of {}", "*a*")) == r"F~MSY~ of \*a\*"


def test_a_table_has_plain_years_separated_thousands_and_dashes_for_gaps():
    frame = pd.DataFrame({"year": [2020, 2021], "n": [1200, 3], "x": [0.256, None]})
    table = table_of(frame, {"year": "Year", "n": "Hauls", "x": ("Index", 2)})
    assert table.rows == [("2020", "1,200", "0.26"), ("2021", "3", "–")]
    assert table.align == "lrr"


def test_a_wide_table_continues_with_its_key_column_and_loses_no_column():
    frame = pd.DataFrame({"year": [2020], **{f"a{n}": [1_000_000 + n] for n in range(20)}})
    text = table_markdown(table_of(frame, {name: name for name in frame}), "Wide", "tbl-wide")
    assert text.count("| 2020 |") == 3
    assert text.count("@tbl-wide, continued.") == 2
    assert [text.count(f"1,000,{n:03}") for n in range(20)] == [1] * 20
