"""How a stock's results show themselves: briefly, and with their warnings."""

from collections.abc import Sequence
from html import escape

import pandas as pd

from stockwright.presentation.text.numbers import amount

_MOST_ROWS = 20
_MOST_WARNINGS = 5


def _first(warnings: Sequence[str]) -> list[str]:
    more = len(warnings) - _MOST_WARNINGS
    return [*warnings[:_MOST_WARNINGS], *([f"and {more} more in .warnings"] if more > 0 else [])]


def _as_text(contents: str, warnings: Sequence[str]) -> str:
    return "\n  ".join([contents, *_first(warnings)])


def _as_html(contents: str, warnings: Sequence[str], latest: pd.DataFrame) -> str:
    rows = [
        (
            row.result,
            row.measure,
            "" if pd.isna(row.year) else row.year,
            amount(row.value),
            "" if pd.isna(row.lower) else f"{amount(row.lower)}–{amount(row.upper)}",
            row.unit,
        )
        for row in latest.head(_MOST_ROWS).itertuples()
    ]
    header = ["Step", "Result", "Year", "Value", "Interval", "Unit"]
    table = pd.DataFrame(rows, columns=header).to_html(index=False, border=0) if rows else ""
    if len(latest) > _MOST_ROWS:
        table += f"<p>and {len(latest) - _MOST_ROWS} more in .summary()</p>"
    items = "".join(f"<li>{escape(warning)}</li>" for warning in _first(warnings))
    # The classes keep a notebook from setting users' text between dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(contents)}</b></p>'
        f"{table}{f'<ul>{items}</ul>' if items else ''}</div>"
    )
