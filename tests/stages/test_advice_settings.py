import pytest
from pydantic import ValidationError

from stockwright.stages.forecast.settings import Forecast
from stockwright.stages.reference_points.settings import ReferencePoints


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        (ReferencePoints, {"blim": "lowest"}, "a positive biomass, `bloss` or `breakpoint`"),
        (ReferencePoints, {"blim": 200, "bpa": 100}, r"blim \(200\) is above bpa \(100\)"),
        (ReferencePoints, {"fmsy": 0.3, "fmsy_upper": 0.2}, "is above fmsy_upper"),
        (ReferencePoints, {"fmsy": 0.3, "fpa": "fp05"}, "needs the simulation"),
        (ReferencePoints, {"blim": "breakpoint", "eqsim": {"breakpoint": "blim"}}, "free"),
        (ReferencePoints, {"eqsim": {"f_max": 1, "f_step": 0.2}}, "between 20 and 500"),
        (ReferencePoints, {"eqsim": {"curves": ["ricker"], "breakpoint": 9}}, "segmented"),
        (ReferencePoints, {"eqsim": {"autocorrelation": 1}}, "between -1 and 1"),
        (Forecast, {"intermediate_year": {"f": 0.3, "catch": 1}}, "exactly one of"),
        (Forecast, {"intermediate_year": {"f": 0.3, "exact": True}}, "goes with"),
        (Forecast, {"tac": {}}, "either `catch` or `landings`"),
        (Forecast, {"recruitment_years": [2001, 2002, 2003]}, r"write \[first, last\]"),
        (Forecast, {"recruitment_years": [2010, 2001]}, "is after the last"),
        (Forecast, {"scenarios": {"fmsy": {"f": 0.1}}}, "name of a standard scenario"),
        (Forecast, {"scenarios": {"long": [{"f": 0.1}] * 3}}, "`years_after` to at least 2"),
    ],
)
def test_contradictory_settings_are_refused(model, settings, message):
    with pytest.raises(ValidationError, match=message):
        model.model_validate(settings)


@pytest.mark.parametrize(
    "settings",
    [
        ReferencePoints(fmsy=0.3, eqsim={}),
        ReferencePoints(blim="bloss", eqsim={"ssb_years": {"from": 1990, "except": [1995]}}),
        Forecast(intermediate_year={"f": 0}, biology_years={}, selectivity_years={}),
    ],
)
def test_settings_reach_a_job_unchanged(settings):
    sent = settings.model_dump(mode="json", exclude_defaults=True, by_alias=True)
    assert type(settings).model_validate(sent) == settings


@pytest.mark.parametrize(
    ("written", "chosen"),
    [
        ([2003, 2005], [2003, 2004, 2005]),
        ({"from": 2008}, [2008, 2009]),
        ({"last": 3, "except": [2008]}, [2007, 2009]),
        ({"last": 2, "to": 2005}, [2004, 2005]),
    ],
)
def test_ways_to_choose_years(written, chosen):
    assert Forecast(biology_years=written).biology_years.choose(range(2000, 2010), ()) == chosen
