"""The steps of the apportionment section."""

from collections.abc import Iterable, Iterator
from typing import Any

from stockwright.config.offers import (
    AreaSizes,
    FittedAssessment,
    MeasuredBottom,
    Offer,
    Offers,
    SeaBed,
    SetlineSurvey,
    SpatialModel,
)
from stockwright.config.step import Step
from stockwright.errors import SettingError, suggestion
from stockwright.stages.apportionment.settings import Apportionment, Option

Key = tuple[str, ...]
METHODS = ("survey", "commercial_wpue", "historical", "surplus_production")


def offered(section: Apportionment) -> Iterator[Offer]:
    if section.bottom_area:
        yield MeasuredBottom("apportionment/bottom_area", section.bottom_area.polygons)
        yield SeaBed("apportionment/bottom_area", section.bottom_area.bathymetry)
    if section.bottom_area_nmi2:
        yield AreaSizes("apportionment", section.bottom_area_nmi2)


def plan_steps(section: Apportionment, offers: Offers) -> Iterator[Step]:
    if (survey := offers.one(SetlineSurvey)) is None:
        raise _wrong((), "it needs a setline section, which the stock file does not have.")
    _check_area_names(section)
    _check_blends(section)
    _check_choices(section, Option(), ())
    for name, option in section.options.items():
        _check_choices(section, option, ("options", name))
    needs = {name: survey.file(f"{name}.csv") for name in ("wpue", "coast")}
    needs["resamples"] = survey.file("resamples.parquet")
    if section.biomass and section.biomass.assessment:
        if (assessment := offers.one(FittedAssessment)) is None:
            raise _wrong(("biomass", "assessment"), "the stock file has no assessment section.")
        needs["assessment"] = assessment.file("summary.csv")
    settings: dict[str, Any] = {"apportionment": section}
    if model := _spatial_model(section, offers):
        needs["subareas"] = model.file("subareas.csv")
        needs["covariance"] = model.file("covariance.parquet")
        settings["smooths_years"] = model.smooths_years
    if section.bottom_area:
        needs["bottom_area"] = "apportionment/bottom_area/areas.csv"
        yield Step(
            folder="apportionment/bottom_area",
            settings={
                "bottom_area": section.bottom_area,
                "breaks_fm": list(survey.breaks_fm),
            },
            check="stockwright.stages.apportionment.bottom:check",
            rehearsed=True,
        )
    yield Step(
        folder="apportionment",
        settings=settings,
        needs=needs,
        random=True,
        check="stockwright.stages.apportionment.given:check",
        rehearsed=True,
    )


def _wrong(key: Key, cause: str) -> SettingError:
    return SettingError(("apportionment", *key), cause)


def _spatial_model(section: Apportionment, offers: Offers) -> SpatialModel | None:
    name, known = section._spatial_model, offers.named(SpatialModel)
    if name and name not in known:
        key = ("spatial",) if section.spatial else ("alternatives", "spatial")
        raise _wrong(key, f"this stock has no spatial model '{name}'. {suggestion(name, known)}")
    return known.get(name or "")


def _check_choices(section: Apportionment, option: Option, key: Key) -> None:
    """What the section, or one of its options, asks for must be there to be had."""
    hooks = option.hook_competition or section.hook_competition
    allowed = {"catch_per_hook": ("none", "relative", "unscaled"), "etienne_rate": ("none",)}
    if hooks not in allowed.get(section.index, (hooks,)):
        choices = ", ".join(allowed[section.index])
        raise _wrong((*key, "hook_competition"), f"index {section.index} allows only {choices}.")
    if section.index != "wpue" and section.supplied_wpue is not None:
        raise _wrong(("index",), "it is in numbers, so it cannot be mixed with supplied_wpue.")
    if section.index != "wpue" and (option.depth_stratified or section.depth_stratified):
        raise _wrong((*key, "depth_stratified"), "only index wpue can be stratified by depth.")
    if option.timing and not section.timing:
        raise _wrong((*key, "timing"), "the section has no timing to apply.")
    timing, has_rate = section.timing, section.harvest_rate is not None
    if timing and timing.factor is None and timing.harvest_rate is None and not has_rate:
        raise _wrong(("timing",), "computing it needs a harvest_rate, here or in the section.")
    has_removals = option.other_removals is not None or section.other_removals is not None
    if has_removals and not has_rate and option.harvest_rate is None:
        raise _wrong((*key, "other_removals"), "it is taken from a yield, so give a harvest_rate.")


def _check_blends(section: Apportionment) -> None:
    others, biomass = section.alternatives, section.biomass
    has_series = biomass and not biomass.value
    present = (
        True,
        others.commercial_wpue is not None,
        others.historical_shares or others.historical_years,
        others.removals is not None and has_series,
    )
    methods = [name for name, found in zip(METHODS, present, strict=True) if found]
    modelled = ["spatial_model"] * bool(section._spatial_model)
    methods, ours = methods + modelled, (*METHODS, *modelled)
    for group, taken in (("given", ours), ("blends", (*ours, *others.given))):
        for name in set(getattr(others, group)) & set(taken):
            raise _wrong(("alternatives", group, name), "another method has this name.")
    for name, weights in others.blends.items():
        _check_names(weights, [*methods, *others.given], ("alternatives", "blends", name), "method")


def _check_area_names(section: Apportionment) -> None:
    members = [member for group in section.subareas.values() for member in group]
    if len(set(members)) < len(members):
        raise _wrong(("subareas",), "it names a subarea twice.")
    for name, group in section.subareas.items():
        if name in members and name not in group:
            raise _wrong(("subareas", name), "a subarea cannot have subareas of its own.")
    if section.bottom_area and not section.bottom_area.areas:
        return  # Only the polygons' file knows the names.
    measured = [*section.bottom_area_nmi2, *(getattr(section.bottom_area, "areas", None) or ())]
    for name, group in section.subareas.items():
        _check_names(group, measured, ("subareas", name), "bottom area for")
    known = list(dict.fromkeys([*measured, *section.subareas]))
    _check_names(section.ignore_stations, known, ("ignore_stations",), "area")
    blocks: dict[Key, Any] = {(): section, ("alternatives",): section.alternatives}
    blocks |= {("options", name): option for name, option in section.options.items()}
    blocks[("timing",)] = section.timing or ()
    for key, block in blocks.items():
        for field, value in block:
            if isinstance(value, dict) and field not in ("options", "blends", "given"):
                _check_names(value, known, (*key, field), "area")
    for name, shares in section.alternatives.given.items():
        _check_names(shares, known, ("alternatives", "given", name), "area")


def _check_names(names: Iterable[str], known: list[str], key: Key, kind: str) -> None:
    for name in names:
        if name not in known:
            raise _wrong(key, f"there is no {kind} '{name}'. {suggestion(name, known)}")
