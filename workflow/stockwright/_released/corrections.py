"""The one list of corrections: wrong results of a release that a later one has put right.

An archive records the names on this list when it is made, so a correction explains a difference
only in archives that came before it. An entry is never renamed or removed.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

ReadResult = Callable[[str], Any]


@dataclass(frozen=True, kw_only=True)
class Correction:
    name: str
    after: str
    """The last release that had the fault."""
    says: str
    """For the user, in a sentence or two: what was wrong, and what holds now."""
    changes: Mapping[str, tuple[str, ...]]
    """Files, with their columns or JSON keys: `{"cpue/*/index.csv": ("se_log",)}`. Both are shell
    patterns. They hold in variants too. Only `*` covers a file that is no longer made."""
    where: Callable[[Mapping[str, Any]], bool] = lambda settings: True
    """From the settings that an archived step recorded: whether it could have had the fault."""
    reads: tuple[str, ...] = ()
    """Patterns of results. If given, only a step that read one of them could have had the fault."""
    shown_by: Callable[[ReadResult], bool] = lambda read: True
    """The same from the archived results: `read("step.json")` is the step's own file, and
    `read("assessment/fit.json")` another step's."""
    now_says: tuple[str, ...] = ()
    """For a fault that left no trace in the archive: regular expressions, one of which must be
    found in the rerun step's notes or ledger, and not in the archived step's."""
    refuses: str | None = None
    """For settings that gave a wrong result and now give an error: some words of that error."""
    only_blanks: bool = False
    """Whether it only empties cells. Any other new value then remains a mismatch."""
    downstream: bool = False
    """Whether it carries on into the steps that read a file which it did change."""


def _tuned_with_known_errors(settings: Mapping[str, Any]) -> bool:
    tuning = settings.get("sources", {}).get("tuning", {})
    return any(each.get("standard_errors") == "known" for each in tuning.values())


def _has_an_absolute_index(read: ReadResult) -> bool:
    model = read("model.json")
    youngest = model["data"]["ages"][0]
    return any(
        fleet["kind"] != "catch" and own["catchability"][max(age - youngest, 0)] < 0
        for fleet, own in zip(model["data"]["fleets"], model["structure"]["fleets"], strict=True)
        for age in fleet["ages"]
    )


def _fits_a_restricted_logbook(read: ReadResult) -> bool:
    logbook = read("step.json")["settings"]["cpue"]["logbook"]
    return bool(read(f"logbooks/{logbook}/summary.json")["restricted"])


def _compares_unlike_scales(read: ReadResult) -> bool:
    rows = read("results.csv")
    units = rows.groupby(["result", "measure"])["unit"].nunique()
    return bool(rows["unit"].eq("relative").any() or (units > 1).any())


def _is_at_a_point(read: ReadResult) -> bool:
    return bool(((read("status.csv")["ratio"] - 1).abs() <= 1e-9).any())


def _supplies_wpue_in_an_unread_unit(settings: Mapping[str, Any]) -> bool:
    table = settings["apportionment"]["supplied_wpue"]
    if not isinstance(table, Mapping) or "wpue" in (units := table.get("units", {})):
        return False
    return "se" in units or "wpue" in table.get("columns", {})


def _noted(*phrases: str) -> Callable[[ReadResult], bool]:
    return lambda read: any(
        phrase in note["message"] for note in read("step.json")["notes"] for phrase in phrases
    )


def _tables(value: Any) -> Iterator[Mapping[str, Any]]:
    """The settings of every input table within a step's."""
    if isinstance(value, Mapping):
        if "files" in value:
            yield value
        for item in value.values():
            yield from _tables(item)


def _adds_headers(settings: Mapping[str, Any]) -> bool:
    measures = ("catch", "weight", "number", "density", "effort", "frequency", "index", "tac")
    origins = (t.get("columns", {}).get(name) for t in _tables(settings) for name in measures)
    return any(isinstance(origin, list) and len(origin) > 1 for origin in origins)


def _are_unsigned(choice: Any) -> bool:
    """Whether a `keep` or `bins` has limits, none of which is negative."""
    if not isinstance(choice, Mapping):
        return False
    limits = [*choice.get("breaks", ()), choice.get("min"), choice.get("max")]
    return min((at for at in limits if isinstance(at, int | float)), default=-1) >= 0


def _cuts_unsigned_angles(settings: Mapping[str, Any]) -> bool:
    model = settings.get("cpue", {})
    choices = list(model.get("leave_out", ()))
    for table in (model, *_tables(settings)):
        choices += [table.get("keep", {}), *({b["of"]: b} for b in table.get("bins", {}).values())]
    south = any("south" in t.get("units", {}).get("lat", "") for t in _tables(settings))
    return any(
        _are_unsigned(each.get(name)) for each in choices for name in ("lon", "lat")[: 1 + south]
    )


_READ_FROM_TABLES = {
    f"{stage}/*": ("*",)
    for stage in (
        *("logbooks", "trawl", "setline", "indices", "catches"),
        *("predation", "harvest_rate", "apportionment"),
    )
}
_MODELLED_SERIES = ("cpue/*/index.csv", "combine/*/index.csv")

CORRECTIONS: tuple[Correction, ...] = (
    Correction(
        name="assessed-biomass-unit",
        after="64dcab1",
        says="The apportionment took the assessment's biomass to be in tonnes, whatever its unit.",
        changes={
            f"apportionment/{file}.csv": ("biomass*", "*yield*")
            for file in ("shares", "totals", "options")
        }
        | {
            "apportionment/surplus_production.csv": ("production*", "negative"),
            "apportionment/alternatives.csv": ("share", "lower", "upper"),
        },
        reads=("assessment/summary.csv",),
        shown_by=lambda read: read("assessment/fit.json")["units"]["biomass"] != "t",
    ),
    Correction(
        name="common-scale",
        after="64dcab1",
        says="Variants were compared with the base run on their own base years and in their own "
        "units. They are now put on the scale of the base run first.",
        changes={
            "sensitivity/results.csv": ("value", "lower", "upper", "unit"),
            "sensitivity/changes.csv": ("unit", "value", "value_last", "change", "largest_*"),
        },
        shown_by=_compares_unlike_scales,
    ),
    Correction(
        name="errors-about-the-mean",
        after="64dcab1",
        says="Errors about a series' own mean were combined as if they were each year's own. "
        "Their variance is now multiplied by n / (n − 1), so a combined index has wider intervals.",
        changes={
            "combine/*/index.csv": ("index", "se_log*", "lower", "upper"),
            "combine/*/series.csv": ("catchability", "extra_variance", "rms_residual"),
            "combine/*/residuals.csv": (
                *("scaled", "se_log", "combined", "residual", "standardised", "conflict"),
            ),
            "combine/*/fit.json": ("r_hat", "ess_*", "divergences", "conflict.*"),
            "combine/*/posterior.nc": ("log_*", "extra_variance"),
            "harvest_rate/*/index.csv": ("se_log_vs_base", "se"),
        },
        reads=_MODELLED_SERIES,
        downstream=True,
    ),
    Correction(
        name="tuning-errors-about-the-mean",
        after="64dcab1",
        says="With `standard_errors: known`, errors about a series' own mean were taken for each "
        "year's own. Their variance is now multiplied by n / (n − 1).",
        changes={"assessment/*": ("*",)},
        where=_tuned_with_known_errors,
        reads=_MODELLED_SERIES,
        downstream=True,
    ),
    Correction(
        name="plus-group-errors",
        after="64dcab1",
        says="The error of survey ages that were added into the model's plus group ignored their "
        "covariance, and was too small. The survey must now have the model's plus group.",
        changes={},
        refuses="They come from the same tows",
    ),
    Correction(
        name="absolute-index-unit",
        after="64dcab1",
        says="A tuning series without a catchability was taken to be in the assessment's unit. "
        "It is now converted from its own.",
        changes={"assessment/*": ("*",)},
        shown_by=_has_an_absolute_index,
        reads=("indices/*", "trawl/*"),
        downstream=True,
    ),
    Correction(
        name="status-at-a-limit",
        after="64dcab1",
        says="Rounding error decided the status of a stock that is exactly at a reference point, "
        "as it is in the year of Bloss. To be at Blim or Flim is now never favourable.",
        changes=dict.fromkeys(
            ("reference_points/status.csv", "forecast/status.csv"), ("favourable",)
        ),
        shown_by=_is_at_a_point,
    ),
    Correction(
        name="delta-terms-kept",
        after="64dcab1",
        says="The logistic part of a delta model lost a whole term if the records of one of its "
        "levels were all positive or all zero. The term now stays.",
        changes={"cpue/*": ("*",)},
        shown_by=_noted("The logistic part omits the term"),
        downstream=True,
    ),
    Correction(
        name="year-without-catch",
        after="64dcab1",
        says="The token index of a year in which nothing was caught was treated as measured. It is "
        "now no base year, has a wide error, and has no bearing on the other years.",
        changes={"cpue/*": ("*",)},
        shown_by=_noted("To keep the index above zero", "Read the index as very low"),
        downstream=True,
    ),
    Correction(
        name="pseudocategory-weight",
        after="64dcab1",
        says="In DATRAS hauls of DataType P, a category's catch weight was counted once for each "
        "of its pseudocategories. It now counts once.",
        changes={"trawl/*": ("*kg*", "index", "se_*", "lower", "upper", "*_t", "cv", "*weight*")},
        now_says=("repeat their category's weight",),
        downstream=True,
    ),
    Correction(
        name="local-dates-of-r",
        after="64dcab1",
        says="Dates that R stored as local midnights were read in UTC, and so a day early east of "
        "Greenwich. They are now read as the dates that they were.",
        changes=_READ_FROM_TABLES,
        now_says=("They look like midnights of one zone",),
        downstream=True,
    ),
    Correction(
        name="harvest-rate-unit",
        after="64dcab1",
        says="An absolute harvest rate was the share taken only if its index was in tonnes. "
        "It now is for an index in any unit of weight.",
        changes={
            "harvest_rate/*/index.csv": ("index", "lower", "upper", "se", "unit", "biomass_index")
        },
        where=lambda settings: settings["harvest_rate"].get("scale") == "absolute",
    ),
    Correction(
        name="supplied-wpue-unit",
        after="64dcab1",
        says="A supplied WPUE was taken to be in the survey's unit although its header named "
        "another, as was an `se` with a unit of its own. Both are now converted.",
        changes={"apportionment/*.csv": ("*",)},
        where=_supplies_wpue_in_an_unread_unit,
        downstream=True,
    ),
    Correction(
        name="years-of-few-vessels",
        after="64dcab1",
        says="A model's diagnostics gave the raw catch rate of a year in which fewer than three "
        "restricted vessels fished. That year is now blank, and the others are centred without it.",
        changes={
            "cpue/*/steps.csv": ("index",),
            "cpue/*/influence.csv": ("influence",),
            "cpue/*/annual.csv": ("nominal_index",),
        },
        shown_by=_fits_a_restricted_logbook,
    ),
    Correction(
        name="restricted-surfaces",
        after="64dcab1",
        says="The surface of a restricted fishery had enough digits to give single hauls' catch "
        "rates. It now has two significant figures.",
        changes={"overlap/surfaces.parquet": ("catch_rate",)},
        shown_by=lambda read: bool(read("grid.json")["restricted"]),
    ),
    Correction(
        name="added-headers",
        after="64dcab1",
        says="A list of headers for an amount was joined as digits, so that 812 and 140 became "
        "812,140. The columns are now added.",
        changes=_READ_FROM_TABLES,
        where=_adds_headers,
        downstream=True,
    ),
    Correction(
        name="unsigned-longitudes",
        after="64dcab1",
        says="Limits on longitudes from 0 to 360, or in degrees west, were compared with signed "
        "degrees. They now mean what the file writes.",
        changes=_READ_FROM_TABLES | {"cpue/*": ("*",)},
        where=_cuts_unsigned_angles,
        downstream=True,
    ),
    Correction(
        name="model-limits-unit",
        after="64dcab1",
        says="A model's `keep` and `leave_out` took their limits in the converted unit. They are "
        "now in the unit of the logbook's files, as the logbook's own are.",
        changes={"cpue/*": ("*",)},
        now_says=(r"limits on \S+ are taken to be in (\S+)\. The logbook's files are in \1,",),
        downstream=True,
    ),
    Correction(
        name="parts-of-a-record",
        after="64dcab1",
        says="Each size grade or sex of one haul, tow or set counted as a record, with the full "
        "effort. They are now added up.",
        changes=_READ_FROM_TABLES,
        now_says=("are its parts, and are added up", "are divided by .*, and are added up"),
        downstream=True,
    ),
    Correction(
        name="units-in-the-file",
        after="64dcab1",
        says="A unit in a header, or in a column of units, was ignored in favour of the default. "
        "It is now read.",
        changes=_READ_FROM_TABLES,
        now_says=("is read in .*, as the header", "is read in each row's unit"),
        downstream=True,
    ),
    Correction(
        name="headers-with-units",
        after="64dcab1",
        says="An optional column under its name and a unit, such as `depth_m`, was left unread. "
        "It is now read.",
        changes=_READ_FROM_TABLES,
        now_says=(" is found as '",),
        downstream=True,
    ),
    Correction(
        name="subtotals",
        after="64dcab1",
        says="A total under another name, or an area beside its own divisions, was added to its "
        "parts. It is now left out.",
        changes=_READ_FROM_TABLES,
        now_says=("totals row",),
        downstream=True,
    ),
    Correction(
        name="codes-for-unknown",
        after="64dcab1",
        says="9999 and its like counted as a measurement in some columns, such as the number "
        "caught. They are now unknown there too.",
        changes=_READ_FROM_TABLES,
        now_says=(r"The \w+ is [\d.]+ in .* taken as a code for missing",),
        downstream=True,
    ),
    Correction(
        name="bait-statuses",
        after="64dcab1",
        says="Baits under a status such as `Baited hook` counted as none. They now count.",
        changes={"setline/*": ("*",)},
        now_says=("(?i)the status '(?!bait')[^']*' count as baits",),
        downstream=True,
    ),
    Correction(
        name="overlapping-extracts",
        after="64dcab1",
        says="`duplicates: drop` kept the records of two overlapping files if an unread column, "
        "such as a row's number, differed. They are now dropped.",
        changes={"logbooks/*": ("*",)},
        now_says=("known by the overlap of two files", r"(?m)^duplicate,"),
        downstream=True,
    ),
    Correction(
        name="several-species",
        after="64dcab1",
        says="Setline sets or official catches of several species were taken together. One must "
        "now be chosen with `keep`.",
        changes={},
        refuses="must be of one species, and there are",
    ),
    Correction(
        name="contradicted-units",
        after="64dcab1",
        says="A unit in a header was ignored where the stock file gave another. That is now an "
        "error, which `ignore_header_units` overrules.",
        changes={},
        refuses="ignore_header_units",
    ),
    Correction(
        name="vanishing-variance",
        after="64dcab1",
        says="Where a variance of the assessment went to zero, rounding errors could put its "
        "intervals some percent off. Longer central differences now measure the curvature.",
        changes={
            "assessment/*.csv": ("lower", "upper", "se_log", "sd", "coverage"),
            "assessment/states.json": ("covariance*",),
            "assessment/fit.json": ("max_gradient", "checks*"),
        },
        shown_by=lambda read: any(
            check["name"] == "No variance is zero" and not check["passed"]
            for check in read("assessment/fit.json")["checks"]
        ),
        downstream=True,
    ),
)
