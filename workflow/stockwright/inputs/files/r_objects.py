"""What a file from R's save() or saveRDS() holds, reached as in R. Nothing is evaluated.

    fit = next(iter(read_r(path).find("sam").values()))
    fit["data"]["aux"].numbers()           # fit$data$aux
    fit["obj"]["env"]["map"].items()       # a variable of an environment

Whatever is lacking or of another kind is an `InputError` that names the file and the element.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stockwright.errors import InputError
from stockwright.inputs.files.r_parser import NULL, Node, parse
from stockwright.inputs.files.r_streams import MISSING_INTEGER
from stockwright.inputs.files.text import refuse_if_too_large, unpacked

NUMERIC = ("logical", "integer", "double")
_SEARCHED_DEPTH = 4
_MOST_DIMENSIONS = 32


def read_r(path: Path) -> "RObject":
    """The object of an .rds file, or the variables of a workspace as a list."""
    return r_object(unpacked(path), path)


def r_object(data: bytes, path: Path, encoding: str | None = None) -> "RObject":
    """As `read_r`, from unpacked bytes. `encoding` is that of strings which state none."""
    return RObject(parse(data, path, encoding), _File(path, len(data)), "")


@dataclass
class _File:
    path: Path
    size: int
    expanded: int = 0

    def expand(self, sequence: range) -> np.ndarray:
        """R stores 1:n in a few bytes, so its size counts as unpacked."""
        self.expanded += 8 * len(sequence)
        refuse_if_too_large(self.expanded, self.path, self.size)
        return np.arange(sequence.start, sequence.stop, sequence.step)


@dataclass(frozen=True)
class RObject:
    _node: Node
    _file: _File
    where: str
    """How R would reach it, such as `fit$data$aux`. The one object of an .rds file has ''."""

    @property
    def kind(self) -> str:
        """NULL, logical, integer, double, character, list, environment, function, and so on."""
        return self._node.kind

    @property
    def classes(self) -> list[str]:
        return self._words("class")

    @property
    def names(self) -> list[str]:
        return list(self._node.content) if self.kind == "environment" else self._words("names")

    @property
    def size(self) -> int:
        """The number of elements, as R's length()."""
        content = self._node.content
        if isinstance(content, Node):
            content = content.content
        return 0 if content is None else len(content)

    @property
    def shape(self) -> tuple[int, ...]:
        """R's dim(), or the length of a plain vector."""
        if "dim" not in self._node.attributes:
            return (self.size,)
        dim = self.attribute("dim")
        sides = dim._flat() if dim.size <= _MOST_DIMENSIONS else np.array([-1])
        is_count = (sides >= 0) & (sides < 2**31)
        if not is_count.all() or math.prod(map(int, sides)) != self.size or not len(sides):
            raise self.error("has dimensions that do not fit its length")
        return tuple(map(int, sides))

    @property
    def dimnames(self) -> list[list[str]]:
        """The labels along each dimension. One without labels has an empty list."""
        labels = [each.strings() for _, each in self.attribute("dimnames").items()]
        return [[each or "" for each in side] for side in labels] or [[] for _ in self.shape]

    def attribute(self, name: str) -> "RObject":
        """NULL if there is none. The slots of an S4 object are its attributes."""
        node = self._node.attributes.get(name, NULL)
        return RObject(node, self._file, f'attr({self.where or "x"}, "{name}")')

    def items(self) -> list[tuple[str, "RObject"]]:
        """The elements of a list or environment, in order. Those without a name count from 1."""
        if self.kind == "NULL":
            return []
        if self.kind not in ("list", "environment"):
            raise self._is_not("a list")
        content, names = self._node.content, self.names
        nodes = content.values() if self.kind == "environment" else content
        named = [((at < len(names) and names[at]) or str(at + 1), n) for at, n in enumerate(nodes)]
        start = f"{self.where}$" if self.where else ""
        return [(name, RObject(node, self._file, start + name)) for name, node in named]

    def get(self, name: str) -> "RObject | None":
        """`x[["name"]]`, or None where R gives NULL. Names are not matched in part."""
        found = next((item for each, item in self.items() if each == name), None)
        return None if found is None or found.kind == "NULL" else found

    def __contains__(self, name: str) -> bool:
        return self.get(name) is not None

    def __getitem__(self, name: str) -> "RObject":
        found = self.get(name)
        if found is None:
            raise self.error(f"has no element `{name}`")
        return found

    def numbers(self) -> np.ndarray:
        """Floats in R's shape, with NaN for NA. A factor gives its codes, from 1."""
        values, shape = self._flat(), self.shape
        try:
            return values.reshape(shape, order="F")
        except ValueError:
            raise self.error("has dimensions that do not fit its length") from None

    def strings(self) -> list[str | None]:
        """Text in R's order, with None for NA. A factor gives its labels."""
        if self.kind in NUMERIC and "levels" in self._node.attributes:
            levels, codes = self.attribute("levels")._text(), np.nan_to_num(self._flat())
            if not ((codes >= 0) & (codes <= len(levels))).all():
                raise self.error("is a factor with codes that have no level")
            return np.array([None, *levels], dtype=object)[codes.astype(int)].tolist()
        return self._text()

    def stored(self) -> np.ndarray:
        """The elements of a numeric vector as the file has them, NA as R's own code."""
        if self.kind not in NUMERIC:
            raise self._is_not("numbers")
        content = self._node.content
        return self._file.expand(content) if isinstance(content, range) else content

    def find(self, r_class: str) -> dict[str, "RObject"]:
        """The objects of a class, by `where`: this one, or those in its lists."""
        return {each.where: each for each in self._search(r_class, _SEARCHED_DEPTH)}

    def error(self, cause: str) -> InputError:
        return InputError(f"{self._file.path}: {self.where or 'the saved object'} {cause}.")

    def _search(self, r_class: str, depth: int) -> Iterator["RObject"]:
        if r_class in self.classes:
            yield self
        elif self.kind == "list" and depth:
            for _, item in self.items():
                yield from item._search(r_class, depth - 1)

    def _flat(self) -> np.ndarray:
        if self.kind == "NULL":
            return np.empty(0)
        stored = self.stored()
        # R's NA is a signalling NaN, which would raise warnings in later arithmetic.
        with np.errstate(invalid="ignore"):
            missing = np.isnan(stored) if self.kind == "double" else stored == MISSING_INTEGER
            return np.where(missing, np.nan, stored)

    def _text(self) -> list[str | None]:
        content = self._node.content
        if self.kind == "character" and not isinstance(content, Node):
            return list(content)
        if self.kind not in ("character", "NULL", *NUMERIC):
            raise self._is_not("text")
        numbers = RObject(content, self._file, self.where) if self.kind == "character" else self
        return [None if math.isnan(each) else f"{each:.15g}" for each in numbers._flat().tolist()]

    def _words(self, name: str) -> list[str]:
        return [each or "" for each in self.attribute(name)._text()]

    def _is_not(self, wanted: str) -> InputError:
        return self.error(f"should be {wanted}, but is of the kind '{self.kind}'")
