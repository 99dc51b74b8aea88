"""The manual's page on Python runs as it is printed."""

import re

import pytest

from stockwright.stages import STAGES


@pytest.mark.workflow
def test_every_example_runs_and_every_stage_has_one(repository, tmp_path, monkeypatch):
    from stockwright import StockResults

    read, table = {}, StockResults.table
    monkeypatch.setattr(StockResults, "table", lambda s, n: read.setdefault(n, table(s, n)))
    monkeypatch.chdir(tmp_path)
    names = {}
    page = (repository / "docs" / "python.md").read_text(encoding="utf-8")
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, names)
    assert {name.partition("/")[0] for name in read} == set(STAGES)
    assert not [name for name, found in read.items() if found.empty]
