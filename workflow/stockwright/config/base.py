"""What all sections of the stock file share."""

import ast
import inspect
import re
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import InitErrorDetails, PydanticCustomError

from stockwright.errors import suggestion

NAME_PATTERN = r"\w[\w-]{0,79}"


def _safe_name(name: str) -> str:
    if not re.fullmatch(NAME_PATTERN, name):
        raise ValueError(
            f"{name!r} cannot be a name, because it becomes a folder under results/. "
            "Use up to 80 letters, digits, '-' and '_'"
        )
    return name


Name = Annotated[str, AfterValidator(_safe_name)]
"""A name that is safe as one part of a path."""

Year = Annotated[int, Field(ge=1800, le=2200)]
Positive = Annotated[float, Field(gt=0)]
Fraction = Annotated[float, Field(ge=0, le=1)]


def as_list(value: Any) -> Any:
    """A single value may stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def field_descriptions(model: type[BaseModel]) -> dict[str, str]:
    """The docstring under each field.

    pydantic can read these itself, but only on import, which costs every start 0.3 s.
    """
    found: dict[str, str] = {}
    for base in model.__bases__:
        if issubclass(base, Section):
            found |= field_descriptions(base)
    try:
        (definition,) = ast.parse(inspect.getsource(model)).body
    except OSError:  # A model that code has put together has no source.
        return found | {
            name: f.description for name, f in model.model_fields.items() if f.description
        }
    for pair in pairwise(ast.iter_child_nodes(definition)):
        match pair:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(ast.Constant(str(text))):
                found[name] = inspect.cleandoc(text)
    return found


def _describe_fields(schema: dict[str, Any], model: type[Any]) -> None:
    for name, text in field_descriptions(model).items():
        if name in model.model_fields:
            schema["properties"][model.model_fields[name].alias or name]["description"] = text


class Section(BaseModel):
    """A block of settings. A field's docstring is its description in the schema and the docs."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        json_schema_extra=_describe_fields,
        populate_by_name=True,
        defer_build=True,
    )

    @model_validator(mode="wrap")
    @classmethod
    def _name_unknown_keys(cls, value: Any, handler: Any) -> Any:
        """Report each unknown key with the nearest known one, beside the block's other problems."""
        if not isinstance(value, dict):
            return handler(value)
        known = [field.alias or name for name, field in cls.model_fields.items()]
        unknown = [key for key in value if key not in known and key not in cls.model_fields]
        if not unknown:
            return handler(value)
        hints = {key: suggestion(str(key)[:80], known) for key in unknown[:50]}
        errors = [_error("unknown_key", (str(k),), f"unknown key. {hints[k]}") for k in hints]
        try:
            handler({key: item for key, item in value.items() if key not in unknown})
        except ValidationError as others:
            for each in others.errors():
                # A misspelt key is one mistake, so its absence is not reported too.
                misspelt = each["type"] == "missing" and (
                    f"Did you mean '{each['loc'][0]}'?" in hints.values()
                )
                if each["loc"] and not misspelt:
                    errors.append(_error(each["type"], each["loc"], each["msg"], each["input"]))
        raise ValidationError.from_exception_data(cls.__name__, errors)


Label = Annotated[str, Field(min_length=1, max_length=120, pattern=r"\S")]


class Labelled(Section):
    """An entry that documents can call by a label. No step sees it, so a new one refits nothing."""

    label: Label | None = None
    """What the documents call it, as it reads after "of": `the Greenlandic trawlers`."""


def _error(
    kind: str, key: tuple[str | int, ...], cause: str, value: Any = None
) -> InitErrorDetails:
    return {
        "type": PydanticCustomError(kind, "{cause}", {"cause": cause}),
        "loc": key,
        "input": value,
    }
