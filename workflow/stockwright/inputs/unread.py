"""The columns that a table leaves unread, and what their headers suggest that they are."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import Literal

import pandas as pd
import pyarrow as pa

from stockwright.inputs.cells.codes import distinct, recoded, tidy
from stockwright.inputs.files.source import Source

Looks = Literal["a species", "a validity flag", "a unit", "an id", "a category", "a survey"]

_OF_THE_GEAR = (
    r"(?!.*\b(vessel|boat|ship|mesh|net|gear|crew|tow|haul|engine|line|hook|trip|trawl|warp|wire"
    r"|sweep|cable|bridle|rope|door|mean|average|avg|median|min|max)\b)"
)
_HEADERS: dict[Looks, str] = {
    "a unit": r".*\b(units?|uom|enhet|enhed|eining|einheit|unidad|unité)\b.*",
    "a validity flag": r".*\b(\w*valid\w*|val|perf|performance|quality|qc|success\w*|satisfactory"
    r"|effective|usable|useable|status|damage\w*|problems?|fail\w*|abort\w*|foul\w*|ok|gyldig"
    r"|gültig\w*|giltig|geldig|válido|kvalitet|gear ?condition)\b.*|use|include|exclude",
    "a species": r"(?!.*\b(target|main|n|count|number|total|kg|weight)\b).*\b(species\w*|spp?|spec"
    r"|speccode|taxon|taxa|art|artskode|especie|espèce|espece|specie|tegund|aphia\w*"
    r"|fis(ch|ke?)art|artkode?|soort|laji|gatunek|espécie|asfis|worms|tsn|fao (code|3a|alpha3?)"
    r"|(scientific|latin|common|pred|predator) ?name|predator)\b.*",
    "an id": r"(\w+ )?(haul|tow|set|station|event|operation|hal|hol|trawl|cast|lance|trait)"
    r" ?(id|no|nr|num|number|join|key|code)|haul|tow|set|station|id",
    "a category": _OF_THE_GEAR + r".*\b(sex|kjønn|sexe|sexo|grade|size|category|cat|presentation"
    r"|fate|disposition|retained|discarded|maturity|stage|product|sortering|length|age"
    r"|geschlecht|kön|køn|kyn|størrelse|storlek|größe|talla|taille|taglia)\b.*",
    "a survey": r"survey( name| id| code)?|season|quarter"
    r"|saison|sesong|säsong|jahreszeit|temporada",
}
_OF_AN_EVENT = {
    "seq",
    "sequence",
    "time",
    "start",
    "hour",
    "trip",
    "lat",
    "lon",
    "latitude",
    "longitude",
    "depth",
}
_ALL_CELLS = 3_000_000
"""Up to so many unread cells are all looked at; beyond, only columns with a telling header."""
_MOST_LABELS = 2000


@lru_cache(maxsize=4096)
def words_of(header: str) -> str:
    """`haul id` for `HaulID` or `haul_id`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:100])
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def looks_like(header: str) -> Looks | None:
    words = words_of(header)
    return next((kind for kind, form in _HEADERS.items() if re.fullmatch(form, words)), None)


def names_an_event(header: str) -> bool:
    """Whether a column may tell two hauls of one day apart: an id, a time or a place."""
    words = set(words_of(header).split())
    return looks_like(header) == "an id" or bool(words & _OF_AN_EVENT)


def unread_labels(
    source: Source, positions: Collection[int], rows: int
) -> dict[str, pd.Categorical]:
    """By header, those of the columns that are ids or hold few enough values to be labels."""
    if rows * len(positions) > _ALL_CELLS:
        kinds = {at: looks_like(source.header[at]) for at in positions}
        # An id matters only beside rows that are finer, and those show in another column.
        telling = set(kinds.values()) - {None, "an id", "a survey"}
        positions = [at for at in positions if telling and kinds[at] not in (None, "a survey")]
    if not positions:
        return {}
    labels, cells = {}, source.read(dict.fromkeys(positions, False))
    for at in positions:
        try:
            texts, codes = distinct(cells.columns.pop(at))
        except pa.ArrowException:
            continue  # Lists and binary values are no labels.
        if len(texts) <= _MOST_LABELS:
            labels[source.header[at]] = recoded(codes, [tidy(t) or None for t in texts.to_pylist()])
        elif looks_like(source.header[at]) == "an id":
            names = pd.Index(texts.to_pandas(), dtype=str)
            labels[source.header[at]] = pd.Categorical.from_codes(codes, names, validate=False)
    return labels
