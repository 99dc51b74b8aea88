"""The text of the new stock file, with the comments that its owner needs."""

from collections.abc import Collection, Iterator
from typing import Any

import yaml

from stockwright.errors import in_words, year_runs
from stockwright.stages.assessment.reading import Inputs
from stockwright.stages.assessment.reference import Reference
from stockwright.stages.assessment.starter.named_settings import Settings
from stockwright.stages.assessment.starter.places import Place, parameter_places

_FURTHER = """
# For the advice, give the stock's agreed reference points and the forecast's assumptions:
# reference_points: {blim: ..., bpa: ..., msy_btrigger: ..., fmsy: ..., source: ...}
# forecast:
#   intermediate_year: {catch: ...}   # or {f: ...}; without it, F stays as it last was
#   recruitment_years: {last: 10}
#   biology_years: {last: 5}
# documents:
#   kinds: [report, advice]
"""


def stock_text(
    name: str,
    source: str,
    folder: str,
    settings: Settings,
    inputs: Inputs,
    reference: Reference | None,
    files: Collection[str],
) -> str:
    lines = [
        f"# Made from {source!r}.",
        "# To add a year, give each table its new row, and raise the last year above the rows.",
    ]
    if weighted := [file for file in files if file.endswith(".csv")]:
        lines.append(f"# New observations may need rows in {' and '.join(weighted)} too.")
    lines += [f"title: {_inline(name)}", "", "assessment:", f"  folder: {_inline(folder)}"]
    lines += [
        "  # SAM records no units. Correct these if need be, then remove `assumed`.",
        "  units: {numbers: thousands, weight: kg, assumed: true}",
    ]
    if reference and not reference.is_earlier:
        remark = "SAM's, to compare with; remove it when the data or the model change"
        lines.append(f"  nll: {reference.nll:.6f} # {remark}")
    if "model" in settings:
        lines += _block({"model": settings["model"]}, "  ")
    if settings["parameters"]:
        lines.append("  parameters: # by their numbers, which change if ages are grouped anew")
        places = parameter_places(inputs.data, inputs.structure)
        for parameter, held in settings["parameters"].items():
            own = [place for place, each in places.items() if each == parameter]
            lines.append(f"    {parameter}: {_inline(held)}{_remark(own)}")
    return "\n".join(lines) + "\n" + _FURTHER


def _block(settings: Settings, indent: str) -> Iterator[str]:
    """A line for each setting, which PyYAML's own layouts do not give."""
    for key, value in settings.items():
        start = f"{indent}{_inline(key)}:"
        if isinstance(value, dict) and value and "same_as" not in value:
            yield start
            yield from _block(value, indent + "  ")
        elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
            yield start
            yield from (f"{indent}  - {_inline(item)}" for item in value)
        else:
            yield f"{start} {_inline(value)}"


def _inline(value: Any) -> str:
    text = yaml.safe_dump(
        [value], default_flow_style=True, sort_keys=False, allow_unicode=True, width=10**9
    )
    return text.strip()[1:-1]


def _remark(places: list[Place]) -> str:
    if not places:
        return ""
    owners = dict.fromkeys(repr(place.owner) for place in places if place.owner)
    ages = year_runs(place.age for place in places if place.age is not None)
    years = year_runs(place.year for place in places if place.year is not None)
    words = [f" # {places[0].setting}"]
    for start, parts in (("of", owners), ("at age", ages), ("in", years)):
        words += [start, in_words(parts, 3)] if parts else []
    return " ".join(words)
