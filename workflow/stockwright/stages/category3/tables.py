"""A rule's tables: the calculation line by line, the reference points, and the series."""

from collections.abc import Iterator
from typing import Any

from stockwright.presentation.text.markdown import Markdown, markdown
from stockwright.presentation.text.numbers import _change, amount, percent, weight
from stockwright.presentation.text.tables import Table, table_of
from stockwright.stages.category3.outcome import Outcome, length
from stockwright.stages.category3.settings import FirstCapture, ReferenceLength

_NAMES = {
    "index_recent": "Recent index",
    "index_before": "Earlier index",
    "r": "*r*: index ratio",
    "first_capture": "*L*~c~: length at first capture",
    "mean_length": "Mean length of the catch",
    "reference_length": "*L*~F=M~: reference length",
    "f": "*f*: length ratio",
    "index": "*I*: latest index",
    "target_harvest_rate": "*H*: target harvest rate",
    "index_loss": "*I*~loss~: lowest index",
    "index_trigger": "*I*~trigger~: index trigger",
    "b": "*b*: biomass safeguard",
    "m": "*m*: precautionary multiplier",
    "uncapped": "Result of the rule",
    "dead_catch": "Dead catch",
    "landings": "Landings",
    "discards": "Discards",
}
_PRODUCTS = {"rfb": "Arfbm", "chr": "IHbm", "rb": "Arbm"}
_POINTS = ("index_loss", "index_trigger", "first_capture", "reference_length")


def calculation_table(outcome: Outcome) -> Table:
    rows = list(_lines(outcome))
    stressed = [at for at, row in enumerate(rows) if row[0] == "Catch advice"]
    return Table(["Component", "Basis", "Value"], rows, "llr", stressed=stressed)


def _lines(outcome: Outcome) -> Iterator[tuple[str, str, str]]:
    def lines(*names: str) -> Iterator[tuple[str, str, str]]:
        for name in (name for name in names if name in outcome):
            yield Markdown(_NAMES[name]), _basis(outcome, name), outcome.printed(name)

    rule, start = outcome.rule, outcome.starts_from
    if "discard_rate" in outcome:
        yield "Discard rate", _basis(outcome, "discard_rate"), percent(outcome["discard_rate"], 1)
    of_years = outcome.years_of("previous_advice")
    name = "mean catch" if of_years else "previous advice"
    basis = f"Mean of {of_years}" if of_years else "Given"
    if rule.discard_survival:
        yield name.capitalize(), basis, outcome.printed("previous_catch")
        name, basis = "its dead catch", f"{percent(rule.discard_survival)} of the discards survive"
    yield markdown("*A*: {}", name), basis, outcome.printed("previous_advice")
    yield from lines("index_recent", "index_before", "r")
    yield from lines("first_capture", "mean_length", "reference_length", "f")
    yield from lines("target_harvest_rate", "index", "index_loss", "index_trigger", "b", "m")
    yield from lines("uncapped")
    yield "Stability clause", *_cap(outcome)
    yield from lines("dead_catch")
    kept = f"Dead catch and surviving discards, {_span(outcome)}"
    yield (
        "Catch advice",
        kept if rule.discard_survival else _span(outcome).capitalize(),
        outcome.printed("advice"),
    )
    if "discard_rate" in outcome:
        yield from lines("landings", "discards")
    yield "Change", f"From the {start}", _change(outcome["change"])


def _span(outcome: Outcome) -> str:
    return f"for {outcome.advice_years.replace('the years ', '')}"


def _cap(outcome: Outcome) -> tuple[str, str]:
    if not (cap := outcome.rule.cap):
        return "Switched off", "Not applied"
    if outcome["b"] < 1:
        return Markdown("It does not hold while *b* is below 1"), "Not applied"
    limits = markdown("From {} to {} times *A*", f"{cap[0]:g}", f"{cap[1]:g}")
    return limits, "Applied" if outcome["capped"] else "Not needed"


def _basis(outcome: Outcome, name: str) -> str:
    if outcome.is_given(name):
        return "Given"
    rule, years = outcome.rule, outcome.years_of(name)
    over_years = f"Mean of {years}" if len(outcome.summary["years"].get(name, ())) > 1 else years
    match name:
        case "first_capture":
            averaged = isinstance(rule.first_capture, FirstCapture) and rule.first_capture.average
            return over_years if averaged else f"Lengths of {years}, pooled"
        case "mean_length":
            side = "above" if rule.above_first_capture else "at or above"
            return markdown("Fish {} *L*~c~ in {}", side, years)
        case "reference_length" if isinstance(growth := rule.reference_length, ReferenceLength):
            first = growth.first_capture or rule.first_capture
            first = first if isinstance(first, float) else outcome["first_capture"]
            values = (f"{each:g}" for each in (growth.l_infinity, first, growth.m_over_k))
            return markdown("From *L*~∞~ = {}, *L*~c~ = {} and *M*/*k* = {}", *values)
        case "target_harvest_rate":
            factor = f", times {rule.target_multiplier:g}" * (rule.target_multiplier != 1)
            return f"Mean of catch ({rule.unit}) / index in {years}{factor}"
        case "index_loss" if rule.loss_quantile:
            return f"The {rule.loss_quantile:g} quantile of {years}"
        case "index_trigger":
            return markdown("{} × *I*~loss~", f"{rule.trigger_factor:g}")
        case "m":
            return f"For a growth rate of {rule.growth_k:g}" if rule.rule == "rfb" else "The rule's"
        case "uncapped":
            return Markdown(" × ".join(f"*{symbol}*" for symbol in _PRODUCTS[rule.rule]))
    return {
        "r": "Recent index / earlier index",
        "f": "Mean length / reference length",
        "b": Markdown("*I* / *I*~trigger~, but at most 1"),
        "dead_catch": "After the stability clause",
        "landings": "At the discard rate",
        "discards": "At the discard rate",
    }.get(name, over_years)


def points_table(outcome: Outcome) -> Table | None:
    names = [name for name in (*_POINTS, "target_harvest_rate") if name in outcome]
    rows = [(Markdown(_NAMES[n]), outcome.printed(n), _basis(outcome, n)) for n in names]
    return Table(["Point", "Value", "Basis"], rows, "lrl") if rows else None


def series_table(outcome: Outcome) -> Table | None:
    """From the first year with an index or lengths."""
    unit, lengths = outcome.rule.unit, outcome.summary["length_unit"]
    columns: dict[str, Any] = {
        "index": ("Index", amount),
        "lower": ("Low", amount),
        "upper": ("High", amount),
        "mean_length": ("Mean length" + f" ({lengths})" * bool(lengths), length),
        **{
            name: (f"{name.capitalize()} ({unit})", weight)
            for name in ("catch", "landings", "discards")
        },
    }
    if outcome.rule.rule == "chr":
        columns["harvest_rate"] = ("Harvest rate", amount)
    known = {name: layout for name, layout in columns.items() if len(outcome.known(name))}
    first = min((*outcome.known("index").index, *outcome.known("mean_length").index), default=None)
    rows = outcome.by_year.loc[first:].rename_axis("year").reset_index()
    return table_of(rows, {"year": "Year", **known}) if known else None
