"""Both stages in one process, on a stock file's two sections."""

import pytest

from stockwright.stages.apportionment.apportion import apportion
from stockwright.stages.apportionment.density import SurveyResults
from stockwright.stages.apportionment.given import read_inputs
from stockwright.stages.apportionment.settings import Apportionment
from stockwright.stages.setline.sets import read_survey, usable_sets
from stockwright.stages.setline.settings import Setline
from stockwright.stages.setline.survey import estimate_survey


@pytest.fixture(scope="session")
def surveyed():
    def run(section):
        settings = Setline(**section)
        tables = estimate_survey(usable_sets(*read_survey(settings), settings), settings, 1).tables
        return SurveyResults(tables["wpue"], tables["coast"], tables["resamples"])

    return run


@pytest.fixture(scope="session")
def apportioned():
    def run(survey, section, **results):
        settings = Apportionment(**section)
        return apportion(survey, settings, read_inputs(settings, "lb/skate"), 1, **results)

    return run
