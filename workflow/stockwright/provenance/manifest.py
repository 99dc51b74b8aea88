"""manifest.json: what an archive holds, what it withholds, and how it was made."""

from importlib import metadata
from typing import Annotated

from pydantic import BaseModel, Field

from stockwright.config.base import Name

ARCHIVE_FORMAT = 1
MANIFEST = "manifest.json"
Checksum = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]


class ArchivedInput(BaseModel):
    path: str
    """As the run read it."""
    sha256: Checksum
    member: str | None
    """Its place in the archive, or None if it is restricted."""
    from_home: str | None = None
    """The path as ~/..., where the stock file may name it so."""


class Manifest(BaseModel):
    format: int = ARCHIVE_FORMAT
    stock: Name
    title: str
    created: str
    seed: int
    python: str
    platform: str
    versions: dict[str, str]
    """Every installed package."""
    used_versions: dict[str, str]
    """The packages that computed the results, as the steps recorded them."""
    stock_file: ArchivedInput
    """Withheld if it names a restricted vessel. config/stocks/ then holds a blanked copy."""
    inputs: list[ArchivedInput]
    steps: list[str]
    withheld: dict[str, Checksum]
    """Results at haul or vessel level that derive from restricted inputs."""
    corrections: list[str] = []
    """The corrections of earlier releases' results that these results already include."""
    files: dict[str, Checksum] = {}
    """Every member but this file and ro-crate-metadata.json."""


def installed_versions() -> dict[str, str]:
    """Every installed package, as a manifest's `versions` names it."""
    return {each.name.lower(): each.version for each in metadata.distributions() if each.name}
