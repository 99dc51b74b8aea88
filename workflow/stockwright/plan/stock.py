"""The stock file. Every section is optional, and its presence turns its stage on."""

from typing import Any, Literal

from stockwright.config.base import Name, Section
from stockwright.config.documents import Documents
from stockwright.stages.apportionment.settings import Apportionment
from stockwright.stages.assessment.settings import Assessment
from stockwright.stages.catches.settings import Catches
from stockwright.stages.combine.settings import Combine
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.forecast.settings import Forecast
from stockwright.stages.harvest_rate.settings import HarvestRate
from stockwright.stages.indices.settings import SuppliedIndex
from stockwright.stages.logbooks.settings import Logbook
from stockwright.stages.maps.settings import Maps
from stockwright.stages.overlap.settings import Overlap
from stockwright.stages.predation.settings import Predation
from stockwright.stages.reference_points.settings import ReferencePoints
from stockwright.stages.setline.settings import Setline
from stockwright.stages.trawl.settings import Trawl


class Stock(Section):
    """One stock: its data, and what to compute from them."""

    version: Literal[1] = 1
    """The version of the stock file's format."""
    title: str | None = None
    """The documents' title. The default is the stock's name."""
    simulated: bool = False
    """Whether the data are simulated. Documents then say so at the top."""
    logbooks: dict[Name, Logbook] = {}
    """Commercial logbooks, by name."""
    catches: Catches | None = None
    """Official catches and TACs."""
    maps: dict[Name, Maps] = {}
    """Maps of catch, effort and catch rate, by name."""
    cpue: dict[Name, Cpue] = {}
    """Standardised catch-rate series, by name."""
    indices: dict[Name, SuppliedIndex] = {}
    """Series made elsewhere, by name."""
    combine: dict[Name, Combine] = {}
    """Combinations of series, by name."""
    harvest_rate: dict[Name, HarvestRate] = {}
    """Harvest-rate indices, by name."""
    setline: Setline | None = None
    """A setline survey."""
    apportionment: Apportionment | None = None
    """Shares of the biomass by area, from the setline survey."""
    trawl: dict[Name, Trawl] = {}
    """Stratified trawl surveys, by name."""
    predation: Predation | None = None
    """Consumption of prey, from stomachs and a trawl survey."""
    overlap: Overlap | None = None
    """Smoothed catch-rate surfaces of two fisheries, and their overlap."""
    assessment: Assessment | None = None
    """The state-space assessment."""
    reference_points: ReferencePoints | None = None
    """Reference points, given or estimated."""
    forecast: Forecast | None = None
    """The short-term forecast, catch scenarios and advice."""
    variants: dict[Name, dict[str, Any]] = {}
    """Sensitivity runs, by name: the settings that each overrides."""
    variant_grid: dict[str, list[Any]] = {}
    """Values by dotted key. Every combination of them is a variant."""
    documents: Documents = Documents()
    """Which documents are made, and their front matter."""
