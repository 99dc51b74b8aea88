"""What a reader sees for the names in the `quantity` and `point` columns of results."""

QUANTITY_LABELS = {"ssb": "SSB", "fbar": "Mean F", "recruitment": "Recruitment"}

POINT_LABELS = {
    "msy_btrigger": "MSY Btrigger",
    "fmsy": "Fmsy",
    "fmsy_lower": "Fmsy lower",
    "fmsy_upper": "Fmsy upper",
    "blim": "Blim",
    "bpa": "Bpa",
    "flim": "Flim",
    "fpa": "Fpa",
    "fp05": "Fp05",
    "msy": "MSY",
    "ssb_msy": "SSB at MSY",
}
"""In the order of a table of reference points."""

_TABLE_LABELS = {
    "stock_weight": "stock weights",
    "catch_weight": "catch weights",
    "maturity": "maturity",
    "m": "natural mortality",
    "landing_weight": "landing weights",
    "discard_weight": "discard weights",
    "landed_fraction": "landed fractions",
    "pf": "shares of F before spawning",
}
