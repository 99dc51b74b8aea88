"""Sensitivity runs: named overrides of a stock file, and grids of them."""

import itertools
import math
import re
from collections.abc import Mapping
from typing import Any

from stockwright.config.variant import Variant
from stockwright.errors import SettingError, suggestion
from stockwright.results.vessel_names import SELECTING_KEYS

MAX_VARIANTS = 5000
_FIXED = ("version", "title", "simulated", "documents", "variants", "variant_grid")


def variants_of(
    named: Mapping[str, Mapping[str, Any]], grid: Mapping[str, list[Any]]
) -> list[Variant]:
    """The named variants, then one for each combination of the grid's values."""
    size = len(named) + (math.prod(map(len, grid.values())) if grid else 0)
    if size > MAX_VARIANTS:
        key = ("variant_grid",) if grid else ("variants",)
        raise SettingError(key, f"that makes {size:,} variants, and the limit is {MAX_VARIANTS:,}.")
    for dotted, values in grid.items():
        if not values:
            raise SettingError(("variant_grid", dotted), "give at least one value.")
    points = [dict(zip(grid, v, strict=True)) for v in itertools.product(*grid.values()) if grid]
    names = [_grid_name(point) for point in points]
    # A name becomes a folder and a legend, so it never quotes what may be a vessel.
    telling = SELECTING_KEYS.search(str(grid)) or any(len(name) > 60 for name in names)
    if telling or len({name.casefold() for name in (*names, *named)}) < size:
        names = [f"grid-{number:03}" for number in range(1, len(points) + 1)]
    if clash := set(names) & set(named):
        raise SettingError(("variants", min(clash)), "the grid uses this name. Choose another.")
    return [
        *(Variant(name, overrides, ("variants", name)) for name, overrides in named.items()),
        *(Variant(name, at, ("variant_grid",)) for name, at in zip(names, points, strict=True)),
    ]


def overridden(content: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a stock file's content with a variant's settings.

    A dotted key replaces that one value, a nested block is merged key by key, and null removes.
    """
    result = _unshared({key: item for key, item in content.items() if key not in _FIXED})
    for dotted, value in overrides.items():
        path = dotted.split(".")
        if path[0] in _FIXED:
            raise SettingError((dotted,), "a variant cannot change this; it affects no result.")
        if len(path) == 1:
            _merge(result, {dotted: value})
        else:
            _replace(result, path, value, dotted)
    return result


def _replace(block: dict[Any, Any], path: list[str], value: Any, dotted: str) -> None:
    # A key may itself hold a dot, as the series greenland.north does.
    whole = _key_in(block, ".".join(path))
    if len(path) == 1 or whole in block:
        _assign(block, whole, value)
        return
    inner = block.setdefault(_key_in(block, path[0]), {})
    if not isinstance(inner, dict):
        raise SettingError((dotted,), f"'{path[0]}' is a single value here. Replace all of it.")
    _replace(inner, path[1:], value, dotted)


def _merge(block: dict[Any, Any], changes: Mapping[Any, Any]) -> None:
    for name, value in changes.items():
        key = _key_in(block, name)
        if isinstance(value, dict) and isinstance(block.get(key), dict):
            _merge(block[key], value)
        else:
            _assign(block, key, value)


def _assign(block: dict[Any, Any], key: Any, value: Any) -> None:
    if value is not None:
        block[key] = _unshared(value)
    elif key in block:
        del block[key]
    else:
        raise SettingError(
            (key,), f"it is not set, so null cannot remove it. {suggestion(str(key), block)}"
        )


def _unshared(value: Any) -> Any:
    """A copy in which no two keys share a block, as YAML aliases do. An override hits one key."""
    if isinstance(value, Mapping):
        return {key: _unshared(item) for key, item in value.items()}
    return [_unshared(item) for item in value] if isinstance(value, list) else value


def _key_in(block: Mapping[Any, Any], name: Any) -> Any:
    """The block's own spelling of a key: a year is a number there, and text in a dotted key."""
    return next((key for key in block if str(key) == str(name)), name)


def _grid_name(point: Mapping[str, Any]) -> str:
    parts = (f"{dotted.rpartition('.')[2]}-{value}" for dotted, value in point.items())
    return "_".join(re.sub(r"[^\w-]+", "-", part.replace(".", "p")).strip("-") for part in parts)
