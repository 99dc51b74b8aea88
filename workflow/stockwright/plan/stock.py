"""The stock file. Every stage has a key in it, whose presence turns the stage on."""

from typing import Any, Literal

from pydantic import Field, create_model

from stockwright.config.base import Name, Section
from stockwright.config.documents import Documents
from stockwright.config.offers import Offers, Series
from stockwright.config.stage import Stage
from stockwright.stages import all_stages


class _Heading(Section):
    version: Literal[1] = 1
    """The version of the stock file's format."""
    title: str | None = None
    """The documents' title. The default is the stock's name."""
    simulated: bool = False
    """Whether the data are simulated. Documents then say so at the top."""


def _field(stage: Stage) -> Any:
    model: Any = stage.settings
    kind = dict[Name, model] if stage.named else model | None
    return kind, Field(default={} if stage.named else None, description=stage.about)


_Stages: Any = create_model(
    "_Stages",
    __base__=_Heading,
    **{stage.key: _field(stage) for stage in all_stages() if stage.settings},
)


class Stock(_Stages):
    """One stock: its data, and what to compute from them."""

    variants: dict[Name, dict[str, Any]] = {}
    """Sensitivity runs, by name: the settings that each overrides."""
    variant_grid: dict[str, list[Any]] = {}
    """Values by dotted key. Every combination of them is a variant."""
    documents: Documents = Documents()
    """Which documents are made, and their front matter."""

    def stages(self) -> list[Stage]:
        """Those that the stock turns on."""
        return [stage for stage in all_stages() if getattr(self, stage.key, None)]

    def offers(self) -> Offers:
        return Offers(
            offer for stage in self.stages() for offer in stage.offers(getattr(self, stage.key))
        )

    def _labels(self) -> dict[str, str]:
        """By name, and by `<section>/<name>` where entries of two sections share a name."""
        own = {
            (stage.key, name): label
            for stage in self.stages()
            if stage.named
            for name, entry in getattr(self, stage.key).items()
            if (label := getattr(entry, "label", None))
        }
        series = {offer.folder for offer in self.offers().every(Series)}
        # Other stages name a series by its name alone, so its label comes before a logbook's.
        first = sorted(own, key=lambda entry: "/".join(entry) in series)
        by_name = {name: own[section, name] for section, name in first}
        by_entry = {"/".join(entry): label for entry, label in own.items()}
        return by_name | self.documents.labels | by_entry
