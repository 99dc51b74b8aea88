"""The files of the International Pacific Halibut Commission's setline survey.

Weights are net pounds of fish 32 inches and over (O32), and depths are fathoms. The sets that are
effective and on the standard grid are chosen by the setline stage, because the older layout
leaves that to the hook file.
"""

from stockwright.inputs.schema import Column, Format

_SHARED: dict[str, str | tuple[str, ...]] = {
    "set": "Stlkey",
    "area": ("IPHC Reg Area", "IPHC Regulatory Area", "Reg Area"),
    "effective": ("Eff", "Effective"),
    "purpose": ("Purpose Code", "Purpose"),
    "effort": ("Effective skates hauled", "Effective Skates"),
}

SETS = Format(
    columns={
        **_SHARED,
        "catch": (
            "O32 Pacific halibut weight (net lb)",
            "O32 Pacific halibut weight",
            "O32_weight",
        ),
        "count": ("O32 Pacific halibut count", "O32_count"),
        "lat": ("MidLat fished", "MidLat", "Lat - Grid target"),
        "lon": ("MidLon fished", "MidLon", "Lon - Grid target"),
        "depth": "AvgDepth (fm)",
        "min_depth": "Min_depth_fm",
        "max_depth": "Max_depth_fm",
        "records": "Number_Records",
    },
    units={"catch": "lb", "effort": "skates", "depth": "fm"},
    # The older layout prints * where the sets of a summed row differ.
    missing=("*",),
    date_order="dmy",
    extra={
        "min_depth": Column("number", required=False),
        "max_depth": Column("number", required=False),
        "records": Column("number", required=False),
    },
)
"""The set and catch download, in its present layout and its older one."""

HOOKS = Format(
    columns={
        **_SHARED,
        "baits": "Bait",
        "hooks_observed": "Hooks Observed",
        "published_factor": "h.adj",
        "status": "Species Name",
        "number": "Number Observed",
    },
    extra={"published_factor": Column("number", required=False)},
)
"""The hook-adjustment file (a row a set), and the hook-status download (a row a set and status)."""

PURPOSES = {
    "standard grid": "SG",
    "extra station": "ES",
    "shallow expansion": "SE",
    "deep expansion": "DE",
    "rockfish index": "RI",
    "bering grid": "BG",
    "densified grid (2a)": "DG",
    "densified grid": "DG",
}
"""The download spells out what the hook file gives as a code."""
