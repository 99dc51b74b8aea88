"""Fixed, tied and bounded parameters, from fixed.csv and from the stock file."""

import math
from collections.abc import Mapping, Sequence

from stockwright.config.files import FileSpec
from stockwright.config.tables import TableSpec
from stockwright.errors import InputError, suggestion
from stockwright.inputs.schema import Column, Schema
from stockwright.stages.assessment.settings import Held
from stockwright.stages.assessment.structure import Constraint

FIXED = Schema(
    "fixed parameters",
    {
        "name": Column("text"),
        "value": Column("text"),
        "lower": Column("number", required=False, role="covariate"),
        "upper": Column("number", required=False, role="covariate"),
    },
)
Placed = dict[str, tuple[Constraint, str]]
"""By the parameter's name, each with the place that gives it."""


def read_constraints(files: FileSpec) -> Placed:
    """`value` is a number or another parameter's name. It is empty beside `lower` or `upper`."""
    from stockwright.inputs.reader import read_strict

    table = read_strict(
        TableSpec(files=files.files), FIXED, unique=["name"], may_be_empty=["value"]
    )
    placed = {}
    for row in table.frame.to_dict("records"):
        given = {key: own for key, own in row.items() if isinstance(own, str) or _is_finite(own)}
        text = given.get("value")
        value = float(text.replace(",", ".")) if text and _is_finite(text) else None
        same_as = text if value is None else None
        constraint = Constraint(value, same_as, given.get("lower"), given.get("upper"))
        placed[row["name"]] = constraint, f"{row['file']}, line {row['line']}"
    return placed


def _is_finite(value: object) -> bool:
    try:
        return math.isfinite(float(str(value).replace(",", ".")))
    except ValueError:
        return False


def named_constraints(parameters: Mapping[str, float | Held]) -> Placed:
    return {
        name: (
            Constraint(None, own.same_as, own.min, own.max)
            if isinstance(own, Held)
            else Constraint(own),
            f"assessment.parameters.{name}",
        )
        for name, own in parameters.items()
    }


def checked_constraints(placed: Placed, names: Sequence[str]) -> dict[str, Constraint]:
    """Each tie then leads straight to a parameter that is not tied itself."""
    for name, (own, where) in placed.items():
        for each in (name, own.same_as or name):
            if each not in names:
                hint = suggestion(each[:60], names)
                raise InputError(f"{where}: the model has no parameter '{each[:60]}'. {hint}")
        is_bounded = own.lower is not None or own.upper is not None
        if (own.value is not None) + (own.same_as is not None) + is_bounded != 1:
            raise InputError(f"{where}: give one of a value, a parameter to equal, or bounds.")
        if own.lower is not None and own.upper is not None and own.lower >= own.upper:
            raise InputError(f"{where}: the lower bound must be below the upper one.")
    constraints = {}
    for name, (own, where) in placed.items():
        chain = [name]
        while chain[-1] in placed and (further := placed[chain[-1]][0].same_as):
            if further in chain:
                raise InputError(f"{where}: the ties of {name} lead in a circle.")
            chain.append(further)
        constraints[name] = Constraint(same_as=chain[-1]) if own.same_as else own
    return constraints
