"""Small tables of each kind with known answers, and ways to run them from files."""

import itertools
from types import SimpleNamespace

import pandas as pd
import pytest

from stockwright.stages.catches.settings import Catches
from stockwright.stages.catches.tables import catch_tables
from stockwright.stages.cpue.limits import in_units_of_hauls
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.cpue.standardise import standardise
from stockwright.stages.indices.settings import SuppliedIndex
from stockwright.stages.indices.supplied import read_supplied
from stockwright.stages.logbooks.cleaning import clean_logbook
from stockwright.stages.logbooks.settings import Logbook
from stockwright.stages.setline import survey as setline
from stockwright.stages.setline.sets import read_survey as read_sets
from stockwright.stages.setline.sets import usable_sets
from stockwright.stages.setline.settings import Setline
from stockwright.stages.trawl.estimates import estimate_survey
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.survey import read_survey


@pytest.fixture
def hauls():
    """Three vessels, twice a year. The index is 1, 0.8 and 0.5. Row i is line i + 2."""
    trips = [("A", 360, 550), ("B", 880, 1100), ("C", 640, 880)]
    rows = [
        (vessel, f"{year}-0{month}-{14 + day}", catch * level, effort)
        for year, level in ((2019, 1), (2020, 0.8), (2021, 0.5))
        for day, (vessel, *catches) in enumerate(trips)
        for catch, month, effort in zip(catches, (3, 6), (4.0, 5.0), strict=True)
    ]
    return pd.DataFrame(rows, columns=["vessel", "date", "catch", "effort"])


@pytest.fixture
def tows():
    """At 0.05 km² a tow, (20 kg × 1000 km² + 6 kg × 3000 km²) / 0.05 is 760 t a year."""
    year = [("A", 1000, kg) for kg in (10.0, 20, 30)] + [("B", 3000, kg) for kg in (4, 6, 8)]
    rows = [(each, *tow) for each in (2020, 2021) for tow in year]
    return pd.DataFrame(rows, columns=["year", "stratum", "stratum_area", "catch"])


@pytest.fixture
def sets():
    """Six stations in two years. The WPUE is 70 lb a skate in both."""
    rows = [(y, "2B", s, 100.0 * s, 5.0) for y in (2020, 2021) for s in range(1, 7)]
    return pd.DataFrame(rows, columns=["year", "area", "station", "catch", "effort"])


@pytest.fixture
def landings():
    """150 and 170 t."""
    rows = [(2019, "Norway", 100), (2019, "Denmark", 50), (2020, "Norway", 110)]
    return pd.DataFrame([*rows, (2020, "Denmark", 60)], columns=["year", "nation", "catch"])


def _outcome(values, notes, **more):
    said = {
        level: " ".join(note.message for note in notes if note.level == level)
        for level in ("warning", "info")
    }
    return SimpleNamespace(
        values=list(values), warned=said["warning"], remarked=said["info"], **more
    )


@pytest.fixture
def run(tmp_path):
    """`run.logbook(frame, **keys)` and its like give `values` by year, `warned` and `remarked`."""
    numbers = itertools.count()

    def table(content, **keys):
        files = []
        for part in content if isinstance(content, list) else [content]:
            files.append(tmp_path / f"t{next(numbers)}.csv")
            files[-1].write_text(part if isinstance(part, str) else part.to_csv(index=False))
        return {"files": list(map(str, files)), **keys}

    def logbook(content, model=None, **keys):
        settings = Cpue(**{"logbook": "a", "terms": ["vessel", "year"], **(model or {})})
        spec = table(content, **{"units": {"catch": "kg", "effort": "h"}, **keys})
        wanted = {n: k for n, k in settings.logbook_columns().items() if n == "depth"}
        cleaned = clean_logbook(Logbook(**spec), wanted)
        settings, notes = in_units_of_hauls(settings, cleaned.hauls, cleaned.summary)
        index = standardise(cleaned.hauls, settings).index
        return _outcome(index["index"], [*cleaned.notes, *notes], cleaned=cleaned, index=index)

    def trawl(content, survey=None, **keys):
        areas = {"stratum_area": "km2"} if "stratum_area" in str(content[:1]) else {}
        spec = table(content, **{"units": areas, **keys})
        given = {"tows": spec, "swept_area_km2": 0.05, **(survey or {})}
        settings = Trawl(**{key: value for key, value in given.items() if value is not None})
        read = read_survey("s", settings)
        found = estimate_survey(read, settings)
        notes = [*read.notes, *found.notes]
        return _outcome(found.index["biomass_t"], notes, index=found.index, read=read)

    def longline(content, hooks=None, **keys):
        spec = table(content, **{"units": {"catch": "lb", "effort": "skates"}, **keys})
        settings = Setline(sets=spec, hooks=hooks, resamples=100)
        usable = usable_sets(*read_sets(settings), settings)
        wpue = setline.estimate_survey(usable, settings, 1).tables["wpue"]
        return _outcome(wpue["wpue"], usable.notes, wpue=wpue, read=usable)

    def official(content, **keys):
        tables = catch_tables(Catches(official=table(content, **keys)), {})
        totals = tables.by_nation.query("area == 'total' and nation == 'total'")
        return _outcome(totals["catch_t"], tables.notes, by_nation=tables.by_nation)

    def index(content, **keys):
        found, notes = read_supplied(SuppliedIndex(**table(content, **keys)), "a")
        return _outcome(found["index"], notes, index=found)

    return SimpleNamespace(
        table=table, logbook=logbook, trawl=trawl, setline=longline, official=official, index=index
    )
