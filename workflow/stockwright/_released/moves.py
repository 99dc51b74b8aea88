"""The one table of moves: where each module of a release is now. Names are under `stockwright`."""

_STAGES = (
    *("apportionment", "assessment", "catches", "combine", "cpue", "forecast", "harvest_rate"),
    *("indices", "logbooks", "maps", "overlap", "predation", "reference_points", "setline"),
    "trawl",
)
_SECTIONS = (*_STAGES, "sensitivity")


def _into(package: str, old: str, names: str) -> dict[str, str]:
    return {f"{old}.{name}".lstrip("."): f"{package}.{name}" for name in names.split()}


PACKAGES = {name: f"stages.{name}" for name in _SECTIONS}
"""Packages that moved with all their modules."""

DISSOLVED = ("figures", "documents.sections", "plan.stages")
"""Packages that held no name of their own, and whose modules went to several places."""

MODULES = {
    **{f"config.{name}": f"stages.{name}.settings" for name in _STAGES},
    **{f"plan.stages.{name}": f"stages.{name}.steps" for name in _STAGES},
    **{f"figures.{name}": f"stages.{name}.figures" for name in _SECTIONS},
    **{f"documents.sections.{name}": f"stages.{name}.section" for name in _SECTIONS},
    "figures.cpue_influence": "stages.cpue.influence_figures",
    "figures.cpue_residuals": "stages.cpue.residual_figures",
    "figures.drawing": "documents.drawing",
    "documents.scenario_tables": "stages.forecast.scenario_tables",
    "inputs.lowestoft": "stages.assessment.lowestoft",
    "plan.assessment_files": "stages.assessment.folder",
    "plan.sensitivity": "stages.sensitivity.steps",
    "plan.step": "config.step",
    "fingerprints": "plan.checksums",
    "projects": "cli.projects",
    "headline_files": "stages",
    "logbooks.faults": "_released.logbook_faults",
    "setline.ledger": "_released.setline_ledger",
    **_into("inputs.screening", "logbooks", "duplicates ledger"),
    "plan.series": "_released.series",
    **_into("plan", "config", "loading reference stock variants yaml_text"),
    **_into("plan", "", "jobs memory recovery seeds"),
    **_into("results", "", "assessed_stock fleets headlines index_table notes stock_status"),
    **_into("results", "", "storage vessel_names"),
    **_into("presentation.plots", "figures", "basemap map_panels overlays part_years style"),
    **_into("presentation.text", "documents", "content index_series markdown numbers part_years"),
    **_into("presentation.text", "documents", "point_tables tables wording"),
    **_into("inputs.files", "inputs", "delimited downloads opening source text workbooks"),
    **_into("inputs.cells", "inputs", "clock_times codes dates numbers parsing"),
    **dict.fromkeys(("inputs.units", "inputs.cells.units"), "config.units"),
    **_into("inputs.screening", "inputs", "checks corrections fingerprints joins length_groups"),
    **_into("inputs.screening", "inputs", "selection stray_rows survey_rows"),
}
