"""Which result of a step is the one that reviews and sensitivity runs compare."""

import re

_FILES = {
    r"(cpue|combine|trawl|indices)/[^/]+": "index.csv",
    r"assessment": "summary.csv",
    r"reference_points": "reference_points.csv",
    r"forecast": "scenarios.csv",
    r"apportionment": "shares.csv",
    r"predation": "consumption.csv",
}


def headline_file(folder: str) -> str | None:
    return next((file for step, file in _FILES.items() if re.fullmatch(step, folder)), None)
