"""Which codes of the stomach table are the prey, and which may be."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np
from numpy.typing import NDArray

from stockwright.errors import InputError, suggestion
from stockwright.results.notes import Note
from stockwright.stages.predation.settings import Prey

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Sharing:
    """Codes that play the same part make one kind. Each mask has an entry per kind."""

    target: Mask
    """The kinds that are the prey itself."""
    levels: tuple[tuple[Mask, Mask], ...] = ()
    """Each unidentified group and the kinds that it is shared among, narrowest first."""


def kinds_of_prey(
    name: str, prey: Prey, codes: Sequence[str]
) -> tuple[NDArray[np.intp], Sharing, list[Note]]:
    """The kind of each of these distinct codes, or -1 for other food."""
    own = prey.codes or [name]
    target = _matching(codes, own)
    if not target.any():
        raise InputError(
            f"No stomach holds the prey '{name}' (codes {', '.join(own[:5])}). "
            + suggestion(own[0], codes)
        )
    unidentified = [_matching(codes, level.codes) for level in prey.unidentified]
    twice = np.sum([target, *unidentified], axis=0) > 1
    if twice.any():
        raise InputError(
            f"Prey '{name}': the code '{codes[int(twice.argmax())]}' matches more than one of its "
            "`codes` and its `unidentified` groups. Each code may play one part only."
        )
    parts = [target]
    for step, level in enumerate(prey.unidentified):
        among = (_matching(codes, level.among) | target) & ~np.any(unidentified[step:], axis=0)
        parts += [unidentified[step], among]
    table = np.column_stack(parts)
    relevant = table.any(axis=1)
    kinds, kind = np.unique(table[relevant], axis=0, return_inverse=True)
    kind_of_code = np.full(len(codes), -1)
    kind_of_code[relevant] = kind.ravel()
    levels = tuple(zip(kinds.T[1::2], kinds.T[2::2], strict=True))

    patterns = [*own, *(each for level in prey.unidentified for each in level.codes + level.among)]
    absent = [each for each in dict.fromkeys(patterns) if not _matching(codes, [each]).any()]
    message = f"Prey '{name}' names codes that no stomach holds: {', '.join(absent[:20])}."
    return kind_of_code, Sharing(kinds[:, 0], levels), [Note("warning", message)] * bool(absent)


def _matching(codes: Sequence[str], patterns: Sequence[str]) -> Mask:
    # Only * is special: names such as "Pandalus sp. [?]" are meant as they stand.
    wanted = [re.sub(r"([\[?])", r"[\1]", pattern.casefold()) for pattern in patterns]
    found = [any(fnmatchcase(code.casefold(), each) for each in wanted) for code in codes]
    return np.array(found, dtype=bool)
