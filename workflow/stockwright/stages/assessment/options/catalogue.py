"""The one list of options."""

from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.options.extra_sd import ExtraErrors
from stockwright.stages.assessment.options.first_year import FirstYear
from stockwright.stages.assessment.options.heavy_tails import HeavyTailed
from stockwright.stages.assessment.options.larvae import LarvalIndices
from stockwright.stages.assessment.options.modelled_biology import ModelledBiology
from stockwright.stages.assessment.options.option import Option
from stockwright.stages.assessment.options.separable_f import SeparableF
from stockwright.stages.assessment.options.summed_catch import SummedCatches
from stockwright.stages.assessment.options.tags import Tags
from stockwright.stages.assessment.structure import Structure

OPTIONS: tuple[type[Option], ...] = (
    *(ModelledBiology, LarvalIndices, Tags, SeparableF, SummedCatches),
    *(ExtraErrors, HeavyTailed, FirstYear),
)


def options_of(data: StockData, structure: Structure) -> list[Option]:
    return [option for kind in OPTIONS if (option := kind(data, structure)).is_on]
