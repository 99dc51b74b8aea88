"""The declarations of a survey's ordinary tables."""

from dataclasses import replace

from stockwright.inputs.formats import medits
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.stages.trawl.records import (
    TOW,
    TOW_COLUMNS,
)

_OF_A_TOW = {
    "tow": Column("text", role="identity"),
    "year": Column("integer", required=False),
    "species": Column("text", required=False),
}
_NUMBER = Column("number", unit="number", required=False, patchy=True)
_FREQUENCY = Column("number", required=False, role="count")
_LENGTH = Column("number", unit="cm", fold=4, plausible=(0, 500))
_PER_KM2 = Column("number", required=False, patchy=True)

TOWS = Schema(
    "tows",
    {
        **TOW_COLUMNS,
        "stratum": Column("text", required=False),
        "tow": Column("text", required=False, role="identity"),
        "species": Column("text", required=False),
        "catch": Column(
            "number", unit=("kg", "kg/km2"), required=False, patchy=True, unless=("density",)
        ),
        "number": _NUMBER,
        "density": replace(
            _PER_KM2, unit="kg/km2", role="amount", rival="kg/ha", unless=("catch",)
        ),
        "number_density": replace(_PER_KM2, unit="number/km2", role="count", rival="number/ha"),
    },
    formats={"medits": medits.HAULS},
    grain=TOW,
)
CATCH = Schema(
    "catches",
    {**_OF_A_TOW, "catch": Column("number", unit="kg", patchy=True), "number": _NUMBER},
    formats={"medits": medits.CATCHES},
    grain=Grain("tow's catch", "part", key=("year", "species", "tow")),
)
LENGTHS = Schema(
    "lengths",
    {
        **_OF_A_TOW,
        "length": _LENGTH,
        "frequency": _FREQUENCY,
        "raising_factor": Column("number", required=False),
    },
    formats={"medits": medits.LENGTHS},
    grain=Grain("length of a tow's fish"),
)
AGES = Schema(
    "ages",
    {
        **_OF_A_TOW,
        "length": _LENGTH,
        "age": Column("integer"),
        "tow": Column("text", required=False, role="identity"),
        "frequency": _FREQUENCY,
    },
    grain=Grain("group of aged fish"),
)
