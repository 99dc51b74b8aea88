"""Which model is fitted. Settings use these names, so nothing heavy is imported."""

from dataclasses import dataclass
from typing import Literal

from stockwright.errors import ModelError

Family = Literal[
    "poisson",
    "negative_binomial",
    "tweedie",
    "delta_gamma",
    "delta_lognormal",
    "poisson_link_gamma",
    "poisson_link_lognormal",
]
Time = Literal["iid", "ar1", "rw", "off"]


@dataclass(frozen=True)
class Fields:
    """The random fields of one linear predictor."""

    spatial: bool = True
    time: Time = "iid"

    @property
    def count(self) -> int:
        return self.spatial + (self.time != "off")


@dataclass(frozen=True)
class Specification:
    """A family, and the fields of each of its parts. One `Fields` serves both parts."""

    family: Family
    fields: tuple[Fields, ...] = (Fields(),)
    anisotropic: bool = False

    def __post_init__(self) -> None:
        if len(self.fields) not in (1, self.parts):
            raise ModelError(
                f"The family {self.family} has {self.parts} linear predictor(s), but fields are "
                f"given for {len(self.fields)}."
            )
        object.__setattr__(self, "fields", tuple(self.fields) * (self.parts // len(self.fields)))

    @property
    def parts(self) -> int:
        return 2 if self.family.startswith(("delta", "poisson_link")) else 1

    @property
    def linked(self) -> bool:
        """Whether one catch informs both parts, so that they cannot be fitted apart."""
        return self.family.startswith("poisson_link")
