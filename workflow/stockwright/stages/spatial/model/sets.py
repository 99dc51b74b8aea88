"""The observations that a model is fitted to."""

from dataclasses import dataclass

import numpy as np

from stockwright.errors import ModelError


@dataclass(frozen=True, eq=False)
class Sets:
    """Each set's position in km, year, catch and row of the design matrix.

    The design holds every fixed effect, with years and factors as columns of 0 and 1. The offset
    is the logarithm of effort.
    """

    position: np.ndarray
    year: np.ndarray
    catch: np.ndarray
    design: np.ndarray
    names: tuple[str, ...]
    offset: np.ndarray | None = None

    def __post_init__(self) -> None:
        count = len(self.catch)
        shapes = {"position": (count, 2), "year": (count,), "catch": (count,)}
        shapes["design"] = (count, len(self.names))
        if self.offset is not None:
            shapes["offset"] = (count,)
        for name, shape in shapes.items():
            values = np.asarray(getattr(self, name), float)
            if values.shape != shape:
                raise ModelError(f"The sets' {name} has the shape {values.shape}, not {shape}.")
            if not np.isfinite(values).all():
                raise ModelError(f"The sets' {name} has missing or infinite values.")
            object.__setattr__(self, name, values)
        if (self.year % 1).any():
            raise ModelError("The sets' years must be whole numbers.")
        object.__setattr__(self, "year", self.year.astype(np.int64))
        if (self.catch < 0).any():
            raise ModelError("A catch cannot be negative.")
        if not self.catch.any():
            raise ModelError("No set has a catch, so there is no density to estimate.")

    @property
    def log_effort(self) -> np.ndarray:
        return np.zeros(len(self.catch)) if self.offset is None else self.offset

    @property
    def extent(self) -> float:
        """The longer side of the sets' bounding box."""
        return float(np.ptp(self.position, axis=0).max())
