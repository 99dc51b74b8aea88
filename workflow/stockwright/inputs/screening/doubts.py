"""The one list of checks that only warn. Each reads what it needs from the table's declaration."""

from typing import TYPE_CHECKING

from stockwright.inputs.screening import (
    labels,
    magnitudes,
    mixtures,
    split_records,
    unknowns,
    unread_columns,
    wild_rows,
)

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

CHECKS = (
    magnitudes.announce_assumed_units,
    split_records.doubt_grain,
    unread_columns.doubt_unread_columns,
    mixtures.doubt_lost_zeros,
    mixtures.doubt_seasons,
    labels.doubt_placeholders,
    labels.doubt_slips,
    labels.doubt_succession,
    unknowns.doubt_other_codes,
    magnitudes.doubt_ranges,
    magnitudes.doubt_constants,
    magnitudes.doubt_unit_changes,
    wild_rows.doubt_wild_rows,
)


def raise_all(rows: "Rows") -> None:
    if rows.usable.any():
        for check in CHECKS:
            check(rows)
