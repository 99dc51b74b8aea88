"""withheld.json, the gate's decision, and applying it to a table."""

import csv
import io
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from stockwright.results.storage import RESULTS_FORMAT, read_json, write_json

if TYPE_CHECKING:
    import pandas as pd

_WITHHELD = "withheld.json"
_FLAG = "withheld"
"""A column that, where a table has it, marks the rows whose figures are blank."""


@dataclass(frozen=True)
class _Mask:
    rows: list[int]
    """Positions in the file, from 0."""
    figures: list[str] | None
    """The columns that are blanked. With None the rows are dropped."""

    def of_table(self, table: "pd.DataFrame") -> "pd.DataFrame":
        hidden = table.index.to_series().isin(self.rows)
        if self.figures is None:
            return table[~hidden].reset_index(drop=True)
        blanked = {name: table[name].mask(hidden) for name in self.figures if name in table}
        if _FLAG in table:
            flags = table[_FLAG]
            blanked[_FLAG] = flags.mask(hidden, True if flags.dtype == bool else "True")
        return table.assign(**blanked)

    def of_file(self, path: Path) -> bytes:
        """A CSV or GeoJSON file, with every other number as it was written."""
        hidden, text = set(self.rows), path.read_text(encoding="utf-8")
        if path.suffix == ".geojson":
            layer = json.loads(text)
            layer["features"] = [f for at, f in enumerate(layer["features"]) if at not in hidden]
            return json.dumps(layer).encode()
        header, *rows = csv.reader(io.StringIO(text, newline=""))
        new = dict.fromkeys(self.figures or (), "") | {_FLAG: "True"}
        writer = csv.writer(written := io.StringIO(), lineterminator="\n")
        writer.writerow(header)
        for at, row in enumerate(rows):
            if at not in hidden:
                writer.writerow(row)
            elif self.figures is not None:
                writer.writerow(new.get(name, cell) for name, cell in zip(header, row, strict=True))
        return written.getvalue().encode()


def _write_masks(masks: Mapping[str, _Mask], path: Path) -> None:
    files = {file: asdict(mask) for file, mask in masks.items()}
    write_json({"format": RESULTS_FORMAT, "files": files}, path)


def _read_masks(path: Path) -> dict[str, _Mask]:
    """By the file's name under results/<stock>/."""
    return {file: _Mask(**mask) for file, mask in read_json(path)["files"].items()}
