"""The demos with their inputs written in other units. The fish and the fishing are the same."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pandas as pd
import yaml

POUND_KG, FATHOM_M, NAUTICAL_MILE_KM, FOOT_M = 0.45359237, 1.8288, 1.852, 0.3048


class Restating:
    """Edits the copy of one demo in a project."""

    def __init__(self, project, name):
        project.add_bundled_stock(name)
        self.folder = project.folder
        self.stock = yaml.safe_load((self.folder / f"config/stocks/{name}.yaml").read_text("utf-8"))
        self._done = set()

    def table(self, spec, **columns):
        """`catch=("t", 0.001)` multiplies the column, and declares its new unit."""
        spec["units"] = spec.get("units", {}) | {name: unit for name, (unit, _) in columns.items()}
        factors = {name: factor for name, (_, factor) in columns.items()}
        self.multiply(spec, **factors)

    def multiply(self, spec, **factors):
        path = self.folder / spec["files"]
        rows = pd.read_csv(path, dtype=str, keep_default_na=False)
        for column, factor in factors.items():
            if (path, column) not in self._done:
                self._done.add((path, column))
                rows[column] = [cell and f"{float(cell) * factor:.15g}" for cell in rows[column]]
        rows.to_csv(path, index=False)


def shrimp(demo):
    stock = demo.stock
    demo.table(stock["logbooks"]["greenland"], catch=("t", 1e-3), effort=("min", 60))
    demo.table(stock["logbooks"]["iceland"], catch=("lb", 1 / POUND_KG), effort=("s", 3600))
    demo.table(stock["catches"]["official"], catch=("kg", 1e3))
    demo.table(stock["catches"]["tac"], tac=("kt", 1e-3))


def halibut(demo):
    apportionment = demo.stock["apportionment"]
    demo.table(demo.stock["setline"]["sets"], catch=("kg", POUND_KG), depth=("m", FATHOM_M))
    demo.table(apportionment["supplied_wpue"], wpue=("kg/skate", POUND_KG))
    demo.multiply(apportionment["supplied_wpue"], se=POUND_KG)
    demo.table(apportionment["alternatives"]["removals"], removals=("t", 1e3 * POUND_KG))
    # These two matter only as ratios between areas and dates.
    demo.multiply(apportionment["alternatives"]["commercial_wpue"], wpue=POUND_KG)
    demo.multiply(apportionment["timing"]["landings"], catch=POUND_KG)


def cod_shrimp(demo):
    predation = demo.stock["predation"]
    for survey in demo.stock["trawl"].values():
        distance, width = ("nmi", 1 / NAUTICAL_MILE_KM), ("ft", 1 / FOOT_M)
        demo.table(survey["tows"], distance=distance, net_width=width)
        demo.table(survey["strata"], stratum_area=("nmi2", NAUTICAL_MILE_KM**-2))
        demo.table(survey["catch"], catch=("g", 1e3))
    for table in (demo.stock["trawl"]["cod"][name] for name in ("lengths", "ages")):
        demo.table(table, length=("mm", 10))
    demo.table(predation["stomachs"], length=("mm", 10), prey_weight=("kg", 1e-3))
    demo.table(predation["predator_biomass"], biomass=("kt", 1e-3))
    demo.table(predation["prey"]["shrimp"]["catch"], catch=("kg", 1e3))
    for logbook in demo.stock["logbooks"].values():
        demo.table(logbook, catch=("t", 1e-3), effort=("min", 60))


def saithe(demo):
    """In millions of fish. The assessment and all that follows it then report in kt."""
    stock, forecast = demo.stock, demo.stock["forecast"]
    demo.table(stock["logbooks"]["trawlers"], catch=("t", 1e-3), effort=("min", 60))
    path = demo.folder / stock["assessment"]["folder"] / "cn.dat"
    lines = path.read_text().splitlines()
    rows = (" ".join(f"{float(cell) / 1e3:.15g}" for cell in line.split()) for line in lines[5:])
    path.write_text("\n".join([*lines[:5], *rows, ""]))
    stock["assessment"]["units"] = {"numbers": "millions"}
    forecast["intermediate_year"]["landings"] /= 1e3
    forecast["previous_advice"] /= 1e3
    forecast["management_plan"]["btrigger"] /= 1e3


@dataclass(frozen=True)
class Restatement:
    """How a demo is restated, and what of its results is then reported in another unit."""

    edit: Callable[[Restating], None]
    factor: float = 1
    units: Mapping[str, str] = field(default_factory=dict)
    """Each new unit, and the one that it replaces."""
    converted: Mapping[str, str] = field(default_factory=dict)
    """Files, and their columns or keys that take the factor, both as regular expressions."""
    shifted: tuple[str, ...] = ()
    """Files of logarithms, from which the converted results follow."""

    def add_to(self, project, name):
        demo = Restating(project, name)
        self.edit(demo)
        project.add_stock(name, demo.stock)


_AMOUNTS = "estimate|median|lower|upper|reference|value|catch|landings|discards|ssb|recruitment"
RESTATEMENTS = {
    "demo-shrimp": Restatement(shrimp),
    "demo-cod-shrimp": Restatement(cod_shrimp),
    "demo-halibut": Restatement(
        halibut,
        POUND_KG,
        {"kg": "lb"},
        {
            "setline/.*": "catch|wpue.*|se|se_(stratified|paired|independent)|change",
            "apportionment/density.csv": "index|adjusted.*",
            "spatial/.*": "(design_)?(index.*|lower|upper)|density(_uncorrected)?|catch|expected",
        },
        shifted=tuple(f"spatial/survey/{n}" for n in ("parameters.csv", "fit.json", "checks.csv")),
    ),
    "demo-saithe": Restatement(
        saithe,
        1e-3,
        {"kt": "t", "millions": "thousands", "million": "thousand"},
        {
            "(assessment|reference_points|forecast)/.*": f"({_AMOUNTS})(_p05|_p95|_next)?",
            ".*at_age.csv": "n|n_lower|n_upper|.*_n",
            "assessment/observations.csv": "observed|predicted",
            "reference_points/.*": "mc_error|median_.*|smoothed_yield|p05|p95|b",
        },
        tuple(f"assessment/{name}" for name in ("parameters.csv", "model.json", "states.json")),
    ),
}
